"""The blocks of a problem: their rows and variables, and which of them are identical."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Iterable, Sequence
from dataclasses import dataclass
from itertools import count
from math import gcd
from numbers import Integral
from typing import Any, TypeAlias

from cgref.exact import InputError
from cgref.formats.dec import Decomposition
from cgref.model import Problem

Blocks: TypeAlias = Decomposition | Iterable[Iterable[str | int]]
"""What `read_dec` returns, or for each block its rows, by name or by position."""


@dataclass(frozen=True)
class Subsystem:
    """The block with this number, from 1: the positions of its rows, and of all variables in them."""

    number: int
    rows: tuple[int, ...]
    variables: tuple[int, ...]

    def program(self, problem: Problem) -> Problem:
        """Return the block as a problem of its own, with its share of the costs."""
        part = problem.select_columns(self.variables).select_rows(self.rows)
        return part.with_objective(part.cost, maximize=problem.maximize)


def subsystems(problem: Problem, blocks: Blocks) -> list[Subsystem]:
    """Return the blocks that have variables. A variable may be in several, and a row in at most one."""
    if not isinstance(problem, Problem) or problem.column_sets:
        raise InputError("only a Problem with all its columns written out can be decomposed")
    if isinstance(blocks, Decomposition):
        _require_fit(problem, blocks)
        listed: list[tuple[Any, Any]] = [(block.rows, block.variables) for block in blocks.blocks]
    else:
        listed = [(rows, ()) for rows in _items(blocks, "a list of blocks, or what read_dec returns")]
    starts, columns, _ = problem.matrix.by_rows
    positions = {name: i for i, name in enumerate(problem.row_names)}
    homes: dict[int, int] = {}
    found = []
    for number, (names, own) in enumerate(listed, 1):
        rows = [_row(positions, name, number) for name in _items(names, f"a list of rows for block {number}")]
        for i in rows:
            if i in homes:
                raise InputError(
                    f"block {number}: the row {problem.row_names[i]!r} is already in block {homes[i]}"
                )
            homes[i] = number
        if variables := {*own, *(j for i in rows for j in columns[starts[i] : starts[i + 1]].tolist())}:
            found.append(Subsystem(number, tuple(sorted(rows)), tuple(sorted(variables))))
    return found


def _items(value: Any, wanted: str) -> list[Any]:
    if isinstance(value, (str, bytes)) or not isinstance(value, Iterable):
        raise InputError(f"expected {wanted}, not {value!r}")
    return list(value)


def _row(positions: dict[str, int], row: Any, number: int) -> int:
    if isinstance(row, str) and row in positions:
        return positions[row]
    if isinstance(row, Integral) and 0 <= int(row) < len(positions):
        return int(row)
    raise InputError(f"block {number}: the problem has no row {row!r}")


def _require_fit(problem: Problem, decomposition: Decomposition) -> None:
    rows = [*decomposition.master_rows, *(i for block in decomposition.blocks for i in block.rows)]
    variables = [*decomposition.master_variables, *decomposition.linking_variables]
    variables += (j for block in decomposition.blocks for j in block.variables)
    if [sorted(rows), sorted(variables)] != [list(range(size)) for size in problem.shape]:
        raise InputError(
            f"the decomposition is for another problem: it has {len(rows)} rows and {len(variables)} variables"
        )


def shared_variables(blocks: Iterable[Subsystem]) -> set[int]:
    """Return the variables that are in several blocks."""
    return {j for j, times in Counter(j for block in blocks for j in block.variables).items() if times > 1}


def identical_blocks(
    problem: Problem, blocks: Sequence[Subsystem], apart: Collection[int]
) -> list[tuple[Subsystem, ...]]:
    """Group the blocks that differ only in their names, leaving alone those with a variable in `apart`.

    Within a group, the rows and variables at the same place correspond. Variables are matched by their
    costs, bounds and entries, and in the order of the problem where those are alike. So a group is always
    right, but blocks with many like variables in different orders may stay apart.
    """
    forms = _Forms(problem, blocks)
    groups: dict[Hashable, list[Subsystem]] = defaultdict(list)
    for block in blocks:
        form, ordered = forms.standard(block)
        groups[block.number if any(j in apart for j in block.variables) else form].append(ordered)
    return [tuple(_in_order_of(group[0], block) for block in group) for group in groups.values()]


def _in_order_of(first: Subsystem, block: Subsystem) -> Subsystem:
    rows, variables = (
        tuple(own for _, own in sorted(zip(*pair)))
        for pair in ((first.rows, block.rows), (first.variables, block.variables))
    )
    return Subsystem(block.number, rows, variables)


class _Forms:
    """Standard forms of blocks, made of codes that are equal just for equal data."""

    def __init__(self, problem: Problem, blocks: Iterable[Subsystem]) -> None:
        self.codes: dict[Hashable, int] = defaultdict(count().__next__)
        matrix, inside = problem.matrix, {i for block in blocks for i in block.rows}
        self.sides = [self.codes[pair] for pair in zip(problem.row_lower, problem.row_upper)]
        self.lines: dict[int, list[tuple[int, int]]] = defaultdict(list)
        linking: dict[int, list[tuple[int, int]]] = defaultdict(list)
        own: dict[int, list[tuple[int, int]]] = defaultdict(list)
        entries = matrix.rows, matrix.columns, matrix.numerators, matrix.denominators[matrix.rows]
        for i, j, p, q in zip(*(part.tolist() for part in entries)):
            value = self.codes[p // gcd(p, q), q // gcd(p, q)]
            if i in inside:
                self.lines[i].append((j, value))
                own[j].append((self.sides[i], value))
            else:
                linking[j].append((i, value))
        data = zip(problem.cost.numerators.tolist(), problem.lower, problem.upper, problem.integer)
        self.kinds = [self.codes[d, tuple(linking[j]), tuple(sorted(own[j]))] for j, d in enumerate(data)]

    def standard(self, block: Subsystem) -> tuple[Hashable, Subsystem]:
        """Return a block's form, and the block with its rows and variables in the order of that form."""
        variables = sorted(block.variables, key=self.kinds.__getitem__)
        places = {j: k for k, j in enumerate(variables)}
        lines = {
            i: (self.sides[i], tuple(sorted((places[j], value) for j, value in self.lines[i])))
            for i in block.rows
        }
        rows = sorted(lines, key=lines.__getitem__)
        form = tuple(self.kinds[j] for j in variables), tuple(lines[i] for i in rows)
        return form, Subsystem(block.number, tuple(rows), tuple(variables))
