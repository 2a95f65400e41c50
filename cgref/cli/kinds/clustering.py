"""`--as clustering`."""

from __future__ import annotations

from argparse import Namespace
from typing import TYPE_CHECKING

from cgref.cli.options import number

if TYPE_CHECKING:
    from cgref.applications.clustering import Clustering
    from cgref.model import Problem, Result, Run

HELP = "an edge list with node weights"
METHODS = ("branch",)
OPTIONS = {"--capacity": {"metavar": "C", "help": "the capacity of one cluster or ring"}}


def read(args: Namespace) -> Clustering:
    from cgref.applications.clustering import Clustering

    return Clustering.read(args.file, capacity=number(args.capacity, "--capacity"))


def problem(instance: Clustering, args: Namespace) -> Problem:
    return instance.problem


def solve(instance: Clustering, args: Namespace, run: Run) -> Result:
    from cgref import api
    from cgref.applications.clustering import solve_clustering

    if args.relax:
        return api.solve(instance.problem, relax=True, engine=args.engine, run=run)
    return solve_clustering(instance, engine=args.engine, run=run)
