from dataclasses import replace
from fractions import Fraction

import pytest

from cgref.colgen import knapsack_columns, master_problem
from cgref.cuts import CGFunction
from cgref.exact import InputError, rational
from cgref.model import Row
from cgref.model.lagrangian import lagrangian_bound
from cgref.multiobjective import (
    EpsilonSensitivity,
    Interval,
    MultiProblem,
    Objective,
    epsilon_constraint,
    with_listed_columns,
)
from tests.multiobjective.enumeration import attainable, exact, example_4, random_multi
from tests.oracles import fraction, lp_optimum, seeds

F1 = CGFunction.linear(["1/10", "3/10", "1/10", "7/10"]).ceil()


def probes(intervals):
    """Each end, and a number just to either side of it."""
    ends = {end for i in intervals for end in (i.lower, i.upper) if end is not None} or {rational(0)}
    return sorted(end + rational(k, 1000) for end in ends for k in (-1, 0, 1))


def test_intervals_meet_with_the_stricter_end():
    assert Interval(1, 3, upper_closed=False) & Interval(1, 3, lower_closed=False) == Interval(
        1, 3, False, False
    )
    assert not Interval(1, 2, upper_closed=False) & Interval(2, None)
    assert str(Interval("1/2", None, False) * -1) == "(-∞, -1/2)"


def test_each_piece_of_the_master_agrees_with_vertex_enumeration():
    with_cuts = 0
    for seed in seeds(10):
        problem = random_multi(seed, 2)
        points = attainable(problem) or [(0, 0)]
        G = epsilon_constraint(problem, points[0][1] + Fraction(1, 5), method="cuts").source.function
        cuts = [CGFunction(G.size, {part: 1}) for part in G.roundings() if part.depth == 1][:1]
        with_cuts += len(cuts)
        analysis = EpsilonSensitivity(problem, cuts=cuts)
        pieces = analysis.pieces()
        tested = probes(piece.interval for piece in pieces)
        for epsilon in tested[:6] + tested[-3:]:
            (piece,) = (piece for piece in pieces if epsilon in piece.interval)
            lp = analysis.master(epsilon)
            value = piece.slope * epsilon + piece.intercept if piece.feasible else None
            assert fraction(value) == lp_optimum(lp)
            bound = lagrangian_bound(lp, piece.duals * lp.sign, ray=not piece.feasible)
            assert bound == lp.sign * value if piece.feasible else bound > 0 or not piece.duals.support()
    assert with_cuts > 2


def test_each_solution_is_optimal_exactly_on_its_interval():
    for seed in seeds(9):
        problem = random_multi(seed)
        points, signs = attainable(problem), problem.signs
        fixed = {k: points[0][k] for k in range(2, len(signs)) if points}
        pieces = EpsilonSensitivity(problem, objective=1, vary=0, fixed=fixed).solutions()
        for epsilon in probes(piece.interval for piece in pieces):
            limits = {0: fraction(epsilon), **fixed}
            allowed = [z for z in points if all(signs[k] * (z[k] - v) <= 0 for k, v in limits.items())]
            best = sorted((signs[1] * z[1], signs[0] * z[0]) for z in allowed)[:1]
            held = [exact(piece.point) for piece in pieces if epsilon in piece.interval]
            assert [(signs[1] * z[1], signs[0] * z[0]) for z in held] == best


@pytest.mark.parametrize("sign", [1, -1])
def test_example_4_has_its_intervals_whichever_way_the_second_objective_points(sign):
    first, second = example_4().objectives
    problem = replace(example_4(), objectives=[first, Objective(second.cost * sign, maximize=sign < 0)])
    analysis = EpsilonSensitivity(problem, columns=["x2", "x3", "x4"], cuts=[F1])
    sides = analysis.cut_sides(0, *sorted([3 * sign, 20 * sign]))[::sign]
    assert [(str(p.interval * sign), p.intercept) for p in sides] == [
        ("[3, 5)", 4),
        ("[5, 15)", 3),
        ("[15, 20]", 2),
    ]
    assert analysis.optimal(["1/6", 1, "2/3", 0, 0]) == [Interval(3, 12) * sign]
    assert analysis.optimal([0, 1, 0, 0, 0]) == [Interval(12, None) * sign]
    assert analysis.generated("x1") == [Interval(12, None) * sign]


def test_a_listed_column_is_generated_where_the_written_out_one_is():
    pieces = EpsilonSensitivity(
        with_listed_columns(example_4()), columns=["x2", "x3", "x4"], cuts=[F1]
    ).pieces()
    for piece in pieces:
        assert [member.name for member in piece.generated] == ["x1"] * bool(piece.interval & Interval(12))


def test_an_implicit_set_names_a_member_wherever_some_pattern_prices_out():
    master = master_problem([Row({}, lower=3), Row({}, lower=2)], knapsack_columns([2, 3], 7))
    objectives = [Objective([], column_costs=[costs]) for costs in (([0, 0], 1), ([4, 1], 0))]
    analysis = EpsilonSensitivity(MultiProblem(master, objectives), columns=[[3, 0], [0, 2]])
    patterns = [(a, b) for a in range(4) for b in range(3) if 2 * a + 3 * b <= 7]
    pieces = analysis.pieces()
    for piece in pieces:
        assert bool(piece.generated) == any(
            piece.function([-4 * a - b, a, b]) > piece.feasible * 1 for a, b in patterns
        )
    assert [bool(piece.generated) for piece in pieces] == [False, True]
    assert analysis.generated([2, 1]) == [Interval(14, None)]


def test_an_endless_analysis_asks_for_a_range():
    analysis = EpsilonSensitivity(MultiProblem.build([[-1], [1]]))
    with pytest.raises(InputError, match="give a finite range"):
        analysis.pieces()
    assert [(str(p.interval), p.slope) for p in analysis.pieces(-1, 5)] == [("[-1, 0)", None), ("[0, 5]", -1)]
    with pytest.raises(InputError, match="wrong sign"):
        EpsilonSensitivity(example_4(), cuts=[CGFunction.linear([-1, 0, 0, 0]).ceil()])
    with pytest.raises(InputError, match="cannot vary"):
        EpsilonSensitivity(example_4(), vary=0)
