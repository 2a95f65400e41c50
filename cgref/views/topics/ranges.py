"""The ranges of an LP's costs and right sides."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import chain, islice
from typing import Any

from cgref.model.certificate import optional_text
from cgref.simplex import Range, Sensitivity
from cgref.views.document import Blocks, notice, paragraph, table
from cgref.views.inline import counted, name, say
from cgref.views.story import Story, concludes, serializes
from cgref.views.topics.results import MOST_VALUES, answer


@concludes(Sensitivity)
def _answer(result: Sensitivity, story: Story) -> Blocks:
    costs = _ranges(result.cost_ranges, "variable", "cost")
    return answer(result, story, chain(costs, _ranges(result.side_ranges, "row", "right side")))


def _ranges(ranges: Mapping[str, Range], kind: str, quantity: str) -> Blocks:
    if not ranges:
        return
    yield paragraph("The basis stays optimal while one {} moves within its range:", quantity)
    rows = [
        [name(key), say("$−∞$") if lower is None else lower, say("$∞$") if upper is None else upper]
        for key, (lower, upper) in islice(ranges.items(), MOST_VALUES)
    ]
    yield table([kind, "from", "to"], rows)
    if len(ranges) > len(rows):
        yield notice("Not shown: {}.", counted(len(ranges) - len(rows), "more range"))


@serializes(Sensitivity)
def _json(result: Sensitivity) -> dict[str, Any]:
    def texts(ranges: Mapping[str, Range]) -> dict[str, list[str | None]]:
        return {key: list(map(optional_text, ends)) for key, ends in ranges.items()}

    duals = None if result.duals is None else dict(zip(result.problem.row_names, result.duals.texts()))
    return {
        "duals": duals,
        "cost_ranges": texts(result.cost_ranges),
        "side_ranges": texts(result.side_ranges),
    }
