"""Exact intervals with open and closed ends, and functions of one parameter that are affine on each."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from math import inf
from typing import Any, TypeVar

from cgref.cuts.function import CGFunction, Coordinate, Rounded
from cgref.exact import InputError, Number, Rational, Vector, floor, rational, to_text
from cgref.exact.numbers import optional_rational

T = TypeVar("T")

MOST_PIECES = 10_000
"""A range in which a function has more steps than this is refused."""


@dataclass(frozen=True, repr=False)
class Interval:
    """The numbers between two ends. An end of None is infinite.

    >>> half_open = Interval(4, 6, upper_closed=False)
    >>> half_open, 4 in half_open, 6 in half_open, Interval(20, None)
    ([4, 6), True, False, [20, ∞))
    """

    lower: Any = None
    upper: Any = None
    lower_closed: bool = True
    upper_closed: bool = True

    def __post_init__(self) -> None:
        for side, infinity in (("lower", -inf), ("upper", inf)):
            object.__setattr__(self, side, end := optional_rational(getattr(self, side), infinity))
            object.__setattr__(
                self, f"{side}_closed", bool(getattr(self, f"{side}_closed")) and end is not None
            )

    def __contains__(self, value: Number) -> bool:
        return bool(self & Interval(value, value))

    def __bool__(self) -> bool:
        """Return whether the interval holds a number."""
        if self.lower is None or self.upper is None or self.lower < self.upper:
            return True
        return self.lower == self.upper and self.lower_closed and self.upper_closed

    def __and__(self, other: Interval) -> Interval:
        lows = [(i.lower, not i.lower_closed) for i in (self, other) if i.lower is not None]
        highs = [(i.upper, i.upper_closed) for i in (self, other) if i.upper is not None]
        (lower, is_open), (upper, closed) = max(lows, default=(None, True)), min(highs, default=(None, False))
        return Interval(lower, upper, not is_open, closed)

    def __mul__(self, sign: int) -> Interval:
        """Return the interval itself for 1, and its mirror image for -1."""
        lower, upper = (None if end is None else -end for end in (self.upper, self.lower))
        return self if sign > 0 else Interval(lower, upper, self.upper_closed, self.lower_closed)

    def __repr__(self) -> str:
        lower = "-∞" if self.lower is None else to_text(self.lower)
        upper = "∞" if self.upper is None else to_text(self.upper)
        return f"{'[' if self.lower_closed else '('}{lower}, {upper}{']' if self.upper_closed else ')'}"


@dataclass(frozen=True)
class Piece:
    """The function slope * t + intercept on an interval."""

    interval: Interval
    slope: Rational
    intercept: Rational

    def __call__(self, t: Number) -> Rational:
        return rational(self.slope * rational(t) + self.intercept)


def joined(items: Iterable[T], same: Callable[[T, T], bool] = lambda a, b: True) -> list[T]:
    """Join ascending neighbours that meet and are the same. An item is an `Interval`, or has one as `interval`."""
    result: list[Any] = []
    for item in items:
        new: Any = getattr(item, "interval", item)
        old: Any = getattr(result[-1], "interval", result[-1]) if result else None
        meets = old is not None and old.upper == new.lower and (old.upper_closed or new.lower_closed)
        if meets and same(result[-1], item):
            whole = Interval(old.lower, new.upper, old.lower_closed, new.upper_closed)
            result[-1] = whole if new is item else replace(result[-1], interval=whole)
        else:
            result.append(item)
    return result


def finite_range(lower: Number, upper: Number) -> tuple[Rational, Rational]:
    """Return the ends of a range that must be finite and not empty."""
    span = Interval(lower, upper)
    if span.lower is None or span.upper is None or not span:
        raise InputError(f"the range {span} must be finite and not empty")
    return span.lower, span.upper


def next_step(
    function: CGFunction, d: Vector, direction: Vector
) -> tuple[Rational, Rational, Rational | None]:
    """Follow F from d along a direction. Return its limit from that side, its slope, and how far both hold."""
    values: dict[Rounded, int] = {}
    reach = []

    def line(f: CGFunction) -> tuple[Rational, Rational]:
        value = slope = rational(0)
        for atom, weight in f.terms.items():
            if isinstance(atom, Coordinate):
                value, slope = value + weight * d[atom.index], slope + weight * direction[atom.index]
            else:
                value += weight * values[atom]
        return value / f.denominator, slope / f.denominator

    for rounding in function.roundings():
        value, slope = line(rounding.argument)
        below = floor(value) - (value.q == 1 and bool(slope < 0))  # The floor a moment later.
        values[rounding] = below + (rounding.up and not (value.q == 1 and slope == 0))
        if slope:
            reach.append((below + bool(slope > 0) - value) / slope)
    return *line(function), min(reach, default=None)


def along_line(
    functions: Sequence[CGFunction],
    best: Any,
    origin: Vector,
    direction: Vector,
    lower: Number,
    upper: Number,
) -> list[Piece]:
    """Return t -> best of F(origin + t * direction) over the functions, exactly. `best` is min or max."""
    (t, end), pieces = finite_range(lower, upper), []
    while True:
        d = origin + direction * t
        value = best(F(d) for F in functions)
        pieces.append(Piece(Interval(t, t), rational(0), value))
        if t == end:
            return _absorbed(pieces)
        if len(pieces) > 2 * MOST_PIECES:
            raise InputError(
                f"the function has more than {MOST_PIECES:,} steps in this range: choose a smaller one"
            )
        lines = [next_step(F, d, direction) for F in functions]
        value, slope = best((v, s) for v, s, _ in lines)
        crossings = [(value - v) / (s - slope) for v, s, _ in lines if s != slope]
        reach = min([end - t, *(r for r in crossings if r > 0), *(r for _, _, r in lines if r is not None)])
        pieces.append(Piece(Interval(t, t + reach, False, False), slope, value - slope * t))
        t += reach


def _absorbed(pieces: list[Piece]) -> list[Piece]:
    """Give each single point the formula of a neighbour that has its value, and join equal formulas."""
    for k in range(0, len(pieces), 2):
        point = pieces[k]
        for neighbour in pieces[k + 1 : k + 2] + pieces[max(k - 1, 0) : k]:
            if neighbour(point.interval.lower) == point.intercept:
                pieces[k] = replace(neighbour, interval=point.interval)
                break
    return joined(pieces, lambda a, b: (a.slope, a.intercept) == (b.slope, b.intercept))
