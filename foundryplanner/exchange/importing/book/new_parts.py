"""What the parts that an import brings get where the file says nothing."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from foundryplanner.exchange.importing.findings import Question, Spot
from foundryplanner.exchange.importing.notation.codes import plain
from foundryplanner.exchange.importing.options import ImportOptions
from foundryplanner.exchange.importing.table.layout import Layout
from foundryplanner.exchange.importing.table.lines import Lines
from foundryplanner.exchange.importing.values.records import Record
from foundryplanner.i18n import _, ngettext, number
from foundryplanner.model.book import Book
from foundryplanner.model.book.part_defaults import ITEM_COLUMNS, defaults_for
from foundryplanner.model.tables import Item, PartDefault


def with_defaults(
    book: Book, new: Mapping[str, Collection[str]], options: ImportOptions, ask: bool
) -> tuple[Book, list[Question]]:
    """`new` has the columns that the file gave for each new part. The answers are kept as a row of Part defaults."""
    parts = [item for item in book.items if item.item in new and isinstance(item.weight_kg, float)]
    lacking = [item for item in parts if "finishing_days" not in {*new[item.item], *_usual(book, item)}]
    questions = []
    days = options.finishing_days
    if lacking and ask:
        text = ngettext(
            "{count} new item has no finishing time, so it would ship on the day that it is poured. "
            "How many working days does finishing usually take?",
            "{count} new items have no finishing time, so they would ship on the day that they are poured. "
            "How many working days does finishing usually take?",
            len(lacking),
        ).format(count=number(len(lacking)))
        answered = days is not None
        days = days if answered else options.proposed_days
        questions.append(Question("finishing_days", text, Spot(), (), answered, optional=True))
    answers = {
        "finishing_days": days if parts else None,
        "yield_percent": options.yield_percent if parts or ask else None,
    }
    if given := {name: value for name, value in answers.items() if value is not None}:
        book = _with_general_row(book, given)
    filled = {
        item.item: replace(
            item, **{name: value for name, value in _usual(book, item).items() if name not in new[item.item]}
        )
        for item in (parts if book.part_defaults else ())
    }
    return replace(book, items=tuple(filled.get(item.item, item) for item in book.items)), questions


def usual_yield_question(options: ImportOptions) -> Question:
    """For a list that gives no net weights."""
    text = _("What is the usual yield? It serves for lists that give net weights, and may be left open.")
    answered = options.yield_percent is not None
    effect = _("The yield changes no weight here, because this list's weights are read as poured, not as net.")
    return Question("yield_percent", text, Spot(), (), answered, optional=True, effect=effect if answered else "")


def give_one_alloy(
    layout: Layout, records: list[Record], options: ImportOptions, tables: list[Lines]
) -> list[Question]:
    """Asks for the alloy of the new parts that have a weight here and an alloy nowhere, and gives it to them."""
    if not layout.lacks_alloy:
        return []
    alloyed = {plain(line.cells.get("item")) for each in tables for line in each.lines if "alloy" in line.cells}
    named = (each for each in records if each.values.get("item") and plain(each.values["item"]) not in alloyed)
    new = [each for each in named if not layout.known.holds("item", each.values["item"])]
    alloy = (options.one_alloy or "").strip()
    for record in new:
        record.values["alloy"] = alloy or None
    text = _(
        "No column was found for Alloy. Name one alloy for all new items, or choose what tells their alloys apart."
    )
    others = layout.other_ways("alloy")
    return [Question("one_alloy", text, Spot(layout.sheet.name), (), bool(alloy), others=others)] if new else []


def _usual(book: Book, item: Item) -> dict[str, Any]:
    found = defaults_for(book.part_defaults, item.alloy, item.weight_kg)
    return {name: value for name, value in found.items() if name in ITEM_COLUMNS}


def _with_general_row(book: Book, given: Mapping[str, Any]) -> Book:
    rows = list(book.part_defaults)
    at = next((n for n, row in enumerate(rows) if not row.alloy and row.up_to_kg is None), len(rows))
    rows[at : at + 1] = [replace(rows[at] if rows[at:] else PartDefault(), **given)]
    return replace(book, part_defaults=tuple(rows))
