import random

import pytest
from sympy import oo

from cgref import InputError, Problem, Row
from cgref.applications.assignment import Assignment
from cgref.colgen import knapsack_columns, master_problem, program_columns
from cgref.colgen.enumeration import (
    RestrictedMaster,
    baldacci,
    corollary_2,
    larsson_patriksson,
    remark_5,
    sweeney_murphy,
    theorem_1,
)
from cgref.exact import Vector
from cgref.examples.optimality_condition import AT_HAND, ROUGH, problem
from cgref.model import Member
from cgref.testing import members, written_out
from cgref.views import render


def test_column_sets_give_the_best_columns_of_the_problem_that_is_written_out():
    for seed in range(6):
        draw, master = random.Random(seed), Assignment.random(2, 4, seed=seed, maximize=seed % 2).problem
        every = [
            Member(s, Vector(z)) for s, columns in enumerate(master.column_sets) for z in members(columns)
        ]
        chosen, u = draw.sample(range(len(every)), len(every) // 2), [draw.randint(-20, 30) for _ in range(6)]
        described = RestrictedMaster(master, [every[j] for j in chosen], u)
        listed = RestrictedMaster(written_out(master), chosen, u, structure=["agent1", "agent2"])
        assert described.structure == (4, 5) and described.lower_bound == listed.lower_bound
        ours, theirs = (theorem_1(m, subsets=[0, "job2", "agent1"]).margins for m in (described, listed))
        assert [(m.subset, m.reduced_cost) for m in ours] == [(m.subset, m.reduced_cost) for m in theirs]
        assert all(described.lower_bound <= a.bound <= b.bound for a, b in zip(ours, theirs))


def test_subsets_that_leave_columns_out_get_one_more():
    condition = theorem_1(RestrictedMaster(problem(), AT_HAND, ROUGH), subsets=["r1", ["x7"]])
    assert [(m.subset, m.column) for m in condition.margins] == [("r1", "x5"), ("J2", "x7"), ("others", "x6")]


def test_an_incumbent_is_given_in_the_problems_own_sense():
    negated = problem().with_objective(-problem().cost, maximize=True)
    condition = corollary_2(RestrictedMaster(negated, AT_HAND, ROUGH), -9)
    assert (condition.incumbent, condition.margins[0].margin) == (9, -3) and "negated" in render(condition)


def test_infinite_values_are_answers():
    without_solution = corollary_2(RestrictedMaster(problem(), ["x1"], ROUGH))
    assert (
        without_solution.incumbent == oo
        and not without_solution
        and "no incumbent" in render(without_solution)
    )
    everything = theorem_1(RestrictedMaster(problem(), range(7), ROUGH))
    assert everything and everything.margins[0].margin == oo
    cover = master_problem([Row({}, lower=6)], knapsack_columns([3], 10))
    no_bound = corollary_2(RestrictedMaster(cover, [(3,)], [1]))
    assert no_bound.lower_bound == -oo and not no_bound and "fails" in render(no_bound)


def restricted(columns=AT_HAND, u=ROUGH, **options):
    return RestrictedMaster(problem(), columns, u, **options)


MIXED = master_problem(
    [Row({}, 1, 1)], program_columns(Problem.build([1, 1], upper=1, integer=True), [[1, -1]])
)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: restricted(["x9"]), "no variable 'x9'"),
        (lambda: restricted(structure=[3]), "no row 3"),
        (lambda: theorem_1(restricted(), subsets="r1"), '"rows" or a list'),
        (lambda: remark_5(restricted()), "LP-optimal duals, but these prove 5"),
        (lambda: remark_5(restricted(["x4"], None)), "LP-optimal duals"),
        (lambda: remark_5(restricted(["x4"])), "x1 prices out"),
        (lambda: sweeney_murphy(restricted()), "needs convexity rows"),
        (lambda: sweeney_murphy(restricted(["x4"], structure=[0])), "r1 has none"),
        (lambda: larsson_patriksson(restricted(structure=[0, 1])), "one convexity row only"),
        (lambda: baldacci(restricted(), strengthened=True), "needs one row"),
        (lambda: baldacci(restricted(structure=[0]), strengthened=True), "count every column"),
        (lambda: theorem_1(RestrictedMaster(MIXED, [], [0]), subsets="rows"), "gives no subset"),
        (
            lambda: RestrictedMaster(Problem.build([1], [Row([1], 2)], upper=1, integer=True), []),
            "is infeasible",
        ),
    ],
)
def test_a_condition_is_refused_where_its_assumptions_fail(call, message):
    with pytest.raises(InputError, match=message):
        call()
