"""The stored results of one suite: a small JSON file with a line for each instance."""

from __future__ import annotations

import fcntl
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from cgref.model.files import write_atomically

Results = dict[str, Any]
"""`instances` maps a name to its `group` and its `runs` by solver. A run's `machine` is a position in
`machines`, and `pending` lists the pairs [instance, solver] that an interrupted run has left."""


def read_results(path: Path) -> Results:
    """Return the stored results, or empty ones."""
    stored = json.loads(path.read_text(encoding="utf-8")) if path.exists() else {}
    return {"machines": [], "pending": [], "instances": {}} | stored


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Make other commands that store results in this folder wait."""
    folder.mkdir(parents=True, exist_ok=True)
    handle = os.open(folder, os.O_RDONLY)
    try:
        fcntl.flock(handle, fcntl.LOCK_EX)
        yield
    finally:
        os.close(handle)


@contextmanager
def updating(path: Path) -> Iterator[Results]:
    """Read the results, let the caller change them, and write them back, with nobody in between."""
    with locked(path.parent):
        results = read_results(path)
        yield results
        rows = results["instances"].items()
        lines = ",\n".join(f"  {json.dumps(name)}: {json.dumps(row)}" for name, row in rows)
        keys = [key for key in ("machines", "pending") if results[key]]
        head = "".join(f' "{key}": {json.dumps(results[key])},\n' for key in keys)
        write_atomically(path, f'{{\n{head} "instances": {{\n{lines}\n }}\n}}\n')
