"""The bounds that hold in one branch, and the Lagrangian bound of multipliers within them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

from cgref.checker.audit import Audit, Rejected, quoted
from cgref.checker.numbers import Linear, Number, common_denominator, ratio
from cgref.checker.problem import Bounds, Problem
from cgref.checker.products import Products


class Lagrangian(NamedTuple):
    """A bound and its reduced costs, both times `scale`. `total` leaves out the `missing` variables' terms."""

    total: Number
    scale: int
    reduced: Any
    missing: list[int]


class Region:
    """The present bounds of all variables and rows. Each change is on a trail, so that it can be undone."""

    def __init__(self, problem: Problem, audit: Audit) -> None:
        self.problem, self.audit = problem, audit
        self.lower, self.upper = list(problem.lower), list(problem.upper)
        self.row_lower, self.row_upper = list(problem.row_lower), list(problem.row_upper)
        pairs = zip(self.lower + self.row_lower, self.upper + self.row_upper)
        self.empty = any(low is not None and high is not None and low > high for low, high in pairs)
        self._trail: list[tuple[Bounds, int, Any]] = []
        self._products = Products(len(self.lower))
        audit.spend(len(self.lower) + len(self.row_lower))

    def restrict(self, on_row: bool, k: int, is_upper: bool, value: Number) -> None:
        """Give a variable or a row a bound, unless it has a tighter one."""
        lower, upper = (self.row_lower, self.row_upper) if on_row else (self.lower, self.upper)
        side = upper if is_upper else lower
        old = side[k]
        if old is None or (value < old if is_upper else value > old):
            self._trail.append((side, k, old))
            side[k] = value
            if lower[k] is not None and upper[k] is not None and lower[k] > upper[k]:
                self.empty = True

    def mark(self) -> Any:
        """Return the present state, for `restore`."""
        self._products = self._products.narrowed(self.lower, self.upper, len(self._trail))
        return len(self._trail), self.empty, self._products

    def restore(self, mark: Any) -> None:
        """Undo all changes since a mark."""
        length, self.empty, self._products = mark
        for side, k, old in reversed(self._trail[length:]):
            side[k] = old
        del self._trail[length:]

    def least(
        self, terms: Iterable[tuple[int, int]], lower: Bounds, upper: Bounds
    ) -> tuple[Number, list[int]]:
        """Return the least value of a sum of terms within bounds, and the terms that have no least value."""
        whole, missing = 0, []
        by_denominator: dict[int, int] = defaultdict(int)
        for k, a in terms:
            if a:
                bound = lower[k] if a > 0 else upper[k]
                if type(bound) is int:
                    whole += a * bound
                elif bound is None:
                    missing.append(k)
                else:
                    by_denominator[bound.denominator] += a * bound.numerator
        if not by_denominator:
            return whole, missing
        over = common_denominator(by_denominator, self.audit)
        return ratio(whole * over + sum(p * (over // q) for q, p in by_denominator.items()), over), missing

    def sides(self, y: Linear, on_row: bool = True) -> Number:
        """Return y.over times the sum of each multiplier times the side that its sign takes."""
        lower, upper = (self.row_lower, self.row_upper) if on_row else (self.lower, self.upper)
        total, missing = self.least(y.terms.items(), lower, upper)
        if missing:
            name = quoted((self.problem.row_names if on_row else self.problem.names)[missing[0]])
            sign, side = ("positive", "lower") if y.terms[missing[0]] > 0 else ("negative", "upper")
            raise Rejected(f"{name} has a {sign} multiplier, but no {side} side for it to take")
        return total

    def lagrangian(self, cost: Linear, y: Linear) -> Lagrangian:
        """Return the lower bound y . sides + min (cost - y A) . x on cost . x in the region."""
        rows = self.problem.rows
        common = common_denominator([cost.over, *[rows[i].over for i in y.terms]], self.audit)
        parts = [(-a * (common // rows[i].over), rows[i]) for i, a in y.terms.items()]
        parts.append((y.over * (common // cost.over), cost))
        reduced, terms, fixed = self._products.total(parts, self.audit)
        least, missing = self.least(terms, self.lower, self.upper)
        total, scale = self.sides(y) * common + fixed + least, y.over * common
        self.audit.spend((total.numerator.bit_length() + scale.bit_length()) ** 2 // 40_000)
        return Lagrangian(total, scale, reduced, missing)
