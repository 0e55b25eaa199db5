"""Runs the solvers for the open project, off the window's thread."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from foundryplanner.i18n import _, number
from foundryplanner.model.book.problems import InputError
from foundryplanner.model.project import Project, is_draft, is_quick, standing_plan
from foundryplanner.model.rules.shop import Shop
from foundryplanner.planning.advice.scenarios import PREVIEW
from foundryplanner.planning.editing.amending import Amendment, amendment
from foundryplanner.planning.editing.locking import conflicts, in_force
from foundryplanner.solver.job import Options
from foundryplanner.solver.methods import METHODS
from foundryplanner.solver.problem.locks import is_kept, missed
from foundryplanner.solver.search import kernels
from foundryplanner.solver.solve import Progress, Result, solve
from foundryplanner.ui.common.background import Background
from foundryplanner.ui.common.dialogs import offer
from foundryplanner.ui.state.document import Document

_PAUSE_SECONDS = 0.25  # before an automatic run, as another edit often follows
_SAME_COST = 0.5  # costs are shown in whole numbers


@dataclass(frozen=True)
class _Run:
    """What a solve was given, and what it found. Another run may have started by the time that this one lands."""

    project: Project
    shop: Shop
    options: Options
    automatic: bool
    result: Result


class Planner(QObject):
    """A quick plan follows every edit. One that has been used is kept, marked out of date, until it is replaced.

    Every run starts from the standing plan, and none starts while the locked heats cannot be kept.
    """

    state_changed = Signal()
    landed = Signal()  # a run has given the project its plan
    reported = Signal(str)  # a solver that died, locks that conflict, or a method's refusal

    def __init__(self, document: Document, window: QWidget) -> None:
        super().__init__(window)
        self._document = document
        self._window = window
        self.background = Background(self)
        self.options = PREVIEW  # of the latest run
        self._planned: Project = document.project  # what the latest run was given
        self._must_ship = document.project.locks.must_ship
        self.background.finished.connect(self._finish)
        self.background.failed.connect(self._fail)
        document.opened.connect(self._forget)
        document.changed.connect(self._drop_stale_run)
        document.analysed.connect(self._follow)

    @property
    def searching(self) -> bool:
        """Whether a run longer than a quick plan is going on."""
        return self.background.busy and self.options.method != PREVIEW.method

    def run(self, options: Options = PREVIEW, automatic: bool = False) -> None:
        """An `automatic` run is part of the edit before it, and no undo step of its own."""
        shop = self._document.settled().shop
        if shop is None:
            return
        if needed := amendment(shop, self._document.project.locks, standing_plan(self._document.project)):
            text = "\n".join([_("What you kept can no longer be poured as printed."), *needed.reasons])
            answer = partial(self._amend, needed, options, automatic)
            offer(self._window, text, _("Agree, and plan"), _("Leave it, and do not plan"), answer)
        else:
            self._start(shop, options, automatic)

    def _amend(self, needed: Amendment, options: Options, automatic: bool, agreed: bool) -> None:
        if agreed:
            self._document.edit(_("Change the kept heats"), replace(self._document.project, locks=needed.locks))
            self.run(options, automatic)

    def _start(self, shop: Shop, options: Options, automatic: bool) -> None:
        project = self._planned = self._document.project
        self.options = options
        self._must_ship = project.locks.must_ship
        locks = in_force(shop, project.locks)
        previous = standing_plan(project)

        def work(stop: threading.Event, report: Callable[[Progress], None]) -> _Run | None:
            if automatic and stop.wait(_PAUSE_SECONDS):
                return None
            if options.method == "optimise":  # its plan becomes the standing one, so it must not be a rough one
                kernels.wait_until_compiled(stop)
            found = solve(shop, options, locks=locks, start=project.plan, previous=previous, stop=stop, progress=report)
            return _Run(project, shop, options, automatic, found)

        self.background.start(work)
        self.state_changed.emit()

    def _forget(self) -> None:
        self.background.cancel()
        self._planned = Project()
        self._must_ship = self._document.project.locks.must_ship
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
        if self.background.busy or tried or not project.book.orders or not is_draft(project):
            return
        stale = project.out_of_date or not set(project.locks.must_ship) <= set(self._must_ship)
        shop = self._document.analysis.shop if self._document.up_to_date else None
        if shop and (project.plan is None or stale) and not amendment(shop, project.locks, standing_plan(project)):
            self._start(shop, PREVIEW, automatic=True)

    def _finish(self, run: _Run | None) -> None:
        if run and (extra := self._dearer_by(run)):
            text = _("The new plan ({method}) costs {cost} more than the one that you have. Replace yours?")
            question = text.format(method=_(METHODS[run.result.plan.method].label), cost=number(extra, 0))
            offer(self._window, question, _("Replace it"), _("Keep mine"), partial(self._choose, run))
        elif run:
            self._land(run)
        self.state_changed.emit()

    def _dearer_by(self, run: _Run) -> float:
        """What the new plan costs more than a present one that still serves. Optimise has weighed that one itself."""
        now = self._document.settled()
        plan = now.project.plan
        if not (plan and now.evaluation and now.evaluation.valid) or now.project.book is not run.project.book:
            return 0.0
        if run.automatic or run.options.method == "optimise" or (is_draft(now.project) and is_quick(run.result.plan)):
            return 0.0
        locks = now.project.locks
        misses = [len(missed(run.shop, locks, each)) for each in (now.evaluation, run.result.evaluation)]
        extra = run.result.evaluation.cost.total - now.evaluation.cost.total
        return extra if extra >= _SAME_COST and is_kept(run.shop, locks, plan) and misses[0] <= misses[1] else 0.0

    def _choose(self, run: _Run, replaced: bool) -> None:
        project = self._document.project
        if replaced:
            self._land(run)
        elif project.plan and project.out_of_date:  # it has just been checked against the present tables
            plan = replace(project.plan, lower_bound=None)
            self._document.edit_as_is(_("Keep the plan"), replace(project, plan=plan, standing=plan, out_of_date=False))

    def _land(self, run: _Run) -> None:
        document = self._document
        project = replace(document.project, plan=run.result.plan)
        stale = not project.book.schedules_as(run.project.book)
        if run.automatic and not stale:
            document.amend(project)
        else:
            document.edit(_(METHODS[run.result.plan.method].label), project, out_of_date=stale)
        self.landed.emit()
        locks = in_force(run.shop, run.project.locks)
        if messages := [*run.result.messages, *conflicts(run.shop, locks, run.result.evaluation)]:
            self.reported.emit("\n".join(messages))

    def _fail(self, error: Exception) -> None:
        self.state_changed.emit()
        if not isinstance(error, InputError):
            raise error
        self.reported.emit(str(error))
