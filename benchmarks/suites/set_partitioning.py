"""The airline crew instances, solved to the end."""

from __future__ import annotations

from pathlib import Path

from benchmarks.suite import Instance, Job, Solver, Suite, published
from benchmarks.suites._highs import highs_peer
from cgref.applications.set_partitioning import SetPartitioning, SetPartitioningResult, solve_set_partitioning


def airline_instances(data: Path) -> list[Instance]:
    """Return the files under their labels in OR-Library, with the large aa files last."""
    rows = {Path(row["file"]).stem.removeprefix("spp"): row for row in published(data / "set-partitioning")}
    return [
        Instance(
            label,
            data / "set-partitioning" / row["file"],
            row["optimum"],
            quick=int(row["columns"]) < 500,
            group="aa" if label.startswith("aa") else "nw and kl",
            limit=60 if label.startswith("aa") else None,
        )
        for label, row in sorted(rows.items(), key=lambda item: item[0].startswith("aa"))
    ]


def _cgref(instance: Instance, job: Job) -> SetPartitioningResult:
    return solve_set_partitioning(SetPartitioning.read(instance.source), run=job.run)


SUITE = Suite(
    title="Set partitioning",
    about="""\
The airline crew instances of Hoffman and Padberg, from OR-Library, by the default method. HiGHS solves the same
binary program with one thread and a zero gap.""",
    instances=airline_instances,
    solvers=[Solver("cgref", _cgref), highs_peer(lambda path: SetPartitioning.read(path).problem)],
    limit=120,
)
