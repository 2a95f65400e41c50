"""Each family's own routines against the list of its members, on random pricing problems."""

import json
import random
from fractions import Fraction
from functools import cache

import pytest

from cgref.applications.clustering import Clustering
from cgref.applications.lot_sizing import Item, LotSizing
from cgref.applications.ring import RingNetwork
from cgref.applications.routing import Routing
from cgref.checker.audit import Audit
from cgref.checker.family import Pricing
from cgref.checker.numbers import Linear, ratio
from cgref.checker.problem import ONE, Class, read_problem
from tests.checker.building import bounded, column_set, leaf, problem, refused
from tests.checker.originals import column_sets
from tests.checker.truth import FAMILIES, Model, is_member, members_of
from tests.oracles import dot, seeds

SEARCHING = sorted(set(FAMILIES) - {"polyhedron"})


def linear(values):
    return Linear.of({k: ratio(Fraction(v).numerator, Fraction(v).denominator) for k, v in values})


def larger_sets(family, seed):
    """Sets that are large enough for a family's bounds to prune."""
    rng = random.Random(seed)
    if family == "ring":
        networks = [RingNetwork.random(5, seed=seed, capacity=9, most=6, density=0.5)]
        networks.append(RingNetwork.random(3, seed=seed + 1, capacity=9, most=7, split=True))
        return [network.problem.to_json()["column_sets"][0] for network in networks]
    if (
        family == "route"
    ):  # Where the capacity is large, some demands are below one unit of the checker's table.
        distances = [[rng.randint(0, 9) * (u != v) for v in range(6)] for u in range(6)]
        instances = [Routing(distances, [1, 2, 300, 320, 380], 700), Routing(distances, [1, 1, 2, 2, 3], 5)]
    elif family == "cluster":
        instances = [Clustering.random(7, seed=seed, degree=4, size=3)]
    elif family == "production":
        demand = [rng.randint(0, 1), rng.randint(1, 2), 0, Fraction(5, 2)]
        instances = [LotSizing([Item("a", demand, [2, 3, 1, 2])])]
    else:
        sizes = [rng.randint(2, 6) for _ in range(4)]
        points = problem([0] * 4, (None, sizes, 11), lower=[0, 0, -1, 0], upper=[3, 1, 2, None])
        return [column_set(family, points)] * (family == "knapsack")
    return [instance.problem.to_json()["column_sets"][0] for instance in instances]


@cache
def sets_of(family, seed):
    """Each set of a family: its description and its members."""
    found = [
        *(columns for columns in column_sets(seed) if columns["family"] == family),
        *larger_sets(family, seed),
    ]
    distinct = map(json.loads, dict.fromkeys(map(json.dumps, found)))
    return [(columns, members) for columns in distinct if (members := members_of(columns))]


def read_set(columns):
    master = problem([], *[(None, [], None)] * len(columns["entries"]), sets=[columns])
    return read_problem(master, Audit()).sets[0]


def random_class(rng, members, coordinates):
    """A class that holds some member, as pairs (coordinate, bound) below and above."""
    z, chosen = rng.choice(members), rng.sample(coordinates, min(len(coordinates), rng.randint(1, 3)))
    lower = [k for k in chosen if rng.random() < (0.8 if z[k] else 0.1)]
    return Class(
        tuple((k, int(z[k])) for k in lower), tuple((k, int(z[k])) for k in chosen if k not in lower)
    )


def holds(box, z):
    return all(z[k] >= v for k, v in box.lower) and all(z[k] <= v for k, v in box.upper)


@pytest.mark.parametrize("seed", seeds(1))
@pytest.mark.parametrize("family", SEARCHING)
def test_a_search_finds_a_member_that_prices_out_exactly_if_there_is_one(family, seed):
    rng, outcomes = random.Random(seed), set()
    for columns, members in sets_of(family, seed):
        read = read_set(columns)
        points, size = read.points, len(read.points.names)
        whole = [k for k in range(size) if points.integer[k]]
        for _ in range(60):
            low, high = rng.choice([(-9, 6), (-20, 3), (-2, 2)])
            weights = [rng.randint(low, high) for _ in range(size)]
            charges = [
                (random_class(rng, members, whole), rng.randint(-6, 6)) for _ in range(rng.choice([0, 1, 3]))
            ]
            forbidden = [random_class(rng, members, whole) for _ in range(rng.choice([0, 0, 1, 2]))]
            generated = rng.sample(members, rng.randint(0, 1)) if len(whole) == size else []
            box = random_class(rng, members, whole) if rng.random() < 0.5 else Class((), ())
            costs = {
                tuple(z): dot(weights, z) + sum(amount for c, amount in charges if holds(c, z))
                for z in members
                if holds(box, z) and z not in generated and not any(holds(c, z) for c in forbidden)
            }
            # The best member has the reduced cost zero, or a little less.
            constant = -min(costs.values(), default=0) - rng.choice([0, Fraction(1, 2)])
            keys = {linear(enumerate(z)).key() for z in generated}
            pricing = Pricing(
                points, linear([*enumerate(weights), (ONE, constant)]), [], charges, forbidden, keys
            )
            lower, upper = (
                [dict(pairs).get(k, end) for k, end in enumerate(ends)]
                for pairs, ends in zip(box, (points.lower, points.upper))
            )
            found = read.family.search(pricing, lower, upper)
            wanted = [linear(enumerate(z)).key() for z, cost in costs.items() if cost + constant < 0]
            assert found.key() in wanted if found else not wanted
            outcomes.add(found is None)
    assert outcomes == {True, False}


@pytest.mark.parametrize("seed", seeds(1))
@pytest.mark.parametrize("family", SEARCHING)
def test_a_point_near_a_member_is_accepted_exactly_if_it_is_one(family, seed):
    rng, outcomes = random.Random(seed), set()
    for columns, members in sets_of(family, seed):
        read = read_set(columns)
        # Without the rows of `points`, the family alone has to refuse a point.
        is_own = family in ("ring", "cluster", "production")
        loose = columns | {"points": columns["points"] | {"rows": []}} if is_own else columns
        for _ in range(60):
            z = list(rng.choice(members))
            for k in rng.choices(range(len(z)), k=rng.randint(0, 2)):
                z[k] += rng.choice([-1, 1])
            if Model(loose["points"]).admits(z):
                accepted = read.family.violation_at(linear(enumerate(z))) is None
                assert accepted == is_member(loose, z)
                outcomes.add(accepted)
    assert outcomes == {True, False} or (
        outcomes and family not in ("ring", "cluster", "production", "route")
    )


def changed(document, path, value):
    document = part = json.loads(json.dumps(document))
    *above, last = (int(key) if key.lstrip("-").isdigit() else key for key in path.split("."))
    for key in above:
        part = part[key]
    part[last] = value
    return document


@pytest.mark.parametrize(
    "family, path, value, reason",
    [
        ("ring", "data.capacity", "-1", "whole number that is at least 0"),
        ("ring", "data.edges.0.traffic", "1/2", "whole number that is at least 0"),
        ("ring", "data.edges.0", {"from": 1, "to": 1, "traffic": "0"}, "from a lower node"),
        ("ring", "points", problem([0]), "1 to 200 nodes"),
        ("ring", "points.variables.0.integer", False, "bounded integers"),
        ("ring", "points.variables.-1.upper", None, "bounded integers"),
        ("ring", "points.variables.-2.upper", "2", "are 0 or 1"),
        ("ring", "points.variables.0.lower", "-1", "are 0 or 1"),
        ("cluster", "data.capacity", "-1", "whole and not negative"),
        ("cluster", "data.sizes.0", "1/2", "whole and not negative"),
        ("cluster", "data.edges.0", [1, 1], "two nodes in rising order"),
        ("cluster", "data.edges.0", [-1, 1], "two nodes in rising order"),
        ("cluster", "data.edges.0", [0, 7], "two nodes in rising order"),
        ("cluster", "data.edges.0", [0, True], "two nodes in rising order"),
        ("cluster", "data.edges.0", 1, "two nodes in rising order"),
        ("cluster", "points.variables.0.integer", False, "a binary coordinate"),
        ("cluster", "points.variables.0.upper", "2", "a binary coordinate"),
        ("production", "data", {"demand": [], "capacity": []}, "each period has"),
        ("production", "data.capacity", ["1"], "each period has"),
        ("production", "data.demand.0", "-1", "each period has"),
        ("production", "points.variables.0.upper", "2", "two binary and two continuous"),
        ("production", "points.variables.-1.integer", True, "two binary and two continuous"),
        ("route", "data.distances", [["0"]], "a row and a column"),
        ("route", "data.distances.0", ["0"], "a row and a column"),
        ("route", "data.distances.0", None, "a row and a column"),
        ("route", "data.distances.0.1", "1/2", "integers >= 0"),
        ("route", "data.distances.0.1", "-1", "integers >= 0"),
        ("route", "points.variables.0.integer", False, "a 0 or 1 for each customer"),
        ("route", "points.variables.-1.upper", None, "a 0 or 1 for each customer"),
        ("route", "points.variables.0.lower", "-1", "a 0 or 1 for each customer"),
        ("route", "points.variables.-2.upper", "2", "a 0 or 1 for each customer"),
        ("route", "points.rows.0.lower", "1", "an upper side alone"),
        ("route", "points.rows.0.upper", None, "an upper side alone"),
        ("route", "points.rows.0.coefficients", {"at": [0], "values": ["-1"]}, "demands >= 0"),
        ("route", "points.rows.0.coefficients", {"at": [5], "values": ["1"]}, "demands >= 0"),
    ],
)
def test_a_family_refuses_a_set_for_which_its_search_would_be_wrong(family, path, value, reason):
    columns = changed(sets_of(family, 0)[-1][0], path, value)
    if path == "points":
        columns["entries"] = []
        columns["offset"] = {"at": [], "values": []}
    master = problem([], *[(None, [], None)] * len(columns["entries"]), sets=[columns])
    assert reason in refused(bounded(master, 0, leaf()))
