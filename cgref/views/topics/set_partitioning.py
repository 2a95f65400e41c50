"""Set partitioning: the columns, the chosen partition, and the methods side by side."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

from cgref.applications.set_partitioning import MethodComparison, SetPartitioning, SetPartitioningResult
from cgref.exact import to_text
from cgref.model.certificate import optional_text
from cgref.views import drawing
from cgref.views.document import Blocks, Figure, Paragraph, Table, notice, paragraph, table
from cgref.views.inline import Text, counted, decimal, joined, name, rounded, say
from cgref.views.story import Story, concludes, describes, illustrates, serializes
from cgref.views.topics.multipliers import draw_paths, priced_rounds
from cgref.views.topics.results import full_report, verdict, work

MOST_LISTED, MOST_CHOSEN, MOST_ROWS = 30, 200, 24

_PATHS = "The duals of each round of pricing, a line for each row. Far from zero the scale is logarithmic."


def _rows(rows: Iterable[int]) -> Text:
    return joined((str(i + 1) for i in rows), most=MOST_ROWS)


def _columns(instance: SetPartitioning, positions: Iterable[int]) -> Table:
    lines = [
        [name(instance.names[j]), decimal(instance.costs[j]), _rows(instance.rows_of(j))] for j in positions
    ]
    return table(["column", "cost", "rows"], lines, "lrl")


@describes(SetPartitioning)
def _instance(instance: SetPartitioning, story: Story) -> Blocks:
    m, n = instance.shape
    yield paragraph(
        "Choose from {} so that each of {} is covered exactly once, at the least cost.",
        counted(n, "column"), counted(m, "row"),
    )  # fmt: skip
    yield _columns(instance, range(min(n, MOST_LISTED)))
    if n > MOST_LISTED:
        yield notice("Not shown: {}.", counted(n - MOST_LISTED, "more column"))


@describes(SetPartitioningResult)
def _report(result: SetPartitioningResult, story: Story) -> Blocks:
    return full_report(result, story, _instance(result.instance, story))


@concludes(SetPartitioningResult)
def _partition(result: SetPartitioningResult, story: Story) -> Blocks:
    instance = result.instance
    yield Paragraph(_status(result))
    if result.x is not None:
        chosen = sorted(result.x.support(), key=instance.rows_of)
        yield _columns(instance, chosen[:MOST_CHOSEN])
        if len(chosen) > MOST_CHOSEN:
            yield notice("Not shown: {}.", counted(len(chosen) - MOST_CHOSEN, "more column"))
    if result.columns:
        text = say("The method took {} of the {}.", len(result.columns), counted(instance.shape[1], "column"))
        if result.lp_value is not None:
            text += say(" The LP relaxation has the value {}.", _value(result.lp_value))
        yield Paragraph(text)
    yield from work(result)
    yield from verdict(result, story)


def _value(number: Any) -> Text:
    return decimal(number) if 10**6 % number.q == 0 else say("{} (about {})", number, rounded(number))


def _status(result: SetPartitioningResult) -> Text:
    if uncovered := result.instance.uncovered:
        return say("**Infeasible.** No column covers row{} {}.", "s" * (len(uncovered) > 1), _rows(uncovered))
    if result.status == "infeasible":
        return say("**Infeasible.** No choice of columns covers each row exactly once.")
    openings = {"optimal": "Optimal:", "feasible": "Feasible, not proved optimal:", "unknown": "Unknown:"}
    text = say("**{}** ", openings.get(result.status, "Stopped at a limit:"))
    if result.x is not None:
        size = counted(len(result.x.support()), "column")
        text += say("a partition into {} that costs {}.", size, decimal(result.objective))
    elif result.status == "unknown":
        text += say("the generated columns hold no partition, though the others may.")
    else:
        text += say("no partition was found.")
    if result.bound is not None and result.status != "optimal":
        text += say(" None costs less than {}.", decimal(result.bound))
    return text


@serializes(SetPartitioningResult)
def _json(result: SetPartitioningResult) -> dict[str, Any]:
    instance, partition = result.instance, None
    if result.x is not None:
        partition = [
            {
                "column": instance.names[j],
                "cost": to_text(instance.costs[j]),
                "rows": [i + 1 for i in instance.rows_of(j)],
            }
            for j in sorted(result.x.support(), key=instance.rows_of)
        ]
    return {
        "partition": partition,
        "columns": instance.shape[1] if result.method == "branch" else len(result.columns),
        "generated": None if result.method == "branch" else [instance.names[j] for j in result.columns],
        "lp": optional_text(result.lp_value),
    }


@illustrates(SetPartitioningResult)
def _figures(result: SetPartitioningResult) -> Iterator[Figure]:
    if len(priced_rounds(result)) > 1 and result.lp_value is not None:
        yield Figure("duals", say(_PATHS), partial(draw_paths, {_title(result): result}))
    if result.x is not None and result.instance.shape[0] <= 150:
        size = 7.0, 1.3 + 0.25 * len(result.x.support())
        caption = say("The partition: each chosen column with its cost and its rows.")
        yield Figure("partition", caption, partial(_draw_partition, result), size)


def _title(result: SetPartitioningResult) -> str:
    found = "no partition" if result.x is None else f"cost {drawing.label(decimal(result.objective))}"
    return f"{result.method}: {counted(len(result.columns), 'column')}, {found}"


def _draw_partition(result: SetPartitioningResult, ax: Any) -> None:
    from matplotlib.ticker import MaxNLocator

    instance, labels = result.instance, []
    for k, j in enumerate(sorted(result.x.support() if result.x else (), key=instance.rows_of)):
        rows = [i + 1 for i in instance.rows_of(j)]
        ax.plot(
            rows,
            [k] * len(rows),
            "s-",
            color=drawing.BLUE,
            linewidth=0.6,
            markersize=min(9, 350 / instance.shape[0]),
        )
        labels.append(
            f"{drawing.label(name(instance.names[j]), 24)}: {drawing.label(decimal(instance.costs[j]))}"
        )
    ax.set_yticks(range(len(labels)), labels)
    ax.set(xlabel="row", xlim=(0.4, instance.shape[0] + 0.6), ylim=(len(labels) - 0.4, -0.6))
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))


@describes(MethodComparison)
def _comparison(comparison: MethodComparison, story: Story) -> Blocks:
    lines = [
        [
            method,
            result.statistics.get("rounds", 0),
            len(result.columns),
            "–" if result.lp_value is None else decimal(result.lp_value),
            "none" if result.x is None else decimal(result.objective),
            result.status,
        ]
        for method, result in comparison.results.items()
    ]
    yield table(["method", "rounds", "columns", "LP", "best partition", "status"], lines, "lrrrrl")
    yield from _paths(comparison)


@illustrates(MethodComparison)
def _paths(comparison: MethodComparison) -> Iterator[Figure]:
    if drawn := {_title(result): result for result in comparison.results.values() if priced_rounds(result)}:
        yield Figure("paths", say(_PATHS), partial(draw_paths, drawn), (7.5, 1.4 + 2.1 * len(drawn)))
