"""Reading a demand matrix in the layout of Vanderbeck (1994), Appendix C.

    number of nodes: 4
    ring capacity: 60
    demand matrix:
    10 12 14
       16 18
          20

The matrix may also be square, and commas may part its numbers. `#` starts a comment.
"""

from __future__ import annotations

import re
from itertools import combinations

from cgref.formats.text import FilePath, Source, open_text, quoted
from cgref.formats.tokens import Tokens, without_separators

_HEADING = re.compile(r"\s*(number\s+of\s+nodes|ring\s+capacity|demand\s+matrix)\s*[:=]?", re.IGNORECASE)
_NODES, _CAPACITY, _MATRIX = "number_of_nodes:", "ring_capacity:", "demand_matrix:"


def read_demands(path: FilePath, *, needs_capacity: bool = True) -> tuple[list[list[int]], int, str]:
    """Return the triangle above the diagonal, the capacity (0 if the file has none) and the name."""
    source = open_text(path)
    # Each heading becomes one word, however it was spaced.
    lines = [
        "_".join(found[1].lower().split()) + ": " + without_separators(line[found.end() :])
        if (found := _HEADING.match(line))
        else without_separators(line)
        for line in source.lines
    ]
    tokens = Tokens(Source.of("\n".join(lines), source.file))
    stated = _header(tokens)
    for heading in (_NODES, _CAPACITY)[: 1 + needs_capacity]:
        if heading not in stated:
            raise tokens.error(f"the line {_shown(heading)} must come before the matrix")
    return _matrix(tokens, stated[_NODES]), stated.get(_CAPACITY, 0), source.stem


def _header(tokens: Tokens) -> dict[str, int]:
    stated: dict[str, int] = {}
    while (word := tokens.word(f"the line {_shown(_MATRIX)}")) != _MATRIX:
        if word not in (_NODES, _CAPACITY):
            expected = ", ".join(map(_shown, (_NODES, _CAPACITY))) + f" or {_shown(_MATRIX)}"
            raise tokens.error(f"expected {expected}, found {quoted(word)}")
        if word in stated:
            raise tokens.error(f"the line {_shown(word)} comes twice")
        stated[word] = tokens.integer(f"the {_shown(word)[1:-2]}", least=2 if word == _NODES else 1)
    return stated


def _matrix(tokens: Tokens, n: int) -> list[list[int]]:
    """Read the rows, whose lengths tell a triangle from a square and show up a lost number."""
    rows, lines = [_row(tokens, 1)], [tokens.line]
    is_square = len(rows[0]) == n
    while True:
        expected = n if is_square else n - len(rows)
        if len(rows[-1]) != expected:
            raise tokens.error(
                f"with {n} nodes, row {len(rows)} needs {expected} demands, not {len(rows[-1])}"
            )
        if len(rows) == n - 1 + is_square:
            break
        rows.append(_row(tokens, len(rows) + 1))
        lines.append(tokens.line)
    tokens.end("the matrix")
    if not is_square:
        return rows
    pairs = list(combinations(range(n), 2))
    if not any(rows[i][j] for i, j in pairs):
        rows = [list(column) for column in zip(*rows)]
    is_triangle = not any(rows[j][i] for i, j in pairs)
    for i, (row, line) in enumerate(zip(rows, lines)):
        if row[i]:
            raise tokens.source.error(f"node {i + 1} has a demand to itself", line)
        if not is_triangle and row[:i] != [above[i] for above in rows[:i]]:
            raise tokens.source.error(f"row {i + 1} differs from column {i + 1}: demands are symmetric", line)
    return [row[i + 1 :] for i, row in enumerate(rows)]


def _row(tokens: Tokens, number: int) -> list[int]:
    row = [tokens.integer(f"a demand of row {number}", least=0)]
    while tokens.more_on_line:
        row.append(tokens.integer(f"a demand of row {number}", least=0))
    return row


def _shown(heading: str) -> str:
    return repr(heading.replace("_", " "))
