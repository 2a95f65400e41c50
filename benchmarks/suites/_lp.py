"""The solvers of the LP suites."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

import cgref
from benchmarks.suite import Answer, Instance, Job, Solver
from cgref.model import Column


def _cgref(instance: Instance, job: Job) -> cgref.Result:
    return cgref.solve(cgref.read(instance.source), run=job.run)


def _portable(instance: Instance, folder: Path) -> Instance:
    """Rewrite the models that the peers read differently: the constant becomes the cost of a fixed variable."""
    if instance.name not in ("e226", "forplan"):
        return instance
    problem = cgref.read(instance.source)
    problem = problem.with_objective(problem.cost).with_columns([Column(problem.constant, {}, 1, 1)])
    m, n = problem.shape
    names = {
        "variable_names": tuple(f"x{j}" for j in range(n)),
        "row_names": tuple(f"r{i}" for i in range(m)),
    }
    cgref.write(replace(problem, name="model", **names), folder / "model.mps")
    return replace(instance, source=folder / "model.mps")


def _glpsol(instance: Instance, job: Job) -> Answer:
    form = "--freemps" if instance.source.parent == job.folder else "--mps"
    job.command(["glpsol", "--exact", form, instance.source, "--write", "solution"])
    summary = re.search(
        r"^s bas \d+ \d+ (\w) (\w) (\S+)", (job.folder / "solution").read_text(), re.MULTILINE
    )
    assert summary is not None
    if summary[1] == summary[2] == "f":
        return Answer("optimal", float(summary[3]))
    return Answer("infeasible" if summary[1] == "n" else "unknown")


def _esolver(instance: Instance, job: Job) -> Answer:
    job.command(["esolver", "-O", "solution.sol", instance.source])
    text = (job.folder / "solution.sol").read_text()
    if value := re.search(r"Value = (\S+)", text):
        return Answer("optimal", value[1])
    return Answer("infeasible" if "INFEASIBLE" in text else "unknown")


def _as_matrices(instance: Instance, folder: Path) -> Instance:
    """State the model by inequalities in variables >= 0, the form that SymPy's simplex method works on."""
    from sympy import Matrix, eye, zeros

    problem = cgref.read(instance.source).as_minimization()
    m, n = problem.shape
    shift = Matrix([0 if low is None else low for low in problem.lower])
    free = [j for j, low in enumerate(problem.lower) if low is None]
    lines = [Matrix([list(problem.matrix.row(i))]) for i in range(m)] + [
        Matrix([line]) for line in eye(n).tolist()
    ]
    lower, upper = problem.row_lower + (None,) * n, problem.row_upper + problem.upper
    rows = [(line, side) for line, side in zip(lines, upper) if side is not None]
    rows += [(-line, -side) for line, side in zip(lines, lower) if side is not None]
    a, cost = Matrix.vstack(zeros(0, n), *(line for line, _ in rows)), Matrix([list(problem.cost)])
    b = Matrix([side for _, side in rows]) - a * shift
    arguments = cost.row_join(-cost[:, free]), a.row_join(-a[:, free]), b
    return replace(instance, source=(arguments, cost.dot(shift) + problem.constant))


def _sympy(instance: Instance, job: Job) -> Answer:
    from sympy.solvers.simplex import InfeasibleLPError, linprog

    arguments, constant = instance.source
    try:
        return Answer("optimal", linprog(*arguments)[0] + constant)
    except InfeasibleLPError:
        return Answer("infeasible")


CGREF = Solver("cgref", _cgref)
GLPSOL = Solver("glpsol", _glpsol, needs="glpsol", prepare=_portable)
ESOLVER = Solver("esolver", _esolver, needs="esolver", prepare=_portable)
SYMPY = Solver("SymPy", _sympy, needs="sympy.solvers.simplex", patience=2, prepare=_as_matrices)
