"""The steps of the dual strategies of Bredström, Jörnsten and Rönnqvist (2007). They speak of minimising."""

from __future__ import annotations

from dataclasses import dataclass

from cgref.exact import Rational, Vector
from cgref.model.steps import Step

__all__ = ["AscentEnded", "BoxWidened", "IntegerMasterSolved", "MultipliersMoved"]


@dataclass(frozen=True)
class BoxWidened(Step):
    """These sides of the box held the duals back, and move out (Section 2.1).

    Each is (row, is the upper side, new bound). With none, the box is given up.
    """

    sides: tuple[tuple[str, bool, Rational], ...]


@dataclass(frozen=True)
class MultipliersMoved(Step):
    """After `steps` subgradient steps, the relaxation over the columns at hand has `value` at `multipliers`.

    `active` names the columns that its solutions used on the way. `delta` is the dual of the surrogate
    constraint in [LR-IQ], and None in [LR].
    """

    steps: int
    active: tuple[str, ...]
    multipliers: Vector
    delta: Rational | None
    value: Rational


@dataclass(frozen=True)
class AscentEnded(Step):
    """Algorithm 1 ends, with T at `steps` and no new column. The master's own duals take over."""

    steps: int
    columns: int


@dataclass(frozen=True)
class IntegerMasterSolved(Step):
    """The integer program over the generated columns has this status, and this value in the problem's sense."""

    columns: int
    status: str
    value: Rational | None
    used: tuple[str, ...]
