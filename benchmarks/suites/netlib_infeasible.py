"""The infeasible Netlib LPs."""

from __future__ import annotations

from pathlib import Path

from benchmarks.suite import Instance, Suite, published
from benchmarks.suites._lp import CGREF, ESOLVER, GLPSOL


def _instances(data: Path) -> list[Instance]:
    folder = data / "netlib-infeasible"
    return [
        Instance(Path(row["file"]).stem, folder / row["file"], row["status"], quick=position < 2)
        for position, row in enumerate(published(folder))
    ]


SUITE = Suite(
    title="Netlib, infeasible",
    about="Sixteen of J. Chinneck's infeasible LPs, with the same programs. cgref proves each by a Farkas ray.",
    instances=_instances,
    solvers=[CGREF, GLPSOL, ESOLVER],
)
