"""The function K(S, x) and its saddle point: Ehrgott and Tind (2007), Section 4.

Notation:

    t          a terminal, or leaf, of the tree, with the bounds l <= x <= u
    y, w, v    its duals of the rows, of the lower bounds and of the upper bounds
    S          all terminals with their duals
    K(S, x)    min over t of  b.y + w.l - v.u + (c - yA - w + v).x,  as in (13)

As in the paper, x >= 0 is the domain of K and has no dual. Each row's b is the side that the sign of its
dual takes. When maximising, K is the max over t and the terms in w and v change sign, as in Klamroth, Tind
and Zust (2003), Theorem 12.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any

import numpy as np

from cgref.exact import InputError, Number, Rational, Vector, floor, rational
from cgref.model import Problem, Result
from cgref.model.display import Displayable
from cgref.model.lagrangian import least_value
from cgref.model.problem import Bounds
from cgref.model.proof import Leaf, Move, Split
from cgref.simplex import make_engine


@dataclass(frozen=True)
class Terminal:
    """A leaf of a tree with its duals.

    Attributes
    ----------
    conditions
        The branches that lead to it, each as (name, "<=" or ">=", integer).
    lower, upper
        The bounds l and u of all variables here, with None for an absent one.
    y, w, v
        y is in the problem's own sense, and w and v are at least 0.
    infeasible
        Whether (y, w, v) is a Farkas ray (Case 2 of Section 2) and not a dual solution (Case 1).
    """

    conditions: tuple[tuple[str, str, int], ...]
    lower: Bounds = field(repr=False)
    upper: Bounds = field(repr=False)
    y: Vector
    w: Vector
    v: Vector
    infeasible: bool = False

    @classmethod
    def of(
        cls,
        problem: Problem,
        conditions: Iterable[tuple[str, str, int]],
        y: Iterable[Number],
        w: Iterable[Number] | None = None,
        v: Iterable[Number] | None = None,
        *,
        infeasible: bool = False,
    ) -> Terminal:
        """Return the terminal below some branches. Without w and v, they are the best that go with y."""
        conditions, duals = tuple((name, sense, at) for name, sense, at in conditions), Vector.of(y)
        lower, upper = _box(problem, conditions)
        reduced = problem.cost * int(not infeasible) - problem.matrix.transposed_times(duals)
        r = reduced * problem.sign
        held = [low is not None and not (low == 0 == own) for low, own in zip(lower, problem.lower)]
        best_w = Vector(
            np.where((r.numerators > 0) & np.array(held, dtype=bool), r.numerators, 0), r.denominator
        )
        capped = np.array([high is not None for high in upper], dtype=bool)
        best_v = -Vector(np.where((r.numerators < 0) & capped, r.numerators, 0), r.denominator)
        if infeasible and not duals.support():
            crossed = [low is not None and high is not None and low > high for low, high in zip(lower, upper)]
            best_w = best_v = Vector([int(bool(mark)) for mark in crossed])
        w, v = best_w if w is None else Vector.of(w), best_v if v is None else Vector.of(v)
        if not len(w) == len(v) == len(r) or (w.numerators < 0).any() or (v.numerators < 0).any():
            raise InputError(f"w and v must each have {len(r)} entries, none of them negative")
        return cls(conditions, lower, upper, duals, w, v, infeasible)

    def value(self, problem: Problem) -> Rational:
        """Return the dual objective b.y + w.l - v.u, with the problem's constant unless this is a ray."""
        parts: tuple[Any, ...] = (
            least_value(self.y * problem.sign, problem.row_lower, problem.row_upper),
            least_value(self.w, self.lower, self.upper),
            least_value(-self.v, self.lower, self.upper),
        )
        if any(part is None for part in parts):
            raise InputError("a dual has the wrong sign, or belongs to a side or a bound that is absent")
        return rational(problem.sign * sum(parts) + (0 if self.infeasible else problem.constant))

    def reduced_costs(self, problem: Problem) -> Vector:
        """Return c - yA - w + v, the coefficients of x in K. For a ray, c counts as zero."""
        priced = problem.matrix.transposed_times(self.y) + (self.w - self.v) * problem.sign
        return problem.cost * int(not self.infeasible) - priced

    def is_dual_feasible(self, problem: Problem) -> bool:
        """Return whether no x in the domain of K makes this terminal's term better than its value."""
        r = self.reduced_costs(problem) * problem.sign
        return all(r[j] > 0 and problem.lower[j] == 0 for j in r.support())


def terminals(problem: Problem, moves: Sequence[Move]) -> Iterator[Terminal]:
    """Yield the leaves of a proof that only splits variables, each with its dual solution or its ray."""
    waiting: list[tuple[tuple[str, str, int], ...]] = [()]
    for move in moves:
        above = waiting.pop()
        if isinstance(move, Leaf):
            y = move.multipliers.padded(problem.shape[0]) * problem.sign
            yield Terminal.of(problem, above, y, infeasible=move.ray)
        elif isinstance(move, Split) and not move.on_row:
            name = problem.variable_names[move.index]
            waiting += [(*above, (name, ">=", move.at + 1)), (*above, (name, "<=", move.at))]
        else:
            raise InputError(
                "K cannot express cuts, tightened bounds or splits of rows: use branch_and_bound"
            )


@dataclass(frozen=True)
class TreeSaddlePoint(Displayable):
    """The saddle point (S*, x*) of Proposition 2, with K(S, x*) <= K(S*, x*) <= K(S*, x) when minimising.

    `terminals` is S* and `x` is x*.

    >>> from cgref.branching import branch_and_bound
    >>> from cgref.model import Row
    >>> problem = Problem.build([1, 1], [Row([2, 2], lower=3)], integer=True, upper=[1, 5])
    >>> saddle = TreeSaddlePoint.of(branch_and_bound(problem))
    >>> saddle.value, saddle.holds(), saddle.K(x=["1/2", 0])
    (2, True, 2)
    """

    problem: Problem
    terminals: tuple[Terminal, ...]
    x: Vector

    @classmethod
    def of(cls, result: Result) -> TreeSaddlePoint:
        """Return the saddle point that an optimal result's tree gives, over the columns that it has."""
        if result.status != "optimal" or result.x is None:
            raise InputError(f"only an optimum has a saddle point, and this result is {result.status!r}")
        if result.proof.rows:
            raise InputError("K cannot express a proof with rows of its own: use branch_and_bound")
        problem = result.explicit_problem
        leaves = list(terminals(problem, result.proof.tree))
        # The duals of other leaves are known to price out every outside column, and the root's are not.
        known = [t.y for t in leaves if not t.infeasible] if result.problem.column_sets else []
        root = _root_duals(problem) if any(t.infeasible for t in leaves) else []
        finite = (_lifted(problem, t, chain(known, root), result.objective) for t in leaves)
        saddle = cls(problem, tuple(finite), result.x)
        if not saddle.holds():
            raise InputError(
                "this proof rounds its bounds, which K alone cannot express: use branch_and_bound"
            )
        return saddle

    @property
    def value(self) -> Rational:
        """K(S*, x*), which is the optimum."""
        return self.K()

    def K(self, S: Iterable[Terminal] | None = None, x: Iterable[Number] | None = None) -> Rational:
        """Return K(S, x). S defaults to S* and x to x*. Another S must cover all integer points."""
        leaves = self.terminals if S is None else tuple(S)
        if S is not None and not _covers(self.problem, leaves):
            raise InputError("these terminals are not the leaves of a tree: they leave out integer points")
        return self._best(self.terms(leaves, x))

    def terms(self, S: Iterable[Terminal] | None = None, x: Iterable[Number] | None = None) -> list[Rational]:
        """Return each terminal's term of K(S, x)."""
        point, problem = self.x if x is None else Vector.of(x), self.problem
        leaves = (replace(t, infeasible=False) for t in (self.terminals if S is None else S))
        return [rational(t.value(problem) + t.reduced_costs(problem).dot(point)) for t in leaves]

    def dual_function(self, d: Iterable[Number]) -> Rational:
        """Return F(d), a bound on the optimum with the right sides d (Klamroth et al. 2003, (24))."""
        problem, sides = self.problem, Vector.of(d)
        moved = replace(problem, row_lower=tuple(sides), row_upper=tuple(sides))
        return self._best([t.value(moved) for t in self.terminals])

    def holds(self) -> bool:
        """Return whether (17) holds for every S and every x.

        The left half holds if x* is feasible with the value K(S*, x*). The right half holds if each
        terminal is dual feasible with at least that value.
        """
        problem, best = self.problem, self.problem.value(self.x)
        if problem.violation(self.x) is not None or not _covers(problem, self.terminals):
            return False
        return all(
            t.is_dual_feasible(problem) and not t.infeasible and problem.sign * (t.value(problem) - best) >= 0
            for t in self.terminals
        )

    def _best(self, values: Sequence[Rational]) -> Rational:
        return max(values) if self.problem.maximize else min(values)


def _box(problem: Problem, conditions: Iterable[tuple[str, str, int]]) -> tuple[Bounds, Bounds]:
    lower, upper = list(problem.lower), list(problem.upper)
    for name, sense, at in conditions:
        if name not in problem.variable_names or sense not in ("<=", ">="):
            raise InputError(
                f"a condition is (a variable's name, '<=' or '>=', an integer), not {name} {sense}"
            )
        j, end = problem.variable_names.index(name), rational(at)
        bounds, tighter = (upper, min) if sense == "<=" else (lower, max)
        bounds[j] = end if (old := bounds[j]) is None else tighter(old, end)
    return tuple(lower), tuple(upper)


def _root_duals(problem: Problem) -> list[Vector]:
    solution = make_engine(problem).solve()
    return (
        [solution.multipliers * problem.sign]
        if solution.status == "optimal" and solution.multipliers is not None
        else []
    )


def _lifted(problem: Problem, leaf: Terminal, starts: Iterable[Vector], optimum: Rational) -> Terminal:
    """Give an infeasible leaf a dual feasible point plus enough of its ray to pass the optimum (Theorem 12)."""
    if not leaf.infeasible:
        return leaf
    gain = problem.sign * leaf.value(problem)
    for y in starts:
        start = Terminal.of(problem, leaf.conditions, y)
        if gain > 0 and start.is_dual_feasible(problem):
            k = max(floor(problem.sign * (optimum - start.value(problem)) / gain) + 1, 1)
            return replace(start, y=y + leaf.y * k, w=start.w + leaf.w * k, v=start.v + leaf.v * k)
    raise InputError("an infeasible leaf has no dual feasible point to add its ray to")


def _covers(problem: Problem, leaves: Iterable[Terminal]) -> bool:
    """Return whether the leaves' conditions are those of a tree of splits on integer variables."""
    integer = {name for name, mark in zip(problem.variable_names, problem.integer) if mark}
    ends = {t.conditions for t in leaves}
    for path in sorted({end[:k] for end in ends for k in range(1, len(end) + 1)}, key=len, reverse=True):
        *above, (name, sense, at) = path
        sibling = (*above, (name, ">=", at + 1))
        if sense == "<=" and name in integer and at == floor(at) and path in ends and sibling in ends:
            ends.add(tuple(above))
    return () in ends
