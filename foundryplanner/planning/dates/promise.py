"""The dates for a new order: the earliest that makes no other order later, a safe one, and what others displace.

An order is displaced when it would be complete after both its expected date and its due or must-ship date. Each offer
is judged by the outlook of the project that accepting it gives, so the planner then sees the dates that were offered.
"""

import datetime as dt
import math
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from foundryplanner.i18n import _, number
from foundryplanner.model.book import Book
from foundryplanner.model.book.part_defaults import ITEM_COLUMNS, defaults_for
from foundryplanner.model.book.problems import InputError
from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.plan import Heat, Locks, MustShip, Plan
from foundryplanner.model.project import Project, standing_plan
from foundryplanner.model.rules.limits import HeatLimit, Limit
from foundryplanner.model.rules.shop import DeliveryKey, Shop
from foundryplanner.model.rules.validation import checked_shop, validate
from foundryplanner.model.tables import FIRM, Item, OrderLine
from foundryplanner.planning.dates.chance import SAFE, Chances
from foundryplanner.planning.dates.filling import QueueEntry
from foundryplanner.planning.dates.forecast import forecast
from foundryplanner.planning.dates.inserting import Insertion, inserted, plan_from, split_at
from foundryplanner.planning.dates.outlook import Outlook, outlook, shipped
from foundryplanner.planning.dates.parcels import Parcel, lacks, open_parcels, planned_parcels, stretched
from foundryplanner.planning.editing.locking import in_force, with_must_ship
from foundryplanner.planning.explain.comparing import Dates, Move, moves
from foundryplanner.planning.explain.obstacles import standing_obstacle
from foundryplanner.solver.job import Options
from foundryplanner.solver.problem.locks import keepable
from foundryplanner.solver.problem.steadiness import NEAR_DAYS
from foundryplanner.solver.solve import solve

SECONDS = 2.5
_LEAST_SOLVE_SECONDS = 0.8
_LEAST_SECONDS = 1.0  # for the first date, however short the time limit
_GRACE = 3  # times the limit: so much longer the first steps may take, lest a slow computer quote a later date
_SAFE_TRIES = 6  # a later date moves the order back in the queue, and may have to be put off again
_LEAST_OUTLOOKS = 12  # likewise, as a multiple of the time that the book's own outlook takes


@dataclass(frozen=True)
class Enquiry:
    """An order that is not yet in the book."""

    lines: Mapping[str, int]  # item or product → quantity
    order: str
    customer: str = ""
    new_items: tuple[Item, ...] = ()
    wanted: dt.date | None = None  # by the customer

    def added_to(self, book: Book, due: dt.date) -> Book:
        lines = (OrderLine(self.order, item, quantity, due, self.customer) for item, quantity in self.lines.items())
        return replace(book, orders=(*book.orders, *lines), items=(*book.items, *self.new_items))


@dataclass(frozen=True)
class Offer:
    """A date for the new order, with the plan that keeps it."""

    date: dt.date
    key: DeliveryKey  # of the new order
    plan: Plan  # for the book with the new order
    outlook: Outlook  # of that plan
    displaced: tuple[Move, ...]
    chances: Chances

    @property
    def chance(self) -> float:
        """That the date is kept."""
        return self.chances.of(self.key).chance


@dataclass(frozen=True)
class Quote:
    """The answer to an enquiry."""

    offers: list[Offer]  # first the one that displaces least, which is nothing if at all possible; then earlier ones
    safe: Offer | None  # the first date from there on with a chance of SAFE
    wanted: Offer | None  # for the customer's date; None if there is none, or no plan was found that keeps it
    cut_short: bool = False  # the search ended before its first steps were done, so an earlier date is likely


class _OutOfTimeError(Exception):
    pass


def new_item(book: Book, code: str, alloy: str, kg: float) -> Item:
    """With the days and the flask that the book's part defaults give it."""
    cells = defaults_for(book.part_defaults, alloy, kg)
    return Item(code, alloy, kg, **{name: cells[name] for name in ITEM_COLUMNS if name in cells})


def unused_order_number(book: Book) -> str:
    taken = {line.order for line in book.orders}
    return next(name for n in range(1, len(taken) + 2) if (name := _("NEW-{number}").format(number=n)) not in taken)


def promise(
    project: Project,
    enquiry: Enquiry,
    seconds: float = SECONDS,
    stop: threading.Event | None = None,
    extra_limits: tuple[Limit | HeatLimit, ...] = (),
) -> Quote:
    """Raises InputError, with the reason, if the order gets no date."""
    deadline = time.monotonic() + seconds
    stop = stop or threading.Event()
    shop = Shop(checked_shop(project.book).book, extra_limits)
    _check(shop, enquiry)
    locks = replace(project.locks, heats=keepable(shop, project.locks, standing=project.plan)[0].heats)
    plan = project.plan
    if plan is None or not evaluate(shop, plan).valid:
        plan = solve(
            shop,
            Options("preview", seconds / 2),
            locks=in_force(shop, locks),
            previous=standing_plan(project),
            stop=stop,
        ).plan
    search = _Search(shop, plan, _with_settled_days(shop, plan, locks, enquiry), enquiry, deadline, stop)
    try:
        search.run(_GRACE * seconds)
    except _OutOfTimeError:
        if not search.offers():
            text = _("No date was found in {seconds} s. Ask for fewer pieces at a time.")
            raise InputError(text.format(seconds=number(seconds))) from None
    offers = search.offers()
    if not offers:
        raise InputError(search.refusal())
    return Quote(offers, search.safe(offers[0]), search.wanted(), search.cut_short)


def accepted(project: Project, enquiry: Enquiry, offer: Offer) -> Project:
    """The order is added, due on the offered date and bound to ship by it, with the plan behind that date."""
    locks = with_must_ship(project.locks, MustShip(*offer.key, offer.date))
    return replace(project, book=enquiry.added_to(project.book, offer.date), plan=offer.plan, locks=locks)


def heats_for(offer: Offer) -> list[tuple[Heat, str, int]]:
    """The heats that pour the new order, each with an item and its pieces."""
    shares = offer.outlook.pegging.shares
    return [
        (heat, share.item, share.quantity)
        for heat, own in shares.items()
        for share in own
        if share.delivery and share.delivery.key == offer.key
    ]


def _check(shop: Shop, enquiry: Enquiry) -> None:
    """A fault in the enquiry is named by its cause alone, as it stands in no row that the planner can see."""
    if any(line.order == enquiry.order for line in shop.book.orders):
        raise InputError(_("There is already an order {order}.").format(order=enquiry.order))
    today = shop.calendar.days[0]
    book = enquiry.added_to(shop.book, today)
    if faults := [problem.message for problem in validate(book) if not problem.warning]:
        raise InputError("\n".join(dict.fromkeys(faults)))
    far = stretched(shop.with_book(book))
    if obstacle := standing_obstacle(far, far.deliveries[enquiry.order, today]):
        raise InputError(obstacle)


def _with_settled_days(shop: Shop, plan: Plan, locks: Locks, enquiry: Enquiry) -> Locks:
    """Locks the days that the order comes too late for: firm ones, and those whose moulds had to be made by now."""
    calendar = shop.calendar
    items = {**shop.items, **{item.item: item for item in enquiry.new_items}}
    count = calendar.periods_for(NEAR_DAYS) if shop.settings.firmness == FIRM else 0
    if not shop.settings.count_moulds:  # or the limits see to it that a new mould takes its time
        codes = (code for line in enquiry.lines for code in shop.parts.get(line, [line]) if code in items)
        count = max([count, *(calendar.periods_within(items[code].moulding_days) for code in codes)])
    days = set(calendar.periods[:count])
    for heat in plan.heats:
        moulding_days = max((items[pour.item].moulding_days for pour in heat.pours), default=0)
        if calendar.period_of[heat.date] < calendar.periods_within(moulding_days):
            days.add(heat.date)
    heats = dict.fromkeys((*locks.heats, *(heat for heat in plan.heats if heat.date in days)))
    return replace(locks, heats=tuple(heats), days=tuple(sorted({*locks.days, *days})))


class _Search:
    """Tries pairs of a list of heats and a period in which the new order is due."""

    def __init__(
        self, shop: Shop, plan: Plan, locks: Locks, enquiry: Enquiry, deadline: float, stop: threading.Event
    ) -> None:
        self._shop = shop
        self._plan = plan
        self._locks = locks
        self._enquiry = enquiry
        self._stop = stop
        self._deadline = deadline
        began = time.monotonic()
        self._expected = outlook(shop, plan, locks)
        allowance = max(_LEAST_SECONDS, _LEAST_OUTLOOKS * (time.monotonic() - began))
        self._first_deadline = max(deadline, began + allowance)
        # Time that the plan leaves idle is not for sale while a late order could use it.
        self._possible = outlook(shop, plan, locks, free_from=0)
        self._idle_time_is_needed = bool(self._slips(self._possible.dates, self._expected.dates))
        today = shop.calendar.days[0]
        self._far = stretched(shop.with_book(enquiry.added_to(shop.book, today)))
        parcels = open_parcels(self._far, plan, locks, 0)
        self._new = next(parcel for parcel in parcels if parcel.delivery.order == enquiry.order)
        self._others = [*planned_parcels(self._far, plan), *(each for each in parcels if each is not self._new)]
        self._backlog = lacks(self._far, plan.heats, self._others)
        # No plan has it sooner than its own finishing allows, even with all the stock.
        self._soonest = max((self._far.finishing_periods(each.item) for each in self._own((), [], 0)), default=0)
        self._best: dict[dt.date, Offer] = {}
        self._tried: dict[tuple[tuple[Heat, ...], int], Offer | None] = {}
        self._trial_seconds = 0.0
        self.cut_short = True  # until the first steps are done

    @property
    def promised(self) -> Offer | None:
        """The earliest offer so far that displaces nothing."""
        return next((offer for _date, offer in sorted(self._best.items()) if not offer.displaced), None)

    def offers(self) -> list[Offer]:
        """An offer that is later than another, and displaces no less, is of no use."""
        useful: list[Offer] = []
        for date in sorted(self._best):
            if not useful or _harm(self._best[date]) < _harm(useful[-1]):
                useful.append(self._best[date])
        return useful[::-1]

    def refusal(self) -> str:
        """Why the order has no date even at the end of the queue."""
        date = self._far.calendar.days[-1]
        shop = self._shop.with_book(self._enquiry.added_to(self._shop.book, date))
        reason = forecast(shop, self._plan, self._locks).deliveries[self._enquiry.order, date].reason
        return f"{_('No date was found with this plan.')} {reason}".strip()

    def safe(self, offer: Offer) -> Offer | None:
        """The first date from the offer's on that is safe, and that displaces no more than the offer does."""
        calendar = self._far.calendar
        harm = _harm(offer)
        for _try in range(_SAFE_TRIES):
            if offer.chance >= SAFE and _harm(offer) <= harm:
                return offer
            dates = (calendar.days_in(period)[-1] for period in range(self._period(offer.date) + 1, self._far.horizon))
            date = next((date for date in dates if offer.chances.of(offer.key, date).chance >= SAFE), None)
            if date is None or (later := self._redated(offer, date)) is None:
                break
            offer = later
        return offer if offer.chance >= SAFE and _harm(offer) <= harm else None

    def wanted(self) -> Offer | None:
        """The customer's date, with the plan of the latest offer that is no later."""
        date = self._enquiry.wanted
        in_time = [offer for offer in self.offers() if date and offer.date <= date]
        if not (date and in_time):
            return None
        offer = in_time[0]
        later = offer if offer.date == date else self._redated(offer, date)
        return later if later and _harm(later) <= _harm(offer) else offer

    def _redated(self, offer: Offer, date: dt.date) -> Offer | None:
        """It is worked out also when the search has used its time up, unless the planner stops it."""
        self._deadline = self._first_deadline = math.inf
        others = tuple(row for row in offer.plan.shipments if row.order != self._enquiry.order)
        with suppress(_OutOfTimeError):
            return self._offer(offer.plan.heats, date, replace(offer.plan, shipments=others))
        return None

    def run(self, grace: float) -> None:
        """The likeliest ways come first. Once there is a date, they may pass the deadline by `grace` seconds."""
        deadline = self._deadline
        self._deadline += grace
        self._behind_everything()
        self._as_wanted()
        self._insert(0, ahead=False)
        self._bisect()
        self._deadline = deadline
        self.cut_short = False
        for period in _coarse_to_fine(self._shop.horizon):
            self._insert(period, ahead=True)
            self._insert(period, ahead=False)
        self._optimise()

    def _behind_everything(self) -> None:
        """The plan stays. The order is due when it is ready at the end of the queue, or later until none slips."""
        far = self._far
        own = self._own(self._plan.heats, self._others, self._shop.horizon)
        ready = inserted(far, self._expected.plan.heats, self._locks, own, (), (), self._pulse).ready
        if ready is None:  # it needs the moulds of others to make up a charge
            ready = self._expected.shop.horizon
        step = 1
        while ready < far.horizon and not self.promised:
            offer = self._try(self._plan.heats, ready)
            if offer is None and ready > 2 * self._expected.shop.horizon + self._soonest:
                return
            ready += step
            step *= 2

    def _as_wanted(self) -> None:
        """The plan stays, and the order is due on the customer's date."""
        wanted = self._enquiry.wanted
        if wanted and self.promised and self._soonest <= self._period(wanted) < self._period(self.promised.date):
            self._try(self._plan.heats, self._period(wanted))

    def _bisect(self) -> None:
        """The plan stays, and the order is due as early as the work after the horizon allows."""
        low = self._soonest
        high = self._period(self.promised.date) if self.promised else low
        if low < high:
            self._try(self._plan.heats, low)
        while low + 1 < high:
            middle = (low + high) // 2
            offer = self._try(self._plan.heats, middle)
            if offer and not offer.displaced:
                high = middle
            else:
                low = middle

    def _insert(self, period: int, ahead: bool) -> None:
        """Pours the order from that period on: in spare room, or ahead of the work that is planned there."""
        if self.promised and self._period(self.promised.date) <= period + self._soonest:
            return
        far = self._far
        for found in self._insertions(period, ahead):
            complete = shipped(far, found.heats, [self._new], (), 0).periods[self._new.delivery.key]
            if found.ready is not None and complete < far.horizon:
                self._try(found.heats, max(found.ready, int(complete)))

    def _insertions(self, period: int, ahead: bool) -> Iterator[Insertion]:
        far = self._far
        heats = self._plan.heats
        staying, moving = split_at(far, heats, self._locks, period if ahead else far.horizon)
        own = self._own(heats, self._others, period)
        yield inserted(far, staying, self._locks, own, moving, self._backlog, self._pulse)
        if not ahead:
            return
        # The same with the order first in line for stock too, and the rest by how long each can wait.
        limits = self._limits(self._expected.dates)
        patient = [
            replace(parcel, wanted=self._period(limits[parcel.delivery.key]))
            for parcel in self._others
            if parcel.delivery.key in limits
        ]
        found = lacks(far, staying, [self._new, *sorted(patient, key=lambda parcel: parcel.wanted)])
        rest = [lack.waiting(period) for lack in found if lack.key != self._new.delivery.key]
        yield inserted(far, staying, self._locks, self._own(staying, [], period), rest, (), self._pulse)

    def _own(self, heats: Sequence[Heat], ahead: Sequence[Parcel], earliest: int) -> list[QueueEntry]:
        """The moulds that the order needs once the parcels `ahead` have had the stock and these heats."""
        found = lacks(self._far, heats, [*ahead, self._new])
        return [lack.waiting(earliest) for lack in found if lack.key == self._new.delivery.key]

    def _optimise(self) -> None:
        """Lets the optimiser look for a rearrangement that the queue cannot find."""
        seconds = self._deadline - time.monotonic() - 4 * self._trial_seconds
        soonest = self._soonest
        promised = self.promised
        if seconds < _LEAST_SOLVE_SECONDS or (promised and self._period(promised.date) <= soonest):
            return
        date = self._far.calendar.days_in(soonest)[-1]
        book = self._enquiry.added_to(self._shop.book, date)
        weight = 10 * sum(line.late_cost for each in self._far.deliveries.values() for line in each.lines) + 1e4
        order = self._enquiry.order
        lines = (replace(line, late_cost=weight) if line.order == order else line for line in book.orders)
        shop = self._shop.with_book(replace(book, orders=tuple(lines)))
        must_ship = tuple(MustShip(*key, limit) for key, limit in self._limits(self._expected.dates).items())
        locks = replace(self._locks, must_ship=must_ship)
        plan = solve(shop, Options(seconds=seconds - 0.4), locks=locks, start=self._plan, stop=self._stop).plan
        if complete := outlook(shop, plan, self._locks, pulse=self._pulse).dates[order, date]:
            others = tuple(row for row in plan.shipments if row.order != order)
            self._try(plan.heats, self._period(complete), replace(plan, shipments=others))

    def _try(self, heats: Sequence[Heat], period: int, like: Plan | None = None) -> Offer | None:
        """The offer of the period's last day with these heats, or None if they do not keep that date."""
        within = tuple(heat for heat in heats if heat.date in self._shop.calendar.period_of)
        if (within, period) not in self._tried:
            self._pulse(self._trial_seconds)
            began = time.monotonic()
            date = self._far.calendar.days_in(period)[-1]
            offer = self._tried[within, period] = self._offer(within, date, like or self._plan)
            self._trial_seconds = time.monotonic() - began
            if offer and (offer.date not in self._best or _harm(offer) < _harm(self._best[offer.date])):
                self._best[offer.date] = offer
        return self._tried[within, period]

    def _offer(self, heats: Sequence[Heat], date: dt.date, like: Plan) -> Offer | None:
        period = self._period(date)
        key = self._enquiry.order, date
        shop = self._shop.with_book(self._enquiry.added_to(self._shop.book, date))
        locks = with_must_ship(self._locks, MustShip(*key, date))
        if period >= shop.horizon and set(heats) == set(like.heats):
            plan: Plan | None = Plan(like.heats, like.assemblies, like.shipments)
        else:
            plan = plan_from(shop, heats, locks, like, key, period)
        if plan is None:
            return None
        ahead = outlook(shop, plan, locks, pulse=self._pulse)
        if ahead.is_late(key):
            return None
        displaced = self._slips(self._expected.dates, ahead.dates)
        if self._idle_time_is_needed and not displaced:
            displaced = self._slips(self._possible.dates, outlook(shop, plan, locks, 0, self._pulse).dates)
        return Offer(date, key, plan, ahead, tuple(displaced), Chances(shop, ahead, locks))

    def _limits(self, dates: Dates) -> dict[DeliveryKey, dt.date]:
        """The date after which each order counts as displaced."""
        forced = {(lock.order, lock.due_date): min(lock.by, lock.due_date) for lock in self._locks.must_ship}
        return {key: max(date, forced.get(key, key[1])) for key, date in dates.items() if date}

    def _slips(self, before: Dates, after: Dates) -> list[Move]:
        limits = self._limits(before)
        return [move for move in moves(before, after) if move.later and (move.after or dt.date.max) > limits[move.key]]

    def _period(self, date: dt.date) -> int:
        return self._far.calendar.due_period(date)

    def _pulse(self, needed: float = 0.0) -> None:
        """Ends the search if fewer seconds than are `needed` are left."""
        deadline = self._deadline if self.promised else self._first_deadline
        if self._stop.is_set() or time.monotonic() + needed > deadline:
            raise _OutOfTimeError


def _coarse_to_fine(count: int) -> list[int]:
    """The numbers below `count`, spread ever more finely: for 8 they are 0, 4, 2, 6, 1, 3, 5, 7."""
    strides = [2**power for power in reversed(range(count.bit_length() + 1))]
    return list(dict.fromkeys(number for stride in strides for number in range(0, count, stride)))


def _harm(offer: Offer) -> tuple[int, int]:
    return len(offer.displaced), sum(move.days for move in offer.displaced)
