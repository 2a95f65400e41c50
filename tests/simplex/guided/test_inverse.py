import numpy as np
import pytest

from cgref.model import Run
from cgref.simplex.guided.float_matrix import FloatMatrix
from cgref.simplex.guided.inverse import invert


def random_matrix(m, length):
    rng = np.random.default_rng(m)
    rows = np.concatenate([np.sort(rng.choice(m, length, replace=False)) for _ in range(m)])
    return FloatMatrix(m, np.full(m, length), rows, rng.uniform(1, 2, m * length))


@pytest.mark.parametrize(("m", "length"), [(40, 3), (150, 3), (260, 2), (260, 9)])
def test_pivots_keep_the_inverse_and_its_norms_right_and_leave_copies_alone(m, length):
    matrix = random_matrix(m, length)
    inverse, basic = invert(matrix, np.arange(m, 2 * m), Run())
    norms, kept = inverse.norms(), []
    for j in range(3 * m // 4):
        column = inverse.column(*matrix.column(j))
        r = int(np.abs(column).argmax())
        norms, basic[r] = inverse.pivot_with_norms(r, column, inverse.row(r), norms), j
        if j % 70 == 25:
            kept.append((inverse.copy(), basic.copy(), norms))
    for twin, variables, lengths in [*kept, (inverse, basic, norms)]:
        true = np.linalg.inv(matrix.block(variables).T)
        assert np.allclose([twin.row(r) for r in range(m)], true)
        assert np.allclose(twin.norms(), lengths, rtol=1e-3)
        errors = np.abs(np.log(lengths / (true * true).sum(1)))
        assert errors.max() < (1.0 if m > 250 else 1e-6) and errors.mean() < 0.25
