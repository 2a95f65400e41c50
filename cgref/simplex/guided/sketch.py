"""The lengths of the rows of a large inverse, from a random projection (Achlioptas 2003).

Steepest-edge pricing needs the squared length of each row of the inverse. Their exact update takes a product
with the whole inverse, which costs more than all the rest of a pivot. The inverse times a few columns of
random signs has rows of about the same lengths, and a pivot changes it as it does the inverse.
"""

from __future__ import annotations

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from cgref.exact.integers import FloatArray, IntArray
from cgref.simplex.guided.float_matrix import jitter

Sketch: TypeAlias = NDArray[np.float32]

_COLUMNS = 48  # With these a length is typically off by a tenth.
_ONES = np.ones(_COLUMNS, dtype=np.float32)


def signs(m: int) -> FloatArray:
    """Return m rows of length 1 whose signs look random."""
    return np.where(jitter(m * _COLUMNS) < 1.5, _COLUMNS**-0.5, -(_COLUMNS**-0.5)).reshape(m, _COLUMNS)


def squares(sketch: Sketch) -> Sketch:
    """Return the squared length of each row, which is never quite zero."""
    return np.square(sketch).dot(_ONES) + np.float32(1e-4)


def pivot_sketch(sketch: Sketch, r: int, eta: FloatArray, at: IntArray, norms: FloatArray) -> FloatArray:
    """Subtract eta * (row r) in place, where eta is zero but `at` some positions. Return the new `norms`."""
    if 3 * len(at) > len(eta):
        sketch -= eta.astype(np.float32)[:, None].dot(sketch[r][None])
        return squares(sketch).astype(float)
    changed = sketch[at] = sketch.take(at, 0) - eta[at, None].astype(np.float32).dot(sketch[r][None])
    norms = norms.copy()
    norms[at] = squares(changed)
    return norms
