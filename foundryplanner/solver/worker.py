"""What runs in a solver's own process. It takes one assignment after another, until its pipe closes."""

import importlib
import os
import pickle
import queue
import signal
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from foundryplanner.i18n import N_, set_language
from foundryplanner.model.book import Book
from foundryplanner.model.plan import Locks, Plan
from foundryplanner.model.rules.limits import HeatLimit, Limit
from foundryplanner.model.rules.shop import Shop
from foundryplanner.solver.backends.matrix import Backend
from foundryplanner.solver.backends.program import highs_loads
from foundryplanner.solver.job import Job, Options
from foundryplanner.solver.problem.incumbent import Incumbent, RejectedPlanError
from foundryplanner.solver.problem.steadiness import Steadiness

# What a worker sends, each with one value.
READY = "ready"
PLAN = "plan"
BOUND = "bound"
REJECTED = "rejected"
NOTICE = "notice"
FAILED = "failed"
DONE = "done"
RETURNED = "returned"  # this and the next answer a `Call`
RAISED = "raised"


@dataclass(frozen=True)
class Assignment:
    """One worker's part of a solve, from which it makes its `Job`."""

    target: str  # "module:function"
    book: Book
    extra_limits: tuple[Limit | HeatLimit, ...]
    options: Options
    locks: Locks
    steadiness: Steadiness | None
    backend: Backend
    worker: int
    deadline: float
    start: Plan | None


@dataclass(frozen=True)
class Call:
    """Any other work that needs a solver. It is answered with what it returns or raises."""

    pickled: bytes  # a function without arguments. The caller pickles it, and so is the one to hear if that fails
    language: str


def serve(connection: Any, kernels_ahead: bool) -> None:
    """The whole life of a worker process."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the parent, which keeps the best plan
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # CBC prints even when told not to
    inbox: queue.SimpleQueue[Assignment | Call | Plan] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(connection, inbox), daemon=True).start()
    working = threading.Event()
    with suppress(OSError):
        connection.send((READY, None))
        threading.Thread(target=_load_ahead, args=(working, kernels_ahead), daemon=True).start()
        while True:
            order = inbox.get()
            if isinstance(order, Plan):  # left over from the last solve
                continue
            working.set()
            try:
                if isinstance(order, Call):
                    connection.send(_answer(order))
                else:
                    _work(order, inbox, connection.send)
                    connection.send((DONE, None))
            except Exception:
                connection.send((FAILED, traceback.format_exc()))


def _answer(call: Call) -> tuple[str, object]:
    set_language(call.language)
    try:
        return RETURNED, pickle.loads(call.pickled)()
    except Exception as error:
        return RAISED, error


def _listen(connection: Any, inbox: "queue.SimpleQueue[Assignment | Call | Plan]") -> None:
    """The line closes when the parent ends, however it ends, and then so do we."""
    try:
        while True:
            inbox.put(connection.recv())
    except (EOFError, OSError):
        os._exit(0)


def _load_ahead(working: threading.Event, kernels_too: bool) -> None:
    """Loads what a solve will need, until the first one comes."""
    from foundryplanner.solver.search import kernels

    steps: list[Callable[[], object]] = [
        highs_loads,
        lambda: importlib.import_module("foundryplanner.solver.search.optimise"),
    ]
    if kernels_too:
        steps.append(kernels.load)
    for step in steps:
        if not working.is_set():
            with suppress(Exception):  # the solve that needs it reports the fault
                step()


def _work(assignment: Assignment, inbox: "queue.SimpleQueue[Any]", send: Callable[[object], None]) -> None:
    options = assignment.options
    backend = assignment.backend
    if options.yielding:
        _lower_priority()
    if options.solver != "cbc" and not highs_loads():
        send((NOTICE, N_("HiGHS could not be loaded, so CBC plans alone.")))
        options = replace(options, solver="cbc")
        backend = "cbc"
    shop = Shop(assignment.book, assignment.extra_limits)
    incumbent = Incumbent(shop, assignment.locks, assignment.steadiness)
    if assignment.start:
        incumbent.consider(assignment.start)

    def offer(plan: Plan, engine: str) -> None:
        plan = replace(plan, engine=engine)
        try:
            if incumbent.consider(plan):
                send((PLAN, plan))
        except RejectedPlanError as error:
            send((REJECTED, f"{engine}: {error}"))

    def best() -> Plan | None:
        while not inbox.empty():
            incumbent.consider(inbox.get())
        return incumbent.plan

    def prove(bound: float, engine: str) -> None:
        send((BOUND, (bound, engine)))

    module, function = assignment.target.split(":")
    job = Job(
        shop,
        options,
        backend,
        assignment.deadline,
        offer,
        prove,
        assignment.locks,
        assignment.worker,
        best,
        assignment.steadiness,
    )
    getattr(importlib.import_module(module), function)(job)


def _lower_priority() -> None:
    if sys.platform == "win32":
        import ctypes

        this_process = ctypes.c_void_p(-1)
        below_normal = 0x4000
        ctypes.windll.kernel32.SetPriorityClass(this_process, below_normal)
    else:
        os.nice(max(0, 10 - os.nice(0)))
