"""Runs a function on a worker thread, so that the window never waits for it."""

import threading
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QCoreApplication, QObject, Qt, Signal

Work = Callable[[threading.Event, Callable[[Any], None]], Any]
_PAINT_SECONDS = 0.04  # for the window to show what was done before it has to share the interpreter


class Background(QObject):
    """One task at a time. Starting another supersedes the first, whose result then never lands."""

    progressed = Signal(object)
    finished = Signal(object)  # what the function returned
    failed = Signal(object)  # what it raised
    _arrived = Signal(object, str, object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._current: threading.Event | None = None
        self._threads: list[threading.Thread] = []
        self._arrived.connect(self._deliver, Qt.ConnectionType.QueuedConnection)
        if application := QCoreApplication.instance():
            application.aboutToQuit.connect(self.shut_down)

    @property
    def busy(self) -> bool:
        return self._current is not None

    def start(self, work: Work) -> None:
        """Calls `work(stop, report)`. It should return soon after `stop` is set, and may `report` progress."""
        self.cancel()
        stop = self._current = threading.Event()

        def run() -> None:
            try:
                result = work(stop, lambda news: self._arrived.emit(stop, "progressed", news))
            except Exception as error:
                self._arrived.emit(stop, "failed", error)
            else:
                self._arrived.emit(stop, "finished", result)

        self._threads = [thread for thread in self._threads if thread.is_alive()]
        self._threads.append(threading.Thread(target=run, daemon=True))
        self._threads[-1].start()

    def stop(self) -> None:
        """Asks the task to finish now; its result still lands."""
        if self._current:
            self._current.set()

    def cancel(self) -> None:
        """Stops the task and discards its result."""
        self.stop()
        self._current = None

    def shut_down(self) -> None:
        """Cancels, and waits for the threads. Call it before the owner is destroyed."""
        self.cancel()
        for thread in self._threads:
            thread.join()

    def _deliver(self, task: threading.Event, signal: str, value: object) -> None:
        if task is self._current:
            if signal != "progressed":
                self._current = None
            getattr(self, signal).emit(value)


class Latest(Background):
    """For short work that cannot be interrupted and is asked for often: only the latest request waits its turn."""

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._turn = threading.Lock()
        self.failed.connect(_raise)

    def submit(self, work: Callable[[], Any]) -> None:
        def in_turn(superseded: threading.Event, _report: object) -> Any:
            superseded.wait(_PAINT_SECONDS)
            with self._turn:
                return None if superseded.is_set() else work()

        self.start(in_turn)


def _raise(error: Exception) -> None:
    raise error
