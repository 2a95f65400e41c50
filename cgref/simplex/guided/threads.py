"""Hold numpy's linear algebra library to one thread while the engine works.

A pivot is a few products of microseconds each. Waking other threads for them costs more than it saves,
a hundred times more on a busy machine, and makes the rounding depend on the number of cores.
"""

from __future__ import annotations

import ctypes
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np

_SYMBOLS = [
    (f"{prefix}openblas_get_num_threads{suffix}", f"{prefix}openblas_set_num_threads{suffix}")
    for prefix in ("scipy_", "")
    for suffix in ("64_", "")
] + [("MKL_Get_Max_Threads", "MKL_Set_Num_Threads")]


@cache
def thread_controls() -> tuple[Callable[[], int], Callable[[int], object]]:
    """Return the library's functions that get and set its number of threads, or two that do nothing."""
    extension = sys.modules.get("numpy.linalg._umath_linalg")
    # Windows finds a symbol only in the library that defines it, which numpy's wheels keep in these folders.
    folders = (Path(np.__file__).parent.parent / "numpy.libs", Path(np.__file__).parent / ".libs")
    for path in (getattr(extension, "__file__", None), *(p for f in folders for p in f.glob("*blas*.dll"))):
        for getter, setter in _SYMBOLS if path else ():
            with suppress(OSError, AttributeError):
                library = ctypes.CDLL(str(path))
                return getattr(library, getter), getattr(library, setter)
    return (lambda: 1), (lambda count: None)


class OneThread:
    """A context in which the library uses one thread. The last user to leave restores the host's setting."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0
        self._before = 1

    def __enter__(self) -> None:
        with self._lock:
            if not self._users:
                get, put = thread_controls()
                self._before = get()
                if self._before > 1:
                    put(1)
            self._users += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users and self._before > 1:
                thread_controls()[1](self._before)


one_thread = OneThread()
