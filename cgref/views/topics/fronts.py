"""Problems with several objectives, their scalarisations and their fronts."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from cgref.exact import Vector, to_float, to_text
from cgref.model.certificate import optional_text
from cgref.model.objectives import MultiProblem, Point
from cgref.model.problem import Bounds
from cgref.model.steps.fronts import NeighboursFound, RegionSearched, WeightsTried
from cgref.multiobjective import Efficiency, Front, Scalarized
from cgref.views import programs
from cgref.views.document import Blocks, Equations, Figure, Items, Paragraph, Pause, notice, paragraph, table
from cgref.views.drawing import BLUE, GREY, INK, PALE, RED, label, legend
from cgref.views.inline import Text, counted, joined, math, name, say, vector
from cgref.views.story import Story, concludes, describes, illustrates, narrates, serializes
from cgref.views.topics.results import answer, full_report, statement, verdict, work

MOST_POINTS = 200
MOST_REGIONS = 12
_MOST_LINES = 500


@describes(MultiProblem)
def _problem(problem: MultiProblem, story: Story) -> Blocks:
    base, goals = problem.problem, []
    for f in problem.objectives:
        own = f.cost.support() or f.constant or not base.column_sets
        terms = [programs.expression(f.cost, base.variable_names, f.constant)] if own else []
        for columns, (cost, constant) in zip(base.column_sets, f.column_costs):
            each = programs.expression(cost, columns.points.variable_names, constant)
            terms.append(say("{} for each column", "its listed cost" if columns.family == "list" else each))
        goals.append([math("max" if f.maximize else "min"), math("{} =", f.name), joined(terms, ", plus ")])
    yield Equations(goals, "lrl")
    first, *rest = statement(problem.scalarized([0] * len(goals)), story)
    if isinstance(first, Equations):  # All but the line of its objective, which is zero.
        yield replace(first, rows=first.rows[1:]) if first.rows[1:] else Items(first.footer)
    yield from rest[:1] if base.column_sets else rest


def named_point(names: Sequence[str], z: Point) -> Text:
    """Return (z1, z2) = (3, 6)."""
    return math("{} = {}", vector(names), z)


def _limits(limits: Sequence[tuple[str, str, Any]]) -> Text:
    return joined(math("{} ≤ {}" if sense == "<=" else "{} ≥ {}", key, value) for key, sense, value in limits)


@narrates(RegionSearched)
def _searched(step: RegionSearched, story: Story) -> Blocks:
    text = say("**{}** ${}$", "Maximise" if step.maximize else "Minimise", step.objective)
    text += say(" subject to {}. ", _limits(step.limits)) if step.limits else say(" on its own. ")
    if step.point is None:
        text += say("No solution meets these limits.")
    else:
        text += say(
            "The optimum has the point {}, which is {}.", step.point, "new" if step.new else "nothing new"
        )
    yield Paragraph(
        text + say(" That closes {} and leaves {} open.", counted(step.closed, "zone"), step.open)
    )
    yield Pause()


@narrates(NeighboursFound)
def _neighbours(step: NeighboursFound, story: Story) -> Blocks:
    words = "Changing one or two variables of the known solutions gives {}, and leaves {} open."
    yield from (paragraph(words, counted(step.count, "new point"), counted(step.open, "zone")), Pause())


@narrates(WeightsTried)
def _tried(step: WeightsTried, story: Story) -> Blocks:
    text = say("The weights {} make {} and {} equally good. ", step.weights, *step.between)
    found = (
        say("Nothing is better, so they span an edge.")
        if step.point is None
        else say("{} is better.", step.point)
    )
    yield from (Paragraph(text + found), Pause())


@describes(Front)
def _report(front: Front, story: Story) -> Blocks:
    return full_report(front, story, story.describe(front.problem))


def _status(front: Front) -> Paragraph:
    count = len(front.points)
    if front.status == "unbounded":
        words = "**Unbounded.** The objective ${}$ improves for ever, so the front is infinite or empty."
        return paragraph(words, front.unbounded)
    if front.status == "infeasible":
        return paragraph("**Infeasible.** No point satisfies all constraints.")
    if front.status == "limit":
        return paragraph(
            "**Stopped at a limit** with {}, of which {} proved nondominated.",
            counted(count, "point"),
            sum(front.proved),
        )
    if front.continuous:
        return paragraph("**Complete.** The front joins {} by segments.", counted(count, "extreme point"))
    return paragraph(
        "**Complete.** The front has {}, {} supported.",
        counted(count, "point"),
        sum(map(bool, front.supported)),
    )


@concludes(Front)
def _answer(front: Front, story: Story) -> Blocks:
    problem, complete = front.problem, front.status == "optimal"
    yield _status(front)
    if front.endless is not None:
        ray = front.endless[1]
        assert ray.x is not None and ray.ray is not None
        yield paragraph(
            "From {}, go in the direction {}.",
            *(programs.point(ray.variable_names, x) for x in (ray.x, ray.ray)),
        )
    if front.points:
        marks = front.supported if complete else front.proved
        rows = [
            [*z, "yes" if mark else "no", _solution(front.variable_names, x)]
            for z, mark, x in zip(front.points[:MOST_POINTS], marks, front.x)
        ]
        header = [*map(name, problem.names), "supported" if complete else "proved", "solution"]
        yield table(header, rows, "r" * len(problem.names) + "ll")
    if len(front.points) > MOST_POINTS:
        yield notice(
            "Not shown: {}. --json lists all.", counted(len(front.points) - MOST_POINTS, "more point")
        )
    if front.open_regions:
        yield paragraph("A missing point can lie only in {}:", counted(len(front.open_regions), "region"))
        yield Items([_region(problem, corner) for corner in front.open_regions[:MOST_REGIONS]])
    if len(front.open_regions) > MOST_REGIONS:
        yield notice("Not shown: {}.", counted(len(front.open_regions) - MOST_REGIONS, "more region"))
    yield from work(front)
    yield from verdict(front, story)


def _solution(names: Sequence[str], x: Vector) -> Text:
    """Return a short x whole, and of a long one the variables that are not zero, without a value of 1."""
    if len(x) <= 6:
        return programs.point(names, x)
    used = [
        name(names[j]) if value == 1 else math("{} = {}", names[j], value)
        for j, value in x.nonzeros().items()
    ]
    return joined(used, most=8) if used else math("x = 0")


def _region(problem: MultiProblem, corner: Bounds) -> Text:
    senses = ("<=" if sign > 0 else ">=" for sign in problem.signs)
    return _limits([limit for limit in zip(problem.names, senses, corner) if limit[2] is not None]) or say(
        "anywhere"
    )


@serializes(Front)
def _json(front: Front) -> dict[str, Any]:
    return {
        "points": [list(map(to_text, z)) for z in front.points],
        "objectives": list(front.problem.names),
        "supported": list(front.supported),
        "proved": list(front.proved),
        "solutions": [{key: to_text(value) for key, value in x.items()} for x in front.solutions],
        "open": [list(map(optional_text, corner)) for corner in front.open_regions],
    }


@concludes(Scalarized)
def _scalarized(result: Scalarized, story: Story) -> Blocks:
    more = []
    if result.point is not None:
        guarantee = say(
            " It is at least weakly efficient." if result.guarantee != "efficient" else " It is efficient."
        )
        more.append(
            paragraph(
                "The solution has {}.{}",
                named_point(result.names, result.point),
                guarantee if result.guarantee else "",
            )
        )
    return answer(result, story, more)


_VERDICTS = {
    "efficient": "is **efficient**: no solution is as good in every objective and better in one.",
    "weakly efficient": "is only **weakly efficient**: no solution is better in every objective.",
    "dominated": "is **dominated** in every objective.",
    "unattainable": "is **unattainable**: no solution is as good in every objective.",
    "limit": "is **undecided**: the test stopped at a limit.",
}


@describes(Efficiency)
def _efficiency(test: Efficiency, story: Story) -> Blocks:
    yield Paragraph(say("The point {} ", named_point(test.names, test.point)) + say(_VERDICTS[test.status]))
    if test.better is not None and test.better_solution is not None:
        solution = _solution(list(test.better_solution), Vector.of(test.better_solution.values()))
        yield paragraph("The point {} dominates it. Its nonzero variables are {}.", test.better, solution)
    yield from verdict(test, story)


@illustrates(Front)
def _figures(front: Front) -> Iterator[Figure]:
    if front.points and len(front.problem.names) == 2:
        caption = "The front." if front.continuous else "The front. No solution lies beyond the staircase."
        yield Figure(
            "front",
            say(caption if front.status == "optimal" else "The points so far."),
            partial(_draw_outlined, front),
        )
    elif front.points:
        yield Figure(
            "front",
            say("Each line is a point of the front, and higher is better."),
            partial(_draw_paths, front),
        )


def _kinds(front: Front) -> Iterator[tuple[list[Point], str, bool]]:
    """Yield the points in two groups, each with its label and whether it is the stronger kind."""
    complete = front.status == "optimal"
    words = ("supported", "unsupported") if complete else ("proved nondominated", "not yet proved")
    for word, strong in zip(words, (True, False)):
        marks = front.supported if complete else front.proved
        if points := [z for z, mark in zip(front.points, marks) if mark is strong]:
            yield points, "extreme point" if front.continuous and complete else word, strong


def _floats(points: Sequence[Sequence[Any]]) -> list[list[float]]:
    return [list(map(to_float, values)) for values in zip(*points)]


def draw_front(front: Front, ax: Any, outline: bool = True) -> list[tuple[Any, str]]:
    """Draw the points of two objectives, and return the legend's entries."""
    entries, size = [], 7 if len(front.points) < 60 else 4
    for points, word, strong in _kinds(front):
        style = {"marker": "o", "color": INK} if strong else {"marker": "s", "color": RED, "mfc": "white"}
        entries.append((ax.plot(*_floats(points), linestyle="none", ms=size, zorder=4, **style)[0], word))
        if strong and outline and front.status == "optimal" and len(points) > 1:
            line = ax.plot(*_floats(points), color=BLUE, lw=1.2, ls="-" if front.continuous else "--")[0]
            entries.append((line, "front" if front.continuous else "weighted sums"))
    if outline and not front.continuous and front.status == "optimal" and len(front.points) > 1:
        steps = "steps-post" if front.problem.signs[0] > 0 else "steps-pre"
        entries.append(
            (ax.plot(*_floats(front.points), color=GREY, lw=1, drawstyle=steps)[0], "proved bound")
        )
    for k, corner in enumerate(front.open_regions):
        box = _shade(ax, front.problem.signs, corner)
        entries += [(box, "still open")] * (k == 0)
    for k, (f, axis) in enumerate(zip(front.problem.objectives, (ax.xaxis, ax.yaxis))):
        whole = not front.continuous and all(z[k].q == 1 for z in front.points)
        if whole and type(ticks := axis.get_major_locator()).__name__ == "AutoLocator":  # Not the user's own.
            ticks.set_params(integer=True)
        axis.set_label_text(f"{label(name(f.name))} ({'max' if f.maximize else 'min'})")
    legend(ax, entries)
    return entries


def _draw_outlined(front: Front, ax: Any) -> None:
    draw_front(front, ax)


def _shade(ax: Any, signs: Sequence[int], corner: Bounds) -> Any:
    """Shade the part of the picture that is at least as good as a corner."""
    views, spans = (ax.get_xlim(), ax.get_ylim()), []
    for view, sign, end in zip(views, signs, corner):
        best, worst = view[::sign]
        spans.append((best, worst if end is None else to_float(end)))
    box = ax.fill_between(spans[0], *spans[1], color=PALE, lw=0, zorder=0)
    ax.set(xlim=views[0], ylim=views[1])
    return box


def _draw_paths(front: Front, ax: Any) -> None:
    """Draw parallel coordinates: an axis for each objective, from its worst value on the front to its best."""
    ends = [(max(v), min(v))[::sign] for v, sign in zip(zip(*front.points), front.problem.signs)]
    entries = []
    for points, word, strong in _kinds(front):
        paths = [
            [to_float((v - a) / (b - a)) if a != b else 0.5 for v, (a, b) in zip(z, ends)] for z in points
        ]
        style = {"color": BLUE, "zorder": 3} if strong else {"color": RED, "ls": "--"}
        lines = ax.plot(
            _floats(paths[:_MOST_LINES]), lw=1, alpha=0.9 if len(front.points) < 40 else 0.5, **style
        )
        entries.append((lines[0], word if len(paths) <= _MOST_LINES else f"{word} (the first {_MOST_LINES})"))
    for k, (worst, best) in enumerate(ends):
        ax.plot([k, k], [0, 1], color=INK, lw=1)
        ax.text(k, -0.03, label(worst, 14), ha="center", va="top")
        ax.text(k, 1.03, label(best, 14), ha="center", va="bottom")
    ax.set_xticks(range(len(ends)), [label(name(key), 16) for key in front.problem.names])
    ax.set(yticks=[], ylim=(-0.12, 1.12))
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    legend(ax, entries)
