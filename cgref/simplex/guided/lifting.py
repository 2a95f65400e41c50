"""Solve K x = b exactly with an approximate inverse, by numeric lifting (Wan 2006).

Each step takes some forty more bits of x from the float inverse and keeps the residual in integers:

    x = (digits so far + K^-1 residual) / 2^shift

Once there are twice as many bits as the denominator has, a continued fraction finds it. The answer is
multiplied out before it is returned, so a poor inverse can only make the method give up.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from math import frexp, isfinite

import numpy as np

from cgref.exact import Vector, integers
from cgref.exact.integers import FloatArray, IntArray
from cgref.model import Run
from cgref.simplex.guided.float_lp import largest
from cgref.simplex.guided.float_matrix import jitter


@dataclass(frozen=True)
class Square:
    """A square integer matrix, by its entries in any order."""

    size: int
    rows: IntArray
    columns: IntArray
    values: IntArray

    @cached_property
    def transposed(self) -> Square:
        """The transpose."""
        return Square(self.size, self.columns, self.rows, self.values)

    @cached_property
    def floats(self) -> FloatArray:
        """The entries as floats."""
        return integers.quotients(self.values, 1)

    @cached_property
    def by_rows(self) -> tuple[IntArray, IntArray, IntArray]:
        """The entries as (the start of each row and the end, columns, values)."""
        order = self.rows.argsort(kind="stable")
        return (
            self.rows[order].searchsorted(np.arange(self.size + 1)),
            self.columns[order],
            self.values[order],
        )

    def times(self, x: IntArray) -> IntArray:
        """Return K x."""
        starts, columns, values = self.by_rows
        return integers.segment_sums(integers.multiply(values, x[columns]), starts)

    def residual(self, b: IntArray, shift: int, x: IntArray) -> IntArray:
        """Return 2^shift b - K x, for a matrix with no empty row."""
        starts, columns, values = self.by_rows
        if b.dtype == x.dtype == values.dtype == np.int64 and shift < 63:
            # Products may wrap around, but a result that is known to be small is right modulo 2^64.
            rough = b * 2.0**shift - np.bincount(self.rows, self.floats * x[self.columns], self.size)
            if largest(np.abs(rough)) < 2.0**62:
                return (b << shift) - np.add.reduceat(values * x[columns], starts[:-1])
        return integers.integer_array((b.astype(object) << shift) - self.times(x))


def lift(matrix: Square, inverse: FloatArray, b: IntArray, run: Run) -> Vector | None:
    """Return the solution of K x = b, or None if the inverse is too poor to find it."""
    if not np.diff(matrix.by_rows[0]).all():
        return None
    weights = (jitter(matrix.size) * 61).astype(np.int64)
    most_bits = min(48, 62 - int(weights.sum()).bit_length())
    # By Hadamard's inequality no denominator has more bits than half of this.
    enough = np.log2(np.bincount(matrix.rows, matrix.floats**2, matrix.size)).sum() + 200
    digits: list[tuple[IntArray, int]] = []
    residual, shift, probe, attempt, bits, slow = b, 0, 0, 0, most_bits, 0
    while isfinite(enough):
        run.check()
        rest = inverse.dot(integers.quotients(residual, 1))
        size = largest(np.abs(rest))
        if not isfinite(size):
            break
        if digits and (shift >= attempt or not size):
            x = _reconstruct(digits, probe, int(2 * size) + 1, int(weights.sum()), run)
            if x is not None and np.array_equal(
                matrix.times(x.numerators), integers.multiply(b, x.denominator)
            ):
                return x
            if shift > enough or not size:
                break
            attempt = shift * 4 // 3
        exponent = frexp(size)[1]
        if digits and exponent > 3 and shift:  # The last digit had more bits than the inverse is good for.
            bits = max(bits - exponent + 3, 16)
        step = min(max(bits - exponent, 0), 900)
        if step < 4 and (slow := slow + 1) > 40:
            break
        digit = np.rint(rest * 2.0**step)
        if exponent + step <= most_bits:
            digit = digit.astype(np.int64)
            probe = (probe << step) + int(weights.dot(digit))
        else:
            digit = np.array([int(value) for value in digit.tolist()], dtype=object)
            probe = (probe << step) + integers.dot(weights, digit)
        residual, shift = matrix.residual(residual, step, digit), shift + step
        digits.append((digit, step))
    return None


def _reconstruct(
    digits: list[tuple[IntArray, int]], probe: int, error: int, weight: int, run: Run
) -> Vector | None:
    """Return the rational vector near the digits, which are within `error` units of their last place.

    The probe is a weighted sum of the entries. It has nearly the whole common denominator, and one
    continued fraction on it tells cheaply whether there are enough digits.
    """
    shift = sum(step for _, step in digits)
    denominator = _denominator(probe, shift, error * weight, run)
    if denominator is None:
        return None
    # With the denominator known, half of the digits give the numerators.
    count = len(digits)
    while count > 1 and shift - digits[count - 1][1] > denominator.bit_length() + 160:
        count -= 1
        shift, error = shift - digits[count][1], 1 << 52
    near, half = _joined(digits[:count], run)[0], (1 << shift) >> 1
    scaled = near * denominator
    while 4 * error * denominator < half or not shift:
        numerators = (scaled + half) >> shift
        misses = (np.abs(scaled - (numerators << shift)) > error * denominator).nonzero()[0]
        if not len(misses):
            return Vector(numerators, denominator)
        factor = _denominator(scaled[misses[0]], shift, error * denominator, run)
        if factor is None or factor == 1:
            break
        scaled, denominator = scaled * factor, denominator * factor
    return None


def _denominator(numerator: int, shift: int, error: int, run: Run) -> int | None:
    """Return the least denominator of a fraction within error / 2^shift of numerator / 2^shift.

    None means that it is so large that any number would have such a fraction near it.
    """
    a, b, before, q = 1 << shift, numerator & ((1 << shift) - 1), 0, 1
    error_bits = error.bit_length()
    most = (shift - error_bits - 6) // 2
    while b.bit_length() > error_bits + q.bit_length():
        if q.bit_length() > most:
            return None
        if shift > 20_000:
            run.check()
        quotient, remainder = divmod(a, b)
        a, b, before, q = b, remainder, q, before + quotient * q
    return q if q.bit_length() <= most or not b else None


def _joined(digits: list[tuple[IntArray, int]], run: Run) -> tuple[IntArray, int]:
    """Return the integers that the digits spell, and their shift. Halving keeps the work near linear."""
    if len(digits) == 1:
        return digits[0][0].astype(object), digits[0][1]
    run.check()
    middle = len(digits) // 2
    (high, first), (low, second) = _joined(digits[:middle], run), _joined(digits[middle:], run)
    return (high << second) + low, first + second
