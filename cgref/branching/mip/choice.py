"""Reliability branching: pseudo-costs choose, and trial LPs stand in until they have been seen often enough.

A pseudo-cost is the mean rise of the LP value per unit by which a branch moved a variable. Partitioning
problems also branch on the sum of the columns that cover two rows together (Ryan and Foster).
"""

from __future__ import annotations

from dataclasses import dataclass
from math import floor, inf, prod

import numpy as np

from cgref.branching.mip.core import Core
from cgref.branching.mip.ledger import Ledger
from cgref.branching.mip.region import Change, Region
from cgref.branching.mip.relaxation import Relaxation
from cgref.branching.mip.safe import Deduction, Multipliers
from cgref.branching.tree import Branch
from cgref.exact.integers import FloatArray, IntArray
from cgref.model.proof import Split

_LOOKAHEAD = 4
_TRIALS = 12
_PIVOTS = 30


@dataclass(frozen=True, slots=True)
class Choice:
    """A branch on a variable of the core, or else one with the `deductions` of its down and its up side."""

    branch: Branch
    variable: int | None = None
    fraction: float = 0.5
    deductions: tuple[tuple[Deduction, ...], ...] = ((), ())

    @classmethod
    def on(cls, core: Core, j: int, at: int, value: float, up_first: bool = True) -> Choice:
        """Return the branch x_j <= at or x_j >= at + 1."""
        own = int(core.columns[j])
        return cls(Branch(Split(own, at), core.problem.variable_names[own], value, up_first), j, value - at)


class Chooser:
    """Picks branches. What it has learnt is kept by the problem's variables, so it outlives a core."""

    def __init__(self, variables: int) -> None:
        self.sums, self.counts = np.zeros((2, variables)), np.zeros((2, variables))
        self.total, self.seen = 1e-9, 1e-9

    def learn(self, variable: int, fraction: float, up: bool, gain: float) -> None:
        """Note that the LP value rose by `gain` on one side of a branch."""
        distance = 1 - fraction if up else fraction
        if distance > 1e-4 and gain < inf:
            rate = max(gain, 0.0) / distance
            self.sums[int(up), variable] += rate
            self.counts[int(up), variable] += 1
            self.total, self.seen = self.total + rate, self.seen + 1

    def gains(self, variables: IntArray, fractions: FloatArray) -> FloatArray:
        """Return the expected gains of the down branches and of the up branches, as two lines."""
        counts = self.counts[:, variables] + 1e-3
        rates = (self.sums[:, variables] + 1e-3 * self.total / self.seen) / counts
        return rates * (fractions, 1 - fractions)

    def choose(
        self,
        lp: Relaxation,
        region: Region,
        x: FloatArray,
        fractional: IntArray,
        value: float,
        stop: float,
        reliable: int,
    ) -> Choice:
        """Return the branch with the best product of gains. A pseudo-cost needs `reliable` observations."""
        own, fractions = lp.core.columns[fractional], x[fractional] % 1
        gains, least = self.gains(own, fractions), 1e-6 * self.total / self.seen + 1e-12
        scores = np.maximum(gains, least).prod(axis=0)
        untried = self.counts[:, own].min(axis=0) < reliable
        best, idle = scores[~untried].max(initial=0.0), 0
        for k in (
            sorted(untried.nonzero()[0].tolist(), key=lambda k: -scores[k])[:_TRIALS] if len(own) > 1 else ()
        ):
            j = int(fractional[k])
            for up in (False, True):
                reached = lp.probe(region.branch(j, floor(x[j]), up), stop, _PIVOTS)
                self.learn(own[k], fractions[k], up, reached - value)
                gains[int(up), k] = reached - value if reached < stop else inf
            scores[k], untried[k] = np.maximum(gains[:, k], least).prod(), False
            best, idle = max(best, scores[k]), 0 if scores[k] > best else idle + 1
            if idle >= _LOOKAHEAD or best == inf:
                break
        k = int(np.where(untried, 0.0, scores).argmax())
        j = int(fractional[k])
        up_first = gains[1, k] < inf and (
            gains[0, k] == inf or fractions[k] > 0.3 or gains[1, k] <= gains[0, k]
        )
        return Choice.on(lp.core, j, floor(x[j]), float(x[j]), bool(up_first))


def choose_pair(
    lp: Relaxation, region: Region, x: FloatArray, value: float, stop: float, ledger: Ledger, trials: int
) -> Choice | None:
    """Return the best branch on whether one column covers both of two partitioning rows, if any is fractional."""
    core, used = lp.core, (x > 1e-6).nonzero()[0]
    rows, part = core.partition_rows, core.matrix.select_columns(used)
    table = np.zeros(part.shape)
    table[part.rows, part.columns] = 1.0
    table = table[rows]
    together = np.triu(table * x[used] @ table.T, 1)
    firsts, seconds = (np.abs(together - 0.5) < 0.499).nonzero()
    if not len(firsts):
        return None
    # Pairs that the same columns cover split the point alike, so only the one with most columns is tried.
    lengths = np.diff(core.matrix.by_rows[0])[rows]
    weights = np.minimum(together, 1 - together)[firsts, seconds] * np.sqrt(
        lengths[firsts] * lengths[seconds]
    )
    order = np.argsort(-weights, kind="stable")[: 10 * trials]
    kinds = {(table[firsts[k]] * table[seconds[k]]).tobytes(): k for k in order[::-1].tolist()}
    best, best_score = 0, -1.0
    for k in sorted(kinds.values(), key=lambda k: -weights[k])[:trials]:
        both, *alone = _members(core, rows[firsts[k]], rows[seconds[k]])
        changes = _zeroed(region, both), _zeroed(region, np.concatenate(alone))
        reached = [lp.probe(change, stop, _PIVOTS) if trials > 1 else value for change in changes]
        score = prod(max(r - value, 1e-6) if r < stop else inf for r in reached)
        if score > best_score:
            best, best_score = k, score
        if score == inf:
            break
    pair = rows[firsts[best]], rows[seconds[best]]
    return _pair_choice(core, region, pair, together[firsts[best], seconds[best]], ledger)


def _members(core: Core, first: int, second: int) -> tuple[IntArray, IntArray, IntArray]:
    """Return the columns that cover both rows, only the first, and only the second."""
    starts, columns, _ = core.matrix.by_rows
    a, b = (columns[starts[i] : starts[i + 1]] for i in (first, second))
    marks = np.zeros(core.shape[1], dtype=np.int8)
    marks[a] = 1
    marks[b] += 2
    return a[marks[a] == 3], a[marks[a] == 1], b[marks[b] == 2]


def _zeroed(region: Region, variables: IntArray) -> Change:
    ends = variables[region.upper[variables] > 0] + len(region.upper)
    return Change(ends, np.zeros(len(ends), dtype=object), np.zeros(len(ends)))


def _pair_choice(core: Core, region: Region, pair: tuple[int, int], value: float, ledger: Ledger) -> Choice:
    """Split the sum over both rows. Each side sets columns to zero, so the LP needs no new row."""
    both, *alone = _members(core, *pair)
    number, none = ledger.add(core, both, np.ones(len(both), dtype=np.int64)), np.zeros(0, dtype=np.int64)
    down = Deduction(Multipliers(core, none, none, ray=True, own=(number, -1)), _zeroed(region, both))
    up = tuple(
        Deduction(
            Multipliers(core, np.array([i]), np.array([-1]), 1, True, (number, 1)), _zeroed(region, only)
        )
        for i, only in zip(pair, alone)
    )
    names = core.problem.row_names
    name = ",".join(names[k] if k < len(names) else f"row {k}" for k in core.rows[list(pair)].tolist())
    return Choice(
        Branch(Split(number, 0, on_row=True), f"both({name})", float(value)), deductions=((down,), up)
    )
