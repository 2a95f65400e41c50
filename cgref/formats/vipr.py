"""Writing a proof in VIPR, the format of Cheung, Gleixner and Steffy (2017).

The checker's own walk visits the moves, and each becomes derived rows: a split is two assumptions and
their join, a leaf a combination, and a cut a rounded combination. The file keeps to what every VIPR
checker reads: version 1.0, reduced fractions, one row a line, no `sol` step, and a last row on `OBJ`.
"""

from __future__ import annotations

import gzip
import os
import re
from collections.abc import Iterator
from typing import Any

from cgref.checker.audit import Audit, Rejected, require
from cgref.checker.claims import verify_claim
from cgref.checker.extension import Extension
from cgref.checker.numbers import ZERO, Linear, Number, ceil, combine, ratio, text
from cgref.checker.problem import Problem, feasible_point, read_problem
from cgref.checker.tree import Bound, Walk
from cgref.exact import InputError
from cgref.model import Result
from cgref.model.files import write_atomically

MAX_CHARACTERS = 10**9
_LEMMA = -1

Weights = dict[int, Number]  # The multipliers of a combination, by the number of the row in the file.


def write_vipr(result: Result, path: str | os.PathLike[str]) -> None:
    """Write a result's problem, claim and proof as a VIPR file, gzipped if the name ends in .gz.

    Characters that a name cannot have there become _, and a constant of the objective becomes the cost of
    a last variable that is fixed at 1. The format cannot express unboundedness or column sets.
    """
    certificate = result.certificate
    try:
        require(not certificate["problem"].get("column_sets"), "it has no way to describe a set of columns")
        require(certificate["claim"]["status"] != "unbounded", "it has no way to claim unboundedness")
        require(certificate["proof"]["kind"] == "tree", "it has no rule for this kind of proof")
        lines = [line + "\n" for line in _lines(certificate)]
    except Rejected as error:
        raise InputError(
            f"cannot write VIPR: {error}; save the certificate as .json instead", file=str(path)
        ) from None
    packed = str(path).lower().endswith(".gz")
    write_atomically(path, gzip.compress("".join(lines).encode(), 6, mtime=0) if packed else lines)


def _sparse(values: dict[int, Number]) -> str:
    pairs = [f"{k} {text(value)}" for k, value in sorted(values.items()) if value != 0]
    return " ".join([str(len(pairs)), *pairs])


def _words(names: list[str]) -> list[str]:
    """Return distinct names without spaces, braces or comment signs, changing as few as possible."""
    taken = set(names)
    words: dict[str, None] = {}
    for k, name in enumerate(names):
        word = re.sub(r"[^!-~]|[%{}]", "_", name) or "_"
        if word != name or word in words:
            while word in taken:
                word += f"_{k}"
        taken.add(word)
        words[word] = None
    return list(words)


def _lines(certificate: Any) -> Iterator[str]:
    audit, proof, claim = Audit(), certificate["proof"], certificate["claim"]
    problem = read_problem(certificate["problem"], audit)
    extension = Extension(problem, proof, audit)
    file = _File(problem)
    verify_claim(problem, certificate, lambda bound: _Translation(extension, bound, file).write(proof), audit)
    size, one = len(problem.names), problem.constant != 0
    names = _words(problem.names + ["constant"] * one)
    integer = [j for j, mark in enumerate(problem.integer) if mark]
    objective = {**problem.cost.values(), size: problem.constant}
    yield from ("% Written by cgref", "VER 1.0", f"VAR {len(names)}", *names)
    yield from (f"INT {len(integer)}", " ".join(map(str, integer)))
    yield f"OBJ {'min' if problem.sign > 0 else 'max'}"
    yield _sparse({j: problem.sign * cost for j, cost in objective.items()})
    yield f"CON {len(file.constraints)} {file.bounds}"
    yield from map(
        "{} {}".format, _words([name for name, _ in file.constraints]), (r for _, r in file.constraints)
    )
    low, high = (claim["bound"], claim["objective"])[:: problem.sign]
    yield "RTP infeas" if claim["status"] == "infeasible" else f"RTP range {low or '-inf'} {high or 'inf'}"
    if certificate["solution"] is None:
        yield "SOL 0"
    else:
        x = feasible_point(problem, certificate["solution"], audit)
        yield from ("SOL 1", f"best {_sparse({**x.values(), size: int(one)})}")
    yield f"DER {len(file.derivations)}"
    yield from file.derivations


class _File:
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
            self._constrain(True, i, problem.row_names[i], _sparse(problem.rows[i].values()), *sides)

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
            weights = {self.derive(left, is_upper, exact, f"lin {_sparse(weights)}"): 1}
        return self.derive(left, is_upper, right, f"rnd {_sparse(weights)}")


def _times(weights: Weights, factor: Number) -> Weights:
    return weights if factor == 1 else {i: weight * factor for i, weight in weights.items()}


class _Translation(Walk):
    """The checker's walk, which also derives a row for each bound and for the goal of each branch."""

    def __init__(self, extension: Extension, bound: Number | None, file: _File) -> None:
        super().__init__(extension, bound, extension.audit)
        self.file = file
        self._texts: dict[int, str] = {}
        # What to do when the present branch is closed: [_LEMMA] stands for a lemma, [a1] for the first
        # branch of a split, and [a1, i1, a2] for its second, where i1 is the goal under the assumption a1.
        self._open: list[list[int]] = []
        self._closed = -1
        self._tightening: tuple[Linear, bool] | None = None
        self._crossed = next((b for b in file.source if self._crosses(b.on_row, b.k)), None)

    def write(self, proof: Any) -> None:
        """Derive the claim."""
        self.run(proof["tree"])
        problem, target = self.problem, self.goal.target
        if target is not None and problem.constant != 0:
            one = self.file.source[Bound(False, len(problem.names), problem.constant < 0, 1)]
            weights = _times({self._closed: 1, one: problem.constant}, problem.sign)
            right = problem.sign * (target + problem.constant)
            self.file.derive("OBJ", problem.sign < 0, right, f"lin {_sparse(weights)}")

    def leaf(self, move: Any) -> None:
        """Derive the goal, and join the branches that this completes."""
        super().leaf(move)
        closed = self._close(*self.multipliers(move))
        while self._open and len(self._open[-1]) == 3:
            a1, i1, a2 = self._open.pop()
            closed = self.file.derive(*self._goal_row(), f"uns {i1} {a1} {closed} {a2}")
        self._closed = closed

    def split(self, move: Any) -> None:
        """Begin the first branch."""
        self._open.append([])
        super().split(move)

    def lemma(self, move: Any) -> None:
        """Begin the branch that derives the row's side."""
        self._open.append([_LEMMA])
        super().lemma(move)

    def enter(self, bound: Bound) -> None:
        """Assume a side of a split, or use a lemma that is now proved."""
        self.path.append(bound)
        if self._open[-1] == [_LEMMA]:
            self._open.pop()
            self._state(bound, self._closed)
        else:
            self._open[-1] += [self._closed, self._assume(bound)] if self._open[-1] else [self._assume(bound)]

    def tighten(self, move: Any) -> None:
        """Derive the new bounds one by one, in `restrict`."""
        self._tightening = self.multipliers(move)
        super().tighten(move)
        self._tightening = None

    def restrict(self, bound: Bound) -> None:
        """Derive a bound that a `cut` or a `tighten` has shown."""
        if not self._is_new(bound):
            return
        y, ray = self._tightening or (ZERO, True)
        if self.region.empty:
            self._state(bound, self.file.derive(*self._row(bound), f"lin {_sparse(self._crossing())}"))
        elif bound.on_row:
            self._state(bound, self._cut(bound))
        elif ray:
            self._state(bound, self._propagated(bound, y))
        else:
            self._fix_by_reduced_cost(bound, y)

    def _cut(self, bound: Bound) -> int:
        rounding, rows = self.extension.roundings[bound.k], self.problem.rows
        alpha = combine(rounding.multipliers, rows, self.audit, rounding.bounds)
        rest = Linear({j: -a % alpha.over for j, a in alpha.terms.items()}, alpha.over)
        weights, exact = self._weights((True, rounding.multipliers), (False, rounding.bounds), (False, rest))
        return self.file.rounded(*self._row(bound), exact, weights)

    def _propagated(self, bound: Bound, y: Linear) -> int:
        reduced, j = combine(-y, self.problem.rows, self.audit), bound.k
        r, others = reduced[j], Linear({**reduced.terms, j: 0}, reduced.over)
        weights, total = self._weights((True, y), (False, others))
        if (r > 0 if bound.is_upper else r < 0) and self._is_cut_off(bound, total, r):
            factor = ratio(-1, r) if r > 0 else ratio(1, -r)
            if self.problem.integer[j]:
                return self.file.rounded(*self._row(bound), total * factor, _times(weights, factor))
            return self.file.derive(*self._row(bound), f"lin {_sparse(_times(weights, factor))}")
        weights, _ = self._weights((True, y), (False, reduced))  # The whole region is empty.
        return self.file.derive(*self._row(bound), f"lin {_sparse(weights)}")

    def _is_cut_off(self, bound: Bound, total: Number, r: Number) -> bool:
        """Return whether -r x >= total implies the bound."""
        if self.problem.integer[bound.k]:
            return total + r * (bound.value + (1 if bound.is_upper else -1)) > 0
        return total + r * bound.value >= 0

    def _fix_by_reduced_cost(self, bound: Bound, y: Linear) -> None:
        """Split at the new bound, and close the far side at once."""
        require(self.problem.integer[bound.k], "it cannot bound a continuous variable by its reduced cost")
        beyond = Bound(False, bound.k, not bound.is_upper, bound.value + (1 if bound.is_upper else -1))
        mark, assumption = self.region.mark(), self._assume(beyond)
        closed = self._close(y, False)
        self.region.restore(mark)
        self._open.append([assumption, closed, self._assume(bound)])

    def _close(self, y: Linear, ray: bool) -> int:
        """Derive the goal from multipliers that reach it."""
        goal, file = self.goal, self.file
        left, is_upper, right = self._goal_row()
        sign = -1 if is_upper else 1
        if self.region.empty:
            return file.derive(left, is_upper, right, f"lin {_sparse(self._crossing())}")
        reduced = combine(-y, self.problem.rows, self.audit, ZERO if ray else goal.cost)
        weights, total = self._weights((True, y), (False, reduced))
        if not ray and goal.target is not None and goal.step and total < goal.target:
            if goal.step == 1:
                return file.rounded(left, is_upper, right, sign * total, _times(weights, sign))
            factor = ratio(1, goal.step)
            whole, exact = _sparse(_times(goal.cost.values(), factor)), total * factor
            weights = {file.rounded(whole, False, ceil(exact), exact, _times(weights, factor)): goal.step}
        return file.derive(left, is_upper, right, f"lin {_sparse(_times(weights, sign))}")

    def _weights(self, *parts: tuple[bool, Linear]) -> tuple[Weights, Number]:
        """Return the combination of the sides that multipliers on rows or variables take, and its right side."""
        weights: Weights = {}
        total: Number = 0
        for on_row, multipliers in parts:
            total += ratio(self.region.sides(multipliers, on_row), multipliers.over)
            for k, weight in multipliers.values().items():
                i = self.file.source[self._present(on_row, k, weight < 0)]
                weights[i] = weights[i] + weight if i in weights else weight
        return weights, total

    def _present(self, on_row: bool, k: int, is_upper: bool) -> Bound:
        region = self.region
        sides = (region.row_lower, region.row_upper) if on_row else (region.lower, region.upper)
        return Bound(on_row, k, is_upper, sides[is_upper][k] if k < len(sides[0]) else None)  # type: ignore[arg-type]

    def _crosses(self, on_row: bool, k: int) -> bool:
        lower, upper = self._present(on_row, k, False).value, self._present(on_row, k, True).value
        return lower is not None and upper is not None and lower > upper

    def _crossing(self) -> Weights:
        """Return the contradiction between the two bounds that made the region empty."""
        on_row, k, _, _ = self._crossed or (False, 0, False, 0)
        return {self.file.source[self._present(on_row, k, side < 0)]: side for side in (1, -1)}

    def _is_new(self, bound: Bound) -> bool:
        old = self._present(*bound[:3]).value
        return old is None or (bound.value < old if bound.is_upper else bound.value > old)

    def _state(self, bound: Bound, row: int) -> int:
        # Bounds only tighten, so no row from another branch can replace one that is still in use.
        if self._is_new(bound):
            self.file.source[bound] = row
            self._crossed = self._crossed if self.region.empty else bound
            self.region.restrict(*bound)
        return row

    def _assume(self, bound: Bound) -> int:
        return self._state(bound, self.file.derive(*self._row(bound), "asm"))

    def _row(self, bound: Bound) -> tuple[str, bool, Number]:
        left = self._left(bound.k) if bound.on_row else f"1 {bound.k} 1"
        return left, bound.is_upper, bound.value

    def _left(self, i: int) -> str:
        """Return a row's coefficients as text, and for -1 those of the cost."""
        if i not in self._texts:
            self._texts[i] = _sparse((self.problem.cost if i < 0 else self.problem.rows[i]).values())
        return self._texts[i]

    def _goal_row(self) -> tuple[str, bool, Number]:
        problem, (_, _, _, target, row) = self.problem, self.goal
        if target is None:
            return "0", False, 1
        if row is None and problem.constant == 0:
            return "OBJ", problem.sign < 0, problem.sign * target
        return self._left(-1 if row is None else row), False, target
