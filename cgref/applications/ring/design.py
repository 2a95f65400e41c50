"""Designs: which edges each ring carries. A design here is a list with the edges of each ring."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from cgref.applications.ring.layout import Layout
from cgref.applications.ring.network import RingNetwork
from cgref.exact import InputError

Design = list[list[int]]


@dataclass(frozen=True)
class Ring:
    """`count` rings that each stop at these `nodes`, and carry this `traffic` between pairs of them."""

    nodes: tuple[str, ...]
    traffic: Mapping[tuple[str, str], int] = field(hash=False)
    count: int = 1

    @property
    def load(self) -> int:
        """All the traffic on one of the rings."""
        return sum(self.traffic.values())


def greedy_design(layout: Layout) -> Design:
    """Put each edge, the heaviest first, on the ring with room where it needs the fewest new multiplexers."""
    design: Design = []
    stops: list[set[int]] = []
    rooms: list[int] = []
    used: dict[tuple[int, int], list[int]] = {}
    for e in layout.largest_first:
        i, j, traffic, times = layout.edges[e]
        taken = used.setdefault((i, j), [])
        for _ in range(times):
            fits = (r for r, room in enumerate(rooms) if room >= traffic and r not in taken)
            r = min(fits, key=lambda r: (len({i, j} - stops[r]), rooms[r]), default=len(design))
            if r == len(design):
                design.append([])
                stops.append(set())
                rooms.append(layout.capacity)
            design[r].append(e)
            stops[r] |= {i, j}
            rooms[r] -= traffic
            taken.append(r)
    return design


def without_surplus(layout: Layout, design: Design) -> Design:
    """Return a covering design with each edge on just as many rings as it needs (Section 4.1)."""
    left = [edge.times for edge in layout.edges]
    trimmed = []
    for edges in sorted(design, key=lambda edges: (-len(edges), edges)):
        if kept := [e for e in edges if left[e]]:
            trimmed.append(kept)
        for e in kept:
            left[e] -= 1
    return trimmed


def to_rings(network: RingNetwork, design: Design) -> tuple[Ring, ...]:
    """Return a design in the names of the nodes, with equal rings taken together."""
    layout, names = network.layout, network.nodes
    counts = Counter((tuple(sorted(layout.ends(edges))), tuple(sorted(edges))) for edges in design)
    return tuple(
        Ring(
            tuple(names[i] for i in nodes),
            {(names[i], names[j]): traffic for i, j, traffic, _ in (layout.edges[e] for e in edges)},
            count,
        )
        for (nodes, edges), count in sorted(counts.items(), key=lambda item: (-len(item[0][0]), item[0]))
    )


def from_rings(network: RingNetwork, rings: Iterable[Ring]) -> Design:
    """Return the design of some rings, whose traffic must be that of the network's edges."""
    names = network.nodes
    places = {(frozenset((names[i], names[j])), d): e for e, (i, j, d, _) in enumerate(network.edges)}
    design: Design = []
    for number, ring in enumerate(rings, 1):
        if not isinstance(ring, Ring) or ring.count not in (1, 2):
            raise InputError(f"item {number} of the start must be a Ring that is used once or twice")
        for pair, traffic in ring.traffic.items():
            if (frozenset(pair), traffic) not in places:
                raise InputError(
                    f"ring {number} of the start: there is no edge {pair} with the traffic {traffic}"
                )
        design += [[places[frozenset(pair), d] for pair, d in ring.traffic.items()]] * ring.count
    return design
