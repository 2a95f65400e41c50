"""`cgref examples [NAME]`."""

from __future__ import annotations

HELP = "list the papers' worked examples, or walk through one"


def run(argv: list[str]) -> int:
    """The catalogue reads its own arguments, as it does for `python -m cgref.examples`."""
    from cgref.examples.catalogue import main

    return main(argv)
