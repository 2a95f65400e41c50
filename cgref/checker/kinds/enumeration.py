"""An optimum by reduced costs: Corollary 2 of Rönnberg and Larsson (2018).

A solution uses only the proof's columns, or it uses a member outside. A tree for the restricted master
bounds the first kind. The second costs at least z_n + least, where z_n is the Lagrangian bound of the
multipliers on the restricted master, and `least` >= 0 bounds the reduced costs of the members outside.
"""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

from cgref.checker.audit import Audit, Rejected, field, quoted, require
from cgref.checker.claims import prove_bound, verify_claim
from cgref.checker.extension import Extension
from cgref.checker.numbers import Linear, Number, combine, floor, number, shown, vector
from cgref.checker.pricing import MasterWalk
from cgref.checker.problem import ONE, ColumnSet, Problem, read_problem
from cgref.checker.reasons import shortfall


def verify(certificate: Any, audit: Audit) -> str:
    """Return the claim in words, or reject it."""
    problem, proof = (
        read_problem(field(certificate, "problem", dict), audit),
        field(certificate, "proof", dict),
    )
    extension = Extension(problem, {"columns": field(proof, "columns", list, [])}, audit)
    written = extension.problem  # The solution is tested before any bound is derived.
    extension.problem = _with_implied_bounds(written, len(problem.names), audit)
    return verify_claim(written, certificate, partial(_prove, extension, proof, audit), audit)


def _prove(extension: Extension, proof: Any, audit: Audit, bound: Number | None) -> None:
    try:
        _outside_reach(extension, proof, bound, audit)
    except Rejected as error:
        raise Rejected(f"the optimality condition: {error}") from None
    try:
        prove_bound(replace(extension.problem, sets=()), field(proof, "master", dict), bound, audit)
    except Rejected as error:
        raise Rejected(f"the restricted master: {error}") from None


def _outside_reach(extension: Extension, proof: Any, bound: Number | None, audit: Audit) -> None:
    """Reject the proof unless every solution that uses a member outside reaches the bound."""
    problem, walk = extension.problem, MasterWalk(extension, bound, audit)
    y, words = (
        vector(field(proof, "multipliers", dict), len(problem.rows), audit),
        field(proof, "least", list),
    )
    require(len(words) == len(problem.sets), "'least' needs one item for each column set")
    z_n = walk.region.lagrangian(problem.cost, y)
    threshold, strictly = walk.threshold(False, z_n.scale)
    costs = []
    for columns, word in zip(problem.sets, words):
        if word is None:  # At this cost every member prices out, so none may be outside.
            costs.append(combine(y, columns.rows, audit, Linear({ONE: -1})))
            continue
        least, name = number(word, audit), quoted(columns.name)
        require(columns.integer, f"the members of {name} may be used in part")
        require(least >= 0, f"the least reduced cost of {name} is negative")
        total = z_n.total + least * z_n.scale
        if z_n.missing or threshold is None or total < threshold or (strictly and total == threshold):
            why = shortfall(walk, z_n._replace(total=total), False)
            raise Rejected(f"with a member of {name} of reduced cost {shown(least)}, {why}")
        costs.append(combine(Linear.of({0: -least}), [Linear({ONE: 1})], audit, columns.cost))
    walk.goal = walk.goal._replace(forms=costs)
    walk.price(proof, y, False)


def _with_implied_bounds(problem: Problem, first: int, audit: Audit) -> Problem:
    """Bound each generated integer column by the rows a . x <= b in which no term can be negative."""
    upper = list(problem.upper)
    for i, (row, side) in enumerate(zip(problem.rows, problem.row_upper)):
        audit.spend(3 * len(row.terms) + sum(len(columns.rows[i].terms) for columns in problem.sets))
        if side is None or any(
            a < 0 or problem.lower[j] is None or problem.lower[j] < 0 for j, a in row.terms.items()
        ):
            continue
        if all(_is_never_negative(columns.rows[i], columns) for columns in problem.sets):
            room = max(floor(side * row.over), 0)
            for j, a in row.terms.items():
                if j >= first and problem.integer[j] and (upper[j] is None or room // a < upper[j]):
                    upper[j] = room // a
    return replace(problem, upper=upper)


def _is_never_negative(form: Linear, columns: ColumnSet) -> bool:
    points = columns.points
    ends = [
        (a, 1 if k == ONE else (points.lower if a > 0 else points.upper)[k]) for k, a in form.terms.items()
    ]
    return all(end is not None for _, end in ends) and sum(a * end for a, end in ends) >= 0
