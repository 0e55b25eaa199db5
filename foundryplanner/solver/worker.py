"""What runs in a solver's own process."""

import importlib
import os
import queue
import signal
import sys
import threading
import traceback
from typing import Any

from foundryplanner.model.plan import Plan
from foundryplanner.model.shop import Shop
from foundryplanner.solver.job import Job
from foundryplanner.solver.problem.incumbent import Incumbent


def serve(connection: Any) -> None:
    """Takes one task from the parent, and sends ("plan" | "bound" | "error" | "done", value) as it goes."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the parent, which keeps the best plan
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # CBC prints even when told not to
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    try:
        target, book, options, locks, backend, worker, deadline = connection.recv()
    except (EOFError, OSError):
        return
    if options.yielding:
        _lower_priority()
    inbox: queue.SimpleQueue[Plan] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(connection, inbox), daemon=True).start()
    shop = Shop(book)
    best = Incumbent(shop, locks)

    def offer(plan: Plan) -> None:
        if best.consider(plan):
            connection.send(("plan", plan))

    def latest() -> Plan | None:
        while not inbox.empty():
            best.consider(inbox.get())
        return best.plan

    def prove(bound: float) -> None:
        connection.send(("bound", bound))

    try:
        module, function = target.split(":")
        method = getattr(importlib.import_module(module), function)
        method(Job(shop, options, backend, deadline, offer, prove, locks, worker, latest))
        connection.send(("done", None))
    except Exception:
        connection.send(("error", traceback.format_exc()))


def _lower_priority() -> None:
    if sys.platform == "win32":
        import ctypes

        this_process, below_normal = ctypes.c_void_p(-1), 0x4000
        ctypes.windll.kernel32.SetPriorityClass(this_process, below_normal)
    else:
        os.nice(10)


def _listen(connection: Any, inbox: "queue.SimpleQueue[Plan]") -> None:
    """Takes the other workers' plans. The line closes when the parent ends, however it ends, and then so do we."""
    try:
        while True:
            inbox.put(connection.recv())
    except (EOFError, OSError):
        os._exit(0)
