"""The checker's own tests of a reformulation. Each forgery would prove a bound that is false."""

import json
import random
from dataclasses import replace
from itertools import product

import pytest

import cgref
from cgref.checker import check
from cgref.checker.audit import Audit, Rejected
from cgref.checker.families.signed_knapsack import Members
from cgref.checker.problem import read_problem
from cgref.colgen.decomposition import dantzig_wolfe
from cgref.model import Problem, Row
from tests.colgen.decomposition.models import random_blocks
from tests.oracles import dot, integer_points, seeds

MODEL = """min 7 y1 + 7 y2 + 2 s + 1
st
 need: a1 + a2 + s >= 2.5
 one: 4 a1 - 7 y1 <= 0
 two: 4 a2 - 7 y2 <= 0
bounds
 s <= 1
 a1 <= 2
 a2 <= 2
general a1 a2 s
binary y1 y2
end"""
BLOCKS = [["one"], ["two"]]


def document(problem, blocks=BLOCKS, **arguments):
    return json.loads(dantzig_wolfe(problem, blocks, **arguments).certificate.to_json())


@pytest.mark.parametrize(
    "old, new, reason",
    [
        (">= 2.5", ">= 1", "its row 'need' follows from no row"),
        ("+ s >=", "+ 2 s >=", "its row 'need' follows from no row"),
        ("a2 + s", "2 a2 + s", "its row 'need' follows from no row"),
        ("4 a2", "3 a2", "its row 'one' follows from no row"),
        ("y2 <= 0", "y2 <= 4", "its row 'one' follows from no row"),
        ("s <= 1", "s <= 3", "it gives 's' a tighter bound"),
        ("s <= 1", "s >= 0", "it gives 's' a tighter bound"),
        ("a2 <= 2", "-1 <= a2 <= 2", "it gives 'a2' a tighter bound"),
        ("a2 s\n", "a2\n", "it takes 's' for an integer"),
        ("a1 a2 s\n", "a1 s\n", "it takes 'a2' for an integer"),
        ("+ 7 y2", "+ 6 y2", "its objective"),
        ("2 s + 1", "2 s", "its objective"),
        ("min", "max", "its objective"),
    ],
)
def test_the_master_of_one_problem_proves_nothing_about_a_looser_one(old, new, reason):
    certificate = document(cgref.parse(MODEL))
    assert check(certificate).reason.startswith("the minimum is 17")
    certificate["problem"] = cgref.parse(MODEL.replace(old, new)).to_json()
    assert f"no reformulation of the problem: {reason}" in check(certificate).reason


def first_set(proof):
    return proof["master"]["column_sets"][0]


@pytest.mark.parametrize(
    "forge, reason",
    [
        (lambda proof: proof["blocks"].pop(), "'need' follows from no row"),
        (lambda proof: proof["blocks"].__setitem__(1, proof["blocks"][0]), "'need' follows from no row"),
        (lambda proof: proof["master"]["rows"][1].update(lower="3", upper="3"), "'convexity1' follows"),
        (lambda proof: first_set(proof)["offset"]["values"].__setitem__(0, "2"), "'convexity1' follows"),
        (lambda proof: first_set(proof)["points"].update(constant="1"), "its objective"),
        (lambda proof: first_set(proof).update(family="list", data={"points": []}), "may lack points"),
        (lambda proof: proof["blocks"][0]["variables"].pop(), "needs 2 items, not 1"),
        (lambda proof: proof["blocks"][0].update(set=1), "there is no set 1"),
        (lambda proof: proof.update(variables=[-1]), "there is no variable -1"),
        (lambda proof: proof.update(variables=[True]), "must be a whole number"),
        (lambda proof: proof["bound"].update(tree=[]), "the proof is empty"),
        (lambda proof: proof["bound"].update(kind="dantzig-wolfe"), "a proof of kind 'tree'"),
    ],
)
def test_a_forged_reformulation_is_rejected(forge, reason):
    certificate = document(cgref.parse(MODEL))
    forge(certificate["proof"])
    verdict = check(certificate)
    assert verdict.status == "rejected" and reason in verdict.reason


def test_a_bound_beyond_the_masters_is_rejected():
    certificate = document(cgref.parse(MODEL))
    for claim in ({"status": "unknown", "bound": "18"}, {"status": "infeasible"}):
        assert check(certificate | {"claim": claim, "solution": None}).reason.startswith("leaf")


def test_no_master_verifies_for_a_problem_in_which_its_bound_is_false():
    """Loosen one row or bound of a problem at a time, and keep the proof."""
    improved = 0
    for seed in seeds(15):
        problem, blocks = random_blocks(seed, most=5)
        result, (m, n) = (
            dantzig_wolfe(problem, blocks, method=["branch", "convexify"][seed % 2]),
            problem.shape,
        )
        looser = [problem.with_row_bounds(i, None, None) for i in range(m)]
        looser += [problem.with_bounds(j, problem.lower[j] - 1, problem.upper[j] + 1) for j in range(n)]
        for other in [*looser, problem.relaxed(), replace(problem, maximize=not problem.maximize)]:
            if cgref.solve(other).objective != result.objective:
                improved += 1
                assert check({**result.certificate, "problem": other.to_json()}).status == "rejected"
    assert improved > 20


def test_the_signed_knapsack_finds_a_member_below_a_goal_just_if_there_is_one():
    for seed in seeds(60):
        draw = random.Random(seed).randint
        lower = [draw(-2, 1) for _ in range(3)]
        upper, weights = [low + draw(0, 3) for low in lower], [draw(-5, 5) for _ in lower]
        row = Row([draw(-4, 4) for _ in lower], *(None, f"{draw(-9, 9)}/2")[:: 1 - 2 * (seed % 2)])
        block = Problem.build([0] * 3, [row], lower=lower, upper=upper, integer=True)
        family, points = Members(read_problem(block.to_json(), Audit()), {}, Audit()), integer_points(block)
        least = min((dot(weights, z) for z in points), default=99)
        assert family.below(weights, least, lower, upper) is None
        if points:
            z = tuple(family.below(weights, least + 1, lower, upper))
            assert z in points and dot(weights, z) == least


@pytest.mark.parametrize("sides, upper", [*product([(1, 2), (None, None)], [1]), ((None, 2), None)])
def test_the_signed_knapsack_refuses_what_is_none(sides, upper):
    block = Problem.build([0, 0], [Row([1, -1], *sides)], upper=upper, integer=True)
    with pytest.raises(Rejected, match="knapsack has"):
        Members(read_problem(block.to_json(), Audit()), {}, Audit())
