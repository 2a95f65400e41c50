"""The inverse of the basis matrix B in floats: one form for few rows, and one for many.

A row of the inverse belongs to a *position* in the basis, and a column to a row of the problem. Both forms
store the transpose, so that the product with a sparse column reads a few contiguous lines.
"""

from __future__ import annotations

from typing import TypeAlias

import numpy as np

from cgref.exact.integers import FloatArray, IntArray
from cgref.model import Run
from cgref.simplex.guided.float_matrix import FloatMatrix
from cgref.simplex.guided.sketch import Sketch, pivot_sketch, signs, squares

FEW_ROWS = 105
_SPARSE_ROWS = (
    250  # With more rows it pays to clear the noise from a vector, so that its zeros can be skipped.
)
_NOISE, _LEAST_NORM = 1e-13, np.array(1e-4)
_SCATTERED = 3  # A pivot that changes fewer entries than so many lines have is applied at once.
_RENEWAL = 512  # pivots, after which the rounding errors of a sketch are cleared
_BLOCK = 32  # pivots that wait to be applied together
_LAPACK_SIZE = 600  # A larger kernel is inverted pivot by pivot, which uses its sparsity and can be stopped.


def _eta(r: int, column: FloatArray) -> FloatArray:
    """Return the vector for which a pivot at position r subtracts eta * (row r) from the inverse."""
    step = 1.0 / column.item(r)
    eta = column * step
    eta[r] = 1.0 - step
    return eta


class DenseInverse:
    """The whole inverse. A pivot makes a new array, so a copy costs nothing."""

    def __init__(self, m: int, rows: IntArray, lines: FloatArray) -> None:
        """Start from the given columns of the inverse. The others are those of -I."""
        self.lines = -np.eye(m)
        self.lines[rows] = lines
        self.age = 0

    @property
    def size(self) -> int:
        """The number of floats held."""
        return self.lines.size

    def copy(self) -> DenseInverse:
        """Return an inverse that later pivots of this one leave alone."""
        twin = DenseInverse.__new__(DenseInverse)
        twin.lines, twin.age = self.lines, self.age
        return twin

    def row(self, r: int) -> FloatArray:
        """Return row r."""
        return self.lines[:, r].copy()

    def column(self, rows: IntArray, values: FloatArray) -> FloatArray:
        """Return the inverse times a sparse vector."""
        return values.dot(self.lines.take(rows, 0))

    def times(self, v: FloatArray) -> FloatArray:
        """Return the inverse times v."""
        return v.dot(self.lines)

    def left(self, v: FloatArray) -> FloatArray:
        """Return v times the inverse."""
        return self.lines.dot(v)

    def block(self, positions: IntArray, rows: IntArray) -> FloatArray:
        """Return a submatrix of the inverse, for rows whose activity is not basic."""
        return self.lines.take(rows, 0).take(positions, 1).T

    def norms(self) -> FloatArray:
        """Return the squared length of each row."""
        return np.einsum("ij,ij->j", self.lines, self.lines)

    def pivot(self, r: int, column: FloatArray, row: FloatArray) -> None:
        """Replace position r, given the inverse times the entering column, and row r."""
        change = row[:, None].dot(_eta(r, column)[None])
        self.lines = np.subtract(self.lines, change, out=change)
        self.age += 1

    def pivot_with_norms(self, r: int, column: FloatArray, row: FloatArray, norms: FloatArray) -> FloatArray:
        """Pivot, and return the new `norms`."""
        self.pivot(r, column, row)
        return self.norms()


class BlockInverse:
    """The inverse as a base, less the outer products of the last few pivots.

    Those are applied in one matrix product, which is many times as fast as one by one. A sparse outer
    product does not wait, but goes into the base entry by entry. While a row's
    activity is basic its column of the inverse is a unit vector, and the base does not store it: `slot`
    then points to a line of zeros, and `unit` is 1. That activity has the position of its row.
    """

    def __init__(self, m: int, rows: IntArray, lines: FloatArray) -> None:
        """Start from the given columns of the inverse. The others are those of -I."""
        self.m, self.age, self.waiting = m, 0, 0
        self.shared = self.shares_pivots = False  # with a copy, until one of them writes
        self.lines = np.concatenate([np.zeros((1, m)), lines])
        self.stored = rows
        self.slot = np.zeros(m, dtype=np.intp)
        self.slot[rows] = np.arange(1, len(rows) + 1)
        self.unit = np.ones(m)
        self.unit[rows] = 0.0
        self.etas, self.rhos = np.empty((_BLOCK, m)), np.empty((_BLOCK, m))
        self.sketch: Sketch | None = None

    @property
    def size(self) -> int:
        """The number of floats held."""
        return self.lines.size + 3 * self.etas.size

    def copy(self) -> BlockInverse:
        """Return an inverse that later pivots of this one leave alone."""
        twin = BlockInverse.__new__(BlockInverse)
        self.shared = self.shares_pivots = True
        twin.__dict__.update(self.__dict__)
        twin.sketch = None if self.sketch is None else self.sketch.copy()
        return twin

    def row(self, r: int) -> FloatArray:
        """Return row r."""
        k = self.waiting
        row = self.lines[:, r][self.slot]
        if self.unit.item(r):
            row[r] -= 1.0
        if k:
            row -= self.etas[:k, r].dot(self.rhos[:k])
        return self._cleared(row)

    def column(self, rows: IntArray, values: FloatArray) -> FloatArray:
        """Return the inverse times a sparse vector."""
        k = self.waiting
        column = values.dot(self.lines.take(self.slot[rows], 0))
        column[rows] -= values * self.unit[rows]
        if k:
            column -= self.rhos[:k].take(rows, 1).dot(values).dot(self.etas[:k])
        return self._cleared(column)

    def _cleared(self, v: FloatArray) -> FloatArray:
        if self.m > _SPARSE_ROWS:
            v *= np.abs(v) > _NOISE
        return v

    def times(self, v: FloatArray) -> FloatArray:
        """Return the inverse times v."""
        k, count = self.waiting, len(self.stored)
        part = v[self.stored]
        if count * self.m > 30_000 and 3 * len(used := (part != 0).nonzero()[0]) < count:
            column = part[used].dot(self.lines.take(used + 1, 0))
        else:
            column = part.dot(self.lines[1 : count + 1])
        column -= v * self.unit
        if k:
            column -= self.rhos[:k].dot(v).dot(self.etas[:k])
        return column

    def left(self, v: FloatArray) -> FloatArray:
        """Return v times the inverse."""
        k = self.waiting
        row = self.lines[: len(self.stored) + 1].dot(v)[self.slot] - v * self.unit
        row -= self.etas[:k].dot(v).dot(self.rhos[:k])
        return row

    def block(self, positions: IntArray, rows: IntArray) -> FloatArray:
        """Return a submatrix of the inverse, for rows whose activity is not basic."""
        self._flush()
        return self.lines.take(self.slot[rows], 0).take(positions, 1).T

    def norms(self) -> FloatArray:
        """Return the squared length of each row, or with many rows an estimate."""
        self._flush()
        lines = self.lines[1 : len(self.stored) + 1]
        if self.m <= _SPARSE_ROWS:
            return np.einsum("ij,ij->j", lines, lines) + self.unit
        sample = signs(self.m)
        self.sketch = (lines.T.dot(sample[self.stored]) - sample * self.unit[:, None]).astype(np.float32)
        return squares(self.sketch).astype(float)

    def pivot(self, r: int, column: FloatArray, row: FloatArray) -> None:
        """Replace position r, given the inverse times the entering column, and row r."""
        self.sketch = None
        self._subtract(row, _eta(r, column), (column != 0).nonzero()[0] if self.m > _SPARSE_ROWS else None)

    def pivot_with_norms(self, r: int, column: FloatArray, row: FloatArray, norms: FloatArray) -> FloatArray:
        """Pivot, and return the new `norms`: from the sketch, or by the update of Forrest and Goldfarb (1992)."""
        eta = _eta(r, column)
        if self.sketch is not None:
            self._subtract(row, eta, at := (column != 0).nonzero()[0])
            return pivot_sketch(self.sketch, r, eta, at, norms) if self.age % _RENEWAL else self.norms()
        cross, length = self.times(row), row.dot(row)
        self._subtract(row, eta, None)
        cross += cross
        norms = norms + eta * (eta * length - cross)
        norms[r] = length / column[r] ** 2
        return np.maximum(norms, _LEAST_NORM, out=norms)

    def _subtract(self, row: FloatArray, eta: FloatArray, at: IntArray | None) -> None:
        """Take an outer product from the inverse. `at` may list the positions at which eta is not zero."""
        self.age += 1
        if at is not None and not self.shared:
            rows = (row != 0).nonzero()[0]
            if len(rows) * len(at) < _SCATTERED * self.m:
                if not (slots := self.slot[rows]).all():
                    self._store(rows[slots == 0])
                    slots = self.slot[rows]
                self.lines.reshape(-1)[(slots * self.m)[:, None] + at] -= row[rows, None] * eta[at]
                return
        k = self.waiting
        if self.shares_pivots:
            etas, rhos = np.empty((2, _BLOCK, self.m))
            etas[:k], rhos[:k] = self.etas[:k], self.rhos[:k]
            self.etas, self.rhos, self.shares_pivots = etas, rhos, False
        self.etas[k], self.rhos[k] = eta, row
        self.waiting += 1
        if self.waiting == _BLOCK:
            self._flush()

    def _flush(self) -> None:
        k, self.waiting = self.waiting, 0
        if not k:
            return
        touched = np.flatnonzero(self.rhos[:k].any(0))
        self._store(touched[self.slot[touched] == 0])
        count = len(self.stored)
        if 2 * len(touched) < count:
            self.lines[self.slot[touched]] -= self.rhos[:k].take(touched, 1).T.dot(self.etas[:k])
            return
        factors, step = self.rhos[:k].take(self.stored, 1).T, max(8, 32_000 // self.m)
        for first in range(0, count, step):  # Strips stay in the cache.
            self.lines[first + 1 : min(first + step, count) + 1] -= factors[first : first + step].dot(
                self.etas[:k]
            )

    def _store(self, rows: IntArray) -> None:
        """Give the unit columns of these rows a line in a base that is this object's own."""
        used = len(self.stored) + 1
        needed = used + len(rows)
        if self.shared or needed > len(self.lines):
            lines = np.empty((needed if self.shared else min(2 * needed, self.m + 1), self.m))
            lines[:used] = self.lines[:used]
            self.lines, self.slot, self.unit, self.shared = lines, self.slot.copy(), self.unit.copy(), False
        slots = np.arange(used, needed)
        self.lines[used:needed] = 0.0
        self.lines[slots, rows] = -1.0
        self.slot[rows], self.unit[rows] = slots, 0.0
        self.stored = np.concatenate([self.stored, rows])


Inverse: TypeAlias = DenseInverse | BlockInverse


def invert(matrix: FloatMatrix, wanted: IntArray, run: Run) -> tuple[Inverse, IntArray]:
    """Return an inverse and its basic variables by position.

    They are the wanted ones if those make a basis. Otherwise dependent columns are left out, and the
    activities of rows fill the gaps.
    """
    m, n = matrix.m, matrix.n
    form = DenseInverse if m <= FEW_ROWS else BlockInverse
    basic, columns = np.arange(n, n + m), wanted[wanted < n]
    is_open = np.ones(m, dtype=bool)
    is_open[wanted[wanted >= n] - n] = False
    rows = is_open.nonzero()[0]
    if 0 < len(columns) == len(rows) <= _LAPACK_SIZE:
        lines = _kernel_lines(matrix.block(columns), rows)
        if lines is not None:
            basic[rows] = columns
            return form(m, rows, lines), basic
    inverse = form(m, rows[:0], np.zeros((0, m)))
    for j in columns[matrix.lengths[columns].argsort(kind="stable")].tolist() if m else ():
        run.check()
        column = inverse.column(*matrix.column(j))
        sizes = np.abs(column) * is_open
        r = int(sizes.argmax())
        if sizes[r] > 1e-11:
            inverse.pivot(r, column, inverse.row(r))
            basic[r], is_open[r] = j, False
    inverse.age = 0
    return inverse, basic


def _kernel_lines(block: FloatArray, rows: IntArray) -> FloatArray | None:
    """Return the columns of the inverse for the rows whose activity is not basic, or None if it has none."""
    try:
        kernel = np.linalg.inv(block.take(rows, 1))
    except np.linalg.LinAlgError:
        return None
    sizes = np.abs(kernel)
    if not sizes.max() < 1e12:
        return None
    kernel[sizes < _NOISE / 10] = 0.0
    lines = kernel.dot(block)
    lines[:, rows] = kernel
    return lines
