"""HiGHS as a peer on a problem whose columns are all written out, with one thread and a zero gap."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.suite import Answer, Instance, Solver
from cgref.model import Problem


def highs_model(problem: Problem, cost: Any = None) -> Any:
    """Return a solver that holds the problem. Floats given as `cost` are minimised in place of its objective."""
    import highspy

    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = problem.shape
    lp.col_cost_ = problem.cost.floats() * problem.sign if cost is None else cost
    lp.col_lower_, lp.col_upper_ = _floats(problem.lower, -np.inf), _floats(problem.upper, np.inf)
    lp.row_lower_, lp.row_upper_ = _floats(problem.row_lower, -np.inf), _floats(problem.row_upper, np.inf)
    ours, matrix = problem.matrix, lp.a_matrix_
    matrix.start_, matrix.index_, matrix.value_ = ours.starts, ours.rows, ours.floats()
    kinds = highspy.HighsVarType(0), highspy.HighsVarType(1)
    lp.integrality_ = [kinds[mark] for mark in problem.integer]
    return highs_solver(lp)


def highs_solver(lp: Any) -> Any:
    """Return a solver that holds a `HighsLp`."""
    import highspy

    solver = highspy.Highs()
    for option, value in (("output_flag", False), ("threads", 1), ("mip_rel_gap", 0.0)):
        solver.setOptionValue(option, value)
    solver.passModel(lp)
    return solver


def highs_peer(model: Callable[[Any], Problem]) -> Solver:
    """Return HiGHS as a peer. It is handed the model of an instance's source before the clock starts."""

    def prepare(instance: Instance, folder: Path) -> Instance:
        problem = model(instance.source)
        return replace(instance, source=(highs_model(problem), problem.sign, float(problem.constant)))

    return Solver("HiGHS", lambda instance, job: highs_run(*instance.source), "highspy", prepare=prepare)


def highs_run(solver: Any, sign: int = 1, constant: float = 0) -> Answer:
    """Run a solver, and return sign * its minimum + constant. The harness ends a job that passes its limit."""
    solver.run()
    status, info = solver.modelStatusToString(solver.getModelStatus()).lower(), solver.getInfo()
    if status != "optimal":
        return Answer(status if status in ("infeasible", "unbounded") else "error")
    value = sign * info.objective_function_value + constant
    return Answer(status, value, notes={"nodes": info.mip_node_count})


def _floats(bounds: Sequence[Any], absent: float) -> Any:
    return np.array([absent if bound is None else bound.p / bound.q for bound in bounds])
