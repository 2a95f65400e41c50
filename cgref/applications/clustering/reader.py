"""Reading an edge list with node weights. docs/applications.md has the layout."""

from __future__ import annotations

import re
from typing import Any

from cgref.exact import Number, Rational, rational, to_text
from cgref.formats.text import FilePath, Source, open_text, quoted, shortened
from cgref.formats.tokens import Tokens, without_separators

_NETWORKX = re.compile(r"\{(?:'weight': ([^\s,{}]+))?\}\s*$")
_HEADER = re.compile(r"(source target|from to|node1 node2)( (weight|cost|value))?", re.IGNORECASE)
_DIMACS = re.compile(r"p (edges?|col) \d+ \d+")


def read_edge_list(path: FilePath, capacity: Number | None) -> dict[str, Any]:
    """Return the arguments of `Clustering` that a file gives."""
    tokens = Tokens(_plain(open_text(path)))
    settings: dict[str, Any] = {"name": tokens.source.stem}
    weights: dict[str, Rational] = {}
    edges: list[tuple[str, str, Rational]] = []
    declared: dict[str, int] = {}
    used: dict[str, int] = {}
    while tokens.peek() is not None:
        word = tokens.word("a line")
        keyword = word.lower().removesuffix(":")
        if keyword == "capacity":
            _once(tokens, "capacity" in settings, "the capacity")
            settings["capacity"] = tokens.on_line("the capacity").number("the capacity", positive=True)
        elif keyword == "clusters":
            _once(tokens, "most" in settings, "the number of clusters")
            fewest = tokens.on_line("the number of clusters").integer("the number of clusters", least=1)
            most = tokens.integer("the most clusters", least=fewest) if tokens.more_on_line else fewest
            settings |= {"fewest": fewest, "most": most}
        elif keyword == "node":
            node = tokens.on_line("a node's name").word("a node's name")
            _once(tokens, node in weights, f"the node {quoted(node)}")
            weights[node] = tokens.on_line("the node's weight").number("the node's weight", least=0)
            declared[node] = tokens.line
        else:
            edges.append(
                _edge(tokens, tokens.on_line("a node").word("a node") if keyword == "edge" else word)
            )
            for node in edges[-1][:2]:
                used.setdefault(node, tokens.line)
        tokens.end_of_line()
    if not weights and not edges:
        raise tokens.error("the file has no node and no edge")
    if capacity is not None:
        settings["capacity"] = rational(capacity)
    if "capacity" not in settings:
        raise tokens.error("the capacity is missing: add a line such as 'capacity 10', or give --capacity")
    if not weights:
        weights, declared = dict.fromkeys(used, rational(1)), used
    for node, line in used.items():
        if node not in weights:
            raise tokens.source.error(f"the node {quoted(node)} has no line 'node NAME WEIGHT'", line)
    for node, weight in weights.items():
        if weight > settings["capacity"] > 0:
            cause = f"the node {quoted(node)} weighs more than the capacity, {shortened(to_text(settings['capacity']))}"
            raise tokens.source.error(cause, declared[node])
    return settings | {"weights": weights, "edges": edges}


def _plain(source: Source) -> Source:
    """Return an edge list of a spreadsheet, of NetworkX or of a collection of graphs in our layout."""
    lines = [
        "" if line.lstrip().startswith("%") else without_separators(_NETWORKX.sub(r"\1", line))
        for line in source.lines
    ]
    data = [
        k
        for k, line in enumerate(lines)
        if line and not re.match(r"(capacity|clusters|node):? ", line, re.IGNORECASE)
    ]
    for k in data:
        if _DIMACS.fullmatch(lines[k]):
            raise source.error("this is a DIMACS graph: keep only its lines 'e U V', without the e", k + 1)
    if data and _HEADER.fullmatch(lines[data[0]]):
        lines[data[0]] = ""
    elif data and _counts_the_rest(lines[data[0]].split(), [lines[k].split() for k in data[1:]]):
        cause = "this line may count the nodes and edges: remove it, or put 'edge' before it if it is one"
        raise source.error(cause, data[0] + 1)
    return Source.of("\n".join(lines), source.file)


def _counts_the_rest(first: list[str], rest: list[list[str]]) -> bool:
    """Return whether the first line is `n m` or `n n m`, above m edges between nodes numbered up to n."""
    if len(first) not in (2, 3) or len(set(first[:-1])) > 1 or first[-1] != str(len(rest)):
        return False
    ends = [first[0], *(word for words in rest for word in words[:2])]
    numbered = all(word.isdecimal() and len(word) < 20 for word in ends)
    return numbered and len(rest) > 1 and max(map(int, ends)) == int(first[0])


def _edge(tokens: Tokens, first: str) -> tuple[str, str, Rational]:
    second = tokens.on_line("the edge's second node").word("a node")
    if first == second:
        raise tokens.error(f"the edge joins the node {quoted(first)} to itself")
    return first, second, tokens.number("the edge's cost") if tokens.more_on_line else rational(1)


def _once(tokens: Tokens, is_repeated: bool, what: str) -> None:
    if is_repeated:
        raise tokens.error(f"{what} is given twice")
