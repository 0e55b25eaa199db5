"""What a cell shows, and what may be picked for it."""

import datetime as dt
from typing import Any

from PySide6.QtCore import QLocale

from foundryplanner.i18n import _, language, short_date
from foundryplanner.model.book import Book
from foundryplanner.model.book.cells import format_cell
from foundryplanner.model.columns import Column, Kind
from foundryplanner.planning.book.codes import codes_for


def shown(column: Column, value: Any) -> str:
    """In the planner's language, and such that `parse_cell` reads it back."""
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    if isinstance(value, dt.date):
        return short_date(value)
    if column.kind is Kind.WEEKDAYS and isinstance(value, tuple):
        return ", ".join(_weekdays()[day] for day in value)
    return format_cell(column, value)


def heading(column: Column) -> str:
    return _(column.label) + (f" ({_(column.unit)})" if column.unit else "")


def choices(book: Book, column: Column) -> list[str]:
    """What the cell's picker offers, as it is shown."""
    if column.kind is Kind.YES_NO:
        return [_("yes"), _("no")]
    if column.kind is Kind.WEEKDAYS:
        return _weekdays()
    return [_(choice) for choice in column.choices] or codes_for(book, column)


def _weekdays() -> list[str]:
    return [QLocale(language()).dayName(day, QLocale.FormatType.ShortFormat).rstrip(".") for day in range(1, 8)]
