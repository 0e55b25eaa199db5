"""Counts pieces: those in a box or set, and those that are cast already."""

import re
from collections import Counter
from collections.abc import Iterator

from foundryplanner.exchange.importing.findings import Finding, Question, Spot, row_list, shortened
from foundryplanner.exchange.importing.notation.codes import plain
from foundryplanner.exchange.importing.notation.vocabulary import is_pack, is_piece, is_set, mass_units
from foundryplanner.exchange.importing.options import ImportOptions
from foundryplanner.exchange.importing.table.layout import Layout
from foundryplanner.exchange.importing.values.records import Record
from foundryplanner.i18n import _, number
from foundryplanner.words import folded

_MOST_QUESTIONS = 20


def unpack(layout: Layout, records: list[Record], options: ImportOptions) -> Iterator[Finding | Question]:
    """The pieces in a unit come from their column, from the user, or from the unit itself, as in `Box of 12`."""
    answers = options.pairs("units")
    has_pieces = any(map(is_piece, {record.values.get("unit") or "" for record in records}))
    asked: dict[str, Question] = {}
    unpacked = []
    for record in records:
        values = record.values
        unit = values.get("unit") or ""
        if is_piece(unit) or folded(unit) in mass_units():
            continue
        stated = re.findall(r"\d+", unit) if is_pack(unit) else []
        pieces = values.get("pack") or (int(stated[0]) if len(stated) == 1 else 0)
        if folded(unit) and not pieces:
            key = unit.casefold()
            pieces = int(answers.get(key, 1))
            if key not in asked and len(asked) < _MOST_QUESTIONS + len(answers):
                asked[key] = _question(layout, record, key in answers, has_pieces)
        if pieces > 1:
            values |= {
                name: values[name] * pieces for name in ("quantity", "ordered") if isinstance(values.get(name), int)
            }
            unpacked.append(record)
    yield from asked.values()
    if unpacked:
        text = _("Rows whose boxes or sets were turned into pieces ({count}): {rows}.")
        rows = {record.line.row for record in unpacked}
        yield Finding(text.format(count=number(len(rows)), rows=row_list(rows)), Spot(layout.sheet.name), warning=True)


def _question(layout: Layout, record: Record, answered: bool, has_pieces: bool) -> Question:
    """Where no line is in pieces, a word that is not known as a box is likely the ERP's word for a piece."""
    unit = record.values["unit"]
    text = _("The quantity is in “{unit}”. How many pieces is one of those?").format(unit=shortened(unit))
    assumed = "" if has_pieces or (is_pack(unit) and not is_set(unit)) else _("one piece")
    spot = record.spot("unit" if "unit" in layout.columns else "quantity")
    return Question("units", text, spot, (), answered, assumed=assumed, others=layout.other_ways("pack"), subject=unit)


def stock_of_cast_pieces(layout: Layout, records: list[Record]) -> Iterator[Finding]:
    """Pieces that are cast and have not gone become their part's stock, unless the file gives it more than that."""
    if "already_cast" not in layout.columns:
        return
    waiting: Counter[str] = Counter()
    for record in records:
        counts = {name: value for name, value in record.values.items() if isinstance(value, int)}
        left = counts.get("quantity", 0)
        gone = counts["ordered"] - left if "ordered" in counts else counts.get("delivered", 0)
        waiting[plain(record.values.get("item"))] += max(0, min(left, counts.get("already_cast", 0) - gone))
    stock = {plain(each.values.get("item")): each.values["stock"] for each in records if each.values.get("stock")}
    for record in records:
        item = plain(record.values.get("item"))
        record.values["stock"] = max(waiting[item], stock.get(item, 0))
    text = _("Pieces that are cast and not yet delivered count as stock: {count}.")
    spot = layout.header_spot(layout.columns["already_cast"])
    yield Finding(text.format(count=number(waiting.total())), spot, warning=True)
