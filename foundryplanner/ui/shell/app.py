"""Starts the window."""

import gc
import importlib
import os
import sys
from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QApplication

from foundryplanner import i18n
from foundryplanner.solver import pool
from foundryplanner.ui.common.background import Latest
from foundryplanner.ui.common.theme import apply_theme, chosen_theme, icon
from foundryplanner.ui.shell.commands.language import apply_language, chosen_language
from foundryplanner.ui.shell.help.faults import Faults, start_log
from foundryplanner.ui.shell.window import MainWindow

_WITHOUT_QT = ("foundryplanner.exchange.importing", "foundryplanner.reports.excel")
_WITH_QT = tuple(f"foundryplanner.ui.{name}" for name in ("overview.charts", "importing", "output.commands"))
_COLLECT_MS = 50
_YOUNG_OBJECTS = 2000  # fewer are not worth a collection


def application() -> QApplication:
    """The application, in the planner's language and theme."""
    running = QApplication.instance()
    found = running if isinstance(running, QApplication) else QApplication(["foundryplanner"])
    found.setOrganizationName("FoundryPlanner")
    found.setApplicationName("FoundryPlanner")
    found.setDesktopFileName("foundryplanner")
    found.setStyle("Fusion")
    found.setWindowIcon(icon("foundryplanner"))
    apply_theme(chosen_theme())
    found.styleHints().colorSchemeChanged.connect(lambda: apply_theme(chosen_theme()))
    chosen = "" if i18n.LANGUAGE_VARIABLE in os.environ else chosen_language()
    apply_language(chosen or i18n.language())
    _favour_the_window(found)
    return found


def _favour_the_window(running: QApplication) -> None:
    """Worker threads share the interpreter with the window, which must never wait long for its turn.

    Garbage is collected on the window's thread alone, since it may hold Qt objects. A full collection takes as long as
    a walk of a large book, so it is left until the planner turns to another program.
    """
    sys.setswitchinterval(switch_interval())
    gc.disable()
    timer = QTimer(running, interval=_COLLECT_MS)
    timer.timeout.connect(lambda: gc.get_count()[0] < _YOUNG_OBJECTS or gc.collect(1))
    timer.start()
    running.applicationStateChanged.connect(
        lambda state: state == Qt.ApplicationState.ApplicationActive or gc.collect()
    )


def switch_interval() -> float:
    """Seconds. Windows waits in whole milliseconds, so a thread that asked for less would spin."""
    return 1e-3 if sys.platform == "win32" else 1e-4


def load_ahead(window: MainWindow) -> None:
    """These take a second to load, and the window should neither start later nor stall when they are first needed.

    PySide builds its classes on first use, and crashes if two threads do so at once. So what uses Qt is loaded on the
    window's thread, a module between two events.
    """

    def load(waiting: tuple[str, ...]) -> None:
        importlib.import_module(waiting[0])
        if waiting[1:]:
            QTimer.singleShot(0, window, lambda: load(waiting[1:]))

    loader = Latest(window)
    loader.finished.connect(lambda _modules: load(_WITH_QT))
    loader.submit(lambda: [importlib.import_module(name) for name in _WITHOUT_QT])


def run(path: Path | None, sample: bool = False) -> int:
    running = application()
    start_log()
    window = MainWindow()
    Faults(window, window.files.autosave.write_now).install()
    window.show()
    QTimer.singleShot(0 if path or sample else 300, pool.warm_up)  # starting workers would hold up the welcome page
    running.aboutToQuit.connect(pool.cool_down)

    def begin() -> None:
        if window.files.recover():
            return
        if path:
            window.files.open(path)
        elif sample:
            window.files.open_sample()

    QTimer.singleShot(0, begin)
    QTimer.singleShot(500, window, lambda: load_ahead(window))
    return running.exec()
