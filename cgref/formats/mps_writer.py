"""Writing MPS and .mop. Every bound that readers could disagree about is written out."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from cgref.exact import InputError, Rational, rational
from cgref.formats.spelling import RENAME, Spelling, unused
from cgref.formats.text import quoted
from cgref.model import Problem
from cgref.model.objectives import Objective

Fields = tuple[str, str, str, str]
"""A line of data: its type, two names and a number, any of which may be blank."""


def mps_lines(
    problem: Problem, spelling: Spelling, fixed: bool | None, objectives: Sequence[Objective] = ()
) -> Iterator[str]:
    """Yield the lines. Short fields stand in the fixed columns, so most files are both fixed and free.

    By default the fixed form is enforced only if a name holds a blank. Any `objectives` replace the problem's own.
    """
    own = Objective(problem.cost, problem.maximize, problem.constant, unused("obj", problem.row_names))
    objectives = objectives or [own]
    if clash := {f.name for f in objectives} & set(problem.row_names):
        raise InputError(f"MPS cannot hold an objective and a row both named {quoted(min(clash))}; {RENAME}")
    names = problem.variable_names + problem.row_names + tuple(f.name for f in objectives if f is not own)
    if fixed is None:
        fixed = any(" " in name for name in names)
    for name in names:
        _check_name(name, fixed)
    yield f"NAME          {' '.join(problem.name.split())}".rstrip()
    senses = ["MAX" if f.maximize else "MIN" for f in objectives]
    if "MAX" in senses:
        yield from ("OBJSENSE", "    " + (" ".join(senses) if "MIN" in senses else "MAX"))
    sections = {
        "ROWS": _rows(problem, objectives),
        "COLUMNS": _columns(problem, objectives, spelling),
        "RHS": _right_sides(problem, objectives, spelling),
        "RANGES": _ranges(problem, spelling),
        "BOUNDS": _bounds(problem, spelling),
    }
    for keyword, fields in sections.items():
        lines = [_line(*line, fixed) for line in fields]
        if lines or keyword in ("COLUMNS", "RHS"):
            yield keyword
            yield from lines
    yield "ENDATA"


def _check_name(name: str, fixed: bool) -> None:
    plain = name.isprintable() and name == name.strip() and name.strip("'\"").upper() != "MARKER"
    fits = len(name) <= 8 and not name.startswith("$") if fixed else " " not in name
    if not (name and plain and fits):
        form = "fixed MPS, which names with blanks need," if fixed else "free MPS"
        raise InputError(f"{form} cannot hold the name {quoted(name)}; {RENAME}")


def _line(kind: str, first: str, second: str, number: str, fixed: bool) -> str:
    if second == "'MARKER'":
        return f"    {first:<8}  {second}{'':17}{number}"
    if fixed and len(number) > 12:
        raise InputError(
            f"fixed MPS cannot hold {quoted(number)}, which is over 12 characters long; use free MPS"
        )
    return f" {kind:<2} {first:<8}  {second:<8}  {number:>12}".rstrip()


def _rows(problem: Problem, objectives: Sequence[Objective]) -> Iterator[Fields]:
    yield from (("N", f.name, "", "") for f in objectives)
    for name, lower, upper in zip(problem.row_names, problem.row_lower, problem.row_upper):
        yield "L" if lower is None else "E" if lower == upper else "G", name, "", ""


def _columns(problem: Problem, objectives: Sequence[Objective], spelling: Spelling) -> Iterator[Fields]:
    matrix, goals = problem.matrix, [(f, f.cost.numerators.tolist()) for f in objectives]
    starts, rows, numerators = matrix.starts.tolist(), matrix.rows.tolist(), matrix.numerators.tolist()
    denominators, marked = matrix.denominators.tolist(), False
    for j, name in enumerate(problem.variable_names):
        if problem.integer[j] != marked:
            marked = not marked
            yield "", "MARKER", "'MARKER'", "'INTORG'" if marked else "'INTEND'"
        for f, costs in goals:
            if costs[j] or starts[j] == starts[j + 1]:
                yield "", name, f.name, spelling.number(costs[j], f.cost.denominator, "the objective")
        for k in range(starts[j], starts[j + 1]):
            row = problem.row_names[rows[k]]
            yield "", name, row, spelling.number(numerators[k], denominators[rows[k]], row)
    if marked:
        yield "", "MARKER", "'MARKER'", "'INTEND'"


def _right_sides(problem: Problem, objectives: Sequence[Objective], spelling: Spelling) -> Iterator[Fields]:
    for f in objectives:
        if constant := rational(f.constant):
            yield "", "RHS", f.name, spelling.number(-constant.p, constant.q, "the objective")
    for name, lower, upper in zip(problem.row_names, problem.row_lower, problem.row_upper):
        side = upper if lower is None else lower
        if side != 0:  # A row with no sides is not of type N, because readers drop those.
            yield "", "RHS", name, "1e30" if side is None else spelling.side(side, name)


def _ranges(problem: Problem, spelling: Spelling) -> Iterator[Fields]:
    for name, lower, upper in zip(problem.row_names, problem.row_lower, problem.row_upper):
        if lower is not None and upper is not None and lower != upper:
            if lower > upper:
                raise InputError(
                    f"MPS cannot hold the row {quoted(name)}, whose sides cross; write an LP file"
                )
            yield "", "RNG", name, spelling.side(upper - lower, name)


def _bounds(problem: Problem, spelling: Spelling) -> Iterator[Fields]:
    for name, lower, upper, integer in zip(
        problem.variable_names, problem.lower, problem.upper, problem.integer
    ):
        for kind, value in _bound_types(lower, upper, integer):
            yield kind, "BND", name, "" if value is None else spelling.side(value, name)


def _bound_types(
    lower: Rational | None, upper: Rational | None, integer: bool
) -> Iterator[tuple[str, Rational | None]]:
    if lower == upper:
        yield "FR" if lower is None else "FX", lower
        return
    if lower != 0 or upper is not None and upper.p < 0:
        yield "MI" if lower is None else "LO", lower
    if upper is not None or integer:
        yield "PL" if upper is None else "UP", upper
