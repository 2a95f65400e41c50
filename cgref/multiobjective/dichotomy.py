"""The extreme points of a bi-objective LP, by weighted sums (Klamroth, Tind and Zust 2003, Theorems 1 and 2).

Both objectives are minimised here. Two lexicographic optima are the ends of the front. For two neighbours,
the weights that make them equally good either find a point between them or prove that they span an edge.
"""

from __future__ import annotations

from collections import deque
from itertools import pairwise
from typing import Any

from cgref.exact import Rational, Vector, rational
from cgref.model.objectives import Point
from cgref.model.steps.fronts import WeightsTried
from cgref.multiobjective.search import Search


class Dichotomy(Search):
    """The search for the front of an LP with two objectives."""

    continuous = True

    def explore(self) -> None:
        """Find the two ends, and then split each gap until it is an edge."""
        ends = []
        for k, other in ((0, 1), (1, 0)):
            upper: list[Any] = [None, None]
            upper[k] = self.ideal[k]
            ends.append(self.finish(self.start(self.axis(other), tuple(upper))))
        gaps = deque([self._try(*ends)] if ends[0] != ends[1] else [])
        while gaps:
            a, b, job = gaps.popleft()
            z = self.finish(job)
            better = Vector.of(job.weights).dot(z) < Vector.of(job.weights).dot(a)
            between = self.own_sense(a), self.own_sense(b)
            self.run.record(WeightsTried(between, job.weights, self.own_sense(z) if better else None))
            if better:
                gaps += self._try(a, z), self._try(z, b)

    def _try(self, a: Any, b: Any) -> Any:
        w = Vector.of([a[1] - b[1], b[0] - a[0]])
        return a, b, self.start(tuple(w / sum(w)), (None, None))

    def best_points(self) -> list[Point]:
        """Return the vertices of the lower left hull of all points found."""
        hull: list[Point] = []
        for z in sorted(self.found):
            if hull and z[1] >= hull[-1][1]:
                continue
            while len(hull) > 1 and _turn(hull[-2], hull[-1], z) <= 0:
                hull.pop()
            hull.append(z)
        return hull

    def is_nondominated(self, z: Point) -> bool:
        """Return whether, for each objective, z is optimal in a region that gives that objective a weight."""
        fixed = {k for region in self.regions if region.touches(z) for k, w in enumerate(region.weights) if w}
        return len(fixed) == self.p

    def open_corners(self) -> list[tuple[Rational | None, ...]]:
        """Return the corner of each end and each gap that no weighted sum has closed."""
        hull = self.best_points()
        if not hull:
            return [(None, None)]
        sums = [region for region in self.regions if region.upper == (None, None)]
        corners: list[tuple[Rational | None, ...]] = [
            (b[0], a[1])
            for a, b in pairwise(hull)
            if not any(region.touches(a) and region.touches(b) for region in sums)
        ]
        if len(self.ideal) < 1:
            corners.append((hull[0][0], None))
        if len(self.ideal) < 2:
            corners.append((None, hull[-1][1]))
        return corners


def _turn(a: Point, b: Point, c: Point) -> Rational:
    return rational((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]))
