"""The page on which the planner sees what an import does to the open project, and refuses what they will."""

from collections import Counter

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QTableView, QWidget

from foundryplanner.i18n import _, ngettext, number
from foundryplanner.model.rules.validation import validate
from foundryplanner.planning.book.changes import ChangeKind
from foundryplanner.planning.book.merged import Merge
from foundryplanner.planning.book.three_way import TO_CHOOSE
from foundryplanner.planning.closing.moulding import moulds_in_vain
from foundryplanner.ui.common.widgets import button, column, label, row
from foundryplanner.ui.importing.changes_model import ChangesModel

_WIDEST = 420


class ChangesPage(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.model: ChangesModel | None = None
        self.summary = label(wrap=True)
        self.table = QTableView()
        self.take_all = button(_("Take the file's"), lambda: self._settle_conflicts(take=True))
        self.keep_all = button(_("Keep mine"), lambda: self._settle_conflicts(take=False))
        self.keep_missing = button(_("Keep the orders that are not in this file"), self._keep_missing)
        self._all = label(_("Wherever we differ:"))
        self.table.setWordWrap(False)
        self.table.setTabKeyNavigation(False)
        self.table.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.table.verticalHeader().hide()
        self.table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        header = self.table.horizontalHeader()
        header.setStretchLastSection(True)
        header.setMinimumSectionSize(90)
        header.setResizeContentsPrecision(100)
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        top = row(self.summary, self.keep_missing, self._all, self.take_all, self.keep_all)
        top.setStretch(0, 1)
        layout = column(top, self.table)
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)

    def show_merge(self, merge: Merge) -> None:
        """The planner's ticks stay while the differences are the same."""
        if self.model and self.model.merge.differences is merge.differences:
            return
        model = ChangesModel(merge)
        model.chosen.connect(self._summarise)
        self.table.setModel(model)
        self.model = model
        for index in range(model.columnCount() - 1):
            self.table.resizeColumnToContents(index)
            self.table.setColumnWidth(index, min(self.table.columnWidth(index) + 12, _WIDEST))
        for widget in (self._all, self.take_all, self.keep_all):
            widget.setVisible(len(model.conflicts()) > 1)
        self._summarise()

    def _settle_conflicts(self, take: bool) -> None:
        if self.model:
            self.model.choose(self.model.conflicts(), take)

    def _keep_missing(self) -> None:
        if self.model:
            self.model.choose(self.model.leaving(), take=False)

    def _summarise(self) -> None:
        if not self.model:
            return
        self.keep_missing.setVisible(len(self.model.leaving()) > 1)
        merge = self.model.merge
        counts = Counter(change.kind for change in merge.changes)
        new, changed, gone = (number(counts[kind]) for kind in ChangeKind)
        text = _("New: {new}. Changed: {changed}. Gone: {gone}. Only what is ticked is done.")
        text = text.format(new=new, changed=changed, gone=gone)
        if count := sum(each.standing in TO_CHOOSE for each in merge.differences):
            choose = ngettext("The first row is yours to decide.", "The first {count} rows are yours to decide.", count)
            text += " " + choose.format(count=number(count))
        book = merge.project.book
        if book.moulds_on_hand and all(problem.warning for problem in validate(book)):
            text = f"{text} {moulds_in_vain(book)}".strip()
        self.summary.setText(text if self.model.rowCount() else _("The project already holds all that this file says."))
