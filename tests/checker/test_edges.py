"""The families at the edges of what they allow: the smallest sets, sizes of zero, ties and exact limits."""

import random
from fractions import Fraction
from itertools import combinations, product
from math import floor

import pytest

from cgref.checker.audit import Rejected
from cgref.checker.families import knapsack
from cgref.checker.problem import ONE, Class
from tests.checker.building import problem
from tests.checker.sets import clusters, described, has_minimum, packings, read_set, ring, routes, search
from tests.oracles import dot

EVERYTHING = Class((), ())


@pytest.mark.parametrize("n", [0, 1])
def test_a_class_without_conditions_holds_every_packing_of_no_item_or_one(n):
    columns = packings([1] * n, 3)
    assert search(columns, {ONE: -1}, forbidden=[EVERYTHING]) is None
    assert search(columns, {ONE: -1}, charges=[(EVERYTHING, 1)]) is None
    assert search(columns, {}, charges=[(EVERYTHING, -1)]) is not None


def test_a_knapsack_with_crossed_bounds_has_no_member():
    assert search(packings([1, 1], 5, lower=[0, 2], upper=1), {ONE: -1}, [(EVERYTHING, -1)]) is None


def test_a_signed_knapsack_needs_no_bound_on_the_side_that_fills_it():
    points = problem([0, 0], (None, [2, -3], 1), lower=[0, None], upper=[None, 2])
    assert has_minimum(described("signed-knapsack", points), [-2, 1], -4)  # At (3, 2).


@pytest.mark.parametrize("capacity, cells", [(9, 4 * (4 + 2)), (2, 1 * (1 + 1))])
def test_a_table_is_built_up_to_its_limit_of_cells(capacity, cells, monkeypatch):
    """A cell is a room, from 0 to what the lower bounds leave in steps of the sizes' divisor, and an item's count."""
    built = []
    monkeypatch.setattr(knapsack, "search_by_table", lambda *_: built.append(knapsack.MAX_TABLE))
    for limit in (cells - 1, cells):
        monkeypatch.setattr(knapsack, "MAX_TABLE", limit)
        search(packings([2, 4], capacity, lower=[1, 0]), {}, [(EVERYTHING, 1)])
    assert built == [cells]


@pytest.mark.parametrize(
    "limit, columns",
    [
        ("knapsack.MAX_PACKINGS", packings([1], 1)),
        ("ring.MAX_PACKINGS", ring([(0, 1, 1)], 2, 1)),
        ("route.MAX_PATHS", routes([[0, 1], [1, 0]], [1], 1)),
    ],
    ids=["knapsack", "ring", "route"],
)
def test_a_search_may_keep_as_many_partial_members_as_its_limit(limit, columns, monkeypatch):
    monkeypatch.setattr(f"cgref.checker.families.{limit}", 1)
    assert search(columns, {0: -1})[0] == 1


def test_a_ring_has_from_1_to_200_nodes():
    for n in (1, 200):
        assert read_set(ring([], n, 0)).family.violation([1] * n + [n]) is None
    with pytest.raises(Rejected, match="1 to 200 nodes"):
        read_set(ring([], 201, 0))


@pytest.mark.parametrize("node", range(6))
def test_a_reward_for_any_one_node_of_a_ring_is_found(node):
    reward = Class(((node, 1),), ()), -2
    assert search(ring([], 6, 0), {6: 1}, [reward]).values() == {node: 1, 6: 1}


def test_clusters_with_nodes_of_no_size_agree_with_enumeration():
    rng, n = random.Random(0), 6
    edges = list(combinations(range(n), 2))
    for _ in range(40):
        sizes, capacity = [rng.choice([0, 0, 1, 2, 3]) for _ in range(n)], rng.randint(3, 5)
        weights = [rng.randint(-2, 3) for _ in range(n)] + [rng.randint(-3, 2) for _ in edges]
        nodes = [x for x in product((0, 1), repeat=n) if any(x) and dot(sizes, x) <= capacity]
        least = min(dot(weights, [*x, *(x[i] * x[j] for i, j in edges)]) for x in nodes)
        assert has_minimum(clusters(sizes, capacity, edges), weights, least)


@pytest.mark.parametrize("goal", [-100, -1, 0, 1, 100])
def test_no_goal_lets_a_cluster_use_an_edge_that_the_bounds_close(goal):
    family = read_set(clusters([1, 1], 2, [(0, 1)])).family
    for weights in ([0, 0, 0], [-200, -200, 0]):
        assert family.below(weights, goal, [1, 1, 0], [1, 1, 0]) is None


def test_the_bound_on_the_nodes_of_a_cluster_is_that_of_the_fractional_knapsack():
    rng = random.Random(0)
    for _ in range(200):
        sizes, weights = [rng.randint(0, 4) for _ in range(5)], [rng.randint(-9, 2) for _ in range(5)]
        room = rng.randint(0, 8)
        # The dual of the linear program has its optimum at one of these prices.
        prices = [0, *(Fraction(-w, size) for w, size in zip(weights, sizes) if size and w < 0)]
        best = max(sum(min(0, w + t * size) for w, size in zip(weights, sizes)) - t * room for t in prices)
        assert read_set(clusters(sizes, 9, [])).family._fall(dict(enumerate(weights)), room) == floor(best)


@pytest.mark.parametrize("n", [1, 3, 5])
def test_the_cheapest_plan_is_that_of_a_table_over_all_whole_stocks(n):
    rng = random.Random(n)
    points = problem(
        [0] * 4 * n, upper=[1] * 2 * n + [None] * 2 * n, integer=[True] * 2 * n + [False] * 2 * n
    )
    for _ in range(20):
        demand, capacity = [rng.randint(1, 6) for _ in range(n)], [rng.randint(6, 13) for _ in range(n)]
        weights = [rng.randint(0, high) for high in (30, 9, 4, 2) for _ in range(n)]
        costs = {(0, 0): 0}  # By the last set-up and the stock.
        for t in range(n):
            before, costs = costs, {}
            for ((was, old), cost), x in product(before.items(), (0, 1)):
                for made in range(max(demand[t] - old, 0), x * capacity[t] + 1):
                    if (stock := old + made - demand[t]) <= sum(demand[t + 1 :]):
                        new = cost + dot(weights[t::n], (x, x > was, made, stock))
                        costs[x, stock] = min(costs.get((x, stock), new), new)
        columns = described("production", points, demand=demand, capacity=capacity)
        assert has_minimum(columns, weights, min(costs.values()))


def test_a_route_needs_one_customer_and_no_capacity():
    assert has_minimum(routes([[0, 2], [3, 0]], [0], 0), [-9, 1], -4)
    with pytest.raises(Rejected, match="for each customer"):
        read_set(routes([[0]], [], 1))


def test_the_distance_from_a_customer_to_itself_plays_no_part():
    distances = [[99, 1, 5], [5, 99, 1], [1, 5, 99]]
    assert has_minimum(routes(distances, [1, 0], 1), [0, -9, 1], 3 - 9)
    assert read_set(routes(distances, [1, 0], 1)).family.violation([1, 1, 3]) is None


def test_a_route_may_pass_by_small_customers_that_cost_something():
    assert has_minimum(routes([[0] * 4] * 4, [1, 0, 0], 1), [-1, 5, 5, 0], -1)


def test_a_wrong_length_of_a_route_is_called_too_short_or_too_long():
    family = read_set(routes([[0, 1, 2], [9, 0, 1], [7, 1, 0]], [1, 1], 2)).family  # The tours are 9 and 12.
    for length in range(14):
        shorter = "its customers have a shorter tour, of length 9" if length > 9 else None
        expected = f"its customers have no tour as short as {length}" if length < 9 else shorter
        assert family.violation([1, 1, length]) == expected
