"""Tries a change by hand in the background, says what it would do, and makes it."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QMessageBox, QWidget

from foundryplanner.i18n import _
from foundryplanner.model.plan import Heat, Locks
from foundryplanner.model.project import Project
from foundryplanner.planning.advice.effects import with_effects
from foundryplanner.planning.editing.edits import Editor, Trial
from foundryplanner.planning.editing.locking import with_locks
from foundryplanner.planning.editing.today import ticked
from foundryplanner.planning.views.analysis import analyse
from foundryplanner.ui.common.background import Latest
from foundryplanner.ui.common.dialogs import Button, message_box
from foundryplanner.ui.state.document import Document
from foundryplanner.ui.state.planner import Planner

Change = Callable[[Editor], Trial]


class Steering(QObject):
    judged = Signal(object)  # the Trial of the latest change, whether it was only tried or made
    made = Signal(object)  # its Trial, just before the document changes
    told = Signal(str)  # the verdict on it, and nothing once that no longer applies

    def __init__(self, document: Document, planner: Planner, parent: QWidget) -> None:
        super().__init__(parent)
        self._board = parent
        self._document = document
        self._planner = planner
        self._worker = Latest(self)
        self._refused = False
        self.judged.connect(self._tell)
        document.changed.connect(self.withdraw)
        planner.state_changed.connect(self.withdraw_refusal)
        self._worker.finished.connect(self._land)

    @property
    def busy(self) -> bool:
        return self._worker.busy

    def attempt(self, change: Change, label: str = "") -> None:
        """With a label for the undo list the change is made, if it is allowed; without one it is only judged."""
        project = self._document.project
        earlier = self._document.analysis

        def work() -> tuple[Project, str, Trial]:
            analysis = analyse(project, earlier)
            editor = analysis.editor
            trial = change(editor) if editor else Trial(refusal=_("No plan yet."))
            if editor and analysis.forecast:
                trial = with_effects(trial, editor, analysis.forecast.outlook)
            return project, label, trial

        if self._planner.searching:
            self.judged.emit(Trial(refusal=_("Wait for Optimise to finish, or stop it.")))
        else:
            self._worker.submit(work)

    def forget(self) -> None:
        """Drops a change that was only being tried, with its verdict."""
        self._worker.cancel()
        self.withdraw()

    def withdraw(self) -> None:
        self._refused = False
        self.told.emit("")

    def withdraw_refusal(self) -> None:
        """For when the planner has turned to something else."""
        if self._refused:
            self.withdraw()

    def _tell(self, trial: Trial) -> None:
        self._refused = trial.plan is None
        self.told.emit(str(trial))

    def lock(self, label: str, locks: Locks) -> None:
        project = self._document.project
        self._document.edit(label, with_locks(project, locks), out_of_date=project.out_of_date)

    def tick(self, heat: Heat, poured: bool) -> None:
        """A tick makes no new revision, as the sheets in the shop still hold."""
        label = _("Tick off a heat") if poured else _("Take the tick back")
        self._document.edit_as_is(label, ticked(self._document.project, heat, poured))

    def _land(self, outcome: tuple[Project, str, Trial]) -> None:
        project, label, trial = outcome
        if project is not self._document.project:
            trial = Trial(refusal=_("The plan changed meanwhile."))
        if label and trial.plan and trial.plan.heats != getattr(project.plan, "heats", None):
            self.made.emit(trial)
            changed = replace(project, plan=trial.plan, locks=trial.locks)
            self._document.edit(label, changed, out_of_date=not trial.valid)
        self.judged.emit(trial)
        if label and trial.plan is None and trial.is_possible:
            self._offer_ways(project, label, trial)

    def _offer_ways(self, project: Project, label: str, trial: Trial) -> None:
        """Says which limit the change breaks, and lets the planner overrule it or have room made."""
        ways = {_("Do it anyway"): trial.anyway, _("Make room"): trial.with_room}
        lines = [f"{caption}: {way.outcome}" for caption, way in ways.items() if way]
        box = message_box(self._board, "\n\n".join([f"{trial.refusal}.", *lines]), Button.Cancel)
        for caption, way in ways.items():
            if way:
                choice = box.addButton(caption, QMessageBox.ButtonRole.AcceptRole)
                choice.clicked.connect(lambda _checked=False, way=way: self._land((project, label, way)))
        box.rejected.connect(self.withdraw)
        box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        box.open()
