"""A pricing problem for rings in plain integers, with each branch divided into its nodes and its edges."""

from __future__ import annotations

from typing import Any

import numpy as np

from cgref.applications.ring.layout import Layout
from cgref.colgen import PricingProblem
from cgref.exact import Vector
from cgref.exact.integers import IntArray, magnitude, widened
from cgref.model import ColumnClass

MOST_CELLS = 600
"""Above this capacity, bounds measure traffic in coarser units."""


class Subproblem:
    """Reduced costs as numerators over one denominator, and the classes that are charged or forbidden.

    Attributes
    ----------
    costs, node_costs, constant, cutoff
        The reduced cost of each edge and each node, that of every ring, and the value to get below.
    cells, unit, grid
        The traffic of each edge and the capacity in multiples of `unit`, rounded down.
    links
        For each pair of nodes, the edges worth a look. Pairs that a branch names come first.
    amounts, is_forbidden, edge_conditions
        For each class its charge, whether it is out, and the value that it demands of some edges.
    """

    def __init__(self, layout: Layout, problem: PricingProblem) -> None:
        self.layout, self.run = layout, problem.run
        out = [*problem.forbidden, *_outside_bounds(layout, problem)]
        classes = [members for members, _ in problem.charges] + out
        extra = [
            *(amount for _, amount in problem.charges),
            *[0] * len(out),
            problem.constant,
            problem.cutoff,
        ]
        numbers = problem.weights.joined(Vector.of(extra)).numerators
        self.numbers = numbers = widened(numbers, 2 * len(numbers) * magnitude(numbers))
        m, size = len(layout.edges), layout.size_coordinate
        self.costs: list[int] = numbers[:m].tolist()
        self.node_costs = numbers[m:size] + numbers[size]
        self.amounts = numbers[size + 1 : -2]
        self.constant, self.cutoff = numbers[-2:].tolist()
        self.is_forbidden = np.arange(len(classes)) >= len(problem.charges)
        self.unit = -(-layout.capacity // MOST_CELLS)
        self.grid, self.cells = layout.capacity // self.unit, [e.traffic // self.unit for e in layout.edges]
        self._divide(classes)
        named = {e for conditions in self.edge_conditions for e in conditions}
        early = {e for conditions in self.edge_conditions if len(conditions) < 4 for e in conditions}
        self.links = {
            pair: kept
            for pair, edges in sorted(layout.links.items(), key=lambda link: early.isdisjoint(link[1]))
            if (kept := [e for e in edges if problem.upper[e] and (self.costs[e] < 0 or e in named)])
        }

    def _divide(self, classes: list[ColumnClass]) -> None:
        """Note what each class demands of the nodes, of the size and of the edges."""
        layout, m = self.layout, len(self.layout.edges)
        low = np.zeros((len(classes), layout.size_coordinate + 1))
        high = low + 1
        high[:, -1] = layout.nodes
        for c, members in enumerate(classes):
            for k, v in members.lower:
                low[c, k] = max(low[c, k], min(v, layout.nodes + 1))
            for k, v in members.upper:
                high[c, k] = min(high[c, k], max(v, -1))
        self.edge_conditions: list[dict[int, bool]] = [{} for _ in classes]
        for c, e in np.argwhere(low[:, :m] == high[:, :m]).tolist():
            self.edge_conditions[c][e] = bool(low[c, e])
            if low[c, e]:
                low[c, [m + i for i in layout.edges[e][:2]]] = 1
        self._is_possible = (low <= high).all(axis=1)
        self._needed, self._unwanted = low[:, m:-1].T, 1 - high[:, m:-1].T
        self._sizes = low[:, -1], high[:, -1]
        self._on_edges = np.array([bool(conditions) for conditions in self.edge_conditions], dtype=bool)

    def reaches(self, sets: Any) -> Any:
        """Return for each set and class whether a ring may be in it, where a row fixes the first nodes."""
        depth = sets.shape[1]
        needed, size = self._needed[:depth], sets.sum(axis=1, keepdims=True)
        fits = (size + self.layout.nodes - depth >= self._sizes[0]) & (size <= self._sizes[1])
        return fits & self._is_possible & (sets @ (needed - self._unwanted[:depth]) == needed.sum(axis=0))

    def classes_on(self, sets: Any) -> tuple[Any, Any]:
        """Return which charges a bound must count, as if each open one went its way, and which sets are out."""
        depth, size = sets.shape[1], sets.sum(axis=1, keepdims=True)
        left = self.layout.nodes - depth
        is_open = self._on_edges | (self._needed[depth:] + self._unwanted[depth:]).any(axis=0)
        possible = self.reaches(sets)
        certain = possible & ~is_open
        if left:
            certain &= (size >= self._sizes[0]) & (size + left <= self._sizes[1])
        is_out = (certain & self.is_forbidden).any(axis=1) | (size[:, 0] + left < 2)
        return certain | (possible & (self.amounts < 0).astype(bool)), is_out

    def fixed_costs(self, sets: IntArray) -> IntArray:
        """Return the reduced cost of each node set without its edges, with the charges of `classes_on`."""
        return (
            sets @ self.node_costs + self.classes_on(sets)[0].astype(np.int64) @ self.amounts + self.constant
        )


def _outside_bounds(layout: Layout, problem: PricingProblem) -> list[ColumnClass]:
    """Return classes that hold the excluded points, and those beyond the bounds on nodes and sizes."""
    corners = [tuple(enumerate(point.floor().tolist())) for point in problem.excluded]
    classes = [ColumnClass(0, corner, corner) for corner in corners]
    classes += [ColumnClass(0, upper=((k, low - 1),)) for k, low in enumerate(problem.lower) if low > 0]
    widest = {**dict.fromkeys(layout.node_coordinates, 1), layout.size_coordinate: layout.nodes}
    tops = ((k, problem.upper[k]) for k, most in widest.items() if problem.upper[k] < most)
    return classes + [ColumnClass(0, lower=((k, top + 1),)) for k, top in tops]
