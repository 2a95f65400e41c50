"""A sparse rational matrix: integers stored by column, over one denominator for each row."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import lcm
from typing import TypeAlias

import numpy as np

from cgref.exact import integers
from cgref.exact.errors import InputError
from cgref.exact.integers import FloatArray, IntArray
from cgref.exact.numbers import Number, to_pair
from cgref.exact.vector import Vector

Line: TypeAlias = Mapping[int, Number] | Sequence[Number] | IntArray
"""A row or a column: all of its numbers, or its nonzero ones by position."""


@dataclass(frozen=True, eq=False, repr=False)
class Matrix:
    """Entry k of column j, for starts[j] <= k < starts[j + 1], is numerators[k] / denominators[rows[k]].

    No zero is stored, and the rows of a column ascend.

    >>> A = Matrix.from_rows([[1, "1/2"], {1: 3}], 2)
    >>> A.times(Vector.of([2, 2])), A.transposed_times(Vector.of([2, 1])), A.column(1)
    ((3, 6), (2, 4), (1/2, 3))
    """

    starts: IntArray
    rows: IntArray
    numerators: IntArray
    denominators: IntArray

    @classmethod
    def from_integers(
        cls, rows: IntArray, columns: IntArray, numerators: IntArray, denominators: IntArray, width: int
    ) -> Matrix:
        """Build from distinct positions in any order, their numerators, and each row's denominator."""
        kept = np.flatnonzero(numerators)
        order = kept[np.argsort(columns[kept] * max(len(denominators), 1) + rows[kept], kind="stable")]
        starts = np.searchsorted(columns[order], np.arange(width + 1))
        return cls(starts, rows[order], integers.integer_array(numerators[order]), denominators)

    @classmethod
    def from_entries(
        cls,
        shape: tuple[int, int],
        rows: Sequence[int] | IntArray,
        columns: Sequence[int] | IntArray,
        pairs: Sequence[tuple[int, int]],
    ) -> Matrix:
        """Build from distinct positions in any order and the fraction (p, q) at each."""
        at_row, at_column = np.asarray(rows, dtype=np.int64), np.asarray(columns, dtype=np.int64)
        for positions, size, kind in ((at_row, shape[0], "row"), (at_column, shape[1], "column")):
            outside = positions[(positions < 0) | (positions >= size)]
            if outside.size:
                raise InputError(f"there is no {kind} {outside[0]}: there are {size}, counted from 0")
        common = [1] * shape[0]
        for i, (_, q) in zip(at_row.tolist(), pairs):
            if common[i] % q:
                common[i] = lcm(common[i], q)
        numerators = integers.integer_array(
            [p * (common[i] // q) for i, (p, q) in zip(at_row.tolist(), pairs)]
        )
        return cls.from_integers(at_row, at_column, numerators, integers.integer_array(common), shape[1])

    @classmethod
    def from_rows(cls, rows: Sequence[Line], width: int) -> Matrix:
        """Build from rows."""
        line, position, pairs = _entries(rows, width, "row")
        return cls.from_entries((len(rows), width), line, position, pairs)

    @classmethod
    def from_columns(cls, columns: Sequence[Line], height: int) -> Matrix:
        """Build from columns."""
        line, position, pairs = _entries(columns, height, "column")
        return cls.from_entries((height, len(columns)), position, line, pairs)

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and columns."""
        return len(self.denominators), len(self.starts) - 1

    @cached_property
    def columns(self) -> IntArray:
        """The column of each stored entry."""
        return np.repeat(np.arange(self.shape[1]), np.diff(self.starts))

    @cached_property
    def by_rows(self) -> tuple[IntArray, IntArray, IntArray]:
        """The same entries stored by row, as (starts, columns, numerators)."""
        order = np.argsort(self.rows, kind="stable")
        starts = np.searchsorted(self.rows[order], np.arange(self.shape[0] + 1))
        return starts, self.columns[order], self.numerators[order]

    @cached_property
    def _row_scales(self) -> Vector:
        """One over each row's denominator."""
        return Vector.from_pairs([(1, q) for q in self.denominators.tolist()])

    def _scaled(self, v: Vector) -> Vector:
        scales = self._row_scales
        if scales.denominator == 1:
            return v
        return Vector(integers.multiply(v.numerators, scales.numerators), v.denominator * scales.denominator)

    def times(self, x: Vector) -> Vector:
        """Return A x."""
        if len(x) != self.shape[1]:
            raise InputError(f"expected {self.shape[1]} values, one for each column, got {len(x)}")
        starts, columns, numerators = self.by_rows
        sums = integers.segment_sums(integers.multiply(numerators, x.numerators[columns]), starts)
        return self._scaled(Vector(sums, x.denominator))

    def transposed_times(self, y: Vector) -> Vector:
        """Return y A."""
        if len(y) != self.shape[0]:
            raise InputError(f"expected {self.shape[0]} multipliers, one for each row, got {len(y)}")
        y = self._scaled(y)
        products = integers.multiply(self.numerators, y.numerators[self.rows])
        return Vector(integers.segment_sums(products, self.starts), y.denominator)

    def row(self, i: int) -> Vector:
        """Return a row."""
        starts, columns, numerators = self.by_rows
        span = slice(starts[i], starts[i + 1])
        return Vector(numerators[span], int(self.denominators[i])).scatter(columns[span], self.shape[1])

    def column(self, j: int) -> Vector:
        """Return a column."""
        span = slice(self.starts[j], self.starts[j + 1])
        return self._scaled(Vector(self.numerators[span]).scatter(self.rows[span], self.shape[0])).reduced()

    def dense_numerators(self) -> IntArray:
        """Return the numerators as a new two-dimensional array."""
        table = np.zeros(self.shape, dtype=self.numerators.dtype)
        table[self.rows, self.columns] = self.numerators
        return table

    def floats(self) -> FloatArray:
        """Return the stored entries as floats."""
        return integers.quotients(self.numerators, self.denominators[self.rows])

    def transposed(self) -> Matrix:
        """Return the transpose."""
        pairs = list(zip(self.numerators.tolist(), self.denominators[self.rows].tolist()))
        return Matrix.from_entries(self.shape[::-1], self.columns, self.rows, pairs)

    def above(self, other: Matrix) -> Matrix:
        """Return this matrix with the other's rows below its own."""
        return Matrix.from_integers(
            np.concatenate([self.rows, other.rows + self.shape[0]]),
            np.concatenate([self.columns, other.columns]),
            np.concatenate([self.numerators, other.numerators]),
            np.concatenate([self.denominators, other.denominators]),
            self.shape[1],
        )

    def beside(self, other: Matrix) -> Matrix:
        """Return this matrix with the other's columns after its own."""
        common = self.denominators
        if not np.array_equal(common, other.denominators):
            common = integers.integer_array(list(map(lcm, common.tolist(), other.denominators.tolist())))
        return Matrix(
            np.concatenate([self.starts, other.starts[1:] + self.starts[-1]]),
            np.concatenate([self.rows, other.rows]),
            np.concatenate([self._over(common), other._over(common)]),
            common,
        )

    def select_columns(self, kept: Sequence[int] | IntArray) -> Matrix:
        """Return the given columns, in the given order."""
        chosen = np.asarray(kept, dtype=np.int64)
        lengths = self.starts[chosen + 1] - self.starts[chosen]
        starts = np.concatenate([[0], np.cumsum(lengths)])
        at = np.arange(starts[-1]) + np.repeat(self.starts[chosen] - starts[:-1], lengths)
        return Matrix(starts, self.rows[at], self.numerators[at], self.denominators)

    def select_rows(self, kept: Sequence[int] | IntArray) -> Matrix:
        """Return the given distinct rows, in the given order."""
        chosen = np.asarray(kept, dtype=np.int64)
        place = np.full(self.shape[0], -1)
        place[chosen] = np.arange(len(chosen))
        at = np.flatnonzero(place[self.rows] >= 0)
        return Matrix.from_integers(
            place[self.rows[at]],
            self.columns[at],
            self.numerators[at],
            self.denominators[chosen],
            self.shape[1],
        )

    def _over(self, denominators: IntArray) -> IntArray:
        if np.array_equal(denominators, self.denominators):
            return self.numerators
        return integers.multiply(self.numerators, (denominators // self.denominators)[self.rows])

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Matrix):
            return NotImplemented
        return (
            self.shape == other.shape
            and np.array_equal(self.starts, other.starts)
            and np.array_equal(self.rows, other.rows)
            and np.array_equal(
                integers.multiply(self.numerators, other.denominators[self.rows]),
                integers.multiply(other.numerators, self.denominators[self.rows]),
            )
        )

    def __hash__(self) -> int:
        return hash((self.shape, len(self.rows)))

    def __repr__(self) -> str:
        return f"<Matrix, {self.shape[0]} by {self.shape[1]}, {len(self.rows)} nonzeros>"


def _entries(
    lines: Iterable[Line], length: int, kind: str
) -> tuple[list[int], list[int], list[tuple[int, int]]]:
    """Return the line, the position in it and the value of every entry."""
    numbers: list[int] = []
    positions: list[int] = []
    pairs: list[tuple[int, int]] = []
    for number, line in enumerate(lines):
        try:
            if isinstance(line, Mapping):
                for key in line:
                    if not hasattr(key, "__index__"):
                        raise InputError(f"the key {key!r} is no position; they count from 0")
                positions += line.keys()
                pairs += map(to_pair, line.values())
            else:
                dense = Vector.of(line)
                if len(dense) != length:
                    raise InputError(f"expected {length} numbers, got {len(dense)}")
                support = dense.support()
                positions += support
                pairs += [(p, dense.denominator) for p in dense.numerators[support].tolist()]
        except InputError as error:
            raise InputError(f"{kind} {number}: {error.cause}") from None
        numbers += [number] * (len(pairs) - len(numbers))
    return numbers, positions, pairs
