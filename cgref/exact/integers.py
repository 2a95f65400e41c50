"""Arrays of integers that never overflow.

An array is `int64` while a bound rules out overflow, and holds Python integers otherwise.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import gcd
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cgref.exact.numbers import pair_to_float

IntArray: TypeAlias = NDArray[Any]
FloatArray: TypeAlias = NDArray[np.float64]

INT64_LIMIT = 2**63 - 1


def integer_array(values: Sequence[Any] | IntArray) -> IntArray:
    """Return integers as an `int64` array if they fit, and as an array of Python integers if not."""
    try:
        return np.asarray(values, dtype=np.int64)
    except OverflowError:
        return np.asarray(values, dtype=object)


def magnitude(a: IntArray | int) -> int:
    """Return the largest absolute value."""
    if not isinstance(a, np.ndarray):
        return abs(int(a))
    return int(max(a.item(a.argmax()), -a.item(a.argmin()))) if a.size else 0  # Quicker than max and min.


def widened(a: IntArray, reach: int) -> IntArray:
    """Return the array in a type that holds every integer up to `reach` in size."""
    return a if reach <= INT64_LIMIT or a.dtype == object else a.astype(object)


def _is_wide(a: IntArray | int) -> bool:
    return isinstance(a, np.ndarray) and a.dtype == object


def multiply(a: IntArray, b: IntArray | int) -> IntArray:
    """Return a * b, entry by entry.

    >>> multiply(integer_array([2**40, 3]), 2**40).tolist() == [2**80, 3 * 2**40]
    True
    """
    if _is_wide(a) or _is_wide(b):
        return a * b
    return widened(a, max(magnitude(a), 1) * magnitude(b)) * b


def add(a: IntArray, b: IntArray | int) -> IntArray:
    """Return a + b, entry by entry."""
    if _is_wide(a) or _is_wide(b):
        return a + b
    return widened(a, magnitude(a) + magnitude(b)) + b


def dot(a: IntArray, b: IntArray) -> int:
    """Return the scalar product."""
    if _is_wide(a) or _is_wide(b) or magnitude(a) * magnitude(b) * len(a) > INT64_LIMIT:
        both = np.flatnonzero((a != 0) & (b != 0))
        return int(sum(p * q for p, q in zip(a[both].tolist(), b[both].tolist())))
    return int(a @ b)


def segment_sums(values: IntArray, starts: IntArray) -> IntArray:
    """Return the sums of values[starts[k]:starts[k + 1]]; the last start is the number of values."""
    lengths = np.diff(starts)
    if not _is_wide(values):
        values = widened(values, magnitude(values) * magnitude(lengths))
    sums = np.zeros(len(lengths), dtype=values.dtype)
    if values.size:
        filled = lengths > 0
        sums[filled] = np.add.reduceat(values, starts[:-1][filled])
    return sums


def content(a: IntArray, start: int = 0) -> int:
    """Return the greatest common divisor of `start` and all entries."""
    if _is_wide(a):
        return gcd(start, *a.tolist())
    return gcd(start, int(np.gcd.reduce(a))) if a.size else abs(start)


def quotients(numerators: IntArray, denominators: IntArray | int) -> FloatArray:
    """Return the quotients as floats, with an infinity wherever one is too large."""
    try:
        return np.asarray(numerators, dtype=float) / np.asarray(denominators, dtype=float)
    except OverflowError:
        below = np.broadcast_to(np.asarray(denominators, dtype=object), numerators.shape)
        return np.array([pair_to_float(p, q) for p, q in zip(numerators.tolist(), below.tolist())])
