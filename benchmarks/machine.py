"""What the operating system tells of the machine and of this process."""

from __future__ import annotations

import os
import platform
import re
import resource
import sys
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path


def machine() -> str:
    """Describe the hardware and the software, without anything that names this computer."""
    processor = _field("/proc/cpuinfo", "model name") or platform.machine()
    memory = round(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30)
    software = f"Python {platform.python_version()}, numpy {version('numpy')}, SymPy {version('sympy')}"
    return f"{processor}, {os.cpu_count()} cores, {memory} GiB, {platform.system()}; {software}"


def cpu_seconds(own: bool = True) -> float:
    """Return the CPU time of the finished child processes, with or without this process's own."""
    # While a CPU limit is set, Linux moves `time.process_time` only once in several milliseconds.
    usages = map(resource.getrusage, [resource.RUSAGE_CHILDREN] + [resource.RUSAGE_SELF] * own)
    return sum(usage.ru_utime + usage.ru_stime for usage in usages)


def peak_mebibytes() -> int:
    """Return the most memory that this process has had resident."""
    if peak := _field("/proc/self/status", "VmHWM"):  # On Linux, getrusage starts from the parent's peak.
        return int(peak.split()[0]) >> 10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> (20 if sys.platform == "darwin" else 10)


def _field(path: str, name: str) -> str | None:
    with suppress(OSError, IndexError):
        return re.findall(rf"^{name}\s*:\s*(.*)", Path(path).read_text(encoding="utf-8"), re.MULTILINE)[0]
    return None
