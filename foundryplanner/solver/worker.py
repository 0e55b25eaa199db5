"""What runs in a solver's own process. It takes one assignment after another, until its pipe closes.

Nothing slow is imported at the top, so that a command can start its workers before it loads anything else.
"""

import gc
import importlib
import os
import pickle
import queue
import signal
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from foundryplanner.i18n import set_language
from foundryplanner.solver.messages import DONE, FAILED, RAISED, READY, RETURNED

RARE_COLLECTIONS = 50_000  # new objects between two searches for garbage; Python's 700 slow loading by a tenth


@dataclass(frozen=True)
class Call:
    """Any other work that needs a solver. It is answered with what it returns or raises."""

    pickled: bytes  # a function without arguments. The caller pickles it, and so is the one to hear if that fails
    language: str


def serve(connection: Any, kernels_ahead: bool) -> None:
    """The whole life of a worker process."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the parent, which keeps the best plan
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # CBC prints even when told not to
    gc.set_threshold(RARE_COLLECTIONS)
    from foundryplanner.solver.assignment import Assignment, carry_out

    inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(connection, inbox), daemon=True).start()
    working = threading.Event()
    with suppress(OSError):
        connection.send((READY, None))
        threading.Thread(target=_load_ahead, args=(working, kernels_ahead), daemon=True).start()
        while True:
            order = inbox.get()
            if not isinstance(order, Assignment | Call):  # a plan that is left over from the last solve
                continue
            working.set()
            try:
                if isinstance(order, Call):
                    connection.send(_answer(order))
                else:
                    carry_out(order, inbox, connection.send)
                    connection.send((DONE, None))
            except Exception:
                connection.send((FAILED, traceback.format_exc()))


def _answer(call: Call) -> tuple[str, object]:
    set_language(call.language)
    try:
        return RETURNED, pickle.loads(call.pickled)()
    except Exception as error:
        return RAISED, error


def _listen(connection: Any, inbox: "queue.SimpleQueue[Any]") -> None:
    """The line closes when the parent ends, however it ends, and then so do we."""
    try:
        while True:
            inbox.put(connection.recv())
    except (EOFError, OSError):
        os._exit(0)


def _load_ahead(working: threading.Event, kernels_too: bool) -> None:
    """Loads what a solve will need, until the first one comes."""
    from foundryplanner.solver.backends.program import highs_loads
    from foundryplanner.solver.search import kernels

    steps: list[Callable[[], object]] = [
        highs_loads,
        lambda: importlib.import_module("foundryplanner.solver.search.optimise"),
    ]
    if kernels_too:
        steps += [kernels.load, lambda: importlib.import_module("foundryplanner.solver.search.annealing.annealer")]
    for step in steps:
        if not working.is_set():
            with suppress(Exception):  # the solve that needs it reports the fault
                step()
