"""Markdown that needs no mathematics plug-in: formulas are Unicode, and aligned ones stand in code blocks."""

from __future__ import annotations

import html
import re
from collections.abc import Iterable, Mapping
from urllib.parse import quote

from cgref.views import document as doc
from cgref.views.inline import Span, as_text
from cgref.views.renderers.text import Terminal

_PLAIN = Terminal()
_LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_SPECIAL = re.compile(r"[\\`*_\[\]|$~#@]|:(?=//)|(?<=www)\.")
_OPENS_A_BLOCK = re.compile(r"^\s*(\d*)([-+=]|(?<=\d)[.)](?= |$))")


def _escaped(text: str) -> str:
    return _SPECIAL.sub(r"\\\g<0>", html.escape(text, quote=False))


def _span(span: Span) -> str:
    match span.kind:
        case "sub" | "sup":
            inner = _inline(span.inner)
            if not (inner.isascii() and inner.isdigit()):
                return inner if inner == r"\*" else f"<{span.kind}>{inner}</{span.kind}>"
            return inner.translate(_LOWERED) if span.kind == "sub" else _PLAIN.inline([span])
        case "strong":
            return f"**{_escaped(span.text)}**"
        case "code":
            return f"<code>{_escaped(span.text)}</code>" if set("`|") & set(span.text) else f"`{span.text}`"
        case "link":
            return f"[{_escaped(span.text)}]({quote(span.target, safe='/#')})"
    return _escaped(span.text.replace("\u2009", " "))


def _inline(spans: Iterable[Span]) -> str:
    return "".join(map(_span, spans))


def _line(spans: Iterable[Span]) -> str:
    return _OPENS_A_BLOCK.sub(r"\1\\\2", _inline(spans).strip())


def _table(table: doc.Table) -> str:
    cells = [[_inline(cell) for cell in row] for row in table.rows]
    if table.marked:
        i, j = table.marked
        cells[i][j] = rf"**\[{cells[i][j]}\]**"
    rule = [{"l": ":--", "c": ":-:", "r": "--:"}[side] for side in table.align]
    return "\n".join(f"| {' | '.join(row)} |" for row in [[_inline(c) for c in table.header], rule, *cells])


def _fenced(lines: list[str]) -> str:
    body = "\n".join(lines)
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", body))])
    return f"{fence}text\n{body}\n{fence}"


def _block(block: doc.Block, figures: Mapping[str, str]) -> str:
    match block:
        case doc.Heading(text, level):
            return f"{'#' * (level + 1)} {_inline(text)}"
        case doc.Paragraph(text, "plain"):
            return _line(text)
        case doc.Paragraph(text):
            return f"> {_line(text)}"
        case doc.Items(items):
            return "\n".join(f"- {_line(item)}" for item in items)
        case doc.Table():
            return _table(block)
        case doc.Equations() | doc.TreeDiagram(aside=False):
            return _fenced(_PLAIN.drawing(block))
        case doc.Figure(name, caption) if name in figures:
            return f"![{_escaped(name)}]({quote(figures[name])})\n\n{_line(caption)}"
        case doc.Fold(summary, blocks):
            label = html.escape(_PLAIN.inline(summary))
            return f"<details>\n<summary>{label}</summary>\n\n{_page(blocks, figures)}\n\n</details>"
    return ""


def _page(blocks: doc.Blocks, figures: Mapping[str, str]) -> str:
    return "\n\n".join(filter(None, (_block(block, figures) for block in blocks)))


def render(document: doc.Document, figures: Mapping[str, str]) -> str:
    """Return a document as Markdown."""
    title = [doc.Heading(as_text(document.title), 0)] if document.title else []
    return _page([*title, *document.with_pictures(figures).blocks], figures) + "\n"
