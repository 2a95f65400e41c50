"""Writing a rational number as a decimal, where that is exact."""

from __future__ import annotations

from cgref.exact import Number, to_pair, to_text
from cgref.exact.numbers import int_to_text


def decimal(p: int, q: int, *, width: int = 20) -> str | None:
    """Return p/q in lowest terms as a decimal, or None if it has no end. Past `width`, try an exponent.

    >>> decimal(-5, 4), decimal(1, 10**30), decimal(1, 3)
    ('-1.25', '1e-30', None)
    """
    places = 0 if q == 1 else q.bit_length()  # Enough, as no power of 2 or 5 in q is higher.
    scaled, remainder = divmod(abs(p) * 10**places, q)
    if remainder:
        return None
    sign, digits = "-" * (p < 0), int_to_text(scaled).zfill(places + 1)
    point = len(digits) - places
    plain = sign + f"{digits[:point]}.{digits[point:]}".rstrip("0").rstrip(".")
    if len(plain) <= width:
        return plain
    kept = digits.rstrip("0")
    return min(
        plain, plain.replace("0.", ".", point == 1), f"{sign}{kept.lstrip('0')}e{point - len(kept)}", key=len
    )


def readable(value: Number) -> str:
    """Return a number as a decimal if that is exact, and as a fraction if not."""
    return decimal(*to_pair(value)) or to_text(value)
