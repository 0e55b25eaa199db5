"""The page that shows what an import does to the open project."""

from collections import Counter
from typing import Any

from PySide6.QtCore import QAbstractTableModel, Qt
from PySide6.QtWidgets import QTableView, QVBoxLayout, QWidget

from foundryplanner.i18n import _, number
from foundryplanner.planning.book.changes import Change, ChangeKind
from foundryplanner.ui.common.theme import ERROR_TINT, NEW_TINT, WARNING_TINT
from foundryplanner.ui.common.widgets import label, tooltip
from foundryplanner.ui.importing.preview import TOP, Index, Role

_TINTS = {ChangeKind.NEW: NEW_TINT, ChangeKind.CHANGED: WARNING_TINT, ChangeKind.GONE: ERROR_TINT}


class _ChangesModel(QAbstractTableModel):
    def __init__(self) -> None:
        super().__init__()
        self.changes: list[Change] = []

    def rowCount(self, parent: Index = TOP) -> int:
        return 0 if parent.isValid() else len(self.changes)

    def columnCount(self, parent: Index = TOP) -> int:
        return 0 if parent.isValid() else 4

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        titles = (_("Change"), _("Table"), _("Name"), _("Details"))
        return titles[section] if role == Role.DisplayRole and orientation == Qt.Orientation.Horizontal else None

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        change = self.changes[index.row()]
        if role == Role.DisplayRole:
            return (_(change.kind.value), _(change.table), change.name, change.detail)[index.column()]
        if role == Role.ToolTipRole and index.column() == 3:
            return tooltip(change.detail)
        return _TINTS[change.kind] if role == Role.BackgroundRole and index.column() == 0 else None


class ChangesPage(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.summary, self.table, self._model = label(wrap=True), QTableView(), _ChangesModel()
        self.table.setModel(self._model)
        self.table.setWordWrap(False)
        self.table.setTabKeyNavigation(False)
        self.table.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.table.verticalHeader().hide()
        self.table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.table.horizontalHeader().setStretchLastSection(True)
        self.table.horizontalHeader().setMinimumSectionSize(100)
        self.table.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.summary)
        layout.addWidget(self.table, 1)

    def show_changes(self, changes: tuple[Change, ...]) -> None:
        self._model.beginResetModel()
        self._model.changes = sorted(changes, key=lambda each: (each.table != "Orders", list(_TINTS).index(each.kind)))
        self._model.endResetModel()
        for column in range(3):
            self.table.resizeColumnToContents(column)
        counts = Counter(change.kind for change in changes)
        new, changed, gone = (number(counts[kind]) for kind in _TINTS)
        text = _("New: {new}. Changed: {changed}. Gone: {gone}. Priorities, locks and booked production are kept.")
        same = _("The project already holds all that this file says.")
        self.summary.setText(text.format(new=new, changed=changed, gone=gone) if changes else same)
