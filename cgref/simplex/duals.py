"""Choosing among several optimal duals, or several Farkas rays, as a paper may do."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import TypeAlias

from cgref.exact import InputError, Number, Vector
from cgref.model import Problem
from cgref.model.lagrangian import lagrangian_bound
from cgref.simplex.engine import LPSolution

DualRule: TypeAlias = Callable[[Problem, LPSolution], Iterable[Number] | None]
"""Given an LP and its answer, returns `duals` or `farkas` as a `Result` has them, or None to keep the engine's."""


def prefer_duals(*choices: Iterable[Number]) -> DualRule:
    """Return the rule that takes the first choice which proves an LP's answer, if one does.

    >>> from cgref.model import Row
    >>> from cgref.simplex import Tableau
    >>> twice = Problem.build([1], [Row([1], lower=1), Row([1], lower=1)])
    >>> Tableau(twice, duals=prefer_duals([1, 1], ["1/2", "1/2"])).solve().multipliers
    (1/2, 1/2)
    """
    vectors = [Vector.of(choice) for choice in choices]

    def preferred(problem: Problem, solution: LPSolution) -> Vector | None:
        return next((y for y in vectors if _fault(problem, solution, y) is None), None)

    return preferred


def chosen_duals(problem: Problem, solution: LPSolution, rule: DualRule) -> LPSolution | None:
    """Return the answer with the rule's choice, once it is verified; or None if the rule makes no choice."""
    choice = None if solution.status == "unbounded" else rule(problem, solution)
    if choice is None:
        return None
    y = Vector.of(choice)
    if fault := _fault(problem, solution, y):
        raise InputError(f"the chosen multipliers {y} {fault}")
    if solution.status == "infeasible":
        return replace(solution, multipliers=y)
    reduced = problem.cost - problem.matrix.transposed_times(y)
    return replace(solution, multipliers=y * problem.sign, reduced_costs=reduced * problem.sign)


def _fault(problem: Problem, solution: LPSolution, y: Vector) -> str | None:
    """Return why y does not prove the answer, or None if it does."""
    if len(y) != problem.shape[0]:
        return f"do not fit an LP with {problem.shape[0]} rows"
    if solution.objective is None:
        excess = lagrangian_bound(problem, y, ray=True)
        return None if excess is not None and excess > 0 else "are not a Farkas ray"
    bound = lagrangian_bound(problem, y * problem.sign)
    if bound is None:
        return "are not feasible for the dual"
    value = bound * problem.sign
    return (
        None
        if value == solution.objective
        else f"have the value {value}, not the optimal {solution.objective}"
    )
