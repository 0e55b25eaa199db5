"""A read-only table that sorts and searches. Its cells are formatted only when they come into view."""

import datetime as dt
from collections.abc import Sequence
from typing import Any, NamedTuple

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QTableView

from foundryplanner.i18n import number, short_date
from foundryplanner.ui.common.widgets import tooltip

Index = QModelIndex | QPersistentModelIndex
TOP = QModelIndex()
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_Role = Qt.ItemDataRole
DISPLAY, EDIT, TOOLTIP = _Role.DisplayRole.value, _Role.EditRole.value, _Role.ToolTipRole.value
ALIGNMENT, BACKGROUND = _Role.TextAlignmentRole.value, _Role.BackgroundRole.value
FOREGROUND = _Role.ForegroundRole.value
_WIDEST = 260


class Row(NamedTuple):
    key: Any  # what the row stands for; the selection follows it through a refresh
    cells: tuple[Any, ...]


class Figure(NamedTuple):
    """A cell that sorts by its value and shows its text."""

    value: float
    text: str


_NUMBERS = (int, float, Figure)


class Grid(QTableView):
    def __init__(self) -> None:
        super().__init__()
        self.setAlternatingRowColors(True)
        self.setWordWrap(False)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.horizontalHeader().setResizeContentsPrecision(20)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.placeholder = ""

    def fit_columns(self) -> None:
        self.resizeColumnsToContents()
        for index in range(self.model().columnCount()):
            self.setColumnWidth(index, min(_WIDEST, self.columnWidth(index) + 6))
        if self.horizontalHeader().stretchLastSection():
            self.setColumnWidth(self.model().columnCount() - 1, 40)

    def paintEvent(self, event: QPaintEvent) -> None:
        """Painting from Python takes the interpreter's lock once, where Qt would queue for it at every cell."""
        super().paintEvent(event)
        if self.placeholder and not self.model().rowCount():
            with QPainter(self.viewport()) as painter:
                painter.setPen(self.palette().placeholderText().color())
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.viewport().rect().adjusted(12, 0, -12, 0), flags, self.placeholder)


class RowsView(Grid):
    picked = Signal(object)  # the key of the selected row, or None

    def __init__(self, headers: Sequence[str], placeholder: str = "") -> None:
        super().__init__()
        self.rows, self.placeholder, self._fitted = _Rows(headers), placeholder, False
        self.setModel(self.rows)
        self.setSortingEnabled(True)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.setTabKeyNavigation(False)
        self.verticalHeader().hide()
        self.horizontalHeader().setStretchLastSection(True)
        self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
        self.selectionModel().selectionChanged.connect(lambda: self.picked.emit(self.key))

    @property
    def key(self) -> Any:
        selected = self.selectionModel().selectedIndexes()
        return self.rows.shown[selected[0].row()].key if selected else None

    def show_rows(self, rows: Sequence[Row], refit: bool = False) -> None:
        key, position = self.key, self.verticalScrollBar().value()
        self.rows.arrange(rows=rows)
        if refit or not self._fitted:
            self.fit_columns()
        self._fitted = bool(rows)
        self.blockSignals(True)
        self.pick(key)
        self.blockSignals(False)
        self.verticalScrollBar().setValue(position)

    def search(self, text: str) -> None:
        self.rows.arrange(search=text.strip().casefold())

    def pick(self, key: Any) -> None:
        index = next((n for n, row in enumerate(self.rows.shown) if row.key == key), None) if key is not None else None
        if index is None:
            self.clearSelection()
        else:
            self.selectRow(index)


def cell_text(value: Any) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, Figure):
        return value.text
    if isinstance(value, dt.date):
        return short_date(value)
    return "" if value is None else number(value, 1 if isinstance(value, float) else 0)


class _Rows(QAbstractTableModel):
    def __init__(self, headers: Sequence[str]) -> None:
        super().__init__()
        self._headers = headers
        self._all: Sequence[Row] = ()
        self.shown: Sequence[Row] = ()
        self._search, self._column, self._descending = "", -1, False

    @property
    def total(self) -> int:
        """Whatever the search."""
        return len(self._all)

    def arrange(self, rows: Sequence[Row] | None = None, search: str | None = None) -> None:
        self.beginResetModel()
        self._all = self._all if rows is None else rows
        self._search = self._search if search is None else search
        self.shown = self._all
        if self._search:
            texts = (" ".join(cell for cell in row.cells if isinstance(cell, str)) for row in self._all)
            self.shown = [row for row, text in zip(self._all, texts, strict=True) if self._search in text.casefold()]
        if (at := self._column) >= 0:
            self.shown = sorted(self.shown, key=lambda row: _rank(row.cells[at]), reverse=self._descending)
        self.endResetModel()

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._column, self._descending = column, order == Qt.SortOrder.DescendingOrder
        self.arrange()

    def rowCount(self, parent: Index = TOP) -> int:
        return len(self.shown)

    def columnCount(self, parent: Index = TOP) -> int:
        return len(self._headers)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = DISPLAY) -> object:
        if orientation != Qt.Orientation.Horizontal:
            return None
        if role == ALIGNMENT:
            return RIGHT if any(isinstance(row.cells[section], _NUMBERS) for row in self.shown[:5]) else None
        return f" {self._headers[section]} " if role == DISPLAY else None

    def data(self, index: Index, role: int = DISPLAY) -> object:
        if role not in (DISPLAY, ALIGNMENT, TOOLTIP):
            return None
        value = self.shown[index.row()].cells[index.column()]
        if role == ALIGNMENT:
            return RIGHT if isinstance(value, _NUMBERS) else None
        return cell_text(value) if role == DISPLAY else tooltip(cell_text(value))


def _rank(value: Any) -> tuple[Any, ...]:
    """Values before words, and empty cells last."""
    if isinstance(value, str):
        return 1 + (not value), value.casefold()
    return (3,) if value is None else (0, value)
