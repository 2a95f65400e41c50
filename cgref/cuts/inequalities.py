"""The inequality that a Chvátal-Gomory function gives for a problem: Ehrgott and Tind (2007), Section 3.

    sum_j F(a_j) x_j >= F(b)      when minimising, with ceilings
    sum_j F(a_j) x_j <= F(b)      when maximising, with floors

The paper has rows >= and x >= 0. In general b is not one vector: each weight takes the side of its row, or the
bound of its variable, that makes the inequality true. For the paper's form that is b itself.
"""

from __future__ import annotations

from dataclasses import replace
from math import lcm
from typing import Any

import numpy as np

from cgref.cuts.function import CGFunction, Coordinate, Rounded
from cgref.exact import InputError, Rational, Vector, ceil, floor, rational
from cgref.model import Problem


def with_integer_bounds(problem: Problem) -> Problem:
    """Return the problem with the bounds of its integer variables rounded inwards."""
    lower, upper = (
        tuple(b if b is None or not mark else rational(inwards(b)) for b, mark in zip(side, problem.integer))
        for side, inwards in ((problem.lower, ceil), (problem.upper, floor))
    )
    return replace(problem, lower=lower, upper=upper)


class Inequalities:
    """Evaluates functions on all columns and on the right side of one problem, each rounding only once."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.up = with_integer_bounds(problem), not problem.maximize
        self._lower = {False: problem.row_lower, True: self.problem.lower}
        self._upper = {False: problem.row_upper, True: self.problem.upper}
        sides = (
            b.q for side in (*self._lower.values(), *self._upper.values()) for b in side if b is not None
        )
        self._q = lcm(*problem.matrix.denominators.tolist(), *sides)
        self._on_columns: dict[Rounded, Any] = {}
        self._on_side: dict[Rounded, int] = {}
        self._valid: set[Rounded] = set()

    def own_form(self, function: CGFunction) -> CGFunction:
        """Return a function in the form that suits the problem's sense, which gives the same inequality."""
        if function.size != self.problem.shape[0]:
            raise InputError(
                f"the function is of {function.size} rows, but there are {self.problem.shape[0]}"
            )
        return -function if function.up == (not self.up) else function

    def coefficients(self, function: CGFunction) -> Vector:
        """Return F(a_j) for every variable j."""
        total = np.zeros(self.problem.shape[1], dtype=object)
        total += function.numerator(self._entries, self._q, self._on_columns)
        return Vector(total, self._q * function.denominator).reduced()

    def _entries(self, coordinate: Coordinate, _: int) -> Any:
        n, k = self.problem.shape[1], coordinate.index
        if coordinate.of_bound and not 0 <= k < n:
            raise InputError(
                f"the function uses the bounds of variable {k}, but there are {n}, counted from 0"
            )
        entries = Vector.sparse(n, {k: 1}) if coordinate.of_bound else self.problem.matrix.row(k)
        return entries.over(self._q).astype(object)

    def side(self, function: CGFunction) -> Rational:
        """Return F(b)."""
        return rational(
            function.numerator(self._side, self._q, self._on_side), self._q * function.denominator
        )

    def _side(self, coordinate: Coordinate, weight: int) -> int:
        lower = (weight > 0) == self.up
        side = (self._lower if lower else self._upper)[coordinate.of_bound][coordinate.index]
        if side is None:
            names = self.problem.variable_names if coordinate.of_bound else self.problem.row_names
            raise InputError(
                f"the weight on {names[coordinate.index]} has the wrong sign: it needs "
                f"{'a lower' if lower else 'an upper'} bound, and there is none"
            )
        return int(side.p * (self._q // side.q))

    def verify(self, function: CGFunction) -> None:
        """Raise `InputError` unless every integer point satisfies the function's inequality."""
        for rounding in function.roundings(self._valid):
            for j in self.coefficients(rounding.argument).fractional():
                if (low := self.problem.lower[j]) is None or low < 0:
                    name = self.problem.variable_names[j]
                    raise InputError(
                        f"the cut is not valid: it rounds the coefficient of {name}, which may be < 0"
                    )
            self._valid.add(rounding)
        self.side(function)

    def rounding(self, function: CGFunction) -> CGFunction:
        """Return a function rounded, once bounds have made its coefficient whole wherever x_j may be < 0."""
        alpha, sign, weights = self.coefficients(function), self.problem.sign, {}
        for j in alpha.fractional():
            low, high = self.problem.lower[j], self.problem.upper[j]
            if low is not None and low < 0:
                weights[j] = sign * (-sign * alpha[j] % 1)
            elif low is None and high is not None:
                weights[j] = -sign * (sign * alpha[j] % 1)
        return (function + CGFunction.linear([0] * function.size, weights)).rounded(self.up)
