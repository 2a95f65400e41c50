"""Writing the CPLEX LP format, in the part of it that all well-known readers accept."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from cgref.exact import InputError, Rational
from cgref.formats.lp_tokens import KEYWORD, NAME
from cgref.formats.spelling import RENAME, Spelling, unused
from cgref.formats.text import quoted
from cgref.model import Problem

_WIDTH = 100
_NAME = re.compile(NAME)
_RESERVED = ("inf", "infinity", "nan", "free", "subject", "such", "lazy", "user")


def lp_lines(problem: Problem, spelling: Spelling) -> Iterator[str]:
    """Yield the lines."""
    for name in problem.variable_names:
        _check_name(name, not KEYWORD.fullmatch(name) and name.lower() not in _RESERVED)
    for name in problem.row_names:
        _check_name(name, True)
    if problem.name.strip():
        yield f"\\ Problem name: {' '.join(problem.name.split())}"
    yield "Maximize" if problem.maximize else "Minimize"
    yield from _wrapped([f"{unused('obj', problem.row_names)}:", *_objective(problem, spelling)])
    yield "Subject To"
    yield from _rows(problem, spelling)
    columns = zip(problem.variable_names, problem.lower, problem.upper)
    if bounds := [f" {_bound(*column, spelling)}" for column in columns if column[1:] != (0, None)]:
        yield from ("Bounds", *bounds)
    if any(problem.integer):
        yield "General"
        yield from _wrapped(name for name, mark in zip(problem.variable_names, problem.integer) if mark)
    yield "End"


def _check_name(name: str, allowed: bool) -> None:
    if not (allowed and _NAME.fullmatch(name)):
        raise InputError(f"an LP file cannot hold the name {quoted(name)}; {RENAME}")


def _objective(problem: Problem, spelling: Spelling) -> list[str]:
    """A reader numbers the variables as it meets them, so zero costs are written where the order needs them."""
    costs, q = problem.cost.numerators.tolist(), problem.cost.denominator
    shown = problem.cost.support()
    if list(dict.fromkeys(shown + problem.matrix.by_rows[1].tolist())) != list(range(len(costs))):
        shown = list(range(len(costs)))
    terms = [(spelling.number(costs[j], q, "the objective"), problem.variable_names[j]) for j in shown]
    terms = terms or [("0", name) for name in problem.variable_names[:1]]
    if problem.constant:
        terms.append((spelling.number(problem.constant.p, problem.constant.q, "the objective"), ""))
    return _sum(terms)


def _rows(problem: Problem, spelling: Spelling) -> Iterator[str]:
    starts, columns, numerators = (part.tolist() for part in problem.matrix.by_rows)
    names, taken = problem.variable_names, set(problem.row_names)
    rows = zip(problem.row_names, problem.row_lower, problem.row_upper, problem.matrix.denominators.tolist())
    for i, (name, lower, upper, q) in enumerate(rows):
        terms = [
            (spelling.number(numerators[k], q, name), names[columns[k]]) for k in range(*starts[i : i + 2])
        ]
        left = _sum(terms or [("0", first) for first in names[:1]])
        if lower is None:
            sides = {name: "<= " + ("1e30" if upper is None else spelling.side(upper, name))}
        else:
            sides = {name: ("= " if lower == upper else ">= ") + spelling.side(lower, name)}
        if lower is not None and upper is not None and lower != upper:
            taken.add(second := unused(f"{name}_upper", taken))
            sides[second] = "<= " + spelling.side(upper, name)
            yield f"\\ One two-sided row: {name} and {second}"
        for label, side in sides.items():
            yield from _wrapped([f"{label}:", *left, side])


def _sum(terms: list[tuple[str, str]]) -> list[str]:
    """Return each pair of a number and a variable as a term with its sign."""
    words: list[str] = []
    for number, name in terms:
        size = "" if name and number in ("1", "-1") else number.removeprefix("-")
        sign = "-" if number.startswith("-") else "+" if words else ""
        words.append(" ".join(filter(None, (sign, size, name))))
    return words


def _bound(name: str, lower: Rational | None, upper: Rational | None, spelling: Spelling) -> str:
    if lower == upper:
        return f"{name} free" if lower is None else f"{name} = {spelling.side(lower, name)}"
    low = "-inf" if lower is None else spelling.side(lower, name)
    return f"{name} >= {low}" if upper is None else f"{low} <= {name} <= {spelling.side(upper, name)}"


def _wrapped(words: Iterable[str]) -> Iterator[str]:
    line = ""
    for word in words:
        if line and len(line) + len(word) >= _WIDTH:
            yield line
            line = "  "
        line += " " + word
    yield line
