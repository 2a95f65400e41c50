"""Branching rules. A rule takes a problem and a point of its relaxation, and names a variable."""

from __future__ import annotations

from collections.abc import Callable
from numbers import Integral
from typing import TypeAlias

from cgref.branching.tree import Branch
from cgref.exact import Vector, floor, to_text
from cgref.model import Problem
from cgref.model.proof import Split
from cgref.simplex import IllegalMove

BranchRule: TypeAlias = Callable[[Problem, Vector], int | str]
"""Returns the position or the name of an integer variable whose value is fractional."""


def fractional_variables(problem: Problem, x: Vector) -> list[int]:
    """Return the integer variables whose values are not integers: the legal choices of a rule."""
    return [j for j in x.fractional() if problem.integer[j]]


def first_fractional(problem: Problem, x: Vector) -> int:
    """Branch on the first fractional variable."""
    return fractional_variables(problem, x)[0]


def most_fractional(problem: Problem, x: Vector) -> int:
    """Branch on the variable that is furthest from an integer, and on the first of several."""
    return min(fractional_variables(problem, x), key=lambda j: abs(2 * (x[j] - floor(x[j])) - 1))


def prefer(*variables: int | str) -> BranchRule:
    """Return the rule that takes the first of these variables that is fractional, or else the most fractional.

    >>> prefer("x2")(Problem.build([1, 1], integer=True), Vector.of(["1/2", "1/3"]))
    1
    """

    def rule(problem: Problem, x: Vector) -> int:
        legal = fractional_variables(problem, x)
        wanted = (_position(problem, variable) for variable in variables)
        return next((j for j in wanted if j in legal), most_fractional(problem, x))

    return rule


def branch_on(problem: Problem, x: Vector, variable: int | str) -> Branch:
    """Return the branch x_j <= floor(value) or x_j >= floor(value) + 1, or say why it is illegal."""
    j = _position(problem, variable)
    name, legal = problem.variable_names[j], fractional_variables(problem, x)
    if j in legal:
        return Branch(Split(j, floor(x[j])), name, x[j])
    if problem.integer[j]:
        reason = f"its value {to_text(x[j])} is an integer, so one branch would keep this point"
    else:
        reason = "it is continuous, so the two branches would lose feasible points"
    choices = ", ".join(problem.variable_names[k] for k in legal[:10])
    raise IllegalMove(f"cannot branch on {name}: {reason}" + (f"; choose among {choices}" if legal else ""))


def _position(problem: Problem, variable: object) -> int:
    n = problem.shape[1]
    if isinstance(variable, str) and variable in problem.variable_names:
        return problem.variable_names.index(variable)
    if isinstance(variable, Integral) and not isinstance(variable, bool) and 0 <= int(variable) < n:
        return int(variable)
    raise IllegalMove(f"there is no variable {variable!r}: give a name, or a position from 0 to {n - 1}")
