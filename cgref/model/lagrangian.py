"""The Lagrangian bound, on which every proof in cgref rests."""

from __future__ import annotations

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


def rounded_bound(problem: Problem, bound: Rational) -> Rational:
    """Round a lower bound on sign * objective up to the next value that an integer point can have."""
    step, constant = problem.objective_step, problem.sign * problem.constant
    return bound if step is None else ceil((bound - constant) / step) * step + constant
