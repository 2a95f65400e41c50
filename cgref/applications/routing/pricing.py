"""Pricing and enumerating routes. A route's point is a 0 or 1 for each customer, and then its length."""

from __future__ import annotations

from collections.abc import Sequence
from math import inf
from typing import Any

import numpy as np

from cgref.applications.routing.labelling import Labelling
from cgref.applications.routing.tours import MOST_CUSTOMERS, shortest_tour
from cgref.colgen import PricingProblem
from cgref.colgen.enumeration.enumerators import smallest, weighted
from cgref.exact import Vector, ceil
from cgref.exact.integers import IntArray, add, integer_array, multiply
from cgref.model import Run

_BEAM = 300  # The paths that a heuristic search keeps in each layer.
_EASY = 15_000  # With more paths in a layer, the sharper completion bound pays for its table.


class Roads:
    """An instance in integers. Node 0 is the depot, and has the demand 0."""

    def __init__(self, distances: IntArray, demands: Sequence[int], capacity: int) -> None:
        self.distances, self.demands, self.capacity = distances, demands, capacity
        self._tours: dict[tuple[int, ...], tuple[int, tuple[int, ...]]] = {}

    def best_routes(self, problem: PricingProblem) -> IntArray:
        """Return the `wanted` best routes within the bounds and below the cut-off: the pricer and the enumerator.

        A heuristic search goes first. If it finds enough routes, the exact one need look no further than they.
        """
        search = _Search(self, problem)
        search.narrow()
        if (found := search.run(None, _EASY)) is None:
            search.labelling.sharpen()
            search.narrow()
            found = search.run(None)
        return found  # type: ignore[no-any-return]

    def good_routes(self, problem: PricingProblem) -> list[Vector]:
        """Return some routes of low reduced cost, quickly."""
        search = _Search(self, problem)
        if not len(points := search.run(_BEAM)) and search.run(None, _EASY) is None:
            search.labelling.sharpen()  # The exact search will be hard, so it is worth a better try.
            points = search.run(4 * _BEAM)
        visited = ((z[:-1], tuple((np.flatnonzero(z[:-1]) + 1).tolist())) for z in points)
        routes = (Vector([*z.tolist(), self.shortest(customers, problem.run)[0]]) for z, customers in visited)
        return list(filter(problem.allows, routes))

    def shortest(self, customers: tuple[int, ...], run: Run) -> tuple[int, tuple[int, ...]]:
        """Return the length of the shortest tour through some customers, and their order on it."""
        if customers not in self._tours:
            nodes = [0, *customers]
            distances = self.distances[np.ix_(nodes, nodes)]
            length, order = (
                shortest_tour(distances) if len(customers) <= MOST_CUSTOMERS else _by_labels(distances, run)
            )
            self._tours[customers] = length, tuple(nodes[k] for k in order)
        return self._tours[customers]


def _by_labels(distances: IntArray, run: Run) -> tuple[int, list[int]]:
    """Return the shortest tour through many customers. A heuristic search gives the exact one its goal."""
    # Every tour enters and leaves each node once, so taking the cheapest ways off all arcs is fair.
    arcs = add(distances, np.diag([distances.max()] * len(distances)))
    arcs -= arcs.min(axis=0)
    arcs -= arcs.min(axis=1)[:, None]
    labelling = Labelling(distances, arcs, [0] * len(distances), 0, run, bounded=False)
    goal = labelling.far
    for width in (_BEAM, None):
        layers = list(labelling.layers(goal, width))
        tour = labelling.closed(layers[-1])
        goal = int(tour.value[0]) + 1
    order, place = [int(tour.last[0])], tour.parent[0]
    for layer in layers[-2::-1]:
        order.append(int(layer.last[place]))
        place = layer.parent[place]
    return int(tour.length[0]), order[::-1]


class _Search:
    """One pricing problem in integers. A route is wanted if weights . z is below `goal`."""

    def __init__(self, roads: Roads, problem: PricingProblem) -> None:
        self.problem, self.weights = problem, Vector(problem.weights.numerators)
        *prizes, rate = problem.weights.numerators.tolist()
        self.goal = ceil((problem.cutoff - problem.constant) * problem.weights.denominator)
        # If length lowers the reduced cost, the paths leave it out and count on the greatest.
        self.bonus = min(rate, 0) * problem.upper[-1]
        self.nodes = [0, *(i for i, high in enumerate(problem.upper[:-1], 1) if high > 0)]
        distances = roads.distances[np.ix_(self.nodes, self.nodes)]
        arcs = add(multiply(distances, max(rate, 0)), integer_array([0, *prizes])[self.nodes])
        demands = [roads.demands[i] for i in self.nodes]
        self.labelling = Labelling(distances, arcs, demands, roads.capacity, problem.run)

    def narrow(self) -> None:
        """Lower the goal by a heuristic search, unless a detour could pass for a good route."""
        if self.problem.lower[-1] == 0 and not self.bonus:
            self.run(max(_BEAM, 2 * min(self.problem.wanted, 20_000)))

    def run(self, width: int | None, most: float = inf) -> Any:
        """Return the best routes, or None at a layer of more than `most` paths.

        With a `width` some may be missed, and some tours may not be the shortest.
        """
        problem, labelling = self.problem, self.labelling
        required, best = np.flatnonzero(problem.lower[:-1]), np.zeros((0, len(problem.lower)), dtype=np.int64)
        for layer in labelling.layers(self.goal - self.bonus, width):
            if len(layer.mask) > most:
                return None
            tours = labelling.closed(layer)
            tours = tours.only(
                np.flatnonzero((tours.length >= problem.lower[-1]) & (tours.length <= problem.upper[-1]))
            )
            if not (self.bonus or len(required)):
                tours = tours.only(smallest(Vector(tours.value), problem.wanted, None))
            points = np.zeros((len(tours.mask), len(problem.lower)), dtype=tours.length.dtype)
            points[:, [i - 1 for i in self.nodes[1:]]] = (
                tours.mask[:, None] & labelling.bits[1:] != 0
            ).astype(int)
            points[:, -1] = tours.length
            best = np.vstack([best, points[(points[:, required] == 1).all(axis=1)]])
            values = weighted(best, self.weights)
            kept = smallest(values, problem.wanted, self.goal)
            best = best[kept]
            if len(best) == problem.wanted:
                worst = int(values.numerators[kept[-1]])
                self.goal, labelling.goal = worst + 1, min(labelling.goal, worst - self.bonus)
        return best
