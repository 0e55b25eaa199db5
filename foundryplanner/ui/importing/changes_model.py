"""The differences between a file and the project, each with a tick that settles it the file's way."""

from collections.abc import Iterable
from typing import Any

from PySide6.QtCore import QAbstractTableModel, Qt, Signal

from foundryplanner.i18n import _
from foundryplanner.model.book import TABLES
from foundryplanner.planning.book.changes import Change, ChangeKind, describe_difference
from foundryplanner.planning.book.merged import Merge
from foundryplanner.planning.book.three_way import TO_CHOOSE, Difference, Standing
from foundryplanner.ui.common.rows import BACKGROUND, DISPLAY, TOOLTIP, TOP, Index
from foundryplanner.ui.common.theme import ERROR_TINT, NEW_TINT, WARNING_TINT
from foundryplanner.ui.common.widgets import tooltip

_TINTS = {ChangeKind.NEW: NEW_TINT, ChangeKind.CHANGED: WARNING_TINT, ChangeKind.GONE: ERROR_TINT}
_TICK = Qt.ItemDataRole.CheckStateRole.value
_COLUMNS = 5
_NOT_PLANNED_BY = frozenset({"line", "customer_order", "unit_price", "own_columns"})


class ChangesModel(QAbstractTableModel):
    """What the planner has to choose comes first, then the file's news, and then the edits that stay."""

    chosen = Signal()

    def __init__(self, merge: Merge) -> None:
        super().__init__()
        self.merge = merge
        described = [(index, describe_difference(each)) for index, each in enumerate(merge.differences)]

        def place(row: tuple[int, Change]) -> tuple[int, bool, bool, int]:
            """A column that is read for the first time changes every line, which must not bury the real changes."""
            index, change = row
            difference = merge.differences[index]
            is_minor = change.kind is ChangeKind.CHANGED and _NOT_PLANNED_BY.issuperset(difference.edit.columns())
            return difference.standing.value, is_minor, change.table != "Orders", list(_TINTS).index(change.kind)

        self._rows: list[tuple[int | None, Change]] = [
            *sorted(described, key=place),
            *((None, each) for each in merge.notes),
        ]

    def rowCount(self, parent: Index = TOP) -> int:
        return 0 if parent.isValid() else len(self._rows)

    def columnCount(self, parent: Index = TOP) -> int:
        return 0 if parent.isValid() else _COLUMNS

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = DISPLAY) -> Any:
        titles = (_("Take"), _("Table"), _("Name"), _("Details"), _("Remark"))
        shown = role == DISPLAY and orientation == Qt.Orientation.Horizontal and 0 <= section < _COLUMNS
        return titles[section] if shown else None

    def flags(self, index: Index) -> Qt.ItemFlag:
        tickable = index.isValid() and not index.column() and self._rows[index.row()][0] is not None
        return super().flags(index) | Qt.ItemFlag.ItemIsUserCheckable if tickable else super().flags(index)

    def data(self, index: Index, role: int = DISPLAY) -> Any:
        if not index.isValid():
            return None
        at, change = self._rows[index.row()]
        difference = None if at is None else self.merge.differences[at]
        if role in (DISPLAY, TOOLTIP):
            kind = _("match") if difference and difference.standing is Standing.MATCH else _(change.kind.value)
            text = (kind, _(TABLES[change.table].label), change.name, change.detail, _remark(difference))[
                index.column()
            ]
            return text if role == DISPLAY else tooltip(text)
        if role == _TICK and difference and not index.column():
            return Qt.CheckState.Checked if at in self.merge.taken else Qt.CheckState.Unchecked
        if role == BACKGROUND and not index.column():
            return _TINTS[change.kind] if at in self.merge.taken else None
        if role == BACKGROUND and index.column() == _COLUMNS - 1 and difference:
            return WARNING_TINT if difference.standing in TO_CHOOSE else None
        return None

    def setData(self, index: Index, value: Any, role: int = _TICK) -> bool:
        if role != _TICK or not index.isValid():
            return False
        self.choose([index.row()], Qt.CheckState(value) == Qt.CheckState.Checked)
        return True

    def choose(self, rows: Iterable[int], take: bool) -> None:
        self.merge = self.merge.choose((at for row in rows if (at := self._rows[row][0]) is not None), take)
        if self._rows:
            self.dataChanged.emit(self.index(0, 0), self.index(len(self._rows) - 1, 0))
        self.chosen.emit()

    def leaving(self) -> list[int]:
        """The rows of the order lines that would be removed."""
        return [
            row
            for row, (at, change) in enumerate(self._rows)
            if at in self.merge.taken and change.table == "Orders" and change.kind is ChangeKind.GONE
        ]

    def conflicts(self) -> list[int]:
        """The rows on which the file and the planner disagree."""
        standings = (at is not None and self.merge.differences[at].standing for at, _change in self._rows)
        return [row for row, standing in enumerate(standings) if standing is Standing.CONFLICT]


def _remark(difference: Difference | None) -> str:
    if difference is None or difference.standing is Standing.NEWS:
        return ""
    if difference.remark:
        return difference.remark
    edit = difference.edit
    if difference.standing is Standing.MATCH:
        return _("Entered by hand. Tick it if it is the same order.")
    if difference.standing is Standing.EDIT:
        if edit.before and edit.after:
            return _("You changed this, and the file did not.")
        return _("Entered by hand, and not in the file.") if edit.before else _("You left this out.")
    if edit.before and edit.after:
        return _("Yours and the file's differ. Tick it to take the file's.")
    if edit.after:
        return _("You left this out, and the file has changed it.")
    return (
        _("You changed it, and it has left the file.")
        if difference.advised
        else _("Not in the file. Tick it to remove it.")
    )
