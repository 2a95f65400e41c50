"""Exact numbers on plain integers: a number is an `int` or a `Ratio`, and a sparse vector is a `Linear`."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from math import gcd, lcm
from typing import Any, TypeAlias

from cgref.checker.audit import Audit, Rejected, field, quoted, require

MAX_DIGITS = 200_000
MAX_BITS = MAX_DIGITS * 10 // 3
_SHORT = 600  # Python converts this many digits under every setting of its limit.
_NUMBER = re.compile(r"(-?[0-9]+)(?:/([0-9]+))?")
_INTEGER_CHARACTERS = re.compile(r"[-0-9]*")


class Ratio:
    """A fraction in lowest terms that is no integer. Make one with `ratio`."""

    __slots__ = ("denominator", "numerator")

    def __init__(self, numerator: int, denominator: int) -> None:
        self.numerator, self.denominator = numerator, denominator

    def _excess(self, other: Number) -> int:
        return self.numerator * other.denominator - other.numerator * self.denominator

    def __sub__(self, other: Number) -> Number:
        return ratio(self._excess(other), self.denominator * other.denominator)

    def __rsub__(self, other: Number) -> Number:
        return -(self - other)

    def __add__(self, other: Number) -> Number:
        return self - -other

    def __mul__(self, other: Number) -> Number:
        return ratio(self.numerator * other.numerator, self.denominator * other.denominator)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Ratio:
        return Ratio(-self.numerator, self.denominator)

    def __lt__(self, other: Number) -> bool:
        return self._excess(other) < 0

    def __le__(self, other: Number) -> bool:
        return self._excess(other) <= 0

    def __gt__(self, other: Number) -> bool:
        return self._excess(other) > 0

    def __ge__(self, other: Number) -> bool:
        return self._excess(other) >= 0

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Ratio) and self._excess(other) == 0

    def __hash__(self) -> int:
        return hash((self.numerator, self.denominator))

    def __repr__(self) -> str:
        return text(self)


Number: TypeAlias = int | Ratio


def ratio(p: Number, q: Number) -> Number:
    """Return p / q, for q > 0."""
    top, bottom = p.numerator * q.denominator, p.denominator * q.numerator
    common = gcd(top, bottom)
    return top // common if common == bottom else Ratio(top // common, bottom // common)


def floor(value: Number) -> int:
    """Round down."""
    return value.numerator // value.denominator


def ceil(value: Number) -> int:
    """Round up."""
    return -(-value.numerator // value.denominator)


def _integer(digits: str) -> int:
    if len(digits) <= _SHORT:
        return int(digits)
    if digits[0] == "-":
        return -_integer(digits[1:])
    half = len(digits) // 2
    return _integer(digits[:-half]) * 10**half + _integer(digits[-half:])


def _digits(n: int) -> str:
    if n.bit_length() <= 3 * _SHORT:
        return str(n)
    half = n.bit_length() // 7
    high, low = divmod(abs(n), 10**half)
    return "-" * (n < 0) + _digits(high) + _digits(low).zfill(half)


def text(value: Number) -> str:
    """Return a number in full, however long."""
    return _digits(value.numerator) + (f"/{_digits(value.denominator)}" if value.denominator > 1 else "")


def shown(value: Number) -> str:
    """Return a number for a message: in full if it is short, and otherwise its first ten digits."""
    p, q = abs(value.numerator), value.denominator
    if p * q < 10**24:
        return text(value)
    shift = 12 - (p.bit_length() - q.bit_length()) * 30103 // 100000
    digits = str(p * 10**shift // q if shift > 0 else p // (q * 10**-shift))
    exponent = len(digits) - 1 - shift
    point = exponent + 1 if 0 <= exponent < 9 else 1
    power = "" if point == exponent + 1 else f"e{exponent}"
    return f"about {'-' * (value < 0)}{digits[:point]}.{digits[point:10]}{power}"


def _pair(word: Any, audit: Audit) -> tuple[int, int]:
    if not (isinstance(word, str) and (match := _NUMBER.fullmatch(word))):
        raise Rejected(f'{quoted(word)} is not a number, which is text such as "-3" or "29/6"')
    top, bottom = match.groups("1")
    if len(word) > _SHORT:
        require(max(len(top), len(bottom)) <= MAX_DIGITS, f"a number has more than {MAX_DIGITS:,} digits")
        audit.spend(len(word) ** 2 // 4000)
    if (q := _integer(bottom)) == 0:
        raise Rejected(f"{quoted(word)} divides by zero")
    return _integer(top), q


def number(word: Any, audit: Audit) -> Number:
    """Read a number."""
    p, q = _pair(word, audit)
    return p if q == 1 else ratio(p, q)


def optional_number(document: Any, key: str, audit: Audit) -> Number | None:
    """Read a part of an object that is a number or null."""
    word = document.get(key)
    return None if word is None else number(word, audit)


def common_denominator(denominators: Iterable[int], audit: Audit) -> int:
    """Return the least common multiple, unless it is too long."""
    common = 1
    for q in set(denominators):
        common = lcm(common, q)
        if (bits := common.bit_length()) > 1000:
            require(bits <= MAX_BITS, f"a common denominator has more than {MAX_DIGITS:,} digits")
            audit.spend(bits * q.bit_length() // 40_000)
    return common


class Linear:
    """A sparse vector: the nonzero integers `terms`, by position, all divided by `over`. Never changed."""

    __slots__ = ("over", "terms")

    def __init__(self, terms: dict[Any, int], over: int = 1) -> None:
        self.terms = {k: a for k, a in terms.items() if a} if 0 in terms.values() else terms
        self.over = over

    @staticmethod
    def of(values: Mapping[Any, Number]) -> Linear:
        """Return the vector with the given entries."""
        over = lcm(*{a.denominator for a in values.values()})
        return Linear({k: a.numerator * (over // a.denominator) for k, a in values.items()}, over)

    def __getitem__(self, k: Any) -> Number:
        a = self.terms.get(k, 0)
        return a if self.over == 1 else ratio(a, self.over)

    def __neg__(self) -> Linear:
        return Linear({k: -a for k, a in self.terms.items()}, self.over)

    def values(self) -> dict[Any, Number]:
        """Return the nonzero entries."""
        return {k: self[k] for k in self.terms}

    def scaled_dot(self, other: Linear) -> int:
        """Return the scalar product times both denominators."""
        few, many = sorted((self.terms, other.terms), key=len)
        return sum([a * many[k] for k, a in few.items() if k in many])

    def dot(self, other: Linear) -> Number:
        """Return the scalar product."""
        return ratio(self.scaled_dot(other), self.over * other.over)

    def key(self) -> tuple[frozenset[tuple[Any, int]], int]:
        """Return something hashable that equal vectors, and no others, share."""
        common = gcd(self.over, *self.terms.values())
        return frozenset((k, a // common) for k, a in self.terms.items()), self.over // common


ZERO = Linear({})


def combine(weights: Linear, vectors: Any, audit: Audit, plus: Linear = ZERO) -> Linear:
    """Return plus + the sum of weights[i] * vectors[i]."""
    parts = [(weights.over, plus), *((w, vectors[i]) for i, w in weights.terms.items())]
    over = common_denominator((vector.over for _, vector in parts), audit)
    total: dict[Any, int] = {}
    for weight, vector in parts:
        factor = weight * (over // vector.over)
        audit.spend(2 * len(vector.terms) * (1 + factor.bit_length() // 500))
        for k, a in vector.terms.items():
            total[k] = total.get(k, 0) + factor * a
    over *= weights.over
    longest = max(over, max(map(abs, total.values()), default=0))
    require(longest.bit_length() <= MAX_BITS, f"a sum of rows has more than {MAX_DIGITS:,} digits")
    return Linear(total, over)


def integers_over(words: list[Any], audit: Audit) -> tuple[list[int], int]:
    """Read numbers, as integers and their common denominator."""
    try:
        if _INTEGER_CHARACTERS.fullmatch("".join(words)) and max(map(len, words), default=0) <= _SHORT:
            return list(map(int, words)), 1
    except (TypeError, ValueError):
        pass  # The slow way names the fault.
    pairs = [_pair(word, audit) for word in words]
    over = common_denominator((q for _, q in pairs), audit)
    require(len(pairs) * over.bit_length() <= 4 * 10**9, "a vector would fill more than 500 MB")
    return [p * (over // q) for p, q in pairs], over


def _entries(document: Any, size: int, audit: Audit) -> tuple[dict[int, int], int]:
    at, words = field(document, "at", list), field(document, "values", list)
    require(len(at) == len(words), "a vector needs as many positions as values")
    if at and (set(map(type, at)) != {int} or min(at) < 0 or max(at) >= size):
        wrong = next(k for k in at if type(k) is not int or not 0 <= k < size)
        raise Rejected(f"a vector has the position {quoted(wrong)}, where only the first {size} may be used")
    values, over = integers_over(words, audit)
    terms = dict(zip(at, values))
    require(len(terms) == len(at), "a vector has a position twice")
    if "over" in document:
        p, q = _pair(document["over"], audit)
        require(p > 0 and q == 1, "'over' must be a positive integer")
        over *= p
    return terms, over


def vector(document: Any, size: int, audit: Audit) -> Linear:
    """Read a vector whose positions are below `size`."""
    return Linear(*_entries(document, size, audit))


def bounds(document: Any, size: int, audit: Audit) -> Mapping[int, Number]:
    """Read a vector in which a zero counts."""
    terms, over = _entries(document, size, audit)
    return terms if over == 1 else {k: ratio(p, over) for k, p in terms.items()}
