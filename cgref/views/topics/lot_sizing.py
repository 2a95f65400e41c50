"""Demands and production schedules."""

from __future__ import annotations

from typing import Any

from cgref.applications.lot_sizing import LotSizing, LotSizingResult
from cgref.exact import to_text
from cgref.views.document import Blocks, paragraph, table
from cgref.views.inline import counted, decimal, say
from cgref.views.story import Story, concludes, describes, serializes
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
