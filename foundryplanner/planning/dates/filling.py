"""Melts a queue of moulds, first come first served, around heats that stay. It is quick, keeps every rule and seeks
no optimum. Dates beyond the horizon, and the dates promised to new orders, rest on it."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from foundryplanner.model.plan import Heat, Locks, Pour
from foundryplanner.model.shop import TOLERANCE, Shop
from foundryplanner.model.tables import Furnace
from foundryplanner.planning.explain.operations import spare_moulds

_PATIENCE = 45  # periods in which nothing could be poured, after which the rest of the queue is given up


@dataclass(eq=False)
class Waiting:
    item: str
    moulds: int
    earliest: int = 0  # period


@dataclass(eq=False)
class _Melt:
    period: int
    furnace: Furnace
    start: float
    alloy: str
    pieces: dict[str, int] = field(default_factory=dict)
    kg: float = 0.0
    locked: bool = False


def fill(shop: Shop, heats: Iterable[Heat], queue: Iterable[Waiting], locks: Locks) -> list[Heat]:
    """`heats` with their spare room used, and new heats after them. What cannot be melted is left out."""
    floor = _Floor(shop, heats, queue, locks)
    idle = 0
    for period, date in enumerate(shop.calendar.periods):
        if not floor.queue or idle > _PATIENCE:
            break
        before = floor.placed
        if date not in locks.days:
            floor.work(period)
        later = date in locks.days or any(entry.earliest > period for entry in floor.queue)
        idle = 0 if floor.placed > before or later or floor.busy_after(period) else idle + 1
    return floor.heats()


class _Floor:
    def __init__(self, shop: Shop, heats: Iterable[Heat], queue: Iterable[Waiting], locks: Locks) -> None:
        self._shop, self.placed = shop, 0
        self.queue = [Waiting(entry.item, entry.moulds, entry.earliest) for entry in queue if entry.moulds > 0]
        self._by_alloy: dict[str, list[Waiting]] = defaultdict(list)
        for entry in self.queue:
            self._by_alloy[shop.items[entry.item].alloy].append(entry)
        self._melts: dict[int, list[_Melt]] = defaultdict(list)  # by period, in time order
        self._minutes: dict[tuple[str, int], float] = defaultdict(float)  # by operation and period
        locked = set(locks.heats)
        for heat in sorted(heats, key=lambda heat: heat.start_minute):
            period = shop.calendar.period_of[heat.date]
            melt = _Melt(period, shop.furnaces[heat.furnace], heat.start_minute, heat.alloy, locked=heat in locked)
            self._melts[period].append(melt)
            for pour in heat.pours:
                self._pour(melt, pour.item, pour.quantity)

    def heats(self) -> list[Heat]:
        dates: list[dt.date] = self._shop.calendar.periods
        return [
            Heat(dates[period], m.furnace.furnace, m.start, m.alloy, tuple(Pour(*p) for p in m.pieces.items() if p[1]))
            for period in sorted(self._melts)
            for m in self._melts[period]
        ]

    def busy_after(self, period: int) -> bool:
        return any(melts for later, melts in self._melts.items() if later > period)

    def work(self, period: int) -> None:
        for melt in self._melts[period]:
            if not melt.locked:
                self._commit(melt, self._load(melt))
        while self._open_heat(period):
            pass

    def _open_heat(self, period: int) -> bool:
        """A heat for the first alloy in the queue that can have one, or else a wash heat that makes way for it."""
        shop = self._shop
        self.queue = [entry for entry in self.queue if entry.moulds]
        free = {f: start for f in shop.furnaces.values() if (start := self._free_from(f, period)) is not None}
        alloys = dict.fromkeys(shop.items[e.item].alloy for e in self.queue if free and e.earliest <= period)
        for alloy in alloys:
            trials = [_Melt(period, furnace, start, alloy) for furnace, start in free.items()]
            loads = [(melt, load) for melt in trials if self._may_run(melt) and (load := self._load(melt))]
            if loads:
                melt, load = max(loads, key=lambda trial: (self._kg(trial[1]), -trial[0].furnace.capacity_kg))
                self._melts[period].append(melt)
                self._commit(melt, load)
                return True
        for furnace, start in free.items():
            for wash in (name for name, alloy in shop.alloys.items() if alloy.wash):
                melt = _Melt(period, furnace, start, wash)
                before = self._neighbours(melt)[0]
                barred = (a for a in alloys if shop.forbidden(before, a) and not shop.forbidden(wash, a))
                if self._may_run(melt) and any(shop.may_melt(furnace, alloy) for alloy in barred):
                    self._melts[period].append(melt)
                    return True
        return False

    def _free_from(self, furnace: Furnace, period: int) -> float | None:
        """When a further heat could start, after all the others on its supply."""
        shop = self._shop
        melts = [melt for melt in self._melts[period] if melt.furnace.supply == furnace.supply]
        start = 0.0
        if melts:
            switch = 0.0 if melts[-1].furnace is furnace else shop.supplies[furnace.supply].switch_minutes
            start = melts[-1].start + melts[-1].furnace.heat_minutes + switch
        in_time = start + furnace.heat_minutes <= shop.calendar.minutes(furnace.supply, period) + TOLERANCE
        return start if in_time and len(melts) < shop.max_heats(furnace.supply, period) else None

    def _neighbours(self, melt: _Melt) -> tuple[str, _Melt | None]:
        """The alloy that its furnace melts before it, and the heat that follows it."""
        before, now = melt.furnace.last_alloy, (melt.period, melt.start)
        for period in sorted(self._melts):
            for other in self._melts[period]:
                if other.furnace is melt.furnace and other is not melt:
                    if (period, other.start) > now:
                        return before, other
                    before = other.alloy
        return before, None

    def _may_run(self, melt: _Melt) -> bool:
        shop, (before, after) = self._shop, self._neighbours(melt)
        if not shop.may_melt(melt.furnace, melt.alloy) or shop.forbidden(before, melt.alloy):
            return False
        return after is None or not (
            shop.forbidden(melt.alloy, after.alloy)
            or after.kg > shop.heat_capacity(melt.furnace, melt.alloy, after.alloy) + TOLERANCE
        )

    def _load(self, melt: _Melt) -> dict[Waiting, int]:
        """The moulds that this heat would take, or none if it would stay under the minimum charge."""
        entries = self._by_alloy[melt.alloy] = [entry for entry in self._by_alloy[melt.alloy] if entry.moulds]
        if not entries:
            return {}
        room = self._shop.heat_capacity(melt.furnace, self._neighbours(melt)[0], melt.alloy) - melt.kg
        load: dict[Waiting, int] = {}
        minutes: dict[str, float] = defaultdict(float)
        for entry in entries:
            kg = self._mould_kg(entry.item)
            if entry.earliest <= melt.period and kg <= room + TOLERANCE:
                most = min(entry.moulds, (room + TOLERANCE) // kg, self._moulds_in_time(entry.item, melt, minutes))
                if most > 0:
                    load[entry], room = int(most), room - most * kg
                    for operation, each in self._shop.routings.get(entry.item, {}).items():
                        minutes[operation] += each * most * self._shop.items[entry.item].cavities
        self._leave_a_charge(melt, load, entries)
        return load if melt.kg + self._kg(load) >= melt.furnace.min_charge_kg - TOLERANCE else {}

    def _leave_a_charge(self, melt: _Melt, load: dict[Waiting, int], entries: list[Waiting]) -> None:
        """Holds moulds back when the rest of the alloy would be too little for a heat of its own."""
        least = min(f.min_charge_kg for f in self._shop.furnaces.values() if self._shop.may_melt(f, melt.alloy))
        if not least:
            return
        rest = self._kg({entry: entry.moulds for entry in entries}) - self._kg(load)
        spare = melt.kg + self._kg(load) - melt.furnace.min_charge_kg
        for entry in reversed(list(load)):
            kg = self._mould_kg(entry.item)
            if TOLERANCE < rest < least - TOLERANCE:
                held = int(max(0, min(load[entry], math.ceil((least - rest) / kg), (spare + TOLERANCE) // kg)))
                load[entry] -= held
                rest, spare = rest + held * kg, spare - held * kg
                if not load[entry]:
                    del load[entry]

    def _moulds_in_time(self, item: str, melt: _Melt, pending: dict[str, float]) -> float:
        shop = self._shop
        if item not in shop.routings:
            return math.inf
        used = {name: self._minutes[name, melt.period] + pending[name] for name in shop.operations}
        return spare_moulds(shop, item, used, melt.period)[0]

    def _mould_kg(self, item: str) -> float:
        return self._shop.items[item].weight_kg * self._shop.items[item].cavities

    def _kg(self, load: dict[Waiting, int]) -> float:
        return sum(self._mould_kg(entry.item) * moulds for entry, moulds in load.items())

    def _commit(self, melt: _Melt, load: dict[Waiting, int]) -> None:
        for entry, moulds in load.items():
            entry.moulds -= moulds
            self.placed += moulds
            self._pour(melt, entry.item, moulds * self._shop.items[entry.item].cavities)

    def _pour(self, melt: _Melt, item: str, pieces: int) -> None:
        melt.pieces[item] = melt.pieces.get(item, 0) + pieces
        melt.kg += self._shop.weight(item) * pieces
        for operation, minutes in self._shop.routings.get(item, {}).items():
            self._minutes[operation, melt.period] += minutes * pieces
