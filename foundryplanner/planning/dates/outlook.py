"""When every open order can be expected: the plan as it stands, and after it the rest in order of due date."""

import datetime as dt
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from foundryplanner.model.allocation import Netting
from foundryplanner.model.book import Book
from foundryplanner.model.plan import Heat, Locks, Plan, Shipment, pieces_poured
from foundryplanner.model.shop import Delivery, DeliveryKey, Shop
from foundryplanner.planning.dates.filling import Waiting, fill
from foundryplanner.planning.dates.reserving import Parcel, Reservations

FURTHEST_DAYS = 1300  # working days: five years


@dataclass(frozen=True)
class Outlook:
    shop: Shop  # with a horizon that holds the whole plan
    plan: Plan
    parcels: tuple[Parcel, ...]  # as they were served, each with the period it was given; last, those that were not
    dates: dict[DeliveryKey, dt.date | None]  # None for what cannot be made


def stretched(book: Book, days: int = FURTHEST_DAYS) -> Shop:
    """The book over a longer horizon of whole cycles, with no order left to wait."""
    days = -(-days // book.settings.period_days) * book.settings.period_days
    return Shop(replace(book, settings=replace(book.settings, horizon_days=days, lookahead_days=10**6)))


def outlook(shop: Shop, plan: Plan, locks: Locks, free_from: int | None = None) -> Outlook:
    """The plan must be valid for the shop. Nothing is added before the period `free_from`, by default its horizon."""
    first = shop.horizon if free_from is None else free_from
    far = stretched(shop.book)
    parcels = parcels_of(far, plan, first)
    queue = [replace(entry, earliest=first) for entry in unpoured(far, plan.heats, parcels)]
    return served(far, fill(far, plan.heats, queue, locks), parcels, plan, first)


def parcels_of(far: Shop, plan: Plan, first: int) -> list[Parcel]:
    """The plan's shipments, and then what it leaves of each delivery, the earliest due and the dearest first."""
    planned: dict[tuple[int, DeliveryKey], Counter[str]] = defaultdict(Counter)
    left = {key: Counter({line.item: line.quantity for line in each.lines}) for key, each in far.deliveries.items()}
    for row in plan.shipments:
        planned[far.calendar.period_of[row.date], (row.order, row.due_date)][row.item] += row.quantity
        left[row.order, row.due_date][row.item] -= row.quantity
    parcels = [Parcel(far.deliveries[key], planned[period, key], period) for period, key in sorted(planned)]
    for delivery in sorted(far.deliveries.values(), key=lambda each: (each.due_date, -_urgency(far, each))):
        if rest := +left[delivery.key]:
            parcels.append(Parcel(delivery, rest, first if far.settings.ship_early else max(first, delivery.due)))
    return parcels


def _urgency(shop: Shop, delivery: Delivery) -> float:
    kg = sum(shop.weight(line.item) * line.quantity for line in delivery.lines)
    return sum(line.late_cost for line in delivery.lines) / (kg or 1)


def unpoured(far: Shop, heats: Iterable[Heat], parcels: Iterable[Parcel]) -> list[Waiting]:
    """The moulds that the parcels need, in their order, beyond the stock and these heats."""
    poured, netting, good, queue = pieces_poured(heats), Netting(far), Counter[str](), []
    for code, count in (line for parcel in parcels for line in parcel.contents.items()):
        for item, more in netting.take(code, count):
            good[item] += more
            if (pieces := far.pieces_to_pour(item, good[item]) - poured[item]) > 0:
                poured[item] += pieces
                queue.append(Waiting(item, pieces // far.items[item].cavities))
    return queue


def served(far: Shop, heats: Sequence[Heat], parcels: Iterable[Parcel], kept: Plan, first: int = 0) -> Outlook:
    """Ships the parcels from these heats. The assemblies of `kept` stand, and others start in the period `first`."""
    calendar = far.calendar
    busy_until = max([first, *(calendar.period_of[row.date] for row in kept.assemblies)])
    shop = stretched(far.book, _periods_needed(far, heats, busy_until) * far.settings.period_days)
    reservations = Reservations(shop, heats)
    for row in kept.assemblies:
        reservations.assemble(row.product, calendar.period_of[row.date], row.quantity)
    last: dict[DeliveryKey, float] = {}
    given, unserved, shipments = [], [], []
    for parcel in parcels:
        key, period = parcel.delivery.key, reservations.reserve(parcel, first)
        last[key] = max(last.get(key, 0), math.inf if period is None else period)
        if period is None:
            unserved.append(parcel)
            continue
        given.append(replace(parcel, not_before=period))
        if period < shop.horizon:
            shipments += [Shipment(calendar.periods[period], *key, *line) for line in parcel.contents.items()]
    dates = {key: None if period == math.inf else _date(far, key, int(period)) for key, period in last.items()}
    return Outlook(shop, Plan(tuple(heats), reservations.assemblies(), tuple(shipments)), (*given, *unserved), dates)


def _date(far: Shop, key: DeliveryKey, period: int) -> dt.date:
    """A cycle's work is only sure by its last day."""
    return far.calendar.days_in(period)[-1] if period < far.horizon else key[1]


def _periods_needed(far: Shop, heats: Sequence[Heat], first: int) -> int:
    ready = [first, *(period for lots in far.on_hand.values() for period in lots)]
    ready += [far.calendar.period_of[h.date] + far.finishing_periods(p.item) for h in heats for p in h.pours]
    ready += [far.calendar.period_of[heat.date] for heat in heats]
    units = sum(far.need[code] for code in far.products)
    return min(far.horizon, max(ready) + 1 + math.ceil(units / (far.assembly_capacity(0) or math.inf)))
