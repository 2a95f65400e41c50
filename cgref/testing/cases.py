"""No empty passes: a property test names the cases that it must reach, and fails if one is never reached."""

from __future__ import annotations

from collections.abc import Callable
from contextvars import ContextVar
from functools import wraps
from typing import Any

from hypothesis import event, seed

from cgref.exact import InputError

Test = Callable[..., None]

MOST_ROUNDS = 20
_reached: ContextVar[set[str]] = ContextVar("reached")


def case(name: str, condition: object = True) -> bool:
    """Note that this example is of the named case if the condition holds, and return whether it does."""
    if condition:
        event(name)
        _reached.get(set()).add(name)
    return bool(condition)


def reaches(*names: str) -> Callable[[Test], Test]:
    """Make a Hypothesis test fail unless `case` notes each name in some example. It goes above `@given`.

    What Hypothesis draws changes with its version. So a test that misses a case is repeated from further
    seeds, and fails after `MOST_ROUNDS` rounds.
    """

    def decorate(test: Test) -> Test:
        if not hasattr(test, "hypothesis"):
            raise InputError("@reaches goes above @given")

        @wraps(test)
        def repeated(*args: Any, **kwargs: Any) -> None:
            token = _reached.set(reached := set[str]())
            try:
                for k in range(MOST_ROUNDS):
                    (seed(k)(test) if k else test)(*args, **kwargs)
                    if reached.issuperset(names):
                        return
            finally:
                _reached.reset(token)
            missed = ", ".join(repr(name) for name in names if name not in reached)
            raise AssertionError(f"no example reached the case {missed} in {MOST_ROUNDS} rounds")

        return repeated

    return decorate
