"""What the ring suites share: the 30 instances that Appendix C of Vanderbeck (1994) gives, with its figures."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from benchmarks.suite import Instance
from cgref.applications.ring import RingNetwork

CAPACITIES = (50, 60, 100, 200, 240)


class Printed(NamedTuple):
    """The root LP, the lower bound and the best value of Table 3 or 5. The best value may be that of Table 16."""

    root: str
    lower: int
    upper: int

    @property
    def optimum(self) -> str | None:
        """The optimum, unless the thesis left it open."""
        return str(self.upper) if self.lower == self.upper else None


_TABLES = {
    ("ND", 7): [("22.15", 23, 23), ("20.39", 21, 21), ("14.97", 16, 16), ("10.05", 11, 11), ("9.58", 10, 10)],
    ("ND", 8): [("30.82", 31, 31), ("30.91", 32, 32), ("21.91", 23, 23), ("14.83", 16, 16), ("14.15", 16, 16)],
    ("ND", 9): [("42.77", 43, 43), ("42.59", 44, 44), ("33.03", 34, 34), ("24.12", 25, 25), ("21.70", 23, 23)],
    ("NDSA", 7): [("27.91", 29, 29), ("25.54", 27, 27), ("19.99", 21, 21), ("14.00", 14, 14), ("14.00", 14, 14)],
    ("NDSA", 8): [("43.38", 44, 44), ("39.67", 41, 41), ("29.32", 31, 31), ("20.26", 22, 22), ("19.32", 20, 21)],
    ("NDSA", 9): [("65.10", 66, 67), ("63.87", 65, 65), ("47.21", 48, 49), ("32.00", 33, 37), ("29.61", 30, 34)],
}  # fmt: skip
PRINTED = {
    f"{kind}{nodes}c{capacity}": Printed(*row)
    for (kind, nodes), rows in _TABLES.items()
    for capacity, row in zip(CAPACITIES, rows)
}


def instances(data: Path) -> list[Instance]:
    """Return the instances, in the groups ND and NDSA, without expected answers."""
    for nodes in (7, 8, 9):
        (data / "ring" / f"ND{nodes}.txt").stat()
    return [
        Instance(
            f"{kind}{nodes}c{capacity}",
            (data / "ring" / f"ND{nodes}.txt", capacity, kind == "NDSA"),
            quick=nodes == 7 and capacity >= 200,
            group=kind,
        )
        for kind, nodes in _TABLES
        for capacity in CAPACITIES
    ]


def network(instance: Instance) -> RingNetwork:
    """Read an instance."""
    path, capacity, split = instance.source[:3]
    return RingNetwork.read(path, capacity=capacity, split=split)
