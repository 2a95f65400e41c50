import random
from fractions import Fraction

import numpy as np
import pytest

from cgref.exact import InputError, Vector
from cgref.model import Column, Problem, Row, Run, Stopped
from cgref.model.lagrangian import lagrangian_bound
from cgref.simplex import Tableau
from cgref.simplex.engine import Basis
from cgref.simplex.guided import GuidedEngine, float_lp, inverse, optimize, trials
from tests.oracles import fraction, lp_optimum, random_problem, random_unbounded_lp, seeds
from tests.simplex.guided.support import (
    assert_proved,
    random_column,
    random_lp,
    random_row,
    sides,
    small_number,
)


@pytest.fixture(params=["dense inverse", "block inverse", "sketch", "sifting"])
def variant(request, monkeypatch):
    """Send small problems down each path that large ones take."""
    if request.param == "sketch":
        monkeypatch.setattr(inverse, "_SPARSE_ROWS", 0)
        monkeypatch.setattr(inverse, "_SCATTERED", 1)
    if request.param in ("block inverse", "sketch"):
        monkeypatch.setattr(inverse, "FEW_ROWS", 0)
        monkeypatch.setattr(inverse, "_BLOCK", 3)
        monkeypatch.setattr(inverse, "_LAPACK_SIZE", 4)
    if request.param == "sifting":
        monkeypatch.setattr(optimize, "_batch", lambda m, n: 2)


def test_the_optimum_is_the_best_vertex():
    for seed in seeds(150):
        problem = random_problem(seed)
        solution = GuidedEngine(problem).solve()
        assert fraction(solution.objective) == lp_optimum(problem), seed
        assert_proved(problem, solution)


def test_an_unbounded_lp_gets_a_point_and_a_ray():
    for seed in seeds(40):
        problem = random_unbounded_lp(seed)
        assert GuidedEngine(problem).estimate().status == "unbounded"
        assert_proved(problem, GuidedEngine(problem).solve())


def test_floats_alone_find_the_basis_of_a_harmless_lp(variant):
    statuses = set()
    for seed in seeds(25):
        problem, run = random_lp(seed, 14, 18)[0], Run()
        solution = GuidedEngine(problem, run).solve()
        assert_proved(problem, solution)
        assert not run.counts["exact pivots"], seed
        statuses.add(solution.status)
    assert statuses == {"optimal", "infeasible", "unbounded"}


@pytest.mark.parametrize("m, n", [(0, 0), (0, 3), (2, 0)])
def test_a_problem_may_have_no_rows_or_no_variables(m, n):
    problem = Problem.build([-1] * n, [Row({}, upper=1)] * m, upper=2)
    assert GuidedEngine(problem).solve().objective == -2 * n == GuidedEngine(problem).estimate().value


def edit(rng, engines, point, bases):
    """Make the same random change in all engines."""
    m, n = engines[0].problem.shape
    kind = rng.choice(
        ["bounds", "bounds", "sides", "cost", "rows", "columns", "drop row", "drop column", "basis"]
    )
    if kind == "bounds":
        j = rng.randrange(n)
        name, arguments = "set_bounds", (j, *sides(rng, point[j] + rng.choice([0, 0, Fraction(1, 11)])))
    elif kind == "sides" and m:
        name, arguments = "set_row_bounds", (rng.randrange(m), *sides(rng, rng.randint(-1, 1)))
    elif kind == "rows":
        name, arguments = "add_rows", ([random_row(rng, point) for _ in range(rng.randint(0, 2))],)
    elif kind == "columns":
        name, arguments = "add_columns", ([random_column(rng, m) for _ in range(rng.randint(0, 3))],)
        point += [0] * len(arguments[0])
    elif kind == "drop row" and m:
        name, arguments = "remove_rows", ([rng.randrange(m)],)
    elif kind == "drop column" and n > 1:
        name, arguments = "remove_columns", ([j := rng.randrange(n)],)
        del point[j]
    elif kind == "basis" and bases:
        name, arguments = "set_basis", (rng.choice(bases),)
    else:
        name, arguments = "set_cost", (Vector.of([small_number(rng) for _ in range(n)]),)
    if name.startswith("remove"):
        bases.clear()
    for engine in engines:
        getattr(engine, name)(*arguments)


def test_warm_starts_agree_with_the_tableau_through_any_changes(variant):
    for seed in seeds(12):
        rng, (problem, point), bases = random.Random(seed), random_lp(seed, 7, 8), []
        guided, tableau = GuidedEngine(problem), Tableau(problem)
        for _ in range(14):
            edit(rng, (tableau, guided), point, bases)
            if rng.random() < 0.3:
                continue
            expected = tableau.solve()
            if rng.random() < 0.5:
                guess = guided.estimate()
                assert guess.status == expected.status, seed
                if guess.status == "optimal":
                    assert guess.value == pytest.approx(problem.sign * float(expected.objective), abs=1e-6)
            solution = guided.solve()
            assert (solution.status, solution.objective) == (expected.status, expected.objective), seed
            assert_proved(tableau.problem, solution)
            bases += guided.basis(), tableau.basis()
        assert guided.problem == tableau.problem


def covering_lp(seed, m, n, upper=None):
    rng = random.Random(seed)
    columns = [
        Column(Fraction(rng.randint(20, 90), 7), dict.fromkeys(rng.sample(range(m), 4), "1/3"), 0, upper)
        for _ in range(n)
    ]
    return Problem.build([], [Row({}, lower=rng.randint(1, 3)) for _ in range(m)]).with_columns(columns)


def test_rounded_multipliers_give_a_finite_and_close_bound_without_upper_bounds(variant):
    for seed in seeds(10):
        problem = covering_lp(seed, 20, 80)
        engine = GuidedEngine(problem)
        guess = engine.estimate()
        bound = engine.lagrangian_bound(guess.multipliers)
        assert guess.exact is None and bound == lagrangian_bound(problem, guess.multipliers)
        assert 0 <= engine.solve().objective - bound < 1e-6 * bound


def test_the_lagrangian_bound_is_that_of_the_model_for_any_multipliers():
    finite = 0
    for seed in seeds(100):
        rng, problem = random.Random(seed), random_problem(seed, boxed=True)
        size, engine = rng.choice([3, 2**31, 2**61, 2**80]), GuidedEngine(problem)
        y = Vector(
            [6 * rng.randint(-size, size) for _ in range(problem.shape[0])], rng.choice([1, 6, 6 << 60])
        )
        for ray in (False, True):
            assert engine.lagrangian_bound(y, ray) == lagrangian_bound(problem, y, ray)
            finite += lagrangian_bound(problem, y, ray) is not None
    assert finite > 30


def test_an_estimate_stops_at_the_cutoff_with_multipliers_that_prove_it(variant):
    problem = covering_lp(1, 30, 90, upper=9)
    optimum, engine = GuidedEngine(problem).solve().objective, GuidedEngine(problem)
    guess = engine.estimate(cutoff=0.7 * float(optimum))
    assert guess.status == "cutoff" and 0.7 * optimum < engine.lagrangian_bound(guess.multipliers) < optimum


def test_an_estimate_keeps_to_its_pivots(variant):
    run = Run()
    assert GuidedEngine(covering_lp(1, 30, 90), run).estimate(pivots=3).status == "unfinished"
    assert run.counts["pivots"] == 3


def test_an_infeasible_estimate_has_a_ray_that_proves_it(variant):
    engine = GuidedEngine(covering_lp(2, 10, 40))
    engine.add_rows([Row([1] * 40, upper=5)])
    guess = engine.estimate()
    assert guess.status == "infeasible" and lagrangian_bound(engine.problem, guess.multipliers, ray=True) > 0


@pytest.mark.parametrize("spare", [40, 19], ids=["all columns", "the cheapest columns"])
def test_a_trial_tells_the_value_under_other_bounds_and_leaves_no_trace(variant, spare, monkeypatch):
    monkeypatch.setattr(trials, "_spare", lambda m: spare)
    problem, run = covering_lp(3, 12, 40, upper=9), Run()
    engine = GuidedEngine(problem, run)
    solution, trial = engine.solve(), engine.trials()

    def tried(variables, lower, upper):
        ends = (np.full(len(variables), float(end)) for end in (lower, upper))
        return trial.value(np.array(variables), *ends, float("inf"), 100)

    cheapest = min(set(range(40)) - set(engine.basis().basic), key=solution.reduced_costs.__getitem__)
    for j, value in [(cheapest, 1), *((j, 0) for j in solution.x.support())]:
        expected = Tableau(problem.with_bounds(j, value, value)).solve().objective
        assert tried([j], value, value) == pytest.approx(float(expected))
    assert tried(range(40), 0, 0) == tried([0], 1, 0) == float("inf")
    pivots = run.counts["pivots"]
    assert engine.estimate().x == pytest.approx(solution.x.floats())
    assert (engine.problem, run.counts["pivots"]) == (problem, pivots)


@pytest.mark.parametrize("upper", [2, 2**63, 2**70, Fraction(5, 3), None])
def test_many_bounds_change_as_they_do_one_by_one(upper):
    many, single = (GuidedEngine(covering_lp(4, 8, 30, upper="9/2")) for _ in range(2))
    many.set_many_bounds(np.arange(3, 20), [1] * 17, [upper] * 17)
    for j in range(3, 20):
        single.set_bounds(j, 1, upper)
    assert (many.problem, many.solve()) == (single.problem, single.solve())


def test_row_multipliers_give_a_unit_row_on_the_basis(variant):
    problem = covering_lp(5, 12, 40)
    engine = GuidedEngine(problem)
    engine.solve()
    basic = engine.basis().basic
    for j in (j for j in basic if j < 40):
        u = engine.row_multipliers(j)
        row = problem.matrix.transposed_times(u).joined(u)
        assert [row[k] for k in basic] == [int(k == j) for k in basic]
        assert engine.estimate_row(j) == pytest.approx(u.floats(), abs=1e-9)


def test_a_stopped_engine_goes_on_to_the_same_answer_wherever_it_was_stopped(variant):
    class Fuse(Run):
        def check(self):
            self.counts["checks"] += 1
            if self.counts["checks"] == self.node_limit:
                raise Stopped

    problem, whole = covering_lp(6, 18, 40), Fuse()
    expected = GuidedEngine(problem, whole).solve().objective
    assert whole.counts["checks"] > whole.counts["pivots"] > 10
    for moment in range(1, whole.counts["checks"] + 1):
        engine = GuidedEngine(problem, Fuse(node_limit=moment))
        with pytest.raises(Stopped):
            engine.solve()
        assert engine.solve().objective == expected


def test_misuse_is_refused_by_name():
    engine = GuidedEngine(Problem.build([1, 1], [Row([2, 3], lower=7)]))
    for call, message in [
        (lambda: engine.set_bounds(2, 0, 1), "no variable 2"),
        (lambda: engine.set_row_bounds(-1, 0, 1), "no row -1"),
        (lambda: engine.remove_rows([1]), "no row 1"),
        (lambda: engine.set_cost(Vector.of([1])), "1 entries"),
        (lambda: engine.set_basis(Basis((0, 1), (), 2)), "does not fit"),
        (lambda: engine.row_multipliers(0), "not basic"),
    ]:
        with pytest.raises(InputError, match=message):
            call()


@pytest.mark.parametrize("entry", [3, 2**70, Fraction(1, 3)])
def test_columns_given_as_vectors_make_the_same_problem(entry):
    problem = Problem.build([9], [Row(["1/2"], lower=1), Row([1], lower=2)])
    columns = [
        Column(1, Vector.of(a), name=name) for a, name in [([0, entry], None), ([0, 0], "x2"), ([2, 1], None)]
    ]
    engine = GuidedEngine(problem)
    engine.add_columns(columns)
    assert engine.problem == problem.with_columns(columns)
    assert_proved(engine.problem, engine.solve())


def test_the_present_basis_in_another_order_needs_no_new_inverse(monkeypatch):
    engine = GuidedEngine(covering_lp(7, 12, 40))
    expected, basis = engine.solve(), engine.basis()
    monkeypatch.delattr(float_lp, "invert")
    engine.set_basis(Basis(basis.basic[::-1], basis.at_upper, basis.variables))
    assert engine.solve() == expected
