"""Fronts by enumeration in `Fraction`, and seeded problems with several objectives."""

import random
from dataclasses import replace
from fractions import Fraction
from functools import cache

from cgref.model import Row
from cgref.multiobjective import MultiProblem, Objective
from tests.oracles import dot, fraction, integer_points, random_packing, random_problem


def point_of(problem, x):
    return tuple(dot(map(fraction, f.cost), x) + fraction(f.constant) for f in problem.objectives)


def exact(point):
    return tuple(map(fraction, point))


def as_good(problem, a, b):
    return all(u >= v if f.maximize else u <= v for f, u, v in zip(problem.objectives, a, b))


def better_in_all(problem, a, b):
    return all(s * u < s * v for s, u, v in zip(problem.signs, a, b))


@cache
def attainable(problem):
    return sorted({point_of(problem, x) for x in integer_points(problem.problem)})


def nondominated(problem, points=None):
    points = attainable(problem) if points is None else points
    best = []  # In this order, whatever dominates a point comes before it.
    for z in sorted(points, key=lambda z: [s * v for s, v in zip(problem.signs, z)]):
        best += [z] * (not any(as_good(problem, y, z) for y in best))
    return sorted(best)


def with_random_objectives(problem, seed, count=None):
    """Two to four objectives of either sense, with fractions, constants, and small numbers that make ties."""
    rng = random.Random(seed)

    def objective():
        costs = [Fraction(rng.randint(-3, 3), rng.choice([1, 1, 1, 2, 3])) for _ in range(problem.shape[1])]
        return Objective(costs, rng.random() < 0.5, rng.choice([0, 0, Fraction(5, 7)]))

    return MultiProblem(problem, [objective() for _ in range(count or 2 + seed % 3)])


def random_multi(seed, count=None):
    """A small integer program with every kind of row and bound, which is sometimes infeasible."""
    problem = random_packing(seed, variables=3) if seed % 2 else random_problem(seed, integer=True, rows=3)
    return with_random_objectives(problem, seed, count)


def random_nonnegative(seed, count=None):
    """The same with x >= 0 throughout, so that every variable can be a generated column."""
    problem = random_packing(seed, rows=2, variables=3)
    return with_random_objectives(
        replace(problem, upper=tuple(min(u, u * 0 + 3) for u in problem.upper)), seed, count
    )


def example_3():
    """Problem (25) of Klamroth, Tind and Zust (2003)."""
    return MultiProblem.build(
        [[1, 0], [1, 1]], [Row([5, 2], upper=22), Row([0, 1], upper=6)], integer=True, maximize=True
    )


def example_4():
    """Problem (20) of Ehrgott and Tind (2007)."""
    rows = [Row([3, 1, 1, 0], lower=6), Row([0, 1, 0, 2], lower=3), Row([0, 0, 1, 0], lower=2)]
    return MultiProblem.build([[1, 1, 1, 1], [14, 4, 0, 2]], rows, integer=True)


def knapsack(seed, items=8, count=2):
    rng = random.Random(seed)
    sizes, *profits = ([rng.randint(1, 30) for _ in range(items)] for _ in range(count + 1))
    return MultiProblem.build(
        profits, [Row(sizes, upper=sum(sizes) // 2)], upper=1, integer=True, maximize=True
    )
