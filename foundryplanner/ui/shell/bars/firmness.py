"""The control that says how firm the next days are."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox

from foundryplanner.i18n import N_, _
from foundryplanner.model.tables import FIRM, FREE, STEADY
from foundryplanner.ui.common.widgets import tooltip
from foundryplanner.ui.state.document import Document

_CHOICES = {
    FREE: (N_("may change freely"), N_("Each plan is made afresh, whatever the shop was told before.")),
    STEADY: (
        N_("change only where it pays"),
        N_("A new plan leaves the one that the shop works to only where that pays, and least in the nearest days."),
    ),
    FIRM: (N_("stay as they are"), N_("The first two days stay as they are, for as long as they break no rule.")),
}


class FirmnessBox(QComboBox):
    """Follows the caption “The next days”. A choice counts from the next plan on."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        for index, (firmness, (text, explanation)) in enumerate(_CHOICES.items()):
            self.addItem(_(text), firmness)
            self.setItemData(index, tooltip(_(explanation)), Qt.ItemDataRole.ToolTipRole)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.activated.connect(self._choose)
        document.changed.connect(self._show)
        self._show()

    def _show(self) -> None:
        self.setCurrentIndex(self.findData(self._document.project.book.settings.firmness))
        self.setToolTip(self.currentData(Qt.ItemDataRole.ToolTipRole) or "")

    def _choose(self) -> None:
        project = self._document.project
        if self.currentData() != project.book.settings.firmness:
            book = replace(project.book, settings=replace(project.book.settings, firmness=self.currentData()))
            self._document.edit_as_is(_("The next days"), replace(project, book=book))
