"""Written-out variables as a list of columns, so that they enter the master only when they price out."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from cgref.colgen import listed_columns
from cgref.exact import InputError, Matrix, Vector, floor
from cgref.model import Problem, Row
from cgref.model.objectives import MultiProblem
from cgref.multiobjective.scalarize import several


def with_listed_columns(problem: MultiProblem, names: Iterable[str] | None = None) -> MultiProblem:
    """Return the same problem with the named variables, or all that can be, as one set of listed columns.

    They need the lower bound 0, and must be all integer or all continuous. An upper bound that no row
    implies becomes a row.

    >>> rows = [Row([3, 1, 1, 0], lower=6), Row([0, 1, 0, 2], lower=3), Row([0, 0, 1, 0], lower=2)]
    >>> with_listed_columns(MultiProblem.build([[1, 1, 1, 1], [14, 4, 0, 2]], rows, integer=True))
    <MultiProblem: min z1, min z2; 3 rows, 0 variables (0 integer), 1 column sets>
    """
    p, base = several(problem), problem.problem
    if base.column_sets:
        raise InputError("the problem has column sets already")
    listed = _chosen(base, names)
    loose = set(listed) - _bounded_by_a_row(base)
    base = base.with_rows(
        [Row({j: 1}, upper=base.upper[j]) for j in sorted(loose) if base.upper[j] is not None]
    )
    m, kept = base.shape[0], sorted(set(range(base.shape[1])) - set(listed))
    # The costs go in as further entries, so that they are coordinates of a column's point.
    tall = base.matrix.above(Matrix.from_rows([f.cost for f in problem.objectives], base.shape[1]))
    columns = listed_columns(
        [0] * len(listed), [tall.column(j) for j in listed], names=[base.variable_names[j] for j in listed]
    )
    objectives = [
        replace(f, cost=f.cost[kept], column_costs=[(columns.entries.row(m + k), 0)])
        for k, f in zip(range(p), problem.objectives)
    ]
    entries, integer = columns.entries.select_rows(range(m)), base.integer[listed[0]]
    columns = replace(columns, entries=entries, offset=Vector.zeros(m), integer=integer)
    return MultiProblem(replace(base.select_columns(kept), column_sets=(columns,)), objectives)


def _chosen(problem: Problem, names: Iterable[str] | None) -> list[int]:
    integer = any(problem.integer)
    able = {
        name: j
        for j, name in enumerate(problem.variable_names)
        if problem.lower[j] == 0 and problem.integer[j] == integer
    }
    wanted = list(able if names is None else dict.fromkeys(names))
    kind = "integer variable" if integer else "variable"
    if not wanted:
        raise InputError(f"there is no {kind} with the lower bound 0 to list as a column")
    if (wrong := next((name for name in wanted if name not in able), None)) is not None:
        raise InputError(f"{wrong!r} is no {kind} with the lower bound 0, so it cannot be a listed column")
    return [able[name] for name in wanted]


def _bounded_by_a_row(problem: Problem) -> set[int]:
    """Return variables whose upper bound follows from one row in which nothing is negative."""
    bounded = set()
    for i, side in enumerate(problem.row_upper):
        row = problem.matrix.row(i).nonzeros()
        if side is not None and all(a > 0 and problem.lower[j] == 0 for j, a in row.items()):
            for j, a in row.items():
                most = floor(side / a) if problem.integer[j] else side / a
                if (upper := problem.upper[j]) is not None and most <= upper:
                    bounded.add(j)
    return bounded
