"""The node sets on which a ring might price out, found by bounds on many sets at a time.

Notation:

    p_e, d_e    the profit and the traffic of edge e
    t           a price for a unit of capacity

For every t >= 0, the edges between the nodes of a set earn at most t C + sum max(0, p_e - t d_e).
A batch of sets is a 0-1 matrix with a row for each set. The bounds are whole numbers below 2^53, rounded
to the safe side, so the floats that make their matrix products fast hold them exactly.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cache

import numpy as np

from cgref.applications.ring.subproblem import Subproblem
from cgref.exact.integers import FloatArray, IntArray, magnitude

BATCH = 1024
BEAM = 48
PRICES = 14

Batches = Iterator[tuple[IntArray, FloatArray]]
"""Batches of node sets, each with lower bounds on the reduced costs of their rings."""


class Bounds:
    """Lower bounds on the reduced cost of rings, in units of 2^shift of the subproblem's numerators."""

    def __init__(self, sub: Subproblem) -> None:
        self.sub, n = sub, sub.layout.nodes
        self.shift = max(0, magnitude(sub.numbers).bit_length() - 30)
        self.node_costs = (sub.node_costs >> self.shift).astype(float)
        self.charges = (sub.amounts >> self.shift).astype(float)
        self.constant = float(sub.constant >> self.shift)
        useful = [e for edges in sub.links.values() for e in edges if sub.costs[e] < 0]
        profits = np.array([-(sub.costs[e] >> self.shift) for e in useful], dtype=float)
        cells = np.array([sub.cells[e] for e in useful], dtype=float)
        ratios = np.sort(np.append(profits // np.maximum(cells, 1), 0))
        prices = np.unique(ratios[np.linspace(0, len(ratios) - 1, PRICES).astype(int)])
        self.rent = prices * sub.grid
        # gains[i, j, t] is the most that an edge between i < j earns above the price of its traffic.
        self.gains = np.zeros((n, n, len(prices)))
        ends = np.array([sub.layout.edges[e][:2] for e in useful], dtype=int).reshape(-1, 2)
        np.maximum.at(self.gains, tuple(ends.T), profits[:, None] - cells[:, None] * prices)

    def least(self, sets: FloatArray) -> FloatArray:
        """Return a bound for each row, which fixes the first nodes and leaves the others open."""
        (count, depth), (n, _, prices) = sets.shape, self.gains.shape
        links = (sets @ self.gains[:depth].reshape(depth, -1)).reshape(count, n, prices)
        earned = self.rent + (sets[:, None, :] @ links[:, :depth])[:, 0]
        if depth < n:
            # An open node is credited with half of each edge to another open node.
            among = self.gains[depth:, depth:]
            own = np.ceil((among.sum(axis=0) + among.sum(axis=1)) / 2) - self.node_costs[depth:, None]
            earned += np.maximum(links[:, depth:] + own, 0).sum(axis=1)
        charged, forbidden = self.sub.classes_on(sets)
        least = self.constant + sets @ self.node_costs[:depth] + charged @ self.charges - earned.min(axis=1)
        return np.where(forbidden, np.inf, least)

    def level(self, value: int) -> float:
        """Return the number that a bound is below whenever the reduced cost is below a value."""
        return float(min(max(-(-value >> self.shift), -(2**53)), 2**53))


def every_set(bounds: Bounds, wanted: Callable[[], int]) -> Batches:
    """Yield all sets that might hold a ring below `wanted()`: branch-and-bound on a few nodes at a time."""
    n = bounds.sub.layout.nodes
    stack = [np.zeros((1, 0))]
    while stack:
        bounds.sub.run.check()
        parents = stack.pop()
        step = min(n - parents.shape[1], max(2, (BATCH // len(parents)).bit_length() - 1))
        more = _all_rows(step)
        sets = np.hstack([np.repeat(parents, len(more), axis=0), np.tile(more, (len(parents), 1))])
        least = bounds.least(sets)
        alive = _best(least, bounds.level(wanted()))
        if sets.shape[1] == n:
            yield sets[alive].astype(np.int64), least[alive]
        else:
            stack += [sets[alive[k : k + BATCH // 4]] for k in range(0, len(alive), BATCH // 4)][::-1]


def greedy_sets(bounds: Bounds, wanted: Callable[[], int]) -> Batches:
    """Yield promising sets only: start from the best edges and add a node at a time (Section 4.4)."""
    single = np.eye(bounds.sub.layout.nodes)
    sets, seen, values = single, [], []
    for size in range(2, len(single) + 1):
        bounds.sub.run.check()
        grown = np.maximum(sets[:, None], single).reshape(-1, len(single))
        grown = grown[grown.sum(axis=1) == size]
        keys = np.packbits(grown.astype(bool), axis=1)
        grown = grown[np.unique(keys.view(f"V{keys.shape[1]}"), return_index=True)[1]]
        least = bounds.least(grown)
        kept = np.argsort(least, kind="stable")[:BEAM]
        sets = grown[kept]
        seen.append(sets)
        values.append(least[kept])
        if size > 4 and values[-1][0] > max(values[-3][0], bounds.level(wanted())):
            break
    least = np.concatenate(values)
    alive = _best(least, bounds.level(wanted()))
    yield np.vstack(seen)[alive].astype(np.int64), least[alive]


def _best(least: FloatArray, level: float) -> IntArray:
    """Return the positions of the bounds below a level, lowest first."""
    alive = np.flatnonzero(least < level)
    return alive[np.argsort(least[alive], kind="stable")]


@cache
def _all_rows(width: int) -> FloatArray:
    return (np.arange(1 << width)[:, None] >> np.arange(width) & 1).astype(float)
