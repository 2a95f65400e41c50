"""The mixed-integer programs of MIPLIB 3."""

from __future__ import annotations

from pathlib import Path

import cgref
from benchmarks.suite import Answer, Instance, Job, Solver, Suite, published
from benchmarks.suites._highs import highs_answer
from benchmarks.suites._lp import CGREF


def _instances(data: Path) -> list[Instance]:
    return [
        Instance(Path(row["file"]).stem, data / "miplib" / row["file"], row["optimum"], quick=position < 3)
        for position, row in enumerate(published(data / "miplib"))
    ]


def _highs(instance: Instance, job: Job) -> Answer:
    return highs_answer(cgref.read(instance.source))


SUITE = Suite(
    title="MIPLIB",
    about="""\
Twenty of the smaller models of MIPLIB 3 (Bixby, Ceria, McZeal and Savelsbergh), by `cgref.solve`. HiGHS works in
floating point and gives no proof. It has one thread and a zero gap, and gets each model from cgref's reader.""",
    instances=_instances,
    solvers=[CGREF, Solver("HiGHS", _highs, needs="highspy")],
    limit=120,
)
