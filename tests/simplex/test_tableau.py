"""The tableau by hand, and what its trace shows."""

import random
from functools import partial

import pytest

from cgref.model import Problem, Row, Run
from cgref.model.steps.simplex import Pivoted
from cgref.simplex import IllegalMove, Tableau, solve_lp
from tests import oracles
from tests.oracles import cutting_stock_example, fraction, seeds

PRODUCTS = Problem.build(
    [3, 2, -1], [Row([1, 1, 1], upper=4), Row([2, 1, 0], upper=6), Row([-1, 1, 0], upper=1)], maximize=True
)


def test_any_legal_moves_lead_to_the_right_answer():
    for seed in seeds(60):
        rng, problem = random.Random(seed), oracles.random_problem(seed)
        tableau = Tableau(problem)
        while tableau.status is None:
            entering = rng.choice(tableau.entering())
            tableau.pivot(entering, rng.choice(tableau.leaving(entering)))
        value = fraction(tableau.snapshot().objective.value) if tableau.status == "optimal" else None
        assert value == oracles.lp_optimum(problem), seed


def test_exactly_the_listed_moves_are_legal():
    for seed in seeds(25):
        tableau = Tableau(oracles.random_problem(seed))
        legal = {(e, v) for e in tableau.entering() for v in tableau.leaving(e)}
        assert legal == {(e, v) for v in tableau.leaving() for e in tableau.entering(v)}
        start = tableau.snapshot()
        for move in ((e, v) for e in tableau.names for v in tableau.names):
            if move in legal:
                tableau.pivot(*move)
                tableau.undo()
            else:
                with pytest.raises(IllegalMove):
                    tableau.pivot(*move)
        assert tableau.snapshot() == start


@pytest.mark.parametrize(
    ("problem", "move", "reason"),
    [
        (PRODUCTS, ("x3", "s1"), "x3 cannot enter: its coefficient in z is -1.*These may: x1, x2"),
        (PRODUCTS, ("s1", "s2"), "s1 cannot enter: it is basic already"),
        (PRODUCTS, ("x1", "s1"), "its ratio 4 is not the least, 3, so s2 would pass its bound"),
        (PRODUCTS, ("x1", "s3"), "moving x1 brings it no nearer to a bound"),
        (PRODUCTS, ("x1", "x2"), "x2 cannot leave: it is not basic"),
        (PRODUCTS, ("y", "s1"), "there is no variable 'y'"),
        (Problem.build([-1], [Row([1], lower=0)]), ("x1", "s1"), "the LP is unbounded"),
        (cutting_stock_example(), ("x2", "s1"), "x1's reduced cost would get the wrong sign"),
        (cutting_stock_example(), ("x4", "s1"), "no move that it can make brings s1 nearer"),
    ],
)
def test_an_illegal_move_is_refused_with_its_reason(problem, move, reason):
    with pytest.raises(IllegalMove, match=reason):
        Tableau(problem).pivot(*move)


def test_undo_goes_back_step_by_step():
    tableau = Tableau(PRODUCTS)
    first = str(tableau)
    tableau.pivot("x2", "s3")
    second = str(tableau)
    tableau.solve()
    for earlier in (second, first):
        assert str(tableau) != earlier
        tableau.undo()
        assert str(tableau) == earlier
    with pytest.raises(IllegalMove, match="no pivot to take back"):
        tableau.undo()


def test_the_first_tableau_is_the_textbooks():
    first = Tableau(PRODUCTS).snapshot()
    assert first.rows == ((1, 1, 1, 1, 0, 0), (2, 1, 0, 0, 1, 0), (-1, 1, 0, 0, 0, 1))
    assert [equation.constant for equation in first.equations] == [4, 6, 1]
    assert str(Tableau(cutting_stock_example([0, 2, 3]), dual=False)).splitlines() == [
        "s1 = -6 + 3 x1 + x3",
        "s2 = -3 + 2 x4",
        "s3 = -2 + x3",
        " z = 0 + x1 + x3 + x4",
        " w = 11 - 3 x1 - 2 x3 - 2 x4",
    ]


def test_a_slack_never_takes_the_name_of_a_variable():
    tableau = Tableau(Problem.build([1, 1], [Row([1, 1], upper=1)], variable_names=["s1", "z"]))
    assert tableau.names == ("s1", "z", "s1'") and tableau.snapshot().objective.name == "z'"


def test_every_recorded_tableau_holds_at_an_arbitrary_point_and_no_step_goes_backwards():
    for seed in seeds(60):
        problem = oracles.random_problem(seed)
        x = [7 * j + 3 for j in range(problem.shape[1])]
        rows = oracles.constraints(problem)[: problem.shape[0]]
        point = x + [
            oracles.dot(a, x) - low if high is None else high - oracles.dot(a, x) for a, low, high in rows
        ]
        result = solve_lp(problem, engine=partial(Tableau, dual=seed % 2 == 0), run=Run(trace=True))
        for step in (step for step in result.steps if isinstance(step, Pivoted)):
            before, after = step.before, step.after
            assert [row.dot(point) for row in after.rows] == [e.constant for e in after.equations]
            assert after.objective.constant + after.objective.coefficients.dot(point) == problem.value(x)
            assert dict(step.ratios)[step.entering if step.phase == "dual" else step.leaving] == min(
                dict(step.ratios).values()
            )
            gain = problem.sign * (before.objective.value - after.objective.value)
            if step.phase == "one":
                gain = before.infeasibility.value - (after.infeasibility.value if after.infeasibility else 0)
            assert (gain <= 0 if step.phase == "dual" else gain >= 0) and step.degenerate == (gain == 0), seed


def test_lexicographic_minimisation_finds_the_least_optimal_vertex():
    for seed in seeds(80):
        problem = oracles.random_problem(seed)
        problem = problem.with_objective([c * (j % 2) for j, c in enumerate(problem.cost)])
        tableau = Tableau(problem)
        if tableau.solve().status == "optimal":
            tableau.minimize_lexicographically([1] * problem.shape[1])
            least = min(oracles.vertices(problem), key=lambda x: (oracles.value(problem, x), x))  # noqa: B023
            assert tableau.snapshot().x == least, seed
