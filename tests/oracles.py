"""Slow and plainly right answers in `Fraction`, and seeded random problems to compare them on."""

import os
import random
from fractions import Fraction
from itertools import combinations, product
from math import ceil, floor

from cgref.model import Problem, Row


def seeds(quick):
    """The seeds of a random test: `quick` of them, or as many as CGREF_SEEDS says."""
    return range(int(os.environ.get("CGREF_SEEDS", quick)))


def fraction(number):
    """A sympy rational as a Fraction, and None as None."""
    return None if number is None else Fraction(int(number.p), int(number.q))


def constraints(problem):
    """The rows and then the variables' bounds, each as (coefficients, lower, upper)."""
    m, n = problem.shape
    rows = [[fraction(a) for a in problem.matrix.row(i)] for i in range(m)]
    units = [[Fraction(j == k) for k in range(n)] for j in range(n)]
    lower, upper = problem.row_lower + problem.lower, problem.row_upper + problem.upper
    return list(zip(rows + units, map(fraction, lower), map(fraction, upper)))


def dot(a, x):
    return sum(p * q for p, q in zip(a, x) if p)


def satisfies(system, x):
    values = ((dot(a, x), low, high) for a, low, high in system)
    return all((low is None or low <= v) and (high is None or v <= high) for v, low, high in values)


def value(problem, x):
    """The objective at a point of Fractions or integers."""
    return dot(map(fraction, problem.cost), x) + fraction(problem.constant)


def solve_equations(equations):
    """The only solution of a square system of pairs (coefficients, right side), or None."""
    rows = [[*a, b] for a, b in equations]
    for k in range(len(rows)):
        r = next((r for r in range(k, len(rows)) if rows[r][k]), None)
        if r is None:
            return None
        rows[k], rows[r] = rows[r], rows[k]
        pivot = [Fraction(a) / rows[k][k] for a in rows[k]]
        rows = [[a - row[k] * p for a, p in zip(row, pivot)] if row[k] else row for row in rows]
        rows[k] = pivot
    return tuple(row[-1] for row in rows)


def faces(problem):
    """Every hyperplane on which a row or a bound is tight."""
    return [(a, side) for a, low, high in constraints(problem) for side in sorted({low, high} - {None})]


def vertices(problem):
    """All vertices of the LP relaxation."""
    system = constraints(problem)
    points = {solve_equations(tight) for tight in combinations(faces(problem), problem.shape[1])}
    return sorted(x for x in points - {None} if satisfies(system, x))


def is_degenerate(problem, x):
    """Whether more constraints are tight at a point than there are variables."""
    return sum(dot(a, x) == side for a, side in faces(problem)) > problem.shape[1]


def integer_points(problem):
    """All feasible points of a bounded pure integer problem."""
    if None in problem.lower + problem.upper:
        columns = list(zip(*vertices(problem)))
        box = [(min(column), max(column)) for column in columns] or [(1, 0)]
    else:
        box = zip(map(fraction, problem.lower), map(fraction, problem.upper))
    system = constraints(problem)
    ranges = [range(ceil(low), floor(high) + 1) for low, high in box]
    return [x for x in product(*ranges) if satisfies(system, x)]


def best(problem, points):
    return (max if problem.maximize else min)((value(problem, x) for x in points), default=None)


def lp_optimum(problem):
    """The optimum of a bounded LP by vertex enumeration, or None if it is infeasible."""
    return best(problem, vertices(problem))


def integer_optimum(problem):
    """The optimum of a bounded problem by brute force, or None. Continuous variables are allowed."""
    if all(problem.integer):
        return best(problem, integer_points(problem))
    marked = [j for j, mark in enumerate(problem.integer) if mark]
    ranges = [range(ceil(fraction(problem.lower[j])), floor(fraction(problem.upper[j])) + 1) for j in marked]
    points = []
    for values in product(*ranges):
        fixed = problem
        for j, v in zip(marked, values):
            fixed = fixed.with_bounds(j, v, v)
        points += vertices(fixed)
    return best(problem, points)


def random_number(rng, size, rational):
    return Fraction(rng.randint(-size, size), rng.choice([1, 1, 2, 3]) if rational else 1)


def random_row(rng, point, rational):
    """A row of any kind that often passes through the point, which makes it degenerate, and may cut it off."""
    a = [random_number(rng, 5, rational) if rng.random() < 0.8 else 0 for _ in point]
    level = dot(a, point)
    low, high = (level + way * rng.choice([0, 0, 1, 2, 3, Fraction(5, 2), 6, -1]) for way in (-1, 1))
    kind = rng.choice("<<<>>>=r")
    if kind == "r":
        return Row(a, min(low, high), max(low, high))
    return Row(a, None if kind == "<" else low, {"<": high, ">": None, "=": low}[kind])


def random_problem(seed, *, integer=False, boxed=None, rows=4, variables=3):
    """A small bounded problem of either sense with every kind of row; often degenerate or infeasible.

    `integer` is True, False or "mixed". Unless it is `boxed`, as integer problems are by default, some
    variables are free or have one bound, and rows hold them in.
    """
    rng = random.Random(seed)
    n, rational = rng.randint(1, variables), rng.random() < 0.3
    lower = [rng.choice([0, 0, 0, 1, -2, Fraction(-3, 2) if rational else -1]) for _ in range(n)]
    upper = [low + rng.choice([0, 1, 2, 3, 4, 4, 5]) for low in lower]
    point = [rng.randint(floor(low), floor(high)) for low, high in zip(lower, upper)]
    system = [random_row(rng, point, rational) for _ in range(rng.randint(0, rows))]
    for j in range(n):
        if not (bool(integer) if boxed is None else boxed) and rng.random() < 0.4:
            system.append(Row({j: 2}, 2 * lower[j], 2 * upper[j]))
            lower[j], upper[j] = rng.choice([(None, None), (lower[j], None), (None, upper[j])])
    return Problem.build(
        [random_number(rng, 4, rational) for _ in range(n)],
        system,
        lower=lower,
        upper=upper,
        integer=[rng.random() < 0.6 for _ in range(n)] if integer == "mixed" else integer,
        maximize=rng.random() < 0.5,
        constant=rng.choice([0, 0, Fraction(7, 2)]),
    )


def random_unbounded_lp(seed):
    """An LP that is built around a feasible point and an improving ray."""
    rng = random.Random(seed)
    n = rng.randint(1, 4)
    point = [rng.randint(-2, 3) for _ in range(n)]
    ray = [rng.choice([-1, 1, 2]), *(rng.randint(-2, 2) for _ in range(n - 1))]

    def sides(a):
        level, slope = dot(a, point), dot(a, ray)
        low, high = level - rng.randint(0, 2), level + rng.randint(0, 2)
        return low if slope >= 0 else None, high if slope <= 0 else None

    matrix = [[random_number(rng, 4, True) for _ in range(n)] for _ in range(rng.randint(0, 4))]
    units = [[int(j == k) for k in range(n)] for j in range(n)]
    lower, upper = zip(*(sides(unit) if rng.random() < 0.7 else (None, None) for unit in units))
    cost, maximize = [rng.randint(-3, 3) for _ in range(n)], rng.random() < 0.5
    cost[0] += Fraction((1 if maximize else -1) - dot(cost, ray), ray[0])
    return Problem.build(
        cost, [Row(a, *sides(a)) for a in matrix], lower=lower, upper=upper, maximize=maximize
    )


def cutting_stock_example(columns=(0, 1, 2, 3)):
    """Problem (4) of Ehrgott and Tind (2007), with the given columns."""
    rows = [Row([3, 1, 1, 0], lower=6), Row([0, 1, 0, 2], lower=3), Row([0, 0, 1, 0], lower=2)]
    return Problem.build([1, 1, 1, 1], rows, integer=True).select_columns(columns)


def random_packing(seed, *, rows=3, variables=4):
    """A pure integer program in the papers' form, covering or packing, whose LP optimum is seldom integer."""
    rng = random.Random(seed)
    n, maximize = rng.randint(2, variables), rng.random() < 0.5
    matrix = [[rng.randint(2, 9) for _ in range(n)] for _ in range(rng.randint(1, rows))]
    system = [Row(a, *((None, b) if maximize else (b, None))) for a in matrix for b in [rng.randint(7, 19)]]
    if rng.random() < 0.3:
        system.append(Row([rng.randint(-6, 6) for _ in range(n)], *[rng.randint(1, 7)] * 2))
    cost = [rng.randint(1, 9) for _ in range(n)]
    return Problem.build(cost, system, upper=rng.randint(2, 5), integer=True, maximize=maximize)
