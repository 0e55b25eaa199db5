"""Gives the items of a book what its Part defaults say."""

import statistics
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from foundryplanner.model.book import TABLES, Book
from foundryplanner.model.book.part_defaults import ITEM_COLUMNS, defaults_for
from foundryplanner.model.tables import Item, PartDefault


def usual_cells(book: Book, alloy: Any, weight_kg: Any) -> dict[str, Any]:
    """By column of Items. Empty until both the alloy and the weight are known."""
    if not (alloy and isinstance(weight_kg, int | float)):
        return {}
    found = defaults_for(book.part_defaults, alloy, weight_kg)
    return {name: found[name] for name in ITEM_COLUMNS if name in found}


def with_part_defaults(book: Book, overwrite: bool) -> Book:
    """Without `overwrite`, a value that an item has of its own stays."""
    columns = TABLES["Items"].columns

    def completed(item: Item) -> Item:
        usual = usual_cells(book, item.alloy, item.weight_kg)
        open_cells = (name for name in usual if overwrite or getattr(item, name) == columns[name].default)
        return replace(item, **{name: usual[name] for name in open_cells})

    return replace(book, items=tuple(map(completed, book.items)))


def usual_value(book: Book, name: str) -> Any:
    """What a column of Items usually holds: the default for all parts, or else what most items have."""
    general = next((getattr(row, name) for row in book.part_defaults if _is_general(row)), None)
    if general is not None:
        return general
    return statistics.mode([getattr(item, name) for item in book.items] or [TABLES["Items"].columns[name].default])


def with_usual_value(book: Book, name: str, value: Any) -> Book:
    """For later parts, and for the items and defaults that had the usual value. Any other keeps its own."""
    before = usual_value(book, name)
    if value == before:
        return book
    rows = book.part_defaults if any(map(_is_general, book.part_defaults)) else (*book.part_defaults, PartDefault())
    cell = {name: value}
    rows = tuple(replace(row, **cell) if _is_general(row) or getattr(row, name) == before else row for row in rows)
    items = tuple(replace(item, **cell) if getattr(item, name) == before else item for item in book.items)
    return replace(book, part_defaults=rows, items=items)


def with_flask_classes(book: Book, classes: Mapping[float | None, tuple[str, int]]) -> Book:
    """`classes` has a flask and its cooling days for each weight class; None is for all heavier parts.

    An item follows unless it has a flask or cooling days that the old defaults did not give it.
    """
    rows = {(row.alloy, row.up_to_kg): row for row in book.part_defaults}
    rows |= {key: replace(row, flask="", cooling_days=None) for key, row in rows.items() if row.flask and not row.alloy}
    for up_to_kg, (flask, days) in classes.items():
        row = rows.get(("", up_to_kg), PartDefault(up_to_kg=up_to_kg))
        rows["", up_to_kg] = replace(row, flask=flask, cooling_days=days)
    changed = replace(book, part_defaults=tuple(row for key, row in rows.items() if row != PartDefault(*key)))

    def following(item: Item) -> Item:
        before = usual_cells(book, item.alloy, item.weight_kg)
        after = usual_cells(changed, item.alloy, item.weight_kg)
        for name in ("flask", "cooling_days"):
            blank = TABLES["Items"].columns[name].default
            if getattr(item, name) in (blank, before.get(name)):
                item = replace(item, **{name: after.get(name, blank)})
        return item

    return replace(changed, items=tuple(map(following, book.items)))


def _is_general(row: PartDefault) -> bool:
    return not row.alloy and row.up_to_kg is None
