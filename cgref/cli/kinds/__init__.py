"""The kinds of file that `cgref solve` and `cgref check --problem` take. Each is a module here.

The module cutting_stock.py is `--as cutting-stock`. It imports the solver inside its functions, and has:

    HELP                        a phrase that says what the file holds
    OPTIONS                     its own flags, each with the keywords of argparse's `add_argument`
    METHODS                     the values that --method may have
    read(args)                  the instance in `args.file`
    problem(instance, args)     the `Problem` that its certificates are about, before any --relax
    solve(instance, args, run)  the `Result`, under `args.relax`, `args.method` and `args.engine`

It may also have:

    PARALLEL                    true if `solve` obeys `args.jobs`
    CHOSEN_BY                   the one of its flags that chooses it, in place of --as; None for the default

The text, the JSON keys and the pictures of a result come from its module in `cgref.views.topics`.
"""

from __future__ import annotations

import argparse
from types import ModuleType
from typing import Any

from cgref.cli.options import misuse, modules_in


def every() -> list[ModuleType]:
    """Return the kinds: the default first, and those that --as names last."""
    modules = modules_in(__name__).values()
    return sorted(modules, key=lambda kind: (_flag(kind) is not None, _flag(kind) == "--as"))


def title(kind: ModuleType) -> str:
    """Return a kind's name in a message."""
    return f"--as {_name(kind)}" if _flag(kind) == "--as" else _flag(kind) or "an MPS or LP file"


def add_options(parser: argparse.ArgumentParser) -> None:
    """Add --as and the flags of every kind. A flag that is not given is None until a kind is chosen."""
    group = parser.add_argument_group("what the file is")
    named = {_name(kind): kind.HELP for kind in every() if _flag(kind) == "--as"}
    described = "; ".join(f"{name} ({text})" for name, text in named.items())
    group.add_argument(
        "--as", dest="kind", metavar="KIND", choices=named, help=f"not MPS or LP, but {described}"
    )
    for flag, owners in _owners().items():
        keywords = owners[0].OPTIONS[flag]
        users = ", ".join(_name(kind) for kind in owners if _flag(kind) == "--as")
        text = keywords["help"] + f" ({users})" * bool(users)
        group.add_argument(flag, **keywords | {"default": None, "dest": _destination(flag), "help": text})


def given_flags(args: argparse.Namespace) -> list[str]:
    """Return those flags of `add_options` that the user gave."""
    flags = [flag for flag in _owners() if getattr(args, _destination(flag)) is not None]
    return ["--as", *flags] if args.kind else flags


def chosen(args: argparse.Namespace) -> ModuleType:
    """Return the kind of the file, and fill in its defaults. Refuse the flags of other kinds."""
    flags = given_flags(args)
    if args.kind:
        kind = next(kind for kind in every() if _name(kind) == args.kind)
    else:
        kind = next((kind for kind in every() if _flag(kind) in flags), every()[0])
    for flag in flags:
        if flag != "--as" and flag not in kind.OPTIONS:
            owners = " or ".join(map(title, _owners()[flag]))
            raise misuse(
                f"{flag} does not apply to {title(kind)}" + f"; it goes with {owners}" * (owners != flag)
            )
    for flag, keywords in kind.OPTIONS.items():
        if flag not in flags:
            setattr(args, _destination(flag), _default(keywords))
    return kind


def _name(kind: ModuleType) -> str:
    return kind.__name__.rpartition(".")[2].replace("_", "-")


def _flag(kind: ModuleType) -> str | None:
    return getattr(kind, "CHOSEN_BY", "--as")


def _destination(flag: str) -> str:
    return flag.removeprefix("--").replace("-", "_")


def _default(keywords: dict[str, Any]) -> Any:
    return keywords.get("default", False if keywords.get("action") == "store_true" else None)


def _owners() -> dict[str, list[ModuleType]]:
    owners: dict[str, list[ModuleType]] = {}
    for kind in every():
        for flag in kind.OPTIONS:
            owners.setdefault(flag, []).append(kind)
    return owners
