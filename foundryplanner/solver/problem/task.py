"""The problem as the engines see it: lots to ship, claims to meet, windows to melt in, and limits on the pours."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from foundryplanner.model.cost.backlog import backlog_of
from foundryplanner.model.plan import Heat, Locks
from foundryplanner.model.rules.calendar import Stretch
from foundryplanner.model.rules.heats import first_open_minute, free_after
from foundryplanner.model.rules.limits import Limit, Workload
from foundryplanner.model.rules.shop import TOLERANCE, Shop
from foundryplanner.model.rules.shop_limits import heat_limits_of, limits_of
from foundryplanner.model.tables import Furnace
from foundryplanner.solver.problem.lots import Lot, lots_of
from foundryplanner.solver.problem.steadiness import Steadiness
from foundryplanner.solver.problem.targets import moulds_by_period, promised_pours

_SMALL = 400  # items times heats
_BEFORE_HOURS = Stretch(-math.inf, -math.inf, frozenset())  # for a heat that ran when the book has no shift


@dataclass(frozen=True, eq=False)
class Window:
    """A part of one supply's stretch: a locked heat, or the free time around the locked heats."""

    period: int
    supply: str
    start: float
    minutes: float
    furnaces: tuple[Furnace, ...]  # those that have time for a heat in it, in the order in which they take turns
    locked: Heat | None = None
    before: str = ""  # the furnaces of the locked heats on either side
    after: str = ""
    starts: tuple[float, ...] = ()  # of its heats, where it joins several stretches; its minutes are then theirs alone


Run = tuple[Window, str]  # what one furnace melts in one window
Sequences = dict[Run, list[str]]  # the alloy of each heat, in order


class Task:
    """One shop with its locks and its standing plan. Nothing in it changes during a search."""

    def __init__(self, shop: Shop, locks: Locks, steadiness: Steadiness | None = None) -> None:
        self.shop = shop
        self.locks = steadiness.locks if steadiness else locks
        self.steady = steadiness is not None  # its cost is then not the plan's own, and it bounds nothing
        self.standing_heats = steadiness.heats if steadiness else ()
        self.targets = [*promised_pours(shop, locks), *(steadiness.targets if steadiness else ())]
        self.limits = limits_of(shop)
        self.heat_limits = heat_limits_of(shop)  # with any, planning by the kg is not enough
        self.backlog = backlog_of(shop) if shop.rolling else None
        self.all_lots = lots_of(shop, locks)
        self.lots = [lot for lot in self.all_lots if lot.priced]
        self.days = {(supply, t): self._windows(supply, t) for t in range(shop.horizon) for supply in shop.supplies}
        self.windows = [window for windows in self.days.values() for window in windows]
        self.locked_moulds: dict[str, Counter[int]] = {}  # item → period → moulds
        for (code, period), moulds in moulds_by_period(shop, self.locks.heats).items():
            self.locked_moulds.setdefault(code, Counter())[period] = moulds
        self.mould_kg = {code: shop.mould_kg(code) for code in shop.items}
        self.moulds: dict[str, int] = {}  # item → the most moulds that may still be poured, if any can be
        self.items_of: dict[str, list[str]] = {}  # alloy → those items
        for code, item in shop.items.items():
            count = (shop.most_pieces(code) - self.locked_pieces(code)) // item.cavities
            can_be_poured = any(self.fits(code, furnace) for furnace in shop.furnaces.values())
            if count > 0 and can_be_poured and self._can_help(code):
                self.moulds[code] = count
                self.items_of.setdefault(item.alloy, []).append(code)
        self.alloys_of = {name: self._alloys(furnace) for name, furnace in shop.furnaces.items()}

    def _can_help(self, item: str) -> bool:
        """Spares that do not pay can only make up a minimum charge, or a heat between two alloys that may not meet."""
        return bool(self.shop.need[item]) or item in self._claimed or self._needs_fillers

    @cached_property
    def _claimed(self) -> set[str]:
        return {claim.code for claim in self.backlog.claims if claim.delivery} if self.backlog else set()

    @cached_property
    def _needs_fillers(self) -> bool:
        book = self.shop.book
        return any(row.min_charge_kg for row in book.furnaces) or any(row.forbidden for row in book.changeovers)

    def day_cost(self, item: str) -> float:
        """For each period in which the item is poured."""
        return self.backlog.day_cost(item) if self.backlog else self.shop.pattern_cost(item)

    def locked_pieces(self, item: str, through: float = math.inf) -> int:
        """Poured in locked heats, up to that period."""
        if item not in self.locked_moulds:
            return 0
        moulds = sum(count for period, count in self.locked_moulds[item].items() if period <= through)
        return moulds * self.shop.items[item].cavities

    @cached_property
    def moulds_allowed(self) -> dict[str, list[int]]:
        """For each limited item, the free moulds that could be poured by each period if it had the limits to itself."""
        in_a_period = self.locked_workload(_without_waiting(limit) for limit in self.limits)
        so_far = self.locked_workload([limit for limit in self.limits if limit.cumulative])
        found: dict[str, list[int]] = {}
        for code in filter(in_a_period.is_limited, self.moulds):
            found[code] = []
            most = 0
            for period in range(self.shop.horizon):
                with_this_period = most + in_a_period.room(code, period)[0]
                most = int(min(with_this_period, so_far.room(code, period)[0], self.moulds[code]))
                found[code].append(most)
        return found

    def locked_workload(self, limits: Iterable[Limit] | None = None) -> Workload:
        """A new one, which holds what the locked heats take of the limits."""
        workload = Workload(self.limits if limits is None else limits)
        for code, by_period in self.locked_moulds.items():
            for period, moulds in by_period.items():
                workload.add(code, period, moulds)
        return workload

    def fits(self, item: str, furnace: Furnace) -> bool:
        """Whether a heat of the furnace can pour one mould of the item."""
        if not all(limit.room(item, limit.ceiling(furnace.furnace)) for limit in self.heat_limits):
            return False
        allowed = self.shop.may_melt(furnace, self.shop.items[item].alloy)
        return allowed and self.mould_kg[item] <= furnace.capacity_kg + TOLERANCE

    def from_new_heats(self, lot: Lot) -> dict[str, int]:
        """The good pieces of each item that a unit of the lot lacks, even if it gets all that are on hand or locked.

        Lots that ship together lack at least the sum of theirs.
        """
        found = {}
        for code, count in lot.contents.items():
            there = self.locked_pieces(code) + (self.shop.on_hand[code].total() if code in self.shop.on_hand else 0)
            if code in self.moulds and count > there:
                found[code] = count - there
        return found

    def may_precede(self, alloy: str, heat: Heat) -> bool:
        """Whether a locked heat can follow the alloy. One that has begun evidently could."""
        is_allowed = heat.is_fact or not self.shop.forbidden(heat.furnace, alloy, heat.alloy)
        return is_allowed and self.has_room_after(alloy, heat)

    def has_room_after(self, alloy: str, heat: Heat) -> bool:
        """Whether it can bear the capacity that a change from the alloy would take from it."""
        shop = self.shop
        kg = sum(shop.weight(pour.item) * pour.quantity for pour in heat.pours)
        return heat.is_fact or kg <= shop.heat_capacity(shop.furnaces[heat.furnace], alloy, heat.alloy) + TOLERANCE

    @property
    def order_matters(self) -> bool:
        """Whether the order of a furnace's heats can change the cost or break a rule."""
        return bool(self.shop.changeovers) or any(a.setup_cost or a.setup_loss_kg for a in self.shop.alloys.values())

    @property
    def has_savings(self) -> bool:
        """Whether some change of alloy earns money, so that a model which leaves changes out is no relaxation."""
        return any((row.cost or 0) < 0 for row in self.shop.book.changeovers)

    @property
    def is_small(self) -> bool:
        """Whether a model with a variable for each item in each heat can be solved."""
        return sum(self.most_heats(run) for run in self.runs if not run[0].locked) * len(self.moulds) <= _SMALL

    @cached_property
    def runs(self) -> list[Run]:
        """In time order for each supply."""
        return [(window, furnace.furnace) for window in self.windows for furnace in window.furnaces]

    def most_heats(self, run: Run) -> int:
        """That the run has time for, and that could be of use."""
        window, name = run
        if window.locked:
            return 1
        by_time = (window.minutes + TOLERANCE) // self.shop.furnaces[name].heat_minutes
        useful = self._most_useful_heats
        return int(min(by_time, self.shop.max_heats(window.supply, window.period), useful))

    @cached_property
    def _most_useful_heats(self) -> int:
        """Each heat pours a mould, or is one of the wash heats that lead to another."""
        washes = sum(alloy.wash for alloy in self.shop.alloys.values())
        pouring = sum(self.moulds.values()) + len(self.locks.heats)
        return 10**9 if washes and self.has_savings else pouring * (1 + washes)

    def start_times(self, day: tuple[str, int], heats: Mapping[Run, int]) -> dict[Run, float] | None:
        """When each run of a supply's period starts, with so many free heats in each. None if they do not all fit."""
        starts = {}
        last: tuple[float, Furnace, int] | None = None  # the run before: its start, furnace and heats
        total = 0
        for window in self.days[day]:
            for furnace in window.furnaces:
                run = window, furnace.furnace
                count = 1 if window.locked else heats.get(run, 0)
                if not count:
                    continue
                start = window.start
                if last:
                    last_start, last_furnace, last_count = last
                    start = max(start, free_after(self.shop, last_start, last_furnace, furnace, last_count))
                if start + count * furnace.heat_minutes > window.start + window.minutes + TOLERANCE:
                    return None
                starts[run] = start
                last = start, furnace, count
                total += count
        return starts if total <= self.shop.max_heats(*day) else None

    def _alloys(self, furnace: Furnace) -> list[str]:
        shop = self.shop
        leads_somewhere = bool(shop.changeovers or self.locks.heats)
        found = []
        for name, alloy in shop.alloys.items():
            washes = alloy.wash and leads_somewhere and shop.may_melt(furnace, name)
            if washes or any(self.fits(code, furnace) for code in self.items_of.get(name, ())):
                found.append(name)
        return found

    def _windows(self, supply: str, period: int) -> list[Window]:
        shop = self.shop
        date = self.shop.calendar.periods[period]
        opens = first_open_minute(shop, self.locks, supply, period)
        stretches = _BEFORE_HOURS, *shop.calendar.stretches(supply, period)
        locked: dict[Stretch, list[Heat]] = defaultdict(list)
        for each in sorted(self.locks.heats, key=lambda heat: heat.start_minute):
            if each.date == date and shop.furnaces[each.furnace].supply == supply:
                locked[next(s for s in reversed(stretches) if s.start <= each.start_minute + TOLERANCE)].append(each)
        windows = []
        start = -math.inf
        before = ""
        for stretch in stretches:
            if start < stretch.start:  # a locked heat may run on from the stretch before
                start = stretch.start
                before = ""
            for heat in (*locked[stretch], None):
                start = max(start, opens)
                end = min(heat.start_minute, stretch.end) if heat else stretch.end
                after = heat.furnace if heat else ""
                able = [f for f in shop.furnaces.values() if f.furnace in stretch.furnaces]
                able = [f for f in able if f.heat_minutes <= end - start + TOLERANCE]
                able.sort(key=lambda f: _turn(f, before, after))
                if able:
                    windows.append(Window(period, supply, start, end - start, tuple(able), None, before, after))
                if heat:
                    furnace = shop.furnaces[heat.furnace]
                    windows.append(Window(period, supply, heat.start_minute, furnace.heat_minutes, (furnace,), heat))
                    start = heat.start_minute + furnace.heat_minutes
                    before = heat.furnace
        return _joined(windows)


def _turn(furnace: Furnace, before: str, after: str) -> int:
    """In a window, the furnace of the locked heat before it goes first and that of the one after it last."""
    if furnace.furnace == before:
        return 0
    return 2 if furnace.furnace == after else 1


def _without_waiting(limit: Limit) -> Limit:
    """A limit that allows no less: the items whose moulds can wait are free of it."""
    usage = {code: amounts for code, amounts in limit.usage.items() if code not in limit.waiting}
    return replace(limit, usage=usage, waiting={})


def _joined(windows: list[Window]) -> list[Window]:
    """Where one furnace has a period's stretches to itself, it makes no difference which of them a heat is in."""
    if len(windows) < 2 or any(w.locked or len(w.furnaces) > 1 or w.furnaces != windows[0].furnaces for w in windows):
        return windows
    length = windows[0].furnaces[0].heat_minutes
    starts = tuple(w.start + n * length for w in windows for n in range(int((w.minutes + TOLERANCE) // length)))
    return [replace(windows[0], minutes=len(starts) * length, starts=starts)]
