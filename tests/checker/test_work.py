"""Large searches end within a limit of work that a weaker bound would pass, and hard work counts for more."""

import random
from itertools import combinations, product

import pytest

from cgref.checker.audit import Audit
from cgref.checker.families import Family, knapsack
from cgref.checker.numbers import Linear
from cgref.checker.problem import ONE, Class
from cgref.checker.products import Products
from tests.checker.building import problem, vector
from tests.checker.sets import clusters, described, has_minimum, packings, read_set, ring, routes, search


def work(*arguments, **options):
    search(*arguments, **options, audit=(audit := Audit()))
    return audit.work


def most_profit(sizes, profits, capacity):
    table = [0] * (capacity + 1)
    for size, profit in zip(sizes, profits):
        table[size:] = [max(old, new + profit) for old, new in zip(table[size:], table)]
    return table[-1]


def test_equal_items_make_one_packing_for_each_count():
    assert has_minimum(packings([2] * 40, 41, upper=1), [-2] * 40, -40, limit=20_000)


def test_a_knapsack_whose_fractional_bound_ties_with_the_goal_is_closed_at_once():
    sizes = [2**k for k in range(30)]  # No packing dominates another.
    assert has_minimum(packings(sizes, 2**29 - 1, upper=1), [-size for size in sizes], 1 - 2**29, limit=5000)


@pytest.mark.parametrize("is_forbidden", [False, True])
def test_a_table_is_cheaper_than_lists_where_there_are_classes(is_forbidden, monkeypatch):
    pairs = [Class(((k, 1), (k + 1, 1)), ()) for k in range(0, 10, 2)]
    classes = ([], pairs) if is_forbidden else ([(pair, 1) for pair in pairs], [])
    arguments = packings([1] * 10, 6, upper=1), {**dict.fromkeys(range(10), -1), ONE: 5}, *classes
    with_table = work(*arguments)
    monkeypatch.setattr(knapsack, "MAX_TABLE", 0)
    assert with_table < work(*arguments)


def test_the_items_of_a_class_are_decided_before_those_that_do_not_matter():
    penalty = Class((), ((29, 0),)), 1
    assert has_minimum(packings([1] * 30, 30, upper=1), [0] * 29 + [1], 1, [penalty], limit=5000)


def test_nodes_that_gain_nothing_are_not_tried_in_a_cluster():
    # Each of 30 nodes costs just what its edge to the first node earns. The last two earn 1 together.
    edges = [*((0, j) for j in range(1, 31)), (31, 32)]
    assert has_minimum(clusters([1] * 33, 20, edges), [0] + [1] * 30 + [0, 0] + [-1] * 31, -1, limit=50_000)


def test_clusters_that_tie_with_the_best_are_not_tried():
    # Each of 24 nodes gains 1 beside the first, and 8 of them fit. The last two earn 5 together.
    edges = [*((0, j) for j in range(1, 25)), (25, 26)]
    weights = [0] + [1] * 24 + [0, 0] + [-2] * 24 + [-5]
    assert has_minimum(clusters([1] * 25 + [4, 5], 9, edges), weights, -8, limit=50_000)


def ring_on_all_nodes(traffic, capacity):
    """Rings on 12 nodes that are all fixed, with an edge for each of the first pairs."""
    columns = ring([(*pair, d) for pair, d in zip(combinations(range(12), 2), traffic)], 12, capacity)
    for variable in columns["points"]["variables"][len(traffic) : -1]:
        variable["lower"] = "1"
    return columns


@pytest.mark.parametrize("noise", [30, 300])
def test_the_knapsack_of_a_ring_keeps_few_packings(noise):
    rng = random.Random(0)
    traffic = [0, 0, *(rng.randint(10, 99) for _ in range(64))]
    profits = [10 * d + rng.randint(1, noise) for d in traffic]
    best = most_profit(traffic, profits, 1000)
    assert has_minimum(ring_on_all_nodes(traffic, 1000), [-p for p in profits], -best, limit=20_000)


def test_equal_edges_make_one_packing_for_each_count():
    assert has_minimum(ring_on_all_nodes([2] * 30, 31), [-2] * 30, -30, limit=30_000)


def test_the_knapsack_of_a_ring_stops_at_the_first_packing_that_earns_enough():
    traffic = [2**k for k in range(40)]
    form = {**{e: -d for e, d in enumerate(traffic)}, ONE: 0}
    assert search(ring_on_all_nodes(traffic, 2**40), form, audit=Audit(10_000)) is not None


def test_the_first_nodes_of_a_ring_rule_out_all_the_sets_that_begin_with_them():
    columns = ring([(i, i + 1, 1) for i in range(29)], 30, 99)
    assert has_minimum(columns, [-1] * 29 + [2] * 30, 0, limit=50_000)


def test_classes_of_nodes_and_sizes_send_no_node_set_in_vain_to_the_general_search(monkeypatch):
    asked = []
    monkeypatch.setattr(Family, "search", lambda self, pricing, lower, upper: asked.append(tuple(lower[1:])))
    members = [(*y, sum(y)) for y in product((0, 1), repeat=4)]
    for box in (Class(((5, 2),), ((5, 3),)), Class(((1, 1),), ((2, 0),)), Class((), ((5, 0),))):
        outside = [z for z in members if not box.holds(Linear(dict(enumerate(z, 1))))]
        for classes in (([], [box]), ([(box, 1)], [])):
            asked.clear()
            search(ring([(0, 1, 1)], 4, 1), {ONE: -1}, *classes)
            assert sorted(asked) == outside


@pytest.mark.parametrize("demand", [1, 10**8])
def test_routes_that_tie_are_not_followed_whatever_the_unit_of_demand(demand):
    # Eight of 16 customers fit. Each earns 11, and each arc costs 10.
    columns = routes([[10] * 17] * 17, [demand] * 16, 8 * demand)
    form = {**dict.fromkeys(range(16), -11), 16: 1, ONE: 8 * 11 - 9 * 10}
    assert search(columns, form, audit=Audit(10**6)) is None


def test_a_long_tour_is_confirmed_if_it_takes_the_cheapest_ways_in_and_out():
    rng, n = random.Random(0), 25
    into, out = ([rng.randint(0, 999) for _ in range(n)] for _ in range(2))
    distances = [
        [(out[u] + into[v] + 99 * ((v - u) % n != 1)) * (u != v) for v in range(n)] for u in range(n)
    ]
    family = read_set(routes(distances, [1] * (n - 1), n)).family
    family.audit = Audit(50_000)
    assert family.violation([1] * (n - 1) + [sum(into) + sum(out)]) is None


def test_long_numbers_count_for_more_in_the_lists_of_a_knapsack():
    even = [2 * a for a in random.Random(0).sample(range(10**6), 14)]
    odd = sum(even) // 2 | 1

    def lists(profit, size):
        form = {**{k: -a * profit for k, a in enumerate(even)}, ONE: (odd - 1) * profit}
        return work(packings([a * size for a in even], odd * size, upper=1), form)

    short = lists(1, 1)
    assert min(lists(10**1300, 1), lists(1, 10**1300)) > 2.5 * short


def test_a_long_denominator_counts_for_more_in_the_table_of_a_knapsack():
    arguments = packings([1] * 5, 5), {ONE: -1}, [], [Class(((0, 9),), ())]
    assert work(*arguments, over=10**3000) > 2 * work(*arguments)


def test_each_charge_and_each_rounding_counts_in_the_search_of_a_list():
    columns = described("list", problem([0])) | {"data": {"points": [vector([k]) for k in range(9)]}}
    plain = work(columns, {})
    assert work(columns, {}, [(Class(((0, 1),), ()), 1)] * 9) > 5 * plain
    assert work(columns, {}, roundings=[(Linear({0: 1}), 0)] * 9) > 5 * plain


@pytest.mark.parametrize("length", [1, 300, 1000])
def test_a_sum_of_rows_lists_no_more_variables_than_it_counts_as_work(length):
    row, audit = Linear(dict.fromkeys(range(length), 2)), Audit()
    pairs = list(Products(1000).total([(3, row)], audit)[1])
    assert [pair for pair in pairs if pair[1]] == [(j, 6) for j in range(length)] and len(pairs) <= audit.work
