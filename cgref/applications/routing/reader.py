"""Reading capacitated routing problems in the TSPLIB layout, as CVRPLIB has them."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from math import isqrt
from typing import Any

from cgref.exact import Vector
from cgref.formats.text import FilePath, Source, open_text, quoted
from cgref.formats.tokens import Tokens

MOST_NODES = 1_001

# A distance from the differences x / q and y / q, rounded as TSPLIB prescribes: halves go up.
_METRICS: dict[str, Callable[[int, int, int], int]] = {
    "EUC_2D": lambda x, y, q: (isqrt(4 * (x * x + y * y)) + q) // (2 * q),
    "CEIL_2D": lambda x, y, q: isqrt(x * x + y * y - 1) // q + 1 if x or y else 0,
    "MAN_2D": lambda x, y, q: (2 * (abs(x) + abs(y)) + q) // (2 * q),
    "MAX_2D": lambda x, y, q: (2 * max(abs(x), abs(y)) + q) // (2 * q),
}
# The columns that row i of n lists. A triangle by columns is the opposite triangle by rows.
_SHAPES: dict[str, Callable[[int, int], range]] = {"FULL_MATRIX": lambda i, n: range(n)}
_SHAPES |= dict.fromkeys(("LOWER_ROW", "UPPER_COL"), lambda i, n: range(i))
_SHAPES |= dict.fromkeys(("LOWER_DIAG_ROW", "UPPER_DIAG_COL"), lambda i, n: range(i + 1))
_SHAPES |= dict.fromkeys(("UPPER_ROW", "LOWER_COL"), lambda i, n: range(i + 1, n))
_SHAPES |= dict.fromkeys(("UPPER_DIAG_ROW", "LOWER_DIAG_COL"), range)
_CHOICES = {
    "TYPE": ("CVRP", "ACVRP"),
    "EDGE_WEIGHT_TYPE": (*_METRICS, "EXPLICIT"),
    "EDGE_WEIGHT_FORMAT": (*_SHAPES, "FUNCTION"),
}
_REMARKS = ("NAME", "COMMENT", "DISPLAY_DATA_TYPE", "NODE_COORD_TYPE")
_KEYWORD = re.compile(r"^([^\S\n]*[A-Za-z_]+)[^\S\n]*:", re.MULTILINE)
_FLEET = (
    re.compile(r"(?:trucks|vehicles) ?[:=] ?([1-9][0-9]{0,5})\b", re.I),
    re.compile(r"-k([1-9][0-9]{0,5})\b"),
)


def read_parts(path: FilePath) -> dict[str, Any]:
    """Return the arguments of `Routing`, with the depot moved to the front."""
    source = open_text(path)
    tokens = Tokens(Source(_KEYWORD.sub(r"\1 ", source.text), source.file))
    found: dict[str, Any] = {}
    while tokens.peek() is not None and (key := tokens.word("a keyword").upper()) != "EOF":
        if key in found and key != "COMMENT":
            raise tokens.error(f"{key} is given twice")
        found[key] = _part(key, tokens, found)
    metric = found.get("EDGE_WEIGHT_TYPE")
    table = "EDGE_WEIGHT_SECTION" if metric == "EXPLICIT" else "NODE_COORD_SECTION"
    for key in ("DIMENSION", "CAPACITY", "EDGE_WEIGHT_TYPE", table, "DEMAND_SECTION"):
        if key not in found:
            raise tokens.error(f"{key} is missing: the file may have been cut short")
    depot, lines = found.get("DEPOT_SECTION", 0), found["DEMAND_SECTION"]
    if lines[depot][1]:
        raise source.error(f"node {depot + 1} is the depot, so its demand must be 0", lines[depot][0])
    order = [depot, *(i for i in range(found["DIMENSION"]) if i != depot)]
    distances = (
        found[table] if metric == "EXPLICIT" else measured([line[1:] for line in found[table]], metric)
    )
    places = found.get("NODE_COORD_SECTION") or found.get("DISPLAY_DATA_SECTION")
    stated = (pattern.search(found.get(key, "")) for pattern, key in zip(_FLEET, ("COMMENT", "NAME")))
    return {
        "distances": [[distances[i][j] for j in order] for i in order],
        "demands": [lines[i][1] for i in order[1:]],
        "capacity": found["CAPACITY"],
        "vehicles": found.get("VEHICLES") or next((int(match[1]) for match in stated if match), None),
        "coordinates": places and [places[i][1:] for i in order],
        "labels": [str(i + 1) for i in order],
        "name": found.get("NAME") or source.stem,
    }


def measured(places: list[Any], metric: Any = "EUC_2D") -> list[list[int]]:
    """Return the distances between points of the plane, rounded in exact arithmetic.

    >>> measured([(0, 0), (1, 1), ("3/2", 2)])
    [[0, 1, 3], [1, 0, 1], [3, 1, 0]]
    """
    flat = Vector.of(value for place in places for value in place)
    points, rule = flat.numerators.reshape(-1, 2).tolist(), _METRICS[metric]
    return [[rule(x - u, y - v, flat.denominator) for u, v in points] for x, y in points]


def _part(key: str, tokens: Tokens, found: dict[str, Any]) -> Any:
    if key in _REMARKS:
        return " ".join([*found.get(key, "").split(), *tokens.rest_of_line()])
    if key in _CHOICES:
        if (word := tokens.word(f"the value of {key}").upper()) not in _CHOICES[key]:
            raise tokens.error(f"{key} must be one of {', '.join(_CHOICES[key])}, not {quoted(word)}")
        return word
    if key == "DIMENSION":
        return tokens.integer("the number of nodes", least=2, most=MOST_NODES)
    if key == "CAPACITY":
        return tokens.number("the capacity", positive=True)
    if key == "VEHICLES":
        return tokens.integer("the number of vehicles", least=1)
    if key not in _SECTIONS:
        if not key[0].isalpha():
            raise tokens.error(f"expected a keyword, found {quoted(key)}: is DIMENSION right?")
        raise tokens.error(f"{quoted(key)} is no keyword of a problem with one depot and capacities alone")
    if "DIMENSION" not in found:
        raise tokens.error(f"DIMENSION must come before {key}")
    return _SECTIONS[key](tokens, found)


def _by_node(tokens: Tokens, n: int, values: Callable[[int], Iterator[Any]]) -> list[tuple[Any, ...]]:
    """Return for each node its line in the file and its values."""
    lines: dict[int, tuple[Any, ...]] = {}
    while len(lines) < n:
        i = tokens.integer(f"a node's number ({len(lines) + 1} of {n})", least=1, most=n)
        if i in lines:
            raise tokens.error(f"node {i} is listed twice")
        lines[i] = (tokens.line, *values(i))
    return [lines[i] for i in range(1, n + 1)]


def _places(tokens: Tokens, found: dict[str, Any]) -> list[tuple[Any, ...]]:
    def place(i: int) -> Iterator[Any]:
        yield from (tokens.number(f"the {axis} coordinate of node {i}") for axis in "xy")
        if tokens.more_on_line and (tokens.peek() or "")[0].isalpha():
            tokens.rest_of_line()  # Some files name their nodes.

    return _by_node(tokens, found["DIMENSION"], place)


def _demands(tokens: Tokens, found: dict[str, Any]) -> list[tuple[Any, ...]]:
    return _by_node(
        tokens, found["DIMENSION"], lambda i: iter([tokens.number(f"the demand of node {i}", least=0)])
    )


def _weights(tokens: Tokens, found: dict[str, Any]) -> list[list[Any]]:
    n, shape = found["DIMENSION"], found.get("EDGE_WEIGHT_FORMAT")
    if shape not in _SHAPES or found.get("EDGE_WEIGHT_TYPE", "EXPLICIT") != "EXPLICIT":
        raise tokens.error("EDGE_WEIGHT_SECTION needs the type EXPLICIT, and an EDGE_WEIGHT_FORMAT before it")
    table: list[list[Any]] = [[0] * n for _ in range(n)]
    for i in range(n):
        for j in _SHAPES[shape](i, n):
            table[i][j] = tokens.number(
                f"the distance from node {i + 1} to {j + 1}", least=None if i == j else 0
            )
            if shape != "FULL_MATRIX":
                table[j][i] = table[i][j]
    return table


def _depot(tokens: Tokens, found: dict[str, Any]) -> int:
    depot = tokens.integer("the depot's number", least=1, most=found["DIMENSION"])
    if (tokens.peek() or "EOF").upper() != "EOF" and tokens.integer("the -1 that ends the depots") != -1:
        raise tokens.error("there must be just one depot, followed by -1")
    return depot - 1


_SECTIONS: dict[str, Callable[[Tokens, dict[str, Any]], Any]] = {
    "NODE_COORD_SECTION": _places,
    "DISPLAY_DATA_SECTION": _places,
    "DEMAND_SECTION": _demands,
    "EDGE_WEIGHT_SECTION": _weights,
    "DEPOT_SECTION": _depot,
}
