"""The tableau's side of the engine interface: changes to the LP that keep the basis."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from math import inf
from numbers import Integral

from cgref.exact import InputError, Number, Rational, Vector
from cgref.exact.numbers import optional_rational
from cgref.model import Column, Problem, Row, Run
from cgref.model.lagrangian import lagrangian_bound
from cgref.simplex.basic_solution import BasicSolution, Box
from cgref.simplex.dictionary import Dictionary, renumbered
from cgref.simplex.engine import Basis, Engine, checked


class TableauEngine(Engine):
    """An LP with a basic solution. `Tableau` adds the simplex method.

    A tree changes many bounds between two solves, so `problem` and `point` catch up only when they are read.
    """

    def __init__(self, problem: Problem, run: Run | None = None, *, dual: bool = True) -> None:
        if checked(problem).column_sets:
            raise InputError(
                "the simplex method needs every column written out: use cgref.solve for column sets"
            )
        self.run, self._dual = run or Run(), dual
        self._history: list[BasicSolution] = []
        self._at_upper: frozenset[int] = frozenset()
        self._load(problem, Dictionary.of(problem))
        self._move_to(BasicSolution(self._dictionary, Box.of(self._lower, self._upper), frozenset(), dual))

    def _load(self, problem: Problem, dictionary: Dictionary) -> None:
        self._problem, self._dictionary, self._bounds_changed = problem, dictionary, False
        self._lower, self._upper = [*problem.lower, *problem.row_lower], [*problem.upper, *problem.row_upper]
        self._forget()

    def _forget(self) -> None:
        self._point: BasicSolution | None = None
        self._history.clear()

    def _move_to(self, point: BasicSolution) -> None:
        self._point, self._dictionary, self._at_upper = point, point.dictionary, point.at_upper

    @property
    def problem(self) -> Problem:
        """The problem with all changes so far."""
        if self._bounds_changed:
            n, lower, upper = self._problem.shape[1], tuple(self._lower), tuple(self._upper)
            self._problem = replace(
                self._problem, lower=lower[:n], upper=upper[:n], row_lower=lower[n:], row_upper=upper[n:]
            )
            self._bounds_changed = False
        return self._problem

    @property
    def point(self) -> BasicSolution:
        """The present basic solution."""
        if self._point is not None:
            return self._point
        point = BasicSolution(self._dictionary, Box.of(self._lower, self._upper), self._at_upper, self._dual)
        if point.phase == "one" and self._dual:
            point = point.flipped()
        self._move_to(point)
        return point

    def lagrangian_bound(self, multipliers: Vector, ray: bool = False) -> Rational | None:
        return lagrangian_bound(self.problem, multipliers, ray)

    def add_rows(self, rows: Sequence[Row]) -> None:
        m, problem = self._problem.shape[0], self.problem.with_rows(rows)
        self._load(problem, self._dictionary.with_rows(problem.matrix.select_rows(range(m, m + len(rows)))))

    def add_columns(self, columns: Sequence[Column]) -> None:
        old, new = self.problem, self.problem.with_columns(columns)
        self._at_upper = frozenset(renumbered(self._at_upper, old.shape[1], new.shape[1]))
        self._load(new, self._dictionary.with_columns(old, new))

    def remove_rows(self, rows: Sequence[int]) -> None:
        m, n = self._problem.shape
        kept = _others(rows, m, "row")
        self._restart(self.problem.select_rows(kept), [*range(n), *(n + i for i in kept)])

    def remove_columns(self, columns: Sequence[int]) -> None:
        m, n = self._problem.shape
        kept = _others(columns, n, "variable")
        self._restart(self.problem.select_columns(kept), [*kept, *range(n, n + m)])

    def _restart(self, problem: Problem, kept: Sequence[int]) -> None:
        """Turn to a problem with only the kept variables, and to what is left of the basis."""
        basic = set(self._dictionary.basic)
        self._at_upper = frozenset(new for new, old in enumerate(kept) if old in self._at_upper)
        wanted = (new for new, old in enumerate(kept) if old in basic)
        self._load(problem, Dictionary.of(problem).with_basis(wanted))

    def set_bounds(self, j: int, lower: Number | None, upper: Number | None) -> None:
        self._set_bounds(_within(j, self._problem.shape[1], "variable"), lower, upper)

    def set_row_bounds(self, i: int, lower: Number | None, upper: Number | None) -> None:
        m, n = self._problem.shape
        self._set_bounds(n + _within(i, m, "row"), lower, upper)

    def _set_bounds(self, v: int, lower: Number | None, upper: Number | None) -> None:
        self._lower[v], self._upper[v] = optional_rational(lower, -inf), optional_rational(upper, inf)
        self._bounds_changed = True
        self._forget()

    def set_cost(self, cost: Vector) -> None:
        old, new = self.problem, replace(self.problem, cost=Vector.of(cost))
        self._load(new, self._dictionary.with_cost(old.cost * old.sign, new.cost * new.sign))

    def basis(self) -> Basis:
        return Basis(self._dictionary.basic, sorted(self._at_upper), self._problem.shape[1])

    def set_basis(self, basis: Basis) -> None:
        if not isinstance(basis, Basis):
            raise InputError(f"expected what basis() returned, got {type(basis).__name__}")
        m, n = self._problem.shape
        later_rows = range(n + len(basis.basic), n + m)
        self._dictionary = self._dictionary.with_basis(
            [*renumbered(basis.basic, basis.variables, n), *later_rows]
        )
        self._at_upper = frozenset(renumbered(basis.at_upper, basis.variables, n))
        self._forget()

    def row_multipliers(self, j: int) -> Vector:
        dictionary, n = self._dictionary, self._problem.shape[1]
        if _within(j, n, "variable") not in dictionary.basic:
            raise InputError(
                f"{self._problem.variable_names[j]} is not basic, so it has no row in the tableau"
            )
        return dictionary.spread(dictionary.row(j))[n:].reduced()


def _within(position: int, count: int, kind: str) -> int:
    if not isinstance(position, (int, Integral)):
        raise InputError(f"give the position of a {kind}, counted from 0, not {position!r}")
    if not 0 <= position < count:
        raise InputError(f"there is no {kind} {position}: there are {count}, counted from 0")
    return int(position)


def _others(positions: Sequence[int], count: int, kind: str) -> list[int]:
    return sorted(set(range(count)) - {_within(position, count, kind) for position in positions})
