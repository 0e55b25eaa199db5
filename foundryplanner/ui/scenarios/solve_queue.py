"""Solves the scenarios one after another, in the background."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import QObject, Signal

from foundryplanner.model.book.problems import InputError
from foundryplanner.model.project import Project, Scenario
from foundryplanner.planning.advice.scenarios import solve_scenario
from foundryplanner.solver.job import Options
from foundryplanner.solver.solve import Result
from foundryplanner.ui.common.background import Background
from foundryplanner.ui.state.document import Document
from foundryplanner.ui.state.planner import Planner


class ScenarioSolver(QObject):
    """The project's own plan comes first: no scenario is started while that is being made."""

    state_changed = Signal()

    def __init__(self, document: Document, planner: Planner, options: Callable[[], Options], parent: QObject) -> None:
        super().__init__(parent)
        self._document = document
        self._planner = planner
        self._options = options
        self._background = Background(self)
        self._given = Project()
        self.running: Scenario | None = None
        # By the scenario without its plan: why it failed, or what it could not keep.
        self.notes: dict[Scenario, str] = {}
        self._background.finished.connect(self._land)
        self._background.failed.connect(self._land)
        document.changed.connect(self._drop_stale)

    def _drop_stale(self) -> None:
        project = self._document.project
        if project.book is not self._given.book or project.locks != self._given.locks:
            self.notes = {}
            self._given = project
        elif self.running in project.scenarios:
            return
        self._background.cancel()
        self.running = None

    def go_on(self) -> None:
        project = self._document.project
        waiting = next((each for each in project.scenarios if each.plan is None and each not in self.notes), None)
        if waiting and not (self.running or self._planner.background.busy):
            self.running = waiting
            self._given = project
            options = self._options()
            self._background.start(lambda stop, _report: solve_scenario(project, waiting, options, stop))
            self.state_changed.emit()

    def _land(self, outcome: Result | Exception) -> None:
        scenario = self.running
        self.running = None
        project = self._document.project
        assert scenario
        if isinstance(outcome, Result):
            if outcome.messages:
                self.notes[scenario] = " ".join(outcome.messages)
            solved = (replace(each, plan=outcome.plan) if each == scenario else each for each in project.scenarios)
            self._document.amend(replace(project, scenarios=tuple(solved)))
        else:
            self.notes[scenario] = str(outcome).splitlines()[0] if str(outcome) else repr(outcome)
        self.state_changed.emit()
        if not isinstance(outcome, Result | InputError):
            raise outcome
