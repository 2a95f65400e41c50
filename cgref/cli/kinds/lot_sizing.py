"""`--as lot-sizing`."""

from __future__ import annotations

from argparse import Namespace
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from cgref.applications.lot_sizing import LotSizing
    from cgref.model import Problem, Result, Run

HELP = "the demands and costs of items that share a machine"
METHODS = ("branch",)
OPTIONS: dict[str, Any] = {}


def read(args: Namespace) -> LotSizing:
    from cgref.applications.lot_sizing import LotSizing

    return LotSizing.read(args.file)


def problem(instance: LotSizing, args: Namespace) -> Problem:
    return instance.problem


def solve(instance: LotSizing, args: Namespace, run: Run) -> Result:
    from cgref import api
    from cgref.applications.lot_sizing import solve_lot_sizing

    if args.relax:
        return api.solve(instance.problem, relax=True, engine=args.engine, run=run)
    return solve_lot_sizing(instance, engine=args.engine, run=run)
