"""The tables' names, grouped by subject. The subjects that are seldom needed start folded."""

from collections.abc import Collection

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from foundryplanner.i18n import N_, _, number
from foundryplanner.model.book import CHARGE_TABLES, SETTINGS, TABLES, Book
from foundryplanner.ui.common.rows import RIGHT

_SUBJECTS = {
    N_("Orders and stock"): ("Orders", "Items", "In finishing", "Moulds on hand"),
    N_("The shop"): ("Furnaces", "Alloys", "Changeovers", "Calendar", "Settings"),
    N_("Working hours"): ("Supplies", "Shifts", "Holidays", "Downtime"),
    N_("Moulding and finishing"): ("Flasks", "Operations", "Routings", "Part defaults"),
    N_("Assembly"): ("Products", "Parts", "Assembly days"),
    N_("Charge"): tuple(name for name in TABLES if name in CHARGE_TABLES),
}
_OPEN_AT_FIRST = 2


class TableList(QTreeWidget):
    """`tables` holds each table's line by its stored name."""

    chosen = Signal()

    def __init__(self) -> None:
        super().__init__(columnCount=2)
        self.setHeaderHidden(True)
        self.setIndentation(14)
        self.setExpandsOnDoubleClick(False)
        self._groups: dict[str, QTreeWidgetItem] = {}  # by the name of each table
        self.current = "Orders"
        self.tables: dict[str, QTreeWidgetItem] = {}
        bold = self.font()
        bold.setBold(True)
        for index, (subject, names) in enumerate(_SUBJECTS.items()):
            group = QTreeWidgetItem(self, [_(subject)])
            group.setFlags(Qt.ItemFlag.ItemIsEnabled)
            group.setFont(0, bold)
            group.setFirstColumnSpanned(True)
            for name in names:
                self.tables[name] = QTreeWidgetItem(group, [_(TABLES[name].label)])
                self._groups[name] = group
                self.tables[name].setTextAlignment(1, RIGHT)
            group.setExpanded(index < _OPEN_AT_FIRST)
        self.header().setStretchLastSection(False)
        self.header().setMinimumSectionSize(0)
        self.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.header().setSectionResizeMode(1, QHeaderView.ResizeMode.ResizeToContents)
        self.setFixedWidth(15 * self.fontMetrics().height())
        self.itemClicked.connect(lambda item: item.setExpanded(not item.isExpanded()))
        self.currentItemChanged.connect(self._choose)

    def show_table(self, name: str) -> None:
        """Unfolds its subject."""
        self._groups[name].setHidden(False)
        self._groups[name].setExpanded(True)
        self.tables[name].setHidden(False)
        self.setCurrentItem(self.tables[name])

    def offer(self, names: Collection[str]) -> None:
        """Hides the other tables, and any subject that is left with none."""
        for name, item in self.tables.items():
            item.setHidden(name not in names)
        for subject in _SUBJECTS.values():
            self._groups[subject[0]].setHidden(not any(name in names for name in subject))

    def show_counts(self, book: Book) -> None:
        """How many rows each table has."""
        for name, item in self.tables.items():
            count = 0 if TABLES[name] is SETTINGS else len(book.rows(TABLES[name]))
            item.setText(1, number(count) if count else "")

    def _choose(self, chosen: QTreeWidgetItem) -> None:
        if name := next((name for name, item in self.tables.items() if item is chosen), None):
            self.current = name
            self.chosen.emit()
