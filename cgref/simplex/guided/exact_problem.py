"""The problem that a guided engine holds. Changes go to arrays, and a `Problem` is built only on demand."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from math import inf

import numpy as np

from cgref.exact import Matrix, Vector
from cgref.exact.integers import IntArray, integer_array
from cgref.exact.matrix import Line
from cgref.exact.numbers import optional_rational
from cgref.model import Column, Problem, Row
from cgref.model.problem import _named
from cgref.simplex.guided.exact_lp import Box, Objective


class ExactProblem:
    """An `objective` to minimise and a `box` of bounds, with the names and marks that only a `Problem` needs."""

    def __init__(self, problem: Problem) -> None:
        self.sign, self._first = problem.sign, problem
        self._set(problem.matrix, problem.cost * self.sign)
        self.box = Box.of(problem.lower + problem.row_lower, problem.upper + problem.row_upper)
        self._integer, self._row_names = list(problem.integer), problem.row_names
        self._names, self._new_names = problem.variable_names, list[str | None]()
        self.built: Problem | None = problem
        """Whoever changes the box sets this to None."""

    def _set(self, matrix: Matrix, cost: Vector) -> None:
        self.objective = Objective(matrix, cost, self.sign * self._first.constant)
        (self.m, self.n), self.built = matrix.shape, None

    def problem(self) -> Problem:
        """Return the problem with all changes so far."""
        if self.built is None:
            lower, upper, n = self.box.rationals(0), self.box.rationals(1), self.n
            self.built = replace(
                self._first,
                cost=self.objective.cost * self.sign,
                matrix=self.objective.matrix,
                lower=lower[:n],
                upper=upper[:n],
                row_lower=lower[n:],
                row_upper=upper[n:],
                integer=tuple(self._integer),
                variable_names=self._variable_names(),
                row_names=self._row_names,
            )
        return self.built

    def _variable_names(self) -> tuple[str, ...]:
        if self._new_names:
            self._names, self._new_names = _named(self._names, self._new_names, "x"), []
        return self._names

    def set_cost(self, cost: Vector) -> None:
        """Replace the costs, in the problem's own sense."""
        self._set(self.objective.matrix, cost * self.sign)

    def add_columns(self, columns: Sequence[Column]) -> tuple[Matrix, Box]:
        """Append variables, and return their entries and their bounds."""
        entries = _entries([column.entries for column in columns], self.m)
        cost, box, old = Vector.of([column.cost for column in columns]), _bounds(columns), self.objective
        self.box.insert(self.n, box)
        self._set(old.matrix.beside(entries), old.cost.joined(cost if self.sign > 0 else -cost))
        self._integer += [bool(column.integer) for column in columns]
        self._new_names += [column.name for column in columns]
        return entries, box

    def add_rows(self, rows: Sequence[Row]) -> None:
        """Append rows."""
        entries = Matrix.from_rows([row.coefficients for row in rows], self.n)
        self.box.insert(self.n + self.m, _bounds(rows))
        self._set(self.objective.matrix.above(entries), self.objective.cost)
        self._row_names = _named(self._row_names, [row.name for row in rows], "r")

    def keep(self, columns: IntArray, rows: IntArray) -> IntArray:
        """Delete all other variables and rows, and return the old indices of the variables and activities."""
        kept, matrix = np.concatenate([columns, self.n + rows]), self.objective.matrix
        if len(rows) < self.m:
            matrix = matrix.select_rows(rows)
            self._row_names = tuple(map(self._row_names.__getitem__, rows.tolist()))
        if len(columns) < self.n:
            matrix = matrix.select_columns(columns)
            self._names = tuple(map(self._variable_names().__getitem__, columns.tolist()))
            self._integer = list(map(self._integer.__getitem__, columns.tolist()))
        self.box = Box(self.box.ends.take(kept, 1), self.box.present.take(kept, 1), self.box.denominator)
        self._set(matrix, self.objective.cost[columns])
        return kept


def _entries(lines: Sequence[Line], m: int) -> Matrix:
    """Return columns as a matrix, without a loop over the entries if they are vectors of integers."""
    whole = [a.numerators for a in lines if isinstance(a, Vector) and a.denominator == 1 and len(a) == m]
    if not lines or len(whole) < len(lines):
        return Matrix.from_columns(lines, m)
    table = np.array(whole)
    columns, rows = table.nonzero()
    starts = columns.searchsorted(np.arange(len(lines) + 1))
    return Matrix(starts, rows.copy(), integer_array(table[columns, rows]), np.ones(m, dtype=np.int64))


def _bounds(lines: Sequence[Row] | Sequence[Column]) -> Box:
    return Box.of(
        [optional_rational(line.lower, -inf) for line in lines],
        [optional_rational(line.upper, inf) for line in lines],
    )
