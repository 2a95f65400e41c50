"""Pivot rules. A rule is a function of the tableau that makes the two choices of one step.

It returns (entering, leaving) in a primal phase and (leaving, entering) in the dual phase, as names or as
indices. The second is None if nothing blocks the first. The tableau verifies both choices.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, TypeAlias

from cgref.simplex.basic_solution import BasicSolution, Ratios, least, sign

if TYPE_CHECKING:
    from cgref.simplex.tableau import Tableau

PivotRule: TypeAlias = "Callable[[Tableau], tuple[int | str, int | str | None]]"


def bland(tableau: Tableau) -> tuple[int, int | None]:
    """Take the least index in both choices. This never cycles (Bland, 1977)."""
    first = min(tableau.point.candidates)
    return first, min(tableau.point.blocking(first), default=None)


def dantzig(tableau: Tableau) -> tuple[int, int | None]:
    """Take the largest reduced cost or violation, and the least index in a tie. This can cycle."""
    first = _most_promising(tableau.point)
    return first, min(tableau.point.blocking(first), default=None)


def lexicographic(tableau: Tableau) -> tuple[int, int | None]:
    """Start as Dantzig's rule does, and break ties in the ratio test as if the LP were perturbed.

    The k-th perturbation is infinitely smaller than the one before, and together they leave no step
    degenerate. So this never cycles (Dantzig, Orden and Wolfe, 1955).
    """
    point = tableau.point
    first = _most_promising(point)
    tied = point.blocking(first)
    if first in tied:
        return first, first
    perturb = _cost_perturbations if point.phase == "dual" else _bound_perturbations
    perturbations = perturb(point, first, tied)
    while len(tied) > 1 and (gains := next(perturbations, None)):
        tied = least({v: gains[v] for v in tied})
    return first, min(tied, default=None)


def _most_promising(point: BasicSolution) -> int:
    return max(sorted(point.candidates), key=point.candidates.__getitem__)


def _bound_perturbations(point: BasicSolution, entering: int, tied: list[int]) -> Iterator[Ratios]:
    """Widen the bounds of each variable that was basic at the anchor, and yield what the tied ratios gain."""
    dictionary, direction = point.dictionary, point.direction(entering)
    rate = {v: direction * entry for v, entry in zip(dictionary.basic, dictionary.column(entering))}
    for widened in sorted((point.anchor or point).dictionary.basic):
        if widened in rate:
            yield {v: (int(v == widened), abs(rate[v])) for v in tied}
        else:
            outwards = 1 if widened in point.at_upper else -1
            shift = dict(zip(dictionary.basic, dictionary.column(widened)))
            yield {v: (-sign(rate[v]) * outwards * shift[v], abs(rate[v])) for v in tied}


def _cost_perturbations(point: BasicSolution, leaving: int, tied: list[int]) -> Iterator[Ratios]:
    """Make each variable that was nonbasic at the anchor dearer to move, and yield what the tied ratios gain."""
    dictionary, anchor, excess = point.dictionary, point.anchor or point, sign(point.violations[leaving])
    rate = {v: -excess * entry for v, entry in zip(dictionary.nonbasic, dictionary.row(leaving))}
    # The last variable is perturbed most, so that a tie goes to an early one, as in the other rules.
    for dearer in sorted(anchor.dictionary.nonbasic, reverse=True):
        inwards = anchor.can_move(dearer, 1) - anchor.can_move(dearer, -1)
        change = dict(zip(dictionary.nonbasic, dictionary.row(dearer)))
        yield {v: (sign(rate[v]) * inwards * change[v], abs(rate[v])) for v in tied}


def lexicographic_costs(point: BasicSolution, directions: Sequence[int]) -> list[int]:
    """Return the leading term of each reduced cost of z + sum_j eps^(j+1) directions[j] x_j, for a tiny eps."""
    costs = point.costs
    for j, direction in enumerate(directions):
        if all(costs):
            break
        costs = [cost or direction * rate for cost, rate in zip(costs, point.dictionary.row(j))]
    return costs
