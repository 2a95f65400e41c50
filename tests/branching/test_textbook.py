"""The textbook tree, its rules, and the search that it shares with branch-and-price."""

import signal
from itertools import product

import pytest

import cgref
from cgref.branching import (
    best_bound,
    branch_and_bound,
    breadth_first,
    depth_first,
    depth_then_bound,
    first_fractional,
    most_fractional,
    prefer,
)
from cgref.colgen import knapsack_columns, master_problem
from cgref.exact import InputError, Vector, rational
from cgref.model import Problem, Row, Run
from cgref.model.steps.tree import Branched, NodeClosed, NodeOpened
from cgref.simplex import IllegalMove
from tests.branching.families import knapsacks
from tests.oracles import cutting_stock_example, fraction, integer_optimum, random_packing, seeds


def steps(result, kind):
    return [step for step in result.steps if isinstance(step, kind)]


def test_the_leaves_of_example_1_hold_a_ray_and_duals():
    result = branch_and_bound(cutting_stock_example((0, 2, 3)), branch=prefer("x4"), run=Run(trace=True))
    first, empty = steps(result, Branched)[0], result.terminals[0]
    assert (first.name, first.at, first.bound) == ("x4", 1, rational("29/6"))
    assert empty.infeasible and empty.conditions == (("x4", "<=", 1),)
    assert (empty.y / empty.v[2], empty.v.support()) == (Vector.of([0, "1/2", 0]), [2])
    assert result.objective == 6 == min(t.value(result.problem) for t in result.terminals if not t.infeasible)


@pytest.mark.parametrize("select", [depth_first, breadth_first, best_bound, depth_then_bound])
def test_the_optimum_does_not_depend_on_the_rules(select):
    for seed in seeds(4):
        problem = random_packing(seed)
        expected = integer_optimum(problem)
        for branch, rounding in product((first_fractional, most_fractional), (False, True)):
            result = branch_and_bound(problem, select=select, branch=branch, round_bounds=rounding)
            assert fraction(result.objective) == expected and cgref.check(result)


def test_each_selection_rule_takes_the_nodes_in_its_order():
    def opened(select):
        return steps(branch_and_bound(knapsacks(0, 7), select=select, run=Run(trace=True)), NodeOpened)

    parents = [step.parent for step in opened(breadth_first)[1:]]
    assert parents == sorted(parents) and len(parents) > 6
    deep = opened(depth_first)
    assert deep[2].parent == deep[1].node


def test_the_trace_closes_every_leaf_and_branches_at_every_other_node():
    result = branch_and_bound(knapsacks(1, 6), run=Run(trace=True))
    assert {step.node for step in steps(result, NodeClosed)} == {leaf.number for leaf in result.tree.leaves()}
    assert 2 * len(steps(result, Branched)) + 1 == result.tree.size > 1


def test_a_rounded_bound_prunes_what_the_plain_bound_cannot():
    problem = Problem.build([1] * 5, [Row([2] * 5, lower=5)], upper=1, integer=True)
    plain, rounded = (branch_and_bound(problem, round_bounds=flag) for flag in (False, True))
    assert plain.objective == rounded.objective == 3 and rounded.tree.size < plain.tree.size


def test_each_node_limit_gives_a_proved_bound_that_never_gets_worse():
    problem = knapsacks(2, 6)
    whole = branch_and_bound(problem)
    results = [branch_and_bound(problem, run=Run(node_limit=k)) for k in range(whole.statistics["nodes"])]
    assert all(cgref.check(result) for result in results) and results[1].status == "limit"
    bounds = [result.bound for result in results[1:]]
    assert bounds == sorted(bounds, reverse=True) and bounds[0] > bounds[-1] >= whole.objective


def test_ctrl_c_ends_the_search_with_a_certificate():
    def impatient(tree):
        if tree.incumbent is not None:
            signal.raise_signal(signal.SIGINT)
        return tree.newest()

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        result = branch_and_bound(knapsacks(0), select=impatient)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert result.status == "limit" and result.objective < result.bound and cgref.check(result)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"select": lambda tree: 0}, InputError, "must return one of the nodes in tree.open"),
        ({"branch": lambda problem, x: "x3"}, IllegalMove, "its value 2 is an integer"),
        ({"branch": lambda problem, x: 3}, IllegalMove, "there is no variable 3"),
        ({"branch": prefer("y")}, IllegalMove, "there is no variable 'y'"),
        ({"engine": "fast"}, InputError, "there is no engine 'fast'"),
    ],
)
def test_a_faulty_rule_gets_an_error_that_says_why(options, error, message):
    with pytest.raises(error, match=message):
        branch_and_bound(cutting_stock_example((0, 2, 3)), **options)


def test_column_sets_are_left_to_branch_and_price():
    with pytest.raises(InputError, match="branch-and-price"):
        branch_and_bound(master_problem([Row({}, lower=1)], knapsack_columns([2], 5)))
