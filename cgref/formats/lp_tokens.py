"""The words of a CPLEX LP file, and its division into sections."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from cgref.formats.text import Source, quoted

_SYMBOLS = r"!\"\#$%&()/,;?@_`'{}|~"
NAME = rf"(?:[^\W\d]|[{_SYMBOLS}])[\w{_SYMBOLS}.\[\]]*"

_TOKEN = re.compile(
    rf"(?P<number>[0-9]+/[0-9]+(?![0-9.])|(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)"
    rf"|(?P<name>{NAME})(?P<label>\s*:(?!:))?"
    r"|(?P<other>->|<->|::|\*\*)"
    r"|(?P<sign>[+-])|(?P<operator><=|=<|>=|=>|==|[<>=≤≥])|(?P<times>\*)|(?P<stray>\S)"
)
_SPELLINGS = {
    "minimize": "min|minimize|minimise|minimum",
    "maximize": "max|maximize|maximise|maximum",
    "rows": r"subject\s+to|such\s+that|s\.t\.|st\.|st|lazy\s+constraints",
    "constraints": r"general\s+constraints?|gencons",
    "bounds": "bounds?",
    "integer": "generals?|gen|integers?|int",
    "binary": "binary|binaries|bin",
    "semi": "semi-continuous|semi-integer|semis?",
    "sos": "sos[12]?",
    "cuts": r"user\s+cuts",
    "piecewise": "pwlobj",
    "end": "end",
}
KEYWORD = re.compile(
    rf"\s*(?:{'|'.join(f'(?P<{key}>{words})' for key, words in _SPELLINGS.items())})(?![\w{_SYMBOLS}.\[\]])",
    re.IGNORECASE,
)
_UNSUPPORTED = {
    "constraints": "general constraints",
    "semi": "semi-continuous variables",
    "sos": "special ordered sets (SOS)",
    "cuts": "user cuts",
    "piecewise": "piecewise linear objectives",
    "[": "quadratic terms",
    "^": "quadratic terms",
    "**": "quadratic terms",
    "->": "indicator constraints",
    "<->": "indicator constraints",
    "::": "special ordered sets (SOS)",
}
_OPERATORS = {"=<": "<=", "<": "<=", "≤": "<=", "=>": ">=", ">": ">=", "≥": ">=", "==": "="}
_NUMBERED = re.compile(r"\s*([0-9][\w.]*)\s*:(?!:)")


class Token(NamedTuple):
    """A "number", "name", "label", "sign", "operator" or "times"; or the "end" of a section."""

    kind: str
    text: str
    line: int


@dataclass
class Section:
    """A section's kind, the line of its keyword, and its tokens, of which the last is "end"."""

    kind: str
    line: int
    tokens: list[Token] = field(default_factory=list)


def split_sections(source: Source) -> list[Section]:
    """Return the sections. A keyword is a whole word, first on its line, with no colon after it."""
    sections: list[Section] = []
    for number, line in enumerate(source.lines, 1):
        text = line.partition("\\")[0].replace("\u2212", "-")
        if not text.strip():
            continue
        keyword = KEYWORD.match(text)
        rest = text[keyword.end() :].lstrip() if keyword else ""
        # "max:" cannot be a label where nothing has begun, and "Subject To:" never can.
        if keyword and (not rest.startswith(":") or not sections or len(keyword[0].split()) > 1):
            sections.append(Section(str(keyword.lastgroup), number))
            text = rest.removeprefix(":")
        if not sections or sections[0].kind not in ("minimize", "maximize"):
            raise source.error(f"expected Minimize or Maximize first, found {quoted(line.strip())}", number)
        section = sections[-1]
        if section.kind in _UNSUPPORTED and text.strip():
            raise source.error(f"{_UNSUPPORTED[section.kind]} are not supported", section.line)
        section.tokens += _tokens(source, text, number)
    for section in sections:
        section.tokens.append(Token("end", "", section.tokens[-1].line if section.tokens else section.line))
    return sections


def _tokens(source: Source, text: str, line: int) -> list[Token]:
    tokens = []
    if label := _NUMBERED.match(text):  # Some writers number their rows.
        tokens.append(Token("label", label[1], line))
    for match in _TOKEN.finditer(text, label.end() if label else 0):
        kind, word = str(match.lastgroup), match[0]
        if kind in ("other", "stray"):
            if word in _UNSUPPORTED:
                raise source.error(f"{_UNSUPPORTED[word]} are not supported", line)
            raise source.error(f"unexpected {word!r} in {quoted(text.strip())}", line)
        tokens.append(Token(kind, match["name"] or _OPERATORS.get(word, word), line))
    return tokens
