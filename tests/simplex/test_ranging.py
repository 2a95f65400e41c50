from dataclasses import replace

import pytest

from cgref.exact import Vector, rational
from cgref.model import Problem, Row
from cgref.simplex import Tableau, sensitivity, solve_lp
from tests import oracles
from tests.oracles import seeds


def trials(span):
    """Yield (value, whether it is in the range) at both ends and just beyond them."""
    for end, other, outwards in ((span.lower, span.upper, -1), (span.upper, span.lower, 1)):
        if end is None:
            yield (other or 0) + 1000 * outwards, True
        else:
            yield from ((end, True), (end + rational(outwards, 10**6), False))


def with_side(problem, i, value, active):
    low, high = problem.row_lower[i], problem.row_upper[i]
    lower = high is None or low == high or (low is not None and active == low)
    return problem.with_row_bounds(i, value if lower else low, value if low == high or not lower else high)


@pytest.mark.parametrize("engine", ["tableau", "guided"])
def test_within_its_range_a_cost_keeps_x_optimal_and_a_side_keeps_the_duals(engine):
    for seed in seeds(25):
        result = sensitivity(problem := oracles.random_problem(seed), engine=engine)
        for j, span in enumerate(result.cost_ranges.values()):
            for value in (value for value, inside in trials(span) if inside):
                changed = replace(problem, cost=Vector.of([*problem.cost[:j], value, *problem.cost[j + 1 :]]))
                assert solve_lp(changed).objective == changed.value(result.x), seed
        for i, span in enumerate(result.side_ranges.values()):
            if problem.row_lower[i] in (None, problem.row_upper[i]) or problem.row_upper[i] is None:
                side = problem.row_lower[i] if problem.row_upper[i] is None else problem.row_upper[i]
                for value in (value for value, inside in trials(span) if inside):
                    expected = result.objective + result.duals[i] * (value - side)
                    assert solve_lp(with_side(problem, i, value, None)).objective == expected, seed


def test_a_range_ends_exactly_where_a_nondegenerate_basis_stops_being_optimal():
    tested = 0
    for seed in seeds(100):
        problem = oracles.random_problem(seed)
        result, tableau = sensitivity(problem), Tableau(problem)
        tableau.solve()
        if not result.success or oracles.is_degenerate(problem, [*map(oracles.fraction, result.x)]):
            continue
        if not all(tableau.point.costs):
            continue
        for j, span in enumerate(result.cost_ranges.values()):
            for value, inside in trials(span):
                changed = replace(problem, cost=Vector.of([*problem.cost[:j], value, *problem.cost[j + 1 :]]))
                assert (solve_lp(changed).objective == changed.value(result.x)) == inside, seed
        for i, (span, active) in enumerate(zip(result.side_ranges.values(), problem.matrix.times(result.x))):
            for value, inside in trials(span):
                expected = result.objective + result.duals[i] * (value - active)
                assert (solve_lp(with_side(problem, i, value, active)).objective == expected) == inside, seed
                tested += 1
    assert tested


def test_an_lp_with_no_optimum_has_no_ranges():
    result = sensitivity(Problem.build([1], [Row([1], upper=-1)]))
    assert (result.status, result.cost_ranges, result.side_ranges) == ("infeasible", {}, {})
