import random
from dataclasses import replace
from itertools import combinations_with_replacement

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cgref import InputError, Problem, Row, check, solve
from cgref.colgen import (
    Options,
    PricerError,
    function_columns,
    knapsack_columns,
    listed_columns,
    master_problem,
    polyhedral_columns,
    program_columns,
    with_cardinality,
)
from cgref.colgen.enumeration import solve_by_enumeration
from cgref.exact import Vector, rational
from cgref.model import Run
from cgref.model.steps.conditions import Condition, EnumerationRound
from cgref.testing import (
    Answer,
    brute_force,
    case,
    integer_programs,
    members,
    reaches,
    set_partitioning_problems,
)


def random_master(seed):
    """A small master over a list, a knapsack, two knapsacks or a polyhedron, with rows that bound it."""
    draw = random.Random(seed)
    m, kind = draw.randint(2, 4), ("list", "knapsack", "blocks", "polyhedron")[seed % 4]

    def numbers(low, high, size=m):
        return [draw.randint(low, high) for _ in range(size)]

    def knapsack(name):
        return knapsack_columns(
            numbers(1, 4), draw.randint(3, 6), upper=1, cost=numbers(-1, 6), fixed_cost="3/2", name=name
        )

    if kind == "list":
        sets = [listed_columns(numbers(0, 9, 9), [numbers(0, 1) for _ in range(9)])]
    elif kind == "polyhedron":
        m = 2
        B = [[-1, 0], [0, -1], numbers(2, 4, 2)]
        sets = [polyhedral_columns(B, [0, 0, draw.randint(3, 7)], cost=numbers(0, 4, 2), fixed_cost=2)]
    else:
        sets = [knapsack(name) for name in "ab"[: 1 + (kind == "blocks")]]
    rows = [Row({}, b, draw.choice([b, b, None])) for b in numbers(1, 2, m)]
    problem = master_problem(rows, sets, maximize=draw.random() < 0.3)
    for s in range(len(sets)):
        problem = with_cardinality(problem, draw.choice([None, 1, 2]), draw.randint(2, 3), sets=[s])
    return problem


def by_listing(problem):
    """Try every choice of at most three members from each set. Twice a cost is an integer."""
    totals = []
    for columns in problem.column_sets:
        points = map(Vector, members(columns))
        table = np.array([[int(2 * columns.cost(z)), *map(int, columns.column(z))] for z in points])
        choices = (c for k in range(4) for c in combinations_with_replacement(range(len(table)), k))
        totals.append(np.unique([table[list(choice)].sum(axis=0) for choice in choices], axis=0))
    sums = totals[0] if len(totals) == 1 else (totals[0][:, None] + totals[1]).reshape(-1, len(table[0]))
    for i, (low, high) in enumerate(sides(problem), 1):
        sums = sums[(sums[:, i] >= int(low or 0)) & (sums[:, i] <= int(high or 99))]
    if not len(sums):
        return Answer("infeasible")
    return Answer("optimal", rational(int(problem.sign * min(problem.sign * sums[:, 0])), 2))


def any_multipliers(problem, draw):
    return [draw.randint(0 if high is None else -4, 0 if low is None else 4) for low, high in sides(problem)]


def sides(problem):
    return zip(problem.row_lower, problem.row_upper)


def assert_sound(result, answer):
    assert check(result.certificate), check(result.certificate)
    if result.status != "limit":
        assert (result.status, result.objective) == (answer.status, answer.objective)
    elif answer.status == "optimal" and result.bound is not None:
        assert result.problem.sign * result.bound <= result.problem.sign * answer.objective


def test_the_optimum_over_column_sets_is_that_of_brute_force_for_any_multipliers():
    seen = set()
    for seed in range(36):
        problem, draw = random_master(seed), random.Random(seed)
        answer = by_listing(problem)
        for y in (None, any_multipliers(problem, draw)):
            choice = draw.choice([{"best": 1}, {"best": 2}, {"threshold": 1}, {}])
            options = Options(round_bounds=draw.random() < 0.7)
            result = solve_by_enumeration(problem, multipliers=y, options=options, **choice)
            assert result.status != "limit"
            assert_sound(result, answer)
            seen.add(
                (
                    result.status,
                    result.certificate["proof"]["kind"],
                    result.statistics.get("enumerations", 0) > 1,
                )
            )
    assert seen >= {
        ("optimal", "enumeration", True),
        ("infeasible", "enumeration", True),
        ("infeasible", "tree", False),
    }


@reaches("a column stays outside")
@given(
    st.sampled_from(["optimal", "infeasible", "unbounded"]).flatmap(lambda s: integer_programs(s, mixed=True))
    | set_partitioning_problems()
)
def test_a_program_that_is_written_out_gets_an_ordinary_proof(problem):
    result = solve_by_enumeration(problem, best=1, run=Run(node_limit=2000))
    assert_sound(result, brute_force(problem))
    assert result.certificate["proof"]["kind"] in ("tree", "ray")
    case("a column stays outside", result.success and len(result.variables) < problem.shape[1])


def test_at_the_column_limit_the_bound_so_far_is_proved():
    statuses = []
    for seed in range(16):
        problem = random_master(seed)
        answer, y = by_listing(problem), any_multipliers(problem, random.Random(seed))
        for limit in (1, 4):
            result = solve_by_enumeration(problem, multipliers=y if seed % 3 else None, column_limit=limit)
            assert len(result.columns) <= limit
            assert_sound(result, answer)
            statuses.append((result.status, result.bound is not None))
    assert statuses.count(("limit", True)) >= 5


def test_a_bound_is_rounded_only_by_what_all_costs_share():
    rows = [Row([1, 0, 1, 0, 1, 1], 1, 1), Row([1, 1, 0, 0, 0, 1], 1, 1), Row([0, 1, 1, 1, 0, 1], 1, 1)]
    problem = Problem.build([4, 4, 4, 4, 4, 99], rows, upper=1, integer=True)
    result = solve_by_enumeration(problem, best=1)
    assert result.objective == 8 and 5 not in result.variables and check(result)


COVER = master_problem([Row({}, lower=b) for b in (6, 3, 2)], knapsack_columns([3, 5, 7], 10))


def test_a_start_and_first_columns_are_kept_and_verified():
    start = {(3, 0, 0): 2, (0, 2, 0): 2, (0, 0, 1): 2}
    stopped = solve_by_enumeration(COVER, start=start, columns=[(1, 0, 0)], run=Run(time_limit=0))
    assert (stopped.status, stopped.objective) == ("limit", 6) and check(stopped)
    result = solve_by_enumeration(COVER, start=start, columns=[(1, 0, 0)])
    assert result.objective == 5 and result.columns[0].point == (1, 0, 0) and check(result)
    with pytest.raises(InputError, match="starting solution is not feasible: row r3"):
        solve_by_enumeration(COVER, start={(3, 0, 0): 2, (0, 2, 0): 2})


def test_a_node_limit_stops_with_a_verified_bound():
    result = solve_by_enumeration(COVER, run=Run(node_limit=0))
    assert (result.status, result.bound) == ("limit", 5) and check(result)


def test_a_trace_alternates_rounds_and_tests_until_the_condition_holds():
    result = solve_by_enumeration(COVER, multipliers=["1/4", "1/2", "1/2"], best=1, run=Run(trace=True))
    rounds, tests = result.steps[1::2], result.steps[2::2]
    assert {type(step) for step in rounds} == {EnumerationRound} and {type(step) for step in tests} == {
        Condition
    }
    assert [test.holds for test in tests] == [False] * (len(tests) - 1) + [True] and len(tests) > 1
    costs = [cost for step in rounds for _, cost in step.added]
    assert costs == sorted(costs) and len(costs) == len(result.columns)


def test_a_python_pricer_is_enumerated_through_its_bounds_for_a_conditional_verdict():
    patterns = [(3, 0, 0), (1, 1, 0), (1, 0, 1), (0, 2, 0), (2, 0, 0), (0, 1, 0)]

    def pricer(problem):
        return min(filter(problem.allows, patterns), key=problem.reduced_cost, default=None)

    problem = master_problem([Row({}, lower=b) for b in (6, 3, 2)], function_columns(pricer, 3, cost=1))
    result = solve_by_enumeration(problem)
    assert result.objective == 5 and check(result).status == "conditional"


def test_a_list_that_repeats_a_column_many_times_is_still_exhausted():
    columns = listed_columns([1] * 40 + [5], [(1, 0)] * 40 + [(0, 1)])
    result = solve_by_enumeration(master_problem([Row({}, 1, 1)] * 2, columns), multipliers=[0, 0], best=1)
    assert result.objective == 6 and len(result.columns) == 2 and check(result)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"multipliers": [1, 2]}, "2 multipliers for 3 rows"),
        ({"multipliers": [-1, 0, 0]}, "row r1 has no upper side"),
        ({"multipliers": [1, 1, 1]}, "prove no bound"),
        ({"best": 0}, "best must be a whole number"),
        ({"column_limit": 2.5}, "column limit must be a whole number"),
        ({"threshold": -1}, "must not be negative"),
        ({"columns": [(9, 9, 9)]}, "not a member"),
        ({"start": [1, 2]}, "as a mapping"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        solve_by_enumeration(COVER, **arguments)


def test_continuous_members_and_a_faulty_enumerator_are_refused():
    continuous = program_columns(Problem.build([1], upper=1))
    with pytest.raises(InputError, match="cannot be enumerated"):
        solve_by_enumeration(master_problem([Row({}, 1, 1)], continuous))
    faulty = replace(COVER.column_sets[0], enumerator=lambda problem: [(1, 0, 0), (1, 1, 1)])
    with pytest.raises(PricerError, match="capacity is 15"):
        solve_by_enumeration(replace(COVER, column_sets=(faulty,)))


def test_a_run_that_has_been_used_before_still_starts_from_the_threshold():
    run = Run()
    sizes = [len(solve_by_enumeration(COVER, threshold=1, run=run).columns) for _ in range(2)]
    assert sizes == [len(members(COVER.column_sets[0]))] * 2


def test_solve_enumerates_a_problem_with_column_sets_when_asked():
    result = solve(COVER, method="enumerate")
    assert result.condition.holds and result.objective == solve(COVER).objective and check(result, COVER)


def test_with_many_rows_and_few_columns_for_each_one_round_takes_them_all():
    rows = [
        Row({i: 1, i + 201: 1} | dict.fromkeys(range(402 + 5 * i, 407 + 5 * i), 1), 1, 1) for i in range(201)
    ]
    result = solve_by_enumeration(Problem.build(range(1407), rows, upper=1, integer=True))
    assert result.objective == sum(range(201)) and len(result.variables) == 1407
