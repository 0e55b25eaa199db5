"""Makes room in a plan for the moulds of one order: in spare room, or ahead of the work from some day on."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.plan import Heat, Locks, Plan, Shipment
from foundryplanner.model.rules.shop import DeliveryKey, Shop
from foundryplanner.planning.dates.filling import Floor, QueueEntry, carry_on
from foundryplanner.planning.dates.parcels import Lack
from foundryplanner.planning.editing.refitting import within_need
from foundryplanner.solver.problem.dispatch import reshipped


@dataclass(frozen=True)
class Insertion:
    heats: list[Heat]  # they may run past the horizon
    ready: int | None  # the period in which the order's last mould leaves finishing; None if one finds no heat


def split_at(far: Shop, heats: Iterable[Heat], locks: Locks, period: int) -> tuple[list[Heat], list[QueueEntry]]:
    """The heats that are locked or come before the period, and the pours of the others in their order."""
    locked = set(locks.heats)
    staying = []
    moving = []
    for heat in sorted(heats, key=lambda heat: (heat.date, heat.start_minute)):
        if far.calendar.period_of[heat.date] < period or heat in locked or heat.date in locks.days:
            staying.append(heat)
        else:
            moving += [
                QueueEntry(each.item, each.quantity // far.items[each.item].cavities, period) for each in heat.pours
            ]
    return staying, moving


def inserted(
    far: Shop,
    heats: Iterable[Heat],
    locks: Locks,
    own: Sequence[QueueEntry],
    moving: Sequence[QueueEntry],
    backlog: Iterable[Lack],
    pulse: Callable[[], None] = carry_on,
) -> Insertion:
    """Places the order's `own` moulds and then those `moving`. The `backlog` only makes up minimum charges."""
    earliest = min((entry.earliest for entry in own), default=0)
    floor = Floor(far, heats, [*own, *moving, *(lack.waiting(earliest) for lack in backlog)], locks, pulse)
    floor.place([*own, *moving])
    ready = max((entry.last + far.finishing_periods(entry.item) for entry in own), default=0)
    return Insertion(floor.heats(), None if any(entry.moulds for entry in own) else ready)


def plan_from(
    shop: Shop, heats: Iterable[Heat], locks: Locks, like: Plan, key: DeliveryKey, period: int
) -> Plan | None:
    """The heats within the horizon, shipping as `like` does but the delivery `key` in that period; None if invalid."""
    within = within_need(shop, (heat for heat in heats if heat.date in shop.calendar.period_of))
    shipments = [row for row in like.shipments if (row.order, row.due_date) != key]
    if period < shop.horizon:
        date = shop.calendar.periods[period]
        shipments += [Shipment(date, *key, line.item, line.quantity) for line in shop.deliveries[key].lines]
    plan = reshipped(shop, within, locks, replace(like, shipments=tuple(shipments)))
    keeps_locks = set(locks.heats) & set(like.heats) <= set(plan.heats)
    return plan if keeps_locks and evaluate(shop, plan).valid else None
