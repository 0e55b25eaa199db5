"""Melts a queue of moulds around heats that stay. It is quick, keeps every rule and seeks no optimum.

This is serial schedule generation: each entry in turn takes the earliest room there is, so that none takes furnace
time, or room under a limit, from one ahead of it. Dates beyond the horizon, promises and remedies rest on it.
"""

import math
from bisect import bisect_left, insort
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from operator import itemgetter

from foundryplanner.model.plan import Heat, Locks, Pour, pieces_poured
from foundryplanner.model.rules.heats import HeatLoad, first_open_minute, free_start, smallest_moulds
from foundryplanner.model.rules.limits import Workload
from foundryplanner.model.rules.shop import TOLERANCE, Shop
from foundryplanner.model.rules.shop_limits import limits_of
from foundryplanner.model.rules.washes import wash_routes
from foundryplanner.model.tables import Furnace

# So many periods after the last heat are tried in vain: a week, or longer while limits keep a charge too small.
_PATIENCE = 6
_PATIENCE_WITH_LIMITS = 45
_FIRST_WAVE_DAYS = 65  # working days, a quarter of a year; each further wave of the queue reaches twice as far
_NEAR = 10  # periods: the work that is needed within so many has a say in the choice of a furnace
_CRUMB = 0.25  # of a heat: less room than this is not worth setting a pattern up for, if a run can wait
_MOST_HEATS = 30_000  # what is left then gets no date


@dataclass(eq=False)
class QueueEntry:
    """Moulds of one item that wait for a heat. A `Floor` counts them down as it places them."""

    item: str
    moulds: int
    earliest: int = 0  # the first period in which they may be poured
    pour_by: int = 0  # the last period in which they are in time
    last: int = 0  # the period of the latest that has been placed


@dataclass(eq=False, kw_only=True)
class _FloorHeat(HeatLoad):
    """A heat of the floor, with its time and what it pours."""

    start: float
    alloy: str
    pieces: Counter[str] = field(default_factory=Counter)
    placed: Counter[QueueEntry] = field(default_factory=Counter)  # the moulds that came from the queue


def _when(melt: _FloorHeat) -> tuple[int, float]:
    return melt.period, melt.start


def carry_on() -> None:
    """The pulse of work that is never cut short."""


def fill(
    shop: Shop, heats: Sequence[Heat], queue: Sequence[QueueEntry], locks: Locks, pulse: Callable[[], None] = carry_on
) -> list[Heat]:
    """`heats` and the whole queue, wave by wave, so that a far-off order has no say in the heats of nearer ones."""
    first, queue = _made_moulds_first(shop, heats, queue)
    reach = shop.calendar.periods_for(_FIRST_WAVE_DAYS)
    while True:
        wave = [entry for entry in queue if entry.pour_by < reach]
        queue = [entry for entry in queue if entry.pour_by >= reach]
        if wave or not queue:
            heats, first = _filled(shop, heats, [*first, *wave], locks, pulse)
        if not queue:
            return list(heats)
        reach *= 2


def _filled(
    shop: Shop, heats: Sequence[Heat], wave: Sequence[QueueEntry], locks: Locks, pulse: Callable[[], None]
) -> tuple[list[Heat], list[QueueEntry]]:
    """The heats, and what found none. That is tried once more at the front, as a forbidden change may be the cause."""
    results = []
    for _round in range(2):
        entries = [replace(entry) for entry in wave]
        floor = Floor(shop, heats, entries, locks, pulse)
        floor.place(entries)
        stuck = {entry: rest for entry, rest in zip(wave, entries, strict=True) if rest.moulds}
        results.append((floor.heats(), list(stuck.values())))
        if not stuck or len(results[-1][0]) >= _MOST_HEATS:
            break
        wave = sorted(wave, key=stuck.__contains__, reverse=True)
    return min(results, key=lambda result: len(result[1]))


def _made_moulds_first(
    shop: Shop, heats: Iterable[Heat], queue: Iterable[QueueEntry]
) -> tuple[list[QueueEntry], list[QueueEntry]]:
    """The moulds on hand, which go first as they keep their flasks from all ahead of them, and the rest."""
    made = Counter({item: moulds for item, moulds in shop.moulds_on_hand.items() if shop.items[item].flask})
    made.subtract({item: pieces // shop.items[item].cavities for item, pieces in pieces_poured(heats).items()})
    first = []
    rest = []
    for entry in queue:
        moulds = max(0, min(entry.moulds, made[entry.item]))
        made[entry.item] -= moulds
        if moulds:
            first.append(replace(entry, moulds=moulds))
        if moulds < entry.moulds:
            rest.append(replace(entry, moulds=entry.moulds - moulds))
    return first, rest


class Floor:
    """The melt shop's heats as they grow. `pulse` is called for each new heat, and may raise to end the work."""

    def __init__(
        self,
        shop: Shop,
        heats: Iterable[Heat],
        queue: Iterable[QueueEntry],
        locks: Locks,
        pulse: Callable[[], None] = carry_on,
    ) -> None:
        self._shop = shop
        self._pulse = pulse
        self._workload = Workload(limits_of(shop))
        self._locks = locks
        self._accepted: dict[_FloorHeat, Heat] = {}  # they stay just as they are written
        self._queue: dict[str, list[QueueEntry]] = defaultdict(list)  # by alloy
        for entry in queue:
            self._queue[shop.items[entry.item].alloy].append(entry)
        self._smallest = {
            alloy: smallest_moulds(shop, (entry.item for entry in entries)) for alloy, entries in self._queue.items()
        }
        self._melts: list[_FloorHeat] = []  # in the order in which they were opened
        self._on_furnace: dict[str, list[_FloorHeat]] = defaultdict(list)  # in time order, like the next two
        self._taken: dict[tuple[str, int], list[tuple[float, Furnace]]] = defaultdict(list)  # by supply and period
        self._with_room: dict[str, list[_FloorHeat]] = defaultdict(list)  # by alloy
        self._full_until: dict[str, dict[int, int]] = defaultdict(dict)  # furnace → a full period → a later one to try
        self._blocked_until: dict[str, dict[int, int]] = defaultdict(dict)  # likewise for an item under the limits
        self._first_free: dict[tuple[str, int], float] = {}  # by furnace and period: no earlier minute is free
        self._last_busy = 0
        self._patience = _PATIENCE  # with the entry in hand
        self._undercharged = False  # whether a heat for that entry stayed under the minimum charge
        locked = set(locks.heats)
        for heat in heats:
            period = shop.calendar.period_of[heat.date]
            melt = self._new_heat(period, heat.start_minute, shop.furnaces[heat.furnace], heat.alloy)
            self._insert(melt)
            self._keep(melt, may_grow=bool(heat.pours) and heat not in locked and heat.date not in locks.days)
            if heat.is_accepted:
                self._accepted[melt] = heat
            for pour in heat.pours:
                self._pour(melt, pour.item, pour.quantity // shop.items[pour.item].cavities)

    def heats(self) -> list[Heat]:
        """In time order."""
        dates = self._shop.calendar.periods
        return [
            self._accepted.get(melt)
            or Heat(
                dates[melt.period],
                melt.furnace.furnace,
                melt.start,
                melt.alloy,
                tuple(Pour(*pour) for pour in melt.pieces.items() if pour[1]),
            )
            for melt in sorted(self._melts, key=lambda melt: (*_when(melt), melt.furnace.furnace))
        ]

    def place(self, entries: Iterable[QueueEntry]) -> None:
        """Places these entries of the queue in turn. The rest of the queue only makes up minimum charges."""
        stuck: list[QueueEntry] = []
        for entry in entries:
            known = len(self._melts)
            if not self._place(entry):
                stuck.append(entry)
            elif stuck and len(self._melts) > known:
                stuck = [each for each in stuck if not (self._makes_way(self._melts[-1], each) and self._place(each))]

    def _makes_way(self, melt: _FloorHeat, entry: QueueEntry) -> bool:
        """Whether the heat lifts a forbidden change or a setup loss that stood in the entry's way."""
        shop = self._shop
        alloy = shop.items[entry.item].alloy
        before = self._neighbours(melt)[0]
        capacities = [
            0.0 if shop.forbidden(melt.furnace.furnace, last, alloy) else shop.heat_capacity(melt.furnace, last, alloy)
            for last in (before, melt.alloy)
        ]
        return capacities[0] < self._shop.mould_kg(entry.item) - TOLERANCE <= capacities[1]

    def _place(self, entry: QueueEntry) -> bool:
        self._undercharged = False
        self._patience = _PATIENCE
        self._scan(entry, borrowing=False)
        if entry.moulds and self._undercharged:
            self._scan(entry, borrowing=True)
        return not entry.moulds

    def _scan(self, entry: QueueEntry, borrowing: bool) -> None:
        """Goes through the periods in which a heat has room or a furnace has time."""
        shop = self._shop
        alloy = shop.items[entry.item].alloy
        kg = shop.mould_kg(entry.item)
        furnaces = [each for each in shop.furnaces.values() if shop.may_melt(each, alloy)]
        furnaces = [each for each in furnaces if each.capacity_kg >= kg - TOLERANCE]
        period = entry.earliest
        idle = 0
        while entry.moulds and idle <= self._patience:
            period = self._next_allowed(entry.item, period)
            if period >= shop.horizon:
                break
            free = [self._next_free(furnace, period) for furnace in furnaces]
            opening = min(free, default=shop.horizon)
            melt = self._next_with_room(entry.item, period, opening)
            soonest = melt.period if melt else opening
            if soonest > period and (soonest >= shop.horizon or self._workload.is_limited(entry.item)):
                period = soonest
            elif self._had_better_wait(entry, soonest, opening):
                period = soonest + 1
            elif melt:
                period = soonest
                self._take(melt, entry, melt.fitting(entry.item, entry.moulds))
            else:
                period = soonest
                ready = [furnace for furnace, first in zip(furnaces, free, strict=True) if first == period]
                if not self._open(entry, ready, period, borrowing):
                    if period > self._last_busy:
                        idle += 1
                    period += 1

    def _had_better_wait(self, entry: QueueEntry, period: int, opening: int) -> bool:
        """Whether to pass over a day that would break its run up. No furnace is free before the period `opening`."""
        if entry.last == period or max(period + 1, opening) >= entry.pour_by:
            return False
        if self._workload.room(entry.item, period)[0] < entry.moulds <= self._workload.room(entry.item, period + 1)[0]:
            return True
        if opening == period:
            return False
        melts = self._with_room[self._shop.items[entry.item].alloy]
        day = melts[
            bisect_left(melts, (period, -math.inf), key=_when) : bisect_left(melts, (period, math.inf), key=_when)
        ]
        moulds = sum(melt.fitting(entry.item, entry.moulds) for melt in day)
        return moulds < entry.moulds and moulds * self._shop.mould_kg(entry.item) < _CRUMB * day[0].capacity_kg

    def _next_with_room(self, item: str, first: int, last: int) -> _FloorHeat | None:
        alloy = self._shop.items[item].alloy
        melts = self._with_room[alloy]
        index = bisect_left(melts, (first, -math.inf), key=_when)
        while index < len(melts) and (melt := melts[index]).period <= last:
            if melt.room(item):
                return melt
            if not any(map(melt.room, self._smallest.get(alloy, (item,)))):
                del melts[index]
            else:
                index += 1
        return None

    def _next_allowed(self, item: str, period: int) -> int:
        """The first period from this one on in which the limits allow a mould of the item."""
        if not self._workload.is_limited(item):
            return period
        return self._skip(self._blocked_until[item], period, lambda each: self._workload.room(item, each)[0] >= 1)

    def _next_free(self, furnace: Furnace, period: int) -> int:
        """The first period from this one on in which the furnace has time for another heat."""
        if len(self._melts) >= _MOST_HEATS:
            return self._shop.horizon
        return self._skip(
            self._full_until[furnace.furnace], period, lambda each: self._start(furnace, each) is not None
        )

    def _skip(self, jumps: dict[int, int], period: int, will_do: Callable[[int], bool]) -> int:
        """A period that will not do is remembered in `jumps` and never tried again, as room only shrinks."""
        passed = []
        while period < self._shop.horizon and (period in jumps or not will_do(period)):
            passed.append(period)
            period = jumps.get(period, period + 1)
        for each in passed:
            jumps[each] = period
        return period

    def _start(self, furnace: Furnace, period: int) -> float | None:
        place = furnace.furnace, period
        taken = self._taken[furnace.supply, period]
        opens = first_open_minute(self._shop, self._locks, furnace.supply, period)
        start = free_start(self._shop, furnace, period, taken, self._first_free.get(place, opens))
        if start is not None:
            self._first_free[place] = start
        return start

    def _open(self, entry: QueueEntry, furnaces: Sequence[Furnace], period: int, borrowing: bool) -> bool:
        """A new heat: in the smallest furnace that holds all that waits for the alloy, or else in the largest."""
        self._pulse()
        shop = self._shop
        alloy = shop.items[entry.item].alloy
        if len(furnaces) > 1:
            enough = self._waiting_kg(
                alloy, max(period, entry.pour_by), max(furnace.capacity_kg for furnace in furnaces)
            )
            furnaces = sorted(furnaces, key=lambda each: (-min(each.capacity_kg, enough), each.capacity_kg))
        if any(self._run(entry, furnace, period, borrowing) for furnace in furnaces):
            return True
        for furnace in furnaces:
            for washes in self._washed(furnace, alloy, period, entry.earliest):
                if self._run(entry, furnace, period, borrowing, washes):
                    return True
        return False

    def _washed(self, furnace: Furnace, alloy: str, period: int, earliest: int) -> Iterator[tuple[_FloorHeat, ...]]:
        """Inserts each run of washes that makes way for the alloy, and takes it out again before it tries the next.

        A wash runs on the day before if that has time.
        """
        shop = self._shop
        for name in (name for name, row in shop.alloys.items() if row.wash and shop.may_melt(furnace, name)):
            for when in range(max(earliest, period - 1), period + 1):
                if (start := self._start(furnace, when)) is None:
                    continue
                wash = self._new_heat(when, start, furnace, name)
                before = self._neighbours(wash)[0]
                leads = any(route[:1] == (name,) for route in wash_routes(shop, furnace.furnace, before, alloy))
                if (leads or name == alloy != before) and self._may_run(wash):
                    self._insert(wash)
                    if leads and shop.forbidden(furnace.furnace, name, alloy):
                        yield from ((wash, *rest) for rest in self._washed(furnace, alloy, period, when))
                    else:
                        yield (wash,)
                    self._remove(wash)

    def _run(
        self, entry: QueueEntry, furnace: Furnace, period: int, borrowing: bool, washes: Sequence[_FloorHeat] = ()
    ) -> bool:
        start = self._start(furnace, period)
        if start is None:
            return False
        melt = self._new_heat(period, start, furnace, self._shop.items[entry.item].alloy)
        if not self._may_run(melt):
            return False
        self._insert(melt)
        # Light moulds alone may use up a limit on the heat before they make the minimum charge.
        firsts = (entry.moulds, 1) if melt.free and furnace.min_charge_kg else (entry.moulds,)
        if not any(self._charge(melt, entry, first, borrowing) for first in firsts):
            self._remove(melt)
            return False
        for wash in washes:
            self._keep(wash, may_grow=False)
        self._keep(melt, may_grow=True)
        return True

    def _charge(self, melt: _FloorHeat, entry: QueueEntry, first: int, borrowing: bool) -> bool:
        """Loads `first` moulds of the entry, then the minimum charge: from the queue, or if `borrowing` other heats."""
        if not (own := melt.fitting(entry.item, first)):
            return False
        steps = [(melt, entry, own)]
        lasts = {entry: entry.last}
        self._take(*steps[0])
        queue = self._queue[melt.alloy]
        if melt.free and melt.is_undercharged:
            queue = sorted(queue, key=lambda each: -self._shop.mould_kg(each.item))
        waiting = ((None, each) for each in queue if each.moulds)
        lenders = (each for each in reversed(self._melts) if each.alloy == melt.alloy) if borrowing else ()
        for lender, other in chain(waiting, ((each, other) for each in lenders for other in reversed(each.placed))):
            lacking = melt.furnace.min_charge_kg - melt.kg
            if lacking <= TOLERANCE:
                break
            if other.earliest > melt.period:
                continue
            kg = self._shop.mould_kg(other.item)
            most = min(math.ceil((lacking - TOLERANCE) / kg), lender.placed[other] if lender else other.moulds)
            lasts.setdefault(other, other.last)
            if lender:
                spare = lender.kg - max(lender.furnace.min_charge_kg - TOLERANCE, TOLERANCE)
                most = max(0, min(most, int(spare // kg)))
                self._take(lender, other, -most)
            moulds = melt.fitting(other.item, most)
            self._take(melt, other, moulds)
            steps.append((melt, other, moulds))
            if lender:
                self._take(lender, other, most - moulds)
                steps.append((lender, other, -moulds))
        if not melt.is_undercharged:
            return True
        for place, other, moulds in steps:
            self._take(place, other, -moulds)
            other.last = lasts[other]
        self._undercharged = True
        if any(self._gains_room(each, melt.period) for each in lasts):
            self._patience = _PATIENCE_WITH_LIMITS
        return False

    def _gains_room(self, entry: QueueEntry, period: int) -> bool:
        """Whether the limits hold some of its moulds back now, and fewer later on."""
        now = self._workload.room(entry.item, period)[0]
        return now < entry.moulds and now < self._workload.room(entry.item, period + _PATIENCE_WITH_LIMITS)[0]

    def _new_heat(self, period: int, start: float, furnace: Furnace, alloy: str) -> _FloorHeat:
        """An empty one, which gets its capacity when it is inserted."""
        return _FloorHeat(self._shop, furnace, period, self._workload, 0.0, start=start, alloy=alloy)

    def _waiting_kg(self, alloy: str, period: int, enough: float) -> float:
        """What is needed of the alloy by about that period, counted until it is `enough`."""
        queue = self._queue[alloy] = [entry for entry in self._queue[alloy] if entry.moulds]
        kg = self._shop.alloys[alloy].setup_loss_kg
        for entry in (entry for entry in queue if entry.pour_by <= period + _NEAR):
            kg += self._shop.mould_kg(entry.item) * entry.moulds
            if kg >= enough:
                break
        return kg

    def _neighbours(self, melt: _FloorHeat) -> tuple[str, _FloorHeat | None]:
        """The alloy that its furnace melts before it, and the heat that follows it."""
        melts = self._on_furnace[melt.furnace.furnace]
        index = bisect_left(melts, _when(melt), key=_when)
        after = next((each for each in melts[index : index + 2] if each is not melt), None)
        return melts[index - 1].alloy if index else melt.furnace.last_alloy, after

    def _may_run(self, melt: _FloorHeat) -> bool:
        shop = self._shop
        before, after = self._neighbours(melt)
        if shop.forbidden(melt.furnace.furnace, before, melt.alloy):
            return False
        return after is None or not (
            shop.forbidden(melt.furnace.furnace, melt.alloy, after.alloy)
            or after.kg > shop.heat_capacity(melt.furnace, melt.alloy, after.alloy) + TOLERANCE
        )

    def _insert(self, melt: _FloorHeat) -> None:
        """Gives the heat its time, on trial."""
        before, after = self._neighbours(melt)
        melt.capacity_kg = self._shop.heat_capacity(melt.furnace, before, melt.alloy)
        if after:
            after.capacity_kg = self._shop.heat_capacity(melt.furnace, melt.alloy, after.alloy)
        insort(self._on_furnace[melt.furnace.furnace], melt, key=_when)
        insort(self._taken[melt.furnace.supply, melt.period], (melt.start, melt.furnace), key=itemgetter(0))

    def _remove(self, melt: _FloorHeat) -> None:
        before, after = self._neighbours(melt)
        if after:
            after.capacity_kg = self._shop.heat_capacity(melt.furnace, before, after.alloy)
        melts = self._on_furnace[melt.furnace.furnace]
        del melts[bisect_left(melts, _when(melt), key=_when)]
        self._taken[melt.furnace.supply, melt.period].remove((melt.start, melt.furnace))
        for name in self._shop.furnaces:
            self._first_free.pop((name, melt.period), None)

    def _keep(self, melt: _FloorHeat, may_grow: bool) -> None:
        self._melts.append(melt)
        self._last_busy = max(self._last_busy, melt.period)
        if may_grow:
            insort(self._with_room[melt.alloy], melt, key=_when)

    def _take(self, melt: _FloorHeat, entry: QueueEntry, moulds: int) -> None:
        """Negative moulds go back to the entry."""
        if not moulds:
            return
        entry.moulds -= moulds
        melt.placed[entry] += moulds
        self._pour(melt, entry.item, moulds)
        if moulds > 0:
            entry.last = max(entry.last, melt.period)

    def _pour(self, melt: _FloorHeat, item: str, moulds: int) -> None:
        melt.pieces[item] += moulds * self._shop.items[item].cavities
        melt.pour(item, moulds)
        if item in self._shop.moulds_on_hand:  # their flasks come free
            self._blocked_until.clear()
