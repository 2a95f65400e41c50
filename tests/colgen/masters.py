"""Seeded random masters, and their optimum by plain enumeration."""

import random
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import product

from cgref import check
from cgref.colgen import (
    Candidate,
    PricingProblem,
    function_columns,
    knapsack_columns,
    listed_columns,
    master_problem,
    polyhedral_columns,
    with_cardinality,
)
from cgref.colgen.pricing import ask
from cgref.exact import rational
from cgref.model import ColumnClass, Row
from tests.oracles import fraction

KINDS = ("list", "polyhedron", "knapsack", "function")


def assert_proved(result, optimum):
    """The result has this optimum, or None for infeasible, and the checker agrees as far as it can know."""
    assert (result.status, fraction(result.objective)) == (
        "infeasible" if optimum is None else "optimal",
        optimum,
    )
    verdict = check(result)
    is_assumed = any(columns.family == "function" for columns in result.problem.column_sets)
    assert verdict.status == "verified" or (is_assumed and verdict.status == "conditional"), verdict.reason


def assert_pricer_is_exact(problem, points, rng):
    """Under random duals, bounds, charges and forbidden classes, the first set's pricer finds the best point."""
    columns = problem.as_minimization().column_sets[0]
    binary = [k for k, mark in enumerate(columns.points.integer) if mark]

    def some_class():
        sides = [
            (k, rng.randint(0, 1))
            for k in rng.sample(binary[: rng.choice([4, 99])], rng.choice([1, 2, 2, 3]))
        ]
        return ColumnClass(0, tuple(s for s in sides if s[1]), tuple(s for s in sides if not s[1]))

    for _ in range(3):
        duals = [Fraction(rng.randint(-12, 12), 2) for _ in problem.row_names]
        pricing = replace(
            PricingProblem.of(columns, duals),
            charges=tuple((some_class(), rational(rng.randint(-9, 9), 3)) for _ in range(rng.randint(0, 2))),
            forbidden=tuple(some_class() for _ in range(rng.randint(0, 2))),
            cutoff=rational(rng.choice([-5, 0, 500])),
        )
        least = min([pricing.cutoff, *(pricing.reduced_cost(z) for z in points if pricing.allows(z))])
        assert ask(columns.pricer, pricing).least == least
        assert ask(columns.heuristic, pricing).least >= least


def enumerating(members):
    """A user's pricer that looks at every member."""

    def pricer(problem):
        allowed = [c for c in (Candidate(a, cost) for a, cost in members) if problem.allows(c)]
        return min(allowed, key=problem.reduced_cost, default=None)

    return pricer


def random_set(rng, kind, m):
    """A column set of one kind, and its members as (column, cost)."""
    weights, fixed = (
        [rng.choice([0, 0, 0, 1, 2, -1]) for _ in range(m)],
        rng.choice([1, 1, 2, Fraction(5, 2)]),
    )
    upper = [rng.randint(1, 2) for _ in range(m)]
    box = list(product(*(range(u + 1) for u in upper)))

    def cost(a):
        return fixed + sum(w * v for w, v in zip(weights, a))

    if kind == "knapsack":
        sizes, capacity = [rng.randint(2, 5) for _ in range(m)], rng.randint(5, 9)
        members = [(a, cost(a)) for a in box if sum(w * v for w, v in zip(sizes, a)) <= capacity]
        return knapsack_columns(sizes, capacity, upper=upper, cost=weights, fixed_cost=fixed), members
    if kind == "polyhedron":
        B = [[rng.randint(-1, 4) for _ in range(m)] for _ in range(rng.randint(1, 2))]
        d = [rng.randint(3, 7) for _ in B]
        members = [
            (a, cost(a))
            for a in box
            if all(sum(p * v for p, v in zip(b, a)) <= side for b, side in zip(B, d))
        ]
        B += [[way * (i == k) for k in range(m)] for way in (1, -1) for i in range(m)]
        return polyhedral_columns(B, d + upper + [0] * m, cost=weights, fixed_cost=fixed), members
    columns = rng.sample(box, min(len(box), rng.randint(4, 9)))
    members = [(a, Fraction(rng.randint(-1, 9), rng.choice([1, 1, 2]))) for a in columns]
    if kind == "list":
        return listed_columns([c for _, c in members], columns), members
    return function_columns(enumerating(members), m, upper=upper), members


def random_master(seed, kind=None, sets=1):
    """A master with at most five columns in any solution, and its optimum or None."""
    rng = random.Random(seed)
    m, maximize = rng.randint(2, 4), rng.random() < 0.25
    described = [random_set(rng, kind or KINDS[(seed + s) % 4], m) for s in range(sets)]
    style = rng.choice([">", ">", "=", "=", "<>=r"])
    sides = []
    for b in (rng.randint(1, rng.choice([1, 3, 3])) for _ in range(m)):
        sides.append({">": (b, None), "=": (b, b), "<": (None, b), "r": (b - 1, b + 0.5)}[rng.choice(style)])
    problem = master_problem(
        [Row({}, *side) for side in sides], [columns for columns, _ in described], maximize=maximize
    )
    counts = [
        (rng.choice([0, 0, 1]), rng.randint(3, 5) if sets == 1 else rng.randint(1, 2)) for _ in described
    ]
    for s, (fewest, most) in enumerate(counts):
        problem = with_cardinality(problem, fewest, most, sets=[s])
    return problem, brute_force(
        [members for _, members in described], counts, sides, max if maximize else min
    )


def brute_force(sets, counts, sides, best):
    """The optimum over all ways to pick between the given numbers of members from each set."""

    @cache
    def finish(s, used, total):
        if s == len(sets):
            fits = all(
                (low is None or low <= t) and (high is None or t <= high)
                for t, (low, high) in zip(total, sides)
            )
            return 0 if fits else None
        options = [finish(s + 1, 0, total)] if used >= counts[s][0] else []
        for a, cost in sets[s] if used < counts[s][1] else ():
            rest = finish(s, used + 1, tuple(t + v for t, v in zip(total, a)))
            options.append(None if rest is None else rest + cost)
        return best((value for value in options if value is not None), default=None)

    return finish(0, 0, (0,) * len(sides))
