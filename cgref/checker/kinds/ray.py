"""Unboundedness, shown by a feasible point and a direction in which it can improve for ever."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from cgref.checker.audit import Audit, Rejected, field, require
from cgref.checker.extension import Extension
from cgref.checker.numbers import vector
from cgref.checker.problem import Problem, feasible_point, read_problem


def verify(certificate: Any, audit: Audit) -> str:
    """Return the claim in words, or reject it."""
    claim, proof = field(certificate, "claim", dict), field(certificate, "proof", dict)
    require(field(claim, "status", str) == "unbounded", "a ray can show only the status 'unbounded'")
    require(
        claim.get("objective") is claim.get("bound") is None, "an unbounded problem has no objective or bound"
    )
    problem = read_problem(field(certificate, "problem", dict), audit)
    return verify_ray(problem, certificate.get("solution"), proof, audit)


def verify_ray(problem: Problem, solution: Any, proof: Any, audit: Audit) -> str:
    """Do the same for a problem that is already read."""
    problem = Extension(problem, proof, audit).problem
    feasible_point(problem, solution, audit)
    ray = vector(field(proof, "ray", dict), len(problem.names), audit)
    require(problem.cost.scaled_dot(ray) < 0, "the ray does not improve the objective")
    # The ray must lie in the recession cone. It need not be integral, because a multiple of it is.
    sides: dict[str, Any] = {
        key: [None if side is None else 0 for side in getattr(problem, key)]
        for key in ("lower", "upper", "row_lower", "row_upper")
    }
    if fault := replace(problem, integer=[False] * len(problem.names), **sides).violation(ray, audit):
        raise Rejected(f"the ray leaves the feasible set: in its direction {fault}")
    return "the problem is unbounded: the solution is feasible, and improves for ever along the ray"
