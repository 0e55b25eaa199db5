"""One worker's part of a solve, and how the worker carries it out."""

import importlib
import os
import queue
import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from foundryplanner.i18n import N_
from foundryplanner.model.book import Book
from foundryplanner.model.plan import Locks, Plan
from foundryplanner.model.rules.limits import HeatLimit, Limit
from foundryplanner.model.rules.shop import Shop
from foundryplanner.solver.backends.matrix import Backend
from foundryplanner.solver.backends.program import highs_loads
from foundryplanner.solver.job import Job, Options
from foundryplanner.solver.messages import BOUND, NOTICE, PLAN, REJECTED
from foundryplanner.solver.problem.incumbent import Incumbent, RejectedPlanError
from foundryplanner.solver.problem.steadiness import Steadiness


@dataclass(frozen=True)
class Assignment:
    """What a worker is sent, and makes its `Job` from."""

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


def carry_out(assignment: Assignment, inbox: "queue.SimpleQueue[Any]", send: Callable[[object], None]) -> None:
    """Runs the method. The other workers' plans arrive in `inbox`, and its own news go to `send`."""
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
