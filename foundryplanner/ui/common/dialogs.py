"""Questions, messages and waiting."""

import threading
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar

from PySide6.QtCore import QEventLoop, QSettings, QStandardPaths, Qt, QTimer
from PySide6.QtGui import QIcon, QKeyEvent
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFileDialog, QFormLayout, QMessageBox, QProgressDialog, QWidget

from foundryplanner.i18n import _
from foundryplanner.ui.common.background import Background
from foundryplanner.ui.common.widgets import label

Button = QMessageBox.StandardButton
_FOLDER = "output/folder"
_MOST_LINES = 10
_PATIENCE_MS = 400  # work that ends sooner shows no progress
_T = TypeVar("_T")


def message_box(parent: QWidget | None, text: str, buttons: Button = Button.Ok) -> QMessageBox:
    """A long text is cut, and shown whole under the details."""
    lines = text.splitlines()
    box = QMessageBox(QMessageBox.Icon.Warning, "FoundryPlanner", "\n".join(lines[:_MOST_LINES]), buttons, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setDetailedText(text if len(lines) > _MOST_LINES else "")
    return box


def tell(parent: QWidget, text: str) -> None:
    """Returns at once."""
    box = message_box(parent, text)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()


def offer(parent: QWidget, text: str, yes: str, no: str, answer: Callable[[bool], object]) -> None:
    """A question that returns at once. Enter and Escape both say no."""
    box = message_box(parent, text, Button.Yes | Button.No)
    box.button(Button.Yes).setText(yes)
    box.button(Button.No).setText(no)
    box.setDefaultButton(Button.No)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.finished.connect(lambda result: answer(result == Button.Yes))
    box.open()


def ask(
    parent: QWidget,
    text: str,
    buttons: Button,
    labels: Mapping[Button, str] | None = None,
    default: Button = Button.NoButton,
) -> int:
    """Waits for the button that is pressed."""
    box = message_box(parent, text, buttons)
    box.setDefaultButton(default)
    for which, words in (labels or {}).items():
        box.button(which).setText(words)
    answer = box.exec()
    box.deleteLater()
    return answer


def confirm(parent: QWidget, text: str, verb: str) -> bool:
    """Enter says no, so that a key pressed out of habit does not do what is being questioned."""
    return ask(parent, text, Button.Yes | Button.Cancel, {Button.Yes: verb}, Button.Cancel) == Button.Yes


class LongForm(QDialog):
    """Enter belongs to the cell being typed in, and never submits the whole form."""

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)


def button_box(dialog: QDialog, verb: str) -> QDialogButtonBox:
    """Cancel, and an OK button that says what it does."""
    box = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
    box.button(QDialogButtonBox.StandardButton.Ok).setText(verb)
    for each in box.buttons():
        each.setIcon(QIcon())
    box.accepted.connect(dialog.accept)
    box.rejected.connect(dialog.reject)
    return box


def allow_ok(box: QDialogButtonBox, allowed: bool) -> None:
    box.button(QDialogButtonBox.StandardButton.Ok).setEnabled(allowed)


def run_dialog(dialog: QDialog) -> bool:
    """Whether it was accepted. Its widgets can be read until the event loop runs again."""
    accepted = dialog.exec() == QDialog.DialogCode.Accepted
    dialog.deleteLater()
    return accepted


def ask_form(parent: QWidget, title: str, fields: Mapping[str, QWidget]) -> bool:
    """Shows the fields beside their captions, and tells whether they were accepted."""
    dialog = QDialog(parent)
    dialog.setWindowTitle(title)
    dialog.setMinimumWidth(360)
    form = QFormLayout(dialog)
    for caption, field in fields.items():
        form.addRow(caption, field)
    form.addRow(button_box(dialog, _("OK")))
    return run_dialog(dialog)


def last_folder() -> Path:
    documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
    return Path(str(QSettings().value(_FOLDER) or documents))


def remember_folder(path: Path, setting: str = _FOLDER) -> None:
    """The next file dialog starts beside this file."""
    QSettings().setValue(setting, str(path.absolute().parent))


def choose_to_open(parent: QWidget, title: str, kinds: str, setting: str = _FOLDER) -> Path | None:
    """With a `setting` of its own, a kind of file has its folder remembered apart from the others."""
    folder = str(QSettings().value(setting) or last_folder())
    name, _filter = QFileDialog.getOpenFileName(parent, title, folder, f"{kinds};;{_('All files')} (*)")
    if name:
        remember_folder(Path(name), setting)
    return Path(name) if name else None


def choose_to_save(parent: QWidget, suggestion: Path, kind: str) -> Path | None:
    suffix = suggestion.suffix
    name, _filter = QFileDialog.getSaveFileName(parent, _("Save as…"), str(suggestion), f"{kind} (*{suffix})")
    if not name:
        return None
    remember_folder(Path(name))
    if name.lower().endswith(suffix):
        return Path(name)
    path = Path(name + suffix)  # the dialog has not asked about replacing this one
    question = _("{path} exists. Replace it?").format(path=path)
    return path if not path.exists() or ask(parent, question, Button.Yes | Button.No) == Button.Yes else None


def wait_for(
    parent: QWidget, text: str, work: Callable[[threading.Event, Any], _T], cancellable: bool = False
) -> _T | None:
    """Runs `work` on a thread while the window goes on painting. Returns or raises what it does; None if cancelled."""
    progress = QProgressDialog("", _("Cancel"), 0, 0, parent)
    progress.setWindowTitle("FoundryPlanner")
    progress.setLabel(label(text, wrap=True))
    progress.setMinimumWidth(360)
    progress.canceled.connect(progress.reject)
    loop = QEventLoop(progress)
    background = Background(progress)
    outcomes: list[_T | Exception] = []
    for signal in (background.finished, background.failed):
        for slot in (outcomes.append, loop.quit, progress.accept):
            signal.connect(slot)
    background.start(work)
    QTimer.singleShot(_PATIENCE_MS, loop, loop.quit)
    loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
    if cancellable and not outcomes:
        progress.exec()
    elif not outcomes:
        progress.setCancelButton(None)
        progress.show()
        loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
    background.shut_down()
    progress.reset()  # or it would still show itself after its own delay
    progress.deleteLater()
    outcome = outcomes[0] if outcomes else None
    if isinstance(outcome, Exception):
        raise outcome
    return outcome
