"""Demands and production schedules."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

from cgref.applications.lot_sizing import LotSizing, LotSizingResult
from cgref.exact import to_text
from cgref.views import drawing
from cgref.views.document import Blocks, Figure, paragraph, table
from cgref.views.inline import counted, decimal, say
from cgref.views.story import Story, concludes, describes, illustrates, serializes
from cgref.views.topics.results import full_report, status, verdict


@describes(LotSizing)
def _demands(instance: LotSizing, story: Story) -> Blocks:
    items = instance.items
    yield paragraph(
        "Meet these demands for {} at the least cost, on a machine that makes at most one item in a period.",
        counted(len(items), "item"),
    )
    rows = [[t + 1, *(decimal(item.demand[t]) for item in items)] for t in range(instance.periods)]
    yield table(["period", *(say("{}", item.name) for item in items)], rows, "r" * (1 + len(items)))


@describes(LotSizingResult)
def _report(result: LotSizingResult, story: Story) -> Blocks:
    return full_report(result, story, _demands(result.instance, story))


@concludes(LotSizingResult)
def _schedule(result: LotSizingResult, story: Story) -> Blocks:
    yield status(result)
    if result.schedule:
        stocks = [say("stock of {}", item.name) for item in result.instance.items]
        rows = [
            [
                t,
                period.item or "(idle)",
                "yes" * period.starts_up,
                *map(decimal, (period.quantity, *period.stocks)),
            ]
            for t, period in enumerate(result.schedule, 1)
        ]
        yield table(["period", "item", "start-up", "made", *stocks], rows, "rllr" + "r" * len(stocks))
    yield from verdict(result, story)


@serializes(LotSizingResult)
def _json(result: LotSizingResult) -> dict[str, Any]:
    names = [item.name for item in result.instance.items]
    schedule = [
        {
            "item": period.item,
            "starts_up": period.starts_up,
            "quantity": to_text(period.quantity),
            "stocks": dict(zip(names, map(to_text, period.stocks))),
        }
        for period in result.schedule
    ]
    return {"schedule": schedule}


@illustrates(LotSizingResult)
def _figures(result: LotSizingResult) -> Iterator[Figure]:
    if result.schedule:
        caption = say(
            "The item that the machine is set up for, and how much it makes. A thick edge is a start-up."
        )
        size = (
            min(16.0, max(6.0, 2 + 0.4 * len(result.schedule))),
            1.5 + 0.45 * min(len(result.instance.items), 40),
        )
        yield Figure("schedule", caption, partial(_draw, result), size)


def _draw(result: LotSizingResult, ax: Any) -> None:
    from matplotlib.ticker import MaxNLocator

    names = [item.name for item in result.instance.items]
    for t, period in enumerate(result.schedule, 1):
        if period.item is None:
            continue
        row = names.index(period.item)
        ax.barh(row, 1, 0.7, t - 0.5, color=drawing.PALE, edgecolor=drawing.INK, linewidth=0.8)
        if period.starts_up:
            ax.vlines(t - 0.5, row - 0.35, row + 0.35, color=drawing.RED, linewidth=4)
        if len(result.schedule) <= 60:
            ax.text(t, row, drawing.label(decimal(period.quantity), 6), ha="center", va="center", size=9)
    ax.set_yticks(range(len(names)), [drawing.label(say("{}", name), 24) for name in names])
    ax.xaxis.set_major_locator(MaxNLocator(20, integer=True))
    ax.set(xlabel="period", xlim=(0.4, len(result.schedule) + 0.6), ylim=(len(names) - 0.4, -0.6))
    ax.set_title(drawing.label(say("Quantities made, at the total cost {}", decimal(result.objective))))
