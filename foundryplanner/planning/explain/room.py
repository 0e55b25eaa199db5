"""Where a furnace has time for one more heat, and what a list of heats takes of the limits."""

import math
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from operator import itemgetter

from foundryplanner.model.plan import Heat
from foundryplanner.model.rules.limits import Limit, Workload
from foundryplanner.model.rules.shop import TOLERANCE, Shop
from foundryplanner.model.rules.shop_limits import limits_of
from foundryplanner.model.tables import Furnace


def free_start(
    shop: Shop, furnace: Furnace, period: int, taken: Sequence[tuple[float, Furnace]], free_from: float = -math.inf
) -> float | None:
    """The first minute for a further heat, beside those on its supply that are `taken`, given in time order."""
    supply = shop.supplies[furnace.supply]
    if supply.max_heats is not None and len(taken) >= shop.max_heats(furnace.supply, period):
        return None
    for start, other in taken[max(0, bisect_left(taken, free_from, key=itemgetter(0)) - 1) :]:
        switch = 0.0 if other.furnace == furnace.furnace else supply.switch_minutes
        latest = start - switch - furnace.heat_minutes + TOLERANCE
        if free_from <= latest:
            found = shop.earliest_start(furnace, period, free_from)
            if found is None or found <= latest:
                return found
        free_from = max(free_from, start + other.heat_minutes + switch)
    return shop.earliest_start(furnace, period, free_from)


def workload_of(shop: Shop, heats: Iterable[Heat], limits: Iterable[Limit] | None = None) -> Workload:
    """Of all the shop's limits, by default. Days and items that the book does not have are passed over."""
    workload = Workload(limits_of(shop) if limits is None else limits)
    for heat in heats:
        period = shop.calendar.period_of.get(heat.date)
        for pour in heat.pours:
            if period is not None and pour.item in shop.items and workload.is_limited(pour.item):
                workload.add(pour.item, period, pour.quantity / shop.items[pour.item].cavities)
    return workload
