"""Rings: a set of nodes, and edges between them whose traffic fits the capacity, at most one for each pair.

A point is x for the edges, y for the nodes, and the number of nodes. The search goes through the node sets
and solves a knapsack for each. Its one bound: at a price t >= 0 for capacity, edges earn at most
t * capacity + the sum over the pairs of max(0, profit - t * traffic).
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from itertools import combinations
from typing import Any

from cgref.checker.audit import Audit, field, position, require
from cgref.checker.family import Family, Pricing
from cgref.checker.numbers import Linear, Number, floor, number, ratio
from cgref.checker.problem import ONE, Bounds, Class, Problem

MAX_NODES = 200
MAX_PACKINGS = 1_000_000

Option = tuple[int, int, int]  # The traffic, the profit and the number of an edge.


class Members(Family):
    """`data` has the `capacity`, and `edges` as objects with the nodes `from` < `to` and their `traffic`."""

    def __init__(self, points: Problem, data: dict[str, Any], audit: Audit) -> None:
        super().__init__(points, data, audit)
        edges = field(data, "edges", list)
        self.m, self.n = len(edges), len(points.names) - len(edges) - 1
        require(1 <= self.n <= MAX_NODES, f"a ring has its edges, 1 to {MAX_NODES} nodes, and its size")
        self.capacity = self._amount(data, "capacity")
        self.traffic = [self._amount(edge, "traffic") for edge in edges]
        self.ends = [(position(edge, "from", self.n), position(edge, "to", self.n)) for edge in edges]
        require(all(i < j for i, j in self.ends), "an edge must go from a lower node to a higher one")
        require(
            all(points.integer) and None not in points.lower + points.upper, "a ring has bounded integers"
        )
        is_binary = all(low >= 0 and high <= 1 for low, high in zip(points.lower[:-1], points.upper))
        require(is_binary, "the edges and nodes of a ring are 0 or 1")

    def _amount(self, document: Any, key: str) -> int:
        value = number(field(document, key, str), self.audit)
        require(value == floor(value) and value >= 0, f"'{key}' must be a whole number that is at least 0")
        return floor(value)

    def violation(self, z: list[Any]) -> str | None:
        """Return why a point is no ring."""
        y, pairs = z[self.m : -1], [pair for pair, x in zip(self.ends, z) if x]
        if sum(y) != z[-1] or not all(y[i] and y[j] for i, j in pairs):
            return "its nodes do not match its edges or its size"
        if len(set(pairs)) < len(pairs):
            return "it has two edges between the same nodes"
        return (
            "its traffic is too much" if sum(d * x for d, x in zip(self.traffic, z)) > self.capacity else None
        )

    def search(self, pricing: Pricing, lower: Bounds, upper: Bounds) -> Linear | None:
        """Return a ring that prices out. Only node sets that might hold one get the general search."""
        form, m = pricing.minorant(self.audit), self.m
        weights = [form.terms.get(k, 0) for k in range(len(lower))]
        knapsack = self._knapsack(weights, [e for e in range(m) if upper[e] > 0])
        costs = [w + weights[-1] for w in weights[m:-1]]
        # Rounding the charges down only lets more node sets through.
        charges = [(*self._on_nodes(c), floor(amount * form.over)) for c, amount in pricing.charges]
        charges = [charge for charge in charges if not charge[4] or charge[5] < 0]
        banned = [nodes[:4] for nodes in map(self._on_nodes, pricing.forbidden) if not nodes[4]]
        constant = form.terms.get(ONE, 0)
        for nodes, cost in self._node_sets(knapsack, costs, charges, constant, lower, upper):
            size = nodes.bit_count()
            self.audit.spend(2 * (m + len(charges) + len(banned)))
            if not lower[-1] <= size <= upper[-1] or any(
                nodes & named == needed and low <= size <= high for named, needed, low, high in banned
            ):
                continue
            for named, needed, low, high, _, amount in charges:
                if nodes & named == needed and low <= size <= high:
                    cost += amount
            if knapsack.pack(nodes, self.capacity, cost + 1) is not None:
                fixed = [nodes >> i & 1 for i in range(self.n)] + [size]
                if (z := super().search(pricing, [*lower[:m], *fixed], [*upper[:m], *fixed])) is not None:
                    return z
        return None

    def _on_nodes(self, members: Class) -> tuple[int, int, int, int, bool]:
        """Return the nodes that a class names and needs as bits, its sizes, and whether it asks for more."""
        m, last = self.m, self.m + self.n
        needed = sum({1 << (k - m) for k, v in members.lower if m <= k < last and v == 1})
        barred = sum({1 << (k - m) for k, v in members.upper if m <= k < last and v == 0})
        low, high = dict(members.lower).get(last, 0), dict(members.upper).get(last, self.n)
        conditions = [(k, v == 1) for k, v in members.lower] + [(k, v == 0) for k, v in members.upper]
        more = bool(needed & barred) or any(k < m or (k < last and not plain) for k, plain in conditions)
        return needed | barred, needed, low, high, more

    def _node_sets(
        self,
        knapsack: _Knapsack,
        costs: list[int],
        charges: list[Any],
        constant: int,
        lower: Bounds,
        upper: Bounds,
    ) -> Iterator[tuple[int, int]]:
        """Yield node sets as bits with their cost, but for those that a bound on their first nodes rules out."""
        stack = [(0, 0, constant)]
        while stack:
            depth, nodes, cost = stack.pop()
            if depth == self.n:
                yield nodes, cost
                continue
            self.audit.spend(5)
            if depth <= self.n - 3:
                decided = (1 << depth) - 1
                hope = sum(c[5] for c in charges if c[5] < 0 and nodes & c[0] == c[1] & decided)
                if knapsack.cannot_pay(nodes, depth, costs, cost + hope):
                    continue
            for y in range(lower[self.m + depth], upper[self.m + depth] + 1):
                stack.append((depth + 1, nodes | y << depth, cost + y * costs[depth]))

    def below(self, weights: list[int], goal: Number, lower: Bounds, upper: Bounds) -> list[int] | None:
        """Return a ring with weights . z < goal, in a box whose nodes `search` has fixed."""
        z, m = list(lower), self.m
        if self.violation(z):
            return None
        taken = {pair for pair, x in zip(self.ends, z) if x}
        knapsack = self._knapsack(weights, [e for e in range(m) if upper[e] and self.ends[e] not in taken])
        room = self.capacity - sum(d * x for d, x in zip(self.traffic, z))
        needed = floor(sum(w * v for w, v in zip(weights, z)) - goal) + 1
        chosen = knapsack.pack(sum(y << i for i, y in enumerate(z[m:-1])), room, needed)
        return None if chosen is None else [v + (chosen >> k & 1) for k, v in enumerate(z)]

    def _knapsack(self, weights: list[int], edges: list[int]) -> _Knapsack:
        self.audit.spend(20 * len(weights))
        links: dict[tuple[int, int], list[Option]] = {}
        for e in edges:
            if weights[e] < 0:
                links.setdefault(self.ends[e], []).append((self.traffic[e], -weights[e], e))
        return _Knapsack(links, self.n, self.capacity, self.audit)


class _Knapsack:
    """The profitable edges by pair of nodes, the pairs with the most profit for their traffic first."""

    def __init__(
        self, links: dict[tuple[int, int], list[Option]], n: int, capacity: int, audit: Audit
    ) -> None:
        self.n, self.capacity, self.audit = n, capacity, audit
        best = {pair: max(options, key=_rate) for pair, options in links.items()}
        self.pairs = sorted(links, key=lambda pair: _rate(best[pair]), reverse=True)
        self.options = [links[pair] for pair in self.pairs]
        self.masks = [1 << i | 1 << j for i, j in self.pairs]
        # Each pair suggests the price profit / traffic, and the last price is zero.
        self.prices = [best[pair][:2] for pair in self.pairs] + [(1, 0)]
        self.gains, self.matrices = cache(self._gains), cache(self._matrices)

    def _gains(self, t: int) -> list[int]:
        """Return what each pair earns above the price t, times the price's denominator."""
        self.audit.spend(5 * len(self.pairs))
        q, p = self.prices[t]
        return [max(0, *(q * profit - p * d for d, profit, _ in options)) for options in self.options]

    def _matrices(self) -> list[tuple[int, int, list[list[int]]]]:
        """Return the gains by node for a few prices: where the load of all pairs passes C, 2C, 4C and so on."""
        found, load, mark = [], 0, self.capacity
        for t, (q, p) in enumerate(self.prices):
            load += q
            if q and (load > mark or not p):
                self.audit.spend(self.n**2)
                gains, mark = [[0] * self.n for _ in range(self.n)], 2 * max(mark, load // 2)
                for (i, j), gain in zip(self.pairs, self.gains(t)):
                    gains[i][j] = gains[j][i] = gain
                found.append((q, p, gains))
        return found

    def cannot_pay(self, nodes: int, depth: int, costs: list[int], cost: int) -> bool:
        """Return whether no choice of the nodes from `depth` on lets the edges earn more than the cost."""
        chosen = [i for i in range(depth) if nodes >> i & 1]
        for q, p, gains in self.matrices():
            self.audit.spend((len(chosen) + 3) * self.n // 2)
            # Everything is doubled, since an edge between two open nodes counts half for each.
            spare = 2 * (q * cost - p * self.capacity - sum(gains[i][j] for i, j in combinations(chosen, 2)))
            for row, own in zip(gains[depth:], costs[depth:]):
                if spare < 0:
                    break
                spare -= max(0, 2 * (sum([row[i] for i in chosen]) - q * own) + sum(row[depth:]))
            if spare >= 0:
                return True
        return False

    def pack(self, nodes: int, room: int, needed: int) -> int | None:
        """Return as bits some edges between the nodes that fit and earn at least `needed`, or None."""
        if needed <= 0:
            return 0
        inside = [k for k, mask in enumerate(self.masks) if nodes & mask == mask]
        t, left = len(self.pairs), room
        for k in inside:
            if (left := left - self.prices[k][0]) < 0:
                t = k
                break
        (q, p), gains = self.prices[t], self.gains(t)
        spare = p * room + sum([gains[k] for k in inside]) - q * needed
        # A packing has its traffic, the profit that it lacks, how far its bound is above the need, and its edges.
        packings = [(0, needed, spare, 0)] * (spare >= 0)
        for k in (
            sorted(inside, key=lambda k: -abs(q * self.prices[k][1] - p * self.prices[k][0]))
            if packings
            else ()
        ):
            self.audit.spend(15 * len(packings) * (1 + (spare.bit_length() + self.n**2) // 2000))
            require(len(packings) <= MAX_PACKINGS, f"a ring passes the limit of {MAX_PACKINGS:,} packings")
            merged = []
            for d, profit, bit in [(0, 0, 0), *((d, profit, 1 << e) for d, profit, e in self.options[k])]:
                loss, fits = gains[k] - q * profit + p * d, room - d
                merged += [
                    (a + d, b - profit, c - loss, e | bit)
                    for a, b, c, e in packings
                    if c >= loss and a <= fits
                ]
            packings, least = [], needed + 1
            for packing in sorted(merged):
                if packing[1] < least:
                    least = packing[1]
                    packings.append(packing)
            if least <= 0 or not packings:
                break
        return packings[-1][3] if packings and packings[-1][1] <= 0 else None


def _rate(option: Option) -> tuple[bool, Number]:
    traffic, profit, _ = option
    return not traffic, ratio(profit, traffic or 1)
