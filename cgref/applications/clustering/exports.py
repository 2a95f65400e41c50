"""The edge lists that spreadsheets, NetworkX and collections of graphs write."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator

from cgref.exact import InputError, Rational, rational
from cgref.formats.text import Source, quoted
from cgref.formats.tokens import without_separators

Edge = tuple[str, str, Rational]

_NETWORKX = re.compile(r"\{(?:'weight': ([^\s,{}]+))?\}\s*$")
_KEYWORD = re.compile(r"(capacity|clusters|node|edge):? ", re.IGNORECASE)
_DIMACS = re.compile(r"p (edges?|col) \d+ \d+")
_ENDS = (("source", "target"), ("from", "to"), ("node1", "node2"))
_COSTS = ("weight", "cost", "value")


def plain_layout(source: Source) -> tuple[Source, dict[int, Edge]]:
    """Return a file in our layout, and by their lines the edges of a table. Each of those lines reads `edge`."""
    given = source.lines
    lines = [
        "" if line.lstrip().startswith("%") else without_separators(_NETWORKX.sub(r"\1", line))
        for line in given
    ]
    data = [k for k, line in enumerate(lines) if line and not _KEYWORD.match(line)]
    for k in data:
        if _DIMACS.fullmatch(lines[k]):
            raise source.error("this is a DIMACS graph: keep only its lines 'e U V', without the e", k + 1)
    below = range(data[0], len(lines)) if data else ()
    table = dict(_table(source, {k + 1: given[k] for k in below if lines[k]}))
    if table:
        lines[data[0]] = ""
        for number in table:
            lines[number - 1] = "edge"
    elif data and (columns := _columns(lines[data[0]].split())):
        if columns != [*range(len(columns))] or len(lines[data[0]].split()) > len(columns):
            raise source.error("these columns need commas, semicolons or tabs between them", data[0] + 1)
        lines[data[0]] = ""
    elif data and _counts_the_rest(lines[data[0]].split(), [lines[k].split() for k in data[1:]]):
        cause = "this line may count the nodes and edges: remove it, or put 'edge' before it if it is one"
        raise source.error(cause, data[0] + 1)
    for k in data:
        if len({word.count(",") + word.count(";") for word in lines[k].split()[:2]}) > 1:
            cause = "a cell with a blank needs a header such as 'source,target'; else put 'edge' first"
            raise source.error(cause, k + 1)
    return Source("\n".join(lines), source.file), table


def _columns(header: list[str]) -> list[int]:
    """Return where a header has the two ends and perhaps the cost, or nothing if it is no header."""
    names = [cell.lower() for cell in header]
    ends = next((pair for pair in _ENDS if set(pair) <= set(names)), ())
    costs = [name for name in _COSTS if ends and name in names]
    return [names.index(name) for name in (*ends, *costs[:1])]


def _cells(source: Source, line: str, number: int, mark: str) -> list[str]:
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=mark, skipinitialspace=True))]
    except csv.Error as error:
        raise source.error(f"the line cannot be split into cells: {error}", number) from None


def _table(source: Source, lines: dict[int, str]) -> Iterator[tuple[int, Edge]]:
    """Yield the edges below a header that has a delimiter, each with its line."""
    (first, heading), *rows = lines.items() or [(1, "")]
    for mark in (mark for mark in ",;\t" if mark in heading):
        if not (columns := _columns(header := _cells(source, heading, first, mark))):
            continue
        if len(columns) == 2 and (
            others := [name for k, name in enumerate(header) if name and k not in columns]
        ):
            source.warn(
                f"every cost is 1: if {quoted(others[0])} is the cost, name that column 'weight'", first
            )
        for number, line in rows:
            if _is_setting(line, mark):
                continue
            cells = _cells(source, line, number, mark)
            if any(cells[len(header) :]):
                raise source.error("the line has more cells than the header", number)
            u, v, *cost = (cells[k] if k < len(cells) else "" for k in columns)
            if not (u and v):
                raise source.error("the edge lacks one of its nodes", number)
            if cost == [""]:
                source.warn("the edge's cost is empty, and counts as 1", number)
            yield number, (u, v, _cost(source, "".join(cost) or "1", number, mark))
        return


def _is_setting(line: str, mark: str) -> bool:
    """Tell `node a 1` and `node,a,1` from the edge `Node 1,Node 2`."""
    first, *others = line.partition("#")[0].split(mark)
    is_name = len(first.split()) > 1 and any(map(str.strip, others))
    return not is_name and _KEYWORD.match(without_separators(line)) is not None


def _cost(source: Source, cell: str, number: int, mark: str) -> Rational:
    """Between semicolons a comma is the decimal mark, unless it could as well group thousands."""
    is_decimal = mark == ";" and not re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", cell)
    try:
        return rational(cell.replace(",", ".") if is_decimal else cell)
    except InputError as error:
        raise source.error(f"expected the edge's cost, but {error.cause}", number) from None


def _counts_the_rest(first: list[str], rest: list[list[str]]) -> bool:
    """Return whether the first line is `n m` or `n n m`, above m edges between nodes numbered up to n."""
    if len(first) not in (2, 3) or len(set(first[:-1])) > 1 or first[-1] != str(len(rest)):
        return False
    ends = [first[0], *(word for words in rest for word in words[:2])]
    numbered = all(word.isdecimal() and len(word) < 20 for word in ends)
    return numbered and len(rest) > 1 and max(map(int, ends)) == int(first[0])
