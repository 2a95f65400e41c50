"""Lot-sizing against every whole-numbered schedule of a small instance, and against its compact model."""

import json
import random
from fractions import Fraction
from functools import cache
from itertools import product

import pytest

import cgref
from cgref import InputError
from cgref.applications.lot_sizing import Item, LotSizing, pricing, solve_lot_sizing
from cgref.checker.audit import Audit
from cgref.checker.families.production import Members
from cgref.checker.problem import read_problem
from cgref.cli import main
from cgref.colgen import Options, rules
from cgref.exact import Vector
from tests.colgen.masters import assert_pricer_is_exact, assert_proved
from tests.oracles import fraction, seeds

BARE = Options(diving=False)
RULES = [
    "cardinality",
    "single_coordinate",
    "ryan_foster",
    "row_subset",
    "maximal_column",
    "coordinate_total",
]
FILE = "periods 3\ncapacity 5\nitem wing nuts\ndemand 0 0 8\nholding 1\nitem bolts\ndemand 0 4 0\nstart-up 0 2.5 0\n"


def small(seed, items=3, periods=6, scale=1):
    """Capacities and costs that change from period to period. Quantities are whole multiples of `scale`."""
    rng = random.Random(seed)

    def draw(choices, factor=1):
        return [rng.choice(choices) * Fraction(factor) for _ in range(periods)]

    return LotSizing(
        Item(
            f"i{i}",
            [0, *draw([0, 0, 0, 1, 2, 3], scale)[1:]],
            draw([2, 3, 3, 4], scale),
            setup=draw([0, 1, 2]),
            startup=draw([3, 8, Fraction(11, 2)]),
            production=draw([0, 1], 1 / Fraction(scale)),
            holding=draw([1, 2], 1 / Fraction(scale)),
        )
        for i in range(items)
    )


def optimum(instance):
    items = instance.items

    @cache
    def finish(t, last, stocks):
        if t == instance.periods:
            return None if any(stocks) else 0
        values = []
        for i, made in [
            (None, 0),
            *((i, z) for i, item in enumerate(items) for z in range(item.capacity[t] + 1)),
        ]:
            left = tuple(int(s + made * (k == i) - items[k].demand[t]) for k, s in enumerate(stocks))
            if min(left) >= 0 and (rest := finish(t + 1, i, left)) is not None:
                costs = [item.holding[t] * s for item, s in zip(items, left)]
                if i is not None:
                    costs += [
                        items[i].setup[t],
                        items[i].startup[t] * int(i != last),
                        items[i].production[t] * made,
                    ]
                values.append(rest + sum(map(fraction, costs)))
        return min(values, default=None)

    return finish(0, None, (0,) * len(items))


def plans(item):
    """All plans with whole quantities, among which are the vertices."""
    periods, demand = len(item.demand), list(map(int, item.demand))
    for z in product(*(range(most + 1) for most in item.capacity)):
        s = [sum(z[: t + 1]) - sum(demand[: t + 1]) for t in range(periods)]
        for x in product(*((1,) if made else (0, 1) for made in z)) if min(s) >= 0 == s[-1] else ():
            for y in product(*((1,) if now > before else (0, 1) for before, now in zip((0, *x), x))):
                yield Vector([*x, *y, *z, *s])


@pytest.fixture(scope="module")
def branching():
    candidates = (small(seed) for seed in (32, 66, 75, *range(100, 10**5)))  # Few roots are fractional.
    hard = (each for each in candidates if solve_lot_sizing(each, options=BARE).statistics["nodes"] > 1)
    return [(instance := next(hard), optimum(instance)) for _ in seeds(2)]


def test_the_schedule_is_the_cheapest_at_any_scale():
    statuses = set()
    for seed in seeds(9):
        instance = small(seed, scale=[1, Fraction(1, 7), 10**30][seed % 3])
        result = solve_lot_sizing(instance)
        assert_proved(result, optimum(small(seed)))
        statuses.add(result.status)
        for item in instance.items if result.schedule else ():
            assert sum(period.quantity for period in result.schedule if period.item == item.name) == sum(
                item.demand
            )
    assert statuses == {"optimal", "infeasible"}


@pytest.mark.parametrize("rule", [None, *RULES])
def test_every_rule_reaches_the_optimum(branching, rule):
    for instance, value in branching:
        assert_proved(solve_lot_sizing(instance, branch=rule and getattr(rules, rule), options=BARE), value)


def test_the_compact_model_has_the_same_optimum():
    for instance in (small(seed, 2, 5) for seed in seeds(6)):
        assert fraction(cgref.solve(instance.compact_model()).objective) == optimum(instance)


def test_with_too_many_levels_the_integer_solver_prices(monkeypatch):
    monkeypatch.setattr(pricing, "MOST_LEVELS", 0)
    instance = LotSizing.random(2, 4, seed=1, capacity=5)
    assert {columns.family for columns in instance.problem.column_sets} == {"polyhedron"}
    assert_proved(solve_lot_sizing(instance), optimum(instance))


def test_the_pricers_honour_any_restriction():
    for seed in seeds(12):
        instance = small(seed, 1, 4)
        assert_pricer_is_exact(instance.problem, list(plans(instance.items[0])), random.Random(seed))


def test_the_checker_finds_a_plan_exactly_when_there_is_one():
    for seed in seeds(30):
        instance, rng = small(seed, 1, 4), random.Random(seed)
        columns = instance.problem.column_sets[0]
        family = Members(read_problem(columns.points.to_json(), Audit()), dict(columns.data), Audit())
        weights = [rng.randint(-9, 9) for _ in range(16)]
        lower, upper = map(list, zip(*(rng.choice([(0, 1)] * 6 + [(0, 0), (1, 1)]) for _ in range(8))))
        inside = [z for z in plans(instance.items[0]) if all(a <= v <= b for a, v, b in zip(lower, z, upper))]
        least = int(min((z.dot(weights) for z in inside), default=1000))
        assert family.below(weights, least, lower, upper) is None
        found = family.below(weights, least + 1, lower, upper)
        assert found in ([list(z) for z in inside if z.dot(weights) == least] or [None])
        assert found is None or family.violation(found) is None


def test_a_file_is_solved_and_checked_from_the_command_line(tmp_path, capsys):
    (path := tmp_path / "items.txt").write_text(FILE)
    file, proof = [str(path), "--as", "lot-sizing"], str(tmp_path / "proof.json")
    assert main(["solve", *file, "--json", "--certificate", proof]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert answer["objective"] == "3"
    assert [(p["item"], p["quantity"]) for p in answer["schedule"]] == [
        ("bolts", "4"),
        ("wing nuts", "3"),
        ("wing nuts", "5"),
    ]
    assert main(["check", proof, "--problem", *file]) == 0
    assert main(["solve", *file]) == 0
    assert "stock of wing nuts" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("item a\n", "line 1: the file must start with the number of periods"),
        ("periods 3\n", "no item"),
        ("periods 3\nitem a\ndemand 1 2 3\n", "line 2: the item 'a' has no capacity"),
        ("periods 99999999999\nitem a\ndemand 1\n", "line 3: demand has 1 numbers"),
        (FILE + "holding 1 2\n", "line 9: holding has 2 numbers, but there are 3 periods"),
        (FILE + "holding -1\n", "line 9: a number for holding must be at least 0"),
        (FILE + "demand 1 1 1\n", "line 9: demand is given twice"),
        (FILE + "item bolts\n", "line 9: the item 'bolts' is given twice"),
        (FILE + "price 3\n", "line 9: expected item, demand"),
    ],
)
def test_a_bad_file_gets_its_cause_and_line(tmp_path, text, message):
    (path := tmp_path / "items.txt").write_text(text)
    with pytest.raises(InputError, match=message):
        LotSizing.read(path)
