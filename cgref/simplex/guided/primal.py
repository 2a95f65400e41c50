"""The primal simplex method in floats, from a feasible basis.

It prices by Devex weights and its ratio test prefers large pivots (both Harris 1973). When it stalls it
widens the bounds of the basic variables a little, and the dual method takes that back.
"""

from __future__ import annotations

from math import inf

import numpy as np

from cgref.exact.integers import FloatArray
from cgref.model import Run
from cgref.simplex.guided.float_lp import PIVOT_TOLERANCE, TOLERANCE, FloatLP, Outcome, nearest
from cgref.simplex.guided.float_matrix import jitter

_PERTURBATION = 5e-7
_PATIENCE = 5  # pivots without progress before the bounds are widened


def primal_simplex(lp: FloatLP, run: Run) -> Outcome:
    """Pivot until no variable improves the objective, which is "optimal" for the bounds in use."""
    matrix, inverse, side = lp.matrix, lp.factor(run), lp.side
    values, low, high = lp.values, lp.low, lp.high
    weights, stalled = np.ones(matrix.width), 0
    while True:
        q = int(((lp.slopes() + lp.tolerance) / weights).argmin())
        d, direction = lp.d, side.item(q)
        if not d.item(q) * direction < -lp.tolerance:
            return "optimal"
        if lp.pivots_left <= 0:
            return "unfinished"
        run.check()

        column = inverse.column(*matrix.column(q))
        rates = -column if direction > 0 else column
        r, step = _ratio_test(rates, values, low, high)
        room = lp.upper.item(q) - lp.x.item(q) if direction > 0 else lp.x.item(q) - lp.lower.item(q)
        if room <= step:
            if room == inf:
                lp.culprit = q
                return "unbounded"
            values += room * rates
            lp.x[q] += room * direction
            side[q], lp.at_upper[q] = -direction, direction > 0
            lp.pivots_left -= 1
            continue

        row = inverse.row(r)
        alpha = matrix.price_row(row)
        pivot, p = column.item(r), lp.basic.item(r)
        if not abs(pivot - alpha.item(q)) <= 1e-7 * abs(pivot) and inverse.age:
            lp.pivots_left -= 1
            lp.refactor(run)
            return "again"

        if step:
            values += step * rates
        left_at, values[r] = values.item(r), lp.x.item(q) + step * direction
        low[r], high[r] = min(lp.lower.item(q), lp.x.item(q)), max(lp.upper.item(q), lp.x.item(q))
        d -= (d.item(q) / pivot) * alpha
        d[q] = 0.0
        if (weight := weights.item(q) / abs(pivot)) > 1e4:
            weights.fill(1.0)
        else:
            np.maximum(weights, np.abs(alpha) * weight, out=weights)
            weights[p] = max(weight, 1.0)
        inverse.pivot(r, column, row)
        lp.exchange(r, q, rates.item(r) > 0, left_at)
        lp.norms = None
        if step < TOLERANCE and (stalled := stalled + 1) >= _PATIENCE:
            widening = jitter(matrix.width)[lp.basic] * (_PERTURBATION * (1.0 + np.abs(values)))
            low, high, stalled = low - widening, high + widening, -20
            lp.perturbed = True


def _ratio_test(
    rates: FloatArray, values: FloatArray, low: FloatArray, high: FloatArray
) -> tuple[int, float]:
    """Return the position of the variable that blocks, and the step, which is infinite if none does."""
    sizes, room = np.abs(rates), values - low
    np.putmask(room, rates > 0, high - values)
    if len(rates) and (r := nearest(sizes, room)) >= 0:
        return r, max(room.item(r) / sizes.item(r), 0.0)
    moving = (sizes > PIVOT_TOLERANCE).nonzero()[0]
    if not len(moving):
        return -1, inf
    room, sizes = room[moving], sizes[moving]
    ratios, loose = room / sizes, (room + TOLERANCE) / sizes
    best = (sizes * (ratios <= loose[loose.argmin()])).argmax()
    return moving.item(best), max(ratios.item(best), 0.0)
