"""The steps of column generation. Values and duals are in the problem's own sense."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from cgref.exact import Rational, Vector
from cgref.model.steps import Step

__all__ = ["ColumnsForbidden", "FunctionPriced", "GenerationEnded", "PricedColumn", "PricingRound"]

Ending: TypeAlias = Literal["priced out", "bound known", "pruned", "infeasible", "unbounded"]
Origin: TypeAlias = Literal["smoothed", "guessed", None]
"""Where smoothing took the multipliers of a round from, if they are not the master's duals."""


@dataclass(frozen=True)
class PricedColumn:
    """A column that pricing looked at.

    `price` is y . a, or G(a). The column improves if its price is above its cost (below, when
    maximising). Against a Farkas ray the cost does not count, and it improves if its price is positive.
    """

    name: str
    column: Vector
    cost: Rational
    price: Rational
    entered: bool


@dataclass(frozen=True)
class PricingRound(Step):
    """One round of the generation loop.

    `duals` belong to `row_names`, and are a ray if `farkas`. `value` is the restricted master's optimum,
    a float if floats guided the round, and `bound` is what these duals prove (Vanderbeck 1994,
    Proposition 5). A `heuristic` round proves nothing. With a `margin`, pricing looked only for columns
    that improve by more than that (Proposition 6).
    """

    number: int
    row_names: tuple[str, ...]
    duals: Vector
    farkas: bool
    heuristic: bool
    value: Rational | float | None
    bound: Rational | None
    columns: tuple[PricedColumn, ...]
    origin: Origin = None
    margin: Rational | None = None


@dataclass(frozen=True)
class GenerationEnded(Step):
    """The loop stopped. The first three reasons are (i), (ii) and (iii) of Vanderbeck (1994), Section 3.5.2."""

    reason: Ending
    bound: Rational | None


@dataclass(frozen=True)
class ColumnsForbidden(Step):
    """A branch uses up the row `row`, so these classes of columns are out (Vanderbeck 1994, (51))."""

    row: str
    classes: tuple[str, ...]


@dataclass(frozen=True)
class FunctionPriced(Step):
    """Pricing against the `CGFunction` G (Ehrgott and Tind 2007, Section 3)."""

    function: Any
    farkas: bool
    columns: tuple[PricedColumn, ...]
