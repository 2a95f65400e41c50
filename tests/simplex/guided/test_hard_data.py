"""Data on which floats overflow, cannot see a difference, or see one that is not there."""

import random
from fractions import Fraction

import pytest

from cgref.exact import to_text
from cgref.formats import read
from cgref.model import Problem, Row, Run
from cgref.simplex.engine import Basis
from cgref.simplex.guided import GuidedEngine, guide
from tests.oracles import fraction, seeds
from tests.simplex.guided.support import assert_proved, random_lp, small_number

TEN = Fraction(10)
NUMBERS = {
    "beyond floats": lambda rng: small_number(rng) * TEN ** rng.choice([0, 0, 0, 400, -400]),
    "many sizes": lambda rng: small_number(rng) * TEN ** rng.randint(-14, 14),
    "nearly equal": lambda rng: rng.choice([-1, 1]) + rng.randint(-2, 2) * TEN ** rng.choice([-9, -13, -30]),
    "near the word size": lambda rng: (
        rng.choice([-1, 1]) * (2 ** rng.choice([31, 62, 63]) - rng.randint(0, 1))
    ),
}


@pytest.mark.parametrize("kind", NUMBERS)
def test_every_answer_is_proved_whatever_the_numbers(kind):
    for seed in seeds(16):
        problem, _ = random_lp(seed, 9, 9, NUMBERS[kind])
        engine = GuidedEngine(problem)
        if seed % 2:
            engine.estimate()
        assert_proved(problem, engine.solve())


def test_exact_pivots_alone_solve_any_lp(monkeypatch):
    monkeypatch.setattr(guide, "optimize", lambda *_: "unfinished")
    for seed in seeds(16):
        problem, run = random_lp(seed, 9, 10)[0], Run()
        assert_proved(problem, GuidedEngine(problem, run).solve())
        assert run.counts["pivots"] == run.counts["exact pivots"]


@pytest.mark.parametrize("lie", ["optimal", "infeasible", "unbounded"])
def test_floats_that_lie_do_not_change_the_answer(monkeypatch, lie):
    def liar(lp, *_):
        lp.basic, lp.inverse = lp.basic.copy(), None
        lp.basic[:] = rng.sample(range(lp.matrix.width), lp.matrix.m)
        lp.culprit = rng.randrange(lp.matrix.width)
        return lie

    monkeypatch.setattr(guide, "optimize", liar)
    for seed in seeds(10):
        rng, (problem, _) = random.Random(seed), random_lp(seed, 7, 7)
        assert_proved(problem, GuidedEngine(problem).solve())


def test_a_hilbert_system_has_its_known_solution():
    size = 16
    rows = [[Fraction(1, i + j + 1) for j in range(size)] for i in range(size)]
    problem = Problem.build([1] * size, [Row(a, 1, 1) for a in rows], lower=None)
    assert GuidedEngine(problem).solve().objective == size**2  # the sum of the entries of the inverse


def test_a_basis_that_only_floats_can_invert_is_repaired():
    rows = [
        Row([Fraction(10**5, 3), Fraction(10**5, 7), 1], 1, 1),
        Row([Fraction(7, 11), Fraction(3, 11), 2], 1, 1),
    ]
    problem = Problem.build([1, 2, 3], rows)
    engine = GuidedEngine(problem)
    engine.set_basis(Basis((0, 1), (), 3))
    assert_proved(problem, engine.solve())


def test_differences_below_any_tolerance_are_settled_by_refinement():
    tiny, run = TEN**-40, Run()
    costs = [1 + tiny * k for k in (3, 1, 2)]
    assert GuidedEngine(Problem.build(costs, [Row([1, 1, 1], lower=1)]), run).solve().x == (0, 1, 0)
    assert (
        GuidedEngine(Problem.build([0, 0], [Row([1, 1], lower=2 + tiny)], upper=1), run).solve().status
        == "infeasible"
    )
    assert run.counts["refinements"] and not run.counts["exact pivots"]


def test_bounds_and_costs_beyond_floats_are_kept():
    problem = Problem.build([TEN**400, 1], [Row([1, -1], upper=0)], upper=[None, TEN**500], maximize=True)
    assert fraction(GuidedEngine(problem).solve().objective) == TEN**900 + TEN**500
    assert GuidedEngine(problem).estimate().status == "optimal"


@pytest.mark.parametrize("name", ["kb2", "bandm", "stair", "degen2", "scsd1", "ship08l"])
def test_a_netlib_model_has_its_published_optimum(data, name):
    lines = (line.split("\t") for line in (data / "netlib/expected.tsv").read_text().splitlines())
    expected = {line[0]: line[-1] for line in lines}[f"{name}.mps"]
    assert to_text(GuidedEngine(read(data / f"netlib/{name}.mps")).solve().objective) == expected
