"""Writing a problem so that reading it gives the same problem."""

from __future__ import annotations

import gzip
from collections.abc import Sequence
from dataclasses import replace

from cgref.exact import InputError
from cgref.formats.lp_writer import lp_lines
from cgref.formats.mps_writer import mps_lines
from cgref.formats.reading import SUFFIXES, check_format
from cgref.formats.spelling import Spelling
from cgref.formats.text import FilePath, check_path, suffix
from cgref.model import Problem
from cgref.model.files import write_atomically
from cgref.model.objectives import MultiProblem, Objective


def write(
    problem: Problem | MultiProblem,
    path: FilePath,
    *,
    format: str | None = None,
    fractions: bool = False,
    rename: bool = False,
) -> None:
    """Write a problem as an .lp or .mps file, or with several objectives as .mop, gzipped if the name ends in .gz.

    Nothing is rounded or renamed silently: what the format cannot hold raises `InputError`.

    Parameters
    ----------
    format
        "lp", "mps", "free-mps" or "fixed-mps". By default the suffix decides.
    fractions
        Write a number such as 1/3 as a fraction, which few other programs read.
    rename
        Call the variables x1, x2, ..., the rows r1, r2, ... and several objectives z1, z2, ...
    """
    file = check_path(path)
    endings = (".mop",) if isinstance(problem, MultiProblem) else (".lp", ".mps")
    if format is None and suffix(file) not in endings:
        cause = f"the name must end in {' or '.join(endings)}, perhaps with .gz; or pass format="
        raise InputError(cause, file)
    text = unparse(problem, format=format or SUFFIXES[suffix(file)], fractions=fractions, rename=rename)
    write_atomically(file, gzip.compress(text.encode(), 6, mtime=0) if file.lower().endswith(".gz") else text)


def unparse(
    problem: Problem | MultiProblem,
    *,
    format: str | None = None,
    fractions: bool = False,
    rename: bool = False,
) -> str:
    """Return the text that `write` would write: by default LP, or MPS if there are several objectives.

    >>> from cgref.model import Row
    >>> print(unparse(Problem.build([3, -1], [Row([1, 0.25], upper=4)], upper=[None, 2], integer=True)))
    Minimize
     obj: 3 x1 - x2
    Subject To
     r1: x1 + 0.25 x2 <= 4
    Bounds
     0 <= x2 <= 2
    General
     x1 x2
    End
    <BLANKLINE>
    """
    objectives: Sequence[Objective] = ()
    if isinstance(problem, MultiProblem):
        objectives, problem = problem.objectives, problem.problem
    if not isinstance(problem, Problem):
        raise InputError(f"expected a Problem to write, got {type(problem).__name__}")
    if problem.column_sets:
        raise InputError(
            "a file cannot hold column sets; a result's explicit_problem has the generated columns"
        )
    if rename:
        m, n = problem.shape
        variables, rows = (
            tuple(f"{letter}{k + 1}" for k in range(size)) for letter, size in (("x", n), ("r", m))
        )
        problem = replace(problem, variable_names=variables, row_names=rows)
        objectives = [replace(f, name=f"z{k + 1}") for k, f in enumerate(objectives)]
    spelling, format = Spelling(fractions), check_format(format or ("mps" if objectives else "lp"))
    if format != "lp":
        fixed = None if format == "mps" else format == "fixed-mps"
        return "\n".join(mps_lines(problem, spelling, fixed, objectives)) + "\n"
    if objectives:
        raise InputError("an LP file cannot hold several objectives; write a .mop file")
    return "\n".join(lp_lines(problem, spelling)) + "\n"
