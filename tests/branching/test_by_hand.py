"""Branch-and-bound by a student's moves."""

import random

import pytest

import cgref
from cgref.branching import BranchAndBound
from cgref.exact import InputError, Vector, rational
from cgref.model import Problem, Row
from cgref.simplex import IllegalMove
from tests.oracles import cutting_stock_example, fraction, integer_optimum, random_packing, seeds


def example_1():
    return BranchAndBound(cutting_stock_example((0, 2, 3)))


def test_the_first_branch_of_example_1():
    hand = example_1()
    assert (hand.relaxation(0).x, hand.candidates()) == (Vector.of(["4/3", 2, "3/2"]), ["x1", "x4"])
    down, up = hand.branch("x4")
    assert hand.relaxation(down).status == "infeasible"
    assert (hand.relaxation(up).objective, hand.open_nodes) == (rational("16/3"), [up])
    assert hand.result().status == "limit" and cgref.check(hand.result())


def test_any_legal_moves_lead_to_the_optimum():
    moves = 0
    for seed in seeds(15):
        problem, rng = random_packing(seed), random.Random(seed)
        hand = BranchAndBound(problem)
        while hand.open_nodes:
            node, moves = rng.choice(hand.open_nodes), moves + 1
            hand.branch(rng.choice(hand.candidates(node)), node)
        assert fraction(hand.result().objective) == integer_optimum(problem) and cgref.check(hand.result())
    assert moves > 15


def test_undo_takes_back_each_move_with_its_incumbent():
    hand, before = example_1(), []
    while hand.open_nodes:
        before.append((hand.open_nodes, hand.result().certificate))
        hand.step()
    assert hand.result().objective == 6
    for state in reversed(before):
        hand.undo()
        assert (hand.open_nodes, hand.result().certificate) == state
    with pytest.raises(IllegalMove, match="no move to take back"):
        hand.undo()


@pytest.mark.parametrize(
    ("move", "reason"),
    [
        (("x3", 2), "its value 2 is an integer, so one branch would keep this point; choose among x1"),
        (("x1", 0), "already split on x4"),
        (("x1", 1), "its LP is infeasible"),
        (("x1", 9), "there is no node 9: the nodes are 0 to 2"),
        (("x2", 2), "there is no variable 'x2'"),
    ],
)
def test_an_illegal_move_is_explained_and_changes_nothing(move, reason):
    hand = example_1()
    hand.branch("x4")
    with pytest.raises(IllegalMove, match=reason):
        hand.branch(*move)
    assert (hand.tree.size, hand.open_nodes) == (3, [2])


def test_a_closed_node_says_why_it_is_closed():
    hand = BranchAndBound(Problem.build([5, 8], [Row([2, 2], lower=3)], integer=True))
    down, up = hand.branch("x1")
    assert hand.candidates(up) == []
    with pytest.raises(IllegalMove, match="already integer"):
        hand.branch("x1", up)
    hand.branch("x2", down)
    with pytest.raises(IllegalMove, match="its bound 21/2 cannot beat the incumbent 10"):
        hand.branch("x1", 4)
    with pytest.raises(IllegalMove, match="the search is over"):
        hand.step()


def test_a_continuous_variable_is_no_candidate():
    rows = [Row([2, 0], lower=1), Row([0, 2], lower=1)]
    hand = BranchAndBound(Problem.build([1, 1], rows, integer=[True, False]))
    assert hand.candidates() == ["x1"]
    with pytest.raises(IllegalMove, match="it is continuous"):
        hand.branch("x2")


def test_an_unbounded_relaxation_is_refused():
    with pytest.raises(InputError, match="relaxation is unbounded"):
        BranchAndBound(Problem.build([-1], integer=True))
