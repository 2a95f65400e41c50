"""Which nondominated points are optimal for a weighted sum (Klamroth, Tind and Zust 2003, Section 1).

All objectives are minimised here. For a point z of the front N, one small LP decides:

    minimise    the sum of the entries of y
    subject to  y <= z,  y a convex combination of N

If y = z is optimal, the duals give positive weights for which z is best. If not, y dominates z.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from cgref.exact import Rational, Vector
from cgref.model import Problem, Row
from cgref.simplex import make_engine


@dataclass(frozen=True)
class Support:
    """Positive `weights` for which a point is optimal, or else the `mixture` of points that dominates it."""

    weights: Vector | None = None
    mixture: Vector | None = None


def supports(points: Sequence[Sequence[Rational]]) -> list[Support]:
    """Return the evidence for each point of a complete front. The weights add up to 1.

    >>> [s.weights is not None for s in supports([(0, 4), (3, 3), (4, 0)])]
    [True, False, True]
    """
    if not points:
        return []
    p = len(points[0])
    rows = [Row(values) for values in zip(*points)] + [Row([1] * len(points), 1, 1)]
    lp = make_engine(Problem.build([sum(z) for z in points], rows))
    evidence = []
    for z in points:
        for k in range(p):
            lp.set_row_bounds(k, None, z[k])
        best = lp.solve()
        assert best.multipliers is not None and best.objective is not None
        if best.objective < sum(z):
            evidence.append(Support(mixture=best.x))
        else:
            weights = Vector.of([1] * p) - best.multipliers[:p]
            evidence.append(Support(weights=(weights / sum(weights)).reduced()))
    return evidence
