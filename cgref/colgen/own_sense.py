"""The master always minimises, and a trace tells its LPs in the sense of the user's problem."""

from __future__ import annotations

from dataclasses import replace

from cgref.model import Step
from cgref.model.steps.simplex import Equation, LPSolved, Pivoted, Snapshot


def as_maximization(step: Step) -> Step:
    """Return a step of the simplex method on min -c . x as the same step on max c . x."""
    if isinstance(step, Pivoted):
        return replace(step, before=_negated(step.before), after=_negated(step.after))
    if not isinstance(step, LPSolved):
        return step
    problem = step.problem.with_objective(-step.problem.cost, maximize=True, constant=-step.problem.constant)
    step = replace(step, problem=problem, tableau=step.tableau and _negated(step.tableau))
    if step.objective is None or step.duals is None or step.reduced_costs is None:
        return step  # A ray of either kind does not depend on the sense.
    return replace(step, objective=-step.objective, duals=-step.duals, reduced_costs=-step.reduced_costs)


def _negated(tableau: Snapshot) -> Snapshot:
    z = tableau.objective
    return replace(tableau, objective=Equation(z.name, -z.constant, -z.coefficients, -z.value), maximize=True)
