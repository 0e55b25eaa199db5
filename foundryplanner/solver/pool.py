"""The worker processes. The solvers cannot be interrupted and may abort, so they never run in the program's own."""

import multiprocessing
import os
import pickle
import queue
import threading
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import wait
from typing import Any

from foundryplanner.i18n import _, language
from foundryplanner.solver import messages, worker

_SIZE = 2
_SENDER_SECONDS = 5.0  # it ends at once, as a write to a dead worker fails; this only rules out a hang
_idle: list["Worker"] = []
_keeping = 0  # how many to have ready after each solve
_guard = threading.Lock()


class WorkerEndedError(Exception):
    """The process failed or ended before it had answered a call."""


class Worker:
    """A solver's process. Only `call` waits for it: a thread sends to it, once it has said that it is ready.

    Under Windows a child takes over its end of the pipe only after it has started. If it is killed before then, that
    end stays open, a write to it never ends and a read sees no end of file.
    """

    def __init__(self, kernels_ahead: bool = False) -> None:
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        context = multiprocessing.get_context("spawn")
        self._connection, theirs = context.Pipe()
        self._process = context.Process(target=worker.serve, args=(theirs, kernels_ahead), daemon=True)
        self._process.start()
        theirs.close()
        self._outbox: queue.SimpleQueue[object] = queue.SimpleQueue()
        self._sender = threading.Thread(target=self._send_all, daemon=True)
        self.busy = False

    @property
    def handles(self) -> list[Any]:
        """One of them is ready when the worker has news or has ended."""
        return [self._connection, self._process.sentinel]

    @property
    def alive(self) -> bool:
        """Whether its process is still running."""
        return self._process.is_alive()

    def send(self, message: object) -> None:
        """Queues a message for it, without waiting."""
        self._outbox.put(message)

    def receive(self) -> tuple[str, Any]:
        """Call it when one of the `handles` is ready."""
        with suppress(EOFError, OSError):
            if self._connection.poll():
                kind, value = self._connection.recv()
                if kind == messages.READY:
                    self._sender.start()
                return kind, value
        self._process.join(0.2)
        return messages.FAILED, _("its process ended with status {status}").format(status=self._process.exitcode)

    def call(self, work: Callable[[], Any]) -> Any:
        """Runs the function there, and returns or raises as it does. Raises WorkerEndedError if the process ends."""
        self.send(worker.Call(pickle.dumps(work), language()))
        while True:
            wait(self.handles)
            kind, value = self.receive()
            if kind == messages.RETURNED:
                return value
            if kind == messages.RAISED:
                raise value
            if kind == messages.FAILED:
                raise WorkerEndedError(value)

    def end(self) -> None:
        """Kills its process, and waits until that is gone."""
        self._process.kill()
        self._process.join()
        self._outbox.put(None)
        if self._sender.ident is None:
            self._connection.close()
        else:
            self._sender.join(_SENDER_SECONDS)

    def _send_all(self) -> None:
        with suppress(OSError):
            while (message := self._outbox.get()) is not None:
                self._connection.send(message)
        while message is not None:
            message = self._outbox.get()
        self._connection.close()


def warm_up(keep: bool = True) -> None:
    """Starts the workers now, so that the next solve does not wait for them; with `keep`, every later one too."""
    global _keeping
    with _guard:
        _keeping = _SIZE if keep else 0
        _idle.extend(Worker(True) for _ in range(len(_idle), _SIZE))


def cool_down() -> None:
    """Ends the idle workers, and keeps none from now on."""
    global _keeping
    _keeping = 0
    release([])


def acquire() -> Worker:
    """An idle worker, or else a new one. Hand it back with `release`."""
    with _guard:
        while _idle:
            if (found := _idle.pop(0)).alive:
                return found
            found.end()
    return Worker()


def release(workers: list[Worker]) -> None:
    """One that is still busy is killed, and another is started in its place."""
    with _guard:
        for each in workers:
            if each.busy or not each.alive:
                each.end()
            else:
                _idle.append(each)
        while len(_idle) > _keeping:
            _idle.pop().end()
        _idle.extend(Worker(True) for _ in range(_keeping - len(_idle)))
