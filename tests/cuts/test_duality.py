import random
from dataclasses import replace

import pytest

from cgref.cuts import CGFunction, CutSaddlePoint, cutting_planes
from cgref.exact import InputError, Vector
from cgref.model import Problem, Proof, Row
from cgref.model.proof import Leaf, Split
from tests import oracles
from tests.oracles import cutting_stock_example, seeds


def test_the_function_is_dual_feasible_and_attains_the_optimum():
    for seed in seeds(60):
        problem = oracles.random_packing(seed) if seed % 2 else oracles.random_problem(seed, integer=True)
        if (result := cutting_planes(problem)).success:
            L = CutSaddlePoint.of(result)
            assert L.function == result.function and L.value == result.objective, seed
            G = [L.function(problem.matrix.column(j), variable=j) for j in range(problem.shape[1])]
            assert L.reduced_costs == problem.cost - G and all(problem.sign * r >= 0 for r in L.reduced_costs)


def test_the_saddle_inequalities_hold_for_other_functions_and_points():
    for seed in seeds(40):
        rng, problem = random.Random(seed), oracles.random_packing(seed)
        if (result := cutting_planes(problem)).success:
            L, sign, (m, n) = CutSaddlePoint.of(result), problem.sign, problem.shape
            other = CGFunction.linear([rng.randint(0, 9) / 8 for _ in range(m)]).rounded(sign > 0) * 3
            x = [rng.randint(0, 30) / 4 for _ in range(n)]
            assert sign * L(other, L.x) <= sign * L.value <= sign * L(L.function, x), seed


def test_the_function_bounds_the_optimum_at_other_right_sides():
    """Klamroth, Tind and Zust (2003), Corollary 3."""

    def problem(b):
        return Problem.build(
            [5, 8], [Row([1, 1], upper=b[0]), Row([5, 9], upper=b[1])], integer=True, maximize=True
        )

    G = cutting_planes(problem((6, 45))).function
    gaps = [G(b) - oracles.integer_optimum(problem(b)) for b in [(6, 45), (6, 44), (3, 45), (7, 31), (0, 0)]]
    assert gaps[0] == min(gaps) == 0 < max(gaps)


def test_a_rounded_bound_is_the_simplest_function():
    result = cutting_planes(cutting_stock_example())
    y = ["1/3", "1/2", "2/3"]
    assert (
        CutSaddlePoint.of(replace(result, proof=Proof((Leaf(Vector.of(y)),)))).function
        == CGFunction.linear(y).ceil()
    )


def test_only_an_optimum_by_cuts_has_this_saddle_point():
    with pytest.raises(InputError, match="this result is 'infeasible'"):
        CutSaddlePoint.of(cutting_planes(Problem.build([1], [Row([2], 1, 1)], integer=True)))
    leaf = Leaf(Vector.zeros(3))
    with pytest.raises(InputError, match="not proved by cuts alone"):
        CutSaddlePoint.of(
            replace(cutting_planes(cutting_stock_example()), proof=Proof((Split(0, 1), leaf, leaf)))
        )
