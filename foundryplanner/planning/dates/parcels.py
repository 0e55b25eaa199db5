"""What is still to ship, parcel by parcel: the moulds that each lacks, and when a list of heats lets it leave."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace

from foundryplanner.model.cost.claims import claims_of
from foundryplanner.model.pegging import Netting, Requirement
from foundryplanner.model.plan import Heat, Locks, Plan, pieces_poured
from foundryplanner.model.rules.shop import Delivery, DeliveryKey, Shop
from foundryplanner.planning.dates.filling import QueueEntry
from foundryplanner.planning.explain.obstacles import FURTHEST_DAYS, Obstacles
from foundryplanner.solver.problem.inventory import Inventory


@dataclass(frozen=True, eq=False)
class Parcel:
    """Pieces of one delivery that leave together."""

    delivery: Delivery
    contents: dict[str, int]
    not_before: int  # period
    wanted: int  # the period in which it should leave: that of its due date, or of an earlier must-ship date


@dataclass(frozen=True, slots=True)
class Lack:
    """Moulds that a parcel needs and no heat pours."""

    key: DeliveryKey
    item: str
    moulds: int
    pour_by: int  # the last period that leaves time for finishing and assembly
    released: int  # the first period in which they may be poured
    spare: bool = False  # the parcel does not wait for them

    def waiting(self, earliest: int) -> QueueEntry:
        """Its entry in the queue, for the periods from `earliest` on."""
        return QueueEntry(self.item, self.moulds, max(earliest, self.released), self.pour_by)


class Spares:
    """The spares that later plans will pour: those set for a line, and those that pay."""

    def __init__(self, shop: Shop, first: int) -> None:
        self.first = first  # the period from which they can be poured
        claims = claims_of(shop) if shop.rolling and shop.settings.late_scrap_percent else ()
        self._moulds = {(c.delivery.key, c.code): c.spares.moulds for c in claims if c.delivery and c.spares}
        self._own: dict[tuple[DeliveryKey, str], int] = {}  # good pieces, with those set for the item's earlier lines
        so_far: Counter[str] = Counter()
        deliveries = shop.deliveries.values() if shop.rolling else ()
        for delivery in sorted(deliveries, key=lambda each: each.due_date):
            for line in delivery.lines:
                so_far[line.item] += line.spares or 0
                self._own[delivery.key, line.item] = so_far[line.item]

    def pieces(self, far: Shop, key: DeliveryKey, requirement: Requirement) -> int:
        """All the pieces that are poured of an item by the time that this line has its spares."""
        item = requirement.code
        good = requirement.to_make_with(self._own.get((key, item), 0))
        pieces = far.pieces_to_pour(item, good) + self._moulds.get((key, item), 0) * far.items[item].cavities
        return min(pieces, far.most_pieces(item))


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


def lacks(far: Shop, heats: Iterable[Heat], parcels: Iterable[Parcel], spares: Spares | None = None) -> list[Lack]:
    """By pour-by day. Stock and these heats go to the parcels in their order; what can never be poured is left out."""
    poured = pieces_poured(heats)
    netting = Netting(far)
    obstacles = Obstacles(far)
    releases = _release_periods(far)
    released: Counter[str] = Counter()  # by item: a line waits for those ahead, which would get its pieces
    found = []
    for parcel in parcels:
        key = parcel.delivery.key
        for code, count in parcel.contents.items():
            assembling = far.assembly_periods(count) if code in far.products else 0
            for requirement in netting.take(code, count):
                item = requirement.code
                if item in far.products:
                    continue
                pieces = far.pieces_to_pour(item, requirement.to_make) - poured[item]
                if pieces > 0 and obstacles.of_pour(item, pieces):
                    netting.give_up(requirement)
                    continue
                cavities = far.items[item].cavities
                pour_by = parcel.wanted - far.finishing_periods(item) - max(0, assembling - 1)
                if pieces > 0:
                    poured[item] += pieces
                    released[item] = max(released[item], releases[key, code])
                    found.append(Lack(key, item, pieces // cavities, pour_by, released[item]))
                if spares and (pieces > 0 or pour_by >= spares.first):
                    pieces = spares.pieces(far, key, requirement) - poured[item]
                    if pieces > 0 and not obstacles.of_pour(item, pieces):
                        poured[item] += pieces
                        found.append(Lack(key, item, pieces // cavities, pour_by, released[item], spare=True))
    return sorted(found, key=lambda lack: lack.pour_by)


def _release_periods(far: Shop) -> dict[tuple[DeliveryKey, str], int]:
    """By delivery and code. Of lines that repeat a code, the first to be released counts."""
    found: dict[tuple[DeliveryKey, str], int] = {}
    for line in (line for line in far.book.orders if not line.hold):
        place = (line.order, line.due_date), line.item
        period = far.release_period(line)
        found[place] = min(period, found.get(place, period))
    return found


class Reservations(Inventory):
    """Hands out what a list of heats makes, in the order asked, and never takes back what it has given.

    The shop's horizon must hold the last arrival. A parcel may leave after it.
    """

    def __init__(self, shop: Shop, heats: Iterable[Heat], assemble_from: int) -> None:
        super().__init__(shop, heats)
        self._assemble_from = assemble_from

    def reserve(self, parcel: Parcel) -> list[tuple[int, Parcel]] | None:
        """When it leaves, or None if the heats never make all of it. What may ship in part does, if it is late."""
        ready = self._make_ready(parcel)
        if ready is None:
            return None
        period = max(ready, parcel.not_before)
        first = max(parcel.not_before, parcel.wanted)
        parts = [(period, parcel)]
        if not parcel.delivery.whole and first < period:
            early = {code: min(count, *self._level[code][first:]) for code, count in parcel.contents.items()}
            rest = {code: count - early[code] for code, count in parcel.contents.items()}
            parts = [(first, replace(parcel, contents=early)), (period, replace(parcel, contents=rest))]
        for when, part in parts:
            self._add(part.contents, min(when, self._shop.horizon - 1), -1)
        return parts

    def _make_ready(self, parcel: Parcel) -> int | None:
        """Assembles what the parcel lacks, and gives the first period in which all of it is in stock."""
        steps = []
        for code, count in parcel.contents.items():
            if code not in self._shop.products:
                continue
            for period in range(self._assemble_from, self._shop.horizon):
                if (missing := count - self._level[code][-1]) <= 0:
                    break
                steps.append((code, period, self.assemble(code, period, missing)))
        ready = max(self._in_stock_from(code, count) for code, count in parcel.contents.items())
        if ready < self._shop.horizon:
            return ready
        for code, period, units in steps:
            self._build(code, period, -units)
        return None

    def _in_stock_from(self, code: str, count: int) -> int:
        level = self._level[code]
        period = self._shop.horizon
        while period and level[period - 1] >= count:
            period -= 1
        return period
