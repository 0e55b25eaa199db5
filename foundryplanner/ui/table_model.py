"""One table of the open book, as Qt's views see it."""

import html
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QAbstractTableModel, Qt
from PySide6.QtGui import QColor

from foundryplanner.i18n import _
from foundryplanner.model.book import SETTINGS
from foundryplanner.model.cells import format_cell, parse_cell
from foundryplanner.model.columns import Column, Kind, Table
from foundryplanner.model.problems import Problem
from foundryplanner.ui.board.rows import RIGHT, TOP, Index
from foundryplanner.ui.document import Document

_Role = Qt.ItemDataRole


class TableModel(QAbstractTableModel):
    """Settings, which has one row, is shown turned on its side."""

    def __init__(self, document: Document, table: Table) -> None:
        super().__init__()
        self._document, self.table = document, table
        self._columns, self._turned = list(table.columns.values()), table is SETTINGS
        self._rows: tuple[Any, ...] = ()
        self._problems: dict[tuple[int | None, str], Problem] = {}
        document.evaluated.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        rows = self._document.project.book.rows(self.table)
        self._problems = {(p.row, p.column): p for p in self._document.problems if p.table == self.table.name}
        if len(rows) != len(self._rows):
            self.beginResetModel()
            self._rows = rows
            self.endResetModel()
        elif rows:
            self._rows = rows
            self.dataChanged.emit(self.index(0, 0), self.index(self.rowCount() - 1, self.columnCount() - 1))

    def rowCount(self, parent: Index = TOP) -> int:
        return len(self._columns if self._turned else self._rows)

    def columnCount(self, parent: Index = TOP) -> int:
        return len(self._rows if self._turned else self._columns)

    def _cell(self, index: Index) -> tuple[int, Column]:
        return (0, self._columns[index.row()]) if self._turned else (index.row(), self._columns[index.column()])

    def index_of(self, problem: Problem) -> Index:
        row, column = problem.row or 0, next((n for n, c in enumerate(self._columns) if c.name == problem.column), 0)
        return self.index(column, row) if self._turned else self.index(row, column)

    def flags(self, index: Index) -> Qt.ItemFlag:
        return super().flags(index) | Qt.ItemFlag.ItemIsEditable

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> object:
        if (orientation == Qt.Orientation.Horizontal) == self._turned:
            return ("" if self._turned else section + 1) if role == _Role.DisplayRole else None
        column = self._columns[section]
        if role == _Role.DisplayRole:
            return _(column.label) + (f" ({_(column.unit)})" if column.unit else "")
        return _(column.help) if role == _Role.ToolTipRole else None

    def data(self, index: Index, role: int = _Role.DisplayRole) -> object:
        row, column = self._cell(index)
        problem = self._problems.get((row, column.name))
        if role in (_Role.DisplayRole, _Role.EditRole):
            return format_cell(column, getattr(self._rows[row], column.name))
        if role == _Role.TextAlignmentRole and column.kind in (Kind.INTEGER, Kind.NUMBER) and not self._turned:
            return RIGHT
        if problem and role == _Role.BackgroundRole:
            return QColor(230, 160, 0, 90) if problem.warning else QColor(220, 50, 50, 90)
        return f"<p>{html.escape(problem.message)}</p>" if problem and role == _Role.ToolTipRole else None

    def setData(self, index: Index, value: Any, role: int = _Role.EditRole) -> bool:
        row, column = self._cell(index)
        if value != self.data(index):
            rows = list(self._rows)
            rows[row] = replace(rows[row], **{column.name: parse_cell(column, value)})
            self._store(_("Edit {column}").format(column=_(column.label)), rows)
        return True

    def add_row(self) -> None:
        blank = self.table.row_type(**{column.name: column.default for column in self._columns})
        self._store(_("Add row"), [*self._rows, blank])

    def delete_rows(self, numbers: set[int]) -> None:
        self._store(_("Delete rows"), (row for number, row in enumerate(self._rows) if number not in numbers))

    def _store(self, label: str, rows: Iterable[Any]) -> None:
        project = self._document.project
        self._document.edit(label, replace(project, book=project.book.with_rows(self.table, tuple(rows))))
