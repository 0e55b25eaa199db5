"""The problem as the optimiser sees it: lots to ship, and windows of supply time to melt in."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cached_property

from foundryplanner.model.plan import Heat, Locks
from foundryplanner.model.shop import TOLERANCE, Shop
from foundryplanner.model.tables import Furnace
from foundryplanner.solver.problem.lots import Lot, lots_of


@dataclass(frozen=True, eq=False)
class Window:
    """A stretch of one supply's time: a locked heat, or the free time around the locked heats of a period."""

    period: int
    supply: str
    start: float
    minutes: float
    locked: Heat | None = None
    before: str = ""  # the furnaces of the locked heats on either side
    after: str = ""


Run = tuple[Window, str]  # what one furnace melts in one window
Sequences = dict[Run, list[str]]  # the alloy of each heat, in order


class Task:
    def __init__(self, shop: Shop, locks: Locks) -> None:
        self.shop, self.locks = shop, locks
        self.lots = lots_of(shop, locks)
        self.windows = [w for t in range(shop.horizon) for supply in shop.supplies for w in self._windows(supply, t)]
        self.locked_pieces: dict[str, Counter[int]] = defaultdict(Counter)  # item → period → pieces
        self.locked_minutes: dict[tuple[str, int], float] = defaultdict(float)  # by operation and period
        for heat in locks.heats:
            period = shop.calendar.period_of[heat.date]
            for pour in heat.pours:
                self.locked_pieces[pour.item][period] += pour.quantity
                for operation, minutes in shop.routings.get(pour.item, {}).items():
                    self.locked_minutes[operation, period] += minutes * pour.quantity
        self.mould_kg = {code: item.weight_kg * item.cavities for code, item in shop.items.items()}
        self.moulds: dict[str, int] = {}  # item → the most moulds that may still be poured, if any can be
        self.items_of: dict[str, list[str]] = defaultdict(list)  # alloy → those items
        for code, item in shop.items.items():
            locked = self.locked_pieces[code].total() if code in self.locked_pieces else 0
            count = (shop.pieces_to_pour(code, shop.need[code]) - locked) // item.cavities
            if count > 0 and any(self.fits(code, furnace) for furnace in shop.furnaces.values()):
                self.moulds[code] = count
                self.items_of[item.alloy].append(code)
        self.items_of = dict(self.items_of)
        self.alloys_of = {name: self._alloys(furnace) for name, furnace in shop.furnaces.items()}

    def fits(self, item: str, furnace: Furnace) -> bool:
        allowed = self.shop.may_melt(furnace, self.shop.items[item].alloy)
        return allowed and self.mould_kg[item] <= furnace.capacity_kg + TOLERANCE

    def from_new_heats(self, lot: Lot) -> dict[str, int]:
        """The good pieces of each item that a unit of the lot lacks, even if it gets all that are on hand or locked.

        Lots that ship together lack at least the sum of theirs.
        """
        found = {}
        for code, count in lot.contents.items():
            there = sum(each[code].total() for each in (self.shop.on_hand, self.locked_pieces) if code in each)
            if code in self.moulds and count > there:
                found[code] = count - there
        return found

    def moulds_for(self, item: str, good: int) -> float:
        """Not rounded."""
        return good / self.shop.items[item].cavities / (1 - self.shop.items[item].scrap_percent / 100)

    def carry_gain(self, item: str, period: int) -> float:
        """What a piece earns if it is poured in the period and stays in stock to the end."""
        evenings = self.shop.horizon - period - self.shop.finishing_periods(item)
        return self.shop.carry_value(item) - self.shop.holding_cost(item) * evenings if evenings > 0 else 0.0

    def may_precede(self, alloy: str, heat: Heat) -> bool:
        """Whether a locked heat can follow the alloy, with the capacity that a change would take from it."""
        shop = self.shop
        kg = sum(shop.weight(pour.item) * pour.quantity for pour in heat.pours)
        room = shop.heat_capacity(shop.furnaces[heat.furnace], alloy, heat.alloy)
        return not shop.forbidden(alloy, heat.alloy) and kg <= room + TOLERANCE

    @cached_property
    def leads(self) -> dict[Run, str]:
        """For the last free run before each locked heat that cannot follow every alloy: an alloy to end it on."""
        found: dict[Run, str] = {}
        for name, furnace in self.shop.furnaces.items():
            free = None
            for window in (window for window in self.windows if furnace in self.furnaces_in(window)):
                if not (heat := window.locked):
                    free = window if self.minutes_used(window, {name: 1}) <= window.minutes + TOLERANCE else free
                    continue
                able = [alloy for alloy in self.alloys_of[name] if self.may_precede(alloy, heat)]
                if free and able and not all(self.may_precede(alloy, heat) for alloy in self.shop.alloys):
                    found[free, name] = heat.alloy if heat.alloy in able else able[0]
                free = None
        return found

    def furnaces_in(self, window: Window) -> list[Furnace]:
        if window.locked:
            return [self.shop.furnaces[window.locked.furnace]]
        return [f for f in self.shop.furnaces.values() if f.supply == window.supply and self.most_heats(window, f)]

    def most_heats(self, window: Window, furnace: Furnace) -> int:
        by_time = (window.minutes + TOLERANCE) // furnace.heat_minutes
        return int(min(by_time, self.shop.max_heats(window.supply, window.period)))

    def minutes_used(self, window: Window, heats: dict[str, int]) -> float:
        """For so many heats on each furnace, with each furnace's heats run together."""
        used = {furnace for furnace, count in heats.items() if count}
        if not used:
            return 0.0
        switches = len((used | {window.before, window.after}) - {""}) - 1
        switches += bool(window.before) and window.before == window.after and used != {window.before}
        melting = sum(self.shop.furnaces[furnace].heat_minutes * count for furnace, count in heats.items())
        return melting + switches * self.shop.supplies[window.supply].switch_minutes

    def _alloys(self, furnace: Furnace) -> list[str]:
        shop = self.shop
        return [
            name
            for name, alloy in shop.alloys.items()
            if shop.may_melt(furnace, name)
            and ((alloy.wash and shop.changeovers) or any(self.fits(j, furnace) for j in self.items_of.get(name, ())))
        ]

    def _windows(self, supply: str, period: int) -> list[Window]:
        shop, date = self.shop, self.shop.calendar.periods[period]
        locked = [
            heat for heat in self.locks.heats if heat.date == date and shop.furnaces[heat.furnace].supply == supply
        ]
        windows, start, before = [], 0.0, ""
        for heat in sorted(locked, key=lambda heat: heat.start_minute):
            minutes = shop.furnaces[heat.furnace].heat_minutes
            windows.append(Window(period, supply, start, heat.start_minute - start, None, before, heat.furnace))
            windows.append(Window(period, supply, heat.start_minute, minutes, heat))
            start, before = heat.start_minute + minutes, heat.furnace
        windows.append(Window(period, supply, start, shop.calendar.minutes(supply, period) - start, None, before))
        return [window for window in windows if window.locked or (date not in self.locks.days and window.minutes > 0)]
