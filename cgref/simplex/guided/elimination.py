"""Sparse Gaussian elimination in integers, for the systems that floats cannot help with."""

from __future__ import annotations

from math import gcd

from cgref.exact import Vector
from cgref.exact.integers import IntArray
from cgref.model import Run
from cgref.simplex.guided.lifting import Square

_RIGHT = -1  # the key of the right side in a row


class Singular(Exception):
    """The matrix has no inverse. Without these rows and columns it has one."""

    def __init__(self, rows: list[int], columns: list[int]) -> None:
        super().__init__(rows, columns)
        self.rows, self.columns = rows, columns


def eliminate(matrix: Square, b: IntArray, run: Run) -> Vector:
    """Return the solution of K x = b, or raise `Singular`.

    The shortest column goes first, in its shortest row. That peels off the triangular part without any
    arithmetic, and keeps the fill low in the rest.
    """
    rows = [{_RIGHT: value} for value in b.tolist()]
    holders: dict[int, set[int]] = {j: set() for j in range(matrix.size)}
    for i, j, value in zip(matrix.rows.tolist(), matrix.columns.tolist(), matrix.values.tolist()):
        rows[i][j] = value
        holders[j].add(i)
    pivots, dependent = [], []
    while holders:
        j = min(holders, key=lambda j: len(holders[j]))
        if not (others := holders.pop(j)):
            dependent.append(j)
            continue
        i = min(others, key=lambda i: (len(rows[i]), i))
        pivots.append((i, j))
        for other in others - {i}:
            run.check()
            rows[other] = _cancel(rows[other], rows[i], j)
        for k in rows[i].keys() - {j, _RIGHT}:
            holders[k] -= others
            holders[k].update(other for other in others if other != i and k in rows[other])
    if dependent:
        raise Singular(sorted(set(range(matrix.size)) - {i for i, _ in pivots}), dependent)
    return _substitute([(rows[i], j) for i, j in reversed(pivots)], run)


def _cancel(row: dict[int, int], pivot_row: dict[int, int], j: int) -> dict[int, int]:
    """Return the combination of two rows that is zero in column j, in its least integers."""
    common = gcd(row[j], pivot_row[j])
    keep, take = pivot_row[j] // common, row[j] // common
    combined = {k: keep * value for k, value in row.items()}
    for k, value in pivot_row.items():
        combined[k] = combined.get(k, 0) - take * value
    common = gcd(*combined.values()) or 1
    return {k: value // common for k, value in combined.items() if value or k == _RIGHT}


def _substitute(pivots: list[tuple[dict[int, int], int]], run: Run) -> Vector:
    """Solve a triangular system, whose rows come in the order in which they can be solved."""
    x, denominator = [0] * len(pivots), 1
    for row, j in pivots:
        run.check()
        rest = row[_RIGHT] * denominator - sum(value * x[k] for k, value in row.items() if k != _RIGHT)
        if (factor := abs(row[j]) // gcd(rest, row[j])) > 1:
            x, denominator, rest = [value * factor for value in x], denominator * factor, rest * factor
        x[j] = rest // row[j]
    return Vector(x, denominator)
