"""The shortest tour through a few customers, by Held and Karp's recursion on a full table."""

from __future__ import annotations

from functools import cache

import numpy as np

from cgref.exact.integers import IntArray, magnitude, widened

MOST_CUSTOMERS = 11
"""Beyond so many, labelling with a bound is faster than the table."""


def shortest_tour(distances: IntArray) -> tuple[int, list[int]]:
    """Return the length of the shortest tour from node 0 through all others, and their order.

    >>> shortest_tour(np.array([[0, 1, 5], [5, 0, 1], [1, 5, 0]]))
    (3, [1, 2])
    """
    n, far = len(distances) - 1, (magnitude(distances) + 1) * len(distances)
    d = widened(distances, 2 * far)
    into, nodes = d[1:, 1:].T, np.arange(n)
    best = np.full((1 << n, n), far, dtype=d.dtype)  # By the set of customers and the last of them.
    best[1 << nodes, nodes] = d[0, 1:]
    for sets, last, before in _layers(n):
        best[sets, last] = (best[before] + into[last]).min(axis=1)
    left, order, ways = (1 << n) - 1, list[int](), d[1:, 0]
    length = int((best[left] + ways).min())
    while left:
        k = int((best[left] + ways).argmin())
        left, order, ways = left ^ 1 << k, [k + 1, *order], into[k]
    return length, order


@cache
def _layers(n: int) -> list[tuple[IntArray, IntArray, IntArray]]:
    """Return for each size from 2 the sets as bits, a last customer, and the sets without it."""
    holds = np.arange(1 << n)[:, None] >> np.arange(n) & 1
    pairs = (np.nonzero(holds * (holds.sum(axis=1) == size)[:, None]) for size in range(2, n + 1))
    return [(sets, last, sets ^ 1 << last) for sets, last in pairs]
