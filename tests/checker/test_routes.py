"""The bounds of the route family, each against the paths that it bounds."""

import random
from itertools import combinations, pairwise, permutations

import pytest

from cgref.checker.audit import Audit, Rejected
from cgref.checker.families import route
from tests.checker.sets import read_set, routes
from tests.checker.test_every_family import larger_sets, searches
from tests.checker.truth import members_of
from tests.oracles import seeds

CUSTOMERS = [1, 2, 3, 4, 5]


def table(rng, low, high, symmetric=False, size=6):
    d = [[rng.randint(low, high) * (u != v) for v in range(size)] for u in range(size)]
    return [[d[min(u, v)][max(u, v)] for v in range(size)] for u in range(size)] if symmetric else d


def value(arcs, path):
    return sum(arcs[u][v] for u, v in pairwise(path))


def ways_home(family, start, visited, room):
    """All elementary paths from a node to the depot that avoid some customers and fit the room."""
    others = [v for v in CUSTOMERS if v != start and v not in visited]
    orders = (order for size in range(len(others) + 1) for order in permutations(others, size))
    return [(start, *order, 0) for order in orders if sum(family.demands[v] for v in order) <= room]


@pytest.mark.parametrize("symmetric", [False, True])
def test_only_the_length_of_the_shortest_tour_is_accepted(symmetric):
    for seed in seeds(6):
        d = table(random.Random(seed), 0, 9, symmetric)
        family = read_set(routes(d, [1] * 5, 5)).family
        for chosen in (chosen for size in range(1, 6) for chosen in combinations(CUSTOMERS, size)):
            best = min(value(d, (0, *order, 0)) for order in permutations(chosen))
            z = [int(v in chosen) for v in CUSTOMERS]
            assert [family.violation([*z, best + more]) for more in (-1, 0, 5)] == [
                f"its customers have no tour as short as {best - 1}",
                None,
                f"its customers have a shorter tour, of length {best}",
            ]


def test_a_spanning_tree_confirms_a_long_tour_along_a_circle():
    n = 25
    family = read_set(
        routes([[min(abs(u - v), n - abs(u - v)) for v in range(n)] for u in range(n)], [1] * 24, n)
    ).family
    family.audit = Audit(100_000)
    assert family.violation([1] * 24 + [n]) is None
    family.audit = Audit(5_000)  # The trees are known now.
    assert family.violation([1] * 24 + [n]) is None


def test_a_tour_that_would_fill_the_memory_is_refused(monkeypatch):
    family = read_set(routes([[1] * 6] * 6, [1] * 5, 5)).family
    monkeypatch.setattr(route, "MAX_PATHS", 30)  # Three of five customers, and the last of them.
    assert family.violation([1] * 5 + [6]) is None
    monkeypatch.setattr(route, "MAX_PATHS", 29)
    with pytest.raises(Rejected, match="limit of 29 paths"):
        family.violation([1] * 5 + [6])


@pytest.mark.parametrize("neighbours", [0, 2, 4])
@pytest.mark.parametrize("demands, capacity", [([1, 2, 3, 1, 2], 6), ([1, 400, 2, 300, 350], 751)])
def test_no_way_home_is_below_its_bounds(demands, capacity, neighbours, monkeypatch):
    monkeypatch.setattr(route, "NEIGHBOURS", neighbours)
    for seed in seeds(4):
        rng = random.Random(seed)
        family, arcs = read_set(routes(table(rng, 1, 9), demands, capacity)).family, table(rng, -9, 6)
        onward = family._walks(CUSTOMERS, arcs)
        rest = family._memory(CUSTOMERS, arcs, onward)
        for u, before in permutations(CUSTOMERS, 2):
            room = rng.randint(0, capacity)
            level, ways = room // family.unit, ways_home(family, u, [before], room)
            steps = {v: bound for bound, v in onward(u, level)}
            assert all(steps[way[1]] <= value(arcs, way) for way in ways if way[1])
            best, bound = min(value(arcs, way) for way in ways), rest(u, level, 1 << u | 1 << before)
            assert min([arcs[u][0], *steps.values()]) <= bound <= best
            if neighbours == 4 and family.unit == 1:  # Nothing is forgotten, and nothing is rounded.
                assert bound == best


@pytest.mark.parametrize("neighbours", [0, 2, 8])
def test_a_search_with_a_memory_misses_no_route(neighbours, monkeypatch):
    monkeypatch.setattr(route, "FEW_PATHS", 1)
    monkeypatch.setattr(route, "NEIGHBOURS", neighbours)
    for columns in larger_sets("route"):
        assert searches(columns, members_of(columns), random.Random(neighbours), 15)[0] == {True, False}


@pytest.mark.parametrize("few_paths", [1, 10**6])
def test_the_tours_below_a_goal_are_listed_with_their_shortest_lengths(few_paths, monkeypatch):
    monkeypatch.setattr(route, "FEW_PATHS", few_paths)
    for seed in seeds(4):
        rng = random.Random(seed)
        d, prizes = table(rng, 1, 9), [0, *(rng.randint(-9, 0) for _ in CUSTOMERS)]
        family = read_set(routes(d, [1, 2, 3, 1, 2], 6)).family
        arcs = [[way + prize for way, prize in zip(line, prizes)] for line in d]
        onward, shortest = family._walks(CUSTOMERS, arcs), {}
        for way in sorted(ways_home(family, 0, [], 6)[1:], key=lambda way: -value(d, way)):
            shortest[sum(1 << v for v in way[1:-1])] = way
        for goal in {value(arcs, way) for way in shortest.values()}:
            tours = family._tours(arcs, goal, onward, family._memory(CUSTOMERS, arcs, onward))
            assert dict(tours) == {
                mask: value(d, way) for mask, way in shortest.items() if value(arcs, way) < goal
            }


def test_a_walk_remembers_the_customers_that_are_nearest_there_and_back(monkeypatch):
    monkeypatch.setattr(route, "NEIGHBOURS", 1)
    d = [[9 * (u != v) for v in range(6)] for u in range(6)]
    d[1][2], d[2][1], d[1][3], d[3][1] = 0, 8, 2, 2
    family = read_set(routes(d, [1] * 5, 5)).family
    for visited in (2, 3, 4):
        arcs = [[-1 if v == visited else 0 for v in range(6)] for _ in range(6)]
        rest = family._memory(CUSTOMERS, arcs, family._walks(CUSTOMERS, arcs))
        assert rest(1, 1, 1 << 1 | 1 << visited) == (0 if visited == 3 else -1)


def test_stored_bounds_are_dropped_when_they_pass_the_limit_of_paths(monkeypatch):
    def outcome():
        rng = random.Random(0)
        family, arcs = read_set(routes(table(rng, 1, 9), [1] * 5, 5)).family, table(rng, -9, 2)
        trees = [family._way_home(2 * left, CUSTOMERS) for left in range(32)]
        rest, before = family._memory(CUSTOMERS, arcs, family._walks(CUSTOMERS, arcs)), family.audit.work
        bounds = [rest(u, 4, 1 << u) for u in CUSTOMERS * 2]
        return (trees, bounds), len(family._ways_home), family.audit.work - before

    values, stored, work = outcome()
    monkeypatch.setattr(route, "MAX_PATHS", 3)
    same, fewer, more = outcome()
    assert same == values and fewer <= 4 < stored and more > work


def test_long_numbers_count_for_more_in_tours_and_in_searches():
    def work(far):
        d = [[1] * 6 for _ in range(6)]
        d[0][0] = far
        family, arcs = read_set(routes(d, [1] * 5, 5)).family, [[0] * 6] * 6
        onward = family._walks(CUSTOMERS, arcs)
        family.audit = audit = Audit()
        assert family.violation([1] * 5 + [6]) is None
        confirming = audit.work
        assert len(dict(family._tours(arcs, far, onward, None))) == 31
        return confirming, audit.work - confirming

    assert all(long > 5 * short > 0 for short, long in zip(work(1), work(2**5000)))


def test_one_way_distances_pay_their_cheapest_ways_in_and_out_in_advance():
    for seed in seeds(4):
        rng = random.Random(seed)
        tolls, reduced = route._paid_in_advance(d := table(rng, 1, 99))
        tour = (0, *rng.sample(CUSTOMERS, 3), 0)
        assert value(d, tour) == value(reduced, tour) + sum(tolls[v] for v in tour[1:])
        for lines in (reduced, zip(*reduced)):
            assert all(min(line[:u] + line[u + 1 :]) == 0 for u, line in enumerate(lines))
        assert route._paid_in_advance(d := table(rng, 1, 99, symmetric=True)) == ([0] * 6, d)
