"""The guided engine: a simplex method in floats proposes a basis, and integers confirm it.

In floats, `optimize` takes turns of `dual` and `primal` on a `float_lp`, with its `float_matrix` and
`inverse`. In integers, a `vertex` of the `exact_lp` solves its `exact_basis` by `lifting` or `elimination`.
The `guide` translates between the two, and the `engine` is what callers see.
"""

from cgref.simplex.guided.engine import GuidedEngine

__all__ = ["GuidedEngine"]
