"""Better routes by ruin and recreate: take out a customer with its neighbours, and put each back where it is cheapest.

A vehicle may be overloaded at a price, since a fleet that is nearly full leaves no other way to move.
"""

from __future__ import annotations

import random
from collections.abc import Iterator

from cgref.applications.routing.pricing import Roads
from cgref.model import Run

Routes = list[list[int]]

_MOST_REMOVED = 12


def improving(roads: Roads, fleet: int | None, first: Routes, rounds: int, run: Run) -> Iterator[Routes]:
    """Yield ever shorter solutions. `first` has a route for each vehicle, and may overload them."""
    search, draw = _Search(roads, fleet), random.Random(0).random
    current, n = first, len(roads.demands) - 1
    length, excess = search.measure(current)
    best = None if excess else length
    slack = length // n  # A worse solution is taken if it loses less than a falling share of this.
    for k in range(rounds):
        run.check()
        near = search.neighbours[1 + int(draw() * n)][: 2 + int(draw() * min(_MOST_REMOVED, n // 2))]
        # Large demands tend to go back first, while there is room.
        trial = search.rebuilt(current, sorted(near, key=lambda v: -int(draw() * 1024) * roads.demands[v]))
        new, over = search.measure(trial)
        if all(trial):
            if not over and (best is None or new < best):
                best = new
                yield trial
            loss = new - length + search.penalty(over - excess)
            if loss * rounds <= slack * int(draw() * (rounds - k)):
                current, length, excess = trial, new, over
        search.price += (
            min(search.price // 256 + 1, search.highest - search.price) if excess else -(search.price // 256)
        )


class _Search:
    """All in integers. `price` over 1024 is what an overload of a whole capacity costs."""

    def __init__(self, roads: Roads, fleet: int | None) -> None:
        self.d, self.demands, self.capacity = roads.distances.tolist(), roads.demands, roads.capacity
        self.fleet, customers = fleet, range(1, len(roads.demands))
        self.neighbours = [sorted(customers, key=line.__getitem__) for line in self.d]
        self.price = 4096 * (max(map(max, self.d)) + 1)
        self.highest = self.price * self.capacity * len(self.d)

    def penalty(self, overload: int) -> int:
        return self.price * overload // (1024 * self.capacity)

    def load(self, route: list[int]) -> int:
        return sum(map(self.demands.__getitem__, route))

    def measure(self, routes: Routes) -> tuple[int, int]:
        """Return the total length and the total overload."""
        length = sum(self.d[i][j] for route in routes for i, j in zip((0, *route), (*route, 0)))
        return length, sum(max(self.load(route) - self.capacity, 0) for route in routes)

    def rebuilt(self, routes: Routes, removed: list[int]) -> Routes:
        """Return the routes with these customers taken out, and put back in their order."""
        d, gone = self.d, set(removed)
        routes = [[i for i in route if i not in gone] for route in routes]
        if self.fleet is None:
            routes += [[], []]
        rooms = [self.capacity - self.load(route) for route in routes]
        for v in removed:
            demand, onward, least, where = self.demands[v], d[v], None, (0, 0)
            for r, (route, room) in enumerate(zip(routes, rooms)):
                extra = self.penalty(min(demand, demand - room)) if demand > room else 0
                if least is not None and extra >= least:
                    continue
                ways = [d[i][v] + onward[j] - d[i][j] for i, j in zip((0, *route), (*route, 0))]
                if least is None or extra + min(ways) < least:
                    least, where = extra + min(ways), (r, ways.index(min(ways)))
            routes[where[0]].insert(where[1], v)
            rooms[where[0]] -= demand
        return routes if self.fleet is not None else [route for route in routes if route]
