"""One way to make a command."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QWidget

from foundryplanner.ui.common.theme import icon


def action(owner: QWidget, text: str, run: Callable[[], object], keys: str = "", picture: str = "") -> QAction:
    """Its keys, separated by `; `, work while the focus is within `owner`."""
    found = QAction(text, owner)
    found.setShortcuts(QKeySequence.listFromString(keys) if keys else [])
    found.setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
    if owner.inherits("QMainWindow"):
        found.setShortcutContext(Qt.ShortcutContext.WindowShortcut)
    if picture:
        found.setIcon(icon(picture))
    if keys:
        found.setToolTip(f"{text.rstrip('…')} ({found.shortcut().toString(QKeySequence.SequenceFormat.NativeText)})")
    found.triggered.connect(lambda: run())
    owner.addAction(found)
    return found
