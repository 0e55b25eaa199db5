"""The rules on one heat, for all that builds heats: what it has room for, and when it can start.

The annealing has a compiled twin of each, `room` and `in_time`. The evaluator checks both with code of its own.
"""

import math
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from operator import itemgetter

from foundryplanner.model.plan import Locks, Now
from foundryplanner.model.rules.limits import HeatLimit, Workload
from foundryplanner.model.rules.shop import TOLERANCE, Shop
from foundryplanner.model.rules.shop_limits import heat_limits_of
from foundryplanner.model.tables import Furnace

Taken = Sequence[tuple[float, Furnace]]  # the heats of a supply's period, in time order: the start and the furnace


@dataclass(eq=False)
class HeatLoad:
    """A heat while it is being loaded. `workload` is shared by all heats of the plan."""

    shop: Shop
    furnace: Furnace
    period: int
    workload: Workload
    capacity_kg: float  # after any setup loss
    kg: float = field(default=0.0, init=False)
    free: dict[HeatLimit, float] = field(init=False)  # what is left of each ceiling that its furnace has

    def __post_init__(self) -> None:
        name = self.furnace.furnace
        self.free = {limit: limit.ceiling(name) for limit in heat_limits_of(self.shop) if name in limit.ceilings}

    def room(self, item: str) -> int:
        """How many more moulds of the item the heat itself can take."""
        moulds = (self.capacity_kg - self.kg + TOLERANCE / 2) / self.shop.mould_kg(item)
        for limit, free in self.free.items():
            moulds = min(moulds, limit.room(item, free))
        return max(0, math.floor(moulds))

    def full_limit(self, item: str) -> HeatLimit | None:
        """The limit on one heat that leaves no room for a mould of the item, if there is one."""
        return next((limit for limit, free in self.free.items() if not limit.room(item, free)), None)

    def fitting(self, item: str, most: int) -> int:
        """How many of so many moulds of the item both the heat and the shop's limits have room for."""
        moulds = min(most, self.room(item))
        if moulds <= 0:
            return 0
        return max(0, int(min(moulds, self.workload.room(item, self.period)[0])))

    def pour(self, item: str, moulds: int) -> None:
        """Adds moulds to the heat and to the workload. A negative number takes them out."""
        self.hold(item, moulds)
        self.workload.add(item, self.period, moulds)

    def hold(self, item: str, moulds: float) -> None:
        """Adds moulds that the workload has counted already."""
        self.kg += moulds * self.shop.mould_kg(item)
        for limit in self.free:
            self.free[limit] -= moulds * limit.takes(item)

    @property
    def is_undercharged(self) -> bool:
        """Whether it pours less than its furnace's minimum charge."""
        return self.kg < self.furnace.min_charge_kg - TOLERANCE / 2


def smallest_moulds(shop: Shop, items: Iterable[str]) -> list[str]:
    """So few of these items that a heat with room for none of them has room for none of the others."""
    limits = heat_limits_of(shop)
    found: list[str] = []
    for item in sorted(items, key=shop.mould_kg):
        if not any(all(limit.takes(lighter) <= limit.takes(item) for limit in limits) for lighter in found):
            found.append(item)
    return found


def free_after(shop: Shop, start: float, furnace: Furnace, following: Furnace, heats: int = 1) -> float:
    """The minute from which the supply is free for `following`, after so many heats of `furnace` from `start` on."""
    end = start + heats * furnace.heat_minutes
    if following.furnace == furnace.furnace:
        return end
    return end + shop.supplies[furnace.supply].switch_minutes


def now_of(shop: Shop, locks: Locks) -> Now | None:
    """None also if it was noted on another day than the plan's first."""
    return locks.now if locks.now and locks.now.date == shop.calendar.periods[0] else None


def first_open_minute(shop: Shop, locks: Locks, supply: str, period: int) -> float:
    """No heat but a locked one starts sooner: not on a locked day, in the past, or before a heat that has begun."""
    if shop.calendar.periods[period] in locks.days:
        return math.inf
    now = now_of(shop, locks) if period == 0 else None
    if now is None:
        return -math.inf
    minute = shop.calendar.minute_at(supply, period, now.moment)
    for heat in locks.heats:
        furnace = shop.furnaces.get(heat.furnace)
        if heat.is_fact and heat.date == now.date and furnace and furnace.supply == supply:
            minute = max(minute, heat.start_minute + furnace.heat_minutes)
    return minute


def first_gap(shop: Shop, furnace: Furnace, period: int, taken: Taken, free_from: float = -math.inf) -> float | None:
    """The first minute from `free_from` on at which a heat fits the furnace's open times and clears those `taken`."""
    running = max(0, bisect_left(taken, free_from, key=itemgetter(0)) - 1)
    for start, other in taken[running:]:
        if free_after(shop, free_from, furnace, other) <= start + TOLERANCE:
            found = shop.earliest_start(furnace, period, free_from)
            if found is None or free_after(shop, found, furnace, other) <= start + TOLERANCE:
                return found
        free_from = max(free_from, free_after(shop, start, other, furnace))
    return shop.earliest_start(furnace, period, free_from)


def free_start(shop: Shop, furnace: Furnace, period: int, taken: Taken, free_from: float = -math.inf) -> float | None:
    """As `first_gap`, but None also when the supply has had its most heats for the period."""
    is_limited = shop.supplies[furnace.supply].max_heats is not None
    if is_limited and len(taken) >= shop.max_heats(furnace.supply, period):
        return None
    return first_gap(shop, furnace, period, taken, free_from)
