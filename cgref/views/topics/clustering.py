"""Graphs and their clusters."""

from __future__ import annotations

from typing import Any

from cgref.applications.clustering import Clustering, ClusteringResult
from cgref.exact import to_text
from cgref.views.document import Blocks, paragraph, table
from cgref.views.inline import counted, decimal, joined
from cgref.views.story import Story, concludes, describes, serializes
from cgref.views.topics.results import full_report, status, verdict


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
