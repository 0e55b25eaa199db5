"""An error that nobody foresaw: it is logged, the work is put aside, and the planner is told."""

import logging
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QMessageBox, QWidget

from foundryplanner import __version__
from foundryplanner.i18n import _
from foundryplanner.ui.common.dialogs import message_box
from foundryplanner.ui.common.storage import data_folder


def log_path() -> Path:
    return data_folder() / "foundryplanner.log"


def start_log() -> logging.Handler | None:
    """Sends the program's messages to its log file, where that can be written."""
    with suppress(OSError):
        log_path().parent.mkdir(parents=True, exist_ok=True)
        handler = RotatingFileHandler(log_path(), maxBytes=1_000_000, backupCount=1, encoding="utf-8", delay=True)
        handler.setFormatter(logging.Formatter(f"%(asctime)s {__version__} %(name)s: %(message)s"))
        logging.getLogger("foundryplanner").addHandler(handler)
        logging.getLogger("foundryplanner").setLevel(logging.INFO)
        return handler
    return None


class Faults(QObject):
    _happened = Signal(str)

    def __init__(self, window: QWidget, keep_work: Callable[[], None]) -> None:
        super().__init__(window)
        self._window = window
        self._keep_work = keep_work
        self._happened.connect(self._tell, Qt.ConnectionType.QueuedConnection)  # not from a thread, nor while painting

    def install(self) -> None:
        """Takes the uncaught errors of every thread."""
        sys.excepthook = self.report
        threading.excepthook = lambda args: self.report(args.exc_type, args.exc_value, args.exc_traceback)

    def report(self, kind: type[BaseException], error: BaseException | None, trace: TracebackType | None) -> None:
        details = "".join(traceback.format_exception(kind, error, trace))
        logging.getLogger(__name__).error("Unexpected error\n%s", details)
        self._happened.emit(details)

    def _tell(self, details: str) -> None:
        if any(box.isVisible() for box in self._window.findChildren(QMessageBox, "fault")):
            return
        text = _("Something went wrong in FoundryPlanner. Your work is still open, and you can save it.")
        box = message_box(self._window, text + "\n\n" + _("The details are in {path}.").format(path=log_path()))
        box.setObjectName("fault")
        box.setDetailedText(details)
        box.open()
        self._keep_work()
