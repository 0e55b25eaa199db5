"""The open project, its undo stack, and what follows from it."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from foundryplanner.model.evaluation import Evaluation
from foundryplanner.model.evaluator import evaluate
from foundryplanner.model.plan import Plan
from foundryplanner.model.problems import Problem
from foundryplanner.model.project import Project
from foundryplanner.model.shop import Shop
from foundryplanner.model.validation import validate


class Document(QObject):
    """Every view reads from here and changes the project through `edit`."""

    opened = Signal()  # another book has replaced the one that was open
    evaluated = Signal()  # `problems`, `shop`, `plan` and `evaluation` are new, and belong together

    def __init__(self, project: Project, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.undo_stack = QUndoStack(self)
        self.project = project
        self.problems: list[Problem] = []
        self.shop: Shop | None = None  # None while the book has errors
        self.plan: Plan | None = None
        self.evaluation: Evaluation | None = None
        self._set(project)

    def open(self, project: Project) -> None:
        self.undo_stack.clear()
        self._set(project)
        self.opened.emit()

    def show_preview(self, plan: Plan) -> None:
        """The plan that follows an edit by itself is no undo step of its own."""
        self._set(replace(self.project, plan=plan, revision=self.project.revision + 1, out_of_date=False))

    def edit(self, label: str, project: Project) -> None:
        """One undo step. A new plan raises the revision; a new book under the old plan marks it out of date."""
        if project.plan is not self.project.plan:
            project = replace(project, revision=self.project.revision + 1, out_of_date=False)
        elif project.book is not self.project.book:
            project = replace(project, out_of_date=project.plan is not None)
        self.undo_stack.push(_Edit(label, self._set, self.project, project))

    def _set(self, project: Project) -> None:
        self.project = project
        self.problems = validate(project.book)
        self.shop = Shop(project.book) if all(problem.warning for problem in self.problems) else None
        self.plan = project.plan
        self.evaluation = evaluate(self.shop, self.plan) if self.shop and self.plan else None
        self.evaluated.emit()


class _Edit(QUndoCommand):
    def __init__(self, label: str, apply: Callable[[Project], None], before: Project, after: Project) -> None:
        super().__init__(label)
        self._apply, self._before, self._after = apply, before, after

    def redo(self) -> None:
        self._apply(self._after)

    def undo(self) -> None:
        self._apply(self._before)
