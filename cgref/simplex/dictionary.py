"""The algebra of the tableau: the basic variables and the objective in terms of the nonbasic ones.

Notation:

    x_j, j < n     the problem's variables
    x_(n+i)        the activity a_i . x of row i; the row's sides are its bounds
    z              sign * cost . x, which is minimised
    T, d           the table of integers and its determinant

    x[basic[r]] = sum_k T[r, k] / d * x[nonbasic[k]]      and the last row of T gives z in the same way

There are no right sides here, because they are bounds. So one dictionary serves any bounds.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from math import prod

import numpy as np

from cgref.exact import InputError, Matrix, Vector
from cgref.exact.elimination import exchange
from cgref.exact.integers import IntArray, integer_array
from cgref.model import Problem

MAX_WORDS = 10_000_000
"""The most 64-bit words in a first table. A table is dense, and a pivot visits all of it."""


@dataclass(frozen=True, eq=False, slots=True)
class Dictionary:
    """The equations of an LP, solved for one basis. It is immutable.

    Row i of the problem times its denominator is an equation in integers, and so is the objective.
    `determinant` is that of the basis in those equations, which is what makes each pivot exact.
    """

    table: IntArray
    determinant: int
    basic: tuple[int, ...]
    nonbasic: tuple[int, ...]

    @classmethod
    def of(cls, problem: Problem) -> Dictionary:
        """Return the dictionary in which every row's activity is basic."""
        m, n = problem.shape
        words = 1 + sum(q.bit_length() - 1 for q in _denominators(problem)) // 64
        if (m + 1) * n * words > MAX_WORDS:
            raise InputError(
                f"{m:,} rows and {n:,} variables are too many for a tableau: use the guided engine"
            )
        table, determinant = _over_product(
            np.vstack([problem.matrix.dense_numerators(), (problem.cost * problem.sign).numerators]),
            _denominators(problem),
        )
        return cls(integer_array(table), determinant, tuple(range(n, n + m)), tuple(range(n)))

    def row(self, variable: int) -> list[int]:
        """Return d times the change of any variable per unit of each nonbasic one."""
        if variable in self.basic:
            return list(self.table[self.basic.index(variable)].tolist())
        return [self.determinant * (v == variable) for v in self.nonbasic]

    def column(self, variable: int) -> list[int]:
        """Return d times the change of each basic variable per unit of a nonbasic one."""
        return list(self.table[:-1, self.nonbasic.index(variable)].tolist())

    def spread(self, row: Iterable[int], basic: Iterable[tuple[int, int]] = ()) -> Vector:
        """Return a row over d as a vector over all variables, with the given integers at basic ones."""
        entries = [0] * (len(self.basic) + len(self.nonbasic))
        for v, entry in zip(self.nonbasic, row):
            entries[v] = entry
        for v, entry in basic:
            entries[v] = entry * self.determinant
        return Vector(entries, self.determinant)

    def exchanged(self, entering: int, leaving: int) -> Dictionary:
        """Return the dictionary after one pivot."""
        r, k = self.basic.index(leaving), self.nonbasic.index(entering)
        return Dictionary(
            *exchange(self.table, self.determinant, r, k),
            (*self.basic[:r], entering, *self.basic[r + 1 :]),
            (*self.nonbasic[:k], leaving, *self.nonbasic[k + 1 :]),
        )

    def with_basis(self, wanted: Iterable[int]) -> Dictionary:
        """Return a dictionary in which as many of the wanted variables are basic as can be."""
        result, wanted = self, set(wanted)
        for entering in sorted(wanted.intersection(self.nonbasic)):
            rates = zip(result.basic, result.column(entering))
            leaving = next((v for v, rate in rates if rate and v not in wanted), None)
            if leaving is not None:
                result = result.exchanged(entering, leaving)
        return result

    def with_rows(self, rows: Matrix) -> Dictionary:
        """Return the dictionary with more rows, whose activities are basic."""
        added, factor = _over_product(self._substituted(rows.dense_numerators()), rows.denominators.tolist())
        old = self.table.astype(object) * factor
        size = len(self.basic) + len(self.nonbasic)
        return Dictionary(
            integer_array(np.vstack([old[:-1], added, old[-1:]])),
            self.determinant * factor,
            (*self.basic, *range(size, size + len(added))),
            self.nonbasic,
        )

    def with_cost(self, old: Vector, new: Vector) -> Dictionary:
        """Return the dictionary for z = new . x in place of z = old . x."""
        constraints = self.table[:-1].astype(object) * new.denominator
        table = np.vstack([constraints, self._substituted(new.numerators[np.newaxis])]) // old.denominator
        determinant = self.determinant // old.denominator * new.denominator
        return Dictionary(integer_array(table), determinant, self.basic, self.nonbasic)

    def with_columns(self, old: Problem, new: Problem) -> Dictionary:
        """Return the dictionary of `new`, which is `old` with more variables. They are nonbasic."""
        (m, n), width = old.shape, new.shape[1]
        factor = prod(_denominators(new)) // prod(_denominators(old))
        determinant = self.determinant * factor
        added = Dictionary.of(new.select_columns(range(n, width)))
        # A unit of a new variable adds its entries to the basic activities and its cost to z. The nonbasic
        # activities must stay where they are, so the old variables make up for its entries there.
        entries = np.vstack([np.zeros((n, width - n), dtype=object), added.table])
        table = self.table.astype(object) * factor
        columns = determinant * entries[[*self.basic, n + m]] - table @ entries[list(self.nonbasic)]
        return Dictionary(
            integer_array(np.hstack([table, columns // added.determinant])),
            determinant,
            tuple(renumbered(self.basic, n, width)),
            (*renumbered(self.nonbasic, n, width), *range(n, width)),
        )

    def _substituted(self, rows: IntArray) -> IntArray:
        """Return d times linear forms in the problem's variables, written in the nonbasic variables."""
        padded = np.hstack([rows, np.zeros((len(rows), len(self.basic)), dtype=np.int64)]).astype(object)
        direct = padded[:, list(self.nonbasic)] * self.determinant
        return direct + padded[:, list(self.basic)] @ self.table[:-1].astype(object)


def renumbered(variables: Iterable[int], before: int, now: int) -> list[int]:
    """Return the indices of variables after their number has grown, which moves the activities up."""
    return [v if v < before else v + now - before for v in map(int, variables)]


def _denominators(problem: Problem) -> list[int]:
    return [*problem.matrix.denominators.tolist(), problem.cost.denominator]


def _over_product(rows: IntArray, denominators: list[int]) -> tuple[IntArray, int]:
    """Return rows with a denominator each as rows over the product of the denominators."""
    product = prod(denominators)
    if product == 1:
        return rows, 1
    return rows.astype(object) * np.array([[product // q] for q in denominators], dtype=object), product
