"""The Lagrangian function of a decomposition, and its best value as an LP: Vanderbeck (1994), Section 1.4.

Give the linking rows multipliers π. Then the problem falls apart, and L(π) is a sum of least values: one
for each block, one for each variable that the master keeps, and one for each row's right side, which may
range over an interval. Under "max", read greatest for least.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from cgref.colgen.decomposition.reformulation import Reformulation
from cgref.exact import InputError, Number, Rational, Vector
from cgref.model import Problem, Row

Piece = tuple[Rational, Vector]  # (c, a) stands for c - π . a.


@dataclass(frozen=True)
class Term:
    """`times` the least of the `pieces`, or -infinity if one of the `rays` is negative."""

    pieces: Sequence[Piece]
    rays: Sequence[Piece] = ()
    times: int = 1


class Lagrangian:
    """L, given the points of each group of identical blocks. π has `size` entries."""

    def __init__(self, form: Reformulation, points: Sequence[Sequence[Vector]]) -> None:
        self.master = master = form.master
        self.size = m = master.shape[0] - len(form.groups)
        self.terms = []
        for group, own in zip(form.groups, points):
            columns = master.column_sets[group.points]
            pieces = dict.fromkeys((columns.cost(p), columns.column(p)[:m]) for p in own)
            self.terms.append(Term(list(pieces), times=len(group.blocks)))
        for j, bounds in enumerate(zip(master.lower, master.upper)):
            self.terms.append(_interval(master.cost[j], master.matrix.column(j)[:m], *bounds))
        for i in range(m):
            self.terms.append(
                _interval(0, Vector.sparse(m, {i: -1}), master.row_lower[i], master.row_upper[i])
            )

    def __call__(self, multipliers: Iterable[Number]) -> Any:
        """Return L(π), which may be `sympy.oo` or its negative."""
        from sympy import oo

        pi, sign = Vector.of(multipliers), self.master.sign
        if len(pi) != self.size:
            raise InputError(f"expected {self.size} multipliers, one for each linking row, not {len(pi)}")
        if not all(term.pieces for term in self.terms):
            return sign * oo
        if any(sign * (c - pi.dot(a)) < 0 for term in self.terms for c, a in term.rays):
            return -sign * oo
        least = (term.times * min(sign * (c - pi.dot(a)) for c, a in term.pieces) for term in self.terms)
        return self.master.constant + sign * sum(least)

    def dual(self) -> Problem:
        """Return max L(π) as an LP, with a variable θ <= c - π . a for each term that has a choice of pieces."""
        master, m = self.master, self.size
        cost, constant, rows = Vector.zeros(m), master.constant, []

        def at_most(line: dict[int, Number], side: Rational) -> Row:
            return Row(line, lower=side) if master.maximize else Row(line, upper=side)

        for term in self.terms:
            rows += [at_most(a.nonzeros(), c) for c, a in term.rays]
            if len(term.pieces) == 1:
                ((c, a),) = term.pieces
                cost, constant = cost - a.padded(len(cost)) * term.times, constant + c * term.times
            else:
                rows += [at_most({**a.nonzeros(), len(cost): 1}, c) for c, a in term.pieces]
                cost = cost.joined(Vector([term.times]))
        names = [f"π{i + 1}" for i in range(m)] + [f"θ{k + 1}" for k in range(len(cost) - m)]
        return Problem.build(
            cost, rows, lower=None, maximize=not master.maximize, constant=constant, variable_names=names
        )


def _interval(c: Rational, a: Vector, lower: Any, upper: Any) -> Term:
    """Return the least value of (c - π . a) t over the t between two bounds."""
    ends = sorted({lower, upper} - {None}) or [0]
    is_empty = len(ends) == 2 and lower > upper
    ways = [way for way, end in ((1, upper), (-1, lower)) if end is None]
    return Term([] if is_empty else [(c * t, a * t) for t in ends], [(c * way, a * way) for way in ways])
