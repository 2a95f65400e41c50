"""The words in which a walk is rejected. Nothing here decides."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cgref.checker.audit import quoted
from cgref.checker.numbers import ratio, shown

if TYPE_CHECKING:
    from cgref.checker.region import Lagrangian
    from cgref.checker.tree import Bound, Walk


def words(walk: Walk, bound: Bound) -> str:
    """Return a bound as text."""
    name = (walk.problem.row_names if bound.on_row else walk.problem.names)[bound.k]
    return f"{quoted(name)[1:-1]} {'<=' if bound.is_upper else '>='} {shown(bound.value)}"


def place(walk: Walk) -> str:
    """Return the present branch as text."""
    last = ["..."] * (len(walk.path) > 8) + [words(walk, bound) for bound in walk.path[-8:]]
    lemma = "" if walk.goal.row is None else f" of the lemma on row {walk.goal.row}"
    return (f"in the branch {', '.join(last)}" if last else "at the root") + lemma


def shortfall(walk: Walk, bound: Lagrangian, ray: bool) -> str:
    """Return in words why multipliers do not close the branch."""
    problem, target = walk.problem, walk.target()
    sign, constant = (problem.sign, problem.constant) if walk.goal.row is None and not ray else (1, 0)
    if bound.missing:
        r = ratio(bound.reduced[bound.missing[0]], bound.scale)
        name, side = quoted(problem.names[bound.missing[0]]), "lower" if r > 0 else "upper"
        return f"{name} prices out: it has the reduced cost {shown(sign * r)} and no {side} bound"
    value = ratio(bound.total, bound.scale)
    if ray:
        return f"the ray gives 0 >= {shown(value)}, which is no contradiction"
    if target is None:
        return "only a ray can show that the branch is empty"
    proved, needed = shown(sign * (value + constant)), shown(sign * (target + constant))
    return f"the multipliers prove only the bound {proved}, which misses {needed} by {shown(target - value)}"
