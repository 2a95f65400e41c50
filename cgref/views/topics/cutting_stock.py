"""Order lists and cutting plans."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

from cgref.applications.cutting_stock import CuttingStock, CuttingStockResult, Order, Pattern
from cgref.exact import Rational, ceil, to_float, to_text
from cgref.views import drawing
from cgref.views.document import Blocks, Figure, Paragraph, formula, notice, paragraph, table
from cgref.views.inline import Text, as_text, counted, decimal, joined, math, rounded, say
from cgref.views.story import Story, concludes, describes, illustrates, serializes
from cgref.views.topics.results import full_report, verdict

MOST_ORDERS, MOST_DRAWN, MOST_PIECES = 100, 80, 40
_PRICES_IN_A_ROW = 4
_FILLS = ("#cfe0f3", "#fbe0bd", "#d3ebcd", "#f4cfcf", "#e0d6ee", "#f6f0b8", "#c9e9e6", "#e8dacb")


def _rolls(count: Rational) -> Text:
    return say("{} roll" + "s" * bool(count != 1), count)


@describes(CuttingStock)
def _orders(instance: CuttingStock, story: Story) -> Blocks:
    kerf = say(" Each cut destroys {}.", decimal(instance.kerf)) if instance.kerf else Text()
    yield paragraph(
        "Cut these pieces from as few rolls of length {} as possible.{}", decimal(instance.stock), kerf
    )
    width = 3 if any(order.label for order in instance.orders) else 2
    rows = [
        [decimal(order.length), order.quantity, order.label][:width]
        for order in instance.orders[:MOST_ORDERS]
    ]
    yield table(["length", "quantity", "label"][:width], rows, "rrl"[:width])
    if len(instance.orders) > MOST_ORDERS:
        yield notice("There are {}.", counted(len(instance.orders) - MOST_ORDERS, "more order"))


@describes(CuttingStockResult)
def _report(result: CuttingStockResult, story: Story) -> Blocks:
    return full_report(result, story, _orders(result.instance, story))


def _by_waste(result: CuttingStockResult) -> list[Pattern]:
    return sorted(result.plan, key=lambda pattern: pattern.waste)


def _piece(order: Order, count: int) -> Text:
    return math("{} × {}", count, decimal(order.length)) + (
        say(" ({})", order.label) if order.label else Text()
    )


@concludes(CuttingStockResult)
def _plan(result: CuttingStockResult, story: Story) -> Blocks:
    instance = result.instance
    yield Paragraph(_status(result))
    if result.plan:
        rows = [
            [p.count, decimal(p.waste), joined((_piece(*piece) for piece in p.pieces), " + ")]
            for p in _by_waste(result)
        ]
        yield table(["rolls", "waste each", "pieces on each roll"], rows, "rrl")
        used = instance.stock * result.objective
        yield paragraph(
            "The waste is {} of {} in all, or {}%{}.",
            decimal(result.waste), decimal(used), rounded(100 * result.waste / used, 3),
            say(", with the kerf of {} at each cut", decimal(instance.kerf)) if instance.kerf else Text(),
        )  # fmt: skip
    yield from _dual_function(result)
    yield from verdict(result, story)


def _status(result: CuttingStockResult) -> Text:
    opening = {"optimal": "Optimal:", "limit": "Stopped at a limit:"}.get(
        result.status, "Feasible, not proved optimal:"
    )
    if result.objective is None:
        text = say("**{}** no plan was found.", opening)
    else:
        plan = _rolls(result.objective), decimal(result.instance.stock), counted(len(result.plan), "pattern")
        text = say("**{}** {} of length {}, in {}.", opening, *plan)
    if result.bound is None:
        return text + say(" No bound is proved yet.")
    return text + say(" The lower bound is {}.", _rolls(result.bound))


def _dual_function(result: CuttingStockResult) -> Blocks:
    if (prices := result.dual_prices) is None:
        return
    instance = result.instance
    worth = prices.dot(instance.demands.values())
    yield paragraph(
        "The dual function is $G(d) = ⌈y·d⌉$, where $d$ holds the quantities and $y$ gives each length a price:"
    )
    cells = [[decimal(length), decimal(y)] for length, y in zip(instance.lengths[:MOST_ORDERS], prices)]
    across = 1 if len(cells) <= 10 else _PRICES_IN_A_ROW
    down = -(-len(cells) // across)
    cells += [[Text(), Text()]] * (across * down - len(cells))
    yield table(["length", "price"] * across, [sum(cells[i::down], []) for i in range(down)], "rl" * across)
    if len(prices) > MOST_ORDERS:
        yield notice(
            "The certificate has the prices of {}.", counted(len(prices) - MOST_ORDERS, "more length")
        )
    yield paragraph("No pattern is worth more than 1 at these prices, so the number of rolls is at least")
    yield formula("G(d) = ⌈{}⌉ = {}.", decimal(worth), ceil(worth))
    if result.bound is not None and result.bound > ceil(worth):
        listed = "A search among the patterns that a shorter plan could use"
        yield paragraph(
            "{} raises this bound to {}.", listed if result.proof.condition else "Branching", result.bound
        )


@serializes(CuttingStockResult)
def _json(result: CuttingStockResult) -> dict[str, Any]:
    def pattern(p: Pattern) -> dict[str, Any]:
        pieces = [
            {"length": to_text(order.length), "label": order.label, "count": n} for order, n in p.pieces
        ]
        return {"count": p.count, "pieces": pieces, "waste": to_text(p.waste)}

    prices = {
        to_text(length): to_text(y) for length, y in zip(result.instance.lengths, result.dual_prices or ())
    }
    return {"plan": list(map(pattern, result.plan)), "waste": to_text(result.waste), "prices": prices}


@illustrates(CuttingStockResult)
def _figures(result: CuttingStockResult) -> Iterator[Figure]:
    if result.plan:
        caption = say("The cutting plan: a bar for each pattern, with its waste hatched.")
        size = 9.0, 1.2 + 0.42 * min(len(result.plan), MOST_DRAWN)
        yield Figure("plan", caption, partial(_draw, result), size)


def _draw(result: CuttingStockResult, ax: Any) -> None:
    instance, shown = result.instance, _by_waste(result)[:MOST_DRAWN]
    fills = {length: _FILLS[i % len(_FILLS)] for i, length in enumerate(instance.lengths)}
    letters = 13 * ax.get_position().width * ax.figure.get_figwidth()  # How many fit across the roll.
    for row, pattern in enumerate(shown):
        left = 0.0
        for width, order, count in _blocks(instance, pattern):
            ax.barh(row, width, 0.8, left, color=fills[order.length], edgecolor=drawing.INK, linewidth=0.8)
            _caption(ax, (left + width / 2, row), order, count, int(letters * width))
            left += width + to_float(instance.kerf / instance.stock)
        if left < 1:
            ax.barh(
                row,
                1 - left,
                0.8,
                left,
                color="white",
                edgecolor=drawing.GREY,
                hatch="////",
                linewidth=0.8,
                zorder=0.5,
            )
        ax.text(1.01, row, drawing.label(say("waste {}", decimal(pattern.waste))), va="center", size=9)
    ax.set_yticks(range(len(shown)), [drawing.label(math("{} ×", pattern.count)) for pattern in shown])
    parts = next(k for k in (5, 4, 6, 3, 2, 1) if instance.stock.p % k == 0)
    ticks = [instance.stock * k / parts for k in range(parts + 1)]
    ax.set_xticks([k / parts for k in range(parts + 1)], [drawing.label(decimal(tick)) for tick in ticks])
    ax.set(xlim=(0, 1), ylim=(len(shown) - 0.45, -0.55))
    ax.tick_params(axis="y", length=0)
    ax.spines[["left", "top", "right"]].set_visible(False)
    title = say(
        "{} of length {}, waste {}", _rolls(result.objective), decimal(instance.stock), decimal(result.waste)
    )
    cut = f" (the first {len(shown)} of {len(result.plan):,} patterns)" * (len(shown) < len(result.plan))
    ax.set_title(drawing.label(title) + cut, loc="center")


def _blocks(instance: CuttingStock, pattern: Pattern) -> Iterator[tuple[float, Order, int]]:
    """Yield each piece with its share of the roll. Very many pieces of one order make a single block."""
    for order, count in pattern.pieces:
        together = count if count > MOST_PIECES else 1
        share = (together * order.length + (together - 1) * instance.kerf) / instance.stock
        yield from [(to_float(share), order, together)] * (count // together)


def _caption(ax: Any, place: tuple[float, float], order: Order, count: int, room: int) -> None:
    """Write a piece's length, and its label below that, as far as they fit."""
    length = drawing.label(
        decimal(order.length) if count == 1 else math("{} × {}", count, decimal(order.length))
    )
    if len(length) <= room:
        label = "\n" + drawing.label(as_text(order.label), room) if order.label and room >= 4 else ""
        ax.text(*place, length + label, ha="center", va="center", size=8 if label else 9, linespacing=1)
    elif room >= 1 and len(length) <= 5:
        ax.text(*place, length, ha="center", va="center", size=7, rotation=90)
