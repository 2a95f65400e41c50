"""The duality theorems of linear programming, for min c x subject to A x >= b, x >= 0 unless a test says more."""

from hypothesis import given
from hypothesis import strategies as st

from cgref import Problem, Row
from cgref.model.lagrangian import least_value
from cgref.simplex import Tableau, dual_problem, solve_lp
from cgref.testing import brute_force, case, linear_programs, multipliers, optimum, reaches, vertices
from tests.theorems.marks import states
from tests.theorems.notation import columns, dot, dual, rows

PAPER = None


@states("Weak duality", dual_problem)
@reaches("a strict inequality", "equality")
@given(linear_programs("optimal", form=">="))
def test_no_dual_solution_is_worth_more_than_a_primal_one(problem):
    pairs = [(x, y) for x in vertices(problem) for y in vertices(dual(problem))]
    assert pairs
    for x, y in pairs:
        gap = dot(problem.cost, x) - dot(problem.row_lower, y)
        assert case("a strict inequality", gap > 0) or case("equality", gap == 0)


@states("Weak duality", least_value)
@reaches("a finite bound")
@given(st.data())
def test_any_multipliers_of_the_right_signs_give_a_lagrangian_bound(data):
    problem = data.draw(linear_programs("optimal")).as_minimization()
    y = data.draw(multipliers(problem))
    sides = [
        0 if not u else low if u > 0 else high
        for u, low, high in zip(y, problem.row_lower, problem.row_upper)
    ]
    reduced = problem.select_rows([]).with_objective(
        c - dot(y, a) for c, a in zip(problem.cost, columns(problem))
    )
    least = optimum(reduced)
    assert least == least_value(reduced.cost, problem.lower, problem.upper)
    if case("a finite bound", least is not None and any(y)):
        assert dot(y, sides) + least <= optimum(problem)


@states("Strong duality", solve_lp, dual_problem)
@reaches("optimal", "unbounded", "infeasible")
@given(linear_programs(max_variables=2, max_rows=2))
def test_the_dual_has_the_same_optimum_and_is_infeasible_if_the_primal_is_unbounded(problem):
    primal, other, result = brute_force(problem), brute_force(dual_problem(problem)), solve_lp(problem)
    case(primal.status)
    assert primal.objective == other.objective == result.objective and primal.status == result.status
    assert (primal.status, other.status) != ("unbounded", "unbounded")


@states("Farkas' lemma", solve_lp)
@reaches("a point", "a ray")
@given(linear_programs(form=">="))
def test_there_is_either_a_feasible_point_or_a_ray_and_never_both(problem):
    """Either some x ≥ 0 has A x ≥ b, or some y ≥ 0 has y A ≤ 0 and y b > 0, and never both."""
    A, b = columns(problem), problem.row_lower
    rays = Problem.build([0] * len(b), [*(Row(a, upper=0) for a in A), Row(b, lower=1)])
    assert case("a point", vertices(problem)) != case("a ray", vertices(rays))
    if (y := solve_lp(problem).farkas) is not None:
        assert min(y) >= 0 and all(dot(y, a) <= 0 for a in A) and dot(y, b) > 0
    assert (y is None) == bool(vertices(problem))


@states("Complementary slackness", solve_lp)
@reaches("optimal", "not optimal", "degenerate")
@given(linear_programs("optimal", form=">="))
def test_feasible_solutions_are_optimal_exactly_if_each_slack_has_a_zero_multiplier(problem):
    result, best = solve_lp(problem), optimum(problem)
    pairs = [(x, y) for x in vertices(problem) for y in vertices(dual(problem))]
    for x, y in [*pairs, (result.x, result.duals)]:
        slacks = [dot(a, x) - b for a, b in zip(rows(problem), problem.row_lower)]
        reduced = [c - dot(y, a) for c, a in zip(problem.cost, columns(problem))]
        complementary = all(u * v == 0 for u, v in zip([*slacks, *x], [*y, *reduced]))
        case("degenerate", [*slacks, *x].count(0) > len(x))
        case("optimal" if complementary else "not optimal")
        assert complementary == (dot(problem.cost, x) == best == dot(problem.row_lower, y))
    assert complementary


@states("The simplex method", Tableau)
@reaches("degenerate", "fractional")
@given(linear_programs("optimal", form="="))
def test_the_simplex_method_ends_at_an_optimal_vertex(problem):
    x = tuple(solve_lp(problem, engine="tableau").x)
    case("degenerate", sum(map(bool, x)) < problem.shape[0] < len(x))
    case("fractional", any(not v.is_integer for v in x))
    assert x in vertices(problem) and dot(problem.cost, x) == optimum(problem)
