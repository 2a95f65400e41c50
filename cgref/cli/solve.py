"""`cgref solve FILE`."""

from __future__ import annotations

import argparse
import warnings
from types import ModuleType

from cgref.cli import kinds
from cgref.cli.options import add_solver_options, misuse
from cgref.views import console

HELP = "solve an MPS or LP file, or the file of an application"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the problem; it may be gzipped")
    offers = (
        f"{' or '.join(kind.METHODS)} for {kinds.title(kind)}" for kind in kinds.every() if kind.METHODS
    )
    add_solver_options(parser, "the algorithm: " + "; ".join(offers))
    kinds.add_options(parser)


def main(args: argparse.Namespace) -> int:
    kind = kinds.chosen(args)
    _check_options(kind, args)
    run = console.start(args)
    instance = kind.read(args)
    wants_vipr = (args.certificate or "").lower().endswith((".vipr", ".vipr.gz"))
    if wants_vipr and kind.problem(instance, args).column_sets:
        raise misuse(f"VIPR cannot describe the generated columns of {kinds.title(kind)}; save a .json file")
    with run.interruptible():
        result = kind.solve(instance, args, run)
    return console.finish(result, args)


def _check_options(kind: ModuleType, args: argparse.Namespace) -> None:
    if args.method is not None and args.method not in kind.METHODS:
        choice = f"choose {' or '.join(kind.METHODS)}" if kind.METHODS else "it has only one"
        raise misuse(f"there is no method {args.method!r} for {kinds.title(kind)}: {choice}")
    if args.method is not None and args.relax:
        raise misuse("--method chooses how to reach integers, which --relax does not ask for")
    if args.jobs > 1 and not getattr(kind, "PARALLEL", False):
        warnings.warn(f"--jobs has no effect: {kinds.title(kind)} is solved in one process", stacklevel=1)
