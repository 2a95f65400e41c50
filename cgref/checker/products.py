"""The inner loop of the checker, tuned: a sum of multiples of rows, with fixed variables set aside."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from cgref.checker.audit import Audit
from cgref.checker.numbers import Linear


class _Row(NamedTuple):
    """A row's terms on free variables, also split by how often a coefficient occurs, and the value of the rest."""

    terms: dict[int, int]
    groups: list[tuple[int, list[int]]]
    singles: list[tuple[int, int]]
    fixed: int


class Products:
    """The rows as a part of the tree sees them. It is valid while the variables in `fixed` keep their values."""

    def __init__(self, width: int) -> None:
        self.width = width
        self.free: Sequence[int] = range(width)
        self.fixed: dict[int, int] = {}
        self.parent: Products | None = None
        self.changes = 0
        self._rows: dict[Linear, _Row] = {}

    def narrowed(self, lower: list[Any], upper: list[Any], changes: int) -> Products:
        """Return a view without the variables that are now fixed, if that pays after so many changes of bounds."""
        if changes - self.changes < max(len(self.free) // 2, 16):
            return self
        view = Products(self.width)
        view.fixed = {j: lower[j] for j in self.free if type(lower[j]) is int and lower[j] == upper[j]}
        if 3 * len(view.fixed) <= len(self.free):
            return self
        view.free, view.parent, view.changes = [j for j in self.free if j not in view.fixed], self, changes
        return view

    def _row(self, row: Linear) -> _Row:
        if (known := self._rows.get(row)) is not None:
            return known
        terms, value, fixed = row.terms, 0, self.fixed
        if self.parent is not None:
            wider, _, _, value = self.parent._row(row)
            terms = {j: a for j, a in wider.items() if j not in fixed}
            value += sum([a * fixed[j] for j, a in wider.items() if fixed.get(j)])
        places = defaultdict(list)
        for j, a in terms.items():
            places[a].append(j)
        groups = [(a, where) for a, where in places.items() if len(where) > 3]
        singles = [(j, a) for a, where in places.items() if len(where) <= 3 for j in where]
        self._rows[row] = known = _Row(terms, groups, singles, value)
        return known

    def total(
        self, parts: list[tuple[int, Linear]], audit: Audit
    ) -> tuple[Any, Iterable[tuple[int, int]], int]:
        """Return the sum of factor * row.terms, by position and as pairs, and its value on the fixed variables."""
        rows = [(factor, self._rows.get(row) or self._row(row)) for factor, row in parts]
        size = sum([len(row.terms) for _, row in rows])
        audit.spend((size + len(rows)) * (1 + max([abs(factor) for factor, _ in rows]).bit_length() // 500))
        dense = size > max(len(self.free), self.width // 8)
        total: Any = [0] * self.width if dense else defaultdict(int)
        value = 0
        for factor, (_, groups, singles, fixed) in rows:
            value += factor * fixed
            for a, where in groups:
                product = factor * a
                for j in where:
                    total[j] += product
            for j, a in singles:
                total[j] += factor * a
        return total, zip(self.free, map(total.__getitem__, self.free)) if dense else total.items(), value
