"""Runs the solvers for the open project, off the window's thread."""

from dataclasses import replace

from PySide6.QtCore import QObject, Signal

from foundryplanner.i18n import _
from foundryplanner.solver.job import Options
from foundryplanner.solver.methods import METHODS
from foundryplanner.solver.run import Result, solve
from foundryplanner.ui.background import Background
from foundryplanner.ui.document import Document

_PREVIEW = Options("preview", seconds=120)


class Planner(QObject):
    """A preview follows every edit. Any other plan is kept, marked out of date, until the planner replaces it."""

    state_changed = Signal()
    reported = Signal(str)  # a solver that died, or a method's refusal

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self._document, self._book = document, document.project.book
        self.background = Background(self)
        self.options = _PREVIEW  # of the latest run
        self._automatic = True
        self.background.finished.connect(self._finish)
        self.background.failed.connect(self._fail)
        document.evaluated.connect(self._follow)

    def run(self, options: Options = _PREVIEW, automatic: bool = False) -> None:
        if shop := self._document.shop:
            self.options, self._automatic, start = options, automatic, self._document.plan
            self.background.start(lambda stop, report: solve(shop, options, start=start, stop=stop, progress=report))
            self.state_changed.emit()

    def _follow(self) -> None:
        project = self._document.project
        if project.book is not self._book:
            self._book = project.book
            self.background.cancel()
            self.state_changed.emit()
            if project.plan is None or (project.out_of_date and project.plan.method == "preview"):
                self.run(automatic=True)

    def _finish(self, result: Result) -> None:
        if self._automatic:
            self._document.show_preview(result.plan)
        else:
            label = _(METHODS[result.plan.method].label)
            self._document.edit(label, replace(self._document.project, plan=result.plan))
        self.state_changed.emit()
        if result.messages:
            self.reported.emit("\n".join(result.messages))

    def _fail(self, error: Exception) -> None:
        self.state_changed.emit()
        self.reported.emit(str(error))
