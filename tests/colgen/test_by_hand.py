"""Choosing columns by hand leads where the automatic loop does."""

import pytest

import cgref
from cgref import Row
from cgref.colgen import ColumnGeneration, generate_columns, knapsack_columns, listed_columns, master_problem
from cgref.simplex import IllegalMove
from tests.colgen.masters import random_master
from tests.oracles import seeds

ROLLS = master_problem([Row({}, lower=b) for b in (6, 3, 2)], knapsack_columns([3, 5, 7], 10))


def test_the_worst_choices_reach_the_optimum_of_the_lp_too():
    statuses = set()
    for seed in seeds(24):
        problem = random_master(seed)[0]
        hand, expected = ColumnGeneration(problem), generate_columns(problem)
        while candidates := hand.candidates():
            sign = 1 if hand.status == "infeasible" else problem.sign
            assert all(sign * hand.reduced_cost(member) < 0 for member in candidates)
            hand.add(candidates[-1])
        assert (hand.status, hand.value) == (expected.status, expected.objective)
        statuses.add((hand.status, problem.maximize))
    assert {("optimal", True), ("optimal", False), ("infeasible", False)} <= statuses


def test_a_move_is_taken_back_and_the_loop_finishes_the_rest():
    hand = ColumnGeneration(ROLLS, [(1, 0, 0), (0, 1, 0), (0, 0, 1)])
    before = hand.value, hand.duals, hand.columns, hand.steps
    assert hand.step().point == (3, 0, 0)
    assert hand.value == 7
    assert "(3, 0, 0)" in cgref.render(hand)
    hand.undo()
    assert (hand.value, hand.duals, hand.columns, hand.steps) == before
    result = hand.finish()
    assert (str(result.objective), cgref.check(result).status) == ("29/6", "verified")


@pytest.mark.parametrize(
    ("move", "reason"),
    [
        (lambda hand: hand.add((3, 0, 0)), "in the master already"),
        (lambda hand: hand.add((2, 0, 0)), "price 0 under the Farkas ray is not positive"),
        (lambda hand: hand.add((0, 1, 1)), "capacity is 12, above its upper bound 10"),
        (lambda hand: hand.undo(), "no move to take back"),
    ],
)
def test_an_illegal_move_is_explained(move, reason):
    with pytest.raises(IllegalMove, match=reason):
        move(ColumnGeneration(ROLLS, [(3, 0, 0)]))


def test_a_listed_column_enters_by_its_name():
    hand = ColumnGeneration(master_problem([Row({}, lower=6)], listed_columns([1, 1], [[2], [3]])), ["x1"])
    hand.add("x2")
    assert hand.value == 2
    with pytest.raises(IllegalMove, match="no column prices out"):
        hand.step()
