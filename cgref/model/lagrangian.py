"""The Lagrangian bound, on which every proof in cgref rests."""

from __future__ import annotations

import numpy as np

from cgref.exact import Rational, Vector, ceil, rational
from cgref.model.problem import Bounds, Problem


def lagrangian_bound(problem: Problem, multipliers: Vector, ray: bool = False) -> Rational | None:
    """Return a lower bound on sign * objective that holds for any row multipliers y; None is -infinity.

    With r = sign * cost - y A, it is the least value of y . s + r . x + sign * constant over the
    bounds on x and on the row activities s. For a `ray` the objective counts as zero, so a positive
    value proves that the problem is infeasible. Column sets are left out: they need pricing.

    >>> from cgref.model import Row
    >>> lagrangian_bound(Problem.build([1, 1], [Row([2, 3], lower=7)]), Vector.of(["1/4"]))
    7/4
    """
    reduced = -problem.matrix.transposed_times(multipliers)
    if not ray:
        reduced += problem.cost * problem.sign
    rows = least_value(multipliers, problem.row_lower, problem.row_upper)
    variables = least_value(reduced, problem.lower, problem.upper)
    if rows is None or variables is None:
        return None
    return rational(rows + variables + (0 if ray else problem.sign * problem.constant))


def least_value(weights: Vector, lower: Bounds, upper: Bounds) -> Rational | None:
    """Return the least value of weights . z over a box, or None if there is no least value."""
    support = weights.support()
    signs = weights.numerators[support].tolist()
    corner = [lower[k] if sign > 0 else upper[k] for k, sign in zip(support, signs)]
    return None if any(end is None for end in corner) else weights[support].dot(corner)


class Box:
    """Bounds as integer arrays, for taking `least_value` of many vectors."""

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


def rounded_bound(problem: Problem, bound: Rational) -> Rational:
    """Round a lower bound on sign * objective up to the next value that an integer point can have."""
    step, constant = problem.objective_step, problem.sign * problem.constant
    return bound if step is None else ceil((bound - constant) / step) * step + constant
