"""The two linear systems of a basis, solved exactly.

Only the *kernel* needs solving: the basic variables against the rows whose activity is not basic. Its
entries are the matrix's numerators, so row i of it is row i of the problem times its denominator.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np

from cgref.exact import Matrix, Vector, integers
from cgref.exact.integers import FloatArray, IntArray
from cgref.model import Run
from cgref.simplex.guided.elimination import eliminate
from cgref.simplex.guided.lifting import Square, lift

_BY_HAND = 5  # Up to this size elimination is faster than lifting.


class ExactBasis:
    """A basis of the equations A x - s = 0. Solving with a singular one may raise `Singular`.

    `guess` returns the inverse of the submatrix of A at given variables and rows, in floats.
    """

    def __init__(
        self,
        matrix: Matrix,
        basic: IntArray,
        run: Run,
        guess: Callable[[IntArray, IntArray], FloatArray] | None = None,
    ) -> None:
        m, n = matrix.shape
        self.matrix, self.basic, self.run = matrix, basic.copy(), run
        self.columns = basic[basic < n]
        place = np.zeros(m, dtype=np.intp)
        place[basic[basic >= n] - n] = -1
        self.rows = (place == 0).nonzero()[0]
        place[self.rows] = np.arange(len(self.rows))
        self.block = block = matrix.select_columns(self.columns)
        at = (place[block.rows] >= 0).nonzero()[0]
        self.kernel = Square(len(self.rows), place[block.rows[at]], block.columns[at], block.numerators[at])
        self._denominators = matrix.denominators[self.rows]
        self._lifts = self.kernel.size > _BY_HAND
        if guess is not None and self._lifts:
            self._inverse = guess(self.columns, self.rows) / integers.quotients(self._denominators, 1)
        self._fresh = guess is None

    def complete(self, z: Vector) -> Vector:
        """Return the solution (x, s) of the equations that equals z at the nonbasic variables."""
        n = self.matrix.shape[1]
        given = z.numerators.copy()
        given[self.basic] = 0
        used = given[:n].nonzero()[0]
        outside = self.matrix.select_columns(used)
        rest = _row_sums(outside, given[used])
        sides = integers.multiply(given[n:][self.rows], self._denominators)
        inside = self._solve(integers.add(sides, -rest[self.rows]), transposed=False)
        x = integers.add(
            integers.multiply(given[:n], inside.denominator), inside.scatter(self.columns, n).numerators
        )
        sums = integers.add(
            integers.multiply(rest, inside.denominator), _row_sums(self.block, inside.numerators)
        )
        if (common := self.matrix._row_scales).denominator > 1:
            x, sums = integers.multiply(x, common.denominator), integers.multiply(sums, common.numerators)
        return Vector(np.concatenate([x, sums]), z.denominator * inside.denominator * common.denominator)

    def multipliers(self, cost: Vector) -> Vector:
        """Return the y that prices every basic variable at its cost. Activities have costs too."""
        m, n = self.matrix.shape
        right, known = cost[self.columns], None
        if cost.numerators[n:].any():
            known = integers.multiply(cost.numerators[n:], -1)
            known[self.rows] = 0
            right -= self.block.transposed_times(Vector(known, cost.denominator))
        inside = self._solve(right.numerators, transposed=True)
        y = Vector(
            integers.multiply(inside.numerators, self._denominators), inside.denominator * right.denominator
        )
        y = y.scatter(self.rows, m)
        return y if known is None else y + Vector(known, cost.denominator)

    @cached_property
    def _inverse(self) -> FloatArray:
        kernel = self.kernel
        dense = np.zeros((kernel.size, kernel.size))
        dense[kernel.rows, kernel.columns] = kernel.floats
        scales = np.abs(dense).max(1)
        try:
            return np.linalg.inv(dense / scales[:, None]) / scales
        except np.linalg.LinAlgError:
            return np.full_like(dense, np.nan)

    def _solve(self, b: IntArray, transposed: bool) -> Vector:
        kernel, b = self.kernel.transposed if transposed else self.kernel, integers.integer_array(b)
        if not b.any():
            return Vector.zeros(kernel.size)
        while self._lifts:
            if (x := lift(kernel, self._inverse.T if transposed else self._inverse, b, self.run)) is not None:
                return x
            # An inverse that has been through many pivots gets one successor.
            self._lifts, self._fresh = not self._fresh, True
            del self._inverse
        return eliminate(kernel, b, self.run)


def _row_sums(matrix: Matrix, x: IntArray) -> IntArray:
    """Return the matrix's numerators times x."""
    starts, columns, numerators = matrix.by_rows
    return integers.segment_sums(integers.multiply(numerators, x[columns]), starts)
