"""The dual simplex method in floats.

It prices by steepest edge (Forrest and Goldfarb 1992), and its ratio test flips bounds (Maros 2003) and
prefers large pivots (Harris 1973). It needs no first phase: costs of the wrong sign are shifted, and the
primal method takes the shifts back.
"""

from __future__ import annotations

from math import inf

import numpy as np

from cgref.exact.integers import FloatArray, IntArray
from cgref.model import Run
from cgref.simplex.guided.float_lp import PIVOT_TOLERANCE, TOLERANCE, FloatLP, Outcome, nearest
from cgref.simplex.guided.float_matrix import jitter

_PERTURBATION = 5e-7
_PATIENCE = 12  # pivots without progress before the costs are perturbed
_WIDE = 1e7  # To flip across a wider range would cost too many digits.


def dual_simplex(lp: FloatLP, run: Run, cutoff: float = inf) -> Outcome:
    """Pivot until the basic variables are within their bounds, which is "optimal" for the costs in use."""
    ranges = lp.upper - lp.lower
    if _make_dual_feasible(lp, ranges):
        cutoff = inf
    matrix, inverse, side, d = lp.matrix, lp.factor(run), lp.side, lp.d
    objective, stalled = float(lp.cost.dot(lp.x)), 0
    norms = inverse.norms() if lp.norms is None else lp.norms
    values, low, high = lp.values, lp.low - lp.tolerance, lp.high + lp.tolerance
    while True:
        lp.norms = norms
        excess = np.maximum(low - values, values - high)
        r = int((excess / np.sqrt(norms)).argmax())
        if not excess[r] > 0:
            return "optimal"
        if objective > cutoff:
            if not lp.perturbed or _true_bound(lp) > cutoff:
                return "cutoff"
            cutoff = inf
        if lp.pivots_left <= 0:
            return "unfinished"
        run.check()

        p, above = lp.basic.item(r), values.item(r) > high.item(r)
        target = lp.upper.item(p) if above else lp.lower.item(p)
        row = inverse.row(r)
        alpha = matrix.price_row(row if above else -row)
        if len(lp.free):
            side[lp.free] = np.where(alpha[lp.free] < 0, -1.0, 1.0)
        rates, flips = alpha * side, None
        q = nearest(rates, d * side)
        if q < 0 or rates.item(q) * ranges.item(q) < excess.item(r):
            q, flips = _ratio_test(rates, d, side, ranges, excess.item(r))
        if q < 0:
            if excess[r] < 100 * TOLERANCE and lp.tolerance < 100 * TOLERANCE:
                lp.tolerance *= 10
                return "again"
            lp.ray, lp.culprit = row if above else -row, p
            return "infeasible"

        column = inverse.column(*matrix.column(q))
        pivot, rate = column.item(r), alpha.item(q)
        if not abs(pivot - (rate if above else -rate)) <= 1e-7 * abs(pivot) and inverse.age or not pivot:
            lp.pivots_left -= 1
            if not lp.refactor(run):
                return "again"
            inverse = lp.factor(run)
            lp.solve_values(inverse)
            norms, values = inverse.norms(), lp.values
            low, high = lp.low - lp.tolerance, lp.high + lp.tolerance
            continue

        if flips is not None:
            objective += (d[flips] * side[flips]).dot(ranges[flips])
            values -= inverse.times(lp.flip(flips))
        step, move = max(d.item(q) / rate, 0.0), (values.item(r) - target) / pivot
        objective += step * abs(values.item(r) - target)
        if step:
            d -= step * alpha
        d[q], d[p] = 0.0, -step if above else step
        values -= move * column
        values[r] = lp.x.item(q) + move
        low[r], high[r] = lp.lower.item(q) - lp.tolerance, lp.upper.item(q) + lp.tolerance
        norms = inverse.pivot_with_norms(r, column, row, norms)
        lp.exchange(r, q, above, target)
        if step < TOLERANCE and (stalled := stalled + 1) >= _PATIENCE:
            _perturb(lp)
            stalled = -100


def _make_dual_feasible(lp: FloatLP, ranges: FloatArray) -> bool:
    """Flip or shift the variables whose reduced cost has the wrong sign, and return whether any was shifted."""
    wrong = (lp.slopes() < -lp.tolerance).nonzero()[0]
    if not len(wrong):
        return False
    boxed = ranges[wrong] < _WIDE
    if len(flips := wrong[boxed]):
        assert lp.inverse is not None
        lp.values -= lp.inverse.times(lp.flip(flips))
        lp.x[lp.basic] = lp.values
    if len(shifted := wrong[~boxed]):
        lp.d[shifted] = 0.0
        _perturb(lp)
    return len(shifted) > 0


def _perturb(lp: FloatLP) -> None:
    """Move the reduced costs away from zero by small and different amounts."""
    lp.d += lp.side * jitter(len(lp.d)) * (_PERTURBATION * (1.0 + np.abs(lp.cost)))
    lp.d[lp.free], lp.perturbed = 0.0, True


def _ratio_test(
    rates: FloatArray, d: FloatArray, side: FloatArray, ranges: FloatArray, excess: float
) -> tuple[int, IntArray | None]:
    """Return the entering variable, or -1 if none can remove the excess, and the variables to flip."""
    candidates = (rates > PIVOT_TOLERANCE).nonzero()[0]
    if len(candidates) < 2:
        if not len(candidates) or rates[q := candidates.item()] * ranges[q] < excess:
            return -1, None
        return q, None
    rates, slack = rates[candidates], d[candidates] * side[candidates]
    ratios, loose = slack / rates, (slack + TOLERANCE) / rates
    best = (rates * (ratios <= loose[loose.argmin()])).argmax()
    q = candidates.item(best)
    if rates.item(best) * ranges.item(q) >= excess:
        return q, None
    # The dual objective still rises beyond this breakpoint, so go on to where its slope turns.
    drops = rates * ranges[candidates]
    if len(drops) > 200:  # No need to sort beyond a breakpoint that turns the slope by itself.
        near = (ratios <= np.where(drops >= excess, loose, inf).min()).nonzero()[0]
        order = near[ratios[near].argsort(kind="stable")]
    else:
        order = ratios.argsort(kind="stable")
    passed = int(drops[order].cumsum().searchsorted(excess))
    if passed == len(order):
        return -1, None
    rest = order[passed:]
    loose = loose[rest]
    last = rest[(rates[rest] * (ratios[rest] <= loose[loose.argmin()])).argmax()]
    if not passed or rates[last] < 1e-3 * rates[best]:
        return q, None
    return candidates.item(last), candidates[order[:passed]]


def _true_bound(lp: FloatLP) -> float:
    """Return the Lagrangian bound of the basis under the costs without perturbation."""
    assert lp.inverse is not None
    d = lp.cost - lp.matrix.price(lp.inverse.left(lp.cost[lp.basic]))
    used = (np.abs(d) > TOLERANCE).nonzero()[0]
    return float(d[used].dot(np.where(d[used] > 0, lp.lower[used], lp.upper[used])))
