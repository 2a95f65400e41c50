"""The numbered rows of a VIPR file."""

from __future__ import annotations

from typing import Any

from cgref.checker.audit import require
from cgref.checker.numbers import Number, text
from cgref.checker.problem import Problem
from cgref.checker.tree import Bound

MAX_CHARACTERS = 10**9

Weights = dict[int, Number]  # The multipliers of a combination, by the number of the row in the file.


def sparse(values: dict[int, Number]) -> str:
    """Return a sparse vector as text."""
    pairs = [f"{k} {text(value)}" for k, value in sorted(values.items()) if value != 0]
    return " ".join([str(len(pairs)), *pairs])


class File:
    """The numbered rows of a file. `source` has the row that states each bound."""

    def __init__(self, problem: Problem) -> None:
        self.constraints: list[tuple[str, str]] = []
        self.derivations: list[str] = []
        self.source: dict[Bound, int] = {}
        self.equations: set[int] = set()
        self.size = 0
        for j, sides in enumerate(zip(problem.lower, problem.upper)):
            self._constrain(False, j, f"{problem.names[j]}_bound", f"1 {j} 1", *sides)
        if problem.constant != 0:
            self._constrain(False, len(problem.names), "constant", f"1 {len(problem.names)} 1", 1, 1)
        self.bounds = len(self.constraints)
        for i, sides in enumerate(zip(problem.row_lower, problem.row_upper)):
            self._constrain(True, i, problem.row_names[i], sparse(problem.rows[i].values()), *sides)

    def _constrain(self, on_row: bool, k: int, name: str, left: str, lower: Any, upper: Any) -> None:
        equation = on_row and lower is not None and lower == upper
        for is_upper, side in ((False, lower), (True, upper)):
            if side is not None:
                if not (equation and is_upper):
                    sense = "E" if equation else "L" if is_upper else "G"
                    self.constraints.append((name, f"{sense} {text(side)} {left}"))
                self.source[Bound(on_row, k, is_upper, side)] = len(self.constraints) - 1
        if equation:
            self.equations.add(len(self.constraints) - 1)

    def derive(self, left: str, is_upper: bool, right: Number, reason: str) -> int:
        """Add a derived row, and return its number."""
        number = len(self.constraints) + len(self.derivations)
        line = f"#{number} {'L' if is_upper else 'G'} {text(right)} {left} {{ {reason} }} -1"
        self.size += len(line)
        require(self.size <= MAX_CHARACTERS, "the file would be larger than 1 GB")
        self.derivations.append(line)
        return number

    def rounded(self, left: str, is_upper: bool, right: Number, exact: Number, weights: Weights) -> int:
        """Add a row that follows by rounding from a combination with the right side `exact`."""
        if self.equations.issuperset(i for i, weight in weights.items() if weight != 0):
            # Checkers do not round an equation, so it is weakened to an inequality first.
            weights = {self.derive(left, is_upper, exact, f"lin {sparse(weights)}"): 1}
        return self.derive(left, is_upper, right, f"rnd {sparse(weights)}")
