"""The steps of the search for a front. Values are in each objective's own sense."""

from __future__ import annotations

from dataclasses import dataclass

from cgref.exact import Rational
from cgref.model.steps import Step

__all__ = ["NeighboursFound", "RegionSearched", "WeightsTried"]


@dataclass(frozen=True)
class RegionSearched(Step):
    """One objective was optimised under limits on the others, each as (name, "<=" or ">=", value).

    `point` is the optimum's, or None if nothing meets the limits, and `new` says that no known point was
    as good. `closed` counts the zones that this solve proved empty, and `open` those that remain.
    """

    objective: str
    maximize: bool
    limits: tuple[tuple[str, str, Rational], ...]
    point: tuple[Rational, ...] | None
    new: bool
    closed: int
    open: int


@dataclass(frozen=True)
class NeighboursFound(Step):
    """Small changes to known solutions gave `count` new points, after which `open` zones remain."""

    count: int
    open: int


@dataclass(frozen=True)
class WeightsTried(Step):
    """A bi-objective LP was solved with the weights that make two known points equally good.

    `point` is a better one, or None if the segment between the two is an edge of the front.
    """

    between: tuple[tuple[Rational, ...], tuple[Rational, ...]]
    weights: tuple[Rational, ...]
    point: tuple[Rational, ...] | None
