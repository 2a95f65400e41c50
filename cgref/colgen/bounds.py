"""Bounds that hold before column generation has converged: Vanderbeck (1994), Section 3.5.

Notation:

    L, K    the fewest and the most columns that a solution may use
    v       the least reduced cost over all columns
    mu      the dual of the row L <= number of columns <= K (the thesis's mu_0 + nu_0)

The solver proves each bound by moving the duals until no column prices out. The checker then needs to
know nothing of Lagrange or Farley.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from cgref.colgen.master import Master
from cgref.colgen.pricing import Priced
from cgref.colgen.states import Iterate
from cgref.exact import Number, Rational, Vector, rational
from cgref.model.lagrangian import least_value


def cardinality_bound(value: Number, v: Number, mu: Number, fewest: Number, most: Number) -> Rational:
    """Return the bound of Proposition 5, where `value` is the restricted master's optimum.

    >>> cardinality_bound(7, "-1/4", 0, 2, 3)
    25/4
    """
    value, v, mu, fewest, most = map(rational, (value, v, mu, fewest, most))
    # A solution is cheapest with many columns when v + mu < 0, and with few otherwise.
    return value - min(mu * most, mu * fewest) + min((v + mu) * most, (v + mu) * fewest)


def a_priori_cutoff(
    value: Number, target: Number, mu: Number, fewest: Number, most: Number | None
) -> Rational | None:
    """Return the v at which the bound of Proposition 5 equals the target: rho of Proposition 6.

    None means that the bound does not depend on v there, or cannot reach the target.

    >>> a_priori_cutoff(7, "25/4", 0, 2, 3)
    -1/4
    """
    value, target, mu = map(rational, (value, target, mu))
    if mu < 0 and most is None:
        return None
    alpha = target - value + mu * rational(most if mu < 0 else fewest)
    count = fewest if alpha >= 0 else most
    return alpha / rational(count) - mu if count else None


def farley_bound(value: Number, v: Number, least_cost: Number = 1) -> Rational:
    """Return the bound from scaling the duals down, when every column costs at least `least_cost` > 0.

    >>> farley_bound(6, "-1/2")
    4
    """
    value, v, least_cost = map(rational, (value, v, least_cost))
    return value * least_cost / (least_cost - min(v, 0))


class Repair:
    """The ways in which a master's duals can be moved until nothing prices out."""

    def __init__(self, master: Master) -> None:
        self.master = master
        sets = master.sets
        # A row counts columns if each member's entry in it is a constant that is not negative.
        counts = np.ones(master.m, dtype=bool)
        for columns in sets:
            counts[columns.entries.rows] = False
            counts &= columns.offset.numerators >= 0
        self.counting_rows = [
            min((i for i in columns.offset.support() if counts[i]), key=self._looseness, default=None)
            for columns in sets
        ]
        costs = [
            least_value(columns.points.cost, *bounds) for columns, bounds in zip(sets, master.coordinates)
        ]
        costs = [
            None if cost is None else cost + columns.points.constant for cost, columns in zip(costs, sets)
        ]
        self.least_costs = [cost if cost is not None and cost > 0 else None for cost in costs]

    def _looseness(self, i: int) -> tuple[bool, int]:
        sharing = sum(bool(columns.offset.numerators[i]) for columns in self.master.sets)
        return self.master.problem.row_upper[i] is None, sharing

    def best(self, iterate: Iterate, priced: Sequence[Priced]) -> tuple[Vector, Rational] | None:
        """Return multipliers near the iterate's for which nothing prices out, and the bound that they prove."""
        if any(answer.least is None for answer in priced):
            return None
        options = ((y, self.master.dual.value(y, iterate.farkas)) for y in self._feasible(iterate, priced))
        return max(
            ((y, value) for y, value in options if value is not None), key=lambda pair: pair[1], default=None
        )

    def _feasible(self, iterate: Iterate, priced: Sequence[Priced]) -> Iterator[Vector]:
        y = iterate.multipliers
        short = {
            s: answer.least
            for s, answer in enumerate(priced)
            if answer.least is not None and answer.least < 0
        }
        if not short:
            yield y
            return
        # Proposition 5. With a row for each block it is the stronger form of Appendix A.4.
        shifts: dict[int, Rational] = {}
        for s, v in short.items():
            if (i := self.counting_rows[s]) is None:
                break
            shifts[i] = min(shifts.get(i, 0), v / self.master.sets[s].offset[i])
        else:
            yield y + Vector.sparse(len(y), shifts)
        # Scaling changes the pricing objective, so it would void a nested proof.
        if not iterate.farkas and all(self.least_costs) and all(answer.proof is None for answer in priced):
            yield y * min(farley_bound(1, v, self.least_costs[s]) for s, v in short.items())

    def cutoff(self, multipliers: Vector, target: Rational) -> Rational | None:
        """Return a v such that, if no column is below it, the bound reaches the target (Proposition 6)."""
        master = self.master
        value = master.dual.value(multipliers, False)
        if value is None or value <= target or not master.sets:
            return None
        options = []
        if None not in self.counting_rows:
            rows = {
                i: columns.offset[i] for i, columns in zip(self.counting_rows, master.sets) if i is not None
            }
            sides = [(master.dual.sides[0][i], master.dual.sides[1][i]) for i in rows]
            if len(rows) == 1 and all(weight == 1 for weight in rows.values()):
                (fewest, most), mu = sides[0], multipliers[next(iter(rows))]
                options.append(a_priori_cutoff(value, target, mu, max(fewest or 0, 0), most))
            elif all(most is not None and most > 0 for _, most in sides):
                options.append((target - value) / sum(most / w for (_, most), w in zip(sides, rows.values())))
        if (
            all(self.least_costs)
            and target > 0
            and all(columns.family != "polyhedron" for columns in master.sets)
        ):
            options.append(min(cost for cost in self.least_costs if cost) * (1 - value / target))
        return min((v for v in options if v is not None), default=None)
