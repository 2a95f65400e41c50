"""What the tableau refuses, counts and explains beside its pivots."""

from math import inf

import pytest

from cgref import Column, InputError, Problem, Row, Run
from cgref.colgen import knapsack_columns, master_problem
from cgref.model.steps.simplex import CycleDetected, Pivoted
from cgref.simplex import IllegalMove, Tableau, dantzig, solve_lp
from cgref.testing import optimum
from tests.oracles import fraction, vertices
from tests.simplex.test_rules import BEALE

PACKING = Problem.build([1, 1], [Row([1, 2], upper=4)], maximize=True)


def test_a_rule_must_be_a_function():
    with pytest.raises(InputError, match="a pivot rule is a function"):
        Tableau(PACKING, rule="bland")


@pytest.mark.parametrize("variable", [-1, 3, 0.5])
def test_a_position_must_be_that_of_a_variable_or_a_slack(variable):
    with pytest.raises(IllegalMove, match="there is no variable"):
        Tableau(PACKING).leaving(variable)


def test_one_column_without_a_ratio_shows_unboundedness_and_crossed_bounds_infeasibility():
    assert Tableau(Problem.build([1, 1], [Row([1, 0], upper=4)], maximize=True)).status == "unbounded"
    assert Tableau(Problem.build([1], lower=2, upper=1)).status == "infeasible"


def test_a_cycle_is_counted_once():
    run = Run(trace=True)
    Tableau(BEALE, run, rule=dantzig).solve()
    assert [step.length for step in run.steps if isinstance(step, CycleDetected)] == [6]
    assert run.counts["cycles"] == 1


@pytest.mark.parametrize("side", [{"lower": -2}, {"upper": 2}])
def test_a_free_variable_of_no_cost_enters_so_that_the_lexicographic_optimum_is_a_vertex(side):
    rows = [Row([1, 0, 0], **side), Row([0, 1, 0], upper=5), Row([0, 0, 1], lower=-5)]
    problem, run = (
        Problem.build([0, 0, 0], rows, lower=[None, 0, None], upper=[None, None, 3]),
        Run(trace=True),
    )
    tableau = Tableau(problem, run)
    tableau.solve()
    tableau.minimize_lexicographically([1 if "lower" in side else -1, 1, -1])
    assert tuple(map(fraction, tableau.solve().x)) in vertices(problem)
    assert [step.reason for step in run.steps if isinstance(step, Pivoted)] == [
        "A free variable enters, at no cost."
    ]


def test_each_pivot_has_a_reason():
    steps = solve_lp(PACKING, engine="tableau", run=Run(trace=True)).steps
    assert [bool(step.reason) for step in steps if isinstance(step, Pivoted)] == [True]


def test_each_change_reaches_the_problem_and_the_optimum():
    tableau, row, column = Tableau(PACKING), Row([1, 0], upper=3), Column(5, [1, 1], upper=1)
    for change, expected in [
        (lambda: tableau.add_rows([row]), lambda p: p.with_rows([row])),
        (lambda: tableau.add_columns([column]), lambda p: p.with_columns([column])),
        (lambda: tableau.set_row_bounds(1, 1, 2), lambda p: p.with_row_bounds(1, 1, 2)),
        (lambda: tableau.set_bounds(1, -inf, 0), lambda p: p.with_bounds(1, None, 0)),
        (lambda: tableau.set_cost([3, 1, 1]), lambda p: p.with_objective([3, 1, 1], maximize=True)),
        (lambda: tableau.remove_columns([2]), lambda p: p.select_columns([0, 1])),
        (lambda: tableau.remove_rows([0]), lambda p: p.select_rows([1])),
    ]:
        problem = expected(tableau.problem)
        tableau.solve()
        change()
        assert tableau.problem == problem and tableau.solve().objective == optimum(problem)


def test_removing_what_is_not_in_use_keeps_the_optimal_basis():
    rows = [Row([1, 1, 1], upper=9), Row([1, 1, 2], upper=4), Row([0, 1, 1], upper=8)]
    tableau = Tableau(Problem.build([-1, 1, 1], rows, upper=[None, 1, None], maximize=True))
    tableau.solve()
    for change in (lambda: tableau.remove_rows([0]), lambda: tableau.remove_columns([0])):
        change()
        assert tableau.status == "optimal"


def test_a_basis_from_before_a_new_row_gains_its_slack():
    tableau = Tableau(PACKING)
    first = tableau.basis()
    tableau.add_rows([Row([1, 0], upper=3)])
    assert tableau.solve().objective * 2 == 7
    tableau.set_basis(first)
    assert (sorted(tableau.basis().basic), tableau.status) == ([2, 3], None)


def test_column_sets_are_refused():
    with pytest.raises(InputError, match="every column written out"):
        Tableau(master_problem([Row({}, lower=1)], knapsack_columns([1], 1)))
