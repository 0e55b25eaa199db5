"""Finds the planner's own columns among those that no other field has taken."""

from dataclasses import replace

from foundryplanner.exchange.importing.findings import Finding, Spot
from foundryplanner.exchange.importing.grid import cell_text
from foundryplanner.exchange.importing.notation.fields import ITEMS, ORDERS, OWN, fields_of, spellings
from foundryplanner.exchange.importing.notation.numbers import amounts, proofs, written
from foundryplanner.exchange.importing.options import KEPT, ImportOptions
from foundryplanner.exchange.importing.table.layout import Layout
from foundryplanner.i18n import _
from foundryplanner.words import folded, words_for

_RECOGNISED = {ORDERS.name: ("customer_order", "unit_price", "note", "part_note"), ITEMS.name: ("part_note",)}


def with_own_columns(layout: Layout, options: ImportOptions) -> Layout:
    """Those that their headers name, and then those that the planner has ticked."""
    if layout.canonical:
        named = {texts[0]: at for at, texts in layout.header.texts.items() if texts[0] in set(OWN) - layout.chosen}
        return replace(layout, columns=named | layout.columns)
    for name in _RECOGNISED[layout.table.name]:
        found = (at for at in layout.spare_columns if _holds(layout, name, at))
        if name not in layout.chosen and (column := next(found, 0)):
            layout = replace(layout, columns=layout.columns | {name: column})
    return _with_ticks(layout, options.pairs("kept")) if layout.table is ORDERS else layout


def _with_ticks(layout: Layout, ticks: dict[str, str]) -> Layout:
    headers = {layout.own_header(at).casefold(): at for at in layout.all_columns} if ticks else {}
    text = _("There is no column “{header}” to keep.")
    lacking = (header for header, tick in ticks.items() if tick == KEPT and header not in headers)
    notes = [Finding(text.format(header=header), Spot(layout.sheet.name), warning=True) for header in lacking]
    answered = {headers[header]: tick for header, tick in ticks.items() if header in headers}
    kept = tuple(at for at in layout.keepable if answered.get(at) == KEPT) if answered else None
    return replace(layout, kept=kept, notes=(*layout.notes, *notes))


def _holds(layout: Layout, name: str, column: int) -> bool:
    """In a list of parts, any note is the part's."""
    fields = (name, "note") if layout.table is ITEMS else (name,)
    labels = [text for each in fields for text in (each, *spellings(fields_of(ORDERS.name)[each].label))]
    headers = {*map(folded, labels), *(word for each in fields for word in words_for("own", each))}
    header = layout.header.text(column).partition("(")[0].strip(" $€£").removesuffix(" R")
    return folded(header) in headers and (name != "unit_price" or _are_plain_prices(layout, column))


def _are_plain_prices(layout: Layout, column: int) -> bool:
    """A price by weight or by the hundred is not a piece's, and a price is not worth a question about `1.200`."""
    bracket = layout.header.text(column).partition("(")[2]
    if any(mark in bracket.casefold() for mark in ("/", "per ", "por ", "kg", "100")):
        return False
    cells = [cell for cell in layout.sheet.column(column, layout.header.last_row).values() if cell is not None]
    texts = (written(cell_text(cell)) for cell in cells if isinstance(cell, str))
    in_doubt = any(each and each.ambiguous for each in texts) and len(proofs(cells)) != 1
    return any(map(amounts, cells)) and not in_doubt
