"""Opens the window for the self-test, without touching the planner's own settings."""

import sys
from pathlib import Path

from PySide6.QtCore import QEventLoop, QTimer

from foundryplanner.model.project import Project
from foundryplanner.ui.common.storage import keep_files_in
from foundryplanner.ui.common.theme import icon
from foundryplanner.ui.shell import app
from foundryplanner.ui.shell.help.guide import guide_path
from foundryplanner.ui.shell.window import MainWindow


def shows_every_page(project: Project, folder: Path) -> bool:
    keep_files_in(folder)
    errors: list[BaseException] = []
    usual, sys.excepthook = sys.excepthook, lambda _kind, error, _trace: errors.append(error)
    try:
        app.application()
        window = MainWindow()
        loop = QEventLoop()
        window.show()
        app.load_ahead(window)
        window.files.show_project(project, "self-test")
        window.document.settled()
        for index in range(window.workspace.tabs.count()):
            window.workspace.tabs.setCurrentIndex(index)
            QTimer.singleShot(200, loop.quit)
            loop.exec()
        shown = window.windowHandle().isExposed()
        window.close()
    finally:
        sys.excepthook = usual
    if errors:
        raise errors[0]
    drawn = not icon("save").pixmap(16).isNull() and bool(window.workspace.overview.titles)
    return shown and drawn and guide_path().is_file()
