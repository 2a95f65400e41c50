from cgref.simplex import dual_problem, solve_lp
from tests import oracles
from tests.oracles import cutting_stock_example, seeds


def test_the_dual_and_its_dual_have_the_primal_optimum():
    for seed in seeds(80):
        problem = oracles.random_problem(seed)
        optimum, dual = oracles.lp_optimum(problem), dual_problem(problem)
        assert oracles.fraction(solve_lp(dual).objective) == optimum, seed
        assert oracles.fraction(solve_lp(dual_problem(dual)).objective) == optimum, seed
        assert optimum is not None or solve_lp(dual).status == "unbounded", seed


def test_the_dual_of_an_unbounded_lp_is_infeasible():
    for seed in seeds(30):
        assert solve_lp(dual_problem(oracles.random_unbounded_lp(seed))).status == "infeasible", seed


def test_the_dual_of_a_covering_lp_is_the_textbooks():
    primal = cutting_stock_example([0, 2, 3])
    dual = dual_problem(primal)
    assert dual.maximize and dual.cost == (6, 3, 2) and dual.matrix == primal.matrix.transposed()
    assert (dual.lower, dual.row_upper, dual.row_names) == ((0, 0, 0), (1, 1, 1), ("x1", "x3", "x4"))
    assert solve_lp(dual).x == solve_lp(primal).duals
