"""The production plans of one item. A point has every period's set-up x, then the start-ups y, quantities z, stocks s.

For given set-ups the plans are a network flow. At a vertex, between two periods that end without stock,
at most one z lies strictly between 0 and the capacity. So each stock of a cheapest plan is reached from an
empty store, or leads to one, through periods that make all or nothing. The search visits just those stocks.
"""

from __future__ import annotations

from collections import deque
from typing import Any

from cgref.checker.audit import Audit, field, require
from cgref.checker.families import Family
from cgref.checker.numbers import Number, common_denominator, floor, number, ratio
from cgref.checker.problem import Bounds, Problem

Paths = dict[
    int, tuple[int, Any]
]  # For a stock: the least cost, and (x, y, z, s, the same for the period before).


class Members(Family):
    """`data` has the `demand` and the `capacity` of each period. The store starts and ends empty."""

    def __init__(self, points: Problem, data: dict[str, Any], audit: Audit) -> None:
        super().__init__(points, data, audit)
        demand, capacity = (
            [number(word, audit) for word in field(data, key, list)] for key in ("demand", "capacity")
        )
        self.periods = n = len(demand)
        require(
            len(capacity) == n > 0 and min(demand + capacity) >= 0,
            "each period has a demand and a capacity >= 0",
        )
        is_binary = (points.lower[: 2 * n], points.upper[: 2 * n]) == ([0] * 2 * n, [1] * 2 * n)
        is_mixed = list(points.integer) == [True] * 2 * n + [False] * 2 * n
        require(
            is_binary and is_mixed, "a plan has two binary and two continuous coordinates for each period"
        )
        self.unit = common_denominator([value.denominator for value in demand + capacity], audit)
        self.demand, self.capacity = (
            [floor(value * self.unit) for value in part] for part in (demand, capacity)
        )
        self.stocks = self._stocks()

    def _stocks(self) -> list[list[int]]:
        """Return for each period, in rising order, the stocks with which a vertex can end it."""
        steps, after, before = list(zip(self.demand, self.capacity)), [{0}], [{0}]
        for t, ((demand, most), (later_demand, later_most)) in enumerate(zip(steps, reversed(steps))):
            self.audit.spend(
                (2000 + self.unit.bit_length()) * (len(after[-1]) + len(before[-1])) + len(steps)
            )
            left = sum(self.demand[t + 1 :])
            after.append(
                {0} | {s for old in after[-1] for z in (0, most) if 0 <= (s := old + z - demand) <= left}
            )
            before.append(
                {0} | {s for new in before[-1] for z in (0, later_most) if (s := new + later_demand - z) > 0}
            )
        return [sorted(first | second) for first, second in zip(after[1:], before[-2::-1])]

    def violation(self, z: list[Any]) -> str | None:
        """Follow a plan through the periods."""
        n, was_set_up, stock = self.periods, 0, 0
        for t in range(n):
            x, y, made, left = z[t], z[n + t], z[2 * n + t] * self.unit, z[3 * n + t] * self.unit
            if y < x - was_set_up or not 0 <= made <= x * self.capacity[t]:
                return f"period {t + 1} lacks a start-up or the capacity"
            if left < 0 or left != stock + made - self.demand[t]:
                return f"the stock after period {t + 1} is wrong"
            was_set_up, stock = x, left
        return "stock is left at the end" if stock != 0 else None

    def below(self, weights: list[int], goal: Number, lower: Bounds, upper: Bounds) -> list[Number] | None:
        """Return a cheapest plan within the bounds on x and y, if it is below the goal."""
        n = self.periods
        paths: list[Paths] = [{0: (0, None)}, {}]  # By the last set-up.
        for t in range(n):
            self.audit.spend(30 * (len(self.stocks[t]) + len(paths[0]) + len(paths[1])))
            reached: list[Paths] = [{}, {}]
            for x in (x for x in (0, 1) if lower[t] <= x <= upper[t]):
                starts: dict[int, tuple[int, int, Any]] = {}
                for was, y in ((0, 0), (0, 1), (1, 0), (1, 1)):
                    fixed = (weights[t] * x + weights[n + t] * y) * self.unit
                    is_allowed = y >= x - was and lower[n + t] <= y <= upper[n + t]
                    for stock, (cost, path) in paths[was].items() if is_allowed else ():
                        if stock not in starts or cost + fixed < starts[stock][0]:
                            starts[stock] = cost + fixed, y, path
                reached[x] = self._produce(t, x, starts, weights[2 * n + t], weights[3 * n + t])
            paths = reached
        cost, path = min((ends[0] for ends in paths if ends), key=lambda end: end[0], default=(0, None))
        if path is None or cost >= goal * self.unit:
            return None
        plan: list[Any] = [0] * 4 * n
        for t in reversed(range(n)):
            x, y, made, left, path = path
            plan[t::n] = x, y, ratio(made, self.unit), ratio(left, self.unit)
        return plan

    def _produce(
        self, t: int, x: int, starts: dict[int, tuple[int, int, Any]], making: int, holding: int
    ) -> Paths:
        """Return the cheapest way to each stock after a period, from a window that slides over those before it."""
        waiting, paths = sorted(starts, reverse=True), {}
        window: deque[tuple[int, int]] = (
            deque()
        )  # Stocks, with rising costs once the quantity is allowed for.
        for stock in self.stocks[t]:
            needed = stock + self.demand[t]
            while waiting and waiting[-1] <= needed:
                old = waiting.pop()
                cost = starts[old][0] - making * old
                while window and window[-1][1] >= cost:
                    window.pop()
                window.append((old, cost))
            while window and window[0][0] < needed - x * self.capacity[t]:
                window.popleft()
            if window:
                old, cost = window[0]
                paths[stock] = (
                    cost + making * needed + holding * stock,
                    (x, starts[old][1], needed - old, stock, starts[old][2]),
                )
        return paths
