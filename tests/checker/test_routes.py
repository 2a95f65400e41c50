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
