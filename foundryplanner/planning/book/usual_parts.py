"""Gives the items of a book what its Part defaults say."""

from dataclasses import replace
from typing import Any

from foundryplanner.model.book import TABLES, Book
from foundryplanner.model.book.part_defaults import ITEM_COLUMNS, defaults_for
from foundryplanner.model.tables import Item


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
