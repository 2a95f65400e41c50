"""What the MPS and LP readers share: a problem under construction, its numbers and its warnings.

A number is a pair (p, q) in lowest terms, and the infinities are (1, 0) and (-1, 0).
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain
from math import gcd, lcm
from typing import TypeAlias

import numpy as np

from cgref.exact import InputError, Matrix, Number, Vector, rational, to_pair
from cgref.exact.numbers import optional_rational, parse_pair
from cgref.formats.text import Source, quoted
from cgref.model import Problem
from cgref.model.problem import Bounds

Pair: TypeAlias = tuple[int, int]
Terms: TypeAlias = dict[int, Pair]
"""Coefficients by the position of their variable."""

ZERO, ONE, ABOVE, BELOW = (0, 1), (1, 1), (1, 0), (-1, 0)
INFINITY = 10**30
"""By default a bound or side of this size is infinite."""

MAX_BITS = 2**33
"""The most bits that the coefficients may take, once each row stands over its common denominator."""

_INFINITE_ELSEWHERE = 10**20


def negated(a: Pair) -> Pair:
    """Return -a."""
    return -a[0], a[1]


def added(a: Pair, b: Pair) -> Pair:
    """Return a + b, for a finite b."""
    if not a[1]:
        return a
    shared = gcd(a[1], b[1])  # Only a factor of this can cancel, which keeps a long sum cheap.
    p = a[0] * (b[1] // shared) + b[0] * (a[1] // shared)
    common = gcd(p, shared)
    return p // common, a[1] // shared * (b[1] // common)


class Numbers(dict[str, Pair]):
    """The value of each word. A file repeats few distinct numbers many times, so each is parsed once."""

    def __init__(self, *, fortran: bool = False) -> None:
        self.fortran = fortran

    def __missing__(self, word: str) -> Pair:
        whole, _, decimals = word.partition(".")
        digits = whole.removeprefix("-") + decimals
        if len(digits) < 40 and digits.isdigit() and digits.isascii():
            p, q = int(whole + decimals), 10 ** len(decimals)
            common = gcd(p, q)
            pair = p // common, q // common
        else:
            pair = self._unusual(word)
        self[word] = pair
        return pair

    def _unusual(self, word: str) -> Pair:
        if self.fortran and word[:1] in "+-.0123456789":
            return parse_pair(word.replace("D", "e").replace("d", "e"))
        return parse_pair(word)


@dataclass
class Constraint:
    """The row lower <= terms . x <= upper."""

    terms: Terms = field(default_factory=dict)
    lower: Pair = BELOW
    upper: Pair = ABOVE


class Draft:
    """The variables and rows read so far. `line` is the line being read, for errors and warnings."""

    def __init__(self, source: Source, infinity: Number | None, *, fortran: bool = False) -> None:
        threshold = optional_rational(infinity, float("inf"))
        if threshold is not None and threshold <= 0:
            raise InputError(f"infinity must be positive, not {threshold}")
        self.source = source
        self.line = 1
        self.numbers = Numbers(fortran=fortran)
        self.variables: dict[str, int] = {}
        self.lower: dict[int, Pair] = {}
        self.upper: dict[int, Pair] = {}
        self.integer: set[int] = set()
        self.rows: dict[str, Constraint] = {}
        self._threshold = None if threshold is None else to_pair(threshold)
        self._warnings: dict[str, list[tuple[int, str]]] = {}

    def side(self, word: str) -> Pair:
        """Return a bound or a right side, which may be infinite. A fraction p/q never is."""
        if word[-1:] in "fFyY" and word.lower().removeprefix("+").removeprefix("-") in ("inf", "infinity"):
            return BELOW if word[0] == "-" else ABOVE
        p, q = pair = self.numbers[word]
        if self._threshold is None or "/" in word:
            return pair
        if abs(p) * self._threshold[1] >= self._threshold[0] * q:
            return BELOW if p < 0 else ABOVE
        if abs(p) >= _INFINITE_ELSEWHERE * q:
            self.warn("{} is taken as a number, though some solvers take it as infinite", word)
        return pair

    def warn(self, message: str, subject: str = "") -> None:
        """Note a warning about the subject, which stands for {} in the message."""
        self._warnings.setdefault(message, []).append((self.line, subject))

    def problem(self, cost: Terms, constant: Pair, maximize: bool, name: str = "") -> Problem:
        """Return the finished problem, and give one warning of each kind."""
        n, rows = len(self.variables), self.rows.values()
        self._check_size([cost, *(row.terms for row in rows)])
        matrix = Matrix.from_entries(
            (len(rows), n),
            np.repeat(np.arange(len(rows)), [len(row.terms) for row in rows]),
            list(chain.from_iterable(row.terms for row in rows)),
            list(chain.from_iterable(row.terms.values() for row in rows)),
        )
        self._give_warnings()
        return Problem(
            cost=self.vector(cost),
            matrix=matrix,
            row_lower=_rationals([row.lower for row in rows]),
            row_upper=_rationals([row.upper for row in rows]),
            lower=_rationals([self.lower.get(j, ZERO) for j in range(n)]),
            upper=_rationals([self.upper.get(j, ABOVE) for j in range(n)]),
            integer=tuple(map(self.integer.__contains__, range(n))),
            variable_names=tuple(self.variables),
            row_names=tuple(self.rows),
            maximize=maximize,
            constant=rational(*constant),
            name=name or self.source.stem,
        )

    def vector(self, terms: Terms) -> Vector:
        """Return terms as a vector over all variables."""
        self._check_size([terms])
        return Vector.from_pairs(list(terms.values())).scatter(list(terms), len(self.variables))

    def _check_size(self, rows: Sequence[Terms]) -> None:
        """Refuse a short file whose numbers would fill the memory. Ordinary decimals cannot."""
        if all(q <= 10**40 and 10**40 % q == 0 and abs(p) < 10**40 for p, q in self.numbers.values()):
            return
        left = MAX_BITS
        for terms in rows:
            common, longest = 1, max((p.bit_length() for p, _ in terms.values()), default=0)
            for q in {q for _, q in terms.values()}:
                common = lcm(common, q)
                if (longest + common.bit_length()) * len(terms) > left:
                    raise self.source.error(
                        f"the exact coefficients would take more than the limit of {MAX_BITS // 2**23} MiB"
                    )
            left -= (longest + common.bit_length()) * len(terms)

    def _give_warnings(self) -> None:
        for message, cases in self._warnings.items():
            line, subject = cases[0]
            more = f" (and {len(cases) - 1} more like it)" if len(cases) > 1 else ""
            self.source.warn(message.format(quoted(subject)) + more, line)


def check_sides(lower: Pair, upper: Pair, name: str) -> None:
    """Refuse an infinity on the wrong side, which no number satisfies and which is surely a slip."""
    if lower == ABOVE or upper == BELOW:
        side = "at least +infinity" if lower == ABOVE else "at most -infinity"
        raise InputError(f"{quoted(name)} cannot be {side}")


def _rationals(pairs: Sequence[Pair]) -> Bounds:
    values = {pair: rational(*pair) if pair[1] else None for pair in set(pairs)}
    return tuple(map(values.__getitem__, pairs))
