"""Strategies for the objects of the five papers: structured problems, multipliers and dual functions."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from hypothesis import strategies as st

from cgref.applications.cutting_stock import CuttingStock
from cgref.colgen import PricingProblem, knapsack_columns
from cgref.cuts import CGFunction
from cgref.exact import InputError, Number, Rational, ceil, floor, rational
from cgref.model import ColumnClass, ColumnSet, Problem, Row
from cgref.model.objectives import MultiProblem, Objective
from cgref.testing.programs import integer_programs, noted, require_sizes, small, some


def rationals(low: Number = -5, high: Number = 5, *, max_denominator: int = 4) -> st.SearchStrategy[Rational]:
    """Numbers from low to high, as `sympy.Rational`. They shrink towards small integers."""
    require_sizes(max_denominator=max_denominator)
    ends = {q: (ceil(rational(low) * q), floor(rational(high) * q)) for q in range(1, max_denominator + 1)}
    choices = [st.builds(rational, st.integers(a, b), st.just(q)) for q, (a, b) in ends.items() if a <= b]
    if not choices:
        raise InputError(f"no number from {low} to {high} has a denominator up to {max_denominator}")
    return st.one_of(choices)


def multipliers(problem: Problem, *, size: int = 4) -> st.SearchStrategy[tuple[Rational, ...]]:
    """A number for each row, of the sign that its dual may have: >= 0 in the forms "<=" and ">=".

    They need not be dual feasible, and none is larger than `size`.
    """
    sides = (
        zip(problem.row_upper, problem.row_lower)
        if problem.sign > 0
        else zip(problem.row_lower, problem.row_upper)
    )
    return st.tuples(
        *(rationals(-size * (minus is not None), size * (plus is not None)) for minus, plus in sides)
    )


@st.composite
def _functions(draw: Any, size: int, up: bool, roundings: int) -> CGFunction:
    weights = st.tuples(*[rationals(0, 2)] * (size + roundings))
    parts = list(CGFunction.coordinates(size))
    for line in draw(st.lists(weights, max_size=roundings)):
        parts.append(CGFunction(size, {}).plus(zip(line, parts)).rounded(up))
    return CGFunction(size, {}).plus(zip(draw(weights), parts))


def cg_functions(size: int, *, up: bool = True, max_roundings: int = 3) -> st.SearchStrategy[CGFunction]:
    """Nondecreasing Chvátal-Gomory functions of `size` numbers, with nested ceilings or, unless `up`, floors."""
    require_sizes(size=size, max_roundings=max_roundings)
    return _functions(size, up, max_roundings)


@st.composite
def _partitionings(draw: Any, feasible: bool, max_rows: int, max_columns: int) -> Problem:
    m = len(draw(some(st.none(), max_rows)))
    subset = st.sets(small(0, m - 1), min_size=1) | st.sets(small(0, m - 1), min_size=min(2, m), max_size=2)
    columns = []
    if feasible:
        parts = draw(st.tuples(*[small(0, min(m, max_columns) - 1)] * m))
        columns = [({i for i in range(m) if parts[i] == k}, draw(small(1, 12))) for k in sorted(set(parts))]
    if m >= 3 and len(columns) + 3 <= max_columns and draw(st.booleans()):
        # Half of each of these columns covers every row once, and no two of them fit together.
        rest = set(range(3, m))
        columns += [(rows, draw(small(1, 3))) for rows in ({0, 1} | rest, {1, 2} | rest, {0, 2})]
    column, room = st.tuples(subset, small(1, 6)), max_columns - len(columns)
    columns += draw(some(column, room, not columns)).values()
    rows = [Row([int(i in members) for members, _ in columns], 1, 1) for i in range(m)]
    return noted(Problem.build([cost for _, cost in columns], rows, upper=1, integer=True))


def set_partitioning_problems(
    *, feasible: bool = True, max_rows: int = 4, max_columns: int = 8
) -> st.SearchStrategy[Problem]:
    """Minimise c x subject to A x = 1 with binary A and x, costs > 0 and no empty column.

    If `feasible`, the first columns form a partition. Otherwise there may be none.
    """
    require_sizes(max_rows=max_rows, max_columns=max_columns)
    return _partitionings(feasible, max_rows, max_columns)


def cutting_stock_problems(
    *, max_stock: int = 12, max_lengths: int = 3, max_quantity: int = 4
) -> st.SearchStrategy[CuttingStock]:
    """Order lists with integer lengths. `.problem` is the master of one."""
    require_sizes(max_stock=max_stock, max_lengths=max_lengths, max_quantity=max_quantity)
    order = st.tuples(small(1, max(1, 2 * max_stock // 3)), small(1, max_quantity))
    return st.builds(
        lambda orders, stock: CuttingStock(max(stock, *(length for length, _ in orders)), orders),
        st.lists(order, min_size=1, max_size=max_lengths),
        small(1, max_stock),
    )


@st.composite
def _multiobjective(
    draw: Any, problems: st.SearchStrategy[Problem], form: str, count: int, n: int
) -> MultiProblem:
    problem = draw(problems)
    costs = st.tuples(*[small(0 if form == ">=" else -3, 4)] * n)
    senses = st.booleans() if form == "general" else st.just(problem.maximize)
    more = [Objective(draw(costs)[: problem.shape[1]], draw(senses)) for _ in range(count - 1)]
    return MultiProblem(problem, [Objective(problem.cost, problem.maximize), *more])


def multiobjective_problems(
    status: str | Sequence[str] = "optimal",
    *,
    objectives: int = 2,
    form: str = "general",
    max_variables: int = 3,
    max_rows: int = 3,
) -> st.SearchStrategy[MultiProblem]:
    """`integer_programs` with further objectives. Their senses differ only in the form "general"."""
    require_sizes(objectives=objectives)
    problems = integer_programs(status, form=form, max_variables=max_variables, max_rows=max_rows)
    return _multiobjective(problems, form, objectives, max_variables)


@st.composite
def _knapsacks(draw: Any) -> ColumnSet:
    items = draw(st.lists(st.tuples(small(1, 7), small(1, 4)), min_size=1, max_size=4))
    return knapsack_columns(
        [size for size, _ in items], draw(small(1, 14)), upper=[most for _, most in items]
    )


@st.composite
def _pricings(draw: Any, sets: st.SearchStrategy[ColumnSet], bounds: bool, classes: bool) -> PricingProblem:
    columns = draw(sets)
    size = max(3, ceil(sum(map(abs, columns.points.cost)) + abs(columns.points.constant)))
    duals = draw(st.tuples(*[rationals(0, size) | rationals(-size, size)] * len(columns.offset)))
    problem = PricingProblem.of(columns, duals, farkas=draw(st.booleans()))
    ranges = [
        (k, low, high) for k, (low, high) in enumerate(zip(problem.lower, problem.upper)) if low != high
    ]
    ranges = [
        (k, low, high) for k, low, high in ranges if columns.points.integer[k] and None not in (low, high)
    ]
    if not ranges:
        return problem
    threshold = st.one_of([st.tuples(st.just(k), st.integers(low + 1, high)) for k, low, high in ranges])
    lower, upper = list(problem.lower), list(problem.upper)
    for (k, v), up in draw(st.lists(st.tuples(threshold, st.booleans()), max_size=2 * bounds)):
        if lower[k] < v <= upper[k]:
            lower[k], upper[k] = (v, upper[k]) if up else (lower[k], v - 1)
    box = st.lists(threshold, min_size=1, max_size=2).map(
        lambda pairs: ColumnClass(0, (*sorted(dict(pairs).items()),))
    )
    charges = draw(st.lists(st.tuples(box, rationals(-size, size)), max_size=2 * classes))
    forbidden = draw(st.lists(box, max_size=2 * classes))
    return replace(problem, lower=(*lower,), upper=(*upper,), charges=(*charges,), forbidden=(*forbidden,))


def pricing_problems(
    columns: ColumnSet | st.SearchStrategy[ColumnSet] | None = None,
    *,
    bounds: bool = False,
    classes: bool = False,
) -> st.SearchStrategy[PricingProblem]:
    """Pricing problems over a small column set, or by default over knapsacks, with duals or a Farkas ray.

    With `bounds`, branches have narrowed some coordinates. With `classes`, they also charge or forbid classes
    of columns (Vanderbeck 1994, (46)).
    """
    sets = (
        _knapsacks() if columns is None else st.just(columns) if isinstance(columns, ColumnSet) else columns
    )
    return _pricings(sets, bounds, classes)
