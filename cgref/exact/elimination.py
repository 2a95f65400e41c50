"""Fraction-free elimination, after Edmonds (1967) and Bareiss (1968).

A table of integers T with a determinant d > 0 stands for the equations y = (T / d) x. Every entry is a
minor of the original integer system, so each division below is exact and no entry grows faster than a
determinant does.
"""

from __future__ import annotations

import numpy as np

from cgref.exact.integers import IntArray, integer_array, magnitude, widened

# Once the determinant is this small again, the whole table probably fits in int64.
_SMALL = 2**24


def exchange(table: IntArray, determinant: int, r: int, k: int) -> tuple[IntArray, int]:
    """Solve equation r for x_k, so that y_r and x_k change places. Return the new table and determinant.

    With the pivot p = T[r, k], an entry outside its row and column becomes (p T[i, j] - T[i, k] T[r, j]) / d.

    >>> table, determinant = exchange(np.array([[2, 1], [4, 5]]), 1, 0, 0)
    >>> table.tolist(), determinant  # x1 = (y1 - x2) / 2 and y2 = (4 y1 + 6 x2) / 2
    ([[1, -1], [4, 6]], 2)
    """
    if table.dtype != object:
        table = widened(table, max(2 * magnitude(table) ** 2, determinant))
    pivot, row, column = int(table[r, k]), table[r], table[:, k]
    sign = 1 if pivot > 0 else -1  # Keeps the determinant positive.
    result = (abs(pivot) * table - np.multiply.outer(sign * column, row)) // determinant
    result[r], result[:, k], result[r, k] = -sign * row, sign * column, sign * determinant
    return integer_array(result) if abs(pivot) < _SMALL else result, abs(pivot)
