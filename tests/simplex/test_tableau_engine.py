"""Warm starts."""

import random
from fractions import Fraction

import pytest

from cgref.exact import InputError, Vector
from cgref.model import Column, Problem, Row
from cgref.simplex import Tableau
from tests import oracles
from tests.oracles import cutting_stock_example, seeds


def change(rng, tableau, bases):
    m, n = tableau.problem.shape

    def numbers(count):
        return [Fraction(rng.randint(-5, 5), rng.choice([1, 1, 2, 7, 10**11])) for _ in range(count)]

    kind = rng.choice(["rows", "columns", "bounds", "sides", "cost", "basis", "fewer rows", "fewer columns"])
    if kind == "rows":
        tableau.add_rows([Row(numbers(n), upper=rng.randint(0, 6)) for _ in range(rng.randint(0, 2))])
    elif kind == "columns":
        tableau.add_columns([Column(*numbers(1), numbers(m), -1, 2) for _ in range(rng.randint(0, 2))])
    elif kind == "bounds" and n:
        tableau.set_bounds(rng.randrange(n), rng.choice([None, -1, 0, "1/3"]), rng.choice([None, 0, 2]))
    elif kind == "sides" and m:
        tableau.set_row_bounds(rng.randrange(m), rng.choice([None, -3, 0]), rng.choice([None, 0, "7/2"]))
    elif kind == "cost":
        tableau.set_cost(Vector.of(numbers(n)))
    elif kind == "basis" and bases:
        tableau.set_basis(rng.choice(bases))
    elif kind == "fewer rows" and m:
        tableau.remove_rows([rng.randrange(m)])
        bases.clear()
    elif kind == "fewer columns" and n:
        tableau.remove_columns([rng.randrange(n)])
        bases.clear()


def test_after_any_changes_a_warm_solve_agrees_with_a_cold_one():
    for seed in seeds(50):
        rng, tableau, bases = random.Random(seed), Tableau(oracles.random_problem(seed)), []
        for _ in range(10):
            change(rng, tableau, bases)
            warm, cold = tableau.solve(), Tableau(tableau.problem).solve()
            assert (warm.status, warm.objective) == (cold.status, cold.objective), seed
            if warm.status == "optimal":
                assert tableau.problem.violation(warm.x) is None
                assert tableau.lagrangian_bound(warm.multipliers) == tableau.problem.sign * warm.objective
            bases.append(tableau.basis())


def test_a_new_bound_is_repaired_by_the_dual_method_and_an_old_basis_needs_no_pivot():
    tableau = Tableau(cutting_stock_example([0, 2, 3]))
    root, basis = tableau.solve(), tableau.basis()
    tableau.set_bounds(2, 2, None)
    assert tableau.phase == "dual" and tableau.solve().x == ("4/3", 2, 2)
    tableau.set_bounds(2, 0, None)
    tableau.set_basis(basis)
    assert tableau.status == "optimal" and tableau.solve() == root


def test_a_new_column_is_priced_in_by_the_primal_method():
    tableau = Tableau(cutting_stock_example([0, 2, 3]))
    tableau.solve()
    tableau.add_columns([Column(1, [3, 2, 0], name="new")])
    assert (tableau.phase, tableau.entering()) == ("two", ["new"])


def test_row_multipliers_give_a_unit_row_on_the_basic_variables():
    for seed in seeds(40):
        tableau = Tableau(problem := oracles.random_problem(seed))
        tableau.solve()
        basic, n = tableau.basis().basic, problem.shape[1]
        for j in (j for j in basic if j < n):
            u = tableau.row_multipliers(j)
            row = problem.matrix.transposed_times(u).joined(u)
            assert [row[v] for v in basic] == [int(v == j) for v in basic]


def test_a_position_out_of_range_is_refused():
    tableau = Tableau(cutting_stock_example())
    with pytest.raises(InputError, match="no variable 4"):
        tableau.set_bounds(4, 0, 1)
    with pytest.raises(InputError, match="no row -1"):
        tableau.remove_rows([-1])
    with pytest.raises(InputError, match="x1 is not basic"):
        tableau.row_multipliers(0)


def test_a_table_that_would_fill_the_memory_is_refused_before_it_is_made():
    with pytest.raises(InputError, match="too many for a tableau"):
        Tableau(Problem.build([1] * 4000, [Row({i: 1}, lower=1) for i in range(4000)]))


@pytest.mark.parametrize(
    ("slip", "cause"),
    [
        (lambda tableau: Tableau("max x"), "expected a Problem, got str"),
        (lambda tableau: tableau.set_bounds("x1", 0, 1), "give the position of a variable"),
        (lambda tableau: tableau.remove_rows([0.5]), "give the position of a row"),
        (lambda tableau: tableau.set_basis(["x1"]), "what basis.. returned"),
        (lambda tableau: tableau.add_rows([Row({"x1": 1}, upper=1)]), "the key 'x1' is no position"),
        (lambda tableau: tableau.add_columns([Column(1, {0.5: 1})]), "the key 0.5 is no position"),
    ],
)
def test_a_name_in_place_of_a_position_is_refused_in_words(slip, cause):
    with pytest.raises(InputError, match=cause):
        slip(Tableau(Problem.build([1], [Row([1], lower=1)])))
