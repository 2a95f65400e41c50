"""Slow and plainly right answers by enumeration, on Python integers and with no code of the solvers.

Notation:

    plane       integers (a_1, ..., a_n, b) for the hyperplane a . x = b, or the half-space a . x <= b
    corner      integers (p_1, ..., p_n, q) with q > 0, for the point p / q
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, product
from math import comb, gcd, lcm, prod
from operator import mul
from typing import Any

from cgref.exact import InputError, Rational, rational
from cgref.model import Problem
from cgref.model.objectives import MultiProblem

Integers = tuple[int, ...]
Point = tuple[Rational, ...]

MOST_CANDIDATES = 2_000_000


@dataclass(frozen=True)
class Answer:
    """A status (optimal, infeasible or unbounded) and, if there is one, the optimum and a point that attains it."""

    status: str
    objective: Rational | None = None
    x: Point | None = None


def _dot(a: Sequence[int], x: Sequence[int]) -> int:
    return sum(map(mul, a, x))


def _unit(n: int, j: int) -> Integers:
    return tuple(int(k == j) for k in range(n + 1))


def _half_spaces(problem: Problem) -> list[Integers]:
    if not isinstance(problem, Problem):
        hint = "; its constraints are in `.problem`" * hasattr(problem, "problem")
        raise InputError(f"expected a Problem, got {type(problem).__name__}{hint}")
    if problem.column_sets:
        raise InputError("the problem has column sets: enumerate written_out(problem) instead")
    m, n = problem.shape
    lines = [(row.numerators.tolist(), row.denominator) for row in map(problem.matrix.row, range(m))]
    lines += [(_unit(n, j)[:n], 1) for j in range(n)]
    lower, upper = problem.row_lower + problem.lower, problem.row_upper + problem.upper
    return [
        (*(way * a * side.q for a in line), way * side.p * denominator)
        for (line, denominator), low, high in zip(lines, lower, upper)
        for way, side in ((-1, low), (1, high))
        if side is not None
    ]


def _afford(candidates: int) -> None:
    if candidates > MOST_CANDIDATES:
        raise InputError(f"the problem is too large for brute force: over {MOST_CANDIDATES:,} candidates")


def _lowest(numbers: Sequence[int]) -> Integers:
    common = gcd(*numbers) or 1
    return tuple(a // common for a in numbers)


def _eliminated(rows: Sequence[Sequence[int]]) -> dict[int, Sequence[int]]:
    """Return independent rows by their pivot column, which is zero in the other rows: Gauss-Jordan elimination."""
    done: dict[int, Sequence[int]] = {}
    for row in rows:
        for k, pivot in done.items():
            if row[k]:
                row = [a * pivot[k] - p * row[k] for a, p in zip(row, pivot)]
        if any(row):
            j, row = next(j for j, a in enumerate(row) if a), _lowest(row)
            done = {
                k: [a * row[j] - p * old[j] for a, p in zip(old, row)] if old[j] else old
                for k, old in done.items()
            }
            done[j] = row
    return done


def _edges(cone: Sequence[Integers], width: int, more: Sequence[Integers] = ()) -> list[Integers]:
    """Return each v with h . v <= 0 for all h of the cone in which width - 1 of its planes, or of some more, meet."""
    halves = {_lowest(h) for h in cone if any(h)}
    equations = [*_eliminated([h for h in halves if tuple(-a for a in h) in halves]).values()]
    planes = {max(h, tuple(-a for a in h)) for h in halves if tuple(-a for a in h) not in halves} | {*more}
    if (needed := width - 1 - len(equations)) < 0:
        return []
    _afford(comb(len(planes), needed))
    found = set()
    for tight in combinations(planes, needed):
        if len(rows := _eliminated([*equations, *tight])) == width - 1:
            (free,), scale = set(range(width)) - set(rows), lcm(*(row[k] for k, row in rows.items()))
            v = _lowest(
                [-rows[k][free] * (scale // rows[k][k]) if k in rows else scale for k in range(width)]
            )
            found |= {v, tuple(-a for a in v)}
    return sorted(v for v in found if all(_dot(h, v) <= 0 for h in halves))


def _generators(
    system: Sequence[Integers], n: int, split: bool = True
) -> tuple[list[Integers], list[Integers]]:
    """Return corners and integer rays whose convex and conic hulls add up to the polyhedron.

    They are the edges (p, q) of the cone a . p <= b q, q >= 0. A free variable is `split` at zero, so that
    every piece has vertices.
    """
    held = {j for h in system for j in range(n) if h[j] and sum(map(bool, h[:n])) == 1}
    axes = [_unit(n, j) for j in range(n) if split and j not in held]
    edges = _edges([*((*h[:n], -h[n]) for h in system), (*[0] * n, -1)], n + 1, axes)
    corners = [v for v in edges if v[n]]
    return corners, [v[:n] for v in edges if corners and not v[n]]


def _point(corner: Integers) -> Point:
    return tuple(rational(p, corner[-1]) for p in corner[:-1])


def _box(problem: Problem, system: Sequence[Integers]) -> tuple[list[range], list[Integers]]:
    """Return a range for each variable, and the rays. Up to whole rays, every integer point is in the ranges."""
    n = problem.shape[1]
    ends: list[tuple[Any, Any]] = list(zip(problem.lower, problem.upper))
    if None not in problem.lower + problem.upper:
        return [range(-(-low.p // low.q), high.p // high.q + 1) for low, high in ends], []
    corners, rays = _generators(system, n)
    if not corners:
        return [range(0)] * n, []
    # By Carathéodory's theorem a point needs n rays at most, and less than one step along each is left.
    steps = [sorted([0] * 2 * n + [ray[j] for ray in rays]) for j in range(n)]
    least = [min(p[j] // p[n] for p in corners) + sum(steps[j][:n]) for j in range(n)]
    most = [max(-(-p[j] // p[n]) for p in corners) + sum(steps[j][-n:]) for j in range(n)]
    return [range(low, high + 1) for low, high in zip(least, most)], rays


def _grid(ranges: Sequence[range]) -> Iterator[Integers]:
    _afford(prod(max(0, r.stop - r.start) for r in ranges))
    return product(*ranges)


def _inside(system: Sequence[Integers], ranges: Sequence[range]) -> list[Integers]:
    rows = [(h[:-1], h[-1]) for h in system]
    return [x for x in _grid(ranges) if all(_dot(a, x) <= b for a, b in rows)]


def vertices(problem: Problem) -> list[Point]:
    """Return all vertices of the LP relaxation, in order.

    >>> from cgref import Row
    >>> vertices(Problem.build([1, 1], [Row([2, 3], upper=4)]))
    [(0, 0), (0, 4/3), (2, 0)]
    """
    return sorted(map(_point, _generators(_half_spaces(problem), problem.shape[1], split=False)[0]))


def integer_points(problem: Problem) -> list[Integers]:
    """Return all points of a bounded problem whose every coordinate is an integer, in order.

    >>> from cgref import Row
    >>> integer_points(Problem.build([1, 1], [Row([2, 3], upper=4)]))
    [(0, 0), (0, 1), (1, 0), (2, 0)]
    """
    system = _half_spaces(problem)
    ranges, rays = _box(problem, system)
    points = _inside(system, ranges)
    if points and rays:
        raise InputError("the problem has infinitely many integer points: bound its variables")
    return points


def _candidates(problem: Problem, system: Sequence[Integers]) -> tuple[list[Integers], list[Integers]]:
    """Return feasible corners among which a finite optimum lies, and the rays."""
    n, marked = problem.shape[1], [j for j, mark in enumerate(problem.integer) if mark]
    if not marked:
        return _generators(system, n)
    ranges, rays = _box(problem, system)
    if len(marked) == n:
        return [(*x, 1) for x in _inside(system, ranges)], rays
    rest, corners = [j for j in range(n) if j not in marked], []
    for values in _grid([ranges[j] for j in marked]):
        sliced = [(*(h[j] for j in rest), h[n] - _dot([h[j] for j in marked], values)) for h in system]
        for *p, q in _generators(sliced, len(rest))[0]:
            entries = dict(zip(rest, p)) | {j: v * q for j, v in zip(marked, values)}
            corners.append((*(entries[j] for j in range(n)), q))
    return corners, rays


def brute_force(problem: Problem) -> Answer:
    """Solve a small linear, integer or mixed program, bounded or not, by trying every candidate.

    >>> from cgref import Row
    >>> problem = Problem.build([1, 2], [Row([2, 3], upper=4)], integer=True, maximize=True)
    >>> brute_force(problem), brute_force(problem.relaxed()).objective
    (Answer(status='optimal', objective=2, x=(0, 1)), 8/3)
    """
    corners, rays = _candidates(problem, _half_spaces(problem))
    cost = [problem.sign * c for c in problem.cost.numerators.tolist()]
    if not corners:
        return Answer("infeasible")
    if any(_dot(cost, ray) < 0 for ray in rays):
        return Answer("unbounded")
    common = lcm(*{p[-1] for p in corners})
    best = min(corners, key=lambda p: _dot(cost, p) * (common // p[-1]))
    value = rational(problem.sign * _dot(cost, best), best[-1] * problem.cost.denominator)
    return Answer("optimal", rational(value + problem.constant), _point(best))


def optimum(problem: Problem) -> Rational | None:
    """Return the optimal value by `brute_force`, or None if there is none."""
    return brute_force(problem).objective


def nondominated_points(problem: MultiProblem) -> list[Point]:
    """Return the front of a bounded pure integer problem with several objectives, in order.

    >>> from cgref import Row
    >>> problem = MultiProblem.build([[1, 0], [0, 1]], [Row([2, 3], upper=4)], integer=True, maximize=True)
    >>> nondominated_points(problem)
    [(0, 1), (2, 0)]
    """
    if not isinstance(problem, MultiProblem):
        raise InputError(f"expected a MultiProblem, got {type(problem).__name__}")
    if not all(problem.problem.integer):
        raise InputError("only the front of a pure integer problem can be enumerated")
    costs = [[f.sign * c for c in f.cost.numerators.tolist()] for f in problem.objectives]
    attained = {tuple(_dot(cost, x) for cost in costs) for x in integer_points(problem.problem)}
    front: list[Integers] = []
    for z in sorted(attained):  # In this order, whatever dominates a point comes before it.
        if not any(all(a <= b for a, b in zip(y, z)) for y in front):
            front.append(z)
    return sorted(
        tuple(rational(f.sign * v, f.cost.denominator) + f.constant for f, v in zip(problem.objectives, z))
        for z in front
    )
