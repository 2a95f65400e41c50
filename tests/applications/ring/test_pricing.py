"""The pricer and the checker's routine, each against the list of all rings, under random branches."""

import json
import random
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

import cgref
from cgref.applications.ring import RingNetwork, node_sets
from cgref.checker.audit import Audit
from cgref.checker.family import Pricing
from cgref.checker.numbers import Linear
from cgref.checker.problem import ONE, Class, read_problem
from cgref.colgen import PricingProblem
from cgref.exact import Vector, rational
from cgref.model import ColumnClass
from cgref.model.certificate import problem_json
from tests.applications.ring.enumeration import all_points

FIXTURE = Path(__file__).parents[2] / "fixtures" / "certificates" / "ring.json"


def inside(members, z):
    return all(z[k] >= v for k, v in members.lower) and all(z[k] <= v for k, v in members.upper)


class Case:
    """A network with random whole weights, charges, forbidden classes and single points that are out."""

    def __init__(self, seed):
        self.draw = draw = random.Random(seed)
        split, room, scale = seed % 2 == 1, draw.choice([1, 1, 977]), draw.choice([1, 10**7, 10**25])
        self.network = RingNetwork.random(
            5 - split,
            seed=seed,
            capacity=draw.randint(25, 70) * room,
            most=45 * room,
            density=0.8,
            split=split,
        )
        self.points, m = list(all_points(self.network)), len(self.network.edges)

        def number(low, high):
            return draw.randint(low * scale, high * scale)

        self.weights = [number(-12, 3) for _ in range(m)] + [number(-3, 6) for _ in self.points[0][m:]]
        self.charges = [(self.some_class(), number(-9, 9)) for _ in range(draw.randint(0, 5))]
        self.forbidden = [self.some_class() for _ in range(draw.randint(0, 3))]
        allowed = [z for z in self.points if not any(inside(members, z) for members in self.forbidden)]
        allowed.sort(key=self.value)
        out = draw.randint(0, 2)
        self.excluded, self.allowed = allowed[:out], allowed[out:]

    def some_class(self):
        last, lower, upper = len(self.points[0]) - 1, [], []
        for k in sorted(
            self.draw.sample(range(self.draw.choice([0, last - 4]), last + 1), self.draw.randint(1, 3))
        ):
            at = self.draw.randint(2, 4) if k == last else 0
            if self.draw.random() < 0.6:
                lower.append((k, at + 1))
            else:
                upper.append((k, at))
        return ColumnClass(0, tuple(lower), tuple(upper))

    def value(self, z):
        linear = sum(w * v for w, v in zip(self.weights, z))
        return linear + sum(amount for members, amount in self.charges if inside(members, z))

    def levels(self):
        """Yield (level, whether some allowed ring is below it), on both sides of the least value."""
        least = self.value(self.allowed[0]) if self.allowed else 0
        yield from ((least, False), (least + 1, bool(self.allowed)), (least + 10**30, bool(self.allowed)))


@pytest.mark.parametrize("seed", range(60))
def test_the_pricer_finds_the_best_allowed_ring_and_the_heuristic_only_allowed_ones(seed, monkeypatch):
    case = Case(seed)
    monkeypatch.setattr(node_sets, "BATCH", 4 if seed % 3 else 1024)  # Small batches bound partial sets.
    (columns,) = case.network.problem.column_sets
    plain = PricingProblem.of(columns, [0] * case.network.problem.shape[0])
    for level, exists in case.levels():
        problem = replace(
            plain,
            weights=Vector.of(case.weights) / 7,
            cutoff=rational(level, 7),
            charges=tuple((members, rational(amount, 7)) for members, amount in case.charges),
            forbidden=tuple(case.forbidden),
            excluded=tuple(map(Vector.of, case.excluded)),
            wanted=3,
        )
        exact, quick = ([tuple(map(int, z)) for z in f(problem)] for f in (columns.pricer, columns.heuristic))
        assert all(z in case.allowed and case.value(z) < level for z in exact + quick)
        assert list(map(case.value, exact[:1])) == list(map(case.value, case.allowed[:exists]))


@pytest.mark.parametrize("seed", range(100, 160))
def test_the_checker_finds_a_ring_that_prices_out_just_if_there_is_one(seed):
    case = Case(seed)
    (columns,) = read_problem(problem_json(case.network.problem), Audit()).sets
    charges = [(Class(c.lower, c.upper), Fraction(amount, 7)) for c, amount in case.charges]
    forbidden = [Class(c.lower, c.upper) for c in case.forbidden]
    generated = {Linear.of(dict(enumerate(z))).key() for z in case.excluded}
    for level, exists in case.levels():
        affine = Linear({**dict(enumerate(case.weights)), ONE: -level}, 7)
        pricing = Pricing(columns.points, affine, [], charges, forbidden, generated)
        found = columns.family.search(pricing, columns.points.lower, columns.points.upper)
        assert (found is not None) == exists
        if exists:
            z = tuple(found[k] for k in range(len(case.weights)))
            assert z in case.allowed and case.value(z) < level


@pytest.mark.parametrize("seed", range(4))
def test_the_points_of_the_column_set_are_the_rings_and_a_maximal_ring_is_one(seed):
    case = Case(seed)
    (columns,) = case.network.problem.column_sets
    rings = set(case.points)
    for z in case.draw.sample(case.points, 15):
        larger = tuple(map(int, columns.maximal(Vector.of(z))))
        assert larger in rings and larger[-1] == z[-1] and all(a <= b for a, b in zip(z, larger))
        for k in range(len(z) - 1):
            changed = (*z[:k], 1 - z[k], *z[k + 1 :])
            assert (columns.points.violation(Vector.of(changed)) is None) == (changed in rings)
            assert (
                k >= len(case.network.edges) or larger[k] or (*larger[:k], 1, *larger[k + 1 :]) not in rings
            )


@pytest.mark.parametrize(
    "change, words",
    [
        (lambda data: data.update(capacity="1"), "traffic is too much"),
        (lambda data: data.update(capacity="1000"), "prices out"),
        (lambda data: data.update(capacity="7/2"), "whole number"),
        (lambda data: data["edges"][0].update(traffic="-1"), "whole number"),
        (lambda data: data["edges"][0].update({"from": 1, "to": 0}), "lower node"),
        (lambda data: data["edges"].pop(), "position|nodes|0 or 1|ring"),
    ],
)
def test_a_certificate_whose_ring_data_is_changed_is_rejected(change, words):
    certificate = json.loads(FIXTURE.read_text(encoding="utf-8"))
    assert cgref.check(certificate).status == "verified"
    change(certificate["problem"]["column_sets"][0]["data"])
    verdict = cgref.check(certificate)
    assert verdict.status == "rejected" and any(word in verdict.reason for word in words.split("|"))
