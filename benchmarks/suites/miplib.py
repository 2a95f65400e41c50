"""The mixed-integer programs of MIPLIB 3."""

from __future__ import annotations

from pathlib import Path

import cgref
from benchmarks.suite import Instance, Suite, published
from benchmarks.suites._highs import highs_peer
from benchmarks.suites._lp import CGREF


def _instances(data: Path) -> list[Instance]:
    return [
        Instance(Path(row["file"]).stem, data / "miplib" / row["file"], row["optimum"], quick=position < 3)
        for position, row in enumerate(published(data / "miplib"))
    ]


SUITE = Suite(
    title="MIPLIB",
    about="""\
Twenty of the smaller models of MIPLIB 3 (Bixby, Ceria, McZeal and Savelsbergh), by `cgref.solve`. HiGHS works in
floating point and gives no proof. It has one thread and a zero gap.""",
    instances=_instances,
    solvers=[CGREF, highs_peer(cgref.read)],
    limit=120,
)
