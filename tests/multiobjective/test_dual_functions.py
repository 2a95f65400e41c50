import random
from collections import Counter
from fractions import Fraction

import pytest
import sympy

from cgref.branching import branch_and_bound, solve_mip
from cgref.checker import check
from cgref.cuts import cutting_planes
from cgref.exact import InputError
from cgref.model import Problem, Row, Run
from cgref.multiobjective import (
    CompositeFunction,
    DualFunction,
    Interval,
    epsilon_constraint,
    with_listed_columns,
)
from cgref.simplex import solve_lp
from tests.multiobjective.enumeration import (
    attainable,
    exact,
    example_3,
    example_4,
    random_multi,
    random_nonnegative,
)
from tests.oracles import fraction, integer_optimum, random_packing, random_problem, seeds


def problems(count):
    return (
        random_packing(s, variables=3) if s % 2 else random_problem(s, integer=True) for s in seeds(count)
    )


def nearby(F, rng):
    return [fraction(b) + Fraction(rng.randint(-6, 6), rng.choice([1, 1, 2])) for b in F.right_side]


@pytest.mark.parametrize("solver", [branch_and_bound, cutting_planes])
def test_a_dual_function_is_tight_at_b_and_bounds_every_other_right_side(solver):
    rng, seen = random.Random(1), Counter()
    for problem in problems(30):
        for limit in (None, 1):
            result = solver(problem, run=Run(node_limit=limit))
            F = DualFunction.of(result)
            assert F.rules_out() if result.status == "infeasible" else F() == result.bound
            seen[result.status] += 1
            for d in (nearby(F, rng) for _ in range(2)):
                optimum = integer_optimum(F.problem_at(d))
                assert optimum is None or (
                    not F.rules_out(d) if F.farkas else problem.sign * (optimum - F(d)) >= 0
                )
    assert len(seen) == 3


@pytest.mark.parametrize("solver", [branch_and_bound, cutting_planes])
def test_pieces_and_sympy_agree_with_evaluation(solver):
    rng = random.Random(2)
    for problem in (p for p in problems(12) if p.shape[0]):
        F, row = DualFunction.of(solver(problem)), problem.shape[0] - 1
        d, b = nearby(F, rng), list(F.right_side)
        assert F.to_sympy().subs({f"d{i + 1}": sympy.Rational(v) for i, v in enumerate(d)}) == F(d)
        pieces = F.along(row, b[row] - 2, b[row] + 2)
        ends = {end for piece in pieces for end in (piece.interval.lower, piece.interval.upper)}
        for t in {*ends, *(b[row] + sympy.Rational(k, 7) for k in range(-14, 15, 3))}:
            assert [piece(t) for piece in pieces if t in piece.interval] == [F([*b[:row], t])]


def test_constants_are_printed_as_numbers():
    problem = Problem.build([2, 3], [Row([2, 2], upper=3)], upper=1, integer=True, maximize=True, constant=1)
    F = DualFunction.of(solve_lp(problem))
    assert (str(F), F.latex()) == ("d1 + 2", "d_{1} + 2")
    assert str(DualFunction.affine(problem, [(["1/2"], 1), ([0], "3/2")])) == "max{1/2 d1 + 1, 3/2}"


@pytest.mark.parametrize("listed", [False, True])
@pytest.mark.parametrize("method", ["branch", "cuts"])
def test_the_composite_problem_has_the_optimum_of_enumeration_in_any_senses(method, listed):
    for seed in seeds(3 if listed else 8):
        problem = (random_nonnegative if listed else random_multi)(seed)
        if points := attainable(problem):
            i, z = seed % 2, points[len(points) // 2]
            solved = with_listed_columns(problem) if listed else problem
            optimum = epsilon_constraint(solved, z[:i] + z[i + 1 :], objective=i, method=method)
            g = CompositeFunction.of(optimum)
            assert g(optimum.point) == 0 and not any(map(g.rules_out, points))
            if max(len(piece.roundings()) for piece in g.function.pieces) < 6:
                best = g.solve()
                assert best.objective == 0 == g(best.point) and exact(best.point) in points and check(best)


def test_the_level_curve_is_the_bound_with_its_open_and_closed_ends():
    g = CompositeFunction.of(epsilon_constraint(example_3(), 3, objective=1, method="cuts"))
    curve = [(piece.interval, piece.slope, piece.intercept) for piece in g.level_curve(0, 4)]
    assert curve[1:] == [(Interval(0, 2, False), -1, 10), (Interval(2, 4, False), -1, 9)]
    assert curve[0] == (Interval(0, 0), 0, 11)
    z1, z2 = sympy.symbols("z1 z2")
    assert g.to_sympy() == z2 + z1 - sympy.floor(11 - z1 / 2)


def test_what_has_no_dual_function_says_why():
    with pytest.raises(InputError, match="proves no bound"):
        DualFunction.of(solve_lp(Problem.build([-1])))
    with pytest.raises(InputError, match="method 'branch' or 'cuts'"):
        DualFunction.of(
            solve_mip(Problem.build([1, 1], [Row([4, 6], 9, 9), Row([3, 7], lower=2)], integer=True))
        )
    with pytest.raises(InputError, match="no composite function"):
        CompositeFunction.of(epsilon_constraint(example_4(), 3, method="branch"))
    with pytest.raises(InputError, match="expected 3 right sides"):
        DualFunction.of(epsilon_constraint(example_3(), 3, method="branch"))([1])
