"""What the strategy of Rönnberg and Larsson (2018), Section 3.1, saves when it starts from IQ's answer."""

from __future__ import annotations

import time
from collections.abc import Callable
from pathlib import Path
from statistics import geometric_mean
from typing import Any

from benchmarks.report import figure, table
from benchmarks.scores import solved
from benchmarks.suite import Answer, Instance, Job, Record, Runs, Solver, Suite
from benchmarks.suites.bredstrom_tables import table_8
from benchmarks.suites.set_partitioning import airline_instances
from cgref.applications.set_partitioning import SetPartitioning, solve_set_partitioning
from cgref.colgen import generate_columns
from cgref.colgen.enumeration import solve_by_enumeration

_COUNTS = {
    "enumerations": "Enumerations",
    "columns": "Columns in the last restricted masters",
    "nodes": "Nodes of their trees",
    "pivots": "Pivots",
}


def _instances(data: Path) -> list[Instance]:
    return [instance for instance in airline_instances(data) if instance.group != "aa"]


def _enumerate(crew: SetPartitioning, job: Job, **known: Any) -> Answer:
    started = time.process_time()
    result = solve_by_enumeration(crew.problem, run=job.run.inner(), **known)
    notes: dict[str, Any] = {key: result.statistics.get(key, 0) for key in _COUNTS}
    notes["stage"] = round(time.process_time() - started, 4)
    return Answer(result.status, result.objective, result.bound, result.certificate, notes)


def _from_the_lp(instance: Instance, job: Job) -> Answer:
    crew = SetPartitioning.read(instance.source)
    return _enumerate(crew, job, multipliers=generate_columns(crew.master, run=job.run).duals)


def _from_iq(instance: Instance, job: Job) -> Answer:
    crew = SetPartitioning.read(instance.source)
    first = solve_set_partitioning(crew, table_8(instance.name), run=job.run)
    return _enumerate(crew, job, multipliers=first.lp_duals, columns=first.columns, start=first.x)


def _summary(runs: Runs) -> str:
    names = [solver.name for solver in SUITE.solvers]
    both = [row for row in runs.values() if all(name in row and solved(row[name]) for name in names)]
    if not both:
        return "No instance was solved from both starts.\n"

    def mean(seconds: Callable[[Record], float]) -> list[str]:
        return [figure(geometric_mean(max(seconds(row[name]), 1e-4) for row in both)) for name in names]

    lines: list[list[Any]] = [
        [title, *(f"{sum(row[name]['notes'][key] for row in both):,}" for name in names)]
        for key, title in _COUNTS.items()
    ]
    lines.append(["Mean s for Section 3.1 alone", *mean(lambda record: record["notes"]["stage"])])
    lines.append(["Mean s in all", *mean(lambda record: record["seconds"])])
    return table([f"{len(both)} of {len(runs)} instances solved from both", *names], lines)


SUITE = Suite(
    title="Enumeration after IQ",
    about="""\
The nw and kl instances by the strategy of Rönnberg and Larsson, Section 3.1. One run starts from optimal LP duals
alone. The other starts from the duals, the columns and the best partition of IQ with the parameters of Table 8 in
Bredström et al. Counts are totals.""",
    instances=_instances,
    solvers=[Solver("from the LP", _from_the_lp), Solver("from IQ", _from_iq)],
    limit=120,
    summary=_summary,
)
