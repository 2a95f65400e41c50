"""The sets of customers that fit one vehicle, each with the length of its shortest tour from the depot.

Paths grow by one customer at a time, and of those with the same customers and the same end only the shortest
is kept. A path is dropped if not even a walk that may repeat customers could bring it below the goal.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from cgref.checker.audit import Audit, Rejected, field, require
from cgref.checker.families import Family, Pricing
from cgref.checker.numbers import Linear, ceil, floor, integers_over, shown
from cgref.checker.problem import ONE, Bounds, Problem

MAX_PATHS = 2_000_000
LEVELS = 250

Table = list[list[int]]


class Members(Family):
    """z is a 0 or 1 for each customer, and then the length. `data.distances` starts with the depot's row."""

    def __init__(self, points: Problem, data: dict[str, Any], audit: Audit) -> None:
        super().__init__(points, data, audit)
        size, lines = len(points.names), field(data, "distances", list)
        square = len(lines) == size > 1 and all(
            isinstance(line, list) and len(line) == size for line in lines
        )
        require(square, "the distances need a row and a column for the depot and for each customer")
        read = [integers_over(line, audit) for line in lines]
        require(all(q == 1 and min(line) >= 0 for line, q in read), "the distances must be integers >= 0")
        self.distances = [line for line, _ in read]
        bounded = all(points.integer) and None not in points.lower + points.upper
        require(
            bounded and min(points.lower) >= 0 and max(points.upper[:-1]) <= 1,
            "a route has a 0 or 1 for each customer, and an integer length within bounds that are not negative",
        )
        require(
            points.row_lower == [None] != points.row_upper, "a route has one row, with an upper side alone"
        )
        row = points.rows[0]
        self.demands = [0] + [row.terms.get(k, 0) for k in range(size - 1)]
        self.capacity = floor(points.row_upper[0] * row.over)
        require(min(self.demands) >= 0 and size - 1 not in row.terms, "a route's row adds up demands >= 0")

    def violation(self, z: list[Any]) -> str | None:
        """Find the shortest tour among those that are no longer than z says."""
        nodes = [0] + [k + 1 for k in range(len(z) - 1) if z[k]]
        if len(nodes) == 1:
            return "it visits no customer"
        # Each node is entered once and left once, so the cheapest ways in and out can be paid in advance.
        d = self.distances
        into = {v: min(d[u][v] for u in nodes if u != v) for v in nodes}
        out = {u: min(d[u][v] - into[v] for v in nodes if v != u) for u in nodes}
        arcs = {u: {v: d[u][v] - into[v] - out[u] for v in nodes} for u in nodes}
        goal = z[-1] + 1 - sum(into.values()) - sum(out.values())
        self.audit.spend(10 * len(nodes) ** 2)
        tours = self._tours(nodes[1:], arcs, goal, lambda v, room: 0)
        length = dict(tours).get(sum(1 << v for v in nodes[1:]))
        if length is None:
            return f"its customers have no tour as short as {shown(z[-1])}"
        return None if length == z[-1] else f"its customers have a shorter tour, of length {shown(length)}"

    def search(self, pricing: Pricing, lower: Bounds, upper: Bounds) -> Linear | None:
        """Go through all members whose reduced cost may be negative."""
        form, n = pricing.minorant(self.audit), len(self.demands) - 1
        prizes, rate = [0] + [form.terms.get(k, 0) for k in range(n)], form.terms.get(n, 0)
        goal = ceil(-(form[ONE] + pricing.least_charges(lower, upper)) * form.over) - min(rate, 0) * upper[n]
        customers = [v for v in range(1, n + 1) if upper[v - 1] > 0 and self.demands[v] <= self.capacity]
        self.audit.spend(n * n * (1 + max(map(abs, [rate, *prizes])).bit_length() // 500))
        arcs = [[max(rate, 0) * d + prize for d, prize in zip(line, prizes)] for line in self.distances]
        for mask, length in self._tours(customers, arcs, goal, self._walks(customers, arcs)):
            self.audit.spend(
                5 * n + 30 * (len(pricing.charges) + len(pricing.forbidden) + len(pricing.roundings))
            )
            z = [mask >> v & 1 for v in range(1, n + 1)] + [length]
            within = all(low <= value <= high for low, value, high in zip(lower, z, upper))
            if within and pricing.prices_out(point := Linear(dict(enumerate(z)))):
                return point
        return None

    def _tours(self, customers: list[int], arcs: Any, goal: int, rest: Any) -> Iterator[tuple[int, int]]:
        """Yield each set of customers whose shortest tour has a value below the goal, as bits, with that length.

        `rest(v, room)` is a lower bound on the value of the way home from v.
        """
        steps = [(v, 1 << v, self.demands[v]) for v in customers]
        paths = {(0, 0): (0, 0, self.capacity)}  # From the customers and the end, to length, value and room.
        while paths:
            self.audit.spend(4 * len(paths) * len(steps) * (1 + goal.bit_length() // 500))
            longer: dict[tuple[int, int], tuple[int, int, int]] = {}
            tours: dict[int, int] = {}
            for (mask, u), (length, value, room) in paths.items():
                ways, costs = self.distances[u], arcs[u]
                if mask and value + costs[0] < goal:
                    tours[mask] = min(tours.get(mask, length + ways[0]), length + ways[0])
                for v, bit, demand in steps:
                    if not mask & bit and demand <= room and value + costs[v] + rest(v, room - demand) < goal:
                        known = longer.get(key := (mask | bit, v))
                        if known is None or length + ways[v] < known[0]:
                            longer[key] = length + ways[v], value + costs[v], room - demand
                if len(longer) > MAX_PATHS:
                    raise Rejected(f"the routes pass their limit of {MAX_PATHS:,} paths")
            yield from tours.items()
            paths = longer

    def _walks(self, customers: list[int], arcs: Table) -> Any:
        """Return a lower bound on the value of a path home from a customer, given the room that is left.

        It counts demands in whole units, rounded down, and allows any walk that never turns straight back.
        A customer of less than a unit is left out: its best arc in is granted once, and leaving it is free.
        """
        unit = max(1, -(-self.capacity // LEVELS))
        large = [v for v in customers if self.demands[v] >= unit]
        small = [v for v in customers if self.demands[v] < unit]
        gift = sum(min(0, *(arcs[u][v] for u in (0, *customers) if u != v)) for v in small)
        self.audit.spend(8 * LEVELS * len(customers) ** 2)
        # The arc into a node costs at least this, when small customers may come in between.
        into = {u: {v: min(arcs[w][v] for w in (u, *small)) for v in (0, *large)} for u in customers}
        levels: list[dict[int, list[tuple[int, int]]]] = []  # The two best (value, next node) from each node.
        for level in range(self.capacity // unit + 1 if customers else 0):
            onward = [
                (v, levels[level - size][v]) for v in large if (size := self.demands[v] // unit) <= level
            ]
            levels.append({})
            for u in customers:
                ways = [(into[u][v] + best[best[0][1] == u][0], v) for v, best in onward if v != u]
                levels[level][u] = sorted([(into[u][0], 0), *ways])[:2]
        return lambda v, room: gift + levels[room // unit][v][0][0]
