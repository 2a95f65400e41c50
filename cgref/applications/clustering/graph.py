"""The clustering problem, with its master and its compact model.

Notation:

    d_i, C      the weight of node i, and the most that a cluster may weigh
    c_e         what edge e earns if both its ends are in one cluster
    L, K        the fewest and the most clusters
    x_i, y_e    whether a cluster holds node i, and edge e
"""

from __future__ import annotations

import random
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

from cgref.applications.clustering.pricing import Graph, price_clusters, search_locally
from cgref.applications.clustering.reader import read_edge_list
from cgref.colgen import master_problem, program_columns, with_cardinality
from cgref.exact import InputError, Number, Rational, Vector, ceil, rational, to_text
from cgref.formats.text import FilePath
from cgref.model import Problem, Row


@dataclass(frozen=True, init=False)
class Clustering:
    """Partition the nodes into clusters within a capacity, so that the edges inside them earn the most.

    `weights` maps each node's name to its weight, and an edge is (node, node) or (node, node, cost). A cost
    may be negative, and those of parallel edges add up. `edges` holds them by the positions of their nodes.
    """

    nodes: tuple[str, ...]
    weights: Vector
    edges: tuple[tuple[int, int], ...]
    costs: Vector
    capacity: Rational
    fewest: int
    most: int
    name: str

    def __init__(
        self,
        weights: Mapping[Any, Number],
        edges: Iterable[Any],
        capacity: Number,
        *,
        fewest: int = 1,
        most: int | None = None,
        name: str = "",
    ) -> None:
        nodes, sizes, room = tuple(map(str, weights)), Vector.of(weights.values()), rational(capacity)
        if not nodes or len(set(nodes)) < len(nodes):
            raise InputError("a graph needs at least one node, and each node a name of its own")
        if room <= 0:
            raise InputError(f"the capacity must be positive, not {to_text(room)}")
        for node, size in zip(nodes, sizes):
            if not 0 <= size <= room:
                raise InputError(
                    f"node {node!r} weighs {size}, which is not between 0 and the capacity, {room}"
                )
        if fewest < 1 or (most is not None and most < fewest):
            raise InputError(f"there cannot be between {fewest} and {most or len(nodes)} clusters")
        costs = _by_pair(edges, {node: i for i, node in enumerate(nodes)})
        values = nodes, sizes, tuple(costs), Vector.of(costs.values()), room
        for attribute, value in zip(self.__dataclass_fields__, (*values, fewest, most or len(nodes), name)):
            object.__setattr__(self, attribute, value)

    @classmethod
    def read(cls, path: FilePath, *, capacity: Number | None = None) -> Clustering:
        """Read an edge list with node weights. `capacity` takes the place of the file's own."""
        return cls(**read_edge_list(path, capacity))

    @classmethod
    def random(cls, nodes: int, *, seed: int = 0, degree: int = 4, size: int = 6) -> Clustering:
        """Return a graph with about `degree` edges at a node, mostly to near ones, and `size` nodes a cluster."""
        rng = random.Random(seed)
        places = [complex(rng.random(), rng.random()) for _ in range(nodes)]
        pairs = [(i, j) for j in range(nodes) for i in range(j)]
        pairs.sort(key=lambda pair: abs(places[pair[0]] - places[pair[1]]) * rng.uniform(1, 3))
        edges = [(i + 1, j + 1, rng.randint(1, 20)) for i, j in sorted(pairs[: nodes * degree // 2])]
        return cls({i + 1: rng.randint(1, 9) for i in range(nodes)}, edges, max(9, 5 * size))

    @cached_property
    def graph(self) -> Graph:
        """The graph as the pricers see it, with the weights and the capacity as integers."""
        *sizes, capacity = self.weights.joined(Vector.of([self.capacity])).numerators.tolist()
        return Graph(sizes, capacity, self.edges)

    @cached_property
    def problem(self) -> Problem:
        """The master (21): each node is in one cluster, and there are L to K of them."""
        n, graph = len(self.nodes), self.graph
        rows = [*self._cluster_rows(0), Row(dict.fromkeys(range(n), 1), lower=1)]
        points = Problem.build(
            [0] * n + list(self.costs), rows, upper=1, integer=True, variable_names=self._names()
        )
        clusters = replace(
            program_columns(points, [{i: 1} for i in range(n)], pricer=partial(price_clusters, graph)),
            name="cluster",
            heuristic=partial(search_locally, graph),
            family="cluster",
            data={
                "sizes": Vector(graph.sizes).texts(),
                "capacity": to_text(graph.capacity),
                "edges": [list(edge) for edge in self.edges],
            },
        )
        rows = [Row({}, 1, 1, f"node_{node}") for node in self.nodes]
        master = master_problem(rows, clusters, maximize=True, name=self.name)
        needed = ceil(sum(self.weights) / self.capacity)
        return with_cardinality(master, max(self.fewest, needed), self.most, name="clusters")

    def compact_model(self) -> Problem:
        """Return [F_CLUST], which has the variables x and y once for each of the K clusters."""
        n, width = len(self.nodes), len(self.nodes) + len(self.edges)
        firsts = range(0, width * max(self.most, self.fewest), width)
        rows = [Row({first + i: 1 for first in firsts}, 1, 1) for i in range(n)]
        rows += [row for first in firsts for row in self._cluster_rows(first)]
        rows += [Row(dict.fromkeys(range(first, first + n), 1), lower=1) for first in firsts[: self.fewest]]
        names = [f"{name}_{k + 1}" for k in range(len(firsts)) for name in self._names()]
        cost = ([0] * n + list(self.costs)) * len(firsts)
        return Problem.build(
            cost, rows, upper=1, integer=True, maximize=True, variable_names=names, name=self.name
        )

    def _cluster_rows(self, first: int) -> Iterator[Row]:
        """Yield the rows of (20) for a cluster whose variables start at a position."""
        yield Row(dict(enumerate(self.weights, first)), upper=self.capacity)
        for e, (i, j) in enumerate(self.edges, first + len(self.nodes)):
            yield Row({e: 1, first + i: -1}, upper=0)
            yield Row({e: 1, first + j: -1}, upper=0)
            yield Row({e: 1, first + i: -1, first + j: -1}, lower=-1)

    def _names(self) -> list[str]:
        return [f"x_{node}" for node in self.nodes] + [f"y{e + 1}" for e in range(len(self.edges))]


def _by_pair(edges: Iterable[Any], places: Mapping[str, int]) -> dict[tuple[int, int], Rational]:
    costs: dict[tuple[int, int], Rational] = {}
    for number, edge in enumerate(edges, 1):
        if not isinstance(edge, (tuple, list)) or len(edge) not in (2, 3):
            raise InputError(f"edge {number}: expected two nodes and perhaps a cost")
        if unknown := [str(node) for node in edge[:2] if str(node) not in places]:
            raise InputError(f"edge {number}: the node {unknown[0]!r} has no weight")
        i, j = sorted(places[str(node)] for node in edge[:2])
        if i == j:
            raise InputError(f"edge {number} joins the node {str(edge[0])!r} to itself")
        costs[i, j] = costs.get((i, j), 0) + rational(edge[2] if len(edge) == 3 else 1)
    return costs
