"""Fields that read and check what is typed as a column of the tables does."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QCompleter, QGridLayout, QLineEdit, QWidget

from foundryplanner.i18n import _
from foundryplanner.model.book import TABLES, Book
from foundryplanner.model.book.cells import parse_cell
from foundryplanner.model.book.problems import InputError
from foundryplanner.model.columns import Column, Kind
from foundryplanner.model.rules.validation import cell_fault
from foundryplanner.planning.book.answers import Entry
from foundryplanner.planning.book.codes import codes_for
from foundryplanner.ui.common.widgets import label, tooltip
from foundryplanner.ui.tables.cell_texts import heading, shown


def column_of(table: str, name: str, **changes: Any) -> Column:
    """A column of the tables, perhaps under other words."""
    return replace(TABLES[table].columns[name], **changes)


class Field(QLineEdit):
    """One value of a column."""

    block_pasted = Signal(str)  # several cells, as Excel copies them

    def __init__(self, column: Column, value: Any = None) -> None:
        super().__init__("" if value is None else shown(column, value))
        self.column = column
        self.setCursorPosition(0)
        self.setPlaceholderText(_(column.blank) if column.blank else "")
        self.setToolTip(tooltip(_(column.help)))
        self.setAccessibleName(heading(column))
        if column.kind in (Kind.INTEGER, Kind.NUMBER):
            self.setAlignment(Qt.AlignmentFlag.AlignRight)

    def value(self) -> Any:
        """Raises InputError if the column cannot hold it."""
        value = parse_cell(self.column, self.text())
        if fault := cell_fault(self.column, value):
            raise InputError(fault)
        return value

    def keyPressEvent(self, event: QKeyEvent) -> None:
        text = QGuiApplication.clipboard().text().strip("\r\n") if event.matches(QKeySequence.StandardKey.Paste) else ""
        if "\t" in text or "\n" in text:
            self.block_pasted.emit(text)
        else:
            super().keyPressEvent(event)


class RowsForm(QWidget):
    """A list that always ends in a blank row. A row that is emptied is left out."""

    changed = Signal()

    def __init__(self, book: Book, columns: Sequence[Column], entries: Iterable[Entry]) -> None:
        super().__init__()
        self.rows: list[list[Field]] = []
        self._columns = columns
        self._codes: list[str] = []  # of each row, when it was first shown
        self._completers = {each.name: self._completer(book, each) for each in columns if each.refers_to}
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setSpacing(4)
        self._grid.setAlignment(Qt.AlignmentFlag.AlignTop)
        for position, column in enumerate(columns):
            caption = label(heading(column), quiet=True, wrap=True)
            caption.setAlignment(Qt.AlignmentFlag.AlignBottom)
            self._grid.addWidget(caption, 0, position)
            self._grid.setColumnStretch(position, 2 if column.kind in (Kind.CODES, Kind.TEXT) else 1)
        for entry in (*entries, Entry("", {})):
            self._add_row(entry)
        self.setFocusProxy(self.rows[0][0])

    def entries(self) -> list[Entry]:
        """Raises InputError, which names the row, for the first cell that is wrong."""
        found = []
        for position, (code, fields) in enumerate(zip(self._codes, self.rows, strict=True), 1):
            try:
                if _is_filled(fields):
                    found.append(Entry(code, {field.column.name: field.value() for field in fields}))
            except InputError as error:
                raise InputError(_("Row {row}: {fault}").format(row=position, fault=error)) from error
        return found

    def append(self, cells: Mapping[str, Any]) -> None:
        """Fills the blank row."""
        for field in self.rows[-1]:
            if field.column.name in cells:
                field.setText(shown(field.column, cells[field.column.name]))
                field.setCursorPosition(0)

    def _completer(self, book: Book, column: Column) -> QCompleter:
        completer = QCompleter(codes_for(book, column), self)
        completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
        return completer

    def _add_row(self, entry: Entry) -> None:
        fields = [Field(column, entry.cells.get(column.name)) for column in self._columns]
        previous = self.rows[-1][-1] if self.rows else None
        for position, field in enumerate(fields):
            self._grid.addWidget(field, len(self.rows) + 1, position)
            if completer := self._completers.get(field.column.name):
                field.setCompleter(completer)
            if previous:
                QWidget.setTabOrder(previous, field)
            previous = field
            field.textChanged.connect(self._follow)
            field.block_pasted.connect(partial(self._paste, len(self.rows), position))
        self.rows.append(fields)
        self._codes.append(entry.was)

    def _follow(self) -> None:
        if _is_filled(self.rows[-1]):
            self._add_row(Entry("", {}))
        self.changed.emit()

    def _paste(self, top: int, left: int, block: str) -> None:
        for row, line in enumerate(filter(str.strip, block.splitlines()), top):
            for field, text in zip(self.rows[min(row, len(self.rows) - 1)][left:], line.split("\t"), strict=False):
                field.setText(text)


def _is_filled(fields: Iterable[Field]) -> bool:
    return any(field.text().strip() for field in fields)
