"""Klamroth, Tind and Zust (2003). Every problem maximises C x subject to A x <= b and x >= 0.

What is efficient or optimal is decided by enumeration: of the integer points, or of an LP's vertices.
"""

from dataclasses import replace
from itertools import product

from hypothesis import given
from hypothesis import strategies as st

from cgref import MultiProblem, Row, Run, front
from cgref.branching import branch_and_bound
from cgref.cuts import CGFunction, CuttingPlanes, cutting_planes
from cgref.cuts.duality import combination
from cgref.exact import Vector, ceil, rational
from cgref.examples.composite_functions import functions, square
from cgref.examples.papers import KLAMROTH_TIND_ZUST
from cgref.multiobjective import (
    CompositeFunction,
    DualFunction,
    epsilon_constraint,
    epsilon_from_weights,
    epsilon_problem,
    lexicographic,
    weighted_sum,
    weights_from_epsilon,
)
from cgref.testing import (
    brute_force,
    case,
    cg_functions,
    integer_points,
    integer_programs,
    multiobjective_problems,
    nondominated_points,
    optimum,
    rationals,
    reaches,
    vertices,
)
from tests.theorems.marks import states

PAPER = KLAMROTH_TIND_ZUST

MOIPS = st.integers(2, 3).flatmap(lambda k: multiobjective_problems(objectives=k, form="<="))
MOLPS = MOIPS.map(MultiProblem.relaxed)
PROGRAMS = integer_programs(form="<=")
METHODS = st.sampled_from(["branch", "cuts"])
SOLVERS = st.sampled_from([branch_and_bound, cutting_planes])


def dot(a, b):
    return sum(u * v for u, v in zip(a, b, strict=True))


def as_good(y, z):
    return all(u >= v for u, v in zip(y, z, strict=True))


def without(z, i):
    return z[:i] + z[i + 1 :]


def attained(problem):
    """The criterion vectors of all integer solutions, or of all vertices."""
    solutions = integer_points(problem.problem) if all(problem.problem.integer) else vertices(problem.problem)
    return sorted({tuple(dot(f.cost, x) for f in problem.objectives) for x in solutions})


def is_weakly_efficient(problem, z):
    return not any(all(u > v for u, v in zip(y, z)) for y in attained(problem))


def best_sums(problem, weights):
    points = attained(problem)
    best = max(dot(weights, z) for z in points)
    return [z for z in points if dot(weights, z) == best]


def best_within(problem, i, limits):
    """The points of all optimal solutions of (7)."""
    allowed = [z for z in attained(problem) if as_good(without(z, i), limits)]
    return [z for z in allowed if z[i] == max(y[i] for y in allowed)]


def weights_for(problem, least):
    return st.tuples(*[st.integers(least, 3)] * len(problem.objectives)).map(
        lambda w: w if any(w) else (1, *w[1:])
    )


def limits_for(problem):
    """An index i and limits e for which (7) is feasible: a little below some point."""
    k = len(problem.objectives)
    return st.builds(
        lambda i, z, slack: (i, without(tuple(v - s for v, s in zip(z, slack)), i)),
        st.integers(0, k - 1),
        st.sampled_from(attained(problem)),
        st.tuples(*[rationals(0, 2, max_denominator=2)] * k),
    )


def box(problem):
    """Integer points x >= 0, most of which break A x <= b."""
    return product(range(4), repeat=problem.shape[1])


def activities(problem, x):
    return [dot(problem.matrix.row(i), x) for i in range(problem.shape[0])]


def is_dual_feasible(F, problem):
    return all(F(activities(problem, x)) >= dot(problem.cost, x) for x in box(problem))


def right_sides(problem):
    return st.tuples(*(rationals(b - 3, b + 3, max_denominator=2) for b in problem.row_upper))


def with_a_half(problem):
    """The problem with x1 = 1/2."""
    return problem.with_rows([Row({0: 2}, upper=1), Row({0: -2}, upper=-1)])


def has_a_gap(problem):
    return optimum(problem.relaxed()) > optimum(problem)


@states("Theorem 1", weighted_sum, walkthrough="weights_and_limits")
@reaches("several efficient points")
@given(MOIPS, st.data())
def test_an_optimum_for_positive_weights_is_efficient(problem, data):
    weights, efficient = data.draw(weights_for(problem, 1)), nondominated_points(problem)
    case("several efficient points", len(efficient) > 1)
    assert weighted_sum(problem, weights).point in best_sums(problem, weights)
    assert set(best_sums(problem, weights)) <= set(efficient)


@states("Theorem 2", front, walkthrough="weights_and_limits")
@reaches("inside an edge")
@given(multiobjective_problems(form="<=").map(MultiProblem.relaxed), rationals(0, 1), st.data())
def test_every_efficient_point_of_an_lp_is_optimal_for_some_positive_weights(problem, share, data):
    extreme = front(problem)
    k = data.draw(st.integers(0, max(len(extreme.points) - 2, 0)))
    a, b = extreme.points[k], extreme.points[min(k + 1, len(extreme.points) - 1)]
    z = tuple(share * u + (1 - share) * v for u, v in zip(a, b))
    case("inside an edge", z not in (a, b))
    weights = extreme.weights[k] if a == b else (a[1] - b[1], b[0] - a[0])
    assert min(weights) > 0 and dot(weights, z) == dot(weights, best_sums(problem, weights)[0])
    # Those are all the efficient points: every vertex is at or behind one of them.
    for w in (*extreme.weights, (1, 0), (0, 1), data.draw(weights_for(problem, 1))):
        assert set(best_sums(problem, w)) & set(extreme.points)


@states("Corollary 1", weighted_sum, walkthrough="weights_and_limits")
@reaches("only weakly efficient")
@given(MOIPS, st.data())
def test_an_optimum_for_weights_with_zeros_is_weakly_efficient(problem, data):
    weights = data.draw(weights_for(problem, 0))
    optima = best_sums(problem, weights)
    case("only weakly efficient", not set(optima) <= set(nondominated_points(problem)))
    assert weighted_sum(problem, weights).point in optima
    assert all(is_weakly_efficient(problem, z) for z in optima)


@states("Theorem 3", epsilon_constraint, lexicographic, walkthrough="weights_and_limits")
@reaches("only weakly efficient")
@given(MOIPS, st.data())
def test_every_optimum_under_limits_is_weakly_efficient_and_one_is_efficient(problem, data):
    i, limits = data.draw(limits_for(problem))
    optima, efficient = best_within(problem, i, limits), nondominated_points(problem)
    case("only weakly efficient", not set(optima) <= set(efficient))
    assert epsilon_constraint(problem, limits, objective=i).point in optima
    assert all(is_weakly_efficient(problem, z) for z in optima)
    assert lexicographic(problem, [i], epsilon=limits).point in set(optima) & set(efficient)


@states("Theorem 4", epsilon_constraint, front, walkthrough="weights_and_limits")
@reaches("several efficient points")
@given(MOIPS, st.data())
def test_every_efficient_point_is_optimal_under_some_limits(problem, data):
    efficient = nondominated_points(problem)
    case("several efficient points", len(efficient) > 1)
    z, i = data.draw(st.sampled_from(efficient)), data.draw(st.integers(0, len(problem.objectives) - 1))
    assert best_within(problem, i, without(z, i)) == [z]
    assert epsilon_constraint(problem, without(z, i), objective=i).point == z


@states("Corollary 2", epsilon_constraint, walkthrough="weights_and_limits")
@reaches("the limits bind")
@given(MOIPS, st.data())
def test_the_only_optimum_under_limits_is_efficient(problem, data):
    i, limits = data.draw(limits_for(problem))
    while len(optima := best_within(problem, i, limits)) > 1:  # Raise the limits until one point is left.
        limits = without(optima[-1], i)
    case("the limits bind", optima[0][i] < max(z[i] for z in attained(problem)))
    assert epsilon_constraint(problem, limits, objective=i).point == optima[0] in nondominated_points(problem)


@states("Theorem 5", weights_from_epsilon, walkthrough="weights_and_limits")
@reaches("a limit has a price", "a weight is zero")
@given(MOLPS, st.data())
def test_the_duals_of_the_limits_are_weights_for_which_an_lp_optimum_is_optimal(problem, data):
    i, limits = data.draw(limits_for(problem))
    weights = weights_from_epsilon(problem, limits, objective=i)
    z = problem.point(brute_force(epsilon_problem(problem, limits, objective=i)).x)
    case("a limit has a price", weights[i] < 1)
    case("a weight is zero", min(weights) == 0)
    assert min(weights) >= 0 and sum(weights) == 1
    assert dot(weights, z) == dot(weights, best_sums(problem, weights)[0])


@states("Theorem 6", epsilon_from_weights, walkthrough="weights_and_limits")
@reaches("a weight is zero", "several optima")
@given(MOLPS, st.data())
def test_an_lp_optimum_for_weights_is_optimal_with_its_own_values_as_limits(problem, data):
    weights = data.draw(weights_for(problem, 0))
    (i, limits), optima = epsilon_from_weights(problem, weights), best_sums(problem, weights)
    case("a weight is zero", min(weights) == 0)
    case("several optima", len(optima) > 1)
    assert limits in [without(z, i) for z in optima]
    assert all(optimum(epsilon_problem(problem, without(z, i), objective=i)) == z[i] for z in optima)


@states("Theorem 7", CGFunction, DualFunction, walkthrough="dual_functions")
@reaches("the function rounds", "the bound is tight")
@given(PROGRAMS, SOLVERS, st.data())
def test_a_dual_feasible_function_bounds_every_solution(problem, solver, data):
    # Any nondecreasing, superadditive function becomes feasible for (16) with enough of an optimal one added.
    m, n = problem.shape
    G = data.draw(cg_functions(m, up=False))
    lacks = [problem.cost[j] - G(problem.matrix.column(j)) for j in range(n)]
    F = DualFunction.of(solver(problem.with_objective(map(ceil, lacks), maximize=True)))
    bound = G(problem.row_upper) + F()
    case("the function rounds", G.depth > 0)
    case("the bound is tight", bound == optimum(problem))
    assert is_dual_feasible(lambda d: G(d) + F(d), problem)
    assert all(dot(problem.cost, x) <= bound for x in integer_points(problem))


@states("Theorem 8", DualFunction.of, walkthrough="dual_functions")
@reaches("a gap", "infeasible")
@given(integer_programs(("optimal", "infeasible"), form="<="), SOLVERS)
def test_some_dual_function_attains_the_optimum_and_none_is_best_if_there_is_no_solution(problem, solver):
    F, best = DualFunction.of(solver(problem)), optimum(problem)
    case("infeasible", best is None)
    case("a gap", best is not None and has_a_gap(problem))
    if best is not None:
        assert is_dual_feasible(F, problem) and F() == best
    else:  # Any multiple of F can be added to a feasible function, and lowers its value at b.
        assert is_dual_feasible(F, problem.with_objective([0] * problem.shape[1])) and F() < 0


@states("Corollary 3", DualFunction.problem_at, walkthrough="dual_functions")
@reaches("tight", "not tight", "stopped early")
@given(PROGRAMS, SOLVERS, st.sampled_from([None, 1]), st.data())
def test_a_dual_function_bounds_the_optimum_for_every_other_right_side(problem, solver, nodes, data):
    result = solver(problem, run=Run(node_limit=nodes))
    F, d = DualFunction.of(result), data.draw(right_sides(problem))
    best = optimum(replace(problem, row_upper=d))
    case("stopped early", result.status == "limit")
    case("tight", best == F(d) and d != problem.row_upper)
    case("not tight", best is not None and best < F(d))
    assert best is None or best <= F(d)


def composite(problem, method, data):
    i, limits = data.draw(limits_for(problem))
    return i, limits, CompositeFunction.of(epsilon_constraint(problem, limits, objective=i, method=method))


@states("Theorem 9", CompositeFunction, walkthrough="composite_functions")
@reaches("the limits bind")
@given(MOIPS, METHODS, st.data())
def test_an_optimum_under_limits_is_optimal_for_the_composite_problem(problem, method, data):
    i, limits, g = composite(problem, method, data)
    optima = best_within(problem, i, limits)
    case("the limits bind", optima[0][i] < max(z[i] for z in attained(problem)))
    assert {g(z) for z in optima} == {max(map(g, attained(problem)))} == {0}


@states("Theorem 10", CompositeFunction.solve, walkthrough="composite_functions", role="counterexample")
def test_an_optimum_of_the_composite_problem_may_be_dominated():
    problem = square()
    g = CompositeFunction.of(epsilon_constraint(problem, 0, objective=1, method="cuts"))
    assert g((0, 1)) == max(map(g, attained(problem))) == g.solve().objective
    assert nondominated_points(problem) == [(1, 1)]


@states("Theorem 10", CompositeFunction, walkthrough="composite_functions", role="repaired")
@reaches("only weakly efficient", "several efficient points")
@given(MOIPS, METHODS, st.data())
def test_an_efficient_point_solves_a_composite_problem_and_whatever_solves_one_is_weakly_efficient(
    problem, method, data
):
    points, efficient = attained(problem), nondominated_points(problem)
    z, i = data.draw(st.sampled_from(efficient)), data.draw(st.integers(0, len(problem.objectives) - 1))
    g = CompositeFunction.of(epsilon_constraint(problem, without(z, i), objective=i, method=method))
    assert g(z) == max(map(g, points))
    # The other half holds for every nondecreasing function, dual feasible or not.
    F = data.draw(cg_functions(len(z) - 1, up=data.draw(st.booleans())))
    values = {y: y[i] - F([-v for v in without(y, i)]) for y in points}
    optima = [y for y in points if values[y] == max(values.values())]
    case("only weakly efficient", not set(optima) <= set(efficient))
    case("several efficient points", len(efficient) > 1)
    assert all(is_weakly_efficient(problem, y) for y in optima)


@states("Corollary 4", CompositeFunction.bound, walkthrough="composite_functions", role="counterexample")
def test_a_nondominated_point_may_dominate_a_point_of_the_level_set():
    g, x = functions()["BB"], (rational(59, 20), 0)
    level = (x[0], g.bound([x[0]]))
    assert g.problem.problem.relaxed().violation(x) is None
    assert any(z != level and as_good(z, level) for z in nondominated_points(g.problem))


@states("Corollary 4", CompositeFunction.rules_out, walkthrough="composite_functions", role="repaired")
@reaches("a fractional point", "the level set touches the front")
@given(MOIPS, METHODS, rationals(0, 1), st.data())
def test_no_solution_beats_the_level_set_in_objective_i_without_losing_in_another(
    problem, method, share, data
):
    i, _, g = composite(problem, method, data)
    a, b = (data.draw(st.sampled_from(attained(p))) for p in (problem, problem.relaxed()))
    others = without(tuple(share * u + (1 - share) * v for u, v in zip(a, b)), i)
    rivals = [z[i] for z in attained(problem) if as_good(without(z, i), others)]
    case("a fractional point", any(v.q > 1 for v in others) and bool(rivals))
    case("the level set touches the front", g.bound(others) in rivals)
    assert all(value <= g.bound(others) for value in rivals)


@states("Lemma 1", CuttingPlanes, walkthrough="dual_functions")
@reaches("a cut has a positive dual")
@given(PROGRAMS, st.integers(0, 3), st.data())
def test_feasible_duals_of_an_lp_with_cuts_give_a_superadditive_dual_feasible_function(problem, rounds, data):
    planes, m = CuttingPlanes(problem), problem.shape[0]
    for _ in range(rounds):
        if planes.relax().x.fractional():
            planes.cut_from(planes.fractional()[0])
    cuts, u = [cut.function for cut in planes.cuts], -planes.relax().multipliers
    columns = [problem.matrix.column(j) for j in range(problem.shape[1])]
    lp = problem.relaxed().with_rows([Row([G(a) for a in columns], upper=G(problem.row_upper)) for G in cuts])
    F = combination(m, u, cuts)
    case("a cut has a positive dual", any(u[m:]))
    assert F(problem.row_upper) == optimum(lp)
    # More of a row with no negative entry leaves the duals feasible, though no longer optimal.
    more = [data.draw(rationals(0, 2)) if min(lp.matrix.row(i)) >= 0 else 0 for i in range(len(u))]
    a, b = (Vector.of(data.draw(right_sides(problem))) for _ in range(2))
    for G in (F, combination(m, u + Vector.of(more), cuts)):
        assert all(G(column) >= c for column, c in zip(columns, problem.cost)) and is_dual_feasible(
            G, problem
        )
        assert G(a) + G(b) <= G(a + b) and G([0] * m) == 0 and G(list(map(min, a, b))) <= G(a)


@states("Theorem 11", cutting_planes, DualFunction.of, walkthrough="dual_functions")
@reaches("a gap", "infeasible", "infeasible, though the LP is not")
@given(integer_programs(("optimal", "infeasible"), form="<=") | PROGRAMS.map(with_a_half))
def test_cutting_planes_end_with_an_optimal_function_or_one_that_proves_infeasibility(problem):
    result, best = cutting_planes(problem), optimum(problem)
    F, columns = result.function, [problem.matrix.column(j) for j in range(problem.shape[1])]
    case("infeasible", best is None)
    case("infeasible, though the LP is not", best is None and optimum(problem.relaxed()) is not None)
    case("a gap", best is not None and has_a_gap(problem))
    if best is None:
        assert all(F(a) >= 0 for a in columns) and F(problem.row_upper) < 0
    else:
        assert all(F(a) >= c for a, c in zip(columns, problem.cost))
        assert dot(problem.cost, result.x) == F(problem.row_upper) == best


@states("Lemma 2", DualFunction.affine, walkthrough="dual_functions")
@reaches("no piece is feasible alone")
@given(PROGRAMS, st.data())
def test_the_maximum_of_functions_that_are_feasible_on_the_parts_of_a_cover_is_feasible(problem, data):
    points, m = list(box(problem)), problem.shape[0]
    j, at = data.draw(st.integers(0, problem.shape[1] - 1)), data.draw(st.integers(0, 2))
    pieces = []
    for part in ([x for x in points if x[j] <= at], [x for x in points if x[j] > at]):
        slopes = data.draw(st.tuples(*[rationals(0, 2)] * m))
        pieces.append((slopes, max(dot(problem.cost, x) - dot(slopes, activities(problem, x)) for x in part)))
    alone = (is_dual_feasible(DualFunction.affine(problem, [piece]), problem) for piece in pieces)
    case("no piece is feasible alone", not any(alone))
    assert is_dual_feasible(DualFunction.affine(problem, pieces), problem)


@states("Theorem 12", branch_and_bound, DualFunction.of, walkthrough="dual_functions")
@reaches("a gap", "an infeasible leaf")
@given(PROGRAMS)
def test_a_finished_tree_gives_an_optimal_function_that_is_a_maximum_of_affine_ones(problem):
    result = branch_and_bound(problem)
    F, leaves = DualFunction.of(result), result.tree.leaves()
    case("a gap", has_a_gap(problem))
    case("an infeasible leaf", any(leaf.infeasible for leaf in leaves))
    units = [Vector.sparse(problem.shape[0] + 1, {i: 1}) for i in range(problem.shape[0])]
    assert len(F.pieces) <= len(leaves)
    assert all(piece.depth == 0 and min(map(piece, units)) >= 0 for piece in F.pieces)
    assert is_dual_feasible(F, problem) and F() == optimum(problem)
