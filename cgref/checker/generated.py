"""The generated columns of a proof: members of the column sets that become variables."""

from __future__ import annotations

from dataclasses import replace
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
    vector,
)
from cgref.checker.problem import ONE, Class, Problem, distinct


class Generated:
    """`problem` has the columns written out, and `points` has for each set their points by variable."""

    def __init__(self, problem: Problem, columns: list[Any], audit: Audit) -> None:
        self.problem, self.audit = problem, audit
        self.points: list[dict[int, Linear]] = [{} for _ in problem.sets]
        self._coordinates: list[dict[Any, Linear]] = [{} for _ in problem.sets]
        if columns:
            self._add_columns(columns)
        self.keys = [{z.key() for z in points.values()} for points in self.points]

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
            self.points[s][j] = z
            integer.append(home.integer)
        for points, coordinates in zip(self.points, self._coordinates):
            across: dict[Any, dict[int, Number]] = {ONE: dict.fromkeys(points, 1)}
            for j, z in points.items():
                for k, value in z.values().items():
                    across.setdefault(k, {})[j] = value
            common_denominator((z.over for z in points.values()), audit)  # Refuses one that is too long.
            coordinates.update((k, Linear.of(values)) for k, values in across.items())
        self.problem = replace(
            problem.with_variables(names, 0, integer),
            cost=self.written(problem.cost, [home.cost for home in problem.sets]),
            rows=[self.written(row, [h.rows[i] for h in problem.sets]) for i, row in enumerate(problem.rows)],
        )

    def _across(self, s: int, key: Any) -> Linear:
        """Return a coordinate, or a class's indicator, for all generated columns of a set."""
        known = self._coordinates[s]
        if isinstance(key, Class) and key not in known:
            self.audit.spend(10 * len(self.points[s]))
            known[key] = Linear({j: 1 for j, z in self.points[s].items() if key.holds(z)})
        return known.get(key, ZERO)

    def written(self, row: Linear, forms: list[Linear]) -> Linear:
        """Return a row with the coefficients that the forms give to the generated columns."""
        for s, form in enumerate(forms):
            if form.terms:
                row = combine(form, {key: self._across(s, key) for key in form.terms}, self.audit, row)
        return row


def read_class(document: Any, points: Problem, audit: Audit) -> Class:
    """Read the bounds of a class."""
    lower, upper = (
        sorted(
            (k, inwards(v)) for k, v in bounds(field(document, key, dict), len(points.names), audit).items()
        )
        for key, inwards in (("lower", ceil), ("upper", floor))
    )
    require(all(points.integer[k] for k, _ in lower + upper), "a class bounds a continuous coordinate")
    return Class(tuple(lower), tuple(upper))
