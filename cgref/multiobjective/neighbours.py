"""Solutions next to a known one, which is how most points of a front are first met (Pareto local search).

A neighbour changes one or two integer variables by 1. Floats pick the promising ones, and each is verified
exactly. The solve that follows then has a good incumbent, and often only needs to prove it optimal.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from cgref.exact import Matrix, Vector, to_float
from cgref.exact.integers import FloatArray, magnitude
from cgref.model.objectives import MultiProblem

_MOST_ENTRIES = 2_000_000  # in the table of all pairs of moves, summed over the rows and objectives
_MOST_NEIGHBOURS = 200
_EXACT = 2**40  # Sums of integers of this size are exact as floats.


class Neighbours:
    """The neighbourhood of one problem. Each objective is minimised, and counted in its steps."""

    def __init__(self, problem: MultiProblem, costs: list[Vector]) -> None:
        base = self.problem = problem.problem
        whole = base.matrix.above(Matrix.from_rows(costs, base.shape[1]))
        self.table = np.zeros(whole.shape)
        self.table[whole.rows, whole.columns] = whole.floats()
        self.integer = np.array(base.integer)
        self.lower, self.upper, self.row_lower, self.row_upper = (
            np.array([absent if side is None else to_float(side) for side in sides], dtype=float)
            for sides, absent in zip(
                (base.lower, base.upper, base.row_lower, base.row_upper), (-np.inf, np.inf) * 2
            )
        )

    @classmethod
    def of(cls, problem: MultiProblem) -> Neighbours | None:
        """Return the neighbourhood, unless the problem's columns are too many or its numbers too large."""
        base, p = problem.problem, len(problem.objectives)
        if base.column_sets or not 0 < base.shape[1] ** 2 * (base.shape[0] + p) <= _MOST_ENTRIES:
            return None
        costs = [f.cost * f.sign / problem.step(k) for k, f in enumerate(problem.objectives)]
        numbers = [base.matrix.numerators, *(cost.reduced().numerators for cost in costs)]
        return cls(problem, costs) if max(map(magnitude, numbers)) < _EXACT else None

    def around(self, x: Vector, wanted: Callable[[tuple[int, ...]], bool]) -> Iterator[Vector]:
        """Yield feasible neighbours that no other one dominates, if their change of the objectives is `wanted`."""
        if magnitude(x.numerators) >= _EXACT:
            return
        at, m = x.floats(), len(self.row_lower)
        up, down = (
            np.flatnonzero(self.integer & room) for room in (at + 1 <= self.upper, at - 1 >= self.lower)
        )
        # The last move changes nothing, so that a pair with it is a single move.
        variables, ways = np.concatenate([up, down, [0]]), np.repeat([1, -1, 0], [len(up), len(down), 1])
        effects = self.table[:, variables] * ways
        first, second = np.triu_indices(len(ways), 1)
        for row, low, high, now in zip(effects, self.row_lower, self.row_upper, self.table[:m] @ at):
            after = now + row[first] + row[second]
            fits = (after >= low - 1e-9) & (after <= high + 1e-9)
            first, second = first[fits], second[fits]
            if not first.size:
                return
        changes = effects[m:, first] + effects[m:, second]
        for k in _nondominated(changes):
            if wanted(tuple(map(round, changes[:, k].tolist()))):
                step = np.zeros(len(at), dtype=np.int64)
                np.add.at(step, variables[[first[k], second[k]]], ways[[first[k], second[k]]])
                if self.problem.violation(y := x + Vector(step)) is None:
                    yield y


def _nondominated(changes: FloatArray) -> Iterator[Any]:
    """Yield the positions of the columns that improve some objective and that no other column dominates."""
    left = np.flatnonzero((changes < 0).any(axis=0))
    for _ in range(_MOST_NEIGHBOURS):
        if not left.size:
            return
        best = left[changes[:, left].sum(axis=0).argmin()]
        yield best
        left = left[(changes[:, left] < changes[:, [best]]).any(axis=0)]
