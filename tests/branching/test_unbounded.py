"""Integer problems whose relaxation is not bounded."""

from dataclasses import replace

import pytest

import cgref
from cgref.branching import branch_and_bound, solve_mip, textbook
from cgref.branching.mip import search
from cgref.model import Problem, Row, Run
from tests.branching.families import knapsacks
from tests.oracles import random_unbounded_lp, seeds

pytestmark = pytest.mark.parametrize("solve", [branch_and_bound, solve_mip])


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(textbook, "PATIENCE", 6)
    monkeypatch.setattr(search, "PATIENCE", 6)


def test_an_integer_point_and_a_ray_prove_unboundedness(solve):
    for seed in seeds(25):
        lp = random_unbounded_lp(seed)
        result = solve(replace(lp, integer=(True,) * lp.shape[1]))
        assert (result.status, result.objective, result.bound) == ("unbounded", None, None), seed
        assert result.problem.violation(result.x) is None and cgref.check(result), seed


def test_an_unbounded_relaxation_may_hold_no_integer_point(solve):
    problem = Problem.build([-1, 0, 0], [Row([0, 2, 2], 3, 3)], upper=[None, 4, 4], integer=True)
    result = solve(problem)
    assert cgref.solve(problem, relax=True).status == "unbounded"
    assert result.status == "infeasible" and cgref.check(result.certificate, problem)


def test_a_limit_claims_no_bound_if_the_relaxation_is_unbounded(solve):
    problem = Problem.build([-1, 0], [Row([7, -11], 1, 1)], integer=True)
    result = solve(problem, run=Run(node_limit=1))
    assert (result.status, result.bound) == ("limit", None) and cgref.check(result)


def test_an_infinite_tree_ends_without_a_limit(solve, impatient):
    result = solve(
        Problem.build([1, 1], [Row([2, -2], 1, 1)], lower=None, integer=True).with_bounds(0, 0, None)
    )
    assert result.status == "limit" and result.x is None and cgref.check(result)


def test_a_finite_tree_is_finished_although_its_variables_have_no_upper_bounds(solve, impatient):
    result = solve(replace(knapsacks(0, 7), upper=(None,) * 7))
    assert result.status == "optimal" and result.statistics["nodes"] > 6 and cgref.check(result)
