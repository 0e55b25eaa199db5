"""Runs the solvers for the open project, off the window's thread."""

import threading
from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import QObject, Signal

from foundryplanner.i18n import _
from foundryplanner.model.problems import InputError
from foundryplanner.model.project import Project
from foundryplanner.model.shop import Shop
from foundryplanner.planning.advice.scenarios import PREVIEW
from foundryplanner.planning.editing.locking import conflicts
from foundryplanner.solver.job import Options
from foundryplanner.solver.methods import METHODS
from foundryplanner.solver.solve import Progress, Result, solve
from foundryplanner.ui.common.background import Background
from foundryplanner.ui.state.document import Document

_PAUSE_SECONDS = 0.25  # before an automatic run, as another edit often follows


class Planner(QObject):
    """A preview follows every edit. Any other plan is kept, marked out of date, until the planner replaces it."""

    state_changed = Signal()
    landed = Signal()  # a run has given the project its plan
    reported = Signal(str)  # a solver that died, locks that conflict, or a method's refusal

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self._document = document
        self.background = Background(self)
        self.options = PREVIEW  # of the latest run
        self._automatic = True
        self._planned: Project = document.project  # what the latest run was given
        self._shop: Shop
        self._must_ship = document.project.locks.must_ship
        self.background.finished.connect(self._finish)
        self.background.failed.connect(self._fail)
        document.opened.connect(self._forget)
        document.changed.connect(self._drop_stale_run)
        document.analysed.connect(self._follow)

    @property
    def searching(self) -> bool:
        """Whether a run longer than a preview is going on."""
        return self.background.busy and self.options.method != "preview"

    def run(self, options: Options = PREVIEW, automatic: bool = False) -> None:
        """An `automatic` run is part of the edit before it, and no undo step of its own."""
        if shop := self._document.settled().shop:
            project = self._planned = self._document.project
            self._shop = shop
            self.options, self._automatic, self._must_ship = options, automatic, project.locks.must_ship

            def work(stop: threading.Event, report: Callable[[Progress], None]) -> Result | None:
                if automatic and stop.wait(_PAUSE_SECONDS):
                    return None
                return solve(shop, options, locks=project.locks, start=project.plan, stop=stop, progress=report)

            self.background.start(work)
            self.state_changed.emit()

    def _forget(self) -> None:
        self.background.cancel()
        self._planned, self._must_ship = Project(), self._document.project.locks.must_ship
        self.state_changed.emit()

    def _drop_stale_run(self) -> None:
        """A search goes on through edits of the tables, and its plan then arrives out of date."""
        now, then = self._document.project, self._planned
        overtaken = now.plan is not then.plan or now.locks != then.locks or now.history is not then.history
        if self.background.busy and (overtaken or (now.book is not then.book and not self.searching)):
            self.background.cancel()
            self._planned = Project()
            self.state_changed.emit()

    def _follow(self) -> None:
        project, then = self._document.project, self._planned
        tried = project.book is then.book and project.locks == then.locks and project.plan is then.plan
        if self.background.busy or tried or not project.book.orders:
            return
        stale = project.out_of_date or not set(project.locks.must_ship) <= set(self._must_ship)
        if project.plan is None or (stale and project.plan.method == "preview"):
            self.run(automatic=True)

    def _finish(self, result: Result | None) -> None:
        if result is None:
            self.state_changed.emit()
            return
        document = self._document
        project, stale = replace(document.project, plan=result.plan), document.project.book is not self._planned.book
        if project.locks.heats:  # a locked heat that could not be kept has been reported, and is let go
            kept = tuple(heat for heat in project.locks.heats if heat in result.plan.heats)
            project = project if self._automatic else replace(project, locks=replace(project.locks, heats=kept))
        if self._automatic and not stale:
            document.amend(project)
        else:
            document.edit(_(METHODS[result.plan.method].label), project, out_of_date=stale)
        self.state_changed.emit()
        self.landed.emit()
        if messages := [*result.messages, *conflicts(self._shop, self._planned.locks, result.evaluation)]:
            self.reported.emit("\n".join(messages))

    def _fail(self, error: Exception) -> None:
        self.state_changed.emit()
        if not isinstance(error, InputError):
            raise error
        self.reported.emit(str(error))
