"""A clock of CPU time that stands still during imports, whoever makes them and however late."""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from importlib.machinery import ModuleSpec, PathFinder
from typing import Any

from benchmarks.machine import cpu_seconds


class Clock:
    """It sees imports by standing in for Python's finder of modules on disk, for the rest of the process."""

    def __init__(self) -> None:
        self.start_up = cpu_seconds()
        """The CPU seconds of Python's start and of all imports so far."""
        self._importing = False
        sys.meta_path.insert(sys.meta_path.index(PathFinder), self)

    def seconds(self, own: bool = True) -> float:
        """Return the CPU time of the finished child processes, with or without this process's own work."""
        return cpu_seconds(own) - self.start_up * own

    def find_spec(self, name: str, path: Sequence[str] | None, target: Any = None) -> ModuleSpec | None:
        """Find a module as Python does, and have its loading timed."""
        spec = self._apart(PathFinder.find_spec)(name, path, target)
        if spec is not None and spec.has_location:
            for step in ("create_module", "exec_module"):
                setattr(spec.loader, step, self._apart(getattr(spec.loader, step)))
        return spec

    def _apart(self, step: Callable[..., Any]) -> Callable[..., Any]:
        def timed(*arguments: Any) -> Any:
            if self._importing:  # The outer import counts this one.
                return step(*arguments)
            self._importing, started = True, cpu_seconds()
            try:
                return step(*arguments)
            finally:
                self._importing = False
                self.start_up += cpu_seconds() - started

        return timed
