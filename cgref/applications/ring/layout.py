"""One ring as a point: the coordinates of the subproblem of Vanderbeck (1994), (65) and (68).

Notation:

    x_e     1 if the ring carries edge e
    y_i     1 if it has a multiplexer at node i
    size    the sum of the y_i, which is the ring's cost

A point is (x, y, size). A ring may have a multiplexer that none of its edges needs, which Section 2.1
allows, so that any edges between its nodes can be chosen freely.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from cgref.exact import Vector, to_text


class Edge(NamedTuple):
    """Traffic between the nodes `first` < `second` that `times` different rings must each carry: d_e and b_e."""

    first: int
    second: int
    traffic: int
    times: int = 1


@dataclass(frozen=True)
class Layout:
    """The edges, nodes and capacity behind a point. No ring carries two edges between the same nodes, (17)."""

    edges: tuple[Edge, ...]
    nodes: int
    capacity: int

    @property
    def node_coordinates(self) -> range:
        """Where y stands in a point."""
        return range(len(self.edges), self.size_coordinate)

    @property
    def size_coordinate(self) -> int:
        """Where the size stands in a point."""
        return len(self.edges) + self.nodes

    @cached_property
    def links(self) -> dict[tuple[int, int], list[int]]:
        """For each pair of nodes with traffic, its one or two edges."""
        links: dict[tuple[int, int], list[int]] = {}
        for e, edge in enumerate(self.edges):
            links.setdefault(edge[:2], []).append(e)
        return links

    def ends(self, edges: Iterable[int]) -> set[int]:
        """Return the nodes at which some edges need a multiplexer."""
        return {i for e in edges for i in self.edges[e][:2]}

    def point(self, edges: Iterable[int], nodes: Iterable[int] | None = None) -> Vector:
        """Return the ring with the given edges, by default on just the nodes that they need."""
        carried = list(edges)
        stops = self.ends(carried) if nodes is None else set(nodes)
        z = [0] * len(self.edges) + [int(i in stops) for i in range(self.nodes)] + [len(stops)]
        for e in carried:
            z[e] = 1
        return Vector(z)

    def parts(self, point: Vector) -> tuple[list[int], list[int]]:
        """Return the edges and the nodes of a point."""
        return point[: len(self.edges)].support(), point[len(self.edges) : -1].support()

    def maximal(self, point: Vector) -> Vector:
        """Return a ring with more edges between its nodes, largest first, while they fit (Section 4.1)."""
        carried, nodes = self.parts(point)
        room = self.capacity - sum(self.edges[e].traffic for e in carried)
        free = {(i, j) for i in nodes for j in nodes} - {self.edges[e][:2] for e in carried}
        for e in self.largest_first:
            if self.edges[e].traffic <= room and self.edges[e][:2] in free:
                carried.append(e)
                free.remove(self.edges[e][:2])
                room -= self.edges[e].traffic
        return self.point(carried, nodes)

    @cached_property
    def largest_first(self) -> list[int]:
        """The edges by falling traffic."""
        return sorted(range(len(self.edges)), key=lambda e: -self.edges[e].traffic)

    def to_json(self) -> Mapping[str, Any]:
        """Return the data of the checker's family "ring"."""
        edges = [{"from": i, "to": j, "traffic": to_text(traffic)} for i, j, traffic, _ in self.edges]
        return {"capacity": to_text(self.capacity), "edges": edges}
