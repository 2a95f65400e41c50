"""The problem [SPP] of Bredström, Jörnsten and Rönnqvist (2007): cover each row exactly once, at least cost."""

from __future__ import annotations

import os
import random
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from numbers import Integral

import numpy as np

from cgref.applications.set_partitioning.pricing import subset_columns
from cgref.applications.set_partitioning.reader import incidence, read_columns
from cgref.colgen import master_problem
from cgref.exact import InputError, Matrix, Number, Vector, rational
from cgref.model import Problem, Row


@dataclass(frozen=True, init=False, repr=False)
class SetPartitioning:
    """Columns with their costs. Each column is a set of rows, counted from 0.

    There are `rows` rows, by default as many as the columns reach. Columns are named x1, x2, ... by default.

    >>> instance = SetPartitioning([5, 4, 2, 8], [[0, 1], [2], [0], [1, 2]])
    >>> instance, instance.rows_of(3)
    (<SetPartitioning: 3 rows, 4 columns>, (1, 2))
    """

    costs: Vector
    matrix: Matrix
    names: tuple[str, ...]
    name: str

    def __init__(
        self,
        costs: Iterable[Number],
        columns: Iterable[Iterable[int]],
        *,
        rows: int | None = None,
        names: Sequence[str] | None = None,
        name: str = "",
    ) -> None:
        prices, subsets = Vector.of(costs), [_subset(column, j, rows) for j, column in enumerate(columns)]
        if len(prices) != len(subsets):
            raise InputError(f"there are {len(prices)} costs for {len(subsets)} columns")
        entries = np.array([i for subset in subsets for i in subset], dtype=np.int64)
        m = int(entries.max(initial=-1)) + 1 if rows is None else rows
        if m < 1 or not subsets:
            raise InputError("set partitioning needs at least one row and one column")
        for j, subset in enumerate(subsets):
            if not subset and prices[j] < 0:
                raise InputError(f"column {j} covers no row, so its cost must not be negative")
        self._fill(prices, incidence(m, np.array(list(map(len, subsets))), entries), names, name)

    def _fill(self, costs: Vector, matrix: Matrix, names: Sequence[str] | None, name: str) -> None:
        n = len(costs)
        labels = tuple([f"x{j}" for j in range(1, n + 1)] if names is None else map(str, names))
        if names is not None and not len(labels) == len(set(labels)) == n:
            raise InputError(f"each of the {n} columns needs a name of its own")
        parts = {"costs": costs.reduced(), "matrix": matrix, "names": labels, "name": name}
        for attribute, value in parts.items():
            object.__setattr__(self, attribute, value)

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> SetPartitioning:
        """Read a file in the layout of OR-Library."""
        costs, matrix, name = read_columns(path)
        instance = object.__new__(cls)
        instance._fill(costs, matrix, None, name)
        return instance

    @classmethod
    def random(
        cls, rows: int = 8, columns: int | None = None, *, most: int = 3, seed: int = 0
    ) -> SetPartitioning:
        """Return an instance by the recipe of Bredström et al. (2007), Section 5.

        A column covers 1 to `most` rows, and each adds a random cost of 0.00 to 1.00. By default all such
        columns are there, the largest first and in lexicographic order. If their number is given, they are
        drawn at random, and some of them form a partition.

        >>> SetPartitioning.random(8)
        <SetPartitioning: 8 rows, 92 columns>
        """
        if rows < 1 or most < 1:
            raise InputError("the number of rows, and the most rows in a column, must be at least 1")
        source, most = random.Random(seed), min(most, rows)
        subsets: list[Sequence[int]]
        if columns is None:
            subsets = [subset for size in range(most, 0, -1) for subset in combinations(range(rows), size)]
        else:
            order = source.sample(range(rows), rows)
            subsets = [order[i : i + most] for i in range(0, rows, most)]
            if columns < len(subsets):
                raise InputError(f"a partition of {rows} rows needs at least {len(subsets)} columns")
            subsets += [source.sample(order, source.randint(1, most)) for _ in range(columns - len(subsets))]
            source.shuffle(subsets)
        cents = [sum(source.randint(0, 100) for _ in subset) for subset in subsets]
        return cls(Vector(cents, 100), subsets, rows=rows)

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and columns."""
        return self.matrix.shape

    def rows_of(self, j: int) -> tuple[int, ...]:
        """Return the rows that a column covers."""
        return tuple(self.matrix.rows[self.matrix.starts[j] : self.matrix.starts[j + 1]].tolist())

    @cached_property
    def uncovered(self) -> tuple[int, ...]:
        """The rows that no column covers. With any, there is no partition."""
        return tuple(np.flatnonzero(np.bincount(self.matrix.rows, minlength=self.shape[0]) == 0).tolist())

    @cached_property
    def problem(self) -> Problem:
        """[SPP] with a binary variable for each column. The certificates of all methods are about it."""
        (m, n), zero, one = self.shape, rational(0), rational(1)
        sides, rows = (one,) * m, tuple(f"r{i + 1}" for i in range(m))
        return Problem(
            self.costs,
            self.matrix,
            sides,
            sides,
            (zero,) * n,
            (one,) * n,
            (True,) * n,
            self.names,
            rows,
            name=self.name,
        )

    @cached_property
    def master(self) -> Problem:
        """The same as a master over a list of columns, which enter only when they price out."""
        columns = subset_columns(self.costs, self.matrix, self.names)
        return master_problem([Row({}, 1, 1)] * self.shape[0], columns, name=self.name)

    def __repr__(self) -> str:
        title = f" {self.name!r}" if self.name else ""
        return f"<SetPartitioning{title}: {self.shape[0]} rows, {self.shape[1]} columns>"


def _subset(column: Iterable[int], j: int, m: int | None) -> list[int]:
    if not np.iterable(column):
        raise InputError(f"column {j} must be a collection of rows, not {column!r}")
    rows = list(column)
    for i in rows:
        if not isinstance(i, Integral) or not 0 <= i < (2**31 if m is None else m):
            count = "they are" if m is None else f"there are {m},"
            raise InputError(f"column {j}: there is no row {i!r}; {count} counted from 0")
    if len(set(rows)) < len(rows):
        raise InputError(f"column {j} lists a row twice; give its rows, not its zeros and ones")
    return rows
