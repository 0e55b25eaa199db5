"""A worker for the charge's solver, which may abort or print, and so never runs in the program's own process."""

import threading
from collections.abc import Callable
from contextlib import closing
from functools import partial
from typing import Any, TypeVar, cast

from foundryplanner.i18n import _
from foundryplanner.planning.charge.balance import ChargeError
from foundryplanner.planning.charge.blend import give_up_highs
from foundryplanner.solver.pool import Worker, WorkerEndedError

_T = TypeVar("_T")


class SolverProcess:
    """It starts loading at once, so that one kept open answers without delay."""

    def __init__(self) -> None:
        self._worker: Worker | None = Worker()
        self._in_use = threading.Lock()

    def call(self, work: Callable[..., _T], *arguments: Any) -> _T:
        """Waits for the result. If the process ends, a new one tries with the other solver before ChargeError."""
        attempts = (partial(work, *arguments), partial(_with_other_solver, work, *arguments))
        with self._in_use:
            for attempt in attempts:
                if self._worker is None:
                    break
                try:
                    return cast(_T, self._worker.call(attempt))
                except WorkerEndedError:
                    self._worker.end()
                    self._worker = Worker()
        raise ChargeError(_("The solver stopped before it had found the charge."))

    def close(self) -> None:
        """Waits for a running call, and ends the process."""
        with self._in_use:
            if self._worker:
                self._worker.end()
            self._worker = None


def _with_other_solver(work: Callable[..., _T], *arguments: Any) -> _T:
    give_up_highs()
    return work(*arguments)


def apart(work: Callable[..., _T], *arguments: Any) -> _T:
    """One call, in a process of its own."""
    with closing(SolverProcess()) as process:
        return process.call(work, *arguments)
