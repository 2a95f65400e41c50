"""Generalised assignment: who does which job."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

from cgref.applications.assignment import Assignment, AssignmentResult
from cgref.exact import Rational, rational, to_float
from cgref.views import drawing
from cgref.views.document import Blocks, Figure, notice, paragraph, table
from cgref.views.inline import counted, decimal, joined, say
from cgref.views.story import Story, concludes, describes, illustrates, serializes
from cgref.views.topics.conditions import last_test
from cgref.views.topics.results import full_report, status, verdict, work

MOST_AGENTS, MOST_JOBS = 10, 30


def _worth(instance: Assignment) -> str:
    return "profit" if instance.maximize else "cost"


@describes(Assignment)
def _instance(instance: Assignment, story: Story) -> Blocks:
    (m, n), worth = instance.shape, _worth(instance)
    yield paragraph(
        "Give each of {} to one of {}, for the {} {}. A cell holds the {} and, in brackets, the resource.",
        counted(n, "job"), counted(m, "agent"), "most" if instance.maximize else "least", worth, worth,
    )  # fmt: skip
    agents = range(min(m, MOST_AGENTS))
    rows = [
        [
            j + 1,
            *(
                say("{} ({})", decimal(instance.costs[i][j]), decimal(instance.resources[i][j]))
                for i in agents
            ),
        ]
        for j in range(min(n, MOST_JOBS))
    ]
    rows.append(["capacity", *(decimal(instance.capacities[i]) for i in agents)])
    yield table(["job", *(f"agent {i + 1}" for i in agents)], rows, rules=(len(rows) - 1,))
    if m > MOST_AGENTS or n > MOST_JOBS:
        yield notice("The table shows at most {} agents and {} jobs.", MOST_AGENTS, MOST_JOBS)


@describes(AssignmentResult)
def _report(result: AssignmentResult, story: Story) -> Blocks:
    return full_report(result, story, _instance(result.instance, story))


def _total(line: Any, jobs: tuple[int, ...]) -> Rational:
    return rational(sum(line[j] for j in jobs))


@concludes(AssignmentResult)
def _answer(result: AssignmentResult, story: Story) -> Blocks:
    instance = result.instance
    if instance.name:
        yield paragraph(
            "Instance `{}`, {}.", instance.name, "maximising" if instance.maximize else "minimising"
        )
    yield status(result)
    if result.jobs:
        rows = [
            [
                i + 1,
                *map(decimal, (_total(c, jobs), _total(r, jobs), b)),
                joined(j + 1 for j in jobs) or "none",
            ]
            for i, (jobs, c, r, b) in enumerate(
                zip(result.jobs, instance.costs, instance.resources, instance.capacities)
            )
        ]
        yield table(["agent", _worth(instance), "load", "capacity", "jobs"], rows, "rrrrl")
    yield from last_test(result, story)
    yield from work(result)
    yield from verdict(result, story)


@serializes(AssignmentResult)
def _json(result: AssignmentResult) -> dict[str, Any]:
    return {"agents": [i + 1 for i in result.agents]}


@illustrates(AssignmentResult)
def _figures(result: AssignmentResult) -> Iterator[Figure]:
    if result.jobs:
        caption = say("Each agent's jobs, as wide as the resource that they take, within its capacity.")
        yield Figure("loads", caption, partial(_draw, result), (8.0, 1.3 + 0.42 * min(len(result.jobs), 60)))


def _draw(result: AssignmentResult, ax: Any) -> None:
    instance = result.instance
    widest = to_float(max(instance.capacities)) or 1.0
    for i, jobs in enumerate(result.jobs):
        ax.barh(i, to_float(instance.capacities[i]), 0.8, color="white", edgecolor=drawing.GREY, hatch="////")
        left = 0.0
        for j in jobs:
            width = to_float(instance.resources[i][j])
            ax.barh(i, width, 0.8, left, color=drawing.PALE, edgecolor=drawing.INK, linewidth=0.8)
            if width > widest / 40:
                ax.text(left + width / 2, i, str(j + 1), ha="center", va="center", size=9)
            left += width
    ax.set_yticks(range(len(result.jobs)), [f"agent {i + 1}" for i in range(len(result.jobs))])
    ax.set(xlabel="resource", xlim=(0, 1.02 * widest), ylim=(len(result.jobs) - 0.45, -0.55))
    ax.set_title(drawing.label(say("Total {} {}", _worth(instance), decimal(result.objective))))
