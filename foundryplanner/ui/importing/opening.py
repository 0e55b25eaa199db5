"""Reads a file in the background and, unless it needs no look, takes the user through the wizard."""

from pathlib import Path

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QWidget

from foundryplanner.exchange.importing.book.memory import Memory
from foundryplanner.exchange.importing.book.totals import totals_of
from foundryplanner.i18n import _
from foundryplanner.model.book.problems import InputError
from foundryplanner.model.project import Project
from foundryplanner.ui.common.dialogs import Button, ask, run_dialog, wait_for
from foundryplanner.ui.importing.attempt import Attempt, first_attempt
from foundryplanner.ui.importing.wizard import ImportWizard

_LAYOUTS = "import/layouts"


def stored_memory() -> Memory:
    """What the wizard was told before. Settings that are damaged are forgotten."""
    try:
        return Memory(str(QSettings().value(_LAYOUTS, "{}")))
    except ValueError:
        return Memory()


def import_file(parent: QWidget, path: Path, into: Project | None) -> Project | None:
    """The file as a new project, or `into` brought up to date with it. None if the user gives up."""
    memory = stored_memory()
    attempt = _read(parent, path, into, memory)
    if attempt is None or attempt.needs_no_review:
        return attempt.project if attempt else None
    wizard = ImportWizard(parent, attempt)
    if not run_dialog(wizard):
        return None
    if book := wizard.book_as_read():
        memory.keep(wizard.attempt.reading, wizard.attempt.options, totals_of(book))
        QSettings().setValue(_LAYOUTS, memory.text())
    return wizard.project()


def _read(parent: QWidget, path: Path, into: Project | None, memory: Memory) -> Attempt | None:
    text = _("Reading {name}…").format(name=path.name)
    while True:
        try:
            return wait_for(
                parent, text, lambda stop, _report: first_attempt(path, into, memory, stop), cancellable=True
            )
        except InputError as error:
            if ask(parent, str(error), Button.Retry | Button.Cancel) != Button.Retry:
                return None
