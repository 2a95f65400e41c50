"""Solving capacitated vehicle routing by the strategy of Baldacci et al."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from cgref.applications.routing.instance import Routing
from cgref.colgen import Options, Smoothing
from cgref.colgen.enumeration import EnumerationResult
from cgref.colgen.enumeration.methods import solve_by
from cgref.exact import Rational, Vector, rational
from cgref.model import Run, Stopped


@dataclass(frozen=True)
class Route:
    """The customers of one vehicle, in the order of its tour."""

    customers: tuple[int, ...]
    load: Rational
    length: Rational


@dataclass(frozen=True, kw_only=True, repr=False)
class RoutingResult(EnumerationResult):
    """A result with the routes, if a solution was found."""

    instance: Routing
    routes: tuple[Route, ...] = ()


def solve_routing(
    instance: Routing,
    method: str = "enumerate",
    *,
    start: Iterable[Iterable[int]] | None = None,
    run: Run | None = None,
    **arguments: Any,
) -> RoutingResult:
    """Return the shortest routes that serve all customers, and their proof.

    The method "enumerate" is `solve_by_enumeration` and "branch" is `branch_and_price`; further arguments go
    to them. `start` is a known solution: the customers of each vehicle. By default it comes from savings.

    >>> result = solve_routing(Routing([[0, 2, 3, 4], [2, 0, 4, 3], [3, 4, 0, 2], [4, 3, 2, 0]], [5, 6, 4], 10))
    >>> result.objective, [sorted(route.customers) for route in result.routes]
    (13, [[1], [2, 3]])
    """
    run, known = run or Run(), None
    with run.interruptible():
        with suppress(Stopped):
            if (groups := first_routes(instance) if start is None else start) is not None:
                columns = [instance.column(group, run) for group in groups]
                known = {column: columns.count(column) for column in columns}
        arguments = {"options": Options(duals=Smoothing(), columns_per_round=20)} | arguments
        result = solve_by(method, instance.problem, start=known, run=run, **arguments)
    routes = []
    for visited in sorted(member.point[:-1].support() for member in result.usage):
        tour = instance.tour(k + 1 for k in visited)
        routes.append(Route(tour, rational(sum(instance.demands[visited])), instance.length(tour)))
    return RoutingResult.of(result, instance=instance, routes=tuple(routes))


def first_routes(instance: Routing) -> list[list[int]] | None:
    """Return the customers of each vehicle by Clarke and Wright's savings, or else by packing, or None."""
    *demands, capacity = instance.demands.joined(Vector.of([instance.capacity])).numerators.tolist()
    demands, fleet = [0, *demands], instance.vehicles
    if max(demands) > capacity or (fleet or 0) >= len(demands):
        return None
    routes = _by_savings(instance, demands, capacity)
    if fleet is not None and len(routes) > fleet:
        routes = [[] for _ in range(fleet)]
        for i in sorted(range(1, len(demands)), key=lambda i: -demands[i]):
            roomy = (route for route in routes if sum(demands[j] for j in route) + demands[i] <= capacity)
            if (route := next(roomy, None)) is None:
                return None
            route.append(i)
        for route in routes:
            route += [] if route else [max(routes, key=len).pop()]
    return routes


def _by_savings(instance: Routing, demands: list[int], capacity: int) -> list[list[int]]:
    """Join the end of one route to the start of another, where that saves most, down to the fleet's size."""
    d, size = np.array([line.floats() for line in instance.distances]), len(demands)
    with np.errstate(invalid="ignore", over="ignore"):
        savings = d[:, :1] + d[:1, :] - d
    starting = {i: [i] for i in range(1, size)}
    ending = dict(starting)
    for place in np.argsort(-savings, axis=None, kind="stable").tolist():
        i, j = divmod(place, size)
        if len(starting) == instance.vehicles or (instance.vehicles is None and not savings[i, j] > 0):
            break
        if i in ending and j in starting and ending[i] is not starting[j]:
            joined = ending[i] + starting[j]
            if sum(demands[k] for k in joined) <= capacity:
                del ending[i], starting[j]
                starting[joined[0]] = ending[joined[-1]] = joined
    return list(starting.values())
