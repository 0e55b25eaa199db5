"""Tries a change by hand in the background, says what it would do, and makes it."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import QObject, Signal

from foundryplanner.i18n import _
from foundryplanner.model.plan import Locks
from foundryplanner.model.project import Project
from foundryplanner.planning.editing.edits import Editor, Trial
from foundryplanner.planning.views.analysis import analyse
from foundryplanner.ui.common.background import Latest
from foundryplanner.ui.state.document import Document
from foundryplanner.ui.state.planner import Planner

Change = Callable[[Editor], Trial]


class Steering(QObject):
    judged = Signal(object)  # the Trial of the latest change, whether it was only tried or made
    made = Signal(object)  # its Trial, just before the document changes

    def __init__(self, document: Document, planner: Planner, parent: QObject) -> None:
        super().__init__(parent)
        self._document, self._planner, self._worker = document, planner, Latest(self)
        self._worker.finished.connect(self._land)

    @property
    def busy(self) -> bool:
        return self._worker.busy

    def attempt(self, change: Change, label: str = "") -> None:
        """With a label for the undo list the change is made, if it is allowed; without one it is only judged."""
        project, earlier = self._document.project, self._document.analysis

        def work() -> tuple[Project, str, Trial]:
            editor = analyse(project, earlier).editor
            return project, label, change(editor) if editor else Trial(refusal=_("No plan yet."))

        if self._planner.searching:
            self.judged.emit(Trial(refusal=_("Wait for Optimise to finish, or stop it.")))
        else:
            self._worker.submit(work)

    def forget(self) -> None:
        self._worker.cancel()

    def lock(self, label: str, locks: Locks) -> None:
        self._document.edit(label, replace(self._document.project, locks=locks))

    def _land(self, outcome: tuple[Project, str, Trial]) -> None:
        project, label, trial = outcome
        if project is not self._document.project:
            trial = Trial(refusal=_("The plan changed meanwhile."))
        if label and trial.plan and trial.plan.heats != getattr(self._document.project.plan, "heats", None):
            self.made.emit(trial)
            self._document.edit(label, replace(self._document.project, plan=trial.plan), out_of_date=not trial.valid)
        self.judged.emit(trial)
