"""A process for the charge's solver, which may abort or print, and so never runs in the program's own."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import closing
from typing import Any, TypeVar

from foundryplanner.i18n import _, language, set_language
from foundryplanner.planning.charge.balance import ChargeError

_T = TypeVar("_T")


class SolverProcess:
    """It starts loading at once, so that one kept open answers without delay."""

    def __init__(self) -> None:
        self._pool = _started()

    def call(self, work: Callable[..., _T], *arguments: Any) -> _T:
        """Waits for the result. Raises ChargeError if the process ends, and starts another for the next call."""
        try:
            return self._pool.submit(work, *arguments).result()
        except BrokenExecutor as error:
            self.close()
            self._pool = _started()
            raise ChargeError(_("The solver stopped before it had found the charge.")) from error

    def close(self) -> None:
        """Waits for the process to end."""
        self._pool.shutdown(cancel_futures=True)


def apart(work: Callable[..., _T], *arguments: Any) -> _T:
    """One call, in a process of its own."""
    with closing(SolverProcess()) as process:
        return process.call(work, *arguments)


def _started() -> ProcessPoolExecutor:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    pool = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _prepare, (language(),))
    pool.submit(_load)
    return pool


def _prepare(code: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    set_language(code)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(0)


def _load() -> None:
    from foundryplanner.solver.backends.program import highs_loads

    highs_loads()
