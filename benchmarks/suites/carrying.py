"""What a front saves by carrying solutions, bounds, cuts and columns from one solve to the next."""

from __future__ import annotations

from functools import partial
from pathlib import Path

from benchmarks.suite import Answer, Instance, Job, Solver, Suite
from benchmarks.suites._fronts import by_cgref, published_front
from cgref.formats import read_mop
from cgref.multiobjective import with_listed_columns

# What is carried, the method that uses it, and instances that this method finishes in seconds.
_TRIALS = [
    ("solutions", "auto", ["2KP50-11", "KP_p-3_n-20_ins-2", "AP_p-3_n-5_ins-1", "biosppnw32"]),
    ("bounds", "branch", ["KP_p-3_n-10_ins-2", "KP_p-4_n-10_ins-1", "AP_p-3_n-5_ins-1", "biosppnw41"]),
    ("cuts", "cuts", ["AP_p-3_n-5_ins-1", "AP_p-3_n-5_ins-2"]),
    ("columns", "branch", ["KP_p-3_n-10_ins-1", "AP_p-3_n-5_ins-2", "biosppnw41", "biosppnw32"]),
]


def _instances(data: Path) -> list[Instance]:
    return [
        Instance(
            f"{name}, {what}",
            (path := data / "fronts" / f"{name}.mop", what, method),
            published_front(path),
            quick=name == "AP_p-3_n-5_ins-2",
            group=what.capitalize(),
        )
        for what, method, names in _TRIALS
        for name in names
    ]


def _solve(carried: bool, instance: Instance, job: Job) -> Answer:
    path, what, method = instance.source
    problem = with_listed_columns(read_mop(path)) if what == "columns" else read_mop(path)
    return by_cgref(problem, job, method=method, carry=carried and what)


SUITE = Suite(
    title="Carrying from one point of a front to the next",
    about="""\
Each group switches on one kind of carrying alone, against the same search with none. Solutions are measured in the
tuned search, bounds in the textbook tree, cuts in Gomory's method, and columns by pricing at the leaves with every
variable a listed column.""",
    instances=_instances,
    solvers=[Solver("cgref", partial(_solve, True)), Solver("nothing carried", partial(_solve, False))],
    limit=30,
)
