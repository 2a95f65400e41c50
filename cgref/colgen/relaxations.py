"""The two Lagrangian relaxations of Bredström, Jörnsten and Rönnqvist (2007), and the subgradient method.

Notation, as in Sections 2.2 and 3, where every right side b_i is 1:

    c_j, a_j    the cost and the entries of column j
    m_j, m      the sum of the entries of column j, and that of the right sides
    gamma       the multipliers of the relaxed rows A x = b; in [LR] the paper calls them lambda
    delta       the dual of the surrogate constraint, sum of m_j x_j = m
    G           the subgradient b - A x
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import lcm

import numpy as np

from cgref.exact import InputError, Matrix, Number, Rational, Vector, rational
from cgref.exact.integers import integer_array, multiply
from cgref.exact.matrix import Line
from cgref.model import Run


@dataclass(frozen=True)
class Relaxed:
    """A relaxation's optimum for given multipliers. `duals` are what columns are priced with."""

    value: Rational
    x: Vector
    subgradient: Vector
    duals: Vector
    delta: Rational | None = None


class Relaxation(ABC):
    """Columns with their costs, whose rows A x = b have moved into the objective."""

    def __init__(self, costs: Iterable[Number], columns: Sequence[Line], sides: Iterable[Number]) -> None:
        self.sides = Vector.of(sides)
        self.costs, self.matrix = Vector.zeros(0), Matrix.from_columns([], len(self.sides))
        self.add(costs, columns)

    def add(self, costs: Iterable[Number], columns: Sequence[Line]) -> None:
        """Append columns."""
        if len(prices := Vector.of(costs)) != len(columns):
            raise InputError(f"there are {len(prices)} costs for {len(columns)} columns")
        self.matrix = self.matrix.beside(Matrix.from_columns(columns, len(self.sides)))
        self.costs = self.costs.joined(prices)

    @abstractmethod
    def solve(self, multipliers: Iterable[Number]) -> Relaxed:
        """Return the optimum for these multipliers."""

    def ascend(
        self, multipliers: Iterable[Number], alpha: Number, steps: int, run: Run | None = None
    ) -> tuple[Vector, list[int]]:
        """Take subgradient steps of the lengths alpha / t. Return the multipliers and the columns that were used."""
        gamma, active, run = Vector.of(multipliers), [], run or Run()
        for t in range(1, steps + 1):
            run.check()
            relaxed = self.solve(gamma)
            gamma = (gamma + relaxed.subgradient * rational(alpha, t)).reduced()
            active += relaxed.x.support()
        return gamma, list(dict.fromkeys(active))


class LagrangianRelaxation(Relaxation):
    """[LR]: each x_j is 0 or 1, so every column with a negative reduced cost is used.

    >>> relaxed = LagrangianRelaxation([3, 2, 2], [[1, 1], [1, 0], [0, 1]], [1, 1]).solve([3, 1])
    >>> relaxed.value, relaxed.x, relaxed.subgradient
    (2, (1, 1, 0), (-1, 0))
    """

    def solve(self, multipliers: Iterable[Number]) -> Relaxed:
        """Return theta(lambda) with its solution."""
        gamma = Vector.of(multipliers)
        reduced = self.costs - self.matrix.transposed_times(gamma)
        x = Vector.of(np.asarray(reduced.numerators < 0, dtype=bool))
        return Relaxed(gamma.dot(self.sides) + reduced.dot(x), x, self.sides - self.matrix.times(x), gamma)


class SurrogateRelaxation(Relaxation):
    """[LR-IQ] and its dual: x >= 0 keeps the sum of the rows, so one column is used, m / m_j times.

    It is the first with the least reduced cost per row, and that least value is delta. No column prices
    out against gamma + delta, and these duals have the value phi(gamma).

    >>> relaxed = SurrogateRelaxation([3, 2, 2], [[1, 1], [1, 0], [0, 1]], [1, 1]).solve([3, 1])
    >>> relaxed.value, relaxed.x, relaxed.delta, relaxed.duals
    (2, (0, 2, 0), -1, (2, 0))
    """

    def add(self, costs: Iterable[Number], columns: Sequence[Line]) -> None:
        """Append columns, whose entries must have a positive sum."""
        super().add(costs, columns)
        self._ones = Vector(np.ones(len(self.sides), dtype=np.int64))
        self.sizes, self.total = self.matrix.transposed_times(self._ones), self.sides.dot(self._ones)
        if self.total <= 0 or not len(self.sizes) or (self.sizes.numerators <= 0).any():
            raise InputError("the surrogate constraint needs right sides and columns with positive sums")
        sizes = self.sizes.numerators
        common = lcm(*np.unique(sizes).tolist())
        self._per_row = integer_array([common]) // sizes  # In proportion to 1 / m_j.

    def solve(self, multipliers: Iterable[Number]) -> Relaxed:
        """Return phi(gamma) with the solutions of [LR-IQ] and [LR-IQ-Dual]."""
        gamma = Vector.of(multipliers)
        reduced = self.costs - self.matrix.transposed_times(gamma)
        j = int(multiply(reduced.numerators, self._per_row).argmin())
        delta, times = reduced[j] / self.sizes[j], self.total / self.sizes[j]
        duals, x = gamma + self._ones * delta, Vector.sparse(len(reduced), {j: times})
        return Relaxed(duals.dot(self.sides), x, self.sides - self.matrix.column(j) * times, duals, delta)
