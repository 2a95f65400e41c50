"""The integer points of one knapsack row, searched by lists of undominated packings.

Items are tried in order of profit per size. A packing is dropped if a lighter one earns as much, or if
filling its room with fractions of the remaining items cannot beat the goal. Nothing grows with the capacity.
"""

from __future__ import annotations

from bisect import bisect_right
from itertools import accumulate
from typing import Any

from cgref.checker.audit import Audit, require
from cgref.checker.families import Family
from cgref.checker.numbers import Number, floor, ratio
from cgref.checker.problem import Bounds, Problem

MAX_PACKINGS = 1_000_000


class Members(Family):
    """The z with sizes . z <= capacity. Each coordinate is an integer with a lower bound, and sizes are >= 0."""

    def __init__(self, points: Problem, data: dict[str, Any], audit: Audit) -> None:
        super().__init__(points, data, audit)
        one_row = points.row_lower == [None] and points.row_upper != [None]
        require(one_row, "a knapsack has one row, with an upper side alone")
        require(all(points.integer) and None not in points.lower, "a knapsack has integers with lower bounds")
        row = points.rows[0]
        self.sizes = [row.terms.get(k, 0) for k in range(len(points.names))]
        self.capacity = floor(points.row_upper[0] * row.over)
        require(all(size >= 0 for size in self.sizes), "a knapsack has no negative weights")

    def below(self, weights: list[int], goal: Number, lower: Bounds, upper: Bounds) -> list[int] | None:
        """Return a member with weights . z < goal, by adding items to the lower bounds."""
        room = self.capacity - sum(size * low for size, low in zip(self.sizes, lower))
        needed = floor(sum(weight * low for weight, low in zip(weights, lower)) - goal) + 1
        if room < 0:
            return None
        z, bundles = list(lower), []
        useful = [k for k, weight in enumerate(weights) if weight < 0]
        for k in useful:
            if self.sizes[k] == 0:
                count = max(needed, 0) if upper[k] is None else upper[k] - lower[k]
                z[k] += count
                needed += weights[k] * count
        for k in sorted((k for k in useful if self.sizes[k]), key=lambda k: ratio(weights[k], self.sizes[k])):
            left = (
                room // self.sizes[k] if upper[k] is None else min(room // self.sizes[k], upper[k] - lower[k])
            )
            count = 1
            while left:  # Bundles of 1, 2, 4, ... copies and a rest add up to every possible count.
                bundles.append((k, count))
                left -= count
                count = min(2 * count, left)
        items = [(self.sizes[k] * count, -weights[k] * count) for k, count in bundles]
        if (chosen := _pack(items, room, needed, self.audit)) is None:
            return None
        for bit, (k, count) in enumerate(bundles):
            z[k] += count * (chosen >> bit & 1)
        return z


def _pack(items: list[tuple[int, int]], capacity: int, needed: int, audit: Audit) -> int | None:
    """Return as bits a choice among (size, profit) that fits and earns at least `needed`, or None."""
    if needed <= 0:
        return 0
    sizes = [0, *accumulate(size for size, _ in items)]
    profits = [0, *accumulate(profit for _, profit in items)]
    smallest = [*accumulate((size for size, _ in reversed(items)), min, initial=capacity + 1)][::-1]
    slopes = [*items, (1, 0)]
    packings = [(0, needed, 0)]  # The size, the profit that is still lacking, and the choice.
    for i, (size, profit) in enumerate(items):
        audit.spend(10 * len(packings) * (1 + (needed.bit_length() + capacity.bit_length() + i) // 2000))
        require(len(packings) <= MAX_PACKINGS, f"the knapsack passes its limit of {MAX_PACKINGS:,} packings")
        fits, bit = capacity - size, 1 << i
        more = [(used + size, lack - profit, chosen | bit) for used, lack, chosen in packings if used <= fits]
        merged, packings, least = sorted(packings + more), [], needed + 1
        reach, earned, fullest = capacity + sizes[i + 1], profits[i + 1], capacity - smallest[i + 1]
        for packing in merged:
            used, lack, chosen = packing
            if lack < least:
                if lack <= 0:
                    return chosen
                least = lack
                if used <= fullest:
                    last = bisect_right(sizes, reach - used) - 1  # The first item that does not fit whole.
                    run, rise = slopes[last]
                    if (reach - used - sizes[last]) * rise >= (lack + earned - profits[last]) * run:
                        packings.append(packing)
    return None
