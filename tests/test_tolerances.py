"""No tolerance decides: data that differs by less than any float can see still gets its exact answer."""

import random
from fractions import Fraction
from itertools import product

import pytest

import cgref
from cgref import MultiProblem, Problem, Row
from cgref.colgen import listed_columns, master_problem
from tests.oracles import fraction, seeds

TINY = [Fraction(1, 10**7), Fraction(1, 10**11), Fraction(1, 10**30)]


def near_ties(seed, n=5):
    """Two cost vectors and three rows, each a hair off whole numbers, with all feasible points."""
    rng, tiny = random.Random(seed), TINY[seed % 3]

    def draw(low, high):
        return rng.randint(low, high) + rng.randint(-2, 2) * tiny

    costs = [[draw(1, 2) for _ in range(n)] for _ in range(2)]
    rows = [([draw(0, 2) for _ in range(n)], draw(2, 4)) for _ in range(3)]
    points = [x for x in product(range(3), repeat=n) if all(dot(a, x) >= b for a, b in rows)]
    return costs, rows, points


def dot(a, x):
    return sum(p * q for p, q in zip(a, x))


def assert_optimum(result, cost, points):
    assert fraction(result.objective) == min((dot(cost, x) for x in points), default=None)
    assert result.status in ("optimal", "infeasible") and cgref.check(result)


def test_the_tuned_search_tells_near_ties_apart():
    misled = 0
    for seed in seeds(30):
        (cost, _), rows, points = near_ties(seed)
        problem = Problem.build(cost, [Row(a, b) for a, b in rows], upper=2, integer=True)
        assert_optimum(cgref.solve(problem, engine="guided"), cost, points)
        nearly = [x for x in product(range(3), repeat=5) if all(dot(a, x) >= b - 1e-5 for a, b in rows)]
        misled += min((dot(cost, x) for x in nearly), default=99) < min(
            (dot(cost, x) for x in points), default=99
        )
    assert misled >= 5  # So often would a tolerance of 1e-5 have given a false optimum.


def test_branch_and_price_tells_near_ties_apart():
    for seed in seeds(18):
        (cost, _), rows, points = near_ties(seed)
        columns = [[a[j] for a, _ in rows] + [int(k == j) for k in range(5)] for j in range(5)]
        sides = [Row({}, b) for _, b in rows] + [Row({}, upper=2)] * 5
        problem = master_problem(sides, listed_columns(cost, columns))
        assert_optimum(cgref.solve(problem, engine="guided"), cost, points)


@pytest.mark.parametrize("seed", seeds(6))
def test_a_front_tells_near_ties_apart(seed):
    costs, rows, points = near_ties(seed, 4)
    values = {tuple(dot(cost, x) for cost in costs) for x in points}
    expected = {z for z in values if not any(w != z and w[0] <= z[0] and w[1] <= z[1] for w in values)}
    problem = MultiProblem.build(costs, [Row(a, b) for a, b in rows], upper=2, integer=True)
    front = cgref.front(problem, engine="guided")
    assert {tuple(map(fraction, z)) for z in front.points} == expected and cgref.check(front)
