"""The open project, its undo stack, and what follows from it."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from foundryplanner.model.numbering import Sheet, after_printing, numbered_as, with_numbers
from foundryplanner.model.plan import Plan
from foundryplanner.model.project import Project, revised
from foundryplanner.planning.charge.heats import HeatCharge
from foundryplanner.planning.charge.printed import with_printed
from foundryplanner.planning.views.analysis import Analysis, analyse
from foundryplanner.ui.common.background import Latest


class Document(QObject):
    """Every view reads from here and changes the project through `edit`."""

    opened = Signal()  # another project has replaced the one that was open
    changed = Signal()  # `project` is new
    analysed = Signal()  # `analysis` has caught up with it

    def __init__(self, project: Project, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.undo_stack = QUndoStack(self)
        self.project = project
        self.analysis = Analysis()
        self._saved: Project | None = project
        self._revision = project.revision  # the highest so far, so that no two plans share one after an undo
        self._issued: Project | None = None  # as it was when its plan was last printed
        self._analyst = Latest(self)
        self._analyst.finished.connect(self._land)
        self._set(project)

    @property
    def modified(self) -> bool:
        return self.project is not self._saved

    @property
    def up_to_date(self) -> bool:
        return self.analysis.project is self.project

    def settled(self) -> Analysis:
        """The analysis of the project as it is now, for a command that cannot wait for the signal."""
        if not self.up_to_date:
            self._analyst.cancel()
            self._land(analyse(self.project, self.analysis))
        return self.analysis

    def open(self, project: Project, saved: bool = True) -> None:
        """Replaces the project, and forgets what could be undone."""
        self.undo_stack.clear()
        self._saved = project if saved else None
        self._revision = project.revision
        self._issued = None
        self.analysis = Analysis()
        self._set(project)
        self.opened.emit()

    def mark_saved(self, project: Project) -> None:
        self._saved = project
        self.changed.emit()

    def mark_issued(self, plan: Plan, charges: Sequence[HeatCharge] = (), sheets: Collection[Sheet] = ()) -> None:
        """The shop works to what was printed or exported, even if a newer plan has come. Undo takes no paper back."""
        project = with_printed(self.project, charges)
        if sheets:
            project = _renumbered(replace(project, printed=after_printing(project.printed, plan, sheets)))
        if plan is not project.standing:
            project = replace(project, standing=plan)
        if project is not self.project:
            self._set(project)
        self._issued = self.project

    def edit(self, label: str, project: Project, out_of_date: bool = False) -> None:
        """One undo step. A new plan raises the revision; a new book under the old plan marks it out of date."""
        project = self._revised(project)
        self.edit_as_is(label, replace(project, out_of_date=True) if out_of_date else project)

    def edit_as_is(self, label: str, project: Project) -> None:
        """One undo step that leaves the plan as good as it was, such as a new name."""
        self.undo_stack.push(_Edit(label, partial(self._restore, self._issued), self.project, project))

    def amend(self, project: Project) -> None:
        """What follows an edit by itself, such as its quick plan, is no undo step and nothing new to save."""
        project = self._revised(project)
        if not self.modified:
            self._saved = project
        self._set(project)

    def _revised(self, project: Project) -> Project:
        project = revised(replace(self.project, revision=self._revision), project)
        self._revision = max(self._revision, project.revision)
        return project

    def _restore(self, issued_then: Project | None, project: Project) -> None:
        """A plan that was printed for the same day since the edit was made stays the standing one."""
        issued = self._issued
        if issued and issued is not issued_then and issued.history is project.history:
            project = replace(project, standing=issued.standing, printed_charges=issued.printed_charges)
            project = _renumbered(replace(project, printed=issued.printed))
        self._set(project)

    def _set(self, project: Project) -> None:
        self.project = project
        self.changed.emit()
        self._analyst.submit(partial(analyse, project, self.analysis))

    def _land(self, analysis: Analysis) -> None:
        self.analysis = analysis
        self.analysed.emit()


def _renumbered(project: Project) -> Project:
    """For a plan that may be another than the one on paper."""
    plan = project.plan
    if plan is None:
        return project
    numbered = numbered_as(plan, project.printed)
    is_same = [heat.number for heat in with_numbers(numbered.heats)] == [
        heat.number for heat in with_numbers(plan.heats)
    ]
    return project if is_same else replace(project, plan=numbered)


class _Edit(QUndoCommand):
    def __init__(self, label: str, apply: Callable[[Project], None], before: Project, after: Project) -> None:
        super().__init__(label.replace("&", "&&"))
        self._apply = apply
        self._before = before
        self._after = after

    def redo(self) -> None:
        self._apply(self._after)

    def undo(self) -> None:
        self._apply(self._before)
