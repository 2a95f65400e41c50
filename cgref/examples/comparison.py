"""A computed value beside the printed one, with a verdict that is computed too."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Literal

from cgref.exact import InputError, Number, Rational, Vector, rational
from cgref.model import Problem
from cgref.model.lagrangian import lagrangian_bound
from cgref.views.inline import Text, as_text, math, rounded, say, vector

Outcome = Literal["agrees", "another optimal choice", "misprint", "lost in our copy", "differs", "DISAGREES"]

LOST: Any = object()
"""Stands for a printed value that our copy of the paper lacks."""


@dataclass(frozen=True)
class Comparison:
    """One line of a table of comparisons."""

    what: Text
    computed: Text
    printed: Text
    verdict: Outcome


def compare(
    what: str | Text,
    computed: Any,
    printed: Any,
    *,
    valid: Callable[[Any], bool] | None = None,
    misprint: bool = False,
    differs: bool = False,
    places: int | None = None,
    show: Callable[[Any], Text] | None = None,
) -> Comparison:
    """Return the verdict on a printed value: a number, a sequence of numbers, `LOST`, or anything comparable.

    No argument can force a verdict. Equal values agree, whatever was expected, and an unexplained
    difference is "DISAGREES", which fails the example.

    Parameters
    ----------
    what
        A template, as for `say`.
    printed
        Numbers given as text, such as "0.25", are shown as the paper writes them.
    valid
        Where several answers are right, the test of whether the printed one is. If it passes, it is
        "another optimal choice".
    misprint, differs
        How to explain a printed value that is not right: it is a misprint, for which an `Erratum` gives the
        evidence; or it comes from a run that we cannot repeat, such as one that stopped early.
    places
        The paper rounds to so many decimals.
    show
        How to write a value that is not made of numbers.

    >>> compare("$z$", rational(29, 6), "4.83", places=2).verdict, compare("$z$", rational(29, 6), "16/3").verdict
    ('agrees', 'DISAGREES')
    >>> compare("$x$", [1, 0], [0, 1], valid=lambda x: sum(x) == 1).verdict
    'another optimal choice'
    """
    verdict: Outcome
    if printed is LOST:
        verdict = "lost in our copy"
    elif _same(_exact(computed), _exact(printed), places):
        verdict = "agrees"
    elif valid is not None and valid(_exact(printed)):
        verdict = "another optimal choice"
    else:
        verdict = "misprint" if misprint else "differs" if differs else "DISAGREES"
    ours, theirs = (
        (show or _written)(computed),
        as_text("–") if printed is LOST else (show or _written)(printed),
    )
    if places is not None and not isinstance(_exact(computed), Vector) and rational(computed).q != 1:
        ours += math(" ≈ {}", rounded(computed, len(str(abs(int(computed)))) + places + 1))
    return Comparison(what if isinstance(what, Text) else say(what), ours, theirs, verdict)


def _exact(value: Any) -> Any:
    """Return numbers as a rational or a vector, and anything else as it is."""
    try:
        return Vector.of(value) if isinstance(value, (tuple, list, Vector)) else rational(value)
    except (InputError, TypeError):
        return value


def _same(computed: Any, printed: Any, places: int | None) -> bool:
    if places is None:
        return bool(computed == printed)
    ours, theirs = (
        value if isinstance(value, Vector) else Vector.of([value]) for value in (computed, printed)
    )
    return len(ours) == len(theirs) and all(2 * abs(gap) * 10**places <= 1 for gap in ours - theirs)


def _written(value: Any) -> Text:
    if isinstance(value, bool):
        return as_text("yes" if value else "no")
    if isinstance(value, (tuple, list)):
        return vector(map(_written, value))
    is_number = isinstance(value, str) and _exact(value) is not value
    return math(value.replace("-", "−")) if is_number else as_text(value)


def is_optimum(problem: Problem, value: Rational) -> Callable[[Iterable[Number]], bool]:
    """Return the test that a point is feasible and has the proved optimal value."""
    return lambda x: (
        len(Vector.of(x)) == problem.shape[1] and not problem.violation(x) and problem.value(x) == value
    )


def is_dual_optimum(problem: Problem, value: Rational) -> Callable[[Iterable[Number]], bool]:
    """Return the test that duals of the rows prove the LP's optimal value."""
    sign, m = problem.sign, problem.shape[0]
    return lambda y: len(Vector.of(y)) == m and lagrangian_bound(problem, Vector.of(y) * sign) == sign * value


def is_farkas_ray(problem: Problem) -> Callable[[Iterable[Number]], bool]:
    """Return the test that multipliers of the rows prove an LP infeasible."""
    m = problem.shape[0]
    return lambda y: (
        len(Vector.of(y)) == m and bool((lagrangian_bound(problem, Vector.of(y), ray=True) or 0) > 0)
    )
