"""The pricing problem for rings, Vanderbeck (1994), (65) and (68), as one knapsack for each node set.

A ring's cost depends only on its nodes. Three sieves of growing cost find the best rings:

1. `node_sets` discards most sets by a Lagrangian bound.
2. Dynamic programming solves the knapsacks of a batch of sets at once, as if no branch named an edge.
3. A search through one set's edges honours those branches too. The table of step 2 bounds it, and without
   such branches leads it straight to the optimum.
"""

from __future__ import annotations

from bisect import insort
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from cgref.applications.ring.layout import Layout
from cgref.applications.ring.node_sets import Batches, Bounds, every_set
from cgref.applications.ring.subproblem import Subproblem
from cgref.colgen import PricerError, PricingProblem
from cgref.exact import Vector
from cgref.exact.integers import IntArray

TABLE_CELLS = 12_000
"""The size of one layer of the table, which sets how many node sets share it."""


@dataclass(frozen=True)
class RingPricer:
    """Returns the best ring on each of the best node sets. It is exact if `node_sets` misses none."""

    layout: Layout
    node_sets: Callable[[Bounds, Callable[[], int]], Batches] = every_set

    def __call__(self, problem: PricingProblem) -> list[Vector]:
        if problem.roundings:
            raise PricerError("rings are priced against duals and branches, not against cuts")
        sub = Subproblem(self.layout, problem)
        bounds, width = Bounds(sub), TABLE_CELLS // (sub.grid + 1)
        found: list[tuple[int, list[int], list[int]]] = []

        def wanted() -> int:
            return found[problem.wanted - 1][0] if len(found) >= problem.wanted else sub.cutoff

        for sets, least in self.node_sets(bounds, wanted):
            for start in range(0, len(sets), width):
                if least[start] >= bounds.level(wanted()):
                    break
                for ring in _best_rings(sub, sets[start : start + width], wanted):
                    insort(found, ring)
        return [self.layout.point(edges, nodes) for _, edges, nodes in found[: problem.wanted]]


def _best_rings(
    sub: Subproblem, sets: IntArray, wanted: Callable[[], int]
) -> Iterator[tuple[int, list[int], list[int]]]:
    """Yield the reduced cost, the edges and the nodes of each set's best ring, if it is below `wanted()`."""
    sub.run.check()
    ends = np.array(list(sub.links), dtype=int).reshape(-1, 2)
    inside = sets.T[ends[:, 0]] * sets.T[ends[:, 1]]
    used = np.flatnonzero(inside.any(axis=1))
    links, inside = [sub.links[i, j] for i, j in ends[used].tolist()], inside[used]
    table, fixed = _knapsacks(sub, links, inside), sub.fixed_costs(sets)
    least = fixed + table[0, -1]
    for b in np.argsort(least, kind="stable").tolist():
        if least[b] >= wanted():
            break
        steps = [(k, links[k]) for k in np.flatnonzero(inside[:, b]).tolist()]
        search = _Search(sub, steps, sets[b])
        if (best := search.best(table[:, :, b], int(fixed[b]), wanted())) is not None:
            yield *best, np.flatnonzero(sets[b]).tolist()


def _knapsacks(sub: Subproblem, links: list[list[int]], inside: IntArray) -> IntArray:
    """Return table[k, c, b]: the least cost of edges of the links from k on, in c cells, for the set b."""
    height, kind = sub.grid + 1, sub.numbers.dtype
    table = np.empty((len(links) + 1, height, inside.shape[1]), dtype=kind)
    table[-1], inside = 0, inside.astype(kind)
    for k in reversed(range(len(links))):
        table[k] = table[k + 1]
        for e in links[k]:
            if sub.costs[e] < 0:
                taken, layer = table[k + 1, : height - sub.cells[e]], table[k, sub.cells[e] :]
                np.minimum(layer, taken + inside[k] * sub.costs[e], out=layer)
    return table


class _Search:
    """A depth-first search that chooses at most one edge of each link of one node set.

    The classes that the ring can still end up in are the bits of an integer. A negative charge is counted
    until its class is missed, and a positive one once its last edge is decided.
    """

    def __init__(self, sub: Subproblem, steps: list[tuple[int, list[int]]], nodes: IntArray) -> None:
        self.sub, self.steps = sub, steps
        self.amounts: list[int] = sub.amounts.tolist()
        self.misses: dict[tuple[int, int | None], int] = {}  # By step and choice, the classes that it leaves.
        self.closes = [0] * len(steps)  # By step, the classes that are decided after it.
        self.open = self.forbidden = self.correction = 0
        self.is_out = False
        if any(sub.edge_conditions):
            place = {e: s for s, (_, edges) in enumerate(steps) for e in edges}
            for c in np.flatnonzero(sub.reaches(nodes[None])[0]).tolist():
                if sub.edge_conditions[c]:
                    self._watch(c, place)

    def _watch(self, c: int, place: dict[int, int]) -> None:
        conditions, bit = self.sub.edge_conditions[c], 1 << c
        if any(value and e not in place for e, value in conditions.items()):
            self.correction -= min(self.amounts[c], 0)
        elif not (at := [place[e] for e in conditions if e in place]):
            self.correction += max(self.amounts[c], 0)
            self.is_out |= bool(self.sub.is_forbidden[c])
        else:
            self.open |= bit
            self.forbidden |= bit * bool(self.sub.is_forbidden[c])
            self.closes[max(at)] |= bit
            for s in at:
                edges = self.steps[s][1]
                for choice in (None, *edges):
                    if any(conditions.get(e, e == choice) != (e == choice) for e in edges):
                        self.misses[s, choice] = self.misses.get((s, choice), 0) | bit

    def best(self, table: IntArray, fixed: int, limit: int) -> tuple[int, list[int]] | None:
        """Return the least reduced cost and its edges, if it is below the limit."""
        sub, steps = self.sub, self.steps
        best: tuple[int, list[int]] | None = None
        edges, costs, unit = sub.layout.edges, sub.costs, sub.unit
        value = fixed + self.correction
        # An entry is the bound, the step, the room left, the cost so far, the open classes and the edges.
        first = (value + table.item(0, -1), 0, sub.layout.capacity, value, self.open, ())
        stack: list[tuple[int, int, int, int, int, tuple[int, ...]]] = [] if self.is_out else [first]
        seen: dict[tuple[int, int, int], int] = {}
        while stack:
            bound, s, room, value, alive, chosen = stack.pop()
            if bound >= limit or seen.get((s, room, alive), value + 1) <= value:
                continue
            if s == len(steps):
                limit, best = value, (value, list(chosen))
                continue
            seen[s, room, alive] = value
            if not len(seen) % 1024:
                sub.run.check()
            (k, choices), children = steps[s], []
            for e in (None, *choices):
                left, total = (room, value) if e is None else (room - edges[e].traffic, value + costs[e])
                still = alive
                if alive:
                    missed = alive & self.misses.get((s, e), 0)
                    met = alive & ~missed & self.closes[s]
                    if met & self.forbidden:
                        continue
                    if missed or met:
                        total, still = total + self._change(missed, met), alive & ~missed & ~met
                if left >= 0 and (bound := total + table.item(k + 1, left // unit)) < limit:
                    children.append((bound, s + 1, left, total, still, chosen if e is None else (*chosen, e)))
            stack += sorted(children, reverse=True)
        return best

    def _change(self, missed: int, met: int) -> int:
        """Return the negative charges that are lost, and the positive ones that fall due."""
        total, bits = 0, (missed | met) & ~self.forbidden
        while bits:
            c = bits.bit_length() - 1
            total += max(self.amounts[c] if met >> c & 1 else -self.amounts[c], 0)
            bits ^= 1 << c
        return total
