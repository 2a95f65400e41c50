"""The node sets of a graph that are not empty and fit a capacity. A point marks the nodes, then the edges within.

The search decides the nodes from the last to the first. For the sets whose first free node is i, it knows
the least weight of a set of later nodes alone. A partial set can fall by no more than that, and by the
edges that join it to undecided nodes.
"""

from __future__ import annotations

from typing import Any

from cgref.checker.audit import Audit, field, require
from cgref.checker.families import Family
from cgref.checker.numbers import Number, ceil, number
from cgref.checker.problem import Bounds, Problem


class Members(Family):
    """`data` has the `sizes` of the nodes, the `capacity`, and the `edges` as pairs of nodes."""

    def __init__(self, points: Problem, data: dict[str, Any], audit: Audit) -> None:
        super().__init__(points, data, audit)
        words = [field(data, "capacity", str), *field(data, "sizes", list)]
        values: list[Any] = [number(word, audit) for word in words]
        require(
            all(type(v) is int and v >= 0 for v in values), "sizes and capacity are whole and not negative"
        )
        self.capacity, self.sizes, self.edges = values[0], values[1:], field(data, "edges", list)
        for edge in self.edges:
            is_pair = type(edge) is list and list(map(type, edge)) == [int, int]
            require(
                is_pair and 0 <= edge[0] < edge[1] < len(self.sizes), "an edge is two nodes in rising order"
            )
        size = len(self.sizes) + len(self.edges)
        is_binary = all(points.integer) and (points.lower, points.upper) == ([0] * size, [1] * size)
        require(is_binary, "a cluster has a binary coordinate for each node and each edge")

    def violation(self, z: list[Any]) -> str | None:
        """Compare a point with that of its nodes."""
        nodes = [i for i in range(len(self.sizes)) if z[i]]
        if not nodes or sum(self.sizes[i] for i in nodes) > self.capacity:
            return "it is empty or above the capacity"
        return None if z == self._point(nodes) else "its edges are not those between its nodes"

    def _point(self, nodes: list[int]) -> list[int]:
        x = [int(i in nodes) for i in range(len(self.sizes))]
        return x + [x[i] * x[j] for i, j in self.edges]

    def below(self, weights: list[int], goal: Number, lower: Bounds, upper: Bounds) -> list[int] | None:
        """Return a member with weights . z < goal, by adding free nodes to those that the bounds demand."""
        n, bar = len(self.sizes), ceil(goal)
        self.audit.spend(10 * len(weights))
        fixed = {i for i in range(n) if lower[i]}
        fixed.update(i for edge, low in zip(self.edges, lower[n:]) if low for i in edge)
        room = self.capacity - sum(self.sizes[i] for i in fixed)
        if room < 0 or not all(upper[i] for i in fixed):
            return None
        prohibitive = abs(bar) + sum(map(abs, weights))  # With this weight, no set is below the bar.
        own = weights[:n]
        joint: list[dict[int, int]] = [{} for _ in range(n)]
        for (i, j), weight, high in zip(self.edges, weights[n:], upper[n:]):
            joint[i][j] = joint[j][i] = joint[i].get(j, 0) + (weight if high else prohibitive)
        done: list[int] = []
        for i in fixed:
            bar -= own[i]
            done.append(i)
            for j, weight in joint[i].items():
                own[j] += weight
        if fixed and bar > 0:
            return self._point(done)
        free = [i for i in range(n) if upper[i] and i not in fixed and self.sizes[i] <= room]
        added = self._lightest(sorted(free, key=self.sizes.__getitem__), own, joint, room, bar)
        return None if added is None else self._point(done + added)

    def _lightest(
        self, free: list[int], own: list[int], joint: list[dict[int, int]], capacity: int, bar: int
    ) -> list[int] | None:
        """Return some free nodes, at least one, that weigh less than `bar`."""
        sizes, least = self.sizes, 0
        for place in reversed(range(len(free))):
            later, first = least, free[place]
            pulls = {j: joint[first].get(j, 0) for j in free[place + 1 :]}
            sets = [([first], own[first], capacity - sizes[first], pulls)]
            while sets:
                chosen, weight, room, pulls = sets.pop()
                if weight < bar:
                    return chosen
                least = min(least, weight)
                self.audit.spend(20 + 20 * len(pulls))
                pulls = {j: pull for j, pull in pulls.items() if sizes[j] <= room}
                if weight + later + self._fall(pulls, room) >= max(bar, least):
                    continue
                # An edge between two undecided nodes counts half for each, and whole to see if one is of use.
                shared = {j: sum([w for k, w in joint[j].items() if w < 0 and k in pulls]) for j in pulls}
                doubled = {
                    j: 2 * (own[j] + pulls[j]) + w for j, w in shared.items() if own[j] + pulls[j] + w < 0
                }
                if 2 * weight + self._fall(doubled, room) < 2 * max(bar, least):
                    i = min(doubled, key=lambda j: (pulls[j], doubled[j]))
                    rest = {j: pulls[j] for j in doubled if j != i}
                    nearer = {j: pull + joint[i].get(j, 0) for j, pull in rest.items()}
                    sets.append((chosen, weight, room, rest))
                    sets.append(([*chosen, i], weight + own[i] + pulls[i], room - sizes[i], nearer))
        return None

    def _fall(self, weights: dict[int, int], room: int) -> int:
        """Return a lower bound on the weight of nodes that fit the room. It holds for any price on the room."""
        items = [(weight, self.sizes[j]) for j, weight in weights.items() if weight < 0]
        price, per, used = 0, 1, 0
        for weight, size in sorted(items, key=lambda item: item[0] * 4096 // max(item[1], 1)):
            if (used := used + size) > room:
                price, per = -weight, size
                break
        return (sum([min(0, weight * per + price * size) for weight, size in items]) - price * room) // per
