"""Lot-sizing on seeded instances."""

from __future__ import annotations

from pathlib import Path

from benchmarks.suite import Instance, Job, Solver, Suite
from benchmarks.suites._highs import highs_peer
from cgref.applications.lot_sizing import LotSizing, LotSizingResult, solve_lot_sizing


def _instances(data: Path) -> list[Instance]:
    return [
        Instance(
            f"{periods} periods, seed {seed}", LotSizing.random(5, periods, seed=seed), quick=periods == 12
        )
        for periods in (12, 24, 36)
        for seed in (1, 2, 3)
    ]


def _cgref(instance: Instance, job: Job) -> LotSizingResult:
    return solve_lot_sizing(instance.source, run=job.run)


SUITE = Suite(
    title="Lot-sizing",
    about="""\
Five items from `LotSizing.random`, at the sizes of Table 10 in Vanderbeck (1994). HiGHS solves the compact model
(22), with one thread and a zero gap.""",
    instances=_instances,
    solvers=[Solver("cgref", _cgref), highs_peer(LotSizing.compact_model)],
    limit=30,
)
