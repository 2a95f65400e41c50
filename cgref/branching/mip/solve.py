"""The entry point of the tuned solver."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from cgref.branching.rules import most_fractional
from cgref.branching.textbook import Relaxations, require_explicit
from cgref.branching.tree import Tree, depth_then_bound
from cgref.branching.unbounded import (
    UnboundedRelaxation,
    search_finitely,
    unbounded_or_infeasible,
    without_objective,
)
from cgref.exact import InputError, Number, Vector, rational
from cgref.model import Problem, Result, Run


def solve_mip(
    problem: Problem,
    *,
    cutoff: Number | None = None,
    start: Iterable[Number] | None = None,
    engine: Any = "auto",
    run: Run | None = None,
) -> Result:
    """Solve a mixed-integer program exactly, with a certificate."""
    run = run or Run()
    require_explicit(problem)
    tree = Tree(problem, run, cutoff=None if cutoff is None else problem.sign * rational(cutoff))
    if start is not None:
        x = Vector.of(start)
        if (fault := problem.violation(x)) is not None:
            raise InputError(f"the start is not feasible: {fault}")
        tree.offer(x, problem.sign * problem.value(x))
    relaxations = Relaxations(tree, engine)
    try:
        with run.interruptible():
            search_finitely(
                tree, lambda node: relaxations.bound(node, most_fractional), depth_then_bound, 5000
            )
    except UnboundedRelaxation as relaxation:
        found = solve_mip(without_objective(problem), start=tree.incumbent, engine=engine, run=run)
        return unbounded_or_infeasible(problem, relaxation.ray, found)
    return tree.result()
