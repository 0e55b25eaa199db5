"""The model of a read-only table that sorts and searches. Its cells are formatted only when they come into view."""

import datetime as dt
from collections.abc import Sequence
from typing import Any, NamedTuple

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt

from foundryplanner.i18n import _, number, percent, short_date
from foundryplanner.planning.dates.forecast import Timeliness, whole_percent
from foundryplanner.ui.common.theme import TIMELINESS_MARKS, icon
from foundryplanner.ui.common.widgets import tooltip

Index = QModelIndex | QPersistentModelIndex
TOP = QModelIndex()
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
DISPLAY = Qt.ItemDataRole.DisplayRole.value
EDIT = Qt.ItemDataRole.EditRole.value
TOOLTIP = Qt.ItemDataRole.ToolTipRole.value
ALIGNMENT = Qt.ItemDataRole.TextAlignmentRole.value
BACKGROUND = Qt.ItemDataRole.BackgroundRole.value
DECORATION = Qt.ItemDataRole.DecorationRole.value
FOREGROUND = Qt.ItemDataRole.ForegroundRole.value


class Row(NamedTuple):
    key: Any  # what the row stands for; the selection follows it through a refresh
    cells: tuple[Any, ...]
    words: str = ""  # by which a search finds it, if not by its cells

    def matches(self, sought: str) -> bool:
        """`sought` is in lower case."""
        words = self.words or " ".join(cell for cell in self.cells if isinstance(cell, str))
        return sought in words.casefold()


class Status(str):
    """A word with a mark before it, so that its colour is never its only cue."""

    mark: str  # an icon's name

    def __new__(cls, text: str, mark: str) -> "Status":
        found = super().__new__(cls, text)
        found.mark = mark
        return found


class Figure(NamedTuple):
    """A cell that sorts by its value and shows its text."""

    value: float
    text: str


_NUMBERS = (int, float, Figure)
_ROWS_SAMPLED = 200  # to see whether a column holds numbers


def chance_cell(chance: float) -> Figure:
    """A chance of being on time, in whole percent."""
    return Figure(chance, percent(whole_percent(chance)))


def timeliness_cell(timeliness: Timeliness) -> Status:
    """Whether a delivery is on time, with the mark that it has everywhere."""
    return Status(_(timeliness), TIMELINESS_MARKS[timeliness])


def cell_text(value: Any) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, Figure):
        return value.text
    if isinstance(value, dt.date):
        return short_date(value)
    return "" if value is None else number(value, 1 if isinstance(value, float) else 0)


class RowsModel(QAbstractTableModel):
    """`shown` holds the rows that match the search, in the order chosen."""

    def __init__(self, headers: Sequence[str]) -> None:
        super().__init__()
        self._headers = headers
        self.all: Sequence[Row] = ()
        self.shown: Sequence[Row] = ()
        self._search = ""
        self._column = -1
        self._descending = False

    @property
    def total(self) -> int:
        """Whatever the search."""
        return len(self.all)

    def set_headers(self, headers: Sequence[str]) -> None:
        """Takes other columns, and drops the rows."""
        self.beginResetModel()
        self._headers = headers
        self.all = ()
        self.shown = ()
        self.endResetModel()

    def arrange(self, rows: Sequence[Row] | None = None, search: str | None = None) -> None:
        """Takes new rows or a new search, and sorts again."""
        self.beginResetModel()
        self.all = self.all if rows is None else rows
        self._search = self._search if search is None else search
        self.shown = self.all
        if self._search:
            self.shown = [row for row in self.all if row.matches(self._search)]
        if (at := self._column) >= 0:
            self.shown = sorted(self.shown, key=lambda row: _rank(row.cells[at]), reverse=self._descending)
        self.endResetModel()

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._column = column
        self._descending = order == Qt.SortOrder.DescendingOrder
        self.arrange()

    def rowCount(self, parent: Index = TOP) -> int:
        return 0 if parent.isValid() else len(self.shown)

    def columnCount(self, parent: Index = TOP) -> int:
        return 0 if parent.isValid() else len(self._headers)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = DISPLAY) -> object:
        if orientation != Qt.Orientation.Horizontal or not 0 <= section < len(self._headers):
            return None
        if role == ALIGNMENT:
            cells = (row.cells[section] for row in self.all[:_ROWS_SAMPLED])
            return RIGHT if any(isinstance(cell, _NUMBERS) for cell in cells) else None
        return self._headers[section] if role == DISPLAY else None

    def data(self, index: Index, role: int = DISPLAY) -> object:
        if role not in (DISPLAY, ALIGNMENT, TOOLTIP, DECORATION) or not index.isValid():
            return None
        value = self.shown[index.row()].cells[index.column()]
        if role == DECORATION:
            return icon(value.mark) if isinstance(value, Status) else None
        if role == ALIGNMENT:
            return RIGHT if isinstance(value, _NUMBERS) else None
        return str(cell_text(value)) if role == DISPLAY else tooltip(cell_text(value))


def _rank(value: Any) -> tuple[Any, ...]:
    """Values before words, and empty cells last."""
    if isinstance(value, str):
        return 1 + (not value), value.casefold()
    return (3,) if value is None else (0, value)
