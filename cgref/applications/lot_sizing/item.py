"""One item, and the production plans that meet its demand.

A plan has four numbers for each period t:

    x_t     whether the machine is set up for the item
    y_t     whether it starts up, that is, was not set up for the item in the period before
    z_t     the quantity made
    s_t     the stock at the end of the period, which the thesis calls s_(t+1)

There is no stock before the first period or after the last, and no item is set up at the start.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from cgref.exact import InputError, Number, Vector
from cgref.model import Problem, Row

QUANTITIES = ("demand", "capacity", "setup", "startup", "production", "holding")


@dataclass(frozen=True, init=False)
class Item:
    """An item's demand and the machine's capacity for it in each period, and the costs of x, y, z and s.

    All but the demand may be one number for every period. None may be negative.
    """

    name: str
    demand: Vector
    capacity: Vector
    setup: Vector
    startup: Vector
    production: Vector
    holding: Vector

    def __init__(
        self,
        name: str,
        demand: Iterable[Number],
        capacity: Iterable[Number] | Number,
        *,
        setup: Iterable[Number] | Number = 0,
        startup: Iterable[Number] | Number = 0,
        production: Iterable[Number] | Number = 0,
        holding: Iterable[Number] | Number = 0,
    ) -> None:
        object.__setattr__(self, "name", str(name))
        needed = Vector.of(demand)
        given: tuple[Any, ...] = needed, capacity, setup, startup, production, holding
        for attribute, value in zip(QUANTITIES, given):
            is_one = isinstance(value, str) or not isinstance(value, Iterable)
            values = Vector.of([value] * len(needed) if is_one else value)
            if len(values) != len(needed):
                raise InputError(
                    f"item {name!r}: {attribute} has {len(values)} periods, and demand {len(needed)}"
                )
            if (values.numerators < 0).any():
                raise InputError(f"item {name!r}: {attribute} must not be negative")
            object.__setattr__(self, attribute, values)

    def plans(self) -> Problem:
        """Return the subproblem (74), whose variables are all x, then all y, z and s."""
        periods = len(self.demand)
        cost = self.setup.joined(self.startup).joined(self.production).joined(self.holding)
        return Problem.build(
            cost,
            list(self.rows(0)),
            upper=self.upper_bounds(),
            integer=[True] * 2 * periods + [False] * 2 * periods,
            variable_names=[f"{letter}{t + 1}" for letter in "xyzs" for t in range(periods)],
        )

    def upper_bounds(self) -> list[Number]:
        """Return the most that each variable can be."""
        left, later = sum(self.demand), []
        for demand in self.demand:
            later.append(left := left - demand)
        return [1] * 2 * len(self.demand) + [*self.capacity, *later]

    def rows(self, first: int) -> Iterator[Row]:
        """Yield the item's rows of (22), when its variables start at a position."""
        periods = len(self.demand)
        for t, (demand, capacity) in enumerate(zip(self.demand, self.capacity)):
            x, y, z, s = range(first + t, first + 4 * periods, periods)
            yield Row({z: 1, s: -1} | ({s - 1: 1} if t else {}), demand, demand)
            yield Row({z: 1, x: -capacity}, upper=0)
            yield Row({y: 1, x: -1} | ({x - 1: 1} if t else {}), lower=0)
