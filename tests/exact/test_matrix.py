import random
from fractions import Fraction

import pytest

from cgref.exact import InputError, Matrix, Vector
from tests.oracles import dot, fraction, seeds


def table(rng, m, n):
    numerators, denominators = [0, 0, 0, 1, -3, 2**62, -(2**62), 10**25], [1, 1, 1, 2, 9, 2**45]
    return [[Fraction(rng.choice(numerators), rng.choice(denominators)) for _ in range(n)] for _ in range(m)]


def entries(matrix):
    return [[fraction(a) for a in matrix.row(i)] for i in range(matrix.shape[0])]


def test_every_operation_agrees_with_lists_of_fractions():
    for seed in seeds(80):
        rng = random.Random(seed)
        m, n = rng.randint(0, 4), rng.randint(0, 4)
        a, b, [x], [y] = table(rng, m, n), table(rng, m, n), table(rng, 1, n), table(rng, 1, m)
        A, B, columns = Matrix.from_rows(a, n), Matrix.from_rows(b, n), [[r[j] for r in a] for j in range(n)]
        rows_kept, columns_kept = rng.sample(range(m), m // 2), rng.sample(range(n), n // 2)
        assert entries(A) == a and [A.column(j) for j in range(n)] == columns == entries(A.transposed())
        assert Matrix.from_columns(columns, m) == A and (A == B) == (a == b)
        assert A.times(Vector.of(x)) == [dot(row, x) for row in a]
        assert A.transposed_times(Vector.of(y)) == [dot(column, y) for column in columns]
        assert entries(A.above(B)) == a + b and entries(A.beside(B)) == [p + q for p, q in zip(a, b)]
        assert entries(A.select_rows(rows_kept)) == [a[i] for i in rows_kept]
        assert entries(A.select_columns(columns_kept)) == [[row[j] for j in columns_kept] for row in a]


def test_a_sum_of_entries_that_each_fit_in_int64_does_not_wrap_round():
    assert Matrix.from_rows([[2**62] * 4], 4).times(Vector([1] * 4)) == [2**64]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([[1, 2], [1]], "row 1: expected 2 numbers"),
        ([{2: 1}], "no column 2"),
        ([{-1: 1}], "no column -1"),
        ([[1, "x"]], "row 0: 'x'"),
    ],
)
def test_a_bad_row_is_named(rows, cause):
    with pytest.raises(InputError, match=cause):
        Matrix.from_rows(rows, 2)
