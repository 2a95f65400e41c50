"""Whether a solution is efficient, weakly efficient or dominated (Klamroth, Tind and Zust 2003, Section 2).

With every objective minimised, and z the point to test:

    efficient           no solution has y <= z with y != z:   the least sum of y over y <= z is that of z
    weakly efficient    no solution has y < z in every entry: the largest t <= 1 with y + t <= z is 0
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from cgref.exact import InputError, Number, Vector, ceil
from cgref.model import Certificate, Column, Problem, Result, Run
from cgref.model.display import Displayable
from cgref.model.objectives import MultiProblem, Point
from cgref.multiobjective.result import Found
from cgref.multiobjective.scalarize import checked_point, limit_row, several
from cgref.multiobjective.solving import solve_scalar


@dataclass(frozen=True, repr=False)
class Efficiency(Displayable):
    """The verdict on a point, with its evidence.

    Attributes
    ----------
    status
        "efficient"; "weakly efficient" if some solution dominates it but none is better in every
        objective; "dominated" if one is; "unattainable" if no solution is as good; or "limit".
    better, better_solution
        The point of a solution that dominates it, and that solution's nonzero values by name.
    test
        The solve that decided. Its `certificate` proves the first two verdicts and "unattainable".
    """

    names: tuple[str, ...]
    point: Point
    status: Literal["efficient", "weakly efficient", "dominated", "unattainable", "limit"]
    test: Result
    better: Point | None = None
    better_solution: dict[str, Any] | None = None

    @property
    def certificate(self) -> Certificate:
        """The certificate of the solve that decided."""
        return self.test.certificate

    def __repr__(self) -> str:
        better = "" if self.better is None else f", {self.better} is better"
        return f"<Efficiency of {self.point}: {self.status}{better}>"


def efficiency(
    problem: MultiProblem,
    x: Iterable[Number] | None = None,
    *,
    point: Iterable[Number] | None = None,
    run: Run | None = None,
    **options: Any,
) -> Efficiency:
    """Test a feasible solution `x`, or else the `point` of objective values. The options are the solver's.

    `x` is a list, or a mapping by name that may omit zeros, as the solutions of a front do.

    >>> problem = MultiProblem.build([[1, 0], [0, 1]], upper=1, integer=True, maximize=True)
    >>> [efficiency(problem, x).status for x in ([1, 1], [0, 1], [0, 0])]
    ['efficient', 'weakly efficient', 'dominated']
    """
    z, run = _tested(problem, x, point), run or Run()
    rows = [limit_row(problem, k, value, False) for k, value in enumerate(z)]
    total = Vector.of(problem.signs).dot(z)
    test = solve_scalar(problem.scalarized(problem.signs, rows), run=run, **options)
    if test.status == "infeasible":
        return Efficiency(problem.names, z, "unattainable", test)
    if test.status == "optimal" and test.objective == total:
        return Efficiency(problem.names, z, "efficient", test)
    better = _solution(problem, test)
    if better is None or better.point == z:
        return Efficiency(problem.names, z, "limit", test)
    strict = solve_scalar(_strictly_better(problem, z), run=run, **options)
    rival = _solution(problem, strict)
    status: Any = "limit" if strict.status == "limit" else "weakly efficient"
    if rival is not None and all(s * y < s * v for s, y, v in zip(problem.signs, rival.point, z)):
        status, better = "dominated", rival
    values = {name: value for name, value in zip(better.names(problem), better.x) if value}
    return Efficiency(problem.names, z, status, strict, better.point, values)


def _strictly_better(problem: MultiProblem, z: Point) -> Problem:
    """Return a problem whose optimum, if it has one, is better than z in every objective if any solution is."""
    rows, margins = [], {}
    for k, (f, value) in enumerate(zip(problem.objectives, z)):
        if (step := problem.step(k)) is None:
            margins[k] = -1
        else:  # A discrete objective needs no t: it must reach its next value.
            value = f.constant + f.sign * step * (ceil(f.sign * (value - f.constant) / step) - 1)
        rows.append(limit_row(problem, k, value, False))
    scalar = problem.scalarized([0] * len(z), rows)
    return scalar.with_columns([Column(-1, margins, 0, 1)]) if margins else scalar


def _tested(problem: MultiProblem, x: Iterable[Number] | None, point: Iterable[Number] | None) -> Point:
    several(problem)
    if x is not None and point is None:
        z = problem.point(x := _by_position(problem.problem, x))
        if fault := problem.problem.violation(x):
            raise InputError(f"x is not feasible: {fault}")
        return z
    if x is not None or point is None:
        raise InputError("give either a solution x or a point of objective values")
    return checked_point(problem, point)


def _by_position(problem: Problem, x: Iterable[Number]) -> Vector:
    if not isinstance(x, Mapping):
        return Vector.of(x)
    if unknown := x.keys() - set(problem.variable_names):
        raise InputError(f"there is no variable {min(map(repr, unknown))}")
    return Vector.of([x.get(name, 0) for name in problem.variable_names])


def _solution(problem: MultiProblem, result: Result) -> Found | None:
    """Return the solution of a test, moved by a whole multiple of the ray if there is one."""
    if result.x is None:
        return None
    ray = None if result.ray is None else Vector(result.ray.numerators).padded(len(result.x))
    return Found.of(problem, result, result.x if ray is None else result.x + ray)
