"""Reading the answer, with its proof, off the last tableau."""

from __future__ import annotations

from cgref.exact import Vector, rational
from cgref.model import Problem
from cgref.model.steps.simplex import LPSolved, Snapshot
from cgref.simplex.basic_solution import BasicSolution, sign
from cgref.simplex.engine import LPSolution


def read_off(problem: Problem, point: BasicSolution, unblocked: int | None) -> LPSolution:
    """Return what a basic solution shows that has no candidates, or one that nothing blocks."""
    if point.violations:
        return _infeasible(point, unblocked)
    dictionary, n = point.dictionary, problem.shape[1]
    x = point.vector()[:n].reduced()
    if unblocked is not None:
        rates = dict(zip(dictionary.basic, dictionary.column(unblocked))) | {
            unblocked: dictionary.determinant
        }
        ray = Vector([rates.get(j, 0) for j in range(n)], point.direction(unblocked) * dictionary.determinant)
        return LPSolution("unbounded", x=x, ray=ray.reduced())
    # The reduced cost of a row's activity is that row's multiplier.
    costs = dictionary.spread(point.costs)
    p, q, constant = (
        problem.sign * point.values[-1],
        dictionary.determinant * point.box.scale,
        problem.constant,
    )
    objective = rational(p * constant.q + constant.p * q, q * constant.q)
    return LPSolution("optimal", objective, x, costs[n:].reduced(), costs[:n].reduced())


def _infeasible(point: BasicSolution, unblocked: int | None) -> LPSolution:
    """The violations that no move can reduce add up to an equation that no point within the bounds meets."""
    stuck = point.violations if unblocked is None else {unblocked: point.violations[unblocked]}
    signs = [(v, -sign(excess)) for v, excess in stuck.items()]
    equation = point.dictionary.spread(point.violation_costs(stuck), signs)
    return LPSolution("infeasible", multipliers=equation[len(point.dictionary.nonbasic) :].reduced())


def crossed(point: BasicSolution) -> LPSolution:
    """Return the answer when two bounds cross, which needs no multipliers."""
    return LPSolution("infeasible", multipliers=Vector.zeros(len(point.dictionary.basic)))


def solved_step(
    problem: Problem, solution: LPSolution, chosen: bool = False, tableau: Snapshot | None = None
) -> LPSolved:
    """Return an engine's answer as a step, in the problem's own sense."""
    y, reduced = solution.multipliers, solution.reduced_costs
    if y is None:
        return LPSolved(problem, "unbounded", x=solution.x, ray=solution.ray, tableau=tableau)
    if solution.status == "infeasible" or reduced is None:
        reduced = -problem.matrix.transposed_times(y)
        return LPSolved(
            problem, "infeasible", reduced_costs=reduced, farkas=y, chosen=chosen, tableau=tableau
        )
    duals, reduced = y * problem.sign, reduced * problem.sign
    return LPSolved(
        problem, "optimal", solution.objective, solution.x, duals, reduced, chosen=chosen, tableau=tableau
    )
