"""What the tableau refuses, counts and explains beside its pivots."""

import pytest

from cgref import InputError, Problem, Row, Run
from cgref.model.steps.simplex import CycleDetected, Pivoted
from cgref.simplex import IllegalMove, Tableau, dantzig, solve_lp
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
