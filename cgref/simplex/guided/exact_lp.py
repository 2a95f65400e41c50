"""The LP in integers, in a form that is cheap to change: minimise cost . x over the variables' bounds.

The activities of the rows count as variables n, n + 1, ..., so one pair of arrays holds all bounds.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from math import inf, lcm
from typing import TypeAlias

import numpy as np

from cgref.exact import Matrix, Number, Rational, Vector, integers, rational, to_pair
from cgref.exact.integers import INT64_LIMIT, FloatArray, IntArray, magnitude
from cgref.exact.numbers import optional_rational
from cgref.simplex.guided.float_lp import Mask

Pair: TypeAlias = tuple[int, int]


def bound_pair(value: Number | None, infinity: float) -> Pair | None:
    """Return a bound as a fraction, or None if it is absent."""
    if type(value) is int:
        return value, 1
    if value is None or (value := optional_rational(value, infinity)) is None:
        return None
    return value.p, value.q


def spliced(old: IntArray, at: int, new: IntArray) -> IntArray:
    """Return an array with more entries in the middle."""
    return np.concatenate([old[:at], new, old[at:]])


class Box:
    """Bounds as integers over one denominator. Line 0 has the lower and line 1 the upper ones."""

    def __init__(self, ends: IntArray, present: Mask, denominator: int) -> None:
        self.ends, self.present, self.denominator = ends, present, denominator

    @classmethod
    def of(cls, lower: Sequence[Rational | None], upper: Sequence[Rational | None]) -> Box:
        """Return the box with these bounds."""
        both = (*lower, *upper)
        common = lcm(*{end.q for end in both if end is not None})
        ends = integers.integer_array([0 if end is None else end.p * (common // end.q) for end in both])
        present = np.array([end is not None for end in both], dtype=bool)
        return cls(ends.reshape(2, len(lower)), present.reshape(2, len(lower)), common)

    def copy(self) -> Box:
        """Return a box that changes of this one leave alone."""
        return Box(self.ends.copy(), self.present.copy(), self.denominator)

    def put(self, line: int, j: int, end: Pair | None) -> None:
        """Replace one bound."""
        p, q = end or (0, 1)
        if self.denominator % q:
            self._rescale(lcm(self.denominator, q))
        p *= self.denominator // q
        self.ends = integers.widened(self.ends, abs(p))
        self.ends[line, j], self.present[line, j] = p, end is not None

    def put_integers(self, positions: IntArray, values: IntArray) -> None:
        """Replace the bounds of many variables by two lines of integers."""
        ends = values if self.denominator == 1 else integers.multiply(values, self.denominator)
        if ends.dtype == object:
            self.ends = self.ends.astype(object)
        self.ends[:, positions], self.present[:, positions] = ends, True

    def insert(self, at: int, other: Box) -> None:
        """Take in the bounds of new variables."""
        common = lcm(self.denominator, other.denominator)
        self._rescale(common)
        other._rescale(common)
        self.ends = np.concatenate([self.ends[:, :at], other.ends, self.ends[:, at:]], axis=1)
        self.present = np.concatenate([self.present[:, :at], other.present, self.present[:, at:]], axis=1)

    def floats(self) -> tuple[FloatArray, FloatArray]:
        """Return the lower and the upper bounds as floats."""
        lower, upper = (integers.quotients(ends, self.denominator) for ends in self.ends)
        return np.where(self.present[0], lower, -inf), np.where(self.present[1], upper, inf)

    def rationals(self, line: int) -> tuple[Rational | None, ...]:
        """Return the lower or the upper bounds as a problem holds them."""
        ends = self.ends[line].tolist()
        numbers = {p: rational(p, self.denominator) for p in set(ends)}
        return tuple(numbers[p] if there else None for p, there in zip(ends, self.present[line].tolist()))

    def crosses(self) -> bool:
        """Return whether a lower bound is above its upper bound."""
        return bool(((self.ends[0] > self.ends[1]) & self.present[0] & self.present[1]).any())

    def least(self, weights: IntArray) -> int | None:
        """Return the numerator of the least value of weights . z in the box, or None if there is none."""
        used = weights.nonzero()[0]
        weights = weights[used]
        lines = (weights < 0).astype(np.intp)
        if np.count_nonzero(self.present[lines, used]) < len(used):
            return None
        ends = self.ends[lines, used]
        used = ends.nonzero()[0]
        return sum(map(int.__mul__, weights[used].tolist(), ends[used].tolist()))

    def _rescale(self, denominator: int) -> None:
        if denominator != self.denominator:
            self.ends = integers.multiply(self.ends, denominator // self.denominator)
            self.denominator = denominator


class Objective:
    """The matrix and the costs to minimise, with what it takes to price them fast."""

    def __init__(self, matrix: Matrix, cost: Vector, constant: Number) -> None:
        self.matrix, self.cost, self.constant = matrix, cost, to_pair(constant)

    @cached_property
    def _limits(self) -> tuple[int, int, bool]:
        """Bounds on the sum of sizes in a column and on a cost, and whether every row is integral."""
        matrix = self.matrix
        column = magnitude(matrix.numerators) * magnitude(np.diff(matrix.starts))
        return max(column, 1), max(magnitude(self.cost.numerators), 1), magnitude(matrix.denominators) <= 1

    def reduced_costs(self, y: Vector, ray: bool = False) -> Vector:
        """Return cost - y A and then y itself, which is the reduced cost of the rows' activities."""
        if (quick := self._reduced_in_words(y, ray)) is not None:
            return quick
        priced = self.matrix.transposed_times(y)
        return (-priced if ray else self.cost - priced).joined(y)

    def _reduced_in_words(self, y: Vector, ray: bool) -> Vector | None:
        """The same in `int64`, if y is a multiple of the rows' denominators and nothing can overflow."""
        matrix, (column, cost, integral) = self.matrix, self._limits
        factor, rest = (0, 0) if ray else divmod(y.denominator, self.cost.denominator)
        weights = y.numerators
        if rest or len(y) != matrix.shape[0] or object in (weights.dtype, matrix.denominators.dtype):
            return None
        if not integral:
            weights, remainders = np.divmod(weights, matrix.denominators)
            if np.count_nonzero(remainders):
                return None
        if max(magnitude(weights), 1) * column + cost * max(factor, 1) > INT64_LIMIT:
            return None
        # The running sum may wrap around, but its differences are right.
        sums = np.zeros(len(matrix.rows) + 1, dtype=np.int64)
        (matrix.numerators * weights[matrix.rows]).cumsum(out=sums[1:])
        sums = sums[matrix.starts]
        reduced = self.cost.numerators * factor - sums[1:] + sums[:-1]
        return Vector(np.concatenate([reduced, y.numerators]), y.denominator)

    def bound(self, box: Box, reduced: Vector, ray: bool = False) -> Pair | None:
        """Return the Lagrangian bound that belongs to these reduced costs; None is -infinity."""
        least = box.least(reduced.numerators)
        if least is None:
            return None
        (p, q), below = (0, 1) if ray else self.constant, reduced.denominator * box.denominator
        return least * q + p * below, below * q
