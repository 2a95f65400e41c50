"""Solving generalised assignment by the strategy of Sweeney and Murphy."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from cgref.applications.assignment.instance import Assignment
from cgref.colgen import Options, Smoothing
from cgref.colgen.enumeration import EnumerationResult
from cgref.colgen.enumeration.methods import solve_by


@dataclass(frozen=True, kw_only=True, repr=False)
class AssignmentResult(EnumerationResult):
    """A result with the jobs of each agent, if a solution was found."""

    instance: Assignment
    jobs: tuple[tuple[int, ...], ...] = ()

    @property
    def agents(self) -> tuple[int, ...]:
        """The agent of each job."""
        return tuple(i for _, i in sorted((j, i) for i, jobs in enumerate(self.jobs) for j in jobs))


def solve_assignment(
    instance: Assignment, method: str = "enumerate", *, start: Sequence[int] | None = None, **arguments: Any
) -> AssignmentResult:
    """Return the best assignment, and its proof.

    The method "enumerate" is `solve_by_enumeration` and "branch" is `branch_and_price`; further arguments go
    to them. `start` is a known solution: an agent for each job.

    >>> result = solve_assignment(Assignment([[4, 1, 3], [2, 5, 6]], [[2, 2, 2], [3, 1, 2]], [4, 3]))
    >>> result.objective, result.agents
    (6, (1, 0, 0))
    """
    known = None if start is None else dict.fromkeys(instance.columns(start), 1)
    arguments = {"options": Options(duals=Smoothing(), columns_per_round=3)} | arguments
    result = solve_by(method, instance.problem, start=known, **arguments)
    jobs = tuple(tuple(member.point.support()) for member in sorted(result.usage, key=lambda q: q.set))
    return AssignmentResult.of(result, instance=instance, jobs=jobs)
