"""`--dec FILE`: an MPS or LP file, solved through its Dantzig-Wolfe master."""

from __future__ import annotations

from argparse import Namespace
from typing import TYPE_CHECKING

from cgref.cli.kinds import model
from cgref.cli.options import misuse

if TYPE_CHECKING:
    from cgref.formats.dec import Decomposition
    from cgref.model import Problem, Result, Run

HELP = "a linear or mixed-integer program with blocks"
CHOSEN_BY = "--dec"
METHODS = ("branch", "convexify", "bound")
OPTIONS = {
    "--dec": {"metavar": "FILE", "help": "solve by branch-and-price, over the blocks in this .dec file"},
    **{flag: model.OPTIONS[flag] for flag in ("--format", "--infinity")},
}


def read(args: Namespace) -> tuple[Problem, Decomposition]:
    from cgref.formats import read_dec

    program = model.read(args)
    return program, read_dec(args.dec, program)


def problem(instance: tuple[Problem, Decomposition], args: Namespace) -> Problem:
    return instance[0]


def solve(instance: tuple[Problem, Decomposition], args: Namespace, run: Run) -> Result:
    from cgref.colgen.decomposition import dantzig_wolfe

    program, blocks = instance
    if (args.certificate or "").lower().endswith((".vipr", ".vipr.gz")):
        raise misuse("VIPR cannot describe the generated columns of --dec; save a .json file")
    program = program.relaxed() if args.relax else program
    return dantzig_wolfe(program, blocks, method=args.method or "branch", engine=args.engine, run=run)
