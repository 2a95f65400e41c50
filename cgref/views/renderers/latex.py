"""LaTeX for pdflatex. The source is ASCII, and needs only packages and fonts that every installation has."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence

from cgref.views import document as doc
from cgref.views.inline import Span, Text, as_text
from cgref.views.renderers.text import GREEK, Terminal

_PREAMBLE = r"""\documentclass[11pt]{article}
\usepackage[a4paper,margin=22mm]{geometry}
\usepackage{amsmath,array,booktabs,graphicx,longtable}
\setlength{\parindent}{0pt}
\setlength{\parskip}{1.2ex plus 0.4ex}
\setcounter{secnumdepth}{0}
\renewcommand{\labelitemi}{$\bullet$}
\sloppy\raggedbottom
% Centre a box, and shrink it if it is larger than the page.
\newsavebox{\fitbox}
\newcommand{\fit}[1]{\par\sbox{\fitbox}{#1}%
  \ifdim\wd\fitbox>\linewidth\sbox{\fitbox}{\resizebox{\linewidth}{!}{\usebox{\fitbox}}}\fi
  \ifdim\dimexpr\ht\fitbox+\dp\fitbox>0.9\textheight
    \sbox{\fitbox}{\resizebox*{!}{0.9\textheight}{\usebox{\fitbox}}}\fi
  \nopagebreak{\centering\usebox{\fitbox}\par}\smallskip}
"""
_SYMBOLS = {letter: rf"\{word} " for letter, word in GREEK.items() if len(word) > 1} | {
    "≤": r"\le ", "≥": r"\ge ", "≠": r"\ne ", "≈": r"{\approx}", "−": "-", "·": r"\cdot ", "×": r"\times ",
    "∞": r"\infty ", "…": r"\dots ", "⌈": r"\lceil ", "⌉": r"\rceil ", "⌊": r"\lfloor ", "⌋": r"\rfloor ",
    "Σ": r"\sum ", "Δ": r"\Delta ", "∈": r"\in ", "∉": r"\notin ", "→": r"\to ", "←": r"\leftarrow ",
    "↑": r"\uparrow ", "↓": r"\downarrow ", "′": "{}'", "ȳ": r"\bar y", "∅": r"\emptyset ", "⊆": r"\subseteq ",
    "∪": r"\cup ", "∩": r"\cap ", "±": r"\pm ", "ε": r"\varepsilon ", "\u2009": r"\,", "{": r"\{", "}": r"\}",
    "<": "<", ">": ">", "|": "|", "\\": r"\backslash ",
}  # fmt: skip
_CHARACTERS = {c: "\\" + c for c in "#%&_"} | {c: f"{{{c}}}" for c in "[]*"} | {
    "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", '"': r"\texttt{\char34}", "`": r"\`{}", "-": "-{}",
    "$": r"{\upshape\char36}", "§": r"$\mathsection$", "–": "--{}",
    "ß": r"\ss{}", "ø": r"\o{}", "Ø": r"\O{}", "æ": r"\ae{}", "Æ": r"\AE{}",
    "œ": r"\oe{}", "Œ": r"\OE{}", "ł": r"\l{}", "Ł": r"\L{}", "’": "'", "°": r"$^\circ$",
}  # fmt: skip
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc")
)
_LONG_TABLE = 24  # rows; a longer table may break across pages
_WIDE_COLUMN = 44  # characters; a wider one wraps


def _character(c: str) -> str:
    if c in _CHARACTERS:
        return _CHARACTERS[c]
    if c in _SYMBOLS:
        return rf"\ensuremath{{{_SYMBOLS[c]}}}"
    if c.isascii():
        return c
    base, *marks = list(unicodedata.normalize("NFD", c))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return "\\" + _ACCENTS[marks[0]] + ("{\\i}" if base == "i" else f"{{{base}}}")
    return f"{{[}}U+{ord(c):04X}{{]}}"  # The standard fonts have no such letter.


def _escaped(text: str) -> str:
    return "".join(map(_character, text))


def _formula(spans: Iterable[Span]) -> str:
    parts = [""]
    for span in spans:
        if span.kind in ("sub", "sup"):
            mark = "_" if span.kind == "sub" else "^"
            parts.append(
                "{}" * parts[-1].startswith((mark, "{}" + mark)) + f"{mark}{{{_formula(span.inner)}}}"
            )
        elif span.kind == "number":
            parts.append(re.sub(r"(\d+)/(\d+)", r"\\tfrac{\1}{\2}", span.text))
        elif span.text in ("min", "max"):
            parts.append(f"\\{span.text} ")
        elif span.text in _SYMBOLS and span.kind != "word":
            parts.append(_SYMBOLS[span.text])
        elif (
            span.kind == "letter"
            and span.text.isascii()
            or span.kind == "symbol"
            and span.text in "+=()[]/:;.* "
        ):
            parts.append(span.text)
        else:
            parts.append(r",\allowbreak " if span.text == "," else rf"\text{{{_escaped(span.text)}}}")
    return "".join(parts)


def _prose(span: Span) -> str:
    if span.kind == "digits":
        return "\\allowbreak\n".join(re.findall(".{1,10}", span.text)).replace("-", "$-$")
    command = {"strong": r"\textbf", "code": r"\texttt"}.get(span.kind)
    return f"{command}{{{_escaped(span.text)}}}" if command else _escaped(span.text)


def _inline(text: Text) -> str:
    return "".join(
        f"${{}}{_formula(spans)}$" if is_math and spans[0].text == " "
        else f"${_formula(spans)}$" if is_math
        else "".join(map(_prose, spans))
        for is_math, spans in text.runs()
    )  # fmt: skip


def _rows(block: doc.Table | doc.Equations) -> list[str]:
    cells = [[_inline(cell) for cell in row] for row in block.rows]
    if block.marked:
        i, j = block.marked
        cells[i][j] = rf"\fbox{{\boldmath {cells[i][j]}}}"
    return [" & ".join(row) + r" \\" for row in cells]


def _table(table: doc.Table) -> str:
    head = ["\\toprule", " & ".join(map(_inline, table.header)) + r" \\", "\\midrule"]
    body = ["\\midrule " * (i in table.rules) + row for i, row in enumerate(_rows(table))]
    widths = [
        max(len(Terminal().inline(cell)) for cell in column) for column in zip(table.header, *table.rows)
    ]
    columns = "".join(
        r">{\raggedright\arraybackslash}p{0.45\linewidth}" if side == "l" and width > _WIDE_COLUMN else side
        for side, width in zip(table.align, widths)
    )
    if len(body) > _LONG_TABLE and len(widths) <= 6:
        return _environment("longtable", columns, [*head, r"\endhead", *body, r"\bottomrule"])
    tabular = _environment("tabular", columns, [*head, *body, r"\bottomrule"])
    return f"\\fit{{\\renewcommand{{\\arraystretch}}{{1.25}}%\n{tabular}}}"


def _equations(block: doc.Equations) -> str:
    rest = len(block.align) - 1
    footer = [rf" & \multicolumn{{{rest}}}{{l}}{{{_inline(text)}}} \\" for text in block.footer]
    # An empty last column takes up the room by which a footer is wider than the rows.
    tabular = _environment("tabular", block.align + "l", _rows(block) + footer)
    tabular = tabular.replace(rf"\multicolumn{{{rest}}}", rf"\multicolumn{{{rest + 1}}}")
    return f"\\fit{{\\renewcommand{{\\arraystretch}}{{1.2}}\\setlength{{\\tabcolsep}}{{2pt}}%\n{tabular}}}"


def _environment(name: str, argument: str, lines: Sequence[str]) -> str:
    return "\n".join([f"\\begin{{{name}}}" + f"{{{argument}}}" * bool(argument), *lines, f"\\end{{{name}}}"])


def _tree(tree: doc.TreeDiagram) -> Iterator[str]:
    places = tree.places()
    width, depth = (max(place[k] for place in places.values()) for k in (0, 1))
    at = {k: (round(50 + 104 * x), round(21 + 76 * (depth - d))) for k, (x, d) in places.items()}
    yield rf"\fit{{\footnotesize\begin{{picture}}({round(100 + 104 * width)},{round(42 + 76 * depth)})"
    for node in tree.nodes:
        x, y = at[node.number]
        lines = r"\\".join(filter(None, [f"node {node.number}", _inline(node.value), _escaped(node.remark)]))
        box = rf"\framebox(88,42){{\shortstack{{{lines}}}}}"
        yield rf"\put({x - 44},{y - 21}){{{box}}}"
        if node.state == "best":
            yield rf"\put({x - 46},{y - 23}){{\framebox(92,46){{}}}}"
        if node.parent is not None:
            u, v = at[node.parent]
            middle, side = f"{(x + u) / 2},{(y + v) / 2}", "br" if x < u else "bl"
            yield rf"\qbezier({u},{v - 21})({middle})({x},{y + 21})"
            yield rf"\put({middle}){{\makebox(0,0)[{side}]{{\ {_inline(node.condition)}\ }}}}"
    yield r"\end{picture}}"


def _block(block: doc.Block, figures: Mapping[str, str]) -> str:
    match block:
        case doc.Heading(text, level):
            return f"\\{'sub' * (level - 1)}section*{{\\boldmath {_inline(text)}}}"
        case doc.Paragraph(text, "formula"):
            return _environment("center", "", [_inline(text)])
        case doc.Paragraph(text, "notice"):
            return f"{{\\small\\itshape {_inline(text)}\\par}}"
        case doc.Paragraph(text, "verdict"):
            return rf"\fbox{{\parbox{{\dimexpr\linewidth-8pt}}{{{_inline(text)}}}}}"
        case doc.Paragraph(text):
            return _inline(text)
        case doc.Items(items) if items:
            return _environment("itemize", "", [rf"\item {_inline(item)}" for item in items])
        case doc.Table():
            return _table(block)
        case doc.Equations():
            return _equations(block)
        case doc.TreeDiagram(aside=False):
            return "\n".join(_tree(block))
        case doc.Figure(name, caption) if name in figures:
            picture = rf"\includegraphics[width=0.75\linewidth]{{{figures[name]}}}"
            return rf"\fit{{\parbox{{\linewidth}}{{\centering{picture}\par\small {_inline(caption)}}}}}"
    return ""


def _page(blocks: doc.Blocks, figures: Mapping[str, str]) -> str:
    return "\n\n".join(filter(None, (_block(block, figures) for block in blocks)))


def render(document: doc.Document, figures: Mapping[str, str]) -> str:
    """Return a document as a whole LaTeX file."""
    title = f"{{\\LARGE\\raggedright {_inline(as_text(document.title))}\\par}}\n" if document.title else ""
    return (
        _PREAMBLE
        + _environment("document", "", [title, _page(document.with_pictures(figures).blocks, figures)])
        + "\n"
    )
