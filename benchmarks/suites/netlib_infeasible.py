"""The infeasible Netlib LPs."""

from __future__ import annotations

from pathlib import Path

from benchmarks.suite import Instance, Suite, published
from benchmarks.suites._lp import CGREF, ESOLVER, GLPSOL, SYMPY


def _instances(data: Path) -> list[Instance]:
    folder = data / "netlib-infeasible"
    rows = sorted(published(folder), key=lambda row: (folder / row["file"]).stat().st_size)
    return [
        Instance(Path(row["file"]).stem, folder / row["file"], row["status"], quick=position < 2)
        for position, row in enumerate(rows)
    ]


SUITE = Suite(
    title="Netlib, infeasible",
    about="""\
Sixteen of J. Chinneck's infeasible LPs, which cgref proves by a Farkas ray. The peers are those for Netlib,
and SymPy takes the files in order of size. Its wrong answers claim an optimum.""",
    instances=_instances,
    solvers=[CGREF, GLPSOL, ESOLVER, SYMPY],
)
