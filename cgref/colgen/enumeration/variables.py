"""The columns of a problem that is written out.

Here a condition needs no proof rule of its own. It is one `Tighten`, which fixes every column outside at
zero, and the restricted master's tree follows.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from math import gcd
from numbers import Integral
from typing import Any

import numpy as np

from cgref.branching import solve_mip
from cgref.colgen.enumeration.enumerators import smallest
from cgref.colgen.enumeration.pool import Pool, Ranking, Subset, infinity
from cgref.exact import InputError, Rational, Vector, rational
from cgref.exact.integers import IntArray, content, widened
from cgref.model import Problem, Proof, Result, Run
from cgref.model.proof import Rounding, Split, Sum, Tighten
from cgref.simplex import solve_lp


class VariablePool(Pool):
    """A column is the position of a variable. Only an integer one with the lower bound 0 can stay outside."""

    groups = ("all",)

    def __init__(self, problem: Problem, run: Run) -> None:
        super().__init__(problem, run)
        pairs = enumerate(zip(problem.integer, problem.lower, problem.upper))
        self.take(
            j
            for j, (mark, low, high) in pairs
            if not mark or low is None or low.p or (high is not None and high.p < 0)
        )
        self._priced: tuple[Vector, Vector] | None = None

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {name: j for j, name in enumerate(self.problem.variable_names)}

    def column(self, given: Any) -> int:
        j = self._positions.get(given) if isinstance(given, str) else given
        if not isinstance(j, Integral) or not 0 <= int(j) < self.problem.shape[1]:
            raise InputError(f"there is no variable {given!r}: give its name, or its position from 0")
        return int(j)

    def name(self, column: int) -> str:
        return self.problem.variable_names[column]

    def program(self) -> Problem:
        return self.problem.select_columns(list(self.at_hand))

    def relaxation(self, **options: Any) -> tuple[Result, list[Any]]:
        run = self.run.inner(trace=self.run.tracing)
        result = solve_lp(self.problem, engine=options.get("engine", "auto"), run=run)
        return result, [] if result.x is None else result.x.support()

    def _outside(self, size: int | None = None) -> IntArray:
        outside = np.ones(self.problem.shape[1], dtype=bool)
        outside[list(self.at_hand)[:size]] = False
        return outside

    def _reduced_costs(self, y: Vector) -> Vector:
        if self._priced is None or self._priced[0] is not y:
            self._priced = y, self.problem.cost - self.problem.matrix.transposed_times(y)
        return self._priced[1]

    def ranked(self, y: Vector, group: int, wanted: int, cutoff: Rational | None) -> Ranking:
        costs = self._reduced_costs(y)
        best = smallest(costs, wanted + 1, None, self._outside())
        rest = costs[best[wanted]] if len(best) > wanted else infinity()
        return Ranking(best[:wanted].tolist(), costs[best[:wanted]], rest)

    def _holds(self, part: Any) -> IntArray:
        """Return which variables have an entry in a row, or are in a collection."""
        if not isinstance(part, Collection):
            return self.problem.matrix.row(part).numerators != 0
        inside = np.zeros(self.problem.shape[1], dtype=bool)
        inside[[self.column(given) for given in part]] = True
        return inside

    def subset(self, y: Vector, name: str, row: Any, without: Sequence[Any] = ()) -> Subset:
        inside, costs = self._outside() & (True if row is None else self._holds(row)), self._reduced_costs(y)
        for part in without:
            inside &= ~self._holds(part)
        if not inside.any():
            return Subset(name, "", infinity())
        k, matrix = int(smallest(costs, 1, None, inside)[0]), self.problem.matrix
        lines = (matrix.row(i)[inside] for i in range(matrix.shape[0]))
        return Subset(name, self.name(k), costs[k], [line[line.numerators.argmin()] for line in lines])

    def signs(self) -> tuple[IntArray, IntArray]:
        matrix = self.problem.matrix
        outside, rows = self._outside()[matrix.columns], np.arange(matrix.shape[0])
        negative, positive = (outside & (matrix.numerators * sign > 0) for sign in (-1, 1))
        return np.isin(rows, matrix.rows[negative]), np.isin(rows, matrix.rows[positive])

    def _in_proof(self, size: int | None = None) -> list[int]:
        """Return the columns at hand, and then a few others, so that their costs have the gcd of all costs.

        The proof is checked on the complete problem, where a bound may be rounded only by that gcd.
        """
        chosen, costs = list(self.at_hand)[:size], self.problem.cost.numerators
        unit = content(costs[chosen])
        while unit and len(odd := np.flatnonzero(widened(costs, unit) % unit)):
            chosen.append(int(odd[0]))
            unit = gcd(unit, int(costs[odd[0]]))
        return chosen

    def solve(self, start: Vector | None, engine: Any, run: Run) -> Result:
        program, size = self.problem.select_columns(self._in_proof()), len(self.at_hand)
        width = program.shape[1]
        program = replace(program, upper=program.upper[:size] + (rational(0),) * (width - size))
        result = solve_mip(
            program, start=None if start is None else start.padded(width), engine=engine, run=run
        )
        return replace(result, x=None if result.x is None else result.x[:size])

    def stated(self, x: Vector | None, proof: Proof, size: int) -> dict[str, Any]:
        places, condition = self._in_proof(size), proof.condition
        if condition is not None:
            outside = dict.fromkeys(np.flatnonzero(self._outside(size)).tolist(), 0)
            fixing = (Tighten(condition.multipliers, {}, outside),) if outside else ()
            moves = tuple(_moved(move, places) for move in proof.tree)
            proof = Proof(fixing + moves, tuple(_moved(row, places) for row in proof.rows))
        point = None if x is None else x.scatter(places[: len(x)], self.problem.shape[1])
        return {"x": point, "proof": proof, "variables": tuple(places[:size])}


def _moved(item: Any, places: Sequence[int]) -> Any:
    """Return a move or a row of the restricted master's proof with the complete problem's variables."""

    def moved(values: Mapping[int, Any]) -> dict[int, Any]:
        return {places[j]: value for j, value in values.items()}

    if isinstance(item, Split) and not item.on_row:
        return replace(item, index=places[item.index])
    if isinstance(item, Tighten):
        return replace(item, lower=moved(item.lower), upper=moved(item.upper))
    if isinstance(item, Sum):
        return replace(item, coefficients=moved(item.coefficients))
    return replace(item, bounds=moved(item.bounds)) if isinstance(item, Rounding) else item
