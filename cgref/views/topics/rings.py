"""Ring networks and their designs: Vanderbeck (1994), Sections 2.1 and 2.2."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import combinations
from math import ceil, cos, hypot, pi, sin, sqrt
from typing import Any

from cgref.applications.ring import Ring, RingNetwork, RingResult
from cgref.exact import to_text
from cgref.views import drawing
from cgref.views.document import Blocks, Figure, Paragraph, notice, paragraph, table
from cgref.views.inline import Text, as_text, counted, joined, say
from cgref.views.story import Story, concludes, describes, illustrates, serializes
from cgref.views.topics.results import full_report, verdict, work

MOST_NODES, MOST_LISTED, MOST_DRAWN = 16, 60, 24
MOST_LABELS = 10
"""With more edges than this, a drawing shows traffic by the width of the lines alone."""

Traffic = Mapping[tuple[str, str], int]
Chord = tuple[tuple[float, float], tuple[float, float]]


def _multiplexers(count: Any) -> Text:
    return say("{} multiplexer" + "s" * bool(count != 1), count)


@describes(RingNetwork)
def _demands(network: RingNetwork, story: Story) -> Blocks:
    yield paragraph(
        "Put the traffic between {} nodes on rings of capacity {}. A ring needs a multiplexer at both ends of each "
        "demand that it carries, and the multiplexers are to be as few as possible.{}",
        len(network.nodes), network.capacity,
        " Each demand is halved, and the halves go on different rings." * network.split,
    )  # fmt: skip
    nodes = network.nodes[:MOST_NODES]
    rows = [
        [name, *(network.demands[i][j] if j > i else None for j in range(1, len(nodes)))]
        for i, name in enumerate(nodes[:-1])
    ]
    yield table(["demand", *nodes[1:]], rows)
    if len(network.nodes) > len(nodes):
        yield notice("This leaves out {}.", counted(len(network.nodes) - len(nodes), "more node"))


@describes(RingResult)
def _report(result: RingResult, story: Story) -> Blocks:
    return full_report(result, story, _demands(result.network, story))


@concludes(RingResult)
def _design(result: RingResult, story: Story) -> Blocks:
    yield Paragraph(_status(result))
    yield from _listed(result.rings)
    if full := result.full_rings:
        yield paragraph(
            "Heavy demands first fill {} of their own, which the objective leaves out. With them there are {}.",
            say("{} ring" + "s" * (_count(full) != 1), _count(full)), _multiplexers(result.multiplexers),
        )  # fmt: skip
        yield from _listed(full, "full rings")
    yield from work(result)
    yield from verdict(result, story)


def _count(rings: Sequence[Ring]) -> int:
    return sum(ring.count for ring in rings)


def _status(result: RingResult) -> Text:
    openings = {"optimal": "Optimal:", "limit": "Stopped at a limit:"}
    text = say(
        "**{}** {} on {} of capacity {}.",
        openings.get(result.status, "Feasible, not proved optimal:"), _multiplexers(result.objective),
        counted(_count(result.rings), "ring"), result.network.capacity,
    )  # fmt: skip
    if result.bound is None:
        return text + say(" No bound is proved yet.")
    return text if result.status == "optimal" else text + say(" The lower bound is {}.", result.bound)


def _carried(ring: Ring) -> Text:
    return joined(say("{}–{} {}", *pair, amount) for pair, amount in ring.traffic.items())


def _listed(rings: Sequence[Ring], title: str = "rings") -> Blocks:
    rows = [[ring.count, joined(ring.nodes), ring.load, _carried(ring)] for ring in rings[:MOST_LISTED]]
    if rows:
        yield table([title, "nodes", "load", "traffic"], rows, "rlrl")
    if len(rings) > len(rows):
        yield notice("Not shown: {}.", counted(_count(rings[len(rows) :]), "more ring"))


@serializes(RingResult)
def _json(result: RingResult) -> dict[str, Any]:
    def item(ring: Ring) -> dict[str, Any]:
        traffic = [{"from": a, "to": b, "amount": to_text(d)} for (a, b), d in ring.traffic.items()]
        return {
            "count": ring.count,
            "nodes": list(ring.nodes),
            "load": to_text(ring.load),
            "traffic": traffic,
        }

    return {
        "rings": list(map(item, result.rings)),
        "full_rings": list(map(item, result.full_rings)),
        "multiplexers": to_text(result.multiplexers),
    }


@illustrates(RingNetwork)
def _network_figure(network: RingNetwork) -> Iterator[Figure]:
    caption = say("The demands. A wider line is more traffic.")
    yield Figure("demands", caption, partial(_draw_demands, network), (4.2, 4.2))


@illustrates(RingResult)
def _design_figure(result: RingResult) -> Iterator[Figure]:
    if shown := result.rings[:MOST_DRAWN]:
        caption = say(
            "Each ring with its multiplexers (filled) and its traffic. A wider line is more traffic."
        )
        across = _across(len(shown))
        size = 0.4 + 2.6 * across, 0.6 + 2.9 * ceil(len(shown) / across)
        yield Figure("rings", caption, partial(_draw_design, result), size)


def _across(count: int) -> int:
    return count if count <= 4 else ceil(count / ceil(count / max(4, ceil(sqrt(count)))))


def _draw_demands(network: RingNetwork, ax: Any) -> None:
    names, pairs = network.nodes, combinations(range(len(network.nodes)), 2)
    traffic = {(names[i], names[j]): d for i, j in pairs if (d := network.demands[i][j])}
    _frame(ax, 1, 1, 0)
    _draw_circle(ax, (0, 0), names, names, traffic, max(traffic.values(), default=1))


def _draw_design(result: RingResult, ax: Any) -> None:
    network, shown = result.network, result.rings[:MOST_DRAWN]
    across, heaviest = _across(len(shown)), max(1, *(d for ring in shown for d in ring.traffic.values()))
    size = _frame(ax, across, ceil(len(shown) / across), 0.3)
    for k, ring in enumerate(shown):
        x, y = 2.7 * (k % across), -3.0 * (k // across)
        _draw_circle(ax, (x, y), network.nodes, ring.nodes, ring.traffic, heaviest, size)
        words = say(
            "{}load {} of {}",
            f"{ring.count} rings, each with " * (ring.count > 1),
            ring.load,
            network.capacity,
        )
        ax.text(x, y - 1.42, drawing.label(words, 36), ha="center", va="center", size=size)
    title = say("{} on {}", _multiplexers(result.objective), counted(_count(result.rings), "ring"))
    more = f" (the first {_count(shown)} are drawn)" * (len(shown) < len(result.rings))
    ax.set_title(
        drawing.label(title) + ", without the full rings" * bool(result.full_rings) + more, loc="center"
    )


def _frame(ax: Any, across: int, down: int, footer: float) -> float:
    """Make room for circles of radius 1 on a grid, and return the size of the text that suits them."""
    width, height = 2.7 * across, (2.7 + footer) * down
    ax.set(xlim=(-1.35, width - 1.35), ylim=(1.35 - height, 1.35))
    inches = ax.get_position().size * ax.figure.get_size_inches()
    ax.set_aspect("equal")
    ax.set_axis_off()
    return float(min(10, 13 * inches[0] / width, 13 * inches[1] / height))


def _draw_circle(
    ax: Any,
    centre: tuple[float, float],
    names: Sequence[str],
    stops: Sequence[str],
    traffic: Traffic,
    heaviest: int,
    size: float = 11,
) -> None:
    """Draw the nodes clockwise on a circle, and the traffic as chords."""
    from matplotlib.patches import Circle

    step = 2 * pi / len(names)
    at = {
        name: (centre[0] + sin(step * (i - 0.5)), centre[1] + cos(step * (i - 0.5)))
        for i, name in enumerate(names)
    }
    ax.add_patch(Circle(centre, 1, fill=False, edgecolor=drawing.GREY, linewidth=0.8, linestyle=":"))
    for (a, b), amount in traffic.items():
        (x, y), (u, v) = at[a], at[b]
        ax.plot([x, u], [y, v], color=drawing.BLUE, linewidth=0.6 + 2.6 * (amount / heaviest), zorder=1)
        if len(traffic) <= MOST_LABELS:
            blank = {"boxstyle": "round,pad=0.12", "facecolor": "white", "edgecolor": "none"}
            place = _clear_place((at[a], at[b]), [(at[i], at[j]) for i, j in traffic if (i, j) != (a, b)])
            ax.text(*place, drawing.label(amount, 7), ha="center", va="center", size=0.85 * size, bbox=blank)
    for name, (x, y) in at.items():
        ink, fill, rim = (
            ("white", drawing.INK, drawing.INK) if name in stops else (drawing.GREY, "white", drawing.GREY)
        )
        text = drawing.label(as_text(name), 10)
        shape = "circle,pad=0.25" if len(text) <= 2 else "round,pad=0.25"
        box = {"boxstyle": shape, "facecolor": fill, "edgecolor": rim}
        ax.text(
            x, y, text, ha="center", va="center", size=size * min(1, 14 / len(names)), color=ink, bbox=box
        )


def _clear_place(chord: Chord, others: Sequence[Chord]) -> tuple[float, float]:
    """Return a point of a chord for its label: near the middle, and away from the other chords."""
    (x, y), (u, v) = chord

    def clearance(place: tuple[float, float]) -> float:
        gaps = (
            abs((c - a) * (place[1] - b) - (d - b) * (place[0] - a)) / hypot(c - a, d - b)
            for (a, b), (c, d) in others
        )
        return round(min([0.16, *gaps]), 6)

    return max(
        ((x + t * (u - x), y + t * (v - y)) for t in (0.5, 0.4, 0.6, 0.3, 0.7, 0.22, 0.78)), key=clearance
    )
