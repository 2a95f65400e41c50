"""The steps of a cutting plane method. Values are in the problem's own sense.

A `function` is a `cgref.cuts.CGFunction` of the original rows: `str` gives its formula, and `latex()`
the same for LaTeX. A minimisation has cuts >= and rounds up, and a maximisation has cuts <= and rounds down.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal

from cgref.exact import Rational, Vector
from cgref.model.steps import Step

__all__ = ["ColumnLifted", "CutAdded", "DualFunctionFound"]


@dataclass(frozen=True)
class CutAdded(Step):
    """The row `name` was added: coefficients . x (sense) side, which is sum F(a_j) x_j (sense) F(b).

    `formula` is F in terms of d and of earlier cuts, which stays short however deep F is. `source` is the
    variable, or "objective", whose tableau row gave the cut, and None if the function was given. `x` is
    the LP optimum at that time.
    """

    name: str
    function: Any
    formula: str
    coefficients: Vector
    sense: Literal[">=", "<="]
    side: Rational
    variable_names: tuple[str, ...]
    source: str | None
    x: Vector | None


@dataclass(frozen=True)
class ColumnLifted(Step):
    """A new column a with these `entries` got the coefficient F(a) in each cut: pairs (cut, coefficient)."""

    name: str
    cost: Rational
    entries: Vector
    lifted: tuple[tuple[str, Rational], ...]


@dataclass(frozen=True)
class DualFunctionFound(Step):
    """The last LP's multipliers make the function G of Ehrgott and Tind (2007), (8), and `value` is G(b).

    `formula` is G in terms of d and the cuts. With `farkas`, G shows that there is no integer point.
    """

    function: Any
    formula: str
    value: Rational
    farkas: bool
