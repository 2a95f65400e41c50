import random
from collections import Counter
from fractions import Fraction

import pytest

from cgref.checker import check
from cgref.exact import InputError
from cgref.model import Row, Run
from cgref.multiobjective import (
    MultiProblem,
    efficiency,
    elastic,
    epsilon_constraint,
    epsilon_from_weights,
    epsilon_problem,
    lexicographic,
    weighted_sum,
    weights_from_epsilon,
    with_listed_columns,
)
from tests.multiobjective.enumeration import (
    as_good,
    attainable,
    better_in_all,
    exact,
    example_3,
    example_4,
    nondominated,
    point_of,
    random_multi,
    random_nonnegative,
    with_random_objectives,
)
from tests.oracles import dot, fraction, integer_points, random_problem, seeds, vertices


def cases(count, make=random_multi):
    """Feasible problems with their points as values to minimise, and a generator of further choices."""
    for seed in seeds(count):
        problem = make(seed)
        if points := [minimised(problem, z) for z in attainable(problem)]:
            yield problem, points, random.Random(seed)


def minimised(problem, z):
    return tuple(s * v for s, v in zip(problem.signs, z))


def limits_near(problem, points, rng, i):
    near = minimised(problem, rng.choice(points))
    return {k: near[k] + Fraction(rng.randint(-2, 2), 4) for k in range(len(near)) if k != i}


def test_a_weighted_sum_is_best_whatever_the_senses():
    for problem, points, rng in cases(12):
        weights = [rng.randint(1, 4) for _ in problem.objectives]
        result = weighted_sum(problem, weights)
        assert dot(weights, minimised(problem, exact(result.point))) == min(dot(weights, z) for z in points)
        assert result.guarantee == "efficient" and check(result)
    assert weighted_sum(example_3(), [1, 0]).guarantee == "weakly efficient"


@pytest.mark.parametrize("listed", [False, True])
@pytest.mark.parametrize("method", ["auto", "branch", "cuts"])
def test_epsilon_and_elastic_constraints_agree_with_enumeration(method, listed):
    for problem, points, rng in cases(4 if listed else 8, random_nonnegative if listed else random_multi):
        i, signs = rng.randrange(len(problem.objectives)), problem.signs
        limits, solved = (
            limits_near(problem, points, rng, i),
            with_listed_columns(problem) if listed else problem,
        )
        hard = epsilon_constraint(solved, limits, objective=i, method=method)
        allowed = [z[i] for z in points if all(z[k] <= signs[k] * limit for k, limit in limits.items())]
        assert fraction(hard.objective) == (signs[i] * min(allowed) if allowed else None)
        soft = elastic(solved, limits, ["3/2"] * len(limits), objective=i, method=method)
        excess = [sum(max(z[k] - signs[k] * limit, 0) for k, limit in limits.items()) for z in points]
        assert signs[i] * soft.objective == min(z[i] + Fraction(3, 2) * e for z, e in zip(points, excess))
        assert check(hard) and check(soft)


def test_a_lexicographic_optimum_is_the_first_point_in_that_order():
    for problem, points, rng in cases(10):
        order = rng.sample(range(len(problem.objectives)), len(problem.objectives))
        result = lexicographic(problem, order)
        assert minimised(problem, exact(result.point)) == min(points, key=lambda z: [z[k] for k in order])
        assert result.guarantee == "efficient" and all(map(check, (*result.stages, result)))


def test_a_lexicographic_solve_under_limits_is_efficient_where_the_plain_one_need_not_be():
    assert lexicographic(example_4(), epsilon=19).point == (6, 12)
    assert lexicographic(example_4(), ["z2"]).point == (8, 4)
    assert lexicographic(example_4(), epsilon=3).status == "infeasible"


def test_the_epsilon_rows_come_first_with_the_papers_signs():
    assert epsilon_problem(example_4(), 13).row(0) == Row((-14, -4, 0, -2), -13, None, "z2")
    assert epsilon_problem(example_3(), {"z1": 3}, objective="z2").row(0) == Row((-1, 0), None, -3, "z1")


def test_weights_and_limits_of_an_lp_lead_to_each_other_in_any_senses():
    for seed in seeds(20):
        problem = with_random_objectives(random_problem(seed), seed)
        points = [minimised(problem, point_of(problem, x)) for x in vertices(problem.problem)]
        if points:
            i, limits = epsilon_from_weights(problem, [0, *range(1, len(problem.objectives))])
            z = minimised(problem, exact(epsilon_constraint(problem, limits, objective=i).point))
            for w in (range(len(z)), exact(weights_from_epsilon(problem, limits, objective=i))):
                assert dot(w, z) == min(dot(w, y) for y in points) and min(w) >= 0


def test_every_solution_gets_the_verdict_of_enumeration():
    seen = Counter()
    for problem, _, rng in cases(16):
        points, solutions = attainable(problem), integer_points(problem.problem)
        for x in rng.sample(solutions, min(3, len(solutions))):
            z, verdict = point_of(problem, x), efficiency(problem, x)
            beaten = any(better_in_all(problem, y, z) for y in points)
            expected = (
                "efficient" if z in nondominated(problem) else "dominated" if beaten else "weakly efficient"
            )
            assert verdict.status == expected and check(verdict.certificate)
            if expected != "efficient":
                better = exact(verdict.better)
                assert (
                    better in points
                    and better != z
                    and (better_in_all if beaten else as_good)(problem, better, z)
                )
            seen[expected] += 1
    assert len(seen) == 3


def test_points_can_be_tested_without_a_solution_and_with_continuous_variables():
    square = MultiProblem.build([[1, 0], [0, 1]], upper=1, maximize=True)
    verdicts = [
        efficiency(square, point=z).status for z in ([1, 1], [1, "999/1000"], ["999/1000"] * 2, [2, 0])
    ]
    assert verdicts == ["efficient", "weakly efficient", "dominated", "unattainable"]
    assert efficiency(with_listed_columns(example_4()), point=["6.5", "12.5"]).better == (6, 12)
    assert efficiency(example_4(), point=[6, 13], run=Run(time_limit=0)).status == "limit"


def test_in_an_unbounded_problem_a_better_solution_is_still_named():
    verdict = efficiency(MultiProblem.build([[2, 0], [0, -3]], [Row([0, 2], lower=1)], integer=True), [0, 1])
    assert verdict.status == "weakly efficient" and verdict.better[0] == 0 and verdict.better[1] < -3


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda p: weighted_sum(p, [1, 2, 3]), "expected 2 weights, one for each of z1, z2, got 3"),
        (lambda p: weighted_sum(p, [1, -1]), "must be at least 0"),
        (lambda p: weighted_sum(p, [0, 0]), "one must be positive"),
        (lambda p: epsilon_constraint(p, [1, 2]), "expected one limit for each of z2, got 2"),
        (lambda p: epsilon_constraint(p, {"z1": 1}), "z1 is the objective to optimise"),
        (lambda p: epsilon_constraint(p, 1, objective=2), "there is no objective 2"),
        (lambda p: epsilon_constraint(p, 1, columns=["x1"]), "need a problem with column sets"),
        (lambda p: elastic(p, 1, -1), "penalty for z2"),
        (lambda p: lexicographic(p, [0, "z1"]), "twice"),
        (lambda p: weights_from_epsilon(p, 1), "only an LP"),
        (lambda p: weights_from_epsilon(p.relaxed(), 99), "its status is infeasible"),
        (lambda p: efficiency(p, [9, 9]), "x is not feasible: row r1"),
        (lambda p: efficiency(p), "either a solution"),
        (lambda p: with_listed_columns(p, ["y"]), "'y' is no integer variable"),
    ],
)
def test_misuse_is_refused_with_its_cause(call, words):
    with pytest.raises(InputError, match=words):
        call(example_3())


def test_solutions_weights_and_orders_may_go_by_name():
    problem = MultiProblem.build([[1, 0], [0, 1]], [Row([2, 3], upper=6)], integer=True, maximize=True)
    assert [efficiency(problem, x).status for x in ({"x1": 3}, {"x2": 1}, {})] == [
        "efficient",
        "weakly efficient",
        "dominated",
    ]
    assert weighted_sum(problem, {"z2": 1}).point == lexicographic(problem, "z2").point == (0, 2)
    with pytest.raises(InputError, match="no variable 'y'"):
        efficiency(problem, {"y": 1})
