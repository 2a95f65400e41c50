"""Clustering on seeded graphs."""

from __future__ import annotations

from pathlib import Path

from benchmarks.suite import Instance, Job, Solver, Suite
from benchmarks.suites._highs import highs_peer
from cgref.applications.clustering import Clustering, ClusteringResult, solve_clustering
from cgref.exact import ceil


def _graph(nodes: int, seed: int) -> Clustering:
    free = Clustering.random(nodes, seed=seed)
    edges = [(free.nodes[i], free.nodes[j], cost) for (i, j), cost in zip(free.edges, free.costs)]
    most = ceil(sum(free.weights) / free.capacity) + 2
    return Clustering(dict(zip(free.nodes, free.weights)), edges, free.capacity, most=most)


def _instances(data: Path) -> list[Instance]:
    return [
        Instance(f"{nodes} nodes, seed {seed}", _graph(nodes, seed), quick=nodes == 20)
        for nodes in (20, 30, 45, 60)
        for seed in (1, 2)
    ]


def _cgref(instance: Instance, job: Job) -> ClusteringResult:
    return solve_clustering(instance.source, run=job.run)


SUITE = Suite(
    title="Clustering",
    about="""\
Graphs from `Clustering.random`, with two edges a node and about six nodes a cluster. At most two clusters more than
the weights need are allowed, which keeps the compact model small. HiGHS solves it with one thread and
a zero gap.""",
    instances=_instances,
    solvers=[Solver("cgref", _cgref), highs_peer(Clustering.compact_model)],
    limit=30,
)
