"""Pricing: Ehrgott and Tind (2007), Sections 2 and 3, and the bounds of Vanderbeck (1994), Section 3.5."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from math import isfinite
from typing import Any

from cgref.colgen import ColumnGeneration
from cgref.exact import to_float
from cgref.model import Result
from cgref.model.steps.columns import (
    ColumnsForbidden,
    FunctionPriced,
    GenerationEnded,
    PricedColumn,
    PricingRound,
)
from cgref.model.steps.cuts import DualFunctionFound
from cgref.model.steps.simplex import LPSolved
from cgref.views import drawing
from cgref.views.document import Blocks, Figure, Items, Paragraph, Pause, formula, paragraph
from cgref.views.inline import LONGEST_VECTOR, Text, counted, joined, math, name, rounded, say
from cgref.views.story import Story, describes, illustrates, narrates
from cgref.views.topics.cuts import typeset

MOST_COLUMNS = 6

_ENDINGS = {
    "bound known": "Generation stops early: the bound {}, once rounded, already meets the master's value "
    "(Vanderbeck 1994, Section 3.5.2 (ii)).",
    "pruned": "Generation stops early: the bound {} is enough to prune (Vanderbeck 1994, Section 3.5.2 (iii)).",
    "infeasible": "No column can repair the LP, so it is infeasible over all columns.",
    "unbounded": "The restricted master is unbounded, and so is the whole one.",
    "priced out": "No column prices out, so the bound {} holds over all columns.",
}
_ORIGINS = {
    "smoothed": "Smoothed duals lie between the master's duals and those of the best bound so far.",
    "guessed": "The guess is tried before the master is solved.",
}


def short(value: Any, denominator: int = 10**6) -> Any:
    """Duals that floats proposed are multiples of 2^-k, whose digits say nothing to a reader."""
    return math("≈") + rounded(value, 6) if isinstance(value, float) or value.q > denominator else value


def _column(column: PricedColumn, price: Text, farkas: bool) -> Text:
    target = 0 if farkas else column.cost
    relation = math(">" if column.price > target else "<" if column.price < target else "=")
    entries = say("$a = {}$", column.column)
    if len(column.column) > 12:
        nonzero = (math("a_{} = {}", i + 1, a) for i, a in column.column.nonzeros().items())
        entries = joined(nonzero, most=8) or math("a = 0")
    return say(
        "{} has {} and ${} = {} {} {}$, so it **{}**.",
        name(column.name) if column.name else "The best other column", entries, price, short(column.price),
        relation, math("0") if farkas else math("{} = c", column.cost), "enters" if column.entered else "stays out",
    )  # fmt: skip


def _columns(columns: Sequence[PricedColumn], price: Text, farkas: bool) -> Blocks:
    items = [_column(column, price, farkas) for column in columns[:MOST_COLUMNS]]
    if rest := columns[MOST_COLUMNS:]:
        entered = sum(column.entered for column in rest)
        items.append(say("… and {}, of which {} enter.", counted(len(rest), "more column"), entered))
    yield Items(items or [say("No column outside the master does.")])


@narrates(PricingRound)
def _round(step: PricingRound, story: Story) -> Blocks:
    last = next(
        (earlier for earlier in story.before() if isinstance(earlier, (LPSolved, PricingRound))), None
    )
    follows_its_lp = isinstance(last, LPSolved) and step.duals in (last.duals, last.farkas)
    y = math("y") if follows_its_lp else math("y = {}", [short(value) for value in step.duals])
    if not follows_its_lp:
        yield Pause()
        y = y if len(step.duals) <= LONGEST_VECTOR else math("y")
    if step.farkas:
        rule = "the Farkas ray {}. Only a column with $y·a > 0$ can repair the LP, whatever it costs{}."
    else:
        duals = f"the {step.origin} duals" if step.origin else "the duals"
        rule = duals + " {}. A column improves the LP if $y·a$ beats its cost $c${}."
    source = " (the pricing problem (3) of Ehrgott and Tind 2007)" * (story.last(PricingRound) is None)
    text = say("**{}** with " + rule, "Heuristic pricing" if step.heuristic else "Pricing", y, source)
    if step.origin and not any(getattr(earlier, "origin", None) == step.origin for earlier in story.before()):
        text += say(" " + _ORIGINS[step.origin])
    if step.margin is not None:
        text += say(
            " Here only a gain above {} matters (Vanderbeck 1994, Proposition 6).", short(step.margin)
        )
    yield Paragraph(text)
    if step.margin is not None and not step.columns:
        yield Items([say("No column outside the master gains that much.")])
    else:
        yield from _columns(step.columns, math("y·a"), step.farkas)
    if step.bound is not None and step.value is not None and step.bound != step.value:
        yield paragraph(
            "The master's value is {}, and these duals prove the bound {} (Vanderbeck 1994, Proposition 5).",
            short(step.value), short(step.bound),
        )  # fmt: skip


@narrates(GenerationEnded)
def _ended(step: GenerationEnded, story: Story) -> Blocks:
    last = next(story.before(), None)
    if step.reason == "priced out" and isinstance(last, PricingRound) and not last.columns:
        return  # The round itself has said so.
    if step.bound is not None or step.reason in ("infeasible", "unbounded"):
        yield paragraph(_ENDINGS[step.reason], step.bound is not None and short(step.bound))


@narrates(ColumnsForbidden)
def _forbidden(step: ColumnsForbidden, story: Story) -> Blocks:
    yield paragraph(
        "The branches use up the row ${}$, so pricing leaves out these columns (Vanderbeck 1994, (51)): {}.",
        step.row, joined(step.classes, "; ", MOST_COLUMNS),
    )  # fmt: skip


@narrates(FunctionPriced)
def _function_priced(step: FunctionPriced, story: Story) -> Blocks:
    rule = (
        "breaks the proof of infeasibility if $G(a) > 0$"
        if step.farkas
        else "violates (8) if $G(a)$ beats its cost $c$"
    )
    yield Paragraph(say(f"**Pricing** against $G$. A column {rule}."))
    if getattr(story.last(DualFunctionFound), "function", None) != step.function:
        yield formula("G(d) = {}", typeset(step.function))
    yield from _columns(step.columns, math("G(a)"), step.farkas)


@describes(ColumnGeneration)
def _by_hand(hand: ColumnGeneration, story: Story) -> Blocks:
    yield from story.tell(hand.steps)
    if points := [say("${}$", member.point) for member in hand.candidates()]:
        yield paragraph("These columns price out, and may enter next: {}.", joined(points))
    else:
        yield paragraph("No column prices out, so this LP's answer holds over all columns.")


@illustrates(Result)
def bounds_figure(result: Result) -> Iterator[Figure]:
    """Yield the picture of the first run of column generation in a trace."""
    rounds = []
    for step in result.steps:
        if isinstance(step, GenerationEnded):
            break
        if isinstance(step, PricingRound) and not step.farkas:
            rounds.append(step)
    if len(rounds) > 1:
        caption = say("Column generation at the root: the master's value and the Lagrangian bound close in.")
        yield Figure("bounds", caption, partial(_draw, rounds, result.problem.maximize))


def _draw(rounds: list[PricingRound], maximize: bool, ax: Any) -> None:
    from matplotlib.ticker import MaxNLocator

    def series(key: str) -> list[tuple[int, float]]:
        known = ((k, getattr(step, key)) for k, step in enumerate(rounds, 1))
        return [(k, y) for k, value in known if value is not None and isfinite(y := to_float(value))]

    values, bounds, size = series("value"), series("bound"), 6 if len(rounds) < 40 else 2.5
    entries = []
    if values:
        entries.append(
            (ax.plot(*zip(*values), "o-", color=drawing.BLUE, markersize=size)[0], "restricted master")
        )
    if bounds:
        best, running = bounds[0][1], []
        for k, bound in bounds:
            running.append((k, best := (min if maximize else max)(best, bound)))
        dots = ax.plot(*zip(*bounds), "^", color=drawing.RED, markersize=size, markerfacecolor="white")[0]
        line = ax.step(*zip(*running), "--", where="post", color=drawing.RED)[0]
        entries += [(dots, "Lagrangian bound"), (line, "best bound so far")]
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set(xlabel="iteration", ylabel="objective")
    drawing.legend(ax, entries)
