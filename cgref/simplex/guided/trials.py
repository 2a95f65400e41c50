"""Trial LPs for strong branching: a few dual pivots from one basis under tighter bounds, in floats alone.

They only rank branches and prove nothing. So they may leave out the columns with large reduced costs, which
a few pivots would hardly reach.
"""

from __future__ import annotations

from copy import copy
from math import inf

import numpy as np

from cgref.exact.integers import FloatArray, IntArray
from cgref.model import Run
from cgref.simplex.guided.dual import dual_simplex
from cgref.simplex.guided.float_lp import TOLERANCE, FloatLP, largest
from cgref.simplex.guided.guide import Guide
from cgref.simplex.guided.optimize import least_scores
from cgref.simplex.guided.threads import one_thread


def _spare(m: int) -> int:
    """Return how many nonbasic columns a trial may bring in."""
    return 150 + 2 * m


class Trials:
    """Trials from the basis that a guide has now, which should be optimal. They leave the guide as it is."""

    def __init__(self, guide: Guide, constant: float, run: Run) -> None:
        self._guide, self._constant, self._run = guide, constant, run
        lp, (m, n) = guide.lp, (guide.lp.matrix.m, guide.lp.matrix.n)
        self._places: IntArray | None = None
        with one_thread, np.errstate(all="ignore"):
            lp.cost = guide.cost
            lp.refresh(run)
            lp.norms = lp.factor(run).norms()
            self._lp = lp
            if n > 2 * _spare(m):
                chosen = lp.needed()
                chosen[least_scores(lp.slopes()[:n], ~chosen & (lp.side[:n] != 0), _spare(m))] = True
                self._lp, kept = lp.part(chosen.nonzero()[0])
                self._lp.refresh(run)
                self._places = np.full(n + m, -1)
                self._places[kept] = np.arange(len(kept))

    def value(
        self, variables: IntArray, lower: FloatArray, upper: FloatArray, cutoff: float, pivots: int
    ) -> float:
        """Return about the optimal value if some variables have tighter bounds, or infinity if there is none."""
        units, weight = self._guide.units[variables], self._guide.weight
        lower, upper = lower / units, upper / units
        if largest(lower - upper) > 0:
            return inf
        if self._places is not None:
            held = (variables := self._places[variables]) >= 0
            variables, lower, upper = variables[held], lower[held], upper[held]
        with one_thread, np.errstate(all="ignore"):
            lp = self._within(variables, lower, upper)
            lp.pivots_left, lp.tolerance = pivots, TOLERANCE
            outcome = dual_simplex(lp, self._run, (cutoff - self._constant) * weight)
            self._run.counts["pivots"] += pivots - lp.pivots_left
            if outcome == "infeasible":
                return inf
            lp.x[lp.basic] = lp.values
            return float(lp.cost.dot(lp.x)) / weight + self._constant

    def _within(self, variables: IntArray, lower: FloatArray, upper: FloatArray) -> FloatLP:
        """Return a copy of the LP with other bounds."""
        lp = copy(self._lp)
        for name in ("lower", "upper", "basic", "at_upper", "x", "values", "d", "side", "inverse"):
            setattr(lp, name, getattr(lp, name).copy())
        lp.lower[variables], lp.upper[variables] = lower, upper
        resting, x = lp.side[variables] != 0, lp.x[variables]
        if np.count_nonzero(resting & ((x < lower) | (x > upper))):
            lp.refresh(self._run)
        else:
            lp.side[variables[lower == upper]] = 0.0
            lp.low, lp.high = lp.lower[lp.basic], lp.upper[lp.basic]
        return lp
