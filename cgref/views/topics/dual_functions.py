"""Dual functions against the true optimum, composite functions against the front, and intervals of ε."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from cgref.exact import InputError, ceil, floor, rational, to_float
from cgref.model import Run
from cgref.multiobjective import CompositeFunction, DualFunction, EpsilonSensitivity, Front, Interval, front
from cgref.multiobjective.dual_functions import Section
from cgref.multiobjective.intervals import Piece
from cgref.multiobjective.sensitivity import MasterPiece
from cgref.multiobjective.solving import solve_scalar
from cgref.views.document import Blocks, Figure, Paragraph, notice, paragraph, table
from cgref.views.drawing import BLUE, INK, label, legend
from cgref.views.inline import Text, counted, joined, linear, math, name, number, say
from cgref.views.story import Story, describes, figures, illustrates
from cgref.views.topics.cuts import typeset
from cgref.views.topics.fronts import draw_front

MOST_PIECES = 30
_SAMPLES = 40  # right sides at which the true optimum is computed for a picture
_NODES = 20_000  # for all solves of one picture


def written(function: DualFunction) -> Text:
    """Return a dual function as mathematics."""
    parts = [typeset(str(replace(function, pieces=(piece,)))) for piece in function.pieces[: MOST_PIECES + 1]]
    if len(parts) == 1:
        return parts[0]
    shown = joined(parts[:MOST_PIECES], "$, $") + math(", …" * (len(parts) > MOST_PIECES))
    return math("max{" if function.problem.maximize else "min{") + shown + math("}")


def interval(span: Interval) -> Text:
    """Return an interval with its open and closed ends."""
    lower, upper = (
        math(infinity) if end is None else number(end)
        for end, infinity in ((span.lower, "−∞"), (span.upper, "∞"))
    )
    return math(
        ("[" if span.lower_closed else "(") + "{}, {}" + ("]" if span.upper_closed else ")"), lower, upper
    )


@describes(DualFunction)
def _function(F: DualFunction, story: Story) -> Blocks:
    yield Paragraph(math("F(d) = ") + written(F), "formula")
    sense = "≤" if F.problem.maximize else "≥"
    if F.farkas:
        words = f"Every feasible right side $d$ has $0 {sense} F(d)$, but $F(b) = {{}}$. So $b = {{}}$ is infeasible."
    else:
        words = f"For every right side $d$, the optimum is ${sense} F(d)$. Here $F(b) = {{}}$ for $b = {{}}$."
    yield paragraph(words, F(), F.right_side)


def pieces_table(pieces: Sequence[Piece], variable: str, title: Any) -> Blocks:
    """Yield a function of one variable, piece by piece."""
    rows = [
        [interval(p.interval), linear([(p.intercept, None), (p.slope, variable)])]
        for p in pieces[:MOST_PIECES]
    ]
    yield table([name(variable), title], rows, "ll")
    if len(pieces) > MOST_PIECES:
        yield notice("Not shown: {}.", counted(len(pieces) - MOST_PIECES, "more piece"))


@describes(Section)
def _section(section: Section, story: Story) -> Blocks:
    yield from pieces_table(section.pieces, f"d{section.row + 1}", math("F(d)"))
    yield from figures(section)


@illustrates(DualFunction)
def _whole(F: DualFunction) -> Iterator[Figure]:
    """Show the first row on which F depends, around its own right side."""
    b, m = F.right_side, F.problem.shape[0]
    reach = [max(4, abs(side) / 4) for side in b]
    moved = (
        i
        for i in range(m)
        if F([*b[:i], b[i] + reach[i], *b[i + 1 :]]) != F([*b[:i], b[i] - reach[i], *b[i + 1 :]])
    )
    if m:
        i = next(moved, 0)
        yield from _against_the_optimum(F.along(i, floor(b[i] - reach[i]), ceil(b[i] + reach[i])))


@illustrates(Section)
def _against_the_optimum(section: Section) -> Iterator[Figure]:
    row = name(section.function.problem.row_names[section.row])
    caption = say("The dual function and the true optimum, as the right side of the row {} varies.", row)
    yield Figure("dual-function", caption, partial(_draw_section, section))


def _draw_pieces(ax: Any, pieces: Iterable[Piece], swap: bool = False) -> Any:
    """Draw each piece. At a jump, a full dot is an end that belongs to it and a hollow one does not."""
    pieces = list(pieces)
    ends = [(t, p(t), closed) for p in pieces for t, closed in _ends(p.interval)]
    for start, end in zip(ends[::2], ends[1::2]):
        points = [[to_float(point[k]) for point in (start, end)] for k in (0, 1)]
        line = ax.plot(*points[:: -1 if swap else 1], color=BLUE, lw=1.8)[0]
    for before, after in zip(ends[1::2], ends[2::2]) if len(pieces) < 60 else ():
        for t, value, closed in (before, after) if before[1] != after[1] else ():
            place = [to_float(t), to_float(value)][:: -1 if swap else 1]
            ax.plot(*place, "o", ms=4.5, color=BLUE, mfc=BLUE if closed else "white", zorder=3)
    return line


def _ends(span: Interval) -> list[tuple[Any, bool]]:
    return [(span.lower, span.lower_closed), (span.upper, span.upper_closed)]


def _draw_section(section: Section, ax: Any) -> None:
    F, i, pieces = section.function, section.row, section.pieces
    low, high, b = pieces[0].interval.lower, pieces[-1].interval.upper, list(F.right_side)
    width = ceil((high - low) / _SAMPLES) if high - low >= 4 else (high - low) / _SAMPLES or 1
    optima = {}
    for t in (b[i] + k * width for k in range(ceil((low - b[i]) / width), floor((high - b[i]) / width) + 1)):
        result = solve_scalar(F.problem_at([*b[:i], t, *b[i + 1 :]]), run=Run(node_limit=_NODES // _SAMPLES))
        if result.status == "optimal":
            optima[to_float(t)] = 0.0 if F.farkas else to_float(result.objective)
    entries = [(_draw_pieces(ax, pieces), "dual function F")]
    dots = ax.plot(list(optima), list(optima.values()), "x", color=INK, ms=7, zorder=4)[0]
    entries.append((dots, "feasible" if F.farkas else "true optimum"))
    if low <= b[i] <= high:
        entries.append(
            (ax.axvline(to_float(b[i]), color=INK, lw=0.8, ls=":"), "the problem's own right side")
        )
    ax.set(xlabel=f"right side of {label(name(F.problem.row_names[i]))}", ylabel="objective")
    legend(ax, entries)


@describes(CompositeFunction)
def _composite(g: CompositeFunction, story: Story) -> Blocks:
    goal, side = g.problem.names[g.objective], "≤" if g.problem.signs[g.objective] < 0 else "≥"
    yield paragraph(
        f"Every solution has $g = {{}} − F(−ε, b) {side} 0$, where $ε$ holds its other objectives and", goal
    )
    yield Paragraph(math("F(d) = ") + written(g.function), "formula")


@illustrates(CompositeFunction)
def _level_curve(g: CompositeFunction) -> Iterator[Figure]:
    def draw(ax: Any) -> None:
        found = front(g.problem, run=Run(node_limit=_NODES))
        if not found.points:
            raise InputError(
                f"there is no front to draw the level curve against: its status is {found.status}"
            )
        values = [z[1 - g.objective] for z in found.points]
        margin = (max(values) - min(values)) / 8 or rational(1)
        draw_level_curve(g, found, min(values) - margin, max(values) + margin, ax)

    if len(g.problem.names) == 2:
        yield Figure("level-curve", say("The level curve $g = 0$ is an outer bound on the front."), draw)


def draw_level_curve(
    g: CompositeFunction, found: Front, lower: Any, upper: Any, ax: Any
) -> list[tuple[Any, str]]:
    """Draw a front with the curve g = 0 over a range of the other objective, and return the legend's entries."""
    curve = _draw_pieces(ax, g.level_curve(lower, upper), swap=g.objective == 0)
    legend(ax, entries := [*draw_front(found, ax, outline=False), (curve, "level curve g = 0")])
    return entries


def master_table(pieces: Sequence[MasterPiece]) -> Blocks:
    """Yield the restricted master's value, its duals and the columns that they generate, by interval of ε."""
    rows = [
        [
            interval(p.interval),
            linear([(p.intercept, None), (p.slope, "ε")]) if p.feasible else "infeasible",
            p.duals,
            joined((name(getattr(column, "name", column)) for column in p.generated), most=6) or "nothing",
        ]
        for p in pieces[:MOST_PIECES]
    ]
    yield table([math("ε"), "LP value", "duals, or a Farkas ray", "generated"], rows, "llll")
    if len(pieces) > MOST_PIECES:
        yield notice("Not shown: {}.", counted(len(pieces) - MOST_PIECES, "more interval"))


@describes(EpsilonSensitivity)
def _sensitivity(analysis: EpsilonSensitivity, story: Story) -> Blocks:
    names = analysis.problem.names
    yield paragraph(
        "The restricted master for ${}$, as the limit $ε$ on ${}$ varies:",
        names[analysis.objective],
        names[analysis.vary],
    )
    try:
        yield from master_table(analysis.pieces())
    except InputError as error:
        yield notice("There is no table: {}.", error.cause)
