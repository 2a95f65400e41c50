import random
from fractions import Fraction

import pytest
import sympy

from cgref.exact.elimination import exchange
from cgref.exact.integers import integer_array
from tests.oracles import solve_equations


@pytest.mark.parametrize("size", [9, 2**15, 2**31, 2**62, 10**30])
def test_exchanging_every_row_gives_the_inverse_over_the_determinant(size):
    rng, n = random.Random(size), 5
    rows = [[rng.choice([-1, 1]) * rng.randint(1, size) for _ in range(n)] for _ in range(n)]
    table, determinant = integer_array(rows), 1
    for k in range(n):
        table, determinant = exchange(table, determinant, k, k)
    assert determinant == abs(sympy.Matrix(rows).det())
    for k, column in enumerate(table.T.tolist()):
        expected = solve_equations([(row, int(i == k)) for i, row in enumerate(rows)])
        assert tuple(Fraction(entry, determinant) for entry in column) == expected


def test_an_exchange_undoes_itself_and_leaves_its_input_alone():
    table = integer_array([[2, -3], [4, 5], [0, 7]])
    back, determinant = exchange(*exchange(table, 1, 0, 1), 0, 1)
    assert back.tolist() == table.tolist() == [[2, -3], [4, 5], [0, 7]] and determinant == 1
