"""Lower and upper bounds as integer arrays, for use with many vectors."""

from __future__ import annotations

from typing import TypeAlias

import numpy as np

from cgref.exact import Rational, Vector, integers

Bounds: TypeAlias = "tuple[Rational | None, ...]"


class Box:
    """The points z with lower <= z <= upper, where an absent bound is None."""

    def __init__(self, lower: Bounds, upper: Bounds) -> None:
        ends = Vector.of(0 if end is None else end for end in (*lower, *upper))
        self._ends, self._denominator = ends.numerators.reshape(2, len(lower)), ends.denominator
        self._absent = np.array([end is None for end in (*lower, *upper)], dtype=bool).reshape(2, len(lower))

    def least(self, weights: Vector) -> Rational | None:
        """Return the least value of weights . z, or None if there is no least value."""
        rising, falling = weights.numerators > 0, weights.numerators < 0
        if (rising & self._absent[0]).any() or (falling & self._absent[1]).any():
            return None
        return weights.dot(Vector(np.where(rising, self._ends[0], self._ends[1]), self._denominator))

    def holds(self, point: Vector) -> bool:
        """Return whether a point is within the bounds."""
        z, ends = point.numerators, self._ends
        if point.denominator != self._denominator:
            z = integers.multiply(z, self._denominator)
            ends = integers.multiply(ends, point.denominator)
        return bool(((z >= ends[0]) | self._absent[0]).all() and ((z <= ends[1]) | self._absent[1]).all())
