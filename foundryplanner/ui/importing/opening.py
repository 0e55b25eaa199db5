"""Reads a file in the background and, unless it needs no look, takes the user through the wizard."""

from pathlib import Path

from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QMessageBox, QProgressDialog, QWidget

from foundryplanner.i18n import _
from foundryplanner.model.problems import InputError
from foundryplanner.model.project import Project
from foundryplanner.ui.background import Background
from foundryplanner.ui.importing.attempt import Attempt, first_attempt
from foundryplanner.ui.importing.memory import Memory
from foundryplanner.ui.importing.widgets import plain_label
from foundryplanner.ui.importing.wizard import ImportWizard

_PATIENCE_MS = 400  # a reading that ends sooner shows no progress


def import_file(parent: QWidget, path: Path, into: Project | None) -> Project | None:
    """The file as a new project, or `into` brought up to date with it. None if the user gives up."""
    memory = Memory()
    while isinstance(attempt := _read(parent, path, into, memory), InputError):
        if not _wants_retry(parent, attempt):
            return None
    if isinstance(attempt, Exception):
        raise attempt
    if attempt is None or attempt.needs_no_review:
        return attempt.project if attempt else None
    wizard = ImportWizard(parent, attempt)
    try:
        if not wizard.exec():
            return None
        memory.keep(wizard.attempt.reading, wizard.attempt.options)
        return wizard.project()
    finally:
        wizard.deleteLater()


def _read(parent: QWidget, path: Path, into: Project | None, memory: Memory) -> Attempt | Exception | None:
    outcomes: list[Attempt | Exception] = []
    progress = QProgressDialog("", _("Cancel"), 0, 0, parent)
    progress.setWindowTitle(_("Import"))
    progress.setLabel(plain_label(_("Reading {name}…").format(name=path.name)))
    progress.setMinimumWidth(360)
    loop, background = QEventLoop(progress), Background(progress)
    for signal in (background.finished, background.failed):
        signal.connect(outcomes.append)
        signal.connect(loop.quit)
        signal.connect(progress.accept)
    progress.canceled.connect(progress.reject)
    background.start(lambda stop, _report: first_attempt(path, into, memory, stop))
    QTimer.singleShot(_PATIENCE_MS, loop, loop.quit)
    loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
    if not outcomes:
        progress.exec()
    background.shut_down()
    progress.reset()  # or it would still show itself after its own delay
    progress.deleteLater()
    return outcomes[0] if outcomes else None


def _wants_retry(parent: QWidget, error: InputError) -> bool:
    buttons = QMessageBox.StandardButton.Retry | QMessageBox.StandardButton.Cancel
    box = QMessageBox(QMessageBox.Icon.Warning, _("Import"), str(error), buttons, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    answer = box.exec()
    box.deleteLater()
    return answer == QMessageBox.StandardButton.Retry
