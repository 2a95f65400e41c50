import numpy as np
import pytest

from cgref.simplex.guided.float_matrix import FloatMatrix


@pytest.mark.parametrize(
    "m, n, shortest, longest",
    [(6, 9, 0, 6), (150, 900, 4, 5), (150, 1500, 0, 20), (400, 100, 0, 40)],
    ids=["dense", "padded", "jagged", "sparse"],
)
@pytest.mark.parametrize("largest", [1, 2])
def test_each_way_to_multiply_agrees_with_the_plain_product(m, n, shortest, longest, largest):
    rng, table = np.random.default_rng(0), np.zeros((n, m))
    for line in table:
        rows = rng.choice(m, rng.integers(shortest, longest + 1), replace=False)
        line[rows] = rng.uniform(1, largest, len(rows))
    columns, rows = table.nonzero()
    matrix = FloatMatrix(m, np.bincount(columns, minlength=n), rows, table[columns, rows])
    whole = np.vstack([table, -np.eye(m)])
    assert (matrix.dense is not None) == (m == 6)
    assert m == 6 or (matrix._padded is not None) == (longest == 5)
    assert m == 6 or (matrix._jagged is not None) == (m == 150)
    for used in (1, 3, 6, m) * 4:  # The layout changes after a dozen products.
        y, x, chosen = np.zeros(m), np.zeros(n + m), rng.choice(n + m, used, replace=False)
        y[rng.choice(m, used, replace=False)] = x[chosen] = rng.normal(size=used)
        assert np.allclose([matrix.price(y), matrix.price_row(y)], whole @ y)
        assert np.allclose([matrix.times(x), matrix.combine(chosen, x[chosen])], x @ whole)
        assert np.array_equal(matrix.block(chosen), whole[chosen])
