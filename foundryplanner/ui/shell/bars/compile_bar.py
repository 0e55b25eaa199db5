"""Tells the planner that the search is still being compiled, and makes the quick plan again when it is ready."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QFrame, QProgressBar

from foundryplanner.i18n import _
from foundryplanner.model.project import is_draft
from foundryplanner.solver.search import kernels
from foundryplanner.ui.common.widgets import label, row
from foundryplanner.ui.state.document import Document
from foundryplanner.ui.state.planner import Planner

_POLL_MS = 500


class CompileBar(QFrame):
    """It is seen only on a first start, or after the compiled search was lost."""

    def __init__(self, document: Document, planner: Planner) -> None:
        super().__init__()
        self._document = document
        self._planner = planner
        self.text = label(wrap=True)
        self.progress = QProgressBar()
        self.progress.setFixedWidth(160)
        layout = row(self.text, self.progress)
        layout.setStretch(0, 1)
        layout.setContentsMargins(6, 3, 6, 3)
        self.setLayout(layout)
        self.setProperty("tone", "news")
        self.hide()
        self._timer = QTimer(self, interval=_POLL_MS)
        self._timer.timeout.connect(self._refresh)
        self._timer.start()

    def _refresh(self) -> None:
        share = kernels.progress()
        if share is not None:
            self._show(share)
        elif not self.isHidden():
            self._timer.stop()  # or a compiler that fails would be started again by each new plan
            self.hide()
            self._plan_again()

    def _show(self, share: float) -> None:
        if self._planner.searching:
            meanwhile = _("Your search starts as soon as it is ready.")
        else:
            meanwhile = _("Until then the quick plan is rough. It will be made again, unless you have used it.")
        self.text.setText(_("The optimiser is being prepared for this computer, once.") + " " + meanwhile)
        self.progress.setValue(round(100 * share))
        self.show()

    def _plan_again(self) -> None:
        project = self._document.project
        if project.book.orders and is_draft(project) and not self._planner.searching:
            self._planner.run(automatic=True)
