"""Each family's own routines against the list of its members, on random pricing problems."""

import json
import random
from fractions import Fraction

import pytest

from cgref.checker.audit import Audit
from cgref.checker.family import Pricing
from cgref.checker.numbers import Linear, ratio
from cgref.checker.problem import ONE, Class, read_problem
from tests.checker.building import problem
from tests.checker.originals import column_sets
from tests.checker.truth import FAMILIES, Model, is_member, members_of
from tests.oracles import dot, seeds

SEARCHING = sorted(set(FAMILIES) - {"polyhedron"})


def linear(values):
    return Linear.of({k: ratio(Fraction(v).numerator, Fraction(v).denominator) for k, v in values})


def sets_of(family, seed):
    """Yield each set of a family: its description, what the checker makes of it, and its members."""
    for text in dict.fromkeys(
        json.dumps(columns) for columns in column_sets(seed) if columns["family"] == family
    ):
        columns = json.loads(text)
        master = problem([], *[(None, [], None)] * len(columns["entries"]), sets=[columns])
        if members := members_of(columns):
            yield columns, read_problem(master, Audit()).sets[0], members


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
    for _, read, members in sets_of(family, seed):
        points, size = read.points, len(read.points.names)
        whole = [k for k in range(size) if points.integer[k]]
        for _ in range(60):
            weights = [Fraction(rng.randint(-9, 6), rng.choice([1, 1, 2])) for _ in range(size)]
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
    for columns, read, members in sets_of(family, seed):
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
