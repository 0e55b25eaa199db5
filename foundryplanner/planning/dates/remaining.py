"""What a plan leaves to be shipped and poured, in the order in which it is needed."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace

from foundryplanner.model.allocation import Netting
from foundryplanner.model.plan import Heat, Locks, Plan, pieces_poured
from foundryplanner.model.rules.shop import Delivery, DeliveryKey, Shop
from foundryplanner.planning.dates.filling import Waiting
from foundryplanner.planning.dates.reserving import Parcel
from foundryplanner.planning.explain.obstacles import FURTHEST_DAYS, Obstacles


@dataclass(frozen=True, slots=True)
class Lack:
    """Moulds that a parcel needs and no heat pours."""

    key: DeliveryKey
    item: str
    moulds: int
    pour_by: int  # the last period that leaves time for finishing and assembly

    def waiting(self, earliest: int) -> Waiting:
        return Waiting(self.item, self.moulds, earliest)


def stretched(shop: Shop, days: int = FURTHEST_DAYS) -> Shop:
    """The shop over a longer horizon of whole cycles, with no order left to wait."""
    days = shop.calendar.periods_for(days) * shop.settings.period_days
    return shop.with_book(replace(shop.book, settings=replace(shop.settings, horizon_days=days, lookahead_days=10**6)))


def planned_parcels(far: Shop, plan: Plan) -> list[Parcel]:
    """The plan's own shipments, in time order."""
    planned: dict[tuple[int, DeliveryKey], Counter[str]] = defaultdict(Counter)
    for row in plan.shipments:
        planned[far.calendar.period_of[row.date], (row.order, row.due_date)][row.item] += row.quantity
    return [Parcel(far.deliveries[key], planned[period, key], period, period) for period, key in sorted(planned)]


def open_parcels(far: Shop, plan: Plan, locks: Locks, first: int) -> list[Parcel]:
    """What the plan leaves of each delivery, the nearest and then the dearest first. None leaves before `first`."""
    left = {key: Counter({line.item: line.quantity for line in each.lines}) for key, each in far.deliveries.items()}
    for row in plan.shipments:
        left[row.order, row.due_date][row.item] -= row.quantity
    must_ship = {(lock.order, lock.due_date): far.calendar.due_period(lock.by) for lock in locks.must_ship}
    parcels = []
    for key, delivery in far.deliveries.items():
        not_before = first if far.settings.ship_early else max(first, delivery.due)
        wanted = min(delivery.due, must_ship.get(key, delivery.due)) if far.settings.ship_early else delivery.due
        if rest := +left[key]:
            loads = [dict(rest)] if delivery.whole else [{code: count} for code, count in rest.items()]
            parcels += [Parcel(delivery, contents, not_before, wanted) for contents in loads]
    return sorted(parcels, key=lambda parcel: (parcel.wanted, -_urgency(far, parcel.delivery)))


def _urgency(shop: Shop, delivery: Delivery) -> float:
    kg = sum(shop.weight(line.item) * line.quantity for line in delivery.lines)
    return sum(line.late_cost for line in delivery.lines) / (kg or 1)


def lacks(far: Shop, heats: Iterable[Heat], parcels: Iterable[Parcel]) -> list[Lack]:
    """By pour-by day. Stock and these heats go to the parcels in their order; what can never be poured is left out."""
    poured = pieces_poured(heats)
    netting = Netting(far)
    obstacles = Obstacles(far)
    good: Counter[str] = Counter()
    found = []
    for parcel in parcels:
        for code, count in parcel.contents.items():
            assembling = far.assembly_periods(count) if code in far.products else 0
            for item, more in netting.take(code, count):
                pieces = far.pieces_to_pour(item, good[item] + more) - poured[item]
                if pieces > 0 and obstacles.of_pour(item, pieces):
                    continue
                good[item] += more
                if pieces > 0:
                    poured[item] += pieces
                    pour_by = parcel.wanted - far.finishing_periods(item) - max(0, assembling - 1)
                    found.append(Lack(parcel.delivery.key, item, pieces // far.items[item].cavities, pour_by))
    return sorted(found, key=lambda lack: lack.pour_by)
