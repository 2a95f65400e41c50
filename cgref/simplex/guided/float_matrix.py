"""A sparse matrix of floats with the three products that a pivot needs, and its scaling."""

from __future__ import annotations

from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np

from cgref.exact import Matrix
from cgref.exact.integers import FloatArray, IntArray

HUGE = 1e100
"""Larger numbers are cut down to this, so that products stay finite."""

_REPAYS = 12  # products, after which a faster layout is worth making


def jitter(count: int) -> FloatArray:
    """Return numbers between 1 and 2 that look random and are the same in every run."""
    return _jitter(count.bit_length())[:count]


@lru_cache(maxsize=8)
def _jitter(bits: int) -> FloatArray:
    mixed = np.arange(1, (1 << bits) + 1, dtype=np.uint64)
    for _ in range(3):
        mixed *= np.uint64(0x9E3779B97F4A7C15)
        mixed ^= mixed >> np.uint64(29)
    return 1.0 + (mixed >> np.uint64(11)) / 2.0**53


def spans(starts: IntArray, chosen: IntArray) -> tuple[IntArray, IntArray]:
    """Return the positions of all entries of the chosen lines, and the length of each line."""
    ends = starts[chosen + 1]
    lengths = ends - starts[chosen]
    shifts = (ends - lengths.cumsum()).repeat(lengths)
    shifts += np.arange(len(shifts))
    return shifts, lengths


def sums_by(groups: IntArray, values: FloatArray, count: int) -> FloatArray:
    """Return the sum of the values in each of `count` groups."""
    return np.bincount(groups, values, count).astype(float, copy=False)  # Without values it gives integers.


class _Jagged:
    """A matrix as the first entries of all columns, then the second ones, and so on, longest columns first."""

    def __init__(self, matrix: FloatMatrix) -> None:
        order = (-matrix.lengths).argsort(kind="stable")
        counts = (matrix.width - np.bincount(matrix.lengths).cumsum())[:-1].tolist()
        counts[0], firsts = matrix.width, matrix.starts[order]
        at = np.concatenate([firsts[:count] + k for k, count in enumerate(counts)])
        self.rows, values = matrix.rows[at], matrix.values[at]
        values[: matrix.width][matrix.lengths[order] == 0] = 0.0
        # Ones need no product, and in a matrix of zeros and ones only some first entries are anything else.
        self.values = values[: matrix.width] if (values[matrix.width :] == 1).all() else values
        self.back, self.ends = order.argsort(), np.cumsum(counts).tolist()

    def price(self, y: FloatArray) -> FloatArray:
        terms = y.take(self.rows, mode="wrap")
        terms[: len(self.values)] *= self.values
        for start, end in pairwise(self.ends):
            terms[: end - start] += terms[start:end]
        return terms.take(self.back, mode="wrap")


class FloatMatrix:
    """The matrix M = [A, -I] of the equations A x - s = 0, given by the entries of A in column order."""

    def __init__(self, m: int, lengths: IntArray, rows: IntArray, values: FloatArray) -> None:
        self.m, self.n = m, len(lengths)
        self.width = self.n + m
        self.lengths = np.concatenate([lengths, np.ones(m, dtype=np.int64)])
        self.starts = np.concatenate([[0], self.lengths.cumsum()])
        self.rows = np.concatenate([rows, np.arange(m)])
        self.values = np.concatenate([values, np.full(m, -1.0)])
        self.columns = np.arange(self.width).repeat(self.lengths)
        self._prices = 0
        self.dense: FloatArray | None = None
        # A dense product needs fewer calls, and far less time for each entry while it fits in the cache.
        size, count = m * self.width, len(self.values)
        if size <= max(min(10 * count + 12_000, 100_000), 6 * count):
            self.dense = np.zeros((self.width, m))
            self.dense[self.columns, self.rows] = self.values

    def column(self, j: int) -> tuple[IntArray, FloatArray]:
        """Return the rows and the values of a column."""
        span = slice(self.starts.item(j), self.starts.item(j + 1))
        return self.rows[span], self.values[span]

    def times(self, x: FloatArray) -> FloatArray:
        """Return M x."""
        if self.dense is not None:
            return x.dot(self.dense)
        if len(self.values) > 5000 and 4 * len(used := (x != 0).nonzero()[0]) < self.width:
            return self.combine(used, x[used])
        return sums_by(self.rows, self.values * x[self.columns], self.m)

    def combine(self, chosen: IntArray, weights: FloatArray) -> FloatArray:
        """Return the weighted sum of a few columns."""
        if self.dense is not None:
            return weights.dot(self.dense.take(chosen, 0))
        if len(chosen) < 4:
            total = np.zeros(self.m)
            for j, weight in zip(chosen.tolist(), weights.tolist()):
                rows, values = self.column(j)
                total[rows] += values * weight
            return total
        at, lengths = spans(self.starts, chosen)
        return sums_by(self.rows[at], self.values[at] * weights.repeat(lengths), self.m)

    def price(self, y: FloatArray) -> FloatArray:
        """Return y M."""
        if self.dense is not None:
            return self.dense.dot(y)
        self._prices += 1
        if self._prices > _REPAYS and self._jagged is not None:
            return self._jagged.price(y)
        if self._padded is not None:
            rows, values = self._padded
            return np.einsum("ij,ij->j", values, y.take(rows, mode="wrap"))
        return sums_by(self.columns, self.values * y[self.rows], self.width)

    def price_row(self, y: FloatArray) -> FloatArray:
        """Return y M for a y that is likely to be sparse and is not zero."""
        if self.dense is not None or len(self.values) < 10_000:
            return self.price(y)
        used = (y != 0).nonzero()[0]
        if 6 * len(used) > self.m:
            return self.price(y)
        starts, columns, values = self._by_rows
        at, lengths = spans(starts, used)
        return sums_by(columns[at], values[at] * y[used].repeat(lengths), self.width)

    def block(self, chosen: IntArray) -> FloatArray:
        """Return the chosen columns as the rows of a dense array."""
        if self.dense is not None:
            return self.dense.take(chosen, 0)
        at, lengths = spans(self.starts, chosen)
        block = np.zeros((len(chosen), self.m))
        block[np.arange(len(chosen)).repeat(lengths), self.rows[at]] = self.values[at]
        return block

    def select(self, chosen: IntArray) -> FloatMatrix:
        """Return the matrix for the chosen columns of A."""
        at, lengths = spans(self.starts, chosen)
        return FloatMatrix(self.m, lengths, self.rows[at], self.values[at])

    def extended(self, lengths: IntArray, rows: IntArray, values: FloatArray) -> FloatMatrix:
        """Return the matrix with more columns of A."""
        end = self.starts[self.n]
        return FloatMatrix(
            self.m,
            np.concatenate([self.lengths[: self.n], lengths]),
            np.concatenate([self.rows[:end], rows]),
            np.concatenate([self.values[:end], values]),
        )

    @cached_property
    def _padded(self) -> tuple[IntArray, FloatArray] | None:
        """The rows and values with all columns padded to one length, which price faster if little is added."""
        shape = int(self.lengths.max()), self.width
        if shape[0] * shape[1] > min(1.7 * len(self.values), 100_000):
            return None
        at = np.arange(len(self.values)) - self.starts[self.columns], self.columns
        rows, values = np.zeros(shape, dtype=np.intp), np.zeros(shape)
        rows[at], values[at] = self.rows, self.values
        return rows, values

    @cached_property
    def _jagged(self) -> _Jagged | None:
        """The layout that prices fastest if the columns are many and short."""
        return _Jagged(self) if len(self.values) > 2000 + 300 * self.lengths.max() else None

    @cached_property
    def _by_rows(self) -> tuple[IntArray, IntArray, FloatArray]:
        order = self.rows.argsort(kind="stable")
        return self.rows[order].searchsorted(np.arange(self.m + 1)), self.columns[order], self.values[order]


def bounded_floats(matrix: Matrix) -> FloatArray:
    """Return the entries as floats that are neither zero nor infinite."""
    values = matrix.floats()
    return np.copysign(np.minimum(np.maximum(np.abs(values), 1 / HUGE), HUGE), values)


def row_scales(matrix: Matrix, values: FloatArray) -> FloatArray:
    """Return a power of two for each row, by a few rounds of geometric scaling (Curtis and Reid 1972)."""
    (m, n), rows, columns = matrix.shape, matrix.rows, matrix.columns
    sizes = np.log2(np.abs(values))
    by_row = np.zeros(m)
    if sizes.any():
        in_row, in_column = (
            np.maximum(np.bincount(rows, minlength=m), 1),
            np.maximum(np.diff(matrix.starts), 1),
        )
        by_row = -np.bincount(rows, sizes, m) / in_row
        for _ in range(3):
            by_column = -np.bincount(columns, sizes + by_row[rows], n) / in_column
            by_row = -np.bincount(rows, sizes + by_column[columns], m) / in_row
    return np.exp2(np.rint(np.clip(by_row, -330, 330)))


def column_scales(matrix: Matrix, values: FloatArray) -> FloatArray:
    """Return the power of two for each column that brings its largest entry near 1."""
    largest = np.ones(matrix.shape[1])
    if len(values):
        filled = matrix.starts[1:] > matrix.starts[:-1]
        largest[filled] = np.maximum.reduceat(np.abs(values), matrix.starts[:-1][filled])
    return np.exp2(-np.rint(np.log2(largest)))
