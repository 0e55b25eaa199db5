"""The set-up, opened again on the open project."""

from PySide6.QtWidgets import QDialog, QWidget

from foundryplanner.i18n import _
from foundryplanner.ui.common.dialogs import run_dialog
from foundryplanner.ui.common.widgets import button, column, row
from foundryplanner.ui.setup.steps import LAST, Steps
from foundryplanner.ui.state.document import Document


class SetUpDialog(QDialog):
    """The questions, with buttons to turn their pages."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(_("Set up the shop"))
        self.steps = Steps()
        self.back = button(_("Back"), lambda: self.steps.go_to(self.steps.at - 1))
        self.next = button(_("Next"), lambda: self.steps.go_to(self.steps.at + 1))
        self.finish = button(_("Finish"), self.accept)
        buttons = row(None, self.back, self.steps.skip, self.next, self.finish, button(_("Cancel"), self.reject))
        self.setLayout(column(self.steps, buttons))
        self.steps.turned.connect(self._follow)
        room = self.screen().availableGeometry()
        self.resize(min(1180, room.width() - 40), min(560, room.height() - 70))

    def accept(self) -> None:
        if self.steps.take_answer():
            super().accept()

    def _follow(self) -> None:
        is_last = self.steps.at == LAST
        self.back.setEnabled(self.steps.at > 0)
        self.next.setVisible(not is_last)
        (self.finish if is_last else self.next).setDefault(True)


def set_up(parent: QWidget, document: Document) -> None:
    """Opens at what is still assumed, or for a new shop at the first question. All the answers are one step to undo."""
    analysis = document.settled()
    if analysis.shop is None:
        return
    before = document.project
    dialog = SetUpDialog(parent)
    dialog.steps.start(before, LAST if before.book.furnaces else 0, analysis.outlook)
    if run_dialog(dialog) and dialog.steps.project.book != before.book:
        document.edit(dialog.windowTitle(), dialog.steps.project)
