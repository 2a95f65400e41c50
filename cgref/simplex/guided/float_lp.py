"""The state of the simplex method in floats: minimise cost . x with M x = 0 and lower <= x <= upper.

Notation:

    x       the variables and then the activities of the rows; `values` is its basic part, within `low` and `high`
    d       the reduced costs, cost - y M; those of the activities are the duals y
    side    1 for a variable that may rise from its bound, -1 for one that may fall, 0 if basic or fixed
"""

from __future__ import annotations

from math import inf
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cgref.exact.integers import FloatArray, IntArray
from cgref.model import Run
from cgref.simplex.guided.float_matrix import FloatMatrix, jitter
from cgref.simplex.guided.inverse import Inverse, invert

Mask: TypeAlias = NDArray[np.bool_]
Outcome: TypeAlias = Literal["optimal", "infeasible", "unbounded", "cutoff", "unfinished", "again"]

TOLERANCE = 1e-9
PIVOT_TOLERANCE = 1e-9
_SOUND_PIVOT = 1e-2
_MARGIN, _LEAST_ROOM = np.array(TOLERANCE), np.array(1e-3 * TOLERANCE)  # numpy converts a float at each use.
_NONE = np.zeros(0, dtype=np.intp)


def largest(a: FloatArray) -> float:
    """Return the largest entry, or -infinity. On short arrays this is several times as fast as `max`."""
    return a.item(a.argmax()) if len(a) else -inf


def nearest(rates: FloatArray, room: FloatArray) -> int:
    """Return what blocks a step first if each room is a tolerance wider, or -1 if that pivot would be small.

    This is the first pass of Harris's ratio test, which settles most pivots.
    """
    room = room + _MARGIN
    np.maximum(room, _LEAST_ROOM, out=room)
    k = int(np.divide(rates, room, out=room).argmax())
    return k if rates.item(k) > _SOUND_PIVOT and room.item(k) > 0 else -1


class FloatLP:
    """An LP in floats with a basis. Whoever changes the data calls `refresh` before reading the rest."""

    x: FloatArray
    values: FloatArray
    low: FloatArray
    high: FloatArray
    d: FloatArray
    side: FloatArray
    ray: FloatArray
    """After "infeasible", row multipliers that show it."""

    def __init__(self, matrix: FloatMatrix, cost: FloatArray, lower: FloatArray, upper: FloatArray) -> None:
        self.matrix, self.cost, self.lower, self.upper = matrix, cost, lower, upper
        self.basic: IntArray = np.arange(matrix.n, matrix.width)
        self.at_upper: Mask = np.abs(upper) < np.abs(lower)
        self.inverse: Inverse | None = None
        self.norms: FloatArray | None = None
        self.free: IntArray = _NONE
        self.tolerance = TOLERANCE
        self.rough = self.perturbed = False
        self.pivots_left = 0
        self.culprit = -1
        """After "infeasible" the basic variable that cannot reach its bounds; after "unbounded" the entering one."""

    def factor(self, run: Run) -> Inverse:
        """Return the inverse, which is computed anew if there is none or rounding errors have piled up."""
        if self.inverse is not None and self.inverse.age >= 50 and not self._test(self.inverse) < 1e-8:
            self.inverse = None
        if self.inverse is None:
            self.norms = None
            self.inverse, self.basic = invert(self.matrix, self.basic, run)
            self._test(self.inverse)
        return self.inverse

    def _test(self, inverse: Inverse) -> float:
        """Return the error of the inverse on a sample, and note whether solves need a correction."""
        sample = jitter(self.matrix.m)
        error = largest(np.abs(inverse.times(self.matrix.combine(self.basic, sample)) - sample))
        inverse.age, self.rough = 0, error > 3e-12
        return error

    def refactor(self, run: Run) -> bool:
        """Compute the inverse anew, and return whether the same variables could stay basic."""
        before, self.inverse = np.sort(self.basic), None
        self.factor(run)
        return np.array_equal(before, np.sort(self.basic))

    def refresh(self, run: Run) -> None:
        """Compute the point and the duals of the basis from the data."""
        inverse = self.factor(run)
        lower, upper, basic = self.lower, self.upper, self.basic
        no_lower = lower == -inf
        self.at_upper = at_upper = (self.at_upper | no_lower) & (upper < inf)
        self.x = x = np.where(at_upper, upper, lower)
        self.side = side = np.where(at_upper, -1.0, 1.0)
        side[lower == upper] = side[basic] = x[basic] = 0.0
        self.free = (x == -inf).nonzero()[0]
        x[self.free] = 0.0
        self.solve_values(inverse)
        self.solve_duals(inverse)
        self.perturbed = False

    def solve_values(self, inverse: Inverse) -> None:
        """Compute the basic variables from the others."""
        x, basic = self.x, self.basic
        self.low, self.high = self.lower[basic], self.upper[basic]
        x[basic] = 0.0
        x[basic] = self.values = -inverse.times(self.matrix.times(x))
        if self.rough:
            self.values -= inverse.times(self.matrix.times(x))
            x[basic] = self.values

    def solve_duals(self, inverse: Inverse) -> None:
        """Compute the reduced costs."""
        self.d = self.cost - self.matrix.price(inverse.left(self.cost[self.basic]))
        if self.rough:
            self.d -= self.matrix.price(inverse.left(self.d[self.basic]))
        self.d[self.basic] = 0.0

    def needed(self) -> Mask:
        """Return which columns no `part` can do without: the basic ones, and those that do not rest at zero."""
        marks = self.x != 0
        marks[self.basic] = True
        return marks[: self.matrix.n]

    def part(self, columns: IntArray) -> tuple[FloatLP, IntArray]:
        """Return the LP with the other columns at zero and the same inverse, and the variables that it keeps."""
        kept = np.concatenate([columns, np.arange(self.matrix.n, self.matrix.width)])
        part = FloatLP(self.matrix.select(columns), self.cost[kept], self.lower[kept], self.upper[kept])
        part.basic, part.at_upper = kept.searchsorted(self.basic), self.at_upper[kept]
        part.inverse, part.norms, part.rough = self.inverse, self.norms, self.rough
        part.pivots_left = self.pivots_left
        return part, kept

    def violation(self) -> float:
        """Return how far a basic variable is beyond its bounds, at most."""
        return largest(np.maximum(self.low - self.values, self.values - self.high))

    def slopes(self) -> FloatArray:
        """Return the change of the objective as each variable leaves its bound."""
        if len(self.free):
            self.side[self.free] = np.where(self.d[self.free] > 0, -1.0, 1.0)
        return self.d * self.side

    def flip(self, chosen: IntArray) -> FloatArray:
        """Move nonbasic variables to their other bounds, and return the change of M x."""
        at_upper = self.side[chosen] > 0
        target = np.where(at_upper, self.upper[chosen], self.lower[chosen])
        change = self.matrix.combine(chosen, target - self.x[chosen])
        self.x[chosen], self.at_upper[chosen] = target, at_upper
        self.side[chosen] *= -1.0
        return change

    def exchange(self, r: int, q: int, to_upper: bool, value: float) -> None:
        """Make q basic at position r. The variable that was there stays at `value`, its one bound."""
        p = self.basic.item(r)
        self.basic[r], self.side[q] = q, 0.0
        self.x[p], self.at_upper[p] = value, to_upper
        self.side[p] = 0.0 if self.lower[p] == self.upper[p] else -1.0 if to_upper else 1.0
        if len(self.free):
            self.free = self.free[self.free != q]
        self.pivots_left -= 1
