"""Adds the planner's own columns to a list whose rows stand for order lines."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from foundryplanner.i18n import _
from foundryplanner.model.book import TABLES, Book
from foundryplanner.model.book.own_columns import own_cells, own_headers
from foundryplanner.model.tables import OrderLine
from foundryplanner.planning.book.order_lines import value_of
from foundryplanner.reports.listing import Field, Listing, Value

_TEXTS = ("line", "customer_order", "note")
Key = tuple[Value, ...]  # an order and a due date, and then an item, or None for the lines on hold, or nothing


def with_own_columns(listing: Listing, book: Book, keys: Sequence[Key], values: Sequence[float] = ()) -> Listing:
    """Adds those that the book uses, as remarks. Each row has a key, and is worth its lines unless `values` say."""
    names = [name for name in _TEXTS if any(getattr(line, name) for line in book.orders)]
    headers = own_headers(book.orders)
    is_priced = any(line.unit_price is not None for line in book.orders)
    labels = [*(_(TABLES["Orders"].columns[name].label) for name in names), *headers]
    fields = [Field(label, remark=True) for label in labels]
    if is_priced:
        fields.append(Field(_("Value"), decimals=2, remark=True))
    if not fields:
        return listing
    lines = _lines_by_key(book)
    values = values or [value_of(lines[key]) for key in keys]
    rows = []
    for row, key, value in zip(listing.rows, keys, values, strict=True):
        own = list(map(own_cells, lines[key]))
        cells: list[Value] = [_joined(getattr(line, name) for line in lines[key]) for name in names]
        cells += [_joined(each.get(header, "") for each in own) for header in headers]
        if is_priced:
            cells.append(round(value, 2) or None)
        rows.append((*row, *cells))
    return replace(listing, fields=(*listing.fields, *fields), rows=rows)


def _lines_by_key(book: Book) -> dict[Key, list[OrderLine]]:
    """The lines of each delivery, and of each item in it. Those on hold are in no delivery."""
    lines: dict[Key, list[OrderLine]] = defaultdict(list)
    for line in book.orders:
        if line.hold:
            lines[line.order, line.due_date, None].append(line)
        else:
            lines[line.order, line.due_date].append(line)
            lines[line.order, line.due_date, line.item].append(line)
    return lines


def _joined(texts: Iterable[str]) -> str:
    return ", ".join(dict.fromkeys(filter(None, texts)))
