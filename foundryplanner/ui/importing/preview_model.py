"""A sheet as it stands in the file, marked with how it is read."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QSize, Qt
from PySide6.QtGui import QFont, QGuiApplication, QPalette

from foundryplanner.exchange.importing.book.reading import Reading
from foundryplanner.exchange.importing.findings import Spot, shown
from foundryplanner.exchange.importing.grid import Sheet, letters
from foundryplanner.exchange.importing.notation.fields import fields_of
from foundryplanner.exchange.importing.table.lines import Skip
from foundryplanner.i18n import N_, _
from foundryplanner.ui.common.rows import TOP, Index
from foundryplanner.ui.common.theme import ERROR_TINT, HEADER_TINT, WARNING_TINT
from foundryplanner.ui.common.widgets import tooltip

Role = Qt.ItemDataRole
_WHY = {
    Skip.HEADER: N_("A heading, not a line."),
    Skip.TOTAL: N_("A total, not a line."),
    Skip.NOTE: N_("This row holds no line."),
    Skip.HIDDEN: N_("This row is hidden."),
    Skip.CLOSED: N_("Nothing is left to deliver."),
    Skip.CANCELLED: N_("This line is cancelled."),
    Skip.BAD: N_("This row is left out."),
}


class PreviewModel(QAbstractTableModel):
    def __init__(self, sheet: Sheet, reading: Reading) -> None:
        super().__init__()
        self._sheet = sheet
        self._cells = sheet.grid.to_numpy()
        self._rows: list[int] = sheet.grid.index.tolist()
        self._columns = list(map(int, sheet.grid.columns))
        layout = reading.layout_of(sheet.name)
        self._layout = layout = None if layout and layout.sheet.turned else layout  # its columns are rows here
        self._skipped = reading.skipped.get(sheet.name, {})
        named = layout.columns.items() if layout else ()
        self._fields = {at: _(fields_of(layout.table.name)[name].label) for name, at in named if layout}
        self._fields |= dict.fromkeys(layout.spread if layout else (), _("Quantity"))
        kept = layout.kept if layout else None
        self._fields = dict.fromkeys(kept or (), _("Own columns")) | self._fields
        self._marks = {
            **{each.spot: (WARNING_TINT, each.text) for each in reading.open_questions},
            **{each.spot: (WARNING_TINT, each.message) for each in reading.findings if each.warning},
            **{each.spot: (ERROR_TINT, each.message) for each in reading.faults},
        }

    def rowCount(self, parent: Index = TOP) -> int:
        return 0 if parent.isValid() else len(self._rows)

    def columnCount(self, parent: Index = TOP) -> int:
        return 0 if parent.isValid() else len(self._columns)

    def index_of(self, spot: Spot) -> QModelIndex:
        if spot.row not in self._rows:
            return QModelIndex()
        column = self._columns.index(spot.column) if spot.column in self._columns else 0
        return self.index(self._rows.index(spot.row), column)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        vertical = orientation == Qt.Orientation.Vertical
        if role != Role.DisplayRole or not 0 <= section < len(self._rows if vertical else self._columns):
            return None
        if vertical:
            return str(self._rows[section])
        return f"{letters(self._columns[section])}\n{self._fields.get(self._columns[section], '–')}"

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if not index.isValid():
            return None
        row, column = self._rows[index.row()], self._columns[index.column()]
        mark = self._marks.get(Spot(self._sheet.name, row, column)) or self._marks.get(Spot(self._sheet.name, row))
        in_header = self._layout is not None and row in self._layout.header.rows
        match role:
            case Role.DisplayRole:
                return shown(self._cells[index.row(), index.column()], 60)
            case Role.SizeHintRole if self._layout and not in_header and not self._is_line(row):
                return QSize(1, 1)  # a title or a note does not widen its column
            case Role.BackgroundRole:
                return mark[0] if mark else HEADER_TINT if in_header else None
            case Role.ForegroundRole if not in_header and not self._is_read(row, column):
                return QGuiApplication.palette().color(QPalette.ColorRole.PlaceholderText)
            case Role.FontRole if in_header or row in self._sheet.hidden_rows or row in self._skipped:
                font = QFont()
                font.setBold(in_header)
                font.setItalic(row in self._sheet.hidden_rows)
                font.setStrikeOut(self._skipped.get(row, Skip.HEADER) is not Skip.HEADER)
                return font
            case Role.ToolTipRole if mark or row in self._skipped or row in self._sheet.hidden_rows:
                return tooltip(mark[1] if mark else _(_WHY[self._skipped.get(row, Skip.HIDDEN)]))
        return None

    def _is_line(self, row: int) -> bool:
        return self._layout is not None and row > self._layout.header.last_row and row not in self._skipped

    def _is_read(self, row: int, column: int) -> bool:
        if self._layout and row in self._layout.headings:
            return True
        return self._is_line(row) and (column in self._fields or not self._fields)
