"""Finding the table in a spreadsheet of orders, and which column holds what."""

from __future__ import annotations

import re
from dataclasses import dataclass

from cgref.formats.sheet import DELIMITERS, Record, plain_words, records, split_unit
from cgref.formats.text import Source, quoted

# For each role, its header words: first those that can mean nothing else, then those that often do.
_WORDS = {
    "length": (
        "length lengths len width widths lange laenge breite longueur largeur longitud largo ancho lunghezza "
        "larghezza lengte breedte comprimento largura langd dlugosc długosc",
        "size sizes dimension measure mass weight l w mm cm m inch inches ft feet cut cuts",
    ),
    "quantity": (
        "quantity quantities qty qnty quant demand demands count anzahl menge stuckzahl stueckzahl bedarf "
        "quantite qte cantidad quantita quantidade aantal antal ilosc multiplicity",
        "amount pieces pcs units copies rolls required needed ordered orders many stuck stueck stk number num "
        "nombre q n d",
    ),
    "label": (
        "label labels name bezeichnung libelle etiquette nom nome naam",
        "description part item piece product customer order id ref reference tag mark note notes comment",
    ),
}
_VOCABULARY = {role: [set(words.split()) for words in ranks] for role, ranks in _WORDS.items()}
_OTHER_THINGS = {"stock", "total", "sum", "kerf", "waste", "price", "cost"}
_IDENTIFIERS = {"part", "item", "order", "job", "line", "row", "drawing", "article", "customer", "piece"}
_UNIT = re.compile(
    r"[(\[]?(|-|[mcd]?m|in|inch|ft|pcs?|stk|x)\.?[)\]]?", re.IGNORECASE
)  # In a row below the header.
_TIMES = ("x", "×", "*", "@", "of", "à")
_HEAD = 200  # The header is sought within so many lines.
_FIX = "name the columns 'length' and 'quantity' in a header"


@dataclass(frozen=True)
class Table:
    """The rows of orders, and the position of each column. With no quantities, each row is one piece."""

    rows: list[Record]
    delimiter: str
    length: int
    quantity: int | None
    label: int | None
    header: Record | None = None


def find_table(source: Source) -> Table:
    """Return the table, below any title. Refuse one whose columns could be read in two ways."""
    heads = {delimiter: records(source, delimiter, _HEAD) for delimiter in DELIMITERS}
    for delimiter, head in heads.items():
        for k, row in enumerate(head):
            if _is_header(row) and not any(map(_is_header, head[k + 1 : k + 2])):  # Or else it is a title.
                return _under_header(source, records(source, delimiter)[k:], delimiter)
    delimiter = max(heads, key=lambda mark: sum(len(_numeric(row)) > 1 for row in heads[mark]))
    rows = [row for row in records(source, delimiter) if not is_comment(row)]
    start = next((k for k, row in enumerate(rows) if _numeric(row)), None)
    if start is None:
        raise source.error("there are no orders: no row holds a length and a quantity", source.last_line)
    if start and len(rows[start - 1].filled) >= len(_numeric(rows[start])):
        return _under_header(source, rows[start - 1 :], delimiter)
    return _without_header(source, rows[start:], delimiter)


def is_comment(row: Record) -> bool:
    """Return whether a row is a remark behind #, and not an order with a label such as #4."""
    return row[0].startswith("#") and (row[0].startswith("# ") or not _numeric(row))


def _numeric(row: Record) -> list[int]:
    return [k for k in row.filled if split_unit(row[k])]


def _named(header: Record, role: str) -> list[int]:
    """Return the columns that have the best claim to a role."""
    words = [set(plain_words(cell)) for cell in header.cells]
    clear = set().union(*(ranks[0] for ranks in _VOCABULARY.values()))
    for rank, vocabulary in enumerate(_VOCABULARY[role]):
        columns = [
            k
            for k, cell in enumerate(words)
            if cell & vocabulary
            and not cell & (_OTHER_THINGS | (clear - vocabulary))
            and not (rank and role == "quantity" and cell & _IDENTIFIERS)
        ]
        if columns:
            return columns
    return []


def _is_header(row: Record) -> bool:
    if _numeric(row):
        return False
    lengths, quantities = _named(row, "length"), _named(row, "quantity")
    return bool(lengths and quantities) and len({*lengths, *quantities}) > 1


def _under_header(source: Source, rows: list[Record], delimiter: str) -> Table:
    header, *body = rows
    body = [row for row in body if row.cells != header.cells and not is_comment(row)]
    if body and all(_UNIT.fullmatch(cell) for cell in body[0].cells):
        del body[0]
    length, quantity = _roles(source, header, _numeric(body[0]) if body else [])
    texts = [k for k in header.filled if body and body[0][k] and not split_unit(body[0][k])]
    label = next((k for k in _named(header, "label") + texts if k not in (length, quantity)), None)
    return Table(body, delimiter, length, quantity, label, header)


def _roles(source: Source, header: Record, numeric: list[int]) -> tuple[int, int | None]:
    """Return the columns of the length and the quantity, given those that hold numbers."""
    length, quantity = (_only(source, header, role) for role in ("length", "quantity"))
    if length is not None and quantity not in (None, length):
        return length, quantity
    role = "length" if length is None else "quantity"
    spare = [k for k in numeric if k not in (length, quantity, *_named(header, "label"))]
    if length != quantity and len(spare) == 1 and len(header.filled) == 2:
        source.warn(f"the column {quoted(header[spare[0]])} is taken as the {role}", header.line)
        return (spare[0], quantity) if length is None else (length, spare[0])
    if length is None or spare:
        names = quoted(", ".join(header[k] for k in header.filled))
        raise source.error(f"cannot tell which of the columns {names} is the {role}; {_FIX}", header.line)
    if len(numeric) > 1:
        source.warn("no column is named as the quantity, so each row is one piece", header.line)
    return length, None


def _only(source: Source, header: Record, role: str) -> int | None:
    columns = _named(header, role)
    if len(columns) > 1:
        first, second = (quoted(header[k]) for k in columns[:2])
        raise source.error(
            f"both {first} and {second} could be the {role}; rename or remove one", header.line
        )
    return columns[0] if columns else None


def _without_header(source: Source, rows: list[Record], delimiter: str) -> Table:
    """The length comes before the quantity, and a label may stand anywhere."""
    first = next((row for row in rows if len(_numeric(row)) > 1), rows[0])
    numeric = _numeric(first)
    if len(numeric) != 2:
        hint = ", and put decimal commas in quotation marks" if delimiter == "," and len(numeric) > 2 else ""
        found = f"{len(numeric)} number{'s' * (len(numeric) > 1)}"
        raise source.error(f"expected a length and a quantity, found {found}; {_FIX}{hint}", first.line)
    label = next((k for row in rows for k in row.filled if k not in numeric), None)
    if first[numeric[0] + 1].lower() in _TIMES and numeric[1] == numeric[0] + 2:
        raise source.error(f"in a product such as 3 x 100, either could be the length; {_FIX}", first.line)
    return Table(rows, delimiter, numeric[0], numeric[1], label)
