import random
from functools import partial

import pytest

from cgref.model import Problem, Row, Run
from cgref.model.steps.simplex import CycleDetected, Pivoted
from cgref.simplex import IllegalMove, Tableau, bland, dantzig, dual_problem, lexicographic, solve_lp
from tests.oracles import fraction, lp_optimum, seeds

# Beale's LP, on which Dantzig's rule returns to the first basis after six pivots.
BEALE = Problem.build(
    ["-3/4", 20, "-1/2", 6],
    [Row(["1/4", -8, -1, 9], upper=0), Row(["1/2", -12, "-1/2", 3], upper=0), Row([0, 0, 1, 0], upper=1)],
)


def solve(problem, rule):
    return solve_lp(problem, engine=partial(Tableau, rule=rule), run=Run(trace=True))


@pytest.mark.parametrize("problem", [BEALE, dual_problem(BEALE)], ids=["primal", "dual"])
def test_dantzigs_rule_cycles_and_blands_takes_over(problem):
    result = solve(problem, dantzig)
    assert [step.length for step in result.steps if isinstance(step, CycleDetected)] == [6]
    assert {step.rule for step in result.steps if isinstance(step, Pivoted)} == {"dantzig", "bland"}
    assert fraction(result.objective) == lp_optimum(BEALE)


@pytest.mark.parametrize("problem", [BEALE, dual_problem(BEALE)], ids=["primal", "dual"])
@pytest.mark.parametrize("rule", [bland, lexicographic])
def test_the_other_rules_do_not_cycle(problem, rule):
    result = solve(problem, rule)
    assert "cycles" not in result.statistics and fraction(result.objective) == lp_optimum(BEALE)


def test_the_lexicographic_rule_does_not_cycle_with_variables_mirrored_or_reordered():
    cycled = 0
    for seed in seeds(40):
        rng = random.Random(seed)
        problem = rng.choice([BEALE, dual_problem(BEALE)])
        m, n = problem.shape
        order, turn = rng.sample(range(n), n), [rng.choice([1, -1]) for _ in range(n)]
        rows = [problem.row(i) for i in rng.sample(range(m), m)]
        variant = Problem.build(
            [problem.cost[j] * turn[j] for j in order],
            [Row([row.coefficients[j] * turn[j] for j in order], row.lower, row.upper) for row in rows],
            lower=[(problem.lower if turn[j] > 0 else problem.upper)[j] for j in order],
            upper=[(problem.upper if turn[j] > 0 else problem.lower)[j] for j in order],
            maximize=problem.maximize,
        )
        cycled += "cycles" in solve_lp(variant, engine=partial(Tableau, rule=dantzig)).statistics
        result = solve_lp(variant)
        assert "cycles" not in result.statistics and str(result.objective) == "-5/4", seed
    assert cycled


@pytest.mark.parametrize("n", [2, 3, 5])
def test_dantzigs_rule_visits_every_vertex_of_the_klee_minty_cube(n):
    rows = [
        Row([2 * 10 ** (i - j) if j < i else int(j == i) for j in range(n)], upper=100**i) for i in range(n)
    ]
    cube = Problem.build([10 ** (n - 1 - j) for j in range(n)], rows, maximize=True)
    assert solve(cube, dantzig).statistics["pivots"] == 2**n - 1


def test_a_users_rule_may_speak_in_names_and_is_verified():
    def last(tableau):
        entering = tableau.entering()[-1]
        return entering, tableau.leaving(entering)[-1]

    result = solve(BEALE, last)
    assert str(result.objective) == "-5/4" and result.steps[0].rule == "last"
    with pytest.raises(IllegalMove, match="x2 cannot enter"):
        solve(BEALE, lambda tableau: ("x2", "s1"))
    with pytest.raises(IllegalMove, match="some variable must leave for x1"):
        solve(BEALE, lambda tableau: ("x1", None))
