"""The claims about one objective, from which other kinds of proof are built."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from cgref.checker.audit import Audit, Rejected, field, quoted, require
from cgref.checker.extension import Extension
from cgref.checker.numbers import Number, optional_number, shown
from cgref.checker.pricing import MasterWalk
from cgref.checker.problem import Problem, feasible_point
from cgref.checker.tree import Walk

_STATUSES = ("optimal", "infeasible", "limit", "feasible", "unknown")


def prove_bound(problem: Problem, proof: Any, bound: Number | None, audit: Audit) -> None:
    """Reject a proof of kind `tree` unless it shows cost . x + constant >= bound, or with None infeasibility."""
    require(field(proof, "kind", str) == "tree", "a bound needs a proof of kind 'tree'")
    walk(Extension(problem, proof, audit), proof, bound)


def walk(extension: Extension, proof: Any, bound: Number | None) -> None:
    """Do the same for a problem that already has the proof's columns and rows."""
    walker = MasterWalk if extension.problem.sets else Walk
    walker(extension, bound, extension.audit).run(field(proof, "tree", list))


def verify_claim(
    problem: Problem, certificate: Any, prove: Callable[[Number | None], None], audit: Audit
) -> str:
    """Verify a certificate's `claim` and `solution`, and return the claim in words.

    `prove` gets the claimed bound as a value to minimise, or None for infeasibility, and rejects it unless
    it holds.
    """
    claim, solution = field(certificate, "claim", dict), certificate.get("solution")
    status = field(claim, "status", str)
    require(status in _STATUSES, f"this kind of proof cannot show the status {quoted(status)}")
    objective, bound = optional_number(claim, "objective", audit), optional_number(claim, "bound", audit)
    if status == "infeasible":
        require(
            objective is bound is solution is None,
            "an infeasible problem has no objective, bound or solution",
        )
        prove(None)
        return "the problem has no feasible point"
    require(
        objective is not None or status in ("limit", "unknown"), f"the status '{status}' needs an objective"
    )
    words = []
    if objective is not None or solution is not None:
        value = problem.sign * problem.value(feasible_point(problem, solution, audit))
        if objective is not None and value != objective:
            gap = f"a difference of {shown(value - objective)}"
            raise Rejected(
                f"the solution has the value {shown(value)}, not the claimed {shown(objective)}: {gap}"
            )
        words.append(f"the solution is feasible with the value {shown(value)}")
    if status == "optimal":
        require(
            bound is None or bound == objective, "at an optimum the claimed bound must equal the objective"
        )
        bound = objective
    if bound is not None:
        prove(problem.sign * bound)
        if status == "optimal":
            return f"the {'minimum' if problem.sign > 0 else 'maximum'} is {shown(bound)}, and the solution attains it"
        words.append(
            f"no feasible point has a value {'below' if problem.sign > 0 else 'above'} {shown(bound)}"
        )
    return ", and ".join(words) or "neither a solution nor a bound is claimed"
