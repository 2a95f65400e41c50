"""Models with a .dec file, solved by branch-and-price."""

from __future__ import annotations

from pathlib import Path

import cgref
from benchmarks.suite import Answer, Instance, Job, Solver, Suite, published
from cgref.colgen.decomposition import dantzig_wolfe
from cgref.formats import read_dec


def _instances(data: Path) -> list[Instance]:
    folder = data / "decomposed"
    return [
        Instance(
            Path(row["model"]).stem,
            (folder / row["model"], folder / row["decomposition"]),
            row["optimum"],
            quick=(folder / row["model"]).stat().st_size < 20_000,
        )
        for row in published(folder)
    ]


def _cgref(instance: Instance, job: Job) -> cgref.Result:
    model, blocks = instance.source
    problem = cgref.read(model)
    return dantzig_wolfe(problem, read_dec(blocks, problem), run=job.run)


def _gcg(instance: Instance, job: Job) -> Answer:
    from pygcgopt import Model

    model = Model()
    model.hideOutput()
    for path in instance.source:
        model.readProblem(str(path))
    for name, value in {"limits/gap": 0.0, "limits/absgap": 0.0, "lp/threads": 1}.items():
        model.setParam(name, value)
    model.optimize()
    if model.getStatus() != "optimal":
        return Answer("limit" if model.getStatus() == "userinterrupt" else "unknown")
    return Answer("optimal", model.getObjVal(), notes={"nodes": model.getNNodes()})


SUITE = Suite(
    title="Dantzig-Wolfe decomposition",
    about="""\
Five models from the test sets of GCG and DIP: bin packing, cutting stock, generalised assignment, capacitated
p-median and a small block program. Both solvers read the LP file and its `.dec` file. The peer is GCG through
PyGCGOpt, in floating point, with one thread, a gap of zero and otherwise its defaults.""",
    instances=_instances,
    solvers=[Solver("cgref", _cgref), Solver("GCG", _gcg, needs="pygcgopt")],
    limit=120,
)
