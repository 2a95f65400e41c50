"""Graphs and their clusters."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from math import cos, pi, sin
from typing import Any

from cgref.applications.clustering import Clustering, ClusteringResult
from cgref.exact import to_text
from cgref.views import drawing
from cgref.views.document import Blocks, Figure, paragraph, table
from cgref.views.inline import counted, decimal, joined, say
from cgref.views.story import Story, concludes, describes, illustrates, serializes
from cgref.views.topics.results import full_report, status, verdict

MOST_NAMED, MOST_LABELS = 60, 20


@describes(Clustering)
def _graph(instance: Clustering, story: Story) -> Blocks:
    yield paragraph(
        "Divide a graph of {} and {} into {} to {} clusters that each weigh at most {}, so that the edges "
        "inside the clusters are worth the most.",
        counted(len(instance.nodes), "node"), counted(len(instance.edges), "edge"),
        instance.fewest, instance.most, decimal(instance.capacity),
    )  # fmt: skip


@describes(ClusteringResult)
def _report(result: ClusteringResult, story: Story) -> Blocks:
    return full_report(result, story, _graph(result.instance, story))


@concludes(ClusteringResult)
def _clusters(result: ClusteringResult, story: Story) -> Blocks:
    yield status(result)
    if result.clusters:
        rows = [[decimal(c.weight), decimal(c.value), joined(c.nodes)] for c in result.clusters]
        yield table(["weight", "edges inside", "nodes"], rows, "rrl")
        yield paragraph("The edges between the clusters are worth {}.", decimal(result.cut))
    yield from verdict(result, story)


@serializes(ClusteringResult)
def _json(result: ClusteringResult) -> dict[str, Any]:
    clusters = [
        {"nodes": list(cluster.nodes), "weight": to_text(cluster.weight), "value": to_text(cluster.value)}
        for cluster in result.clusters
    ]
    return {"clusters": clusters, "cut": None if result.cut is None else to_text(result.cut)}


@illustrates(ClusteringResult)
def _figures(result: ClusteringResult) -> Iterator[Figure]:
    if result.clusters:
        caption = say(
            "Each cluster is one shaded arc. The edges inside it are solid, and the cut ones dashed."
        )
        yield Figure("clusters", caption, partial(_draw, result), (6.0, 6.0))


def _draw(result: ClusteringResult, ax: Any) -> None:
    """Draw the nodes clockwise on a circle, cluster by cluster, with a gap after each."""
    graph = result.instance
    angles: dict[str, float] = {}
    home: dict[str, int] = {}
    step = 2 * pi / (len(graph.nodes) + len(result.clusters))
    for k, cluster in enumerate(result.clusters):
        first = (len(angles) + k) * step
        for i, node in enumerate(cluster.nodes):
            angles[node], home[node] = first + i * step, k
        arc = [first + step * (t / 8 - 0.25) for t in range(8 * len(cluster.nodes) - 3)]
        ax.plot(
            list(map(sin, arc)), list(map(cos, arc)), color=drawing.PALE, linewidth=min(30, 90 * step),
            solid_capstyle="round", zorder=0,
        )  # fmt: skip
    for (i, j), cost in zip(graph.edges, graph.costs):
        ends = graph.nodes[i], graph.nodes[j]
        xs, ys = [sin(angles[node]) for node in ends], [cos(angles[node]) for node in ends]
        style, color = ("-", drawing.BLUE) if home[ends[0]] == home[ends[1]] else ("--", drawing.GREY)
        ax.plot(xs, ys, style, color=color, linewidth=2 if style == "-" else 0.8, zorder=1)
        if len(graph.edges) <= MOST_LABELS:
            x, y = 0.55 * xs[0] + 0.45 * xs[1], 0.55 * ys[0] + 0.45 * ys[1]
            blank = {"boxstyle": "round,pad=0.12", "facecolor": "white", "edgecolor": "none"}
            ax.text(x, y, drawing.label(decimal(cost), 7), ha="center", va="center", size=9, bbox=blank)
    box = {"boxstyle": "round,pad=0.25", "facecolor": "white", "edgecolor": drawing.INK}
    for node, angle in angles.items() if len(angles) <= MOST_NAMED else ():
        text = drawing.label(say("{}", node), 12)
        ax.text(sin(angle), cos(angle), text, ha="center", va="center", size=min(11, 60 * step), bbox=box)
    ax.set(xlim=(-1.2, 1.2), ylim=(-1.2, 1.2), aspect="equal")
    ax.set_axis_off()
    title = say(
        "{}, with edges worth {} inside", counted(len(result.clusters), "cluster"), decimal(result.objective)
    )
    ax.set_title(drawing.label(title))
