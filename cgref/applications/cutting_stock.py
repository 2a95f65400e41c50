"""Cutting stock and bin packing, by the method of Gilmore and Gomory (Vanderbeck 1994, Section 1.3).

Notation:

    d_i     the number of pieces of length l_i that are ordered
    a       a pattern: how many pieces of each length one roll yields
    y       a price for each length, such that no pattern is worth more than one roll

Then G(d) = ceil(y . d) is a Chvátal-Gomory function with G(a) <= 1, so no plan has fewer than G(d) rolls.
Rounding and diving nearly always find a plan with just that many. Where they do not, branching on classes
of patterns (Proposition 4) closes the gap, or a search among the few patterns that a better plan could use.
"""

from __future__ import annotations

import os
import random
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from cgref.branching.search import depth_then_bound
from cgref.colgen import (
    GenerationResult,
    Options,
    Smoothing,
    generate_columns,
    knapsack_columns,
    master_problem,
    rules,
)
from cgref.colgen.branch_and_price import BranchAndPrice
from cgref.colgen.covering.greedy import Rule, first_fit, fullest, greedy_plan
from cgref.colgen.covering.prices import readable_prices
from cgref.colgen.covering.search import CoveringSearch
from cgref.colgen.covering.shortlist import search_with_shortlist
from cgref.cuts import CGFunction
from cgref.exact import InputError, Number, Rational, Vector, ceil, floor, rational
from cgref.formats import Order, read_orders
from cgref.formats.decimals import readable
from cgref.model import Problem, Proof, Row, Run, Stopped
from cgref.model.proof import Leaf

__all__ = ["CuttingStock", "CuttingStockResult", "Order", "Pattern", "solve_cutting_stock"]

_MANY_ROLLS = 10**7  # Beyond this, floats cannot tell one roll more or less.
_NODES_FOR_THE_REST = 100


@dataclass(frozen=True, init=False)
class CuttingStock:
    """An order list to be cut from rolls of length `stock`, where each cut destroys `kerf`.

    An order is an `Order`, or a tuple (length, quantity) or (length, quantity, label). The last piece of
    a roll may reach its end and then needs no cut.
    """

    stock: Rational
    orders: tuple[Order, ...]
    kerf: Rational
    name: str

    def __init__(self, stock: Number, orders: Iterable[Any], kerf: Number = 0, name: str = "") -> None:
        stock, kerf = rational(stock), rational(kerf)
        if stock <= 0:
            raise InputError(f"the stock length must be positive, not {readable(stock)}")
        if kerf < 0:
            raise InputError(f"the kerf must not be negative, but is {readable(kerf)}")
        checked = [_checked(order, number, stock) for number, order in enumerate(orders, 1)]
        wanted = tuple(order for order in checked if order.quantity)
        if not wanted:
            raise InputError("nothing is ordered")
        for attribute, value in (("stock", stock), ("orders", wanted), ("kerf", kerf), ("name", name)):
            object.__setattr__(self, attribute, value)

    @classmethod
    def read(
        cls, path: str | os.PathLike[str], *, stock: Number | None = None, kerf: Number = 0
    ) -> CuttingStock:
        """Read a BPPLIB file, or a spreadsheet's CSV, which needs `stock`."""
        listed = read_orders(path, stock=stock)
        return cls(listed.stock, listed.orders, kerf, listed.name)

    @classmethod
    def random(cls, lengths: int, *, seed: int = 0, stock: int = 100, most: int = 10) -> CuttingStock:
        """Return an instance with lengths from a tenth to 3/5 of the stock, and quantities up to `most`."""
        draw = random.Random(seed).randint
        return cls(
            stock, [(draw(-(-stock // 10), -(-3 * stock // 5)), draw(1, most)) for _ in range(lengths)]
        )

    @cached_property
    def demands(self) -> dict[Rational, int]:
        """The quantity of each distinct length, longest first: the rows of the master."""
        totals = dict.fromkeys(sorted({order.length for order in self.orders}, reverse=True), 0)
        for order in self.orders:
            totals[order.length] += order.quantity
        return totals

    @property
    def lengths(self) -> tuple[Rational, ...]:
        """The distinct lengths, longest first."""
        return tuple(self.demands)

    @cached_property
    def problem(self) -> Problem:
        """The covering master: the fewest patterns that yield at least each quantity."""
        return self.master()

    def master(self, *, partitioning: bool = False) -> Problem:
        """Return the master, with equations if `partitioning` (Section 4.1). Both forms have one optimum."""
        names = [f"length_{readable(length)}" for length in self.lengths]
        sizes = [length + self.kerf for length in self.lengths]
        patterns = knapsack_columns(
            sizes, self.stock + self.kerf, upper=self.demands.values(), item_names=names
        )
        rows = [
            Row({}, d, d if partitioning else None, name) for d, name in zip(self.demands.values(), names)
        ]
        return master_problem(rows, patterns, name=self.name)

    def compact_model(self) -> Problem:
        """Return the model with variables for each roll k: y_k for its use, and x_ik for its pieces of length i."""
        rolls, m = sum(first_fit_decreasing(self).values()), len(self.lengths)
        names = [f"y{k + 1}" for k in range(rolls)] + [
            f"x{i + 1}_{k + 1}" for i in range(m) for k in range(rolls)
        ]
        rows = [
            Row({rolls * (i + 1) + k: 1 for k in range(rolls)}, d, d, f"demand{i + 1}")
            for i, d in enumerate(self.demands.values())
        ]
        for k in range(rolls):
            pieces = {rolls * (i + 1) + k: length + self.kerf for i, length in enumerate(self.lengths)}
            rows.append(Row({k: -self.stock - self.kerf, **pieces}, upper=0, name=f"roll{k + 1}"))
        upper = [1] * rolls + [d for d in self.demands.values() for _ in range(rolls)]
        cost = [1] * rolls + [0] * (m * rolls)
        return Problem.build(cost, rows, upper=upper, integer=True, variable_names=names, name=self.name)


@dataclass(frozen=True)
class Pattern:
    """`count` rolls that are cut alike. `pieces` pairs an order with its number on each. `waste` includes the kerf."""

    count: int
    pieces: tuple[tuple[Order, int], ...]
    waste: Rational


@dataclass(frozen=True, kw_only=True, repr=False)
class CuttingStockResult(GenerationResult):
    """A result with the cutting plan, which yields exactly what was ordered.

    `dual_prices` are the y of G(d) = ceil(y . d), one for each of `instance.lengths`. If the bound is
    above G(d), the certificate proves the rest.
    """

    instance: CuttingStock
    plan: tuple[Pattern, ...] = ()
    dual_prices: Vector | None = None

    @property
    def dual_function(self) -> CGFunction | None:
        """G as a function of the quantities."""
        return None if self.dual_prices is None else CGFunction.linear(self.dual_prices).ceil()

    @property
    def waste(self) -> Rational:
        """The length of all rolls less that of all pieces."""
        return rational(sum(pattern.count * pattern.waste for pattern in self.plan))


def solve_cutting_stock(
    instance: CuttingStock,
    *,
    branch: rules.Rule | None = rules.first_of(rules.ryan_foster, rules.row_subset),  # noqa: B008
    partitioning: bool = False,
    shortlist: bool = True,
    options: Options | None = None,
    engine: Any = "auto",
    run: Run | None = None,
) -> CuttingStockResult:
    """Return a cutting plan with the fewest rolls, and its proof.

    With `branch=None` it stops after diving, with the status "feasible" if the plan is above the bound.
    With `shortlist`, a tree of the covering master that does not end soon takes turns with a search
    among just those patterns that a better plan could use.

    >>> result = solve_cutting_stock(CuttingStock(10, [(3, 6), (5, 3), (7, 2)]))
    >>> result.status, result.objective, result.waste
    ('optimal', 5, 3)
    """
    run = run or Run()
    shares = Vector.of(
        (length + instance.kerf) / (instance.stock + instance.kerf) for length in instance.lengths
    )
    material = ceil(shares.dot(instance.demands.values()))
    is_long = material > _MANY_ROLLS
    options = options or Options(
        duals=Smoothing(guess=shares),
        maximal_patterns=not partitioning,
        columns_per_round=max(10, len(shares) // 6),
        exact_duals=is_long,
    )
    solver = (BranchAndPrice if partitioning else CoveringSearch)(
        instance.master(partitioning=partitioning), branch or rules.complete_rule, options, engine, run
    )
    plans = [first_fit_decreasing(instance)]
    with suppress(Stopped):
        if options.diving and sum(plans[0].values()) > material:
            plans.append(_greedy(instance, fullest, run))
            if is_long and min(sum(plan.values()) for plan in plans) > material:
                plans.append(_rounded_down(instance, [*plans[0], *plans[1]], engine, run))
    start = min(plans, key=lambda plan: sum(plan.values()))
    solver.prepare([pattern for plan in plans for pattern in plan], start, None, 0)
    if branch is None:
        result = solver.solve(depth_then_bound, nodes=1)
        if result.status == "limit" and run.node_limit != 0 and not run.expired:
            result = replace(result, status="feasible")
    elif shortlist and not partitioning:
        result = search_with_shortlist(solver)
    else:
        result = solver.solve(depth_then_bound)
    prices, demands = result.root_duals, Vector.of(instance.demands.values())
    if prices is not None and not partitioning:
        prices = readable_prices(prices, demands, solver.problem.column_sets[0])
        if ceil(prices.dot(demands)) == result.bound:
            result = replace(result, proof=Proof((Leaf(prices),), columns=result.proof.columns))
    plan = tuple(_plan(instance, [(member.point, int(count)) for member, count in result.usage.items()]))
    return CuttingStockResult.of(result, instance=instance, plan=plan, dual_prices=prices)


def first_fit_decreasing(instance: CuttingStock) -> dict[Vector, int]:
    """Return a plan as patterns with their counts: fill a roll longest first, and repeat it while that is possible."""
    return _greedy(instance, first_fit)


def _greedy(instance: CuttingStock, rule: Rule, run: Run | None = None) -> dict[Vector, int]:
    *sizes, capacity = Vector.of(
        size + instance.kerf for size in (*instance.lengths, instance.stock)
    ).numerators.tolist()
    return greedy_plan(sizes, capacity, list(instance.demands.values()), rule, run)


def _rounded_down(instance: CuttingStock, patterns: list[Vector], engine: Any, run: Run) -> dict[Vector, int]:
    """Return a plan from the whole parts of the exact LP's solution, and a search for the few rolls that they leave."""
    lp = generate_columns(instance.problem, columns=patterns, engine=engine, run=run.inner())
    run.check()
    plan = Counter({member.point: floor(value) for member, value in lp.usage.items()})
    left = Vector.of(instance.demands.values()) - sum(
        (p * n for p, n in plan.items()), Vector.zeros(len(patterns[0]))
    )
    if rest := [k for k, quantity in enumerate(left) if quantity > 0]:
        orders = CuttingStock(instance.stock, [(instance.lengths[k], left[k]) for k in rest], instance.kerf)
        result = solve_cutting_stock(orders, engine=engine, run=run.inner(node_limit=_NODES_FOR_THE_REST))
        plan.update({q.point.scatter(rest, len(left)): int(count) for q, count in result.usage.items()})
    return +plan


def _checked(order: Any, number: int, stock: Rational) -> Order:
    try:
        length, quantity, *label = (
            (order.length, order.quantity, order.label) if isinstance(order, Order) else order
        )
        length, quantity = rational(length), rational(quantity)
    except (TypeError, ValueError) as error:
        cause = error.cause if isinstance(error, InputError) else "expected a length and a quantity"
        raise InputError(f"order {number}: {cause}") from None
    if not 0 < length <= stock:
        raise InputError(
            f"order {number}: the length {readable(length)} is not between 0 and the stock, {readable(stock)}"
        )
    if quantity < 0 or quantity != floor(quantity):
        raise InputError(
            f"order {number}: the quantity {readable(quantity)} is not a whole number that is at least 0"
        )
    return Order(length, int(quantity), str(label[0]) if label else "")


def _plan(instance: CuttingStock, usage: list[tuple[Vector, int]]) -> Iterator[Pattern]:
    """Give each piece to an order, and leave the surplus of a covering solution uncut."""
    sizes = Vector.of(instance.lengths)
    row = {length: i for i, length in enumerate(instance.lengths)}
    waiting: list[list[int]] = [[] for _ in row]
    for k, order in reversed(list(enumerate(instance.orders))):
        waiting[row[order.length]].append(k)
    left = [order.quantity for order in instance.orders]
    plan: dict[tuple[tuple[int, int], ...], int] = {}
    for pattern, count in sorted(usage, key=lambda pair: -sizes.dot(pair[0])):
        while count:
            pieces = []
            for i, room in pattern.nonzeros().items():
                for k in reversed(waiting[i]):
                    if (taken := min(int(room), left[k])) > 0:
                        pieces.append((k, taken))
                        room -= taken
            times = min([count, *(left[k] // taken for k, taken in pieces)])
            for k, taken in pieces:
                left[k] -= times * taken
            plan[tuple(pieces)], count = plan.get(tuple(pieces), 0) + times, count - times
    for cut, count in plan.items():
        orders = tuple((instance.orders[k], taken) for k, taken in cut)
        yield Pattern(count, orders, instance.stock - sum(order.length * taken for order, taken in orders))
