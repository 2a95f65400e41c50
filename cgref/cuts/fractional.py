"""Gomory's fractional cut, as multipliers on the rows: Klamroth, Tind and Zust (2003), Section 5.1.

A row of the tableau writes a quantity that must be an integer as sum_k t_k v_k, where each nonbasic v_k is a
variable or a row's activity and rests at a bound. Every v_k, and that bound, is a multiple of some unit. So t_k
may change by multiples of 1 / unit and the sum stays an integer. Reduce each t_k in this way until it has
the sign that its bound allows. Then the sum is least at the present vertex, where it is fractional: round it.
"""

from __future__ import annotations

from math import gcd

from cgref.exact import Rational, Vector, rational
from cgref.exact.integers import content
from cgref.simplex import Tableau


def source_row(tableau: Tableau, variable: int | None) -> tuple[Vector, Rational]:
    """Return t and the present value of a quantity that is an integer at every integer point.

    It is direction * x_variable or, for None, the minimised objective in units of its step.
    """
    point, problem = tableau.point, tableau.problem
    d = point.dictionary.determinant
    if variable is None:
        row, factor = point.dictionary.table[-1].tolist(), 1 / (problem.objective_step or rational(1))
    else:
        row, factor = point.dictionary.row(variable), directions(tableau)[variable]
    value = rational(sum(t * v for t, v in zip(row, point.resting)), d * point.box.scale)
    return Vector(row, d) * factor, value * factor


def directions(tableau: Tableau) -> list[int]:
    """Return the way in which the lexicographic order counts each variable: away from a bound that it has."""
    problem = tableau.problem
    return [-1 if low is None and high is not None else 1 for low, high in zip(problem.lower, problem.upper)]


def gives_cut(tableau: Tableau, variable: int | None) -> bool:
    """Return whether a row is fractional, and has no fractional entry at a variable that rests at no bound."""
    (row, value), (lower, upper, _) = source_row(tableau, variable), tableau.point.box
    unsure = (tableau.point.dictionary.nonbasic[k] for k in row.fractional())
    return value.q != 1 and all(lower[v] is not None or upper[v] is not None for v in unsure)


def fractional_multipliers(tableau: Tableau, variable: int | None) -> tuple[Vector, dict[int, Rational]]:
    """Return the cut's weights on the LP's rows and on bounds, in the form of the problem's sense."""
    point, problem = tableau.point, tableau.problem
    (m, n), (lower, upper, _) = problem.shape, point.box
    rows, bounds = {}, {}
    for k, t in source_row(tableau, variable)[0].nonzeros().items():
        v = point.dictionary.nonbasic[k]
        side = problem.sign if lower[v] == upper[v] else -1 if v in point.at_upper else 1
        period = (
            1 if v < n else 1 / _unit(problem.matrix.row(v - n), rational(point.resting[k], point.box.scale))
        )
        weight = problem.sign * side * (side * t % period)
        if v >= n:
            rows[v - n] = weight
        elif point.resting[k] or lower[v] != 0:  # At a lower bound of zero, rounding does the same.
            bounds[v] = weight
    return Vector.sparse(m, rows), bounds


def _unit(row: Vector, side: Rational) -> Rational:
    """Return the largest number of which the side and every coefficient are multiples."""
    return rational(gcd(content(row.numerators) * side.q, side.p * row.denominator), row.denominator * side.q)
