"""`--as assignment`."""

from __future__ import annotations

from argparse import Namespace
from typing import TYPE_CHECKING

from cgref.cli.kinds import _enumerating
from cgref.cli.options import positive_integer

if TYPE_CHECKING:
    from cgref.applications.assignment import Assignment
    from cgref.model import Result, Run

HELP = "generalised assignment, in the layout of OR-Library"
METHODS = _enumerating.METHODS
OPTIONS = {
    "--instance": {
        "metavar": "K",
        "type": positive_integer,
        "default": 1,
        "help": "which instance of the file to take, by default the first",
    },
    "--maximize": {"action": "store_true", "help": "the costs are profits"},
}
SOLVER_OPTIONS = _enumerating.COLUMN_LIMIT


def read(args: Namespace) -> Assignment:
    from cgref.applications.assignment import Assignment

    return Assignment.read(args.file, args.instance, maximize=args.maximize)


def solve(instance: Assignment, args: Namespace, run: Run) -> Result:
    from cgref.applications.assignment import solve_assignment

    return _enumerating.solve_with(solve_assignment, instance, args, run)
