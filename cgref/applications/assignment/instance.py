"""The generalised assignment problem, in the setting of Rönnberg and Larsson (2018), Section 3.2.

Notation:

    c_ij, r_ij    the cost of job j if agent i does it, and the resource that it then takes
    b_i           the capacity of agent i

A column is a set of jobs that fits one agent. Each job is in exactly one column of a solution, and each
agent has exactly one, which may be empty: that is its convexity row.
"""

from __future__ import annotations

import os
import random
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from cgref.applications.assignment.reader import read_tables
from cgref.colgen import knapsack_columns, master_problem, with_cardinality
from cgref.exact import InputError, Number, Vector
from cgref.model import Member, Problem, Row
from cgref.model.display import Displayable


@dataclass(frozen=True, init=False, repr=False)
class Assignment(Displayable):
    """Jobs for agents of limited capacity. `costs` and `resources` have a row for each agent.

    Agents and jobs are counted from 0 here, and from 1 in names and reports.

    >>> Assignment([[4, 1, 3], [2, 5, 6]], [[2, 2, 2], [3, 1, 2]], [4, 3])
    <Assignment: minimise, 2 agents, 3 jobs>
    """

    costs: tuple[Vector, ...]
    resources: tuple[Vector, ...]
    capacities: Vector
    maximize: bool
    name: str

    def __init__(
        self,
        costs: Iterable[Iterable[Number]],
        resources: Iterable[Iterable[Number]],
        capacities: Iterable[Number],
        *,
        maximize: bool = False,
        name: str = "",
    ) -> None:
        c, r, b = tuple(map(Vector.of, costs)), tuple(map(Vector.of, resources)), Vector.of(capacities)
        if not len(c) == len(r) == len(b) > 0:
            raise InputError(
                f"there are {len(c)} rows of costs, {len(r)} of resources and {len(b)} capacities; "
                "each agent needs one of each, and there must be an agent"
            )
        for i in range(len(b)):
            if not len(c[i]) == len(r[i]) == len(c[0]) > 0:
                raise InputError(
                    f"agent {i} needs a cost and a resource for each job, and there must be a job"
                )
            if b[i] < 0 or min(r[i]) < 0:
                raise InputError(f"the capacity and the resources of agent {i} must not be negative")
        vars(self).update(costs=c, resources=r, capacities=b, maximize=bool(maximize), name=name)

    @classmethod
    def read(cls, path: str | os.PathLike[str], instance: int = 1, *, maximize: bool = False) -> Assignment:
        """Read an instance, counted from 1, from a file in the layout of OR-Library."""
        costs, resources, capacities, name = read_tables(path, instance)
        return cls(costs, resources, capacities, maximize=maximize, name=name)

    @classmethod
    def random(cls, agents: int, jobs: int, *, seed: int = 0, maximize: bool = False) -> Assignment:
        """Return an instance with costs of 15 to 25 and resources of 5 to 25, which has a solution.

        An agent's capacity is 4/5 of an even share, or what a hidden assignment needs if that is more.
        """
        if agents < 1 or jobs < 1:
            raise InputError("there must be at least one agent and one job")
        draw = random.Random(seed).randint
        costs, resources = ([[draw(low, 25) for _ in range(jobs)] for _ in range(agents)] for low in (15, 5))
        loads = [0] * agents
        for j in range(jobs):
            load, i = min((loads[i] + resources[i][j], i) for i in range(agents))
            loads[i] = load
        capacities = [max(load, 4 * sum(line) // (5 * agents)) for load, line in zip(loads, resources)]
        return cls(costs, resources, capacities, maximize=maximize)

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of agents and jobs."""
        return len(self.costs), len(self.costs[0])

    @cached_property
    def problem(self) -> Problem:
        """The master: a row for each job and then for each agent, and a knapsack of columns for each agent."""
        jobs = [f"job{j + 1}" for j in range(self.shape[1])]
        sets = [
            knapsack_columns(r, b, upper=1, cost=c, fixed_cost=0, item_names=jobs, name=f"agent{i}_jobs")
            for i, (c, r, b) in enumerate(zip(self.costs, self.resources, self.capacities), 1)
        ]
        problem = master_problem(
            [Row({}, 1, 1, job) for job in jobs], sets, maximize=self.maximize, name=self.name
        )
        for i in range(len(sets)):
            problem = with_cardinality(problem, 1, 1, sets=[i], name=f"agent{i + 1}")
        return problem

    def column(self, agent: int, jobs: Iterable[int]) -> Member:
        """Return the column in which an agent does these jobs."""
        chosen, (m, n) = set(jobs), self.shape
        if agent not in range(m) or not chosen <= set(range(n)):
            raise InputError(f"there are {m} agents and {n} jobs, both counted from 0")
        return Member(agent, Vector([int(j in chosen) for j in range(n)]))

    def columns(self, agents: Sequence[int]) -> list[Member]:
        """Return the columns of a solution, which names an agent for each job."""
        m, n = self.shape
        if len(agents) != n or not set(agents) <= set(range(m)):
            raise InputError(f"each of the {n} jobs needs an agent from 0 to {m - 1}")
        return [self.column(i, (j for j in range(n) if agents[j] == i)) for i in range(m)]

    def compact_model(self) -> Problem:
        """Return the model with a binary x_ij for each agent i and job j."""
        m, n = self.shape
        rows = [Row({i * n + j: 1 for i in range(m)}, 1, 1, f"job{j + 1}") for j in range(n)]
        for i, (line, capacity) in enumerate(zip(self.resources, self.capacities)):
            rows.append(Row(dict(enumerate(line, i * n)), upper=capacity, name=f"agent{i + 1}"))
        return Problem.build(
            [cost for line in self.costs for cost in line],
            rows,
            upper=1,
            integer=True,
            maximize=self.maximize,
            variable_names=[f"x{i + 1}_{j + 1}" for i in range(m) for j in range(n)],
            name=self.name,
        )

    def __repr__(self) -> str:
        title, sense = f" {self.name!r}" * bool(self.name), "maximise" if self.maximize else "minimise"
        return f"<Assignment{title}: {sense}, {self.shape[0]} agents, {self.shape[1]} jobs>"
