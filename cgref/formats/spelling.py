"""What the writers share: spelling numbers exactly, or refusing to."""

from __future__ import annotations

from collections.abc import Iterable
from math import gcd

from cgref.exact import InputError, Rational
from cgref.exact.numbers import MAX_DIGITS, MAX_EXPONENT, pair_to_text
from cgref.formats.decimals import decimal
from cgref.formats.draft import INFINITY
from cgref.formats.text import quoted

RENAME = "pass rename=True to write the names x1, x2, ... and r1, r2, ..."

_FRACTIONS = "pass fractions=True to write it as p/q, which cgref and QSopt_ex read"


class Spelling:
    """Numbers as text that reads back exactly: decimals, and fractions p/q if they are allowed."""

    def __init__(self, fractions: bool) -> None:
        self.fractions = fractions
        self._known: dict[tuple[int, int], str] = {}

    def number(self, p: int, q: int, place: str) -> str:
        """Return p/q, which stands in the named row or bound."""
        if (p, q) not in self._known:
            self._known[p, q] = self._spelt(p // gcd(p, q), q // gcd(p, q), place)
        return self._known[p, q]

    def side(self, value: Rational, place: str) -> str:
        """Return a finite bound or right side. As a decimal, a huge one would be read as infinite."""
        if abs(value.p) < INFINITY * value.q:
            return self.number(value.p, value.q, place)
        if not self.fractions:
            raise InputError(
                f"a bound of 1e30 or more in {quoted(place)} would read as infinite; {_FRACTIONS}"
            )
        return _within_limit(pair_to_text(value.p, value.q) + "/1" * (value.q == 1), place)

    def _spelt(self, p: int, q: int, place: str) -> str:
        beyond_exponents = max(abs(p), q).bit_length() > 3 * MAX_EXPONENT
        text = decimal(p, q, width=10**9 if beyond_exponents else 12)
        if text is None and not self.fractions:
            raise InputError(
                f"{quoted(pair_to_text(p, q))} in {quoted(place)} is no finite decimal; {_FRACTIONS}"
            )
        return _within_limit(text or pair_to_text(p, q), place)


def unused(name: str, taken: Iterable[str]) -> str:
    """Return the name, with a number behind it if it is taken."""
    others = taken if isinstance(taken, set) else set(taken)
    return next(new for k in range(len(others) + 1) if (new := f"{name}{k or ''}") not in others)


def _within_limit(text: str, place: str) -> str:
    if len(text) > MAX_DIGITS:
        raise InputError(
            f"a number in {quoted(place)} has more than the {MAX_DIGITS:,} digits that can be read"
        )
    return text
