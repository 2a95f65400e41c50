"""K(S, x) and its saddle point: Ehrgott and Tind (2007), (13) and (17)."""

import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import pytest

from cgref.branching import Terminal, TreeSaddlePoint, branch_and_bound, solve_mip
from cgref.exact import InputError, Vector
from cgref.model import Problem, Row, Run
from tests.branching.families import knapsacks
from tests.oracles import (
    cutting_stock_example,
    fraction,
    integer_optimum,
    random_packing,
    random_problem,
    seeds,
)


def saddle_points(quick):
    for seed in seeds(quick):
        for problem in (random_packing(seed), random_problem(seed, integer="mixed")):
            if (result := branch_and_bound(problem)).status == "optimal":
                yield result, TreeSaddlePoint.of(result), random.Random(seed)


def test_k_is_the_formula_of_the_paper():
    problem = cutting_stock_example()
    S = [
        Terminal.of(problem, [("x4", "<=", 1)], [1, 2, 0], w=[0, 0, 0, 0], v=[0, 0, 0, 3]),
        Terminal.of(problem, [("x4", ">=", 2)], [0, 0, 1], w=[0, 0, 0, 1], v=[0, 0, 0, 0]),
    ]
    saddle = TreeSaddlePoint.of(branch_and_bound(problem))
    # The terms are 9 - 2 x1 - 2 x2 and 4 + x1 + x2.
    assert saddle.terms(S, [1, 0, 5, 7]) == [7, 5]
    assert (saddle.K(S, [1, 0, 5, 7]), saddle.K(S, [2, 1, 0, 0]), saddle.value) == (5, 3, 5)


def test_no_x_improves_on_the_optimum_against_the_best_tree():
    seen = Counter()
    for result, saddle, rng in saddle_points(15):
        problem = result.problem
        assert fraction(saddle.value) == integer_optimum(problem) and saddle.holds()
        for _ in range(3):
            x = [Fraction(rng.randint(0 if low == 0 else -20, 20), 3) for low in problem.lower]
            assert problem.sign * (saddle.K(x=x) - saddle.value) >= 0
        seen[problem.maximize, any(t.infeasible for t in result.terminals)] += 1
    assert len(seen) == 4


def test_no_tree_improves_on_the_optimum_against_the_best_x():
    for result, saddle, rng in saddle_points(10):
        problem = result.problem
        ranges = [
            (-3 * (high is not None), 3 * (low is not None))
            for low, high in zip(problem.row_lower, problem.row_upper)
        ]
        S = [
            Terminal.of(problem, t.conditions, [problem.sign * rng.randint(*ends) for ends in ranges])
            for t in saddle.terminals
        ]
        assert problem.sign * (saddle.value - saddle.K(S)) >= 0


def test_the_dual_function_bounds_the_optimum_at_other_right_sides():
    problem = replace(cutting_stock_example(), upper=(None,) * 4)
    saddle = TreeSaddlePoint.of(branch_and_bound(problem))
    assert saddle.dual_function([6, 3, 2]) == 5
    for d in ([5, 3, 2], [7, 4, 1], [2, 1, 2]):
        moved = Problem.build(
            [1] * 4, [Row(problem.matrix.row(i), d[i]) for i in range(3)], upper=3, integer=True
        )
        assert fraction(saddle.dual_function(d)) <= integer_optimum(moved)


def test_a_worse_point_wrong_duals_or_a_missing_leaf_is_no_saddle_point():
    problem = cutting_stock_example((0, 2, 3))
    saddle = TreeSaddlePoint.of(branch_and_bound(problem))
    assert not replace(saddle, x=Vector.of([3, 2, 2])).holds()
    assert not replace(saddle, x=Vector.of([1, 2, 2])).holds()
    assert not replace(saddle, terminals=(Terminal.of(problem, [], [1, 1, 1]),)).holds()
    assert not replace(saddle, terminals=saddle.terminals[1:]).holds()
    with pytest.raises(InputError, match="leave out integer points"):
        saddle.K(saddle.terminals[1:])


def test_results_that_k_cannot_express_are_refused():
    parity = Problem.build([1] * 3, [Row([2] * 3, lower=3)], upper=1, integer=True)
    for result, reason in (
        (branch_and_bound(parity, round_bounds=True), "rounds its bounds"),
        (branch_and_bound(parity, run=Run(node_limit=1)), "only an optimum"),
        (solve_mip(knapsacks(0)), "K cannot express"),
    ):
        with pytest.raises(InputError, match=reason):
            TreeSaddlePoint.of(result)
