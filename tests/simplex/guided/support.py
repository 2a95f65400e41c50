"""What the tests of the guided engine share: a judge in `Fraction`, and seeded problems."""

import random
from fractions import Fraction

from cgref.model import Column, Problem, Row
from tests.oracles import constraints, dot, fraction, satisfies, value


def least(weights, system):
    """The least value of the weighted sum over the sides of the constraints, or None."""
    ends = [(w, low if w > 0 else high) for w, (_, low, high) in zip(weights, system) if w]
    return None if any(end is None for _, end in ends) else sum(w * end for w, end in ends)


def assert_proved(problem, solution):
    """The answer is right by duality, so no other solver is needed."""
    system, (m, n) = constraints(problem), problem.shape
    cost = [problem.sign * fraction(c) for c in problem.cost]
    if solution.x is not None:
        x = [fraction(v) for v in solution.x]
        assert satisfies(system, x)
    if solution.status == "unbounded":
        ray = [fraction(v) for v in solution.ray]
        cone = [(a, None if low is None else 0, None if high is None else 0) for a, low, high in system]
        assert satisfies(cone, ray) and dot(cost, ray) < 0
        return
    y = [fraction(v) for v in solution.multipliers]
    prices = [dot(y, [a[j] for a, _, _ in system[:m]]) for j in range(n)]
    if solution.status == "infeasible":
        crossed = any(None not in (low, high) and low > high for _, low, high in system)
        assert crossed or least(y + [-p for p in prices], system) > 0
        return
    reduced = [c - p for c, p in zip(cost, prices)]
    assert [fraction(v) for v in solution.reduced_costs] == reduced
    assert least(y + reduced, system) == dot(cost, x)
    assert fraction(solution.objective) == value(problem, x)


def small_number(rng):
    return Fraction(rng.randint(-6, 6), rng.choice([1, 1, 1, 2, 7, 10]))


def sides(rng, level):
    """Bounds of any kind that hold the level, and often touch it."""
    low, high = level - rng.choice([0, 0, 1, 3]), level + rng.choice([0, 0, 1, 4])
    return rng.choice([(low, high), (low, high), (low, None), (low, None), (None, high), (None, None)])


def sparse_line(rng, length, number=small_number):
    return {k: number(rng) for k in rng.sample(range(length), min(length, rng.randint(1, 5)))}


def random_row(rng, point, number=small_number):
    line = sparse_line(rng, len(point), number)
    return Row(line, *sides(rng, sum(a * point[j] for j, a in line.items()) + (rng.random() < 0.05)))


def random_column(rng, m):
    return Column(small_number(rng), sparse_line(rng, m), *sides(rng, 0))


def random_lp(seed, m, n, number=small_number):
    """A degenerate LP of any outcome, and the point that it was built around."""
    rng = random.Random(seed)
    point = [rng.randint(-2, 3) for _ in range(n)]
    rows = [random_row(rng, point, number) for _ in range(m)]
    bounds = [sides(rng, level) for level in point]
    cost = [number(rng) if rng.random() < 0.8 else 0 for _ in range(n)]
    if seed % 4:  # Rows hold the variables in, so that most of the problems have an optimum.
        rows += [Row({j: 3}, -30, 31) for j in range(n) if None in bounds[j]]
    lower, upper = zip(*bounds) if n else ((), ())
    return Problem.build(cost, rows, lower=lower, upper=upper, maximize=seed % 3 == 0, constant="1/3"), point
