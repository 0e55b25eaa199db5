"""The plan as it stands, carried on by pour-by day until every open order is made."""

import datetime as dt
import logging
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from foundryplanner.model.evaluation import Evaluation, Status
from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.pegging import Pegging
from foundryplanner.model.plan import Assembly, Heat, Locks, MustShip, Plan, Shipment
from foundryplanner.model.rules.shop import DeliveryKey, Shop
from foundryplanner.planning.dates.filling import carry_on, fill
from foundryplanner.planning.dates.parcels import (
    Parcel,
    Reservations,
    Spares,
    lacks,
    open_parcels,
    planned_parcels,
    stretched,
)
from foundryplanner.planning.editing.locking import in_force

# A must-ship order that misses its date in its turn goes first, starting so many periods before its pour-by day.
# Only at the last step does it start at once, and take the stock of other orders.
_HEAD_STARTS = (0, 4, math.inf)
_LONGEST_WAIT_IN_STOCK = 260  # working days; a later shipment keeps its pieces, and does not lengthen the outlook


@dataclass(frozen=True)
class Outlook:
    """Of a plan that is not workable, it is the plan alone."""

    shop: Shop  # with a horizon that holds the whole plan
    plan: Plan
    evaluation: Evaluation  # of that plan
    dates: dict[DeliveryKey, dt.date | None]  # None for what cannot be made
    missed: tuple[MustShip, ...]  # the must-ship dates that it does not keep

    @cached_property
    def pegging(self) -> Pegging:
        """Which order each piece is for. Whatever names an order for a piece reads this."""
        return Pegging(self.shop, self.plan)

    def days_late(self, key: DeliveryKey) -> int:
        """In working days; 0 without a date."""
        date = self.dates[key]
        calendar = self.shop.calendar
        return calendar.day_number(date) - calendar.day_number(key[1]) if date and date > key[1] else 0

    def is_late(self, key: DeliveryKey) -> bool:
        """Also if it cannot be made. A plan that breaks a rule says nothing of what is due after its last day."""
        if not self.evaluation.is_workable:
            return self.evaluation.deliveries[key].status in (Status.LATE, Status.UNMET)
        return (self.dates[key] or dt.date.max) > key[1]


@dataclass(frozen=True)
class Shipped:
    """A long plan that is still to be checked."""

    plan: Plan
    periods: dict[DeliveryKey, float]  # in which each delivery is complete; infinite for never
    horizon: int


def outlook_of_any(shop: Shop, plan: Plan, locks: Locks) -> Outlook:
    """For a plan that may break rules, or be older than the book."""
    evaluation = evaluate(shop, plan)
    if evaluation.is_workable:
        return outlook(shop, plan, locks)
    return Outlook(shop, plan, evaluation, {key: each.completed for key, each in evaluation.deliveries.items()}, ())


def outlook(
    shop: Shop, plan: Plan, locks: Locks, free_from: int | None = None, pulse: Callable[[], None] = carry_on
) -> Outlook:
    """The plan must be workable. Nothing is added before the period `free_from`, by default its horizon."""
    first = shop.horizon if free_from is None else free_from
    far = stretched(shop)
    planned = planned_parcels(far, plan)
    parcels = open_parcels(far, plan, locks, first)
    spares = Spares(shop, first)
    unshipped = {parcel.delivery.key: parcel.not_before for parcel in parcels}
    promised = {
        key: max(far.calendar.due_period(lock.by), unshipped[key])
        for lock in in_force(shop, locks).must_ship
        if (key := (lock.order, lock.due_date)) in unshipped
    }

    def attempt(head_starts: Mapping[DeliveryKey, float]) -> Shipped:
        rushed = [
            replace(parcel, not_before=min(promised[key], max(first, parcel.delivery.due)), wanted=promised[key])
            for parcel in parcels
            if (key := parcel.delivery.key) in head_starts
        ]
        rushed.sort(key=lambda parcel: parcel.wanted)
        all_out = [parcel for parcel in rushed if head_starts[parcel.delivery.key] == math.inf]
        others = [parcel for parcel in parcels if parcel.delivery.key not in head_starts]
        in_turn = sorted([*others, *(each for each in rushed if each not in all_out)], key=lambda each: each.wanted)
        found = lacks(far, plan.heats, [*planned, *all_out, *in_turn], spares)
        queue = [
            lack.waiting(int(max(first, lack.pour_by - head_starts.get(lack.key, math.inf))))
            for lack in sorted(found, key=lambda lack: lack.key not in head_starts)
        ]
        heats = fill(far, plan.heats, queue, locks, pulse)
        if free_from is None:  # the plan's own heats stay just as they are written
            heats = [*plan.heats, *(heat for heat in heats if heat.date not in shop.calendar.period_of)]
        # Later plans will pour the rest when it is needed, so it is not expected early.
        unpoured = {lack.key for lack in found if not lack.spare}
        others = [
            replace(each, not_before=max(each.not_before, each.wanted)) if each.delivery.key in unpoured else each
            for each in others
        ]
        return shipped(far, heats, [*planned, *rushed, *others], plan.assemblies, first)

    found = _checked(far, _keeping_promises(attempt, promised), locks)
    if not found.evaluation.valid and _adds_faults(shop, plan, found.evaluation):
        logging.getLogger(__name__).error("An outlook was rejected: %s", found.evaluation.violations[0].message)
        return _checked(far, shipped(far, plan.heats, [*planned, *parcels], plan.assemblies, first), locks)
    return found


def _adds_faults(shop: Shop, plan: Plan, carried_on: Evaluation) -> bool:
    own = {fault.message for fault in evaluate(shop, plan).violations}
    return any(fault.message not in own for fault in carried_on.violations)


def _keeping_promises(
    attempt: Callable[[Mapping[DeliveryKey, float]], Shipped], promised: Mapping[DeliveryKey, int]
) -> Shipped:
    """Gives each must-ship order that misses its period a longer head start, until none does or none is left."""
    steps: dict[DeliveryKey, int] = {}
    tried = [attempt({})]
    for round_ in range(len(_HEAD_STARTS) + 1):
        behind = [key for key, period in promised.items() if tried[-1].periods[key] > period]
        further = {key: max(round_, steps.get(key, -1) + 1) for key in behind}
        further = {key: min(step, len(_HEAD_STARTS) - 1) for key, step in further.items()}
        if further.items() <= steps.items():
            break
        steps |= further
        tried.append(attempt({key: _HEAD_STARTS[step] for key, step in steps.items()}))

    def overrun(each: Shipped) -> tuple[int, float]:
        late = [min(each.periods[key] - period, 1e9) for key, period in promised.items() if each.periods[key] > period]
        return len(late), sum(late)

    return min(tried, key=overrun)


def shipped(
    far: Shop, heats: Sequence[Heat], parcels: Iterable[Parcel], assemblies: Sequence[Assembly], first: int
) -> Shipped:
    """Ships the parcels from these heats. The `assemblies` stand, and others start in the period `first`."""
    calendar = far.calendar
    horizon = _periods_needed(far, heats, max([first, *(calendar.period_of[row.date] for row in assemblies)]))
    reservations = Reservations(stretched(far, horizon * calendar.period_days), heats, first)
    for row in assemblies:
        reservations.assemble(row.product, calendar.period_of[row.date], row.quantity)
    longest = min(far.horizon, horizon + calendar.periods_for(_LONGEST_WAIT_IN_STOCK))
    periods: dict[DeliveryKey, float] = {}
    shipments = []
    for parcel in parcels:
        key = parcel.delivery.key
        parts = reservations.reserve(parcel)
        periods[key] = max(periods.get(key, 0), parts[-1][0] if parts else math.inf)
        for period, part in parts or ():
            if period < longest:
                horizon = max(horizon, period + 1)
                shipments += [Shipment(calendar.periods[period], *key, *row) for row in part.contents.items() if row[1]]
    return Shipped(Plan(tuple(heats), reservations.assemblies(), tuple(shipments)), periods, horizon)


def _checked(far: Shop, found: Shipped, locks: Locks) -> Outlook:
    shop = stretched(far, found.horizon * far.settings.period_days)
    dates = {key: _date(far, key, found.periods[key]) for key in far.deliveries}
    missed = (
        lock
        for lock in locks.must_ship
        if found.periods.get((lock.order, lock.due_date), -math.inf) > far.calendar.due_period(lock.by)
    )
    return Outlook(shop, found.plan, evaluate(shop, found.plan), dates, tuple(missed))


def _date(far: Shop, key: DeliveryKey, period: float) -> dt.date | None:
    """A cycle's work is sure by its last day, but is taken to be in time for a due date within the cycle."""
    if period >= far.horizon:
        return None if period == math.inf else key[1]
    days = far.calendar.days_in(int(period))
    return max((day for day in days if day <= key[1]), default=days[-1])


def _periods_needed(far: Shop, heats: Sequence[Heat], first: int) -> int:
    period_of = far.calendar.period_of
    ready = [first, *(period for lots in far.on_hand.values() for period in lots)]
    ready += [period_of[heat.date] + far.finishing_periods(pour.item) for heat in heats for pour in heat.pours]
    ready += [period_of[heat.date] for heat in heats]
    units = sum(far.need[code] for code in far.products)
    return min(far.horizon, max(ready) + 1 + far.assembly_periods(units, max(ready)))
