"""The stored results of one suite: a small JSON file with a line for each instance."""

from __future__ import annotations

import json
import os
import platform
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

from cgref.model.files import write_atomically

Results = dict[str, Any]
"""`machine` is text, `instances` maps a name to its `group` and its `runs` by solver, and `pending` lists the
pairs [instance, solver] that an interrupted run has left."""


def read_results(path: Path) -> Results:
    """Return the stored results, or empty ones."""
    stored = json.loads(path.read_text(encoding="utf-8")) if path.exists() else {}
    return {"machine": "", "pending": [], "instances": {}} | stored


@contextmanager
def updating(path: Path) -> Iterator[Results]:
    """Read the results, let the caller change them, and write them back."""
    results = read_results(path)
    yield results
    lines = ",\n".join(
        f"  {json.dumps(name)}: {json.dumps(row)}" for name, row in results["instances"].items()
    )
    head = "".join(
        f' "{key}": {json.dumps(results[key])},\n' for key in ("machine", "pending") if results[key]
    )
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(path, f'{{\n{head} "instances": {{\n{lines}\n }}\n}}\n')


def machine() -> str:
    """Describe the hardware and the software, without anything that names this computer."""
    processor = platform.machine()
    with suppress(OSError, IndexError):
        processor = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text(encoding="utf-8"))[0]
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") >> 30
    software = f"Python {platform.python_version()}, numpy {version('numpy')}, SymPy {version('sympy')}"
    return f"{processor}, {os.cpu_count()} cores, {memory} GiB, {platform.system()}; {software}"
