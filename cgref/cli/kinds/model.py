"""The default kind: an MPS or LP file."""

from __future__ import annotations

from argparse import Namespace
from typing import TYPE_CHECKING

from cgref.cli.options import number

if TYPE_CHECKING:
    from cgref.model import Problem, Result, Run

HELP = "a linear or mixed-integer program"
CHOSEN_BY = None
METHODS = ("branch", "cuts")
OPTIONS = {
    "--format": {
        "choices": ("lp", "mps", "free-mps", "fixed-mps"),
        "help": "the format; by default the content decides",
    },
    "--infinity": {
        "metavar": "X",
        "default": "1e30",
        "help": "a bound of this size is infinite (default 1e30)",
    },
}


def read(args: Namespace) -> Problem:
    from cgref import formats

    return formats.read(
        args.file,
        format=args.format,
        infinity=None if args.infinity == "inf" else number(args.infinity, "--infinity"),
    )


def problem(instance: Problem, args: Namespace) -> Problem:
    return instance


def solve(instance: Problem, args: Namespace, run: Run) -> Result:
    from cgref import api

    return api.solve(instance, method=args.method, engine=args.engine, relax=args.relax, run=run)
