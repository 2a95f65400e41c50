import random
from dataclasses import replace

import pytest

from cgref.colgen import PricingProblem, knapsack_columns, listed_columns
from cgref.colgen.enumeration.enumerators import best_members, by_partition
from cgref.exact import rational
from cgref.testing import members


def column_set(kind, draw):
    if kind == "list":
        points = {tuple(draw.randint(-1, 2) for _ in range(4)) for _ in range(20)}
        return listed_columns([draw.randint(0, 9) for _ in points], sorted(points))
    scale = 10**9 if kind == "wide knapsack" else 1
    sizes = [draw.randint(0, 5) * scale + (scale > 1) for _ in range(4)]
    columns = knapsack_columns(sizes, 9 * scale, upper=2, cost=[draw.randint(-3, 3) for _ in sizes])
    return replace(columns, enumerator=by_partition) if kind == "partition" else columns


@pytest.mark.parametrize("kind", ["list", "knapsack", "wide knapsack", "partition"])
def test_an_enumerator_finds_the_best_members_of_a_box_below_the_cutoff(kind):
    sizes = set()
    for seed in range(12):
        draw = random.Random(seed)
        columns, scale = column_set(kind, draw), draw.choice([1, 7, 10**25])
        duals = [rational(draw.randint(-3 * scale, 3 * scale), scale) for _ in range(4)]
        problem = replace(
            PricingProblem.of(columns, duals), cutoff=rational(draw.randint(-4, 20), 2), wanted=8
        )
        if seed % 2:
            problem = replace(problem, lower=(1, *problem.lower[1:]))
        allowed = [z for z in members(columns) if problem.allows(z)]
        expected = sorted(value for value in map(problem.reduced_cost, allowed) if value < problem.cutoff)[:8]
        points, costs = best_members(problem)
        found = list(map(tuple, points.tolist()))
        assert list(costs) == expected == list(map(problem.reduced_cost, found))
        assert len(set(found)) == len(found) and set(found) <= set(allowed)
        sizes.add(len(found) == 8)
    assert sizes == {True, False}
