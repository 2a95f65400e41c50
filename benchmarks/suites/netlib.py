"""The Netlib LPs."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from benchmarks.suite import Answer, Instance, Job, Suite, published
from benchmarks.suites._lp import CGREF, ESOLVER, GLPSOL, SYMPY

_LARGE = "More than 1,000 rows"


def _instances(data: Path) -> list[Instance]:
    rows = sorted(published(data / "netlib"), key=lambda row: int(row["rows"]) * int(row["columns"]))
    return [
        Instance(
            Path(row["file"]).stem,
            data / "netlib" / row["file"],
            row["optimum"],
            quick=position < 1,
            group="At most 1,000 rows" if int(row["rows"]) <= 1000 else _LARGE,
            limit=60 if int(row["rows"]) <= 1000 else 120,
        )
        for position, row in enumerate(rows)
    ]


def _glpsol(instance: Instance, job: Job) -> Answer:
    return Answer("skipped") if instance.group == _LARGE else GLPSOL.solve(instance, job)


SUITE = Suite(
    title="Netlib",
    about="""\
Sixty of the LPs collected by D. Gay, each against its exact optimum. The peers are `glpsol --exact` (GLPK),
`esolver` (QSopt_ex) and SymPy's `linprog`, with their defaults. `glpsol` prints its optimum as a decimal, which
is compared to six digits. Both programs get rewritten copies of `e226`, whose objective constant they read
differently, and of `forplan`, which has blanks in its names. SymPy reads no files, so it gets its matrices
before the clock starts. It takes the models in order of rows times columns, and is spared the rest after two
time-outs in a row. `glpsol` is spared the ten larger models.""",
    instances=_instances,
    solvers=[CGREF, replace(GLPSOL, solve=_glpsol), ESOLVER, SYMPY],
)
