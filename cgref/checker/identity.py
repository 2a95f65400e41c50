"""Whether a certificate is about a given problem."""

from __future__ import annotations

from collections.abc import Hashable

from cgref.checker.audit import Rejected, quoted
from cgref.checker.numbers import Linear
from cgref.checker.problem import Problem


def facts(problem: Problem) -> dict[Hashable, str]:
    """Return what makes a problem the problem that it is, with words for each fact.

    The order of variables and rows, the names of rows and the spelling of numbers are no part of it.
    """

    def named(row: Linear) -> Hashable:
        return Linear({problem.names[j]: a for j, a in row.terms.items()}, row.over).key()

    found: dict[Hashable, str] = {("sense", problem.sign): "the sense"}
    for variable in zip(problem.names, problem.lower, problem.upper, problem.integer):
        found[variable] = f"the variable {quoted(variable[0])}"
    found["objective", named(problem.cost), problem.constant] = "the objective"
    for i, (name, row) in enumerate(zip(problem.row_names, problem.rows)):
        forms = tuple(columns.rows[i].key() for columns in problem.sets)
        found[named(row), forms, problem.row_lower[i], problem.row_upper[i]] = f"the row {quoted(name)}"
    for s, columns in enumerate(problem.sets):
        points = tuple(columns.points.names), frozenset(facts(columns.points))
        found[s, columns.integer, points, columns.family.identity()] = (
            f"the column set {quoted(columns.name)}"
        )
    return found


def require_same(ours: dict[Hashable, str], theirs: dict[Hashable, str]) -> None:
    """Reject a certificate unless the facts of its problem are those of the given one."""
    for fact, words in (*theirs.items(), *ours.items()):
        if fact not in ours or fact not in theirs:
            raise Rejected(f"the certificate is about another problem: they differ in {words}")
