"""The choice of solver for one scalarisation."""

from __future__ import annotations

from inspect import signature
from typing import Any

from cgref.branching import branch_and_bound, solve_mip
from cgref.colgen import branch_and_price, generate_columns, price_against_cuts, price_at_leaves
from cgref.cuts import cutting_planes
from cgref.exact import InputError
from cgref.model import Problem, Result
from cgref.simplex import solve_lp

METHODS = ("auto", "branch", "cuts")


def is_linear(problem: Problem) -> bool:
    """Return whether nothing in the problem must be an integer."""
    return not any(problem.integer) and not any(columns.integer for columns in problem.column_sets)


def solver_for(problem: Problem, method: str | None) -> Any:
    """Return the solver that a method means for this kind of problem."""
    if (method := method or "auto") not in METHODS:
        raise InputError(f"there is no method {method!r} for several objectives: choose {', '.join(METHODS)}")
    if is_linear(problem):
        return generate_columns if problem.column_sets else solve_lp
    written_out = solve_mip, branch_and_bound, cutting_planes
    generated = branch_and_price, price_at_leaves, price_against_cuts
    return (generated if problem.column_sets else written_out)[METHODS.index(method)]


def solve_scalar(problem: Problem, *, method: str | None = "auto", **options: Any) -> Result:
    """Solve a problem with one objective. The options are those of the method's solver."""
    if "columns" in options and not problem.column_sets:
        raise InputError("starting columns need a problem with column sets: see with_listed_columns")
    solver = solver_for(problem, method)
    try:
        signature(solver).bind(problem, **options)
    except TypeError as error:
        hint = "a limit or a trace goes in run=cgref.Run(...)"
        raise InputError(f"the method {method or 'auto'!r} {error}; {hint}") from None
    result: Result = solver(problem, **options)
    return result
