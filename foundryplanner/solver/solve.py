"""One `solve` for every method. It hands the book to worker processes, checks what they find, and owns the deadline."""

import logging
import threading
import time
from bisect import insort
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import product
from multiprocessing.connection import wait
from typing import Any

from foundryplanner.i18n import N_, _, day_name
from foundryplanner.model.book.problems import InputError
from foundryplanner.model.evaluation import Evaluation
from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.plan import Locks, Plan, accepted_only_if_locked, gap
from foundryplanner.model.rules.shop import Shop
from foundryplanner.model.rules.washes import without_idle_washes
from foundryplanner.solver import messages, pool
from foundryplanner.solver.assignment import Assignment
from foundryplanner.solver.backends.matrix import Backend
from foundryplanner.solver.job import Options
from foundryplanner.solver.methods import METHODS, Method
from foundryplanner.solver.packing.construction import CONSTRUCTION, construct
from foundryplanner.solver.problem.dispatch import dispatch, reshipped
from foundryplanner.solver.problem.incumbent import Incumbent, RejectedPlanError
from foundryplanner.solver.problem.locks import keepable, with_moulds_that_exist
from foundryplanner.solver.problem.steadiness import digest, steadiness
from foundryplanner.solver.problem.task import Task

REJECTIONS = logging.getLogger("foundryplanner.solver.rejections")
_GRACE_SECONDS = 0.4  # for a last plan to arrive after the deadline
_POLL_SECONDS = 0.02
_REPORT_SECONDS = 0.5
_EXACT = 0.004  # a gap under both this cost and that share is closed
_EXACT_SHARE = 1e-6
_STANDING = N_("the standing plan")


@dataclass(frozen=True, slots=True)
class Improvement:
    """A better plan or bound, and when it arrived."""

    seconds: float
    value: float  # the plan's cost, or the bound
    engine: str


@dataclass
class Statistics:
    """What happened during a solve."""

    plans: list[Improvement] = field(default_factory=list)  # each that was better than all before it
    bounds: list[Improvement] = field(default_factory=list)  # likewise
    rejected_plans: int = 0  # that broke a rule or a lock. Each is a fault in an engine, and is logged
    rejected_bounds: int = 0  # that lay above a valid plan. Likewise
    workers_died: int = 0


@dataclass(frozen=True)
class Progress:
    """The best plan and bound, as they stand during a solve."""

    seconds: float
    plan: Plan
    evaluation: Evaluation
    lower_bound: float | None


@dataclass(frozen=True)
class Result:
    """The best plan of a solve, which has passed the evaluator."""

    plan: Plan
    evaluation: Evaluation
    messages: tuple[str, ...] = ()  # a solver that died, or locks that could not be kept
    statistics: Statistics = field(default_factory=Statistics)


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
    """Blocks until the method ends, the gap closes, the time is up or `stop` is set, and gives the best plan.

    `start` is a plan to improve on. `previous` is the one that the shop works to, from which any change must pay.
    """
    options = options or Options()
    method = METHODS.get(options.method)
    if method is None:
        text = _("There is no method “{name}”. Choose one of: {names}.")
        raise InputError(text.format(name=options.method, names=", ".join(METHODS)))
    locks = locks or Locks()
    if refusal := method.refusal(shop, locks):
        raise InputError(refusal)
    start = start and accepted_only_if_locked(start, locks)
    previous = previous and accepted_only_if_locked(previous, locks)
    race = _Race(with_moulds_that_exist(shop, locks), options, method, locks, previous, previous or start)
    try:
        race.begin(start)
        race.supervise(stop or threading.Event(), progress or (lambda news: None))
    finally:
        pool.release(list(race.assignments))
    return race.result(start)


def _bounds_hold(shop: Shop, given: Locks, kept: Locks) -> bool:
    """The engines' bounds know nothing of rules that the shop has waived, nor of plans without a heat added here."""
    if any(heat.is_overruled or heat not in given.heats for heat in kept.heats):
        return False
    return not (kept.heats and evaluate(shop, Plan(kept.heats)).accepted)


class _Race:
    def __init__(
        self, shop: Shop, options: Options, method: Method, locks: Locks, previous: Plan | None, standing: Plan | None
    ) -> None:
        self._began = time.monotonic()
        self._shop = shop
        self._options = options
        self._method = method
        self._locks, self._messages = keepable(shop, locks, standing=standing)
        self._can_prove = _bounds_hold(shop, locks, self._locks)
        self._previous = previous
        self._steadiness = steadiness(shop, self._locks, previous) if method.steady else None
        self._incumbent = Incumbent(shop, self._locks, self._steadiness)
        self._statistics = Statistics()
        self._bounds: list[Improvement] = []  # the lowest first, so that a false one can be taken off
        self._replaced: set[int] = set()
        self._gap = options.gap
        self._digest = digest(shop.book)
        self.assignments: dict[pool.Worker, Assignment] = {}

    def begin(self, start: Plan | None) -> None:
        options = self._options
        shop = self._shop
        if self._previous and (self._steadiness or self._method.improves):
            self._take_if_valid(replace(self._previous, engine=_STANDING))
        if start and self._method.improves:
            self._take_if_valid(start)
        for number in range(self._method.workers):
            backend: Backend = ("highs" if number else "cbc") if options.solver == "both" else options.solver
            assignment = Assignment(
                self._method.target,
                shop.book,
                shop.extra_limits,
                options,
                self._locks,
                self._steadiness,
                backend,
                number,
                self._began + options.seconds,
                None,
            )
            self._assign(assignment)
        if Task(shop, self._locks).is_small:
            self._gap = 0.0

    def _assign(self, assignment: Assignment) -> None:
        assigned = pool.acquire()
        assigned.busy = True
        self.assignments[assigned] = assignment
        assigned.send(replace(assignment, start=self._incumbent.plan))

    def _elapsed(self) -> float:
        return time.monotonic() - self._began

    def supervise(self, stop: threading.Event, progress: Callable[[Progress], None]) -> None:
        reported = 0.0
        best = self._incumbent
        while not stop.is_set() and not self._closed() and self._elapsed() < self._options.seconds + _GRACE_SECONDS:
            if not (busy := [each for each in self.assignments if each.busy]):
                break
            ready = set(wait([handle for each in busy for handle in each.handles], _POLL_SECONDS))
            news = [self._hear(each, *each.receive()) for each in busy if ready.intersection(each.handles)]
            if best.plan and best.evaluation and (any(news) or self._elapsed() > reported + _REPORT_SECONDS):
                reported = self._elapsed()
                progress(Progress(reported, self._stamped(best.plan), best.evaluation, self._bound()))

    def _hear(self, sender: pool.Worker, kind: str, value: Any) -> bool:
        """Whether it is a better plan or bound."""
        match kind:
            case messages.PLAN:
                return self._take_plan(sender, value)
            case messages.BOUND:
                return self._take_bound(*value)
            case messages.REJECTED:
                self._reject_plan(value)
            case messages.NOTICE:
                self._messages.append(_(value))
            case messages.DONE:
                sender.busy = False
            case messages.FAILED:
                self._replace(sender, value)
        return False

    def _take_if_valid(self, plan: Plan) -> bool:
        if better := self._incumbent.consider_if_valid(plan):
            self._note_plan(plan)
        return better

    def _take_plan(self, sender: pool.Worker, plan: Plan) -> bool:
        try:
            if not self._incumbent.consider(plan):
                return False
        except RejectedPlanError as error:
            self._reject_plan(f"{plan.engine}: {error}")
            return False
        self._note_plan(plan)
        for other in self.assignments:
            if other is not sender and other.busy:
                other.send(plan)
        return True

    def _note_plan(self, plan: Plan) -> None:
        self._statistics.plans.append(Improvement(self._elapsed(), self._incumbent.cost, plan.engine))
        self._drop_false_bounds()

    def _reject_plan(self, cause: str) -> None:
        self._statistics.rejected_plans += 1
        REJECTIONS.warning("A plan was rejected, from %s", cause)

    def _take_bound(self, bound: float, engine: str) -> bool:
        calendar = self._shop.calendar
        days = product(self._shop.supplies, range(self._shop.horizon))
        if not self._can_prove:
            return False
        if not all(calendar.stretches_are_exact(*day) for day in days):
            return False  # it would not hold for a heat that runs across the moment at which another furnace stops
        before = self._bound()
        insort(self._bounds, Improvement(self._elapsed(), bound, engine), key=lambda each: each.value)
        self._drop_false_bounds()
        return self._bound() != before

    def _drop_false_bounds(self) -> None:
        """A bound counts the penalty for missed must-ship dates, so it says nothing while the plan misses one."""
        bounds = self._bounds
        cost = self._incumbent.cost
        while bounds and self._incumbent.keeps_dates and bounds[-1].value > cost + 1e-3 + 1e-7 * abs(cost):
            false = bounds.pop()
            self._statistics.rejected_bounds += 1
            REJECTIONS.warning("A bound was rejected, from %s: %s is above %s", false.engine, false.value, cost)

    def _replace(self, dead: pool.Worker, cause: str) -> None:
        """Once for each worker, and with the other solver."""
        assignment = self.assignments.pop(dead)
        dead.end()
        self._statistics.workers_died += 1
        logging.getLogger(__name__).warning("A solver failed: %s", cause)
        text = _("The solver stopped unexpectedly: {cause}. The best plan so far is kept.")
        self._messages.append(text.format(cause=cause.strip().splitlines()[-1]))
        if assignment.worker not in self._replaced:
            self._replaced.add(assignment.worker)
            other: Backend = "highs" if assignment.backend == "cbc" else "cbc"
            self._assign(replace(assignment, backend=other, options=replace(assignment.options, solver=other)))

    def _bound(self) -> float | None:
        bounds = self._bounds
        return min(self._incumbent.cost, bounds[-1].value) if bounds and self._incumbent.keeps_dates else None

    def _closed(self) -> bool:
        """A method whose effort is counted runs to its end, so that it always gives the same plan."""
        bound = self._bound()
        cost = self._incumbent.cost
        if bound is None or not self._method.improves:
            return False
        return (gap(cost, bound) or 0) < self._gap or cost - bound <= min(_EXACT, _EXACT_SHARE * max(1, abs(cost)))

    def _stamped(self, plan: Plan) -> Plan:
        return replace(
            plan,
            method=self._options.method,
            seconds=round(self._elapsed(), 3),
            lower_bound=self._bound(),
            book_digest=self._digest,
        )

    def result(self, start: Plan | None) -> Result:
        best = self._incumbent
        if all(found.engine == _STANDING for found in self._statistics.plans) and not self._closed():
            self._fall_back(start)
        if best.plan and self._method.steady:
            self._drop_idle_washes(best.plan)
        if best.plan and self._steadiness and self._previous:
            like = replace(self._previous, assemblies=best.plan.assemblies)
            self._take_if_valid(
                replace(reshipped(self._shop, best.plan.heats, self._locks, like), engine=best.plan.engine)
            )
        assert best.plan and best.evaluation
        for bound in sorted(self._bounds, key=lambda each: each.seconds):
            if not self._statistics.bounds or bound.value > self._statistics.bounds[-1].value:
                self._statistics.bounds.append(bound)
        text = _("Order {order} could not be made to ship by {day}.")
        self._messages += [text.format(order=lock.order, day=day_name(lock.by)) for lock in best.missed]
        return Result(self._stamped(best.plan), best.evaluation, tuple(dict.fromkeys(self._messages)), self._statistics)

    def _drop_idle_washes(self, plan: Plan) -> None:
        """A wash that costs nothing is no loss to an engine, but the shop would melt it."""
        heats = without_idle_washes(self._shop, plan.heats, self._locks.heats)
        if heats != plan.heats:
            self._take_if_valid(replace(plan, heats=heats))

    def _fall_back(self, start: Plan | None) -> None:
        """No engine has bettered what the solve began with, which may be nothing."""
        task = Task(self._shop, self._locks, self._steadiness)
        had_plan = self._incumbent.plan is not None
        bare = dispatch(self._shop, task.locks.heats, self._locks)
        for plan in filter(None, (construct(task), self._around_standing_heats(task), bare)):
            self._take_if_valid(replace(plan, engine=CONSTRUCTION))
        if start and not had_plan:
            self._take_if_valid(start)
        if self._incumbent.plan is None:
            faults = "; ".join(fault.message for fault in evaluate(self._shop, bare).violations)
            raise InputError(_("No plan was found that keeps the locked heats. {reason}").format(reason=faults))
        if not had_plan:
            self._messages.append(_("The solver ended before it had found a plan of its own, so this is a simple one."))

    def _around_standing_heats(self, task: Task) -> Plan | None:
        if self._steadiness is None:
            return None
        standing = (heat for heat, _cost in self._steadiness.heats if heat.date not in task.locks.days)
        heats = tuple(dict.fromkeys((*task.locks.heats, *standing)))
        return construct(Task(self._shop, keepable(self._shop, replace(task.locks, heats=heats), exact_order=True)[0]))
