"""Offers the changeovers that the chemistry suggests, for the planner to accept."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDoubleSpinBox, QTreeWidget, QTreeWidgetItem, QWidget

from foundryplanner.i18n import _
from foundryplanner.model.book import Book
from foundryplanner.planning.charge.changeovers import Suggestion, accepted, suggest
from foundryplanner.ui.common.dialogs import allow_ok, button_box, run_dialog, tell
from foundryplanner.ui.common.widgets import column, label, row
from foundryplanner.ui.state.document import Document

_CHECKED = Qt.CheckState.Checked


class SuggestionsDialog(QDialog):
    """A pair that already has a cost starts unticked."""

    def __init__(self, parent: QWidget, book: Book) -> None:
        super().__init__(parent)
        self._book = book
        self._listed: list[tuple[QTreeWidgetItem, Suggestion]] = []
        self.setWindowTitle(_("Suggested changeovers"))
        self.heel = QDoubleSpinBox(decimals=1, maximum=50, value=book.settings.heel_percent, suffix=" %")
        self.pairs = QTreeWidget()
        self.pairs.setRootIsDecorated(False)
        self.pairs.setAlternatingRowColors(True)
        self.pairs.setHeaderLabels([_("From alloy"), _("To alloy"), _("Proposal"), _("The next heat would have")])
        self.summary = label(quiet=True, wrap=True)
        self.buttons = button_box(self, _("Accept the ticked ones"))
        heel = row(label(_("Metal left in the furnace after a heat:")), self.heel, None)
        self.setLayout(column(heel, self.pairs, self.summary, self.buttons))
        self.resize(860, 520)
        self.heel.valueChanged.connect(self._fill)
        self.pairs.itemChanged.connect(self._enable)
        self._fill()

    def book(self) -> Book:
        """With the heel that is shown."""
        return replace(self._book, settings=replace(self._book.settings, heel_percent=self.heel.value()))

    def chosen(self) -> list[Suggestion]:
        """Those that are ticked."""
        return [each for item, each in self._listed if item.checkState(0) == _CHECKED]

    def _fill(self) -> None:
        self._listed = []
        self.pairs.clear()
        for each in suggest(self.book()):
            proposals = (
                _("Forbid: two washes are not enough"),
                _("Wash between, with “{alloy}”"),
                _("Wash twice between"),
            )
            proposal = proposals[len(each.washes)].format(alloy="".join(each.washes))
            item = QTreeWidgetItem([each.from_alloy, each.to_alloy, proposal, each.reason])
            item.setCheckState(0, Qt.CheckState.Unchecked if each.has_rule else _CHECKED)
            self.pairs.addTopLevelItem(item)
            self._listed.append((item, each))
        for position in range(3):
            self.pairs.setColumnWidth(position, max(110, self.pairs.sizeHintForColumn(position) + 16))
        text = _("An accepted pair is forbidden, so plans put a wash or another alloy between the two.")
        self.summary.setText(text if self._listed else _("No pair that is allowed would spoil the next heat."))
        self._enable()

    def _enable(self) -> None:
        allow_ok(self.buttons, bool(self.chosen()))


def suggest_changeovers(parent: QWidget, document: Document) -> None:
    """Accepting them is one undo step."""
    if document.settled().shop is None:
        tell(parent, _("Correct the problems in the tables first."))
        return
    dialog = SuggestionsDialog(parent, document.project.book)
    if run_dialog(dialog):
        project = document.project
        document.edit(_("Suggested changeovers"), replace(project, book=accepted(dialog.book(), dialog.chosen())))
