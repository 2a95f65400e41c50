"""An LP as one row is loosened, exactly: its value is convex and piecewise linear in the amount t.

Each optimal dual gives a line below the value that touches it. Where the lines from two values of t cross,
one more solve either confirms a kink or gives a new line. So no basis needs to be followed, and degeneracy
does no harm. Everything here minimises sign * objective.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, TypeAlias

from cgref.exact import InputError, Number, Rational, Vector, rational
from cgref.model import Problem
from cgref.multiobjective.intervals import Interval
from cgref.simplex import EngineChoice, LPSolution, make_engine

Part: TypeAlias = tuple[Interval, Vector, bool]
"""An interval of t, multipliers that hold throughout it, and whether they are a Farkas ray."""


@dataclass(frozen=True)
class _Line:
    slope: Rational
    intercept: Rational
    multipliers: Vector

    def __call__(self, t: Rational) -> Rational:
        return rational(self.slope * t + self.intercept)


class _Family:
    """The LPs in which the row reads  activity <= t."""

    def __init__(self, problem: Problem, row: int, at: Number, engine: EngineChoice) -> None:
        self.problem, self.row, self.engine = problem, row, engine
        self.turn = 1 if problem.row_lower[row] is None else -1
        side: Any = problem.row_upper[row] if self.turn > 0 else problem.row_lower[row]
        self.shift = self.turn * side - rational(at)
        self.lp = make_engine(problem, engine)

    def activity(self, x: Vector) -> Rational:
        return rational(self.turn * self.problem.matrix.row(self.row).dot(x) - self.shift)

    def solve(self, t: Rational | None) -> LPSolution:
        side = None if t is None else self.turn * (t + self.shift)
        self.lp.set_row_bounds(self.row, *((None, side) if self.turn > 0 else (side, None)))
        return self.lp.solve()

    def line(self, t: Rational) -> _Line:
        solution = self.solve(t)
        if solution.multipliers is None or solution.objective is None:
            raise InputError("the LP is unbounded, so it has no duals")
        slope = self.turn * solution.multipliers[self.row]
        return _Line(slope, self.problem.sign * solution.objective - slope * t, solution.multipliers)

    def tightest(self) -> LPSolution:
        """Solve the LP that minimises the activity."""
        free = self.problem.with_row_bounds(self.row, None, None)
        return make_engine(free.with_objective(free.matrix.row(self.row) * self.turn), self.engine).solve()


def parametric_lp(
    problem: Problem, row: int, span: Interval, engine: EngineChoice, at: Number = 0
) -> list[Part]:
    """Return the parts of a range of t in ascending order. The row has one side, which now stands for t = `at`."""
    family, parts = _Family(problem, row, at, engine), []
    least = family.tightest()
    if least.multipliers is not None and least.x is None:
        return [(span, least.multipliers, True)]
    if least.multipliers is not None and least.x is not None:
        threshold = family.activity(least.x)
        ray = least.multipliers - Vector.sparse(problem.shape[0], {row: family.turn})
        parts.append((span & Interval(None, threshold, upper_closed=False), ray, True))
        span &= Interval(threshold, None)
    if span:
        parts += _feasible_parts(family, span)
    return [part for part in parts if part[0]]


def _feasible_parts(family: _Family, span: Interval) -> list[Part]:
    upper = span.upper
    if upper is None and (free := family.solve(None)).status == "optimal" and free.x is not None:
        upper = family.activity(free.x)  # From here on the row is slack.
        upper = 1 + (upper if span.lower is None else max(upper, span.lower))
    if span.lower is None or upper is None:
        raise InputError("the LP's value changes without end as ε does: give a finite range")
    t, left, waiting = span.lower, family.line(span.lower), [family.line(upper)]
    parts: list[Part] = []
    while waiting:
        right = waiting[-1]
        if left.slope == right.slope:
            waiting.pop()
            continue
        kink = (right.intercept - left.intercept) / (left.slope - right.slope)
        middle = family.line(kink)
        if middle(kink) > left(kink):
            waiting.append(middle)
        else:
            parts.append((span & Interval(t, kink, upper_closed=False), left.multipliers, False))
            t, left = kink, waiting.pop()
    return [*parts, (span & Interval(t, None), left.multipliers, False)]
