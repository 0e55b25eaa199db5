"""The earliest date for a new order that makes no other order later, and what each earlier date would displace.

An order is displaced when it would be complete after both its expected date and its due or must-ship date.
"""

import datetime as dt
import threading
import time
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from foundryplanner.i18n import _
from foundryplanner.model.allocation import allocate
from foundryplanner.model.book import Book
from foundryplanner.model.evaluator import evaluate
from foundryplanner.model.plan import Heat, Locks, MustShip, Plan
from foundryplanner.model.problems import InputError
from foundryplanner.model.project import Project
from foundryplanner.model.shop import DeliveryKey, Shop
from foundryplanner.model.tables import Item, OrderLine
from foundryplanner.model.validation import checked_shop, validate
from foundryplanner.planning.dates.filling import Waiting, fill
from foundryplanner.planning.dates.outlook import Outlook, outlook, served, stretched, unpoured
from foundryplanner.planning.dates.reserving import Parcel
from foundryplanner.planning.editing.refitting import reshipped, within_need
from foundryplanner.planning.explain.comparing import Move, moves
from foundryplanner.planning.explain.obstacles import standing_obstacle
from foundryplanner.solver.job import Options
from foundryplanner.solver.problem.locks import keepable
from foundryplanner.solver.solve import solve

SECONDS = 2.5
_LEAST_SOLVE_SECONDS = 0.8
_MOST_SOLVE_PERIODS = 40
_FURTHER_PERIODS = 10  # for the optimiser to use when the queue found no date


@dataclass(frozen=True)
class Enquiry:
    lines: Mapping[str, int]  # item or product → quantity
    order: str
    customer: str = ""
    new_items: tuple[Item, ...] = ()

    def added_to(self, book: Book, due: dt.date) -> Book:
        lines = (OrderLine(self.order, item, quantity, due, self.customer) for item, quantity in self.lines.items())
        return replace(book, orders=(*book.orders, *lines), items=(*book.items, *self.new_items))


@dataclass(frozen=True)
class Offer:
    date: dt.date
    key: DeliveryKey  # of the new order in `outlook`
    outlook: Outlook
    displaced: tuple[Move, ...]


def unused_order_number(book: Book) -> str:
    taken = {line.order for line in book.orders}
    return next(name for n in range(1, len(taken) + 2) if (name := _("NEW-{number}").format(number=n)) not in taken)


def promise(
    project: Project, enquiry: Enquiry, seconds: float = SECONDS, stop: threading.Event | None = None
) -> list[Offer]:
    """First the date to promise, which displaces nothing, and then ever earlier dates. Raises InputError if none."""
    deadline, stop = time.monotonic() + seconds, stop or threading.Event()
    shop = checked_shop(project.book)
    if any(line.order == enquiry.order for line in project.book.orders):
        raise InputError(_("There is already an order {order}.").format(order=enquiry.order))
    book = enquiry.added_to(project.book, shop.calendar.days[0])
    _check(book)
    far, key = stretched(book), (enquiry.order, shop.calendar.days[0])
    if obstacle := standing_obstacle(far, far.deliveries[key]):
        raise InputError(obstacle)
    locks = replace(keepable(shop, project.locks)[0], must_ship=project.locks.must_ship)  # those beyond the horizon too
    search = _Search(far, key, _baseline(shop, project.plan, locks, seconds, stop), locks)
    for count, found in enumerate(search.candidates()):
        search.consider(found)
        if stop.is_set() or (count and time.monotonic() > deadline):
            break
    if (left := deadline - time.monotonic()) > _LEAST_SOLVE_SECONDS and not stop.is_set():
        search.optimise(left - 0.4, stop)
    if not (offers := search.offers()) or offers[0].displaced:
        raise InputError(
            _("No date was found: the minimum charge, the setup loss or a forbidden changeover is in the way.")
        )
    return offers


def accepted(project: Project, enquiry: Enquiry, offer: Offer) -> Project:
    """The order is added, due on the offered date, and the plan behind that date becomes the plan."""
    book = enquiry.added_to(project.book, offer.date)
    shop, far_plan = Shop(book), offer.outlook.plan
    shipments = [replace(s, due_date=offer.date) if s.order == enquiry.order else s for s in far_plan.shipments]
    heats = within_need(shop, (heat for heat in far_plan.heats if heat.date in shop.calendar.period_of))
    plan = reshipped(shop, heats, project.locks, replace(far_plan, shipments=tuple(shipments)))
    # Without the orders beyond the look-ahead a heat may be too small; the old plan then stays, out of date.
    return replace(project, book=book, plan=plan if evaluate(shop, plan).valid else project.plan)


def _check(book: Book) -> None:
    """A fault in the enquiry is named by its cause alone, as it stands in no row that the planner can see."""
    if faults := [problem.message for problem in validate(book) if not problem.warning]:
        raise InputError("\n".join(dict.fromkeys(faults)))


def _baseline(shop: Shop, plan: Plan | None, locks: Locks, seconds: float, stop: threading.Event) -> Outlook:
    if plan is None or not evaluate(shop, plan).valid:
        plan = solve(shop, Options("preview", seconds * 0.8), locks=locks, stop=stop).plan
    unplanned = set(plan.heats) <= set(locks.heats) and not plan.shipments
    return outlook(shop, plan, locks, 0 if unplanned else None)


class _Search:
    def __init__(self, far: Shop, key: DeliveryKey, baseline: Outlook, locks: Locks) -> None:
        self._far, self._key, self._baseline, self._locks = far, key, baseline, locks
        self._new = Parcel(far.deliveries[key], {line.item: line.quantity for line in far.deliveries[key].lines}, 0)
        forced = {(lock.order, lock.due_date): min(lock.by, lock.due_date) for lock in locks.must_ship}
        self._limits = {each: max(date, forced.get(each, each[1])) for each, date in baseline.dates.items() if date}
        self._best: dict[dt.date, Offer] = {}

    def offers(self) -> list[Offer]:
        """An offer that is later than another, and displaces no less, is of no use."""
        useful: list[Offer] = []
        for date in sorted(self._best):
            if not useful or _harm(self._best[date]) < _harm(useful[-1]):
                useful.append(self._best[date])
        return useful[::-1]

    def consider(self, outlooks: list[Outlook]) -> None:
        for found in outlooks:
            if date := found.dates[self._key]:
                slips = (m for m in moves(self._baseline.dates, found.dates) if m.later)
                displaced = tuple(m for m in slips if (m.after or dt.date.max) > self._limits[m.key])
                offer = Offer(date, self._key, found, displaced)
                better = date not in self._best or _harm(offer) < _harm(self._best[date])
                if better and evaluate(found.shop, found.plan).valid:
                    self._best[date] = offer

    def candidates(self) -> Iterator[list[Outlook]]:
        """The order in spare room only; ahead of everything; and then ahead of the work from each day on."""
        far, heats = self._far, self._baseline.plan.heats
        yield self._ahead_of(far.horizon)
        last = max((far.calendar.period_of[heat.date] for heat in heats), default=0)
        periods = sorted(range(last + 1), key=lambda period: -(period & -period) if period else -far.horizon)
        for period in periods:  # coarsely first, in case the time runs out
            if not (promised := self._promised()) or far.calendar.periods[period] <= promised.date:
                yield self._ahead_of(period)

    def _promised(self) -> Offer | None:
        return next((offer for offer in self.offers() if not offer.displaced), None)

    def _ahead_of(self, period: int) -> list[Outlook]:
        far, base, locked = self._far, self._baseline, set(self._locks.heats)
        stay = [h for h in base.plan.heats if far.calendar.period_of[h.date] < period or h in locked]
        moved = [h for h in base.plan.heats if far.calendar.period_of[h.date] >= period and h not in locked]
        pours = [Waiting(p.item, p.quantity // far.items[p.item].cavities, period) for h in moved for p in h.pours]
        old = unpoured(far, base.plan.heats, base.parcels)
        new = unpoured(far, base.plan.heats, (*base.parcels, self._new))[len(old) :]
        heats = fill(far, stay, (*new, *pours, *old), self._locks)
        in_turn = served(far, heats, (*base.parcels, self._new), Plan() if moved else base.plan)
        if not moved:
            return [in_turn]
        # The same with the new order first in line for stock too, and the rest by how long each can wait.
        by_slack = sorted(base.parcels, key=lambda parcel: self._limits.get(parcel.delivery.key, dt.date.max))
        first = len(unpoured(far, stay, [self._new]))
        queue = unpoured(far, stay, (self._new, *by_slack))
        queue[first:] = [replace(entry, earliest=period) for entry in queue[first:]]
        return [in_turn, served(far, fill(far, stay, queue, self._locks), (self._new, *by_slack), Plan())]

    def optimise(self, seconds: float, stop: threading.Event) -> None:
        """Lets the optimiser look for a rearrangement that the queue cannot find."""
        far, promised = self._far, self._promised()
        start = promised.outlook if promised else self._baseline
        periods = start.shop.horizon + (0 if promised else _FURTHER_PERIODS)
        if periods > _MOST_SOLVE_PERIODS or (promised and promised.date <= self._soonest()):
            return
        book = stretched(far.book, periods * far.settings.period_days).book
        weight = 10 * sum(line.late_cost for each in far.deliveries.values() for line in each.lines) + 1e4
        orders = (replace(line, late_cost=weight) if line.order == self._key[0] else line for line in book.orders)
        shop = Shop(replace(book, orders=tuple(orders)))
        must_ship = tuple(MustShip(*key, date) for key, date in self._limits.items())
        locks = replace(self._locks, must_ship=must_ship)
        plan = solve(shop, Options(seconds=seconds), locks=locks, start=start.plan, stop=stop).plan
        self.consider([outlook(shop, plan, self._locks)])

    def _soonest(self) -> dt.date:
        """No plan can have the order ready before its own finishing is over, unless the stock covers it."""
        far = self._far
        short = [code for code, count in self._new.contents.items() if count > far.on_hand.get(code, Counter()).total()]
        periods = (far.finishing_periods(code) for code in short if code in far.items)
        return far.calendar.days_in(max(periods, default=0))[-1]


def _harm(offer: Offer) -> tuple[int, int]:
    return len(offer.displaced), sum(move.days for move in offer.displaced)


def heats_for(offer: Offer) -> list[tuple[Heat, str, int]]:
    """The heats that pour the new order, each with an item and its pieces."""
    shares = allocate(offer.outlook.shop, offer.outlook.plan)
    return [
        (heat, share.item, share.quantity)
        for heat, own in shares.items()
        for share in own
        if share.delivery and share.delivery.key == offer.key
    ]
