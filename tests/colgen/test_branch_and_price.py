"""No rule and no option changes the optimum, and each leaves a proof."""

import time
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, product

import pytest

import cgref
from cgref import InputError, Problem, Row, Run
from cgref.branching import best_bound, depth_first
from cgref.colgen import (
    TEXTBOOK,
    ArtificialColumn,
    Candidate,
    Options,
    PricerError,
    Smoothing,
    branch_and_price,
    by_depth,
    function_columns,
    knapsack_columns,
    listed_columns,
    master_problem,
    program_columns,
    rules,
    with_cardinality,
)
from cgref.model import ColumnClass
from cgref.model.proof import Lemma
from cgref.model.steps.columns import GenerationEnded, PricingRound
from tests.colgen.masters import assert_proved, enumerating, random_master
from tests.oracles import fraction, seeds

BARE = Options(diving=False, stop_when_known=False, round_bounds=False)
RULES = [
    "conventional",
    "cardinality",
    "single_coordinate",
    "ryan_foster",
    "row_subset",
    "maximal_column",
    "coordinate_total",
]
OPTIONS = {
    "default": Options(),
    "textbook": TEXTBOOK,
    "smoothing": Options(duals=Smoothing()),
    "cheap artificial column": Options(duals=ArtificialColumn("1/10", attempts=2), diving=False),
    "dear artificial column": Options(duals=ArtificialColumn()),
    "depth": Options(merit=by_depth, columns_per_round=2, maximal_patterns=True),
    "restricted master": Options(diving=False, restricted_master=True, implications=False),
    "no cut-off": Options(a_priori_cutoff=False, stop_when_pruned=False),
}


def fractional_masters(count):
    """Random masters whose root needs a branch."""
    candidates = (random_master(seed, sets=1 + (seed % 5 == 0)) for seed in range(10**6))
    hard = (
        pair
        for pair in candidates
        if branch_and_price(pair[0], options=BARE, run=Run(node_limit=1)).status == "limit"
    )
    return [next(hard) for _ in range(count)]


@pytest.fixture(scope="module")
def hard():
    return fractional_masters(len(seeds(16)))


def odd_cycle(n):
    """Cover each of n points once with single points and neighbouring pairs."""
    sets = [{i} for i in range(n)] + [{i, (i + 1) % n} for i in range(n)]
    columns = listed_columns([3] * n + [2] * n, [[int(i in s) for i in range(n)] for s in sets])
    return master_problem([Row({}, 1, 1)] * n, columns)


@pytest.mark.parametrize("engine", ["tableau", "guided"])
@pytest.mark.parametrize("rule", RULES)
def test_every_rule_reaches_the_optimum(hard, rule, engine):
    for k, (problem, optimum) in enumerate(hard):
        if rule != "conventional" or all(
            all(s.points.integer) or s.family == "function" for s in problem.column_sets
        ):
            select = (depth_first, best_bound)[k % 2]
            assert_proved(
                branch_and_price(
                    problem, branch=getattr(rules, rule), select=select, options=BARE, engine=engine
                ),
                optimum,
            )


@pytest.mark.parametrize("name", OPTIONS)
def test_every_option_reaches_the_optimum(hard, name):
    for k, (problem, optimum) in enumerate([*hard, *map(random_master, seeds(8))]):
        assert_proved(
            branch_and_price(problem, options=OPTIONS[name], engine=("tableau", "guided")[k % 2]), optimum
        )


def test_a_stopped_run_proves_its_bound(hard):
    for (problem, optimum), limit in product(hard, range(3)):
        result = branch_and_price(problem, options=BARE, run=Run(node_limit=limit))
        assert cgref.check(result).status != "rejected"
        if optimum is not None and result.bound is not None:
            assert problem.sign * (optimum - fraction(result.bound)) >= 0


def test_a_branch_that_uses_up_a_row_forbids_columns_with_a_proof():
    result = branch_and_price(odd_cycle(5), branch=rules.ryan_foster, options=BARE)
    assert_proved(result, 7)
    assert any(isinstance(move, Lemma) for move in result.proof.tree)


def test_no_pair_separates_table_2_but_three_rows_do():
    points = [a for a in product((1, 0), repeat=3) if any(a)]
    problem = master_problem([Row({}, 2, 2)] * 3, listed_columns([1] * 7, points))
    members = tuple(cgref.model.Member(0, problem.column_sets[0].pricer.point(j)) for j in range(7))
    solution = cgref.colgen.MasterSolution(
        problem, cgref.exact.Vector.zeros(0), members, cgref.exact.Vector([1] * 7, 2)
    )
    assert rules.ryan_foster(solution) is None
    assert sorted(rules.row_subset(solution).lower) == [(0, 1), (1, 1), (2, 1)]
    assert fraction(solution.value(rules.maximal_column(solution))) == Fraction(1, 2)


def test_every_bound_on_the_way_is_below_the_master_lp():
    problem = with_cardinality(
        master_problem([Row({}, lower=b) for b in (9, 7, 5, 4)], knapsack_columns([3, 4, 6, 7], 17)), 2, 12
    )
    result = cgref.colgen.generate_columns(problem, options=TEXTBOOK, run=Run(trace=True))
    rounds = [step for step in result.steps if isinstance(step, PricingRound) and not step.farkas]
    assert len(rounds) > 2
    assert rounds[0].bound < rounds[-1].bound == result.objective
    assert all(step.bound <= result.objective <= step.value for step in rounds)


def test_each_early_termination_occurs_and_saves_rounds():
    endings, rounds = Counter(), Counter()
    for seed in range(6):
        sizes = [11 + (seed * k * k + 7 * k) % 23 for k in range(8)]
        problem = master_problem([Row({}, lower=1 + k % 3) for k in range(8)], knapsack_columns(sizes, 60))
        for name, options in (
            ("early", Options(diving=False, columns_per_round=1)),
            ("late", replace(TEXTBOOK, round_bounds=True)),
        ):
            result = branch_and_price(
                problem, options=options, engine="tableau", run=Run(trace=True, node_limit=1)
            )
            endings.update(step.reason for step in result.steps if isinstance(step, GenerationEnded))
            rounds[name] += result.statistics["rounds"]
    pruned = branch_and_price(problem, cutoff=2, run=Run(trace=True))
    endings.update(step.reason for step in pruned.steps if isinstance(step, GenerationEnded))
    assert {"priced out", "bound known", "pruned"} <= set(endings)
    assert rounds["early"] < rounds["late"]


def test_a_cutoff_a_start_and_a_tolerance_prove_what_they_claim():
    problem = odd_cycle(7)
    below = branch_and_price(problem, cutoff=7, options=BARE)
    assert below.status in ("unknown", "feasible")
    assert 7 <= below.bound < 9
    singles = {f"x{j}": 1 for j in range(1, 8)}
    near = branch_and_price(problem, start=singles, tolerance=14, options=BARE)
    assert near.status == "feasible"
    assert near.bound < near.objective <= near.bound + 14
    assert cgref.check(below)
    assert cgref.check(near)
    assert_proved(branch_and_price(problem, start=singles), 9)
    with pytest.raises(InputError, match="starting solution is not feasible: row r7 is 0"):
        branch_and_price(problem, start={f"x{j}": 1 for j in range(1, 7)})


def test_columns_with_a_continuous_coordinate_are_averaged_into_a_member():
    # A machine that is switched on at a cost of 5 makes up to 4 units at 1 each. 6 are needed.
    machine = Problem.build([5, 1], [Row([-4, 1], upper=0)], upper=[1, None], integer=[True, False])
    problem = with_cardinality(master_problem([Row({}, 6, 6)], program_columns(machine, [{1: 1}])), 3, 3)
    for engine in ("tableau", "guided"):
        assert_proved(branch_and_price(problem, engine=engine), 16)


def with_pricer(pricer, **more):
    return master_problem([Row({}, 1, 1)] * 3, function_columns(pricer, 3, upper=1, **more))


PAIRS = [
    (tuple(int(i in pair) for i in range(3)), 1) for size in (1, 2) for pair in combinations(range(3), size)
]


def test_a_python_pricer_gives_a_conditional_verdict():
    result = branch_and_price(with_pricer(enumerating(PAIRS)))
    verdict = cgref.check(result)
    assert (result.objective, verdict.status) == (2, "conditional")
    assert "pricer" in str(verdict)


@pytest.mark.parametrize(
    ("pricer", "message"),
    [
        (lambda problem: 1 / 0, "raised ZeroDivisionError"),
        (lambda problem: [(1, 1)], "has 2 numbers where 3 are expected"),
        (lambda problem: (2, 0, 0), "a1 is 2, above its upper bound 1"),
        (lambda problem: ("a", 0, 0), "is not a finite number"),
        (lambda problem: Candidate((1, 1, 0), reduced_cost=-99), "the reduced cost of .* not -99"),
        (lambda problem: [Candidate(a, cost=0) for a, _ in PAIRS], "the cost of .* is 1, not 0"),
        (lambda problem: [a for a, _ in PAIRS], "forbidden at this node"),
    ],
)
def test_a_faulty_pricer_gets_an_error_that_says_why(pricer, message):
    with pytest.raises(PricerError, match=message):
        branch_and_price(with_pricer(pricer, cost=1), branch=rules.ryan_foster, options=BARE)


def test_a_pricer_that_repeats_a_column_ends_the_run():
    result = branch_and_price(with_pricer(lambda problem: (1, 0, 0), cost=1))
    assert result.status == "infeasible"
    assert cgref.check(result).status == "conditional"


def test_the_time_limit_holds_inside_pricing():
    def endless(problem):
        while True:
            problem.run.check()
            time.sleep(0.001)

    assert branch_and_price(with_pricer(endless, cost=1), run=Run(time_limit=0.05)).status == "limit"


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        (ColumnClass(0, ((0, 1),)), "whole value 1"),
        (ColumnClass(3), "not an integer set"),
        ("x1", "must return a variable"),
    ],
)
def test_a_rule_that_chooses_badly_is_told_so(choice, message):
    with pytest.raises(InputError, match=message):
        branch_and_price(odd_cycle(3), branch=lambda solution: choice, options=BARE)
