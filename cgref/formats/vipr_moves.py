"""The moves of a proof as derived rows of VIPR.

The checker's own walk visits the moves. A split becomes two assumptions and their join, a leaf a
combination, and a cut a rounded combination.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from cgref.checker.audit import require
from cgref.checker.extension import Extension
from cgref.checker.numbers import ZERO, Linear, Number, ceil, combine, ratio
from cgref.checker.tree import Bound, Walk
from cgref.formats.vipr_rows import File, Weights, sparse

_LEMMA = -1


def _times(weights: Weights, factor: Number) -> Weights:
    return weights if factor == 1 else {i: weight * factor for i, weight in weights.items()}


class _Term(NamedTuple):
    """A row of the file, form >= side, with its multiplier."""

    row: int
    weight: Number
    form: Linear
    side: Number


def _outwards(bound: Bound) -> int:
    return 1 if bound.is_upper else -1


def _distance(bounds: list[Bound]) -> tuple[Linear, Number]:
    """Return (form, side) such that form - side adds up how far the variables lie beyond these bounds."""
    return Linear({b.k: _outwards(b) for b in bounds}), sum(_outwards(b) * b.value for b in bounds)


class Translation(Walk):
    """The checker's walk, which also derives a row for each bound and for the goal of each branch."""

    def __init__(self, extension: Extension, bound: Number | None, file: File) -> None:
        super().__init__(extension, bound, extension.audit)
        self.file = file
        self._texts: dict[int, str] = {}
        # What to do when the present branch is closed: [_LEMMA] stands for a lemma, [a1] for the first
        # branch of a split, and [a1, i1, a2] for its second, where i1 is the goal under the assumption a1.
        self._open: list[list[int]] = []
        self._closed = -1
        self._tightened: list[Bound] | None = None
        self._crossed = next((b for b in file.source if self._crosses(b.on_row, b.k)), None)

    def write(self, proof: Any) -> None:
        """Derive the claim."""
        self.run(proof["tree"])
        problem, target = self.problem, self.goal.target
        if target is not None and problem.constant != 0:
            one = self.file.source[Bound(False, len(problem.names), problem.constant < 0, 1)]
            weights = _times({self._closed: 1, one: problem.constant}, problem.sign)
            right = problem.sign * (target + problem.constant)
            self.file.derive("OBJ", problem.sign < 0, right, f"lin {sparse(weights)}")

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
        """Collect the new bounds, and derive them."""
        new: list[Bound] = []
        self._tightened = new
        super().tighten(move)
        self._tightened = None
        y, ray = self.multipliers(move)
        if not ray and not self.region.empty:
            self._fix_together(new, y)
        for bound in new:
            self._derive(bound, y, ray)

    def restrict(self, bound: Bound) -> None:
        """Take a bound that a `cut` or a `tighten` has shown."""
        if self._tightened is None:
            self._derive(bound, ZERO, True)
        else:
            self._tightened.append(bound)

    def _derive(self, bound: Bound, y: Linear, ray: bool) -> None:
        if not self._is_new(bound):
            return
        if self.region.empty:
            self._state(bound, self.file.derive(*self._row(bound), f"lin {sparse(self._crossing())}"))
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
            return self.file.derive(*self._row(bound), f"lin {sparse(_times(weights, factor))}")
        weights, _ = self._weights((True, y), (False, reduced))  # The whole region is empty.
        return self.file.derive(*self._row(bound), f"lin {sparse(weights)}")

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

    def _fix_together(self, bounds: list[Bound], y: Linear) -> None:
        """Fix variables at their other bounds by one split, on the sum of their distances from those.

        A split for each would make the file quadratic in the number of variables.
        """
        reduced = combine(-y, self.problem.rows, self.audit, self.goal.cost)
        fixed = [
            b
            for b in bounds
            if self.problem.integer[b.k]
            and self._is_new(b)
            and self._present(False, b.k, not b.is_upper).value == b.value
            and _outwards(b) * reduced.terms.get(b.k, 0) > 0
        ]
        if len(fixed) < 2:
            return
        form, side = _distance(fixed)
        least = ratio(min(abs(reduced.terms[b.k]) for b in fixed), reduced.over)
        moved = self.file.derive(sparse(form.values()), False, side + 1, "asm")
        closed = self._close(y, False, _Term(moved, least, form, side + 1))
        stays = self.file.derive(sparse(form.values()), True, side, "asm")
        self._open.append([moved, closed, stays])
        self._halve(fixed, stays)

    def _halve(self, fixed: list[Bound], row: int) -> None:
        """From the row that says that no variable moves, derive the same of each half, and so each bound."""
        first, second = fixed[: len(fixed) // 2], fixed[len(fixed) // 2 :]
        for half, rest in ((first, second), (second, first)):
            weights: Weights = {row: 1}
            for b in rest:
                weights[self.file.source[self._present(False, b.k, not b.is_upper)]] = -_outwards(b)
            if len(half) == 1:
                reason = f"lin {sparse(_times(weights, _outwards(half[0])))}"
                self._state(half[0], self.file.derive(*self._row(half[0]), reason))
            else:
                form, side = _distance(half)
                self._halve(
                    half, self.file.derive(sparse(form.values()), True, side, f"lin {sparse(weights)}")
                )

    def _close(self, y: Linear, ray: bool, assumed: _Term | None = None) -> int:
        """Derive the goal from multipliers that reach it, perhaps with the help of an assumed row."""
        goal, file = self.goal, self.file
        left, is_upper, right = self._goal_row()
        sign = -1 if is_upper else 1
        if self.region.empty:
            return file.derive(left, is_upper, right, f"lin {sparse(self._crossing())}")
        reduced = combine(-y, self.problem.rows, self.audit, ZERO if ray else goal.cost)
        if assumed is not None:
            reduced = combine(Linear.of({0: -assumed.weight}), [assumed.form], self.audit, reduced)
        weights, total = self._weights((True, y), (False, reduced))
        if assumed is not None:
            weights[assumed.row], total = assumed.weight, total + assumed.weight * assumed.side
        if not ray and goal.target is not None and goal.step and total < goal.target:
            if goal.step == 1:
                return file.rounded(left, is_upper, right, sign * total, _times(weights, sign))
            factor = ratio(1, goal.step)
            whole, exact = sparse(_times(goal.cost.values(), factor)), total * factor
            weights = {file.rounded(whole, False, ceil(exact), exact, _times(weights, factor)): goal.step}
        return file.derive(left, is_upper, right, f"lin {sparse(_times(weights, sign))}")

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
            self._texts[i] = sparse((self.problem.cost if i < 0 else self.problem.rows[i]).values())
        return self._texts[i]

    def _goal_row(self) -> tuple[str, bool, Number]:
        problem, (_, _, _, target, row) = self.problem, self.goal
        if target is None:
            return "0", False, 1
        if row is None and problem.constant == 0:
            return "OBJ", problem.sign < 0, problem.sign * target
        return self._left(-1 if row is None else row), False, target
