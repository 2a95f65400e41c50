"""The integer points of one inequality with weights of any sign, such as sizes . x - capacity * y <= 0.

With some coordinates negated, it is a knapsack.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from cgref.checker.audit import Audit, require
from cgref.checker.families import Family, knapsack
from cgref.checker.numbers import Linear, Number
from cgref.checker.problem import Bounds, Problem


class Members(Family):
    """The z within one side of one row. Each is an integer, with a bound on the side that leaves most room."""

    def __init__(self, points: Problem, data: dict[str, Any], audit: Audit) -> None:
        super().__init__(points, data, audit)
        sides = [side for side in points.row_lower + points.row_upper if side is not None]
        require(len(points.rows) == len(sides) == 1, "a signed knapsack has one row, with one side")
        way, row = -1 if points.row_upper == [None] else 1, points.rows[0]
        self.signs = [-1 if way * row.terms.get(k, 0) < 0 else 1 for k in range(len(points.names))]
        lower, upper = self._turned(points.lower, points.upper)
        sizes = Linear({k: abs(a) for k, a in row.terms.items()}, row.over)
        plain = replace(
            points, lower=lower, upper=upper, rows=[sizes], row_lower=[None], row_upper=[way * sides[0]]
        )
        self.knapsack = knapsack.Members(plain, data, audit)

    def _signed(self, values: Sequence[Any]) -> list[Any]:
        return [None if value is None else sign * value for sign, value in zip(self.signs, values)]

    def _turned(self, lower: Bounds, upper: Bounds) -> tuple[Bounds, Bounds]:
        ends = [pair[::sign] for sign, pair in zip(self.signs, zip(self._signed(lower), self._signed(upper)))]
        return [low for low, _ in ends], [high for _, high in ends]

    def below(self, weights: list[int], goal: Number, lower: Bounds, upper: Bounds) -> list[int] | None:
        """Return a member with weights . z < goal, from the knapsack in the negated coordinates."""
        found = self.knapsack.below(self._signed(weights), goal, *self._turned(lower, upper))
        return None if found is None else self._signed(found)
