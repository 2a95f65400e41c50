"""A problem's columns in two parts: those at hand, which make the restricted master, and those outside.

Everything here minimises. `VariablePool` serves a problem that is written out, and `MemberPool` one with
column sets.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from math import inf
from typing import Any

import numpy as np

from cgref.exact import InputError, Number, Rational, Vector, floor, rational
from cgref.exact.integers import IntArray
from cgref.model import Problem, Proof, Result, Run


def infinity() -> Rational:
    """Return sympy's `oo`: the least value of an empty set."""
    from sympy import oo

    return oo


@dataclass(frozen=True)
class Ranking:
    """The best columns outside, in order. Any other has a reduced cost of at least `rest`."""

    columns: Sequence[Any]
    reduced_costs: Vector
    rest: Rational


@dataclass(frozen=True)
class Subset:
    """A set J^s of columns outside: its best one, (1), and a lower bound on its entries in each row."""

    name: str
    column: str
    reduced_cost: Rational
    entries: Sequence[Rational | None] = ()


class Pool(ABC):
    """The columns of `problem`. Those in `at_hand` are the variables of the restricted master, in order.

    The columns outside fall into `groups`, each of which is enumerated on its own.
    """

    groups: Sequence[str]

    def __init__(self, problem: Problem, run: Run) -> None:
        self.problem, self.run = problem.as_minimization(), run
        self.at_hand: dict[Any, int] = {}

    def take(self, columns: Iterable[Any]) -> None:
        """Put columns into the restricted master, unless they are there."""
        for column in columns:
            self.at_hand.setdefault(column, len(self.at_hand))

    def checked(self, multipliers: Iterable[Number]) -> Vector:
        """Return the user's multipliers, if each has a side of its row to take."""
        y, problem = Vector.of(multipliers).reduced(), self.problem
        if len(y) != problem.shape[0]:
            raise InputError(f"there are {len(y)} multipliers for {problem.shape[0]} rows")
        for i, value in y.nonzeros().items():
            if (problem.row_lower if value > 0 else problem.row_upper)[i] is None:
                sign, side = ("positive", "lower") if value > 0 else ("negative", "upper")
                raise InputError(
                    f"row {problem.row_names[i]} has no {side} side, so its multiplier must not be {sign}; "
                    "when maximising, the multipliers are minus the duals"
                )
        return y

    @abstractmethod
    def column(self, given: Any) -> Hashable:
        """Return, verified, the column that a user means."""

    @abstractmethod
    def name(self, column: Any) -> str:
        """Return a column's name. A member that has none yet is described by its coordinates."""

    @abstractmethod
    def program(self) -> Problem:
        """Return the restricted master MP_n."""

    @abstractmethod
    def relaxation(self, **options: Any) -> tuple[Result, list[Any]]:
        """Solve the LP relaxation of the complete master. Return also the columns that its optimum uses."""

    @abstractmethod
    def ranked(self, y: Vector, group: int, wanted: int, cutoff: Rational | None) -> Ranking:
        """Return so many best columns outside. Those that reach the cut-off may be left out."""

    @abstractmethod
    def subset(self, y: Vector, name: str, row: Any, without: Sequence[Any] = ()) -> Subset:
        """Describe the columns outside that have an entry in a row, if any, and none in the rows `without`."""

    @abstractmethod
    def signs(self) -> tuple[IntArray, IntArray]:
        """Return for each row whether a column outside may have a negative entry, and whether a positive one."""

    @abstractmethod
    def solve(self, start: Vector | None, engine: Any, run: Run) -> Result:
        """Solve the restricted master as an integer program."""

    @abstractmethod
    def stated(self, x: Vector | None, proof: Proof, size: int) -> dict[str, Any]:
        """Return `x`, `proof` and the like for the complete master, from those for its first `size` columns."""

    def counting_rows(self) -> list[int]:
        """Return the convexity and cardinality rows, as far as the problem's form shows them."""
        return []

    def shifted(self, y: Vector, most: int) -> Vector:
        """Return the multipliers with the best values on the counting rows, looking at `most` columns."""
        return y

    def evidence(self, y: Vector, group: int, least: Rational) -> Proof | None:
        """Return a proof that no column outside is below a value, where the checker needs one."""
        return None


def with_implied_bounds(program: Problem, sides: dict[int, Rational]) -> Problem:
    """Return a program whose integer variables have the upper bounds that rows a . x <= side imply.

    A row counts only if all its terms are at least zero.
    """
    starts, columns, numerators = program.matrix.by_rows
    signed = np.array([low is None or low.p < 0 for low in program.lower], dtype=bool)
    most = np.full(program.shape[1], inf, dtype=object)
    for i, side in sides.items():
        at, entries = columns[starts[i] : starts[i + 1]], numerators[starts[i] : starts[i + 1]]
        if (entries > 0).all() and not signed[at].any():
            room = max(floor(side * int(program.matrix.denominators[i])), 0)
            most[at] = np.minimum(most[at], room // entries.astype(object))
    known = {bound: rational(bound) for bound in set(most.tolist()) - {inf}}
    upper = (
        known[new] if mark and new in known and (old is None or new < old) else old
        for old, new, mark in zip(program.upper, most.tolist(), program.integer)
    )
    return replace(program, upper=tuple(upper))
