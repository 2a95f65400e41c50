"""The dual of an LP, written out as an LP: Ehrgott and Tind (2007), Section 2, Case 1."""

from __future__ import annotations

from dataclasses import replace

from cgref.exact import Rational
from cgref.exact.matrix import Line
from cgref.model import Column, Problem, Row
from cgref.simplex.solve import linear


def dual_problem(problem: Problem) -> Problem:
    """Return the dual of an LP, or of an LP relaxation. It has the same optimum, and a row for each variable.

    Its variables are y1, y2, ... for the rows, with the signs of `Result.duals`. Then come y1_upper, ... for
    the upper sides of ranged rows, and w1, v1, ... for lower and upper bounds. A bound of zero needs no
    variable: it makes the dual's row an inequality.

    >>> from cgref.simplex import solve_lp
    >>> primal = Problem.build([3, 2], [Row([1, 1], upper=4), Row([2, 1], upper=6)], maximize=True)
    >>> solve_lp(dual_problem(primal)).x, solve_lp(primal).duals
    ((1, 1), (1, 1))
    """
    problem = linear(problem)
    on_lower, on_upper = ("<=", ">=") if problem.maximize else (">=", "<=")
    for_rows, for_ranges, for_bounds = [], [], []
    for i, (low, high) in enumerate(zip(problem.row_lower, problem.row_upper)):
        entries, sign = problem.matrix.row(i).nonzeros(), on_upper if low is None else on_lower
        if low == high:
            sign = "=" if low is None else "free"
        elif low is not None and high is not None:
            for_ranges.append(_variable(f"y{i + 1}_upper", on_upper, high, entries))
        for_rows.append(_variable(f"y{i + 1}", sign, high if low is None else low, entries))
    for j, (low, high) in enumerate(zip(problem.lower, problem.upper)):
        if low:
            for_bounds.append(_variable(f"w{j + 1}", on_lower, low, {j: 1}))
        if high:
            for_bounds.append(_variable(f"v{j + 1}", on_upper, high, {j: 1}))
    rows = [_row(problem, j) for j in range(problem.shape[1])]
    empty = Problem.build([], rows, maximize=not problem.maximize, constant=problem.constant)
    dual = empty.with_columns([*for_rows, *for_ranges, *for_bounds])
    return replace(dual, name=problem.name and f"dual of {problem.name}")


def _variable(name: str, sign: str, side: Rational | None, entries: Line) -> Column:
    """Return the multiplier of a side or bound, which is >= 0, <= 0, = 0 or free."""
    lower, upper = (0 if sign in (way, "=") else None for way in (">=", "<="))
    return Column(side or 0, entries, lower, upper, name=name)


def _row(problem: Problem, j: int) -> Row:
    """Return the sides of y . a_j + w_j + v_j: the cost, less the multiplier of a bound of zero."""
    sides: list[Rational | None] = [
        None if b[j] == 0 else problem.cost[j] for b in (problem.lower, problem.upper)
    ]
    lower, upper = reversed(sides) if problem.maximize else sides
    return Row({}, lower, upper, problem.variable_names[j])
