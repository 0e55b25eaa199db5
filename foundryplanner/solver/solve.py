"""One `solve` for every method. The solvers cannot be interrupted and may abort, so they run in child processes."""

import contextlib
import logging
import multiprocessing
import queue
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from multiprocessing.connection import wait
from typing import Any

from foundryplanner.i18n import _, day_name
from foundryplanner.model.evaluation import Evaluation
from foundryplanner.model.evaluator import evaluate
from foundryplanner.model.plan import Locks, Plan
from foundryplanner.model.problems import InputError
from foundryplanner.model.shop import Shop
from foundryplanner.solver.job import Backend, Options
from foundryplanner.solver.methods import METHODS
from foundryplanner.solver.problem.dispatch import dispatch
from foundryplanner.solver.problem.incumbent import Incumbent
from foundryplanner.solver.problem.locks import keepable
from foundryplanner.solver.worker import serve

_GRACE_SECONDS = 0.4  # for a last plan to arrive after the deadline
_CLOSED_GAP = 1e-6


@dataclass(frozen=True)
class Progress:
    seconds: float
    plan: Plan
    evaluation: Evaluation
    lower_bound: float | None


@dataclass(frozen=True)
class Result:
    plan: Plan
    evaluation: Evaluation
    messages: tuple[str, ...] = ()  # a solver that died, or locks that could not be kept


def solve(
    shop: Shop,
    options: Options | None = None,
    *,
    locks: Locks | None = None,
    start: Plan | None = None,
    previous: Plan | None = None,
    stop: threading.Event | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Blocks until the method ends, the gap closes, the time is up or `stop` is set, and gives the best plan."""
    options, began = options or Options(), time.monotonic()
    method = METHODS.get(options.method)
    if method is None:
        text = _("There is no method “{name}”. Choose one of: {names}.")
        raise InputError(text.format(name=options.method, names=", ".join(METHODS)))
    if refusal := method.refusal(shop, locks or Locks()):
        raise InputError(refusal)
    locks, messages = keepable(shop, locks or Locks())
    race = _Race(shop, locks, options, began, messages)
    # Only optimise improves on another plan; any other method answers for its own.
    if start and options.method == "optimise":
        race.best.consider(start)
    try:
        for worker in range(method.workers):
            backend: Backend = "cbc" if options.solver == "both" else options.solver
            if options.solver == "both" and worker == 1:
                backend = "highs"
            task = (method.target, shop.book, options, locks, backend, worker, began + options.seconds)
            race.children.append(_Child(task, race.best.plan))
        race.supervise(stop or threading.Event(), progress or (lambda news: None))
    finally:
        for child in race.children:
            child.end()
    return race.result(start)


class _Child:
    """Sending is left to a thread, so that a child which does not read cannot hold up Stop."""

    def __init__(self, task: tuple[Any, ...], start: Plan | None) -> None:
        context = multiprocessing.get_context("spawn")
        self.connection, theirs = context.Pipe()
        self.process = context.Process(target=serve, args=(theirs,), daemon=True)
        self.process.start()
        theirs.close()
        self.running = True
        self.outbox: queue.SimpleQueue[object] = queue.SimpleQueue()
        self.outbox.put(task)
        if start:
            self.outbox.put(start)
        self._sender = threading.Thread(target=self._send, daemon=True)
        self._sender.start()

    def _send(self) -> None:
        with contextlib.suppress(OSError):
            while (message := self.outbox.get()) is not None:
                self.connection.send(message)

    def end(self) -> None:
        self.process.kill()
        self.process.join()
        self.outbox.put(None)
        self._sender.join()
        self.connection.close()


class _Race:
    def __init__(self, shop: Shop, locks: Locks, options: Options, began: float, messages: list[str]) -> None:
        self._shop, self._locks, self._options, self._began, self._messages = shop, locks, options, began, messages
        self.best = Incumbent(shop, locks)
        self.children: list[_Child] = []
        self._bounds: list[float] = []

    def _elapsed(self) -> float:
        return time.monotonic() - self._began

    def _bound(self) -> float | None:
        """The best bound. One that lies above a checked plan is false and is discarded."""
        cost = self.best.cost
        true = [bound for bound in self._bounds if bound <= cost + 1e-7 * max(1.0, abs(cost))]
        return min(cost, max(true)) if true and not self.best.missed else None

    def _closed(self) -> bool:
        bound, cost = self._bound(), self.best.cost
        return (
            bound is not None
            and self.best.plan is not None
            and cost - bound <= min(0.004, _CLOSED_GAP * max(1, abs(cost)))
        )

    def supervise(self, stop: threading.Event, progress: Callable[[Progress], None]) -> None:
        reported = 0.0
        while not stop.is_set() and not self._closed() and self._elapsed() < self._options.seconds + _GRACE_SECONDS:
            running = {child.connection: child for child in self.children if child.running}
            if not running:
                break
            ready = wait(list(running), 0.05)
            news = [self._receive(child) for connection, child in running.items() if connection in ready]
            if self.best.plan and self.best.evaluation and (any(news) or self._elapsed() > reported + 0.5):
                reported = self._elapsed()
                progress(Progress(reported, self._stamped(self.best.plan), self.best.evaluation, self._bound()))

    def _receive(self, child: _Child) -> bool:
        try:
            kind, value = child.connection.recv()
        except (EOFError, OSError):
            child.process.join(0.2)
            kind, value = "error", _("its process ended with status {status}").format(status=child.process.exitcode)
        if kind == "bound":
            self._bounds.append(value)
            return True
        if kind == "plan":
            if better := self.best.consider(value):
                for other in self.children:
                    if other is not child and other.running:
                        other.outbox.put(value)
            return better
        child.running = False
        if kind == "error":
            logging.getLogger(__name__).info("A solver failed: %s", value)
            text = _("The solver stopped unexpectedly: {cause}. The best plan so far is kept.")
            self._messages.append(text.format(cause=value.strip().splitlines()[-1]))
        return False

    def _stamped(self, plan: Plan) -> Plan:
        return replace(plan, method=self._options.method, seconds=round(self._elapsed(), 3), lower_bound=self._bound())

    def result(self, start: Plan | None) -> Result:
        best = self.best
        if best.plan is None:
            bare = dispatch(self._shop, self._locks.heats, self._locks)
            if not any(best.consider(plan) for plan in (start, bare) if plan):
                faults = "; ".join(fault.message for fault in evaluate(self._shop, bare).violations)
                raise InputError(_("No plan was found that keeps the locked heats. {reason}").format(reason=faults))
            self._messages.append(_("The solver ended before it had found a plan of its own."))
        assert best.plan and best.evaluation
        text = _("Order {order} could not be made to ship by {day}.")
        self._messages += [text.format(order=lock.order, day=day_name(lock.by)) for lock in best.missed]
        return Result(self._stamped(best.plan), best.evaluation, tuple(dict.fromkeys(self._messages)))
