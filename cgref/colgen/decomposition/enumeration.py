"""Listing the points of a small block: the sets Q and Q-hat of Vanderbeck (1994), Section 1.3."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from cgref.exact import InputError, Rational, Vector, ceil, floor, rational
from cgref.model import Column, Problem, Row, Run
from cgref.model.lagrangian import least_value
from cgref.model.problem import Bounds
from cgref.simplex import make_engine

MOST_POINTS = 2000
_STEPS_A_POINT = 100


def block_points(block: Problem, *, most: int = MOST_POINTS, run: Run | None = None) -> list[Vector]:
    """Return the feasible points of a small bounded program, in lexicographic order.

    With continuous variables they are the vertices of each slice in which the integer ones are fixed, and
    so have the convex hull of all feasible points.

    >>> block_points(Problem.build([0, 0], [Row([2, 3], upper=4)], integer=True))
    [(0, 0), (0, 1), (1, 0), (2, 0)]
    """
    search = _Search(most, run or Run())
    points: set[Vector] = set()
    for fixed in search.slices(block):
        points.update(search.vertices(fixed))
        search.count(len(points))
    return sorted(points, key=tuple)


def extreme_points(points: Sequence[Vector], *, run: Run | None = None) -> list[Vector]:
    """Return those of some distinct points that are no convex combination of the others.

    >>> extreme_points([Vector.of([k, k]) for k in range(4)])
    [(0, 0), (3, 3)]
    """
    if not points:
        return []
    lifted = [Vector.of(point).joined(Vector([1])) for point in points]
    rows = Problem.build([], [Row({}, 0, 0)] * len(lifted[0]))
    engine = make_engine(
        rows.with_columns([Column(0, point) for point in lifted]), run=(run or Run()).inner()
    )
    extreme = []
    for q, point in enumerate(lifted):
        engine.set_bounds(q, 0, 0)
        for i, value in enumerate(point):
            engine.set_row_bounds(i, value, value)
        if engine.solve().status == "infeasible":
            extreme.append(points[q])
            engine.set_bounds(q, 0, None)
    return extreme


class _Search:
    """A depth-first listing that gives up when there is too much to list."""

    def __init__(self, most: int, run: Run) -> None:
        self.most, self.run, self.steps = most, run.inner(), 0

    def count(self, points: int = 0) -> None:
        self.run.check()
        self.steps += 1
        if points > self.most or self.steps > _STEPS_A_POINT * self.most:
            raise InputError(f"it is too large to list: the limit is {self.most:,} points")

    def slices(self, block: Problem) -> Iterator[Problem]:
        """Yield the block with its integer variables fixed, in each way that no single row rules out."""
        if (box := self._box(block)) is None:
            return
        rows = [block.row(i) for i in range(block.shape[0])]
        order = [k for k, mark in enumerate(block.integer) if mark]
        stack = [(0, *box)]
        while stack:
            self.count()
            depth, lower, upper = stack.pop()
            if not all(_may_hold(row, lower, upper) for row in rows):
                continue
            if depth == len(order):
                yield replace(
                    block, lower=_fixed(block, block.lower, lower), upper=_fixed(block, block.upper, upper)
                )
                continue
            k = order[depth]
            if (least := ceil(lower[k])) <= floor(upper[k]):
                stack.append((depth, _with(lower, k, least + 1), upper))
                stack.append((depth + 1, _with(lower, k, least), _with(upper, k, least)))

    def _box(self, block: Problem) -> tuple[tuple[Rational, ...], tuple[Rational, ...]] | None:
        """Return the least box around the LP relaxation, or None if that is empty."""
        n = block.shape[1]
        engine = make_engine(block.with_objective(Vector.zeros(n)), run=self.run)
        if engine.solve().status == "infeasible":
            return None
        ends: dict[int, list[Rational]] = {1: [], -1: []}
        for k, name in enumerate(block.variable_names):
            for way, found in ends.items():
                engine.set_cost(Vector.sparse(n, {k: way}))
                if (value := engine.solve().objective) is None:
                    raise InputError(f"its points cannot be listed, because {name!r} is unbounded")
                found.append(way * value)
        return tuple(ends[1]), tuple(ends[-1])

    def vertices(self, fixed: Problem) -> Iterator[Vector]:
        """Yield each vertex of a slice at least once, by making more and more of its rows and bounds tight."""
        if all(fixed.integer):
            yield Vector.of(fixed.lower)
            return
        loose = [k for k, mark in enumerate(fixed.integer) if not mark]
        faces: list[Any] = [(Problem.with_bounds, k, {fixed.lower[k], fixed.upper[k]}) for k in loose]
        faces += (
            (Problem.with_row_bounds, i, set(sides))
            for i, sides in enumerate(zip(fixed.row_lower, fixed.row_upper))
        )
        stack = [(fixed.with_objective(Vector.zeros(fixed.shape[1])), 0, len(loose))]
        while stack:
            self.count()
            face, first, left = stack.pop()
            x = make_engine(face, "tableau", self.run).solve().x
            if x is not None and not left:
                yield x.reduced()
            elif x is not None:
                for f, (tighten, index, sides) in enumerate(faces[first : len(faces) - left + 1], first):
                    stack += [(tighten(face, index, b, b), f + 1, left - 1) for b in sorted(sides - {None})]


def _fixed(block: Problem, own: Bounds, values: Bounds) -> Bounds:
    """Return the values on the integer variables, and the block's own bounds on the others."""
    return tuple(value if mark else end for value, end, mark in zip(values, own, block.integer))


def _with(ends: tuple[Rational, ...], k: int, value: int) -> tuple[Rational, ...]:
    return (*ends[:k], rational(value), *ends[k + 1 :])


def _may_hold(row: Row, lower: tuple[Rational, ...], upper: tuple[Rational, ...]) -> bool:
    line = Vector.of(row.coefficients)
    sides = ((line, row.upper), (-line, None if row.lower is None else -rational(row.lower)))
    return all(
        side is None or least_value(weights, lower, upper) <= rational(side) for weights, side in sides
    )
