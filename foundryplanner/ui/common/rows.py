"""A read-only table that sorts and searches, with all that a page needs to fill one."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QTableView

from foundryplanner.ui.common.rows_model import (
    ALIGNMENT,
    BACKGROUND,
    DISPLAY,
    EDIT,
    FOREGROUND,
    RIGHT,
    TOOLTIP,
    TOP,
    Figure,
    Index,
    Row,
    RowsModel,
    cell_text,
)

__all__ = [
    "ALIGNMENT",
    "BACKGROUND",
    "DISPLAY",
    "EDIT",
    "FOREGROUND",
    "RIGHT",
    "TOOLTIP",
    "TOP",
    "Figure",
    "Grid",
    "Index",
    "Row",
    "RowsView",
    "cell_text",
]

_WIDEST = 260


class Grid(QTableView):
    """The look that all tables share. An empty one shows its `placeholder`."""

    def __init__(self) -> None:
        super().__init__()
        self.setAlternatingRowColors(True)
        self.setWordWrap(False)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 9)
        self.horizontalHeader().setResizeContentsPrecision(20)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.placeholder = ""
        self.pinned_width: Callable[[], int] = lambda: 0

    def scrollTo(self, index: Index, hint: QTableView.ScrollHint = QTableView.ScrollHint.EnsureVisible) -> None:
        """A pinned column must not hide the cell."""
        super().scrollTo(index, hint)
        hidden = self.pinned_width() - self.columnViewportPosition(index.column())
        if index.column() > 0 and hidden > 0:
            self.horizontalScrollBar().setValue(self.horizontalScrollBar().value() - hidden)

    def fit_columns(self) -> None:
        header = self.horizontalHeader()
        sorts = header.isSortIndicatorShown()
        header.setSortIndicatorShown(False)  # or every column would keep room for the arrow
        self.resizeColumnsToContents()
        header.setSortIndicatorShown(sorts)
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
        self.rows = RowsModel(headers)
        self.placeholder = placeholder
        self._fitted = False
        self.setModel(self.rows)
        self.setSortingEnabled(True)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.setTabKeyNavigation(False)
        self.setShowGrid(False)
        self.verticalHeader().hide()
        self.horizontalHeader().setStretchLastSection(True)
        self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
        self.selectionModel().selectionChanged.connect(lambda: self.picked.emit(self.key))

    @property
    def key(self) -> Any:
        selected = self.selectionModel().selectedIndexes()
        return self.rows.shown[selected[0].row()].key if selected else None

    def show_rows(self, rows: Sequence[Row], refit: bool = False) -> None:
        """Keeps the selection and the scroll position."""
        key = self.key
        position = self.verticalScrollBar().value()
        self.rows.arrange(rows=rows)
        if refit or not self._fitted:
            self.fit_columns()
        self._fitted = bool(rows)
        self.blockSignals(True)
        self.pick(key)
        self.blockSignals(False)
        self.verticalScrollBar().setValue(position)

    def hide_empty_columns(self) -> None:
        """All but the first."""
        for index in range(1, self.rows.columnCount()):
            self.setColumnHidden(index, bool(self.rows.shown) and not any(row.cells[index] for row in self.rows.shown))

    def search(self, text: str) -> None:
        self.rows.arrange(search=text.strip().casefold())

    def pick(self, key: Any) -> None:
        """Selects the row with that key, or none."""
        index = next((n for n, row in enumerate(self.rows.shown) if row.key == key), None) if key is not None else None
        if index is None:
            self.clearSelection()
        else:
            self.selectRow(index)
