"""The bounded knapsack: the pricing problem of Gilmore and Gomory, in integers.

Notation: item k has the size w_k >= 0 and the profit p_k, and is taken 0 to u_k times within the capacity.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import gcd, lcm

import numpy as np

from cgref.colgen.pricing import PricingProblem
from cgref.colgen.regions import members_by_regions, simplified
from cgref.exact import Rational, Vector, floor, rational
from cgref.exact.integers import INT64_LIMIT, IntArray
from cgref.model import ColumnClass, Run

_TABLE_CELLS = 30_000_000  # The largest table, in cells of eight bytes.
_COARSE_CAPACITY = 20_000


@dataclass(frozen=True)
class Knapsack:
    """Maximise profits . z over the integers 0 <= z <= most with sizes . z <= capacity."""

    sizes: Sequence[int]
    profits: Sequence[int]
    most: Sequence[int]
    capacity: int

    def useful(self) -> list[int]:
        """Return the items that add to the profit."""
        return [k for k, (p, u) in enumerate(zip(self.profits, self.most)) if p > 0 and u > 0]

    def bundles(self, k: int) -> Iterator[int]:
        """Yield 1, 2, 4, ... and a rest, whose subsets add up to every count from 0 to u_k."""
        left, size = self.most[k], 1
        while left > 0:
            yield min(size, left)
            left, size = left - size, 2 * size

    def dtype(self) -> type:
        """Return an array type that holds every profit."""
        reach = sum(abs(p) * u for p, u in zip(self.profits, self.most))
        return np.int64 if max(reach, 2 * self.capacity) <= INT64_LIMIT else object


class Table:
    """best[i][c] is the most profit from the items order[i:] within the capacity c."""

    def __init__(self, knapsack: Knapsack, order: Sequence[int], run: Run) -> None:
        self.knapsack, self.order = knapsack, order
        end = knapsack.capacity + 1
        self.best: IntArray = np.empty((len(order) + 1, end), dtype=knapsack.dtype())
        self.best[-1] = 0
        for i in reversed(range(len(order))):
            k, row = order[i], self.best[i]
            row[:] = self.best[i + 1]
            for count in knapsack.bundles(k) if knapsack.profits[k] > 0 else ():
                size = count * knapsack.sizes[k]
                np.maximum(row[size:], row[: end - size] + count * knapsack.profits[k], out=row[size:])
        run.check()

    def complete(self, taken: list[int], start: int, room: int) -> list[int]:
        """Fill in the best counts of the items order[start:]."""
        best, sizes, profits = self.best, self.knapsack.sizes, self.knapsack.profits
        i, goal = start, best[start, room]
        while goal:
            i += (
                int((best[i:, room] == goal).sum()) - 1
            )  # The last row that still reaches the goal needs its item.
            k = self.order[i]
            i += 1
            while best[i, room] != goal:
                taken[k], room, goal = taken[k] + 1, room - sizes[k], goal - profits[k]
        return taken

    def variations(self, above: int, wanted: int) -> list[list[int]]:
        """Return the best filling, and good ones that each hold an item which the earlier ones lack."""
        knapsack, n = self.knapsack, len(self.knapsack.sizes)
        if self.best[0, -1] <= above:
            return []
        found = [self.complete([0] * n, 0, knapsack.capacity)]
        rooms = [knapsack.capacity - knapsack.sizes[k] for k in self.order]
        hopes = [
            (int(rest) + knapsack.profits[k], k, c)
            for rest, k, c in zip(self.best[0, rooms], self.order, rooms)
        ]
        for hope, k, room in sorted(hopes, reverse=True)[: 4 * wanted]:
            if hope <= above or len(found) >= wanted:
                break
            if not any(taken[k] for taken in found):
                taken = self.complete([0] * n, 0, room)
                if taken[k] < knapsack.most[k]:
                    taken[k] += 1
                    found.append(taken)
        return found


def best_by_dominance(knapsack: Knapsack, above: int, run: Run) -> list[list[int]]:
    """Return the best filling if its profit is above a value, with no table as wide as the capacity.

    It keeps the fillings that no lighter one beats, and drops those that cannot get above the value
    even if their room were filled at the best remaining profit per size.
    """
    sizes, profits, dtype = knapsack.sizes, knapsack.profits, knapsack.dtype()
    shift = 2 * knapsack.capacity.bit_length()  # Enough bits to order any two ratios.
    order = sorted(
        knapsack.useful(), key=lambda k: (sizes[k] > 0, -(profits[k] << shift) // max(sizes[k], 1))
    )
    bundles = [(k, count) for k in order for count in knapsack.bundles(k)]
    weight: IntArray = np.zeros(1, dtype=dtype)
    profit = weight.copy()
    history: list[tuple[IntArray, int]] = []
    record, where = above, None
    if above < 0:
        record, where = 0, (-1, 0)
    for stage, (k, count) in enumerate(bundles):
        run.check()
        if sizes[k]:
            hope = profit.astype(object) * sizes[k] + (knapsack.capacity - weight).astype(object) * profits[k]
            alive = np.flatnonzero(hope > record * sizes[k])
        else:
            alive = np.arange(len(weight))
        fits = alive[weight[alive] <= knapsack.capacity - count * sizes[k]]
        origin = np.concatenate([alive, fits + len(weight)])
        before = len(weight)
        weight = np.concatenate([weight[alive], weight[fits] + count * sizes[k]])
        profit = np.concatenate([profit[alive], profit[fits] + count * profits[k]])
        if not len(weight):
            break
        by_weight = np.argsort(weight, kind="stable")
        running = np.maximum.accumulate(profit[by_weight])
        kept = by_weight[np.concatenate([[True], running[1:] > running[:-1]])]
        weight, profit = weight[kept], profit[kept]
        history.append((origin[kept].astype(np.int32), before))
        if profit[-1] > record:
            record, where = int(profit[-1]), (stage, len(profit) - 1)
    if where is None:
        return []
    taken, state = [0] * len(sizes), where[1]
    for stage in range(where[0], -1, -1):
        was_taken, state = divmod(int(history[stage][0][state]), history[stage][1])
        taken[bundles[stage][0]] += was_taken * bundles[stage][1]
    return [taken]


def best_with_classes(
    knapsack: Knapsack, classes: Sequence[tuple[ColumnClass, int | None]], above: int, run: Run
) -> list[list[int]]:
    """Return better and better fillings, when a class adds to the profit or, with None, is forbidden.

    A depth-first search sets the items that the classes name, bounded by the table for all the rest.
    """
    named = sorted({k for members, _ in classes for k, _ in members.lower + members.upper})
    named.sort(key=lambda k: -knapsack.sizes[k])
    table = Table(knapsack, named + [k for k in knapsack.useful() if k not in named], run)
    depth = {k: i for i, k in enumerate(named)}
    tests: list[list[tuple[int, int, int, bool]]] = [[] for _ in named]
    for c, (members, _) in enumerate(classes):
        lower, upper = dict(members.lower), dict(members.upper)
        last = max(depth[k] for k in (*lower, *upper))
        for k in {*lower, *upper}:
            tests[depth[k]].append((c, lower.get(k, 0), upper.get(k, knapsack.most[k]), depth[k] == last))
    found: list[list[int]] = []
    # A state is (bound, depth, room, profit with every bonus still possible, classes missed, counts).
    stack = [(above + 1, 0, knapsack.capacity, sum(max(b or 0, 0) for _, b in classes), 0, tuple[int, ...]())]
    while stack:
        bound, i, room, profit, missed, counts = stack.pop()
        if bound <= above:
            continue
        if i == len(named):
            run.check()
            taken = [0] * len(knapsack.sizes)
            for k, count in zip(named, counts):
                taken[k] = count
            above = bound
            found.append(table.complete(taken, i, room))
            continue
        if not i % 8:
            run.check()
        size, gain, children = knapsack.sizes[named[i]], knapsack.profits[named[i]], []
        for count in range(
            min(knapsack.most[named[i]], room // size if size else knapsack.most[named[i]]) + 1
        ):
            value, out = profit + count * gain, missed
            for c, low, high, is_last in tests[i]:
                if out >> c & 1:
                    continue
                bonus = classes[c][1]
                if not low <= count <= high:
                    value, out = value - max(bonus or 0, 0), out | 1 << c
                elif is_last:
                    if bonus is None:
                        break
                    value += min(bonus, 0)
            else:
                left = room - count * size
                children.append(
                    (value + int(table.best[i + 1, left]), i + 1, left, value, out, (*counts, count))
                )
        stack += sorted(children)
    return found[::-1]


def price_knapsack(problem: PricingProblem) -> list[Vector]:
    """Price the patterns of a set whose points satisfy one row sizes . z <= capacity."""
    region = simplified(problem)
    if region is None or (model := _Model.of(region)) is None:
        return []
    knapsack, run = model.knapsack, problem.run
    fits_table = (len(knapsack.sizes) + 1) * (knapsack.capacity + 1) <= _TABLE_CELLS and max(
        knapsack.most
    ) < 10**5
    if model.classes and not fits_table:
        return members_by_regions(price_knapsack, region)
    if model.classes:
        return model.points(best_with_classes(knapsack, model.classes, model.above, run)[: problem.wanted])
    if fits_table:
        return model.points(Table(knapsack, knapsack.useful(), run).variations(model.above, problem.wanted))
    return model.points(best_by_dominance(knapsack, model.above, run))


def is_wide(sizes: Vector, capacity: Rational) -> bool:
    """Return whether a capacity is so many times the sizes' common unit that a coarse grid is worth a try."""
    return bool(capacity * sizes.denominator > 2 * _COARSE_CAPACITY * gcd(*sizes.numerators.tolist()))


def price_coarse_knapsack(problem: PricingProblem) -> list[Vector]:
    """Find good patterns for a very wide roll quickly, with the sizes rounded up to a coarse grid."""
    region = simplified(problem)
    model = None if region is None else _Model.of(region)
    if model is None or model.knapsack.capacity <= 2 * _COARSE_CAPACITY or max(model.knapsack.most) >= 10**5:
        return []
    fine, unit = model.knapsack, model.knapsack.capacity // _COARSE_CAPACITY
    sizes, capacity = [-(-w // unit) for w in fine.sizes], fine.capacity // unit
    most = [min(u, capacity // w) if w else u for u, w in zip(fine.most, sizes)]
    coarse = Knapsack(sizes, fine.profits, most, capacity)
    found = Table(coarse, coarse.useful(), problem.run).variations(model.above, problem.wanted)
    return [point for point in model.points(found) if problem.allows(point)]


@dataclass(frozen=True)
class _Model:
    """A pricing problem in integers, with each count measured from its lower bound.

    A filling is wanted if its profit is `above` that value.
    """

    knapsack: Knapsack
    classes: list[tuple[ColumnClass, int | None]]
    above: int
    lower: Sequence[int]

    @classmethod
    def of(cls, problem: PricingProblem) -> _Model | None:
        points, lower = problem.columns.points, problem.lower
        row = points.matrix.row(0)
        unit = gcd(*row.numerators.tolist()) or 1
        sizes = [w // unit for w in row.numerators.tolist()]
        room = floor(rational(points.row_upper[0]) * row.denominator) // unit
        room -= sum(w * low for w, low in zip(sizes, lower))
        if room < 0:
            return None
        most = [min(u - low, room // w) if w else u - low for w, low, u in zip(sizes, lower, problem.upper)]
        scale = lcm(problem.weights.denominator, *(amount.q for _, amount in problem.charges))
        profits = [-p for p in problem.weights.over(scale).tolist()]
        base = problem.constant + (problem.weights.dot(lower) if any(lower) else 0)
        classes: list[tuple[ColumnClass, int | None]] = [(members, None) for members in problem.forbidden]
        classes += [(members, int(-amount * scale)) for members, amount in problem.charges]
        shifted = [
            (
                ColumnClass(
                    c.set, *(tuple((k, v - lower[k]) for k, v in side) for side in (c.lower, c.upper))
                ),
                bonus,
            )
            for c, bonus in classes
        ]
        capacity = min(room, sum(w * u for w, u in zip(sizes, most)))
        return cls(
            Knapsack(sizes, profits, most, capacity), shifted, floor((base - problem.cutoff) * scale), lower
        )

    def points(self, fillings: list[list[int]]) -> list[Vector]:
        return [Vector([count + low for count, low in zip(taken, self.lower)]) for taken in fillings]


def fill_pattern(sizes: Vector, capacity: Vector, upper: Sequence[int], point: Vector) -> Vector:
    """Return a pattern with its waste filled greedily, largest piece first, so that it is maximal."""
    widths, counts = sizes.joined(capacity).numerators.tolist(), point.floor().tolist()
    room = widths.pop() - sum(w * count for w, count in zip(widths, counts))
    for k in sorted((k for k, w in enumerate(widths) if 0 < w <= room), key=lambda k: -widths[k]):
        more = min(upper[k] - counts[k], room // widths[k])
        counts[k], room = counts[k] + more, room - more * widths[k]
    return Vector(counts)
