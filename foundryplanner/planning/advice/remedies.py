"""What it would take to ship one late delivery sooner. Every remedy is set against the plan that the planner sees."""

import datetime as dt
import enum
import threading
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from foundryplanner.model.book import Book
from foundryplanner.model.book.problems import InputError
from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.plan import Heat, Locks, MustShip, Plan, Pour, pieces_poured
from foundryplanner.model.project import Project
from foundryplanner.model.rules.shop import TOLERANCE, DeliveryKey, Shop
from foundryplanner.model.tables import PARTIAL
from foundryplanner.planning.advice import overtime
from foundryplanner.planning.dates.filling import QueueEntry
from foundryplanner.planning.dates.inserting import inserted, plan_from, split_at
from foundryplanner.planning.dates.outlook import Outlook, outlook
from foundryplanner.planning.dates.parcels import lacks, open_parcels, planned_parcels, stretched
from foundryplanner.planning.editing.locking import in_force, with_must_ship
from foundryplanner.planning.explain.comparing import Move, moves
from foundryplanner.planning.explain.obstacles import castings, standing_obstacle
from foundryplanner.solver.job import Options
from foundryplanner.solver.problem.dispatch import reshipped
from foundryplanner.solver.solve import solve

SECONDS = 3.0  # for the optimiser


class Kind(enum.Enum):
    FIRST = enum.auto()  # it goes ahead of other orders
    OVERTIME = enum.auto()
    SATURDAY = enum.auto()
    IN_PART = enum.auto()


@dataclass(frozen=True)
class Remedy:
    kind: Kind
    book: Book
    plan: Plan
    locks: Locks
    date: dt.date  # when the delivery is complete
    extra_cost: float  # of the plan's own days, and of the lateness of every order; wages are not in the book
    moved: tuple[Move, ...]  # the other deliveries
    days: tuple[dt.date, ...] = ()  # those with more melting time
    minutes: float = 0.0  # how much more
    first_part: tuple[dt.date, int] | None = None  # when the first pieces ship, and how many

    @property
    def harms(self) -> int:
        """How many other deliveries it makes late, or later."""
        return sum(move.later and move.is_late for move in self.moved)

    def adopted(self, project: Project) -> Project:
        return replace(project, book=self.book, plan=self.plan, locks=self.locks)


def remedies(
    shop: Shop,
    plan: Plan,
    locks: Locks,
    key: DeliveryKey,
    seconds: float = SECONDS,
    stop: threading.Event | None = None,
) -> list[Remedy]:
    """The best of each kind that helps. The plan must be valid. Raises InputError if no plan can make the delivery."""
    far = stretched(shop)
    if obstacle := standing_obstacle(far, far.deliveries[key]):
        raise InputError(obstacle)
    case = _Case(shop, plan, locks, key, stop or threading.Event())
    return list(filter(None, (case.going_first(seconds), case.with_overtime(), case.on_saturday(), case.in_part())))


class _Case:
    def __init__(self, shop: Shop, plan: Plan, locks: Locks, key: DeliveryKey, stop: threading.Event) -> None:
        self._shop = shop
        self._plan = plan
        self._locks = locks
        self._key = key
        self._stop = stop
        self._far = stretched(shop)
        self._before = outlook(shop, plan, locks)
        self._expected = self._before.dates[key] or dt.date.max
        self._due = max(key[1], shop.calendar.days[0])
        own = [each for each in open_parcels(self._far, Plan(), locks, 0) if each.delivery.key == key]
        finishing = max((self._far.finishing_periods(lack.item) for lack in lacks(self._far, (), own)), default=0)
        # Even with all the stock it is no sooner, unless a day is added to the calendar.
        self._soonest = max(self._due, self._far.calendar.days_in(finishing)[-1])
        self._in_spare_room = self._rearranged(Kind.FIRST, shop, plan.heats, locks)

    def going_first(self, seconds: float) -> Remedy | None:
        """Bound to its date, and poured ahead of the work from some day on, or wherever the optimiser finds best."""
        shop = self._shop
        far = self._far
        if self._expected <= self._soonest:
            return None
        finishing = max((far.finishing_periods(code) for code in castings(far, far.deliveries[self._key])), default=0)
        forced = with_must_ship(self._locks, MustShip(*self._key, self._due))
        found = [self._in_spare_room, self._judged(Kind.FIRST, shop, self._plan, forced)]
        period = min(shop.horizon - 1, max(0, shop.deliveries[self._key].due - finishing))
        while not self._stop.is_set():
            found.append(self._rearranged(Kind.FIRST, shop, self._plan.heats, forced, ahead_from=period))
            if not period or self._is_on_time(found[-1]):
                break
            period //= 2
        best = _best(found)
        if seconds and not self._stop.is_set() and not (self._is_on_time(best) and best and not best.harms):
            by = min(self._soonest, max(self._due, best.date) if best else dt.date.max)
            forced = with_must_ship(self._locks, MustShip(*self._key, by))
            start = best.plan if best else self._plan
            previous = replace(self._plan, book_digest="")  # the new date is news, so the first days may change too
            result = solve(
                shop,
                Options(seconds=seconds),
                locks=in_force(shop, forced),
                start=start,
                previous=previous,
                stop=self._stop,
            )
            best = _best([best, self._judged(Kind.FIRST, shop, result.plan, forced)])
        return best

    def with_overtime(self) -> Remedy | None:
        """On the largest furnace of each supply that melts the order's alloys."""
        far = self._far
        codes = castings(far, far.deliveries[self._key])
        furnaces = sorted(far.furnaces.values(), key=lambda furnace: furnace.capacity_kg)
        able = {f.supply: f for f in furnaces if any(far.may_melt(f, far.items[code].alloy) for code in codes)}
        periods = range(min(far.horizon, far.calendar.due_period(self._expected), self._before.shop.horizon))
        steps = (
            overtime.overtime(far, self._shop.book, self._plan.heats, self._locks, furnace, periods)
            for furnace in able.values()
        )
        found = filter(None, (self._least(Kind.OVERTIME, each) for each in steps))
        return min(found, key=lambda remedy: (remedy.date, remedy.minutes), default=None)

    def on_saturday(self) -> Remedy | None:
        last = self._before.shop.calendar.days[-1]
        return self._least(Kind.SATURDAY, overtime.saturdays(self._shop, self._plan.heats, min(self._expected, last)))

    def in_part(self) -> Remedy | None:
        """What is ready goes first, and the rest follows."""
        book = self._shop.book
        if not self._shop.deliveries[self._key].whole:
            return None
        lines = (
            replace(row, delivery=PARTIAL) if (row.order, row.due_date) == self._key else row for row in book.orders
        )
        shop = self._shop.with_book(replace(book, orders=tuple(lines)))
        others = tuple(row for row in self._plan.shipments if (row.order, row.due_date) != self._key)
        plan = reshipped(shop, self._plan.heats, self._locks, replace(self._plan, shipments=others))
        if not evaluate(shop, plan).valid:
            return None
        after = outlook(shop, plan, self._locks)
        pieces: Counter[dt.date] = Counter()
        for row in after.plan.shipments:
            if (row.order, row.due_date) == self._key:
                pieces[after.shop.calendar.days_in(after.shop.calendar.period_of[row.date])[-1]] += row.quantity
        date = after.dates[self._key]
        if not pieces or date is None or min(pieces) >= min(date, self._expected):
            return None
        remedy = self._priced(Kind.IN_PART, shop, plan, self._locks, after, date)
        return replace(remedy, first_part=min(pieces.items()))

    def _least(self, kind: Kind, steps: Iterator[overtime.MoreTime]) -> Remedy | None:
        """The least further time that gives the earliest date, if that beats what spare room alone gives."""
        best = None
        to_beat = self._in_spare_room.date if self._in_spare_room else self._expected
        for more in steps:
            if self._stop.is_set() or to_beat <= (self._due if kind is Kind.SATURDAY else self._soonest):
                break
            found = self._rearranged(kind, self._shop.with_book(more.book), more.heats, self._locks)
            if found and found.date < to_beat:
                best = replace(found, days=more.dates, minutes=more.minutes)
                to_beat = found.date
        return best

    def _rearranged(
        self, kind: Kind, shop: Shop, heats: Iterable[Heat], locks: Locks, ahead_from: int | None = None
    ) -> Remedy | None:
        """The order's late moulds go into the first spare room, or ahead of all the work from a period on."""
        far = stretched(shop)
        if any(heat.date not in shop.calendar.period_of for heat in self._plan.heats):  # its cycles have shifted
            return None
        first = ahead_from or 0
        late = self._late_moulds(far)
        own = [QueueEntry(item, moulds, first) for item, moulds in sum(late.values(), Counter[str]()).items()]
        own.sort(key=lambda entry: -far.finishing_periods(entry.item))
        staying = []
        displaced = []
        for heat, as_planned in zip(heats, self._plan.heats, strict=True):
            rest = _without(far, heat, late.get(as_planned, Counter()))
            kg = sum(far.weight(pour.item) * pour.quantity for pour in rest.pours)
            if rest == heat or kg >= max(TOLERANCE, far.furnaces[heat.furnace].min_charge_kg - TOLERANCE):
                staying.append(rest)
            else:
                displaced += split_at(far, [rest], Locks(), 0)[1]
        staying, moving = split_at(far, staying, locks, far.horizon if ahead_from is None else ahead_from)
        parcels = [*planned_parcels(far, self._plan), *open_parcels(far, self._plan, locks, 0)]
        backlog = [lack for lack in lacks(far, self._plan.heats, parcels) if lack.key != self._key]
        found = inserted(far, staying, locks, own, [*moving, *displaced], backlog)
        if found.ready is None:
            return None
        plan = plan_from(
            shop, found.heats, locks, self._plan, self._key, max(found.ready, far.deliveries[self._key].due)
        )
        return self._judged(kind, shop, plan, locks) if plan else None

    def _late_moulds(self, far: Shop) -> dict[Heat | None, Counter[str]]:
        """The order's moulds that are poured too late and are free to move, by heat; under None, those never poured."""
        before = self._before
        due = before.shop.deliveries[self._key].due
        pieces: dict[Heat | None, Counter[str]] = defaultdict(Counter)
        for heat, shares in before.pegging.shares.items():
            period = before.shop.calendar.period_of[heat.date]
            if heat in self._locks.heats or heat.date in self._locks.days:
                continue
            for share in shares:
                own = share.delivery and share.delivery.key == self._key and share.quantity > share.spares
                if own and period > max(0, due - far.finishing_periods(share.item)):
                    pieces[heat][share.item] += share.quantity - share.spares
        for share in before.pegging.unpoured:
            if share.delivery and share.delivery.key == self._key:
                pieces[None][share.item] += share.quantity
        return {
            heat: Counter({item: -(-count // far.items[item].cavities) for item, count in counts.items()})
            for heat, counts in pieces.items()
        }

    def _judged(self, kind: Kind, shop: Shop, plan: Plan, locks: Locks) -> Remedy | None:
        """The remedy, bound to the date that it reaches. None if that is no sooner, or breaks a must-ship date."""
        date = outlook(shop, plan, locks).dates[self._key]
        if date is None or date >= self._expected:
            return None
        bound = with_must_ship(self._locks, MustShip(*self._key, max(date, self._due)))
        after = outlook(shop, plan, bound)
        date = after.dates[self._key]
        if date is None or not set(after.missed) <= set(self._before.missed):
            return None
        return self._priced(kind, shop, replace(plan, lower_bound=None), bound, after, date)

    def _priced(self, kind: Kind, shop: Shop, plan: Plan, locks: Locks, after: Outlook, date: dt.date) -> Remedy:
        dated = {key for key, each in after.dates.items() if each and self._before.dates[key]}
        extra = self._cost(shop, plan, after, dated) - self._cost(self._shop, self._plan, self._before, dated)
        moved = tuple(move for move in moves(self._before.dates, after.dates) if move.key != self._key)
        return Remedy(kind, shop.book, plan, locks, date, extra, moved)

    def _cost(self, shop: Shop, plan: Plan, ahead: Outlook, keys: set[DeliveryKey]) -> float:
        """Lateness is counted until each order ships, in today's working days, so that a Saturday adds none."""
        cost = evaluate(shop, plan).cost
        total = cost.holding + cost.changeover + cost.heats + cost.assembly + cost.shipping
        far = self._far
        for row in ahead.plan.shipments:
            if (row.order, row.due_date) in keys:
                delivery = far.deliveries[row.order, row.due_date]
                line = next(line for line in delivery.lines if line.item == row.item)
                waited = range(max(0, delivery.due), far.calendar.due_period(row.date))
                factor = sum(far.late_factor(delivery.due, period) for period in waited)
                total += line.late_cost * factor * row.quantity / line.quantity
        return total

    def _is_on_time(self, remedy: Remedy | None) -> bool:
        return remedy is not None and remedy.date <= self._due


def _best(found: Iterable[Remedy | None]) -> Remedy | None:
    """The soonest, for which all dates that are on time count alike, and then the cheapest."""
    return min(
        filter(None, found), key=lambda each: (each.locks.must_ship[-1].by, each.extra_cost, each.harms), default=None
    )


def _without(shop: Shop, heat: Heat, moulds: Counter[str]) -> Heat:
    if not moulds:
        return heat
    pieces = pieces_poured([heat])
    pieces.subtract({item: count * shop.items[item].cavities for item, count in moulds.items()})
    return replace(heat, pours=tuple(Pour(*pour) for pour in (+pieces).items()))
