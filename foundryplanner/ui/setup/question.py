"""What every page of the set-up is."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLayout, QWidget

from foundryplanner.i18n import _
from foundryplanner.model.book import Book
from foundryplanner.model.columns import Column
from foundryplanner.model.project import Project
from foundryplanner.planning.book.answers import Entry
from foundryplanner.ui.common.widgets import Part, column, label, row
from foundryplanner.ui.setup.fields import Field, RowsForm

Answer = Callable[[Project], Project]  # it holds no widget, so it can be given again after the page has gone

_FIELD_WIDTH = 110
_CAPTION_WIDTH = 480


class Question(QWidget):
    """A page that starts from what the book says."""

    changed = Signal()

    def __init__(self, book: Book) -> None:
        super().__init__()
        self.book = book

    def answer(self) -> Answer:
        """What the page says now. Raises InputError if that cannot be read."""
        raise NotImplementedError

    def remark(self, book: Book) -> str:
        """What the planner should know of the book that the answer gives."""
        return ""

    def field(self, column: Column, value: Any) -> Field:
        """A field for one figure."""
        found = Field(column, value)
        found.setFixedWidth(_FIELD_WIDTH)
        found.textChanged.connect(self.changed)
        return found

    def rows(self, columns: list[Column], entries: Iterable[Entry]) -> RowsForm:
        """A list to type or paste into."""
        found = RowsForm(self.book, columns, entries)
        found.changed.connect(self.changed)
        return found

    def arrange(self, first: QWidget, *parts: Part) -> None:
        """Stacks the parts. Typing starts in `first`."""
        layout = column(*parts)
        layout.setContentsMargins(0, 0, 8, 0)
        layout.setSpacing(10)
        self.setLayout(layout)
        self.setFocusProxy(first)


def asking(text: str, field: Field) -> QLayout:
    """A question, its field and its unit on one line."""
    caption = label(text, wrap=True)
    caption.setFixedWidth(_CAPTION_WIDTH)
    return row(caption, field, label(_(field.column.unit) if field.column.unit else "", quiet=True), None)


def hint(text: str) -> QWidget:
    """An explanation, in the quiet colour."""
    return label(text, quiet=True, wrap=True)


def entries_of(rows: Iterable[Any], columns: Iterable[Column]) -> list[Entry]:
    """Rows of a table to which no other table refers."""
    names = [each.name for each in columns]
    return [Entry("", {name: getattr(each, name) for name in names}) for each in rows]


def on_book(change: Callable[[Book], Book]) -> Answer:
    """An answer that changes the tables alone."""
    return lambda project: replace(project, book=change(project.book))


def with_settings(book: Book, cells: Mapping[str, Any]) -> Book:
    """The book with these cells of Settings."""
    return replace(book, settings=replace(book.settings, **cells))
