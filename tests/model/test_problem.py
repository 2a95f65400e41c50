import math
import pickle
from itertools import product

import pytest

from cgref.exact import InputError, Vector
from cgref.model import Column, Problem, Row
from cgref.model.lagrangian import lagrangian_bound, rounded_bound
from tests import oracles
from tests.oracles import cutting_stock_example, fraction, seeds


def test_a_violation_is_found_exactly_at_the_infeasible_points():
    for seed in seeds(30):
        problem = oracles.random_problem(seed, integer=True, variables=2)
        feasible = oracles.integer_points(problem)
        for x in product([-2, 0, 0.5, 1, 3], repeat=problem.shape[1]):
            assert (problem.violation(x) is None) == (x in feasible), seed


def test_any_multipliers_give_a_bound_and_rounding_keeps_it_for_integer_points():
    for seed in seeds(80):
        problem = oracles.random_problem(seed, integer=True)
        y = Vector(
            [(seed + i) % 3 * (-1 if low is None else 1) for i, low in enumerate(problem.row_lower)], 3
        )
        bound, optimum = lagrangian_bound(problem, y), oracles.integer_optimum(problem)
        assert bound <= rounded_bound(problem, bound), seed
        if optimum is not None:
            assert fraction(bound) <= problem.sign * oracles.lp_optimum(problem), seed
            assert fraction(rounded_bound(problem, bound)) <= problem.sign * optimum, seed
            assert lagrangian_bound(problem, y, ray=True) <= 0, seed


def test_a_multiplier_on_an_absent_side_gives_no_bound():
    assert lagrangian_bound(cutting_stock_example(), Vector.of([-1, 0, 0])) is None
    assert lagrangian_bound(cutting_stock_example(), Vector.of([1, 0, 0])) is None


def test_the_objective_step_is_the_gcd_of_the_costs_of_integer_variables():
    assert str(Problem.build(["3/2", "9/4", 0], integer=[True, True, False]).objective_step) == "3/4"
    assert Problem.build([2, 4], integer=[True, False]).objective_step is None
    assert Problem.build([0], integer=True).objective_step is None


def test_a_change_returns_a_new_problem_and_can_be_taken_back():
    problem = cutting_stock_example()
    larger = problem.with_rows([Row({0: "1/2"}, upper=9)]).with_columns(
        [Column(2, [1, 1, 1, 1], integer=True)]
    )
    assert (larger.row_names[-1], larger.variable_names[-1], larger.matrix.row(3)) == (
        "r4",
        "x5",
        (0.5, 0, 0, 0, 1),
    )
    assert larger.select_rows([0, 1, 2]).select_columns([0, 1, 2, 3]) == problem == cutting_stock_example()
    assert (
        problem.with_bounds(1, 2, 3).with_bounds(1, 0, math.inf)
        == problem
        == pickle.loads(pickle.dumps(problem))
    )


def test_a_new_name_avoids_the_names_in_use():
    problem = Problem.build([1], variable_names=["x2"]).with_columns([Column(1, [])])
    assert problem.variable_names == ("x2", "x2'")


def test_a_maximisation_becomes_the_minimisation_of_its_negative():
    problem = Problem.build([3, -1], maximize=True, constant=2)
    assert problem.as_minimization().value([1, 1]) == -4 and not problem.as_minimization().maximize


@pytest.mark.parametrize(
    ("misuse", "cause"),
    [
        (lambda: Problem.build([1, 2], [Row([1], upper=1)]), "row 0: expected 2"),
        (lambda: Problem.build([1, 2], upper=[1]), "upper has 1 entries"),
        (lambda: Problem.build([1], [Row([1], upper=math.nan)]), "upper side of row 0"),
        (lambda: Problem.build([1], lower=math.inf), "lower bound of variable 0"),
        (lambda: Problem.build([1, 1], variable_names=["a", "a"]), "two variables are named 'a'"),
        (lambda: Problem.build([1, 2], [[1, 2]]), "expected a list of Row objects, but found .1, 2."),
        (lambda: Problem.build([1]).with_rows(Row([1], 0)), "expected a list of Row objects"),
        (lambda: Problem.build([1]).with_columns([Row([1], 0)]), "expected a list of Column objects"),
        (lambda: Problem.build([1]).with_bounds(1, 0, 1), "no position 1"),
        (lambda: Problem.build([1]).violation([1, 2]), "expected 1 values"),
    ],
)
def test_bad_data_is_refused_with_its_place(misuse, cause):
    with pytest.raises(InputError, match=cause):
        misuse()


def test_generators_serve_as_well_as_lists():
    def built(kind):
        rows, names = [Row([1, 2], upper=4), Row({0: 3}, 1, 5)], kind("ab")
        problem = Problem.build(kind([1, 1]), kind(rows), variable_names=names)
        return problem.with_rows(kind(rows)).with_columns(kind([Column(1, [1, 2, 3, 4])]))

    assert built(iter) == built(list) and built(iter).shape == (4, 3)
