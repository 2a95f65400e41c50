"""What the suites of fronts share: the instances, cgref's call, and an ε-constraint loop on HiGHS."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.suite import Answer, Instance, Job
from benchmarks.suites._highs import highs_model
from cgref.formats import read_mop
from cgref.multiobjective import MultiProblem, front


def fingerprint(points: Iterable[Sequence[Any]]) -> str:
    """Return short text that two sets of integer points share only if they are the same."""
    ordered = sorted(tuple(map(int, z)) for z in points)
    return f"{len(ordered)} points, {hashlib.sha256(repr(ordered).encode()).hexdigest()[:6]}"


def published_front(path: Path) -> str:
    """Return the fingerprint of the published front of a .mop file."""
    return fingerprint(line.split() for line in path.with_suffix(".front").read_text().splitlines() if line)


def by_cgref(problem: MultiProblem, job: Job, **options: Any) -> Answer:
    """Return cgref's front, with its counts."""
    result = front(problem, run=job.run, **options)
    notes = {key: result.statistics[key] for key in ("solves", "nodes", "rounds") if key in result.statistics}
    value = fingerprint(result.points) if result.status == "optimal" else None
    return Answer(result.status, value, certificate=result.certificate, notes=notes)


def read_beforehand(instance: Instance, folder: Path) -> Instance:
    """Return the instance with its problem, so that the peer does not pay for cgref's reader."""
    return replace(instance, source=read_mop(instance.source))


def by_highs(instance: Instance, job: Job) -> Answer:
    """Minimise z1 under z2 <= ε, and set ε one below the optimum's z2, until nothing is feasible.

    Dominated optima are filtered out afterwards, which saves the usual second solve for each point.
    """
    problem = instance.source
    if len(problem.objectives) > 2:
        return Answer("skipped")
    first, second = (f.cost.floats() * f.sign for f in problem.objectives)
    solver, points = highs_model(problem.problem, first), []
    solver.addRow(-np.inf, np.inf, len(second), np.arange(len(second), dtype=np.int32), second)
    while True:
        solver.run()
        if (status := solver.modelStatusToString(solver.getModelStatus())) == "Infeasible":
            best = [z for z, after in zip(points, [*points[1:], None]) if after is None or after[0] != z[0]]
            return Answer("optimal", fingerprint(best), notes={"solves": len(points) + 1})
        if status != "Optimal":
            return Answer("unknown")
        x = np.rint(solver.getSolution().col_value)
        points.append(problem.point(x.astype(np.int64)))
        solver.changeRowBounds(problem.problem.shape[0], -np.inf, second @ x - float(problem.step(1) or 1))
