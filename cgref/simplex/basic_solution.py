"""A basic solution, and the steps that the simplex method may take from it.

Each nonbasic variable rests at one of its bounds, or at zero if it has none, and the dictionary gives
the rest. A step is two choices, and the primal and the dual method mirror each other:

                 first, among `candidates`                 second, among `blocking(first)`
    primal       a variable whose move pays enters         one that reaches its bound soonest leaves
    dual         a variable beyond its bound leaves        one whose reduced cost reaches zero soonest enters

Phase one is the primal method on the sum of the violations, so it needs no big M, and starts from any basis.
All numbers here are integers: bounds are over `box.scale`, and values over that times the determinant.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from copy import copy
from math import lcm
from typing import NamedTuple, TypeAlias

import numpy as np

from cgref.exact import Rational, Vector
from cgref.model.steps.simplex import Phase
from cgref.simplex.dictionary import Dictionary

Ratios: TypeAlias = Mapping[int, tuple[int, int]]
"""For each variable a fraction (p, q) with q > 0."""


class Box(NamedTuple):
    """The bounds of all variables as integers over one scale. None is an absent bound."""

    lower: list[int | None]
    upper: list[int | None]
    scale: int

    @classmethod
    def of(cls, lower: Sequence[Rational | None], upper: Sequence[Rational | None]) -> Box:
        """Bring rational bounds over their common denominator."""
        scale = lcm(*{bound.q for bound in (*lower, *upper) if bound is not None})
        low, high = ([None if b is None else b.p * (scale // b.q) for b in side] for side in (lower, upper))
        return cls(low, high, scale)

    def crossed(self) -> bool:
        """Return whether some lower bound is above its upper bound."""
        return any(a is not None and b is not None and a > b for a, b in zip(self.lower, self.upper))


class BasicSolution:
    """A dictionary with a place for each nonbasic variable. It is never changed.

    Attributes
    ----------
    at_upper
        The nonbasic variables that rest at their upper bound.
    resting, values
        The values of the nonbasic variables; and of the basic ones, followed by z.
    violations
        For each basic variable beyond a bound, its value minus that bound.
    phase, costs
        The kind of step to take, and the reduced costs of what that phase minimises.
    candidates
        The variables that a step may start from, each with its merit: the size of its reduced cost or,
        in the dual phase, of its violation. With none, the method has ended.
    anchor
        Where the present run of degenerate steps began, or None if this is its beginning.
    """

    def __init__(self, dictionary: Dictionary, box: Box, at_upper: frozenset[int], dual: bool) -> None:
        """Place the variables. `dual` allows the dual method, if the reduced costs are optimal."""
        self.dictionary, self.box = dictionary, box
        self.anchor: BasicSolution | None = None
        lower, upper, _ = box
        self.at_upper = frozenset(
            v for v in dictionary.nonbasic if upper[v] is not None and (v in at_upper or lower[v] is None)
        )
        self.resting = [(upper[v] if v in self.at_upper else lower[v]) or 0 for v in dictionary.nonbasic]
        moved = [k for k, value in enumerate(self.resting) if value]
        weights = np.array([self.resting[k] for k in moved], dtype=object)
        self.values: list[int] = (dictionary.table[:, moved] @ weights).tolist()
        self.violations = self._violations()

        self.phase: Phase = "two"
        self.costs: list[int] = dictionary.table[-1].tolist()
        self.candidates = self.improving(self.costs)
        if self.violations and dual and not self.candidates:
            self.phase = "dual"
            self.candidates = {v: abs(excess) for v, excess in self.violations.items()}
        elif self.violations:
            self.phase = "one"
            self.costs = self.violation_costs(self.violations)
            self.candidates = self.improving(self.costs)

    def _violations(self) -> dict[int, int]:
        d, (lower, upper, _) = self.dictionary.determinant, self.box
        violations = {}
        for v, value in zip(self.dictionary.basic, self.values):
            if (low := lower[v]) is not None and value < low * d:
                violations[v] = value - low * d
            elif (high := upper[v]) is not None and value > high * d:
                violations[v] = value - high * d
        return violations

    def violation_costs(self, violations: Mapping[int, int]) -> list[int]:
        """Return the reduced costs of the sum of the given violations."""
        rows = [self.dictionary.basic.index(v) for v in violations]
        signs = np.array([sign(excess) for excess in violations.values()], dtype=object)
        return list((signs @ self.dictionary.table[rows]).tolist())

    def can_move(self, variable: int, direction: int) -> bool:
        """Return whether a nonbasic variable has room to rise (direction > 0) or to fall."""
        low, high = self.box.lower[variable], self.box.upper[variable]
        if low == high:
            return low is None
        return (direction < 0) == (variable in self.at_upper)

    def improving(self, costs: Sequence[int]) -> dict[int, int]:
        """Return the nonbasic variables that can move against the given reduced costs, with their sizes."""
        return {v: abs(c) for v, c in zip(self.dictionary.nonbasic, costs) if c and self.can_move(v, -c)}

    def direction(self, entering: int) -> int:
        """Return 1 if a variable enters a primal step by rising, and -1 if by falling."""
        if entering in self.at_upper:
            return -1
        return -1 if self.costs[self.dictionary.nonbasic.index(entering)] > 0 else 1

    def ratios(self, first: int) -> Ratios:
        """Return the ratio test of a step that starts from the given variable."""
        return self._dual_ratios(first) if self.phase == "dual" else self._primal_ratios(first)

    def _primal_ratios(self, entering: int) -> Ratios:
        """How far the entering variable may move before each variable, itself included, reaches a bound."""
        d, (lower, upper, scale) = self.dictionary.determinant, self.box
        direction, ratios = self.direction(entering), {}
        for v, value, rate in zip(self.dictionary.basic, self.values, self.dictionary.column(entering)):
            if rate and (bound := self._next_bound(v, direction * rate)) is not None:
                ratios[v] = abs(bound * d - value), abs(rate) * scale
        if (low := lower[entering]) is not None and (high := upper[entering]) is not None:
            ratios[entering] = high - low, scale
        return ratios

    def _next_bound(self, variable: int, rate: int) -> int | None:
        """The first bound that a basic variable meets. One that is infeasible stops on becoming feasible."""
        excess = self.violations.get(variable, 0)
        if excess * rate > 0:
            return None
        return (self.box.upper if (excess or rate) > 0 else self.box.lower)[variable]

    def _dual_ratios(self, leaving: int) -> Ratios:
        """What a unit of the violation costs to repair, by each nonbasic variable that can repair it."""
        excess = sign(self.violations[leaving])
        return {
            v: (abs(cost), abs(rate))
            for v, cost, rate in zip(self.dictionary.nonbasic, self.costs, self.dictionary.row(leaving))
            if rate and self.can_move(v, -excess * rate)
        }

    def blocking(self, first: int) -> list[int]:
        """Return the variables that win the ratio test. With none, the LP or its dual is unbounded."""
        return least(self.ratios(first))

    def after(self, entering: int, leaving: int) -> BasicSolution:
        """Return the basic solution that a legal step leads to."""
        if entering == leaving:
            return BasicSolution(self.dictionary, self.box, self.at_upper ^ {entering}, dual=False)
        dictionary, dual = self.dictionary, self.phase == "dual"
        r, k = dictionary.basic.index(leaving), dictionary.nonbasic.index(entering)
        above = (self.violations.get(leaving) or self.direction(entering) * dictionary.table[r, k]) > 0
        at_upper = self.at_upper | {leaving} if above else self.at_upper
        result = BasicSolution(dictionary.exchanged(entering, leaving), self.box, at_upper, dual)
        # The leaving variable now rests in column k. A primal step is degenerate if it was there all along.
        gain = self.costs[k] if dual else self.values[r] - result.resting[k] * dictionary.determinant
        if not gain and result.phase == self.phase:
            result.anchor = self.anchor or self
        return result

    def pursuing(self, costs: list[int]) -> BasicSolution:
        """Return this feasible solution with other reduced costs to guide its next step."""
        result = copy(self)
        result.costs, result.candidates = costs, self.improving(costs)
        return result

    def flipped(self) -> BasicSolution:
        """Return the solution with variables moved to their other bound, if the dual method can start there."""
        wrong = self.improving(self.dictionary.table[-1].tolist())
        if any(self.box.lower[v] is None or self.box.upper[v] is None for v in wrong):
            return self
        return BasicSolution(self.dictionary, self.box, self.at_upper.symmetric_difference(wrong), dual=True)

    def vector(self) -> Vector:
        """Return the values of all variables."""
        d, basic, nonbasic = self.dictionary.determinant, self.dictionary.basic, self.dictionary.nonbasic
        values = dict(zip(basic, self.values)) | {v: value * d for v, value in zip(nonbasic, self.resting)}
        return Vector([values[v] for v in range(len(values))], d * self.box.scale)


def sign(number: int) -> int:
    """Return -1, 0 or 1."""
    return (number > 0) - (number < 0)


def least(ratios: Ratios) -> list[int]:
    """Return, in order, the variables with the least ratio.

    >>> least({4: (1, 2), 0: (2, 3), 2: (3, 6)})
    [2, 4]
    """
    winners: list[int] = []
    best_p, best_q = 1, 0  # Infinity.
    for v, (p, q) in ratios.items():
        difference = p * best_q - best_p * q
        if difference < 0:
            winners, best_p, best_q = [v], p, q
        elif difference == 0:
            winners.append(v)
    return sorted(winners)
