"""Running text with mathematics in it, free of any markup.

Only the templates in our own code are parsed. What is put into a template is never parsed, so a user's
name stays text in every view.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from itertools import groupby
from typing import Any, Literal

from cgref.exact import Number, Vector, to_pair, to_text

LONGEST_NAME = 48
LONGEST_NUMBER = 130  # bits in numerator and denominator together: about 40 digits
LONGEST_VECTOR = 16

_PROSE = re.compile(
    r"\$(?P<math>.*?)\$|\*\*(?P<strong>.*?)\*\*|`(?P<code>.*?)`|(?P<slot>\{\})|[^$*`{]+|.", re.S
)
_MATH = re.compile(
    r"(?P<slot>\{\})|(?P<mark>[_^])(?:\((?P<group>.*?)\)|(?P<short>\{\}|[^\W_]+|.))"
    r"|(?P<number>\d+(?:[/.]\d+)?)|(?P<word>[A-Za-z]{2,})|(?P<letter>[^\W\d_])|.",
    re.S,
)
_INDEXED = re.compile(r"([A-Za-zα-ω])([0-9]*)")

Kind = Literal["text", "strong", "code", "link", "digits", "symbol", "letter", "word", "number", "sub", "sup"]


@dataclass(frozen=True, slots=True)
class Span:
    """A piece of prose or of a formula. Subscripts and superscripts hold their content in `inner`.

    The kind "digits" is a number of any length, which may be broken across lines.
    """

    kind: Kind
    text: str = ""
    inner: tuple[Span, ...] = ()
    target: str = ""

    @property
    def is_math(self) -> bool:
        """Whether the span belongs to a formula."""
        return self.kind not in ("text", "strong", "code", "link", "digits")


class Text(tuple[Span, ...]):
    """A sequence of spans. Make one with `say` or `math`."""

    def __add__(self, other: tuple[Span, ...]) -> Text:  # type: ignore[override]
        return Text((*self, *other))

    def runs(self) -> Iterator[tuple[bool, tuple[Span, ...]]]:
        """Yield each stretch of prose or of mathematics, with True for the latter."""
        return ((is_math, tuple(spans)) for is_math, spans in groupby(self, lambda span: span.is_math))


def say(template: str, *values: Any) -> Text:
    """Return a template with each {} replaced by the next value.

    The template may hold `$mathematics$`, `**strong text**` and `` `code` ``. Mathematics is written in
    Unicode (≤ ≥ − · ⌈ ⌉ Σ λ), with `x_1`, `a^j` and `u_(F_1)`. A value is a `Text`, a number, a sequence of
    numbers, or a string, which is prose outside a formula and a name inside one.

    >>> [span.kind for span in say("Take ${} ≥ {}$.", "x4", 2)]
    ['text', 'letter', 'sub', 'symbol', 'symbol', 'symbol', 'number', 'text']
    """
    remaining = iter(values)
    spans: list[Span] = []
    for match in _PROSE.finditer(template):
        if match["math"] is not None:
            spans += _formula(match["math"], remaining)
        elif match["slot"]:
            spans += as_text(next(remaining))
        elif match.lastgroup in ("strong", "code"):
            filled = re.sub(r"\{\}", lambda _: printable(str(next(remaining))), match[match.lastgroup])
            spans.append(Span("strong" if match.lastgroup == "strong" else "code", filled))
        else:
            spans.append(Span("text", match[0]))
    return Text(spans)


def math(template: str, *values: Any) -> Text:
    """Return a formula: `say` with the whole template between dollar signs."""
    return Text(_formula(template, iter(values)))


def _formula(template: str, values: Iterator[Any]) -> list[Span]:
    spans: list[Span] = []
    for match in _MATH.finditer(template):
        if match["slot"]:
            value = next(values)
            spans += name(value) if isinstance(value, str) else as_text(value)
        elif match["mark"]:
            inner = tuple(_formula(match["group"] or match["short"], values))
            spans.append(Span("sub" if match["mark"] == "_" else "sup", inner=inner))
        else:
            spans.append(Span(match.lastgroup or "symbol", match[0]))  # type: ignore[arg-type]
    for k in range(len(spans) - 2):
        if [span.text for span in spans[k : k + 3]] == ["=", " ", "≈"]:  # x = ≈1.5 reads better as x ≈ 1.5.
            spans[k : k + 3] = spans[k + 2], spans[k + 1]
    return spans


def as_text(value: Any) -> Text:
    """Return any value that a template or a table cell may hold as text."""
    if isinstance(value, Text):
        return value
    if value is None or isinstance(value, str):
        return Text([Span("text", printable(value))] if value else [])
    if isinstance(value, (Vector, tuple, list)):
        return vector(value)
    return number(value)


def printable(text: str) -> str:
    """Return text whose control characters are written out, so that they act on no terminal or page."""
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def name(text: str) -> Text:
    """Return the name of a variable or row. Only a letter with digits, such as x12, is typeset."""
    if len(text) > LONGEST_NAME:
        text = f"{text[: LONGEST_NAME - 13]}…{text[-12:]}"
    if match := _INDEXED.fullmatch(text):
        index = [Span("sub", inner=(Span("number", match[2]),))] if match[2] else []
        return Text([Span("letter", match[1]), *index])
    return Text([Span("word", printable(text))])


def is_long(value: Number) -> bool:
    """Return whether `number` shows this value rounded."""
    p, q = to_pair(value)
    return p.bit_length() + q.bit_length() > LONGEST_NUMBER


def number(value: Number) -> Text:
    """Return a number exactly, or after ≈ if it is too long for a line or is a float that only guided."""
    if isinstance(value, float) or is_long(value):
        return math("≈") + rounded(value)
    return _signed(to_text(value))


def rounded(value: Number, digits: int = 10) -> Text:
    """Return a number of any size as a decimal of some significant digits."""
    context = Context(prec=digits, Emax=MAX_EMAX, Emin=MIN_EMIN)
    near = context.divide(*map(Decimal, to_pair(value))).normalize(context)
    if -5 < near.adjusted() < digits:
        return _signed(format(near, "f"))
    return _signed(format(near, "e").partition("e")[0]) + math("·10^{}", near.adjusted())


def decimal(value: Number) -> Text:
    """Return a number as a decimal if that is exact, as a length of 2.35 is, and otherwise as a fraction."""
    return rounded(value, 60) if not is_long(value) and 10**20 % to_pair(value)[1] == 0 else number(value)


def in_full(value: Number) -> Text:
    """Return every digit of a number."""
    return Text([Span("digits", to_text(value))]) if is_long(value) else number(value)


def _signed(digits: str) -> Text:
    return Text([Span("symbol", "−")] * digits.startswith("-") + [Span("number", digits.lstrip("-"))])


def joined(parts: Iterable[Any], separator: str = ", ", most: int | None = None) -> Text:
    """Return values with a template between them. After `most` of them, the rest are only counted."""
    items = list(parts)
    shown = [as_text(item) for item in items[:most]]
    if len(shown) < len(items):
        shown.append(say("… ({} more)", f"{len(items) - len(shown):,}"))
    between = say(separator)
    return Text(span for k, part in enumerate(shown) for span in (between + part if k else part))


def vector(values: Iterable[Any]) -> Text:
    """Return numbers or names as (a, b, c)."""
    entries = (name(value) if isinstance(value, str) else value for value in values)
    return math("({})", joined(entries, "$, $", LONGEST_VECTOR))


def term(coefficient: Number, factor: Any) -> tuple[str, Text]:
    """Return the sign of coefficient times factor, and the rest. The factor None stands for a constant."""
    p, q = to_pair(coefficient)
    size = number(-coefficient if p < 0 else coefficient)
    if factor is not None:
        factor = math("{}", factor)
        close = q == 1 and factor[0].kind != "word"
        size = factor if abs(p) == q else math("{}{}" if close else "{}\u2009{}", size, factor)
    return "−" if p < 0 else "+", size


def linear(terms: Iterable[tuple[Number, Any]], most: int = LONGEST_VECTOR) -> Text:
    """Return the sum of the terms (coefficient, factor) whose coefficient is not zero."""
    kept = [pair for pair in terms if pair[0] != 0]
    total = Text()
    for sign, size in (term(*pair) for pair in kept[:most]):
        total += math(f" {sign} " if total else sign.strip("+")) + size
    if len(kept) > most:
        total += say("$ + …$ ({} more)", f"{len(kept) - most:,}")
    return total or math("0")


def link(text: str, target: str) -> Text:
    """Return a link to a relative path."""
    return Text([Span("link", printable(text), target=target)])


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """Return a count with its noun.

    >>> counted(1, "row"), counted(1200, "row")
    ('1 row', '1,200 rows')
    """
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
