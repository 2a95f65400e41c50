"""Reading an order list for cutting stock: both layouts of BPPLIB, and a spreadsheet's CSV."""

from __future__ import annotations

from dataclasses import dataclass

from cgref.exact import InputError, Number, Rational, rational
from cgref.formats.decimals import readable
from cgref.formats.order_columns import Table, find_table
from cgref.formats.sheet import (
    Record,
    decimal_mark,
    other_mark,
    plain_words,
    reads_either_way,
    split_unit,
    value_of,
)
from cgref.formats.text import FilePath, Source, open_text, quoted, shortened, suffix
from cgref.formats.tokens import Tokens

_UNITS = {
    "length": {"", "mm", "cm", "dm", "m", "in", "inch", "inches", '"', "ft", "feet", "yd"},
    "quantity": {"", "x", "pc", "pcs", "piece", "pieces", "stk", "st", "ea", "units", "rolls"},
}
_TOTALS = {"total", "totals", "sum", "summe", "gesamt", "totale", "totaal"}
_OWN_LINES = "the number of items and then the stock length each have a line of their own"


@dataclass(frozen=True)
class Order:
    """So many pieces of one length."""

    length: Rational
    quantity: int
    label: str = ""


@dataclass(frozen=True)
class OrderList:
    """The length of the stock, and the orders as the file lists them, less those for no pieces."""

    stock: Rational
    orders: tuple[Order, ...]
    name: str = ""


def read_orders(path: FilePath, *, stock: Number | None = None) -> OrderList:
    """Return the orders in a BPPLIB file or a CSV file (docs/formats.md).

    A CSV file needs `stock`, in the unit of its lengths. In a BPPLIB file it replaces the file's own.
    """
    given = None if stock is None else _stock(stock)
    source = open_text(path)
    length, found = _bpplib(source, given) if _is_bpplib(source) else _spreadsheet(source, given)
    for line, order in found:
        if order.quantity and order.length > length:
            piece = f"the piece {quoted(order.label)}" if order.label else "a piece"
            size, limit = shortened(readable(order.length)), shortened(readable(length))
            raise source.error(f"{piece} of length {size} is longer than the stock, {limit}", line)
    orders = tuple(order for _, order in found if order.quantity)
    if not orders:
        raise source.error("there are no orders for any pieces", source.last_line)
    return OrderList(length, orders, source.stem)


def _stock(stock: Number) -> Rational:
    try:
        length = rational(stock)
    except InputError as error:
        raise InputError(f"the stock length: {error.cause}") from None
    if length <= 0:
        raise InputError(f"the stock length must be positive, not {readable(length)}")
    return length


def _is_bpplib(source: Source) -> bool:
    """It opens with a count alone on its line. A CSV file that does so must have that many rows too."""
    lines = [words for line in source.lines if (words := line.split())]
    first = lines[0][0].lstrip("+-")
    if len(lines[0]) > 1 or not first.replace(".", "", 1).isdigit():
        return False
    return suffix(source.file or "") not in (".csv", ".tsv") or first == str(len(lines) - 2)


def _bpplib(source: Source, stock: Rational | None) -> tuple[Rational, list[tuple[int, Order]]]:
    """The number of lines, the stock length, then on each line a length and perhaps a quantity."""
    tokens = Tokens(source)
    count = tokens.integer("the number of items", least=0)
    own = tokens.number("the stock length", positive=True)
    found: list[tuple[int, Order]] = []
    paired = False
    for k in range(1, count + 1):
        if tokens.more_on_line:
            raise tokens.error(f"expected the end of the line, found {quoted(tokens.word(''))}")
        length = tokens.number(f"the length of item {k}", positive=True)
        paired = tokens.more_on_line if k == 1 else paired
        if paired and not tokens.more_on_line:
            raise tokens.error("the quantity is missing: the file may have been cut short")
        quantity = tokens.integer("the quantity", least=0) if paired else 1
        found.append((tokens.line, Order(length, quantity)))
    tokens.end(f"the {count} items that its first line announces")
    return own if stock is None else stock, found


def _spreadsheet(source: Source, stock: Rational | None) -> tuple[Rational, list[tuple[int, Order]]]:
    table = find_table(source)
    if stock is None:
        hint = "" if table.header else f". In a BPPLIB file, {_OWN_LINES}"
        raise source.error(
            f"a CSV file does not hold the length of the stock: give --stock (stock= in Python){hint}"
        )
    rows = table.rows
    if _opens_with_counts(table, stock):
        cause = "this line may be no order. If it is one, add a header 'length quantity'; in a BPPLIB file, "
        raise source.error(cause + _OWN_LINES, rows[0].line)
    if rows and _is_total(rows[-1], table):
        source.warn("the row of totals is ignored", rows[-1].line)
        rows = rows[:-1]
    _check_width(source, rows, table)
    lengths = _numerals(source, rows, table.length, "length")
    quantities = (
        ["1"] * len(rows) if table.quantity is None else _numerals(source, rows, table.quantity, "quantity")
    )
    mark = decimal_mark(lengths + quantities) or _likely_mark(source, table, lengths, quantities, stock)
    found = []
    for row, length, quantity in zip(rows, lengths, quantities):
        try:
            found.append((row.line, _order(length, quantity, mark, row, table)))
        except InputError as error:
            raise source.error(error.cause, row.line) from None
    return stock, found


def _opens_with_counts(table: Table, stock: Rational) -> bool:
    """Some benchmark files have both of BPPLIB's first numbers on one line, in either order."""
    if table.header or len(table.rows) < 3 or table.delimiter in (",", ";"):
        return False
    first = table.rows[0]
    return sorted(first[k] for k in first.filled) == sorted([str(len(table.rows) - 1), readable(stock)])


def _order(length: str, quantity: str, mark: str, row: Record, table: Table) -> Order:
    size, count = value_of(length, mark), value_of(quantity, mark)
    if size.p <= 0:
        raise InputError(f"the length must be positive, not {length}")
    if count.p < 0:
        raise InputError(f"the quantity {quantity} is negative")
    if count.q != 1:
        hint = "" if table.header else "; with no header, the length must come before the quantity"
        raise InputError(f"the quantity {quantity} is not a whole number{hint}")
    return Order(size, int(count), " ".join(row[table.label].split()))


def _is_total(row: Record, table: Table) -> bool:
    """It is called a total, and either has no length or adds up the quantities above it."""
    if not any(len(words := plain_words(cell)) < 3 and _TOTALS.intersection(words) for cell in row.cells):
        return False
    *counts, total = (other[table.quantity] for other in table.rows)
    whole = all(count.isdecimal() and len(count) < 20 for count in counts)
    return (
        not split_unit(row[table.length]) or whole and len(counts) > 1 and total == str(sum(map(int, counts)))
    )


def _check_width(source: Source, rows: list[Record], table: Table) -> None:
    """Refuse a number beyond the last column: a decimal comma may have split a cell in two."""
    last = max(table.header.filled if table.header else [table.length, table.quantity or 0])
    for row in rows:
        extra = [k for k in row.filled if k > last and (table.header or table.delimiter == ",")]
        if any(row[k].isdecimal() for k in extra) or (
            extra and table.header and row[table.label].isdecimal()
        ):
            hint = "; put decimal commas in quotation marks" if table.delimiter == "," else ""
            raise source.error(f"the row has more cells than the table has columns{hint}", row.line)


def _numerals(source: Source, rows: list[Record], column: int, role: str) -> list[str]:
    """Return the numerals of a column, which may all carry the same unit."""
    numerals, first_unit = [], ""
    for row in rows:
        if not row[column]:
            raise source.error(f"the {role} is missing", row.line)
        numeral, unit = split_unit(row[column]) or ("", "?")
        if unit not in _UNITS[role]:
            raise source.error(f"the {role} {quoted(row[column])} is not a number", row.line)
        first_unit = first_unit or unit
        if role == "length" and unit not in ("", first_unit):
            raise source.error(
                f"the lengths mix the units {first_unit} and {unit}; use one for all", row.line
            )
        numerals.append(numeral)
    return numerals


def _likely_mark(
    source: Source, table: Table, lengths: list[str], quantities: list[str], stock: Rational
) -> str:
    """Return the decimal mark of a file in which each mark, as in 1,250, might set off thousands."""
    for numeral in filter(reads_either_way, lengths):
        if value_of(numeral, other_mark(numeral[-4])) > stock:
            return numeral[-4]
    if table.delimiter != ",":
        for row, *numerals in zip(table.rows, lengths, quantities):
            for numeral in filter(reads_either_way, numerals):
                whole, decimal = numeral[:-4] + numeral[-3:], readable(value_of(numeral, numeral[-4]))
                cause = f"{numeral} could mean {whole} or {decimal}; write {whole} for the one, or {numeral}0"
                raise source.error(f"{cause} for the other", row.line)
    return "."
