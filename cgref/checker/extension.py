"""What a proof adds to its problem: generated columns, and rows of its own."""

from __future__ import annotations

from dataclasses import dataclass, replace
from math import gcd
from typing import Any

from cgref.checker.audit import Audit, Rejected, field, position, quoted, require
from cgref.checker.numbers import (
    ZERO,
    Linear,
    Number,
    bounds,
    ceil,
    combine,
    common_denominator,
    floor,
    number,
    vector,
)
from cgref.checker.problem import ONE, Class, Problem, Rounded, distinct

MAX_TERMS = 50_000_000


@dataclass(frozen=True)
class Rounding:
    """The row ceil(alpha), with alpha = multipliers A + bounds. `forms` are alpha for the outside members."""

    multipliers: Linear
    bounds: Linear
    fractional: list[int]
    forms: list[Linear]


class Extension:
    """A problem with the columns and the rows of a proof written out.

    `generated` has for each set the points by variable. `bans` maps (row, whether it is the upper side)
    to the (set, class) that is forbidden once that side reaches zero.
    """

    def __init__(self, problem: Problem, proof: Any, audit: Audit) -> None:
        self.problem, self.audit = problem, audit
        self.generated: list[dict[int, Linear]] = [{} for _ in problem.sets]
        self.roundings: dict[int, Rounding] = {}
        self.bans: dict[tuple[int, bool], tuple[int, Class]] = {}
        self._coordinates: list[dict[Any, Linear]] = [{} for _ in problem.sets]
        if columns := field(proof, "columns", list, []):
            self._add_columns(columns)
        self.generated_keys = [{z.key() for z in points.values()} for points in self.generated]
        self._add_rows(field(proof, "rows", list, []))

    def _add_columns(self, columns: list[Any]) -> None:
        problem, audit = self.problem, self.audit
        names, integer = [field(column, "name", str) for column in columns], []
        distinct(problem.names + names)
        for j, (name, column) in enumerate(zip(names, columns), len(problem.names)):
            s = position(column, "set", len(problem.sets))
            home = problem.sets[s]
            z = vector(field(column, "point", dict), len(home.points.names), audit)
            if fault := home.points.violation(z, audit) or home.family.violation_at(z):
                raise Rejected(f"the column {quoted(name)} is no member of {quoted(home.name)}: {fault}")
            self.generated[s][j] = z
            integer.append(home.integer)
        for points, coordinates in zip(self.generated, self._coordinates):
            across: dict[Any, dict[int, Number]] = {ONE: dict.fromkeys(points, 1)}
            for j, z in points.items():
                for k, value in z.values().items():
                    across.setdefault(k, {})[j] = value
            common_denominator((z.over for z in points.values()), audit)  # Refuses one that is too long.
            coordinates.update((k, Linear.of(values)) for k, values in across.items())
        self.problem = replace(
            problem.with_variables(names, 0, integer),
            cost=self._written(problem.cost, [home.cost for home in problem.sets]),
            rows=[
                self._written(row, [h.rows[i] for h in problem.sets]) for i, row in enumerate(problem.rows)
            ],
        )

    def _across(self, s: int, key: Any) -> Linear:
        """Return a coordinate, or a class's indicator, for all generated columns of a set."""
        known = self._coordinates[s]
        if isinstance(key, Class) and key not in known:
            self.audit.spend(10 * len(self.generated[s]))
            known[key] = Linear({j: 1 for j, z in self.generated[s].items() if key.holds(z)})
        return known.get(key, ZERO)

    def _written(self, row: Linear, forms: list[Linear]) -> Linear:
        """Return a row with the coefficients that the forms give to the generated columns."""
        for s, form in enumerate(forms):
            if form.terms:
                row = combine(form, {key: self._across(s, key) for key in form.terms}, self.audit, row)
        return row

    def _add_rows(self, rows: list[Any]) -> None:
        old, none = self.problem, [None] * len(rows)
        self.problem = replace(
            old,
            row_names=old.row_names + [f"row {len(old.rows) + k}" for k in range(len(rows))],
            rows=list(old.rows),
            row_lower=old.row_lower + none,
            row_upper=old.row_upper + none,
            sets=tuple(replace(columns, rows=list(columns.rows)) for columns in old.sets),
        )
        size = 0
        for i, document in enumerate(rows, len(old.rows)):
            try:
                kind = field(document, "kind", str)
                require(kind in ("sum", "rounding"), f"the kind {quoted(kind)} is unknown")
                row, forms = self._sum(i, document) if kind == "sum" else self._rounding(i, document)
            except Rejected as error:
                raise Rejected(f"row {i}, which the proof adds: {error}") from None
            size += len(row.terms) + sum(map(int.bit_length, row.terms.values())) // 500
            require(size <= MAX_TERMS, f"the proof's own rows have more than {MAX_TERMS:,} coefficients")
            self.problem.rows.append(row)
            for columns, form in zip(self.problem.sets, forms):
                columns.rows.append(form)

    def _sum(self, i: int, document: Any) -> tuple[Linear, list[Linear]]:
        sets, audit = self.problem.sets, self.audit
        row = vector(field(document, "coefficients", dict), len(self.problem.names), audit)
        classes, weights = field(document, "classes", list, []), field(document, "weights", list, [])
        forms = [ZERO] * len(sets)
        for item in weights:
            s = position(item, "set", len(sets))
            require(forms[s] is ZERO, "a set has two items in 'weights'")
            forms[s] = vector(field(item, "vector", dict), len(sets[s].points.names), audit)
        for item in classes:
            s = position(item, "set", len(sets))
            members, weight = self._class(item, sets[s].points), number(field(item, "weight", str), audit)
            key = members if members.lower or members.upper else ONE
            forms[s] = combine(Linear.of({0: weight}), [Linear({key: 1})], audit, forms[s])
            if len(classes) == 1 and weight != 0 and not weights and not row.terms:
                self.bans[i, weight > 0] = s, members
        return self._written(row, forms), forms

    def _class(self, document: Any, points: Problem) -> Class:
        lower, upper = (
            sorted(
                (k, inwards(v))
                for k, v in bounds(field(document, key, dict), len(points.names), self.audit).items()
            )
            for key, inwards in (("lower", ceil), ("upper", floor))
        )
        require(all(points.integer[k] for k, _ in lower + upper), "a class bounds a continuous coordinate")
        return Class(tuple(lower), tuple(upper))

    def _rounding(self, i: int, document: Any) -> tuple[Linear, list[Linear]]:
        problem, audit = self.problem, self.audit
        multipliers = vector(field(document, "multipliers", dict), i, audit)  # Earlier rows only: no cycles.
        on_bounds = vector(field(document, "bounds", dict), len(problem.names), audit)
        alpha = combine(multipliers, problem.rows, audit, on_bounds)
        forms = [combine(multipliers, columns.rows, audit) for columns in problem.sets]
        on_class = any(isinstance(key, Class) for form in forms for key in form.terms)
        require(not on_class, "a rounding row may not rest on a row with classes")
        fractional = [j for j, a in alpha.terms.items() if a % alpha.over]
        self.roundings[i] = Rounding(multipliers, on_bounds, fractional, forms)
        row = Linear({j: -(-a // alpha.over) for j, a in alpha.terms.items()})
        return row, [Linear({Rounded(i): 1}) for _ in forms]


def least_denominator(form: Linear) -> int:
    """Return the least common denominator of a form's coefficients."""
    return form.over // gcd(form.over, *form.terms.values())
