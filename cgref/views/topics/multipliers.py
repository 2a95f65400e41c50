"""Boxstep, subgradient steps and the paths of the duals: Bredström, Jörnsten and Rönnqvist (2007)."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from cgref.exact import Rational
from cgref.exact.integers import FloatArray
from cgref.model import Result
from cgref.model.steps.columns import PricingRound
from cgref.model.steps.duals import AscentEnded, BoxWidened, IntegerMasterSolved, MultipliersMoved
from cgref.views import drawing
from cgref.views.document import Blocks, Paragraph, Pause, paragraph
from cgref.views.inline import (
    LONGEST_VECTOR,
    Text,
    counted,
    decimal,
    joined,
    math,
    name,
    number,
    rounded,
    say,
)
from cgref.views.story import Story, narrates

MOST_NAMES, MOST_PATHS = 8, 30

_PAPER = "Bredström et al. 2007"


def _short(value: Rational) -> Text:
    """Sums of steps α/t soon have denominators that say nothing to a reader."""
    return number(value) if value.q <= 1000 else math("≈") + rounded(value, 4)


@narrates(MultipliersMoved)
def _moved(step: MultipliersMoved, story: Story) -> Blocks:
    letter, model = ("λ", "[LR]") if step.delta is None else ("γ", "[LR-IQ]")
    place = math(letter)
    if len(step.multipliers) <= LONGEST_VECTOR:
        place = math(letter + " = {}", list(map(_short, step.multipliers)))
    if not step.steps:
        text = say("**Multipliers** start at ${} = 0$ ({}, Algorithm 1).", math(letter), _PAPER)
    else:
        used = joined(map(name, step.active), most=MOST_NAMES) or say("no column")
        text = say("**{}**, which use {}, lead to {}.", counted(step.steps, "subgradient step"), used, place)
    text += say(" There {} has the value {}", model, _short(step.value))
    if step.delta is not None:
        text += say(" and the dual $δ = {}$, so pricing takes $y = γ + δ$", _short(step.delta))
    yield Pause()
    yield Paragraph(text + say("."))


@narrates(AscentEnded)
def _ascent_ended(step: AscentEnded, story: Story) -> Blocks:
    yield paragraph(
        "**Algorithm 1 ends** with {}, since $T$ has grown to {} without a new one. The master's own duals now "
        "confirm that the LP is solved, or finish it.",
        counted(step.columns, "column"), step.steps,
    )  # fmt: skip


@narrates(BoxWidened)
def _widened(step: BoxWidened, story: Story) -> Blocks:
    if not step.sides:
        yield paragraph(
            "**The box is given up.** However wide, it cannot tell whether the LP has an optimum."
        )
        return
    sides = (
        math("y_{} ≤ {}" if is_upper else "y_{} ≥ {}", row, _short(bound))
        for row, is_upper, bound in step.sides
    )
    source = f" ({_PAPER}, Section 2.1)" * (story.last(BoxWidened) is None)
    yield paragraph(
        "The box holds the duals back, so **it widens** to {}{}.", joined(sides, most=MOST_NAMES), source
    )


@narrates(IntegerMasterSolved)
def _integer_master(step: IntegerMasterSolved, story: Story) -> Blocks:
    if step.value is not None:
        used = joined(map(name, step.used), most=2 * MOST_NAMES)
        end = "has the optimum" if step.status == "optimal" else "is stopped at the value"
        outcome = say("{} {}, with {}", end, decimal(step.value), used or "no column")
    else:
        ends = {"infeasible": "has no solution", "unbounded": "is unbounded"}
        outcome = say(ends.get(step.status, "is stopped without a solution"))
    yield Pause()
    yield paragraph(
        "**The integer program** over the {} {}.", counted(step.columns, "generated column"), outcome
    )


def priced_rounds(result: Result) -> list[PricingRound]:
    """Return the rounds of a traced run that priced with duals, not with a ray."""
    return [step for step in result.steps if isinstance(step, PricingRound) and not step.farkas]


def draw_paths(results: Mapping[str, Result], ax: Any) -> None:
    """Draw a panel for each run, with each row's dual from round to round, all on one scale."""
    paths = [np.array([step.duals.floats() for step in priced_rounds(result)]) for result in results.values()]
    paths = [np.clip(path[:, :MOST_PATHS], -1e100, 1e100) for path in paths]
    # The scale is linear as far as the last duals reach, and logarithmic for the swings beyond.
    near = float(f"{1.5 * max(abs(path[-1]).max() for path in paths) or 1:.0e}")
    low, high = (2 * max(near, *((sign * path).max() for path in paths)) for sign in (-1, 1))
    far = max(low, high)
    panels, share = [ax], 1 / len(results)
    if len(results) > 1:
        ax.set_axis_off()
        panels = [ax.inset_axes([0, 1 - (k + 0.88) * share, 1, 0.75 * share]) for k in range(len(results))]
    for panel, path, (title, result) in zip(panels, paths, results.items()):
        panel.set_yscale("symlog", linthresh=near, linscale=max(1.0, np.log10(far / near)))
        decades = near * 10.0 ** np.arange(0, np.log10(far / near), 1 + np.log10(far / near) // 3)
        ticks = [*-decades[::-1], 0, *decades]
        panel.set_yticks(ticks, [f"{tick:g}".replace("-", "−") for tick in ticks])
        panel.set(ylim=(-low, high), xlim=(0.5, len(path) + 0.5), ylabel="dual")
        panel.minorticks_off()
        panel.set_title(title, loc="left", fontsize=11)
        entries = _draw_path(path, result, panel)
    panels[-1].set_xlabel("round of pricing")
    drawing.legend(ax, entries)
    ax.get_legend().set_bbox_to_anchor((0.5, -0.16 * share))


def _draw_path(path: FloatArray, result: Result, ax: Any) -> list[tuple[Any, str]]:
    """Draw the lines, and on the axis a mark for each column that entered. Return the legend's entries."""
    from matplotlib.ticker import MaxNLocator

    lines = ax.plot(range(1, len(path) + 1), path, color=drawing.BLUE, linewidth=0.9, alpha=0.8)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    chosen = {result.variable_names[j] for j in (() if result.x is None else result.x.support())}
    entered = [{column.name for column in step.columns if column.entered} for step in priced_rounds(result)]

    def marks(in_solution: bool, **style: Any) -> Any:
        at = [k for k, names in enumerate(entered, 1) if names and bool(names & chosen) == in_solution]
        return ax.plot(at, [ax.get_ylim()[0]] * len(at), linestyle="", clip_on=False, **style)[0]

    return [
        (lines[0], "a row's dual"),
        (marks(False, marker="o", color=drawing.GREY, markersize=4), "a column enters"),
        (marks(True, marker="*", color=drawing.RED, markersize=11), "one of the solution enters"),
    ]
