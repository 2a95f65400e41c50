"""A trace of column generation says only what is true of the user's problem."""

import pytest

import cgref
from cgref import Run
from cgref.applications.clustering import Clustering, solve_clustering
from cgref.applications.cutting_stock import CuttingStock, solve_cutting_stock
from cgref.exact import Vector
from cgref.model.steps.columns import PricingRound
from cgref.model.steps.simplex import LPSolved, Pivoted
from cgref.testing import members


def steps(result, kind):
    return [step for step in result.steps if isinstance(step, kind)]


@pytest.fixture(scope="module")
def clusterings():
    graphs = (Clustering.random(6, seed=seed, degree=3, size=3) for seed in range(4))
    return [solve_clustering(graph, engine="tableau", run=Run(trace=True)) for graph in graphs]


def test_the_lps_of_a_master_that_maximises_are_told_as_maximisations(clusterings):
    for result in clusterings:
        first = next(lp for lp in steps(result, LPSolved) if lp.status == "optimal")
        assert (
            first.problem.maximize and 0 < first.objective == cgref.solve(first.problem, relax=True).objective
        )
        assert first.reduced_costs == first.problem.cost - first.problem.matrix.transposed_times(first.duals)
        assert max(first.reduced_costs) == 0 and first.tableau.objective.value == first.objective
        primal = [pivot for pivot in steps(result, Pivoted) if pivot.phase == "two"]
        assert all(pivot.after.objective.value >= pivot.before.objective.value >= 0 for pivot in primal)


def test_an_empty_round_tells_the_margin_that_no_column_passes(clusterings):
    margins = 0
    for result in clusterings:
        (columns,) = result.problem.column_sets
        points = list(map(Vector.of, members(columns)))
        for step in steps(result, PricingRound):
            if not (step.columns or step.farkas or step.heuristic) and result.statistics["nodes"] == 1:
                gain = max(columns.cost(point) - step.duals.dot(columns.column(point)) for point in points)
                assert gain <= (step.margin or 0)
                margins += step.margin is not None and "gains that much" in cgref.render(result)
    assert margins


def test_duals_that_are_not_the_masters_are_called_guessed_or_smoothed():
    orders = CuttingStock(6000, [(2150, 14), (1720, 22), (1380, 18), (890, 31)])
    result, duals = solve_cutting_stock(orders, engine="tableau", run=Run(trace=True)), None
    for step in steps(result, (LPSolved, PricingRound)):
        if isinstance(step, LPSolved):
            duals = step.duals
        elif not step.farkas:
            assert step.origin or step.duals == duals
    assert "the guessed duals" in cgref.render(result) and "the smoothed duals" in cgref.render(result)
