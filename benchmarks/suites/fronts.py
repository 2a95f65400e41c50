"""The published fronts."""

from __future__ import annotations

from pathlib import Path

from benchmarks.suite import Answer, Instance, Job, Solver, Suite, published
from benchmarks.suites._fronts import by_cgref, by_highs, published_front, read_beforehand
from cgref.formats import read_mop


def _instances(data: Path) -> list[Instance]:
    rows = sorted(published(data / "fronts"), key=lambda row: int(row["objectives"]) > 2)
    return [
        Instance(
            (path := data / "fronts" / row["file"]).stem,
            path,
            published_front(path),
            quick=int(row["points"]) <= 7,
            group="Two objectives" if row["objectives"] == "2" else "Three to five objectives",
        )
        for row in rows
    ]


def _cgref(instance: Instance, job: Job) -> Answer:
    return by_cgref(read_mop(instance.source), job)


SUITE = Suite(
    title="Fronts",
    about="""\
Knapsack and assignment problems from vOptLib and from Kirlik and Sayın, and airline set partitioning from
Gandibleux, Gasnier and Hanafi. An answer is the number of points with a hash of them all, and must equal that of
the published set. The peer for two objectives is an ε-constraint loop on HiGHS with one thread and a zero gap.
It keeps one model, solves once for each point, and filters out dominated optima afterwards.""",
    instances=_instances,
    solvers=[Solver("cgref", _cgref), Solver("HiGHS", by_highs, needs="highspy", prepare=read_beforehand)],
    limit=120,
)
