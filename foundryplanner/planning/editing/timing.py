"""Gives the heats of a day their times, after a change by hand or a delay."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

from foundryplanner.model.plan import Heat, Locks
from foundryplanner.model.rules.heats import Taken, first_gap, first_open_minute, free_after
from foundryplanner.model.rules.shop import Shop

Lane = tuple[str, dt.date]  # a supply, and the date of its heats


def lane_of(shop: Shop, heat: Heat) -> Lane:
    """The supply is empty for a furnace that the book does not have."""
    return shop.furnaces[heat.furnace].supply if heat.furnace in shop.furnaces else "", heat.date


def timed(shop: Shop, locks: Locks, heats: Iterable[Heat], sooner: bool = True) -> dict[Heat, Heat]:
    """Each free heat at its new time: as soon as its supply is free, going round breaks, downtime and locked heats.

    Unless they may start `sooner`, heats only move to a later time.
    """
    lanes: dict[Lane, list[Heat]] = defaultdict(list)
    for heat in sorted(heats, key=lambda heat: heat.start_minute):
        if heat.furnace in shop.furnaces:
            lanes[lane_of(shop, heat)].append(heat)
    return {old: new for lane in lanes.values() for old, new in _timed_in_turn(shop, locks, lane, sooner)}


def _timed_in_turn(shop: Shop, locks: Locks, lane: list[Heat], sooner: bool) -> Iterator[tuple[Heat, Heat]]:
    furnaces = shop.furnaces
    locked = [(heat.start_minute, furnaces[heat.furnace]) for heat in lane if heat in locks.heats]
    period = shop.calendar.period_of.get(lane[0].date, 0)
    opens = first_open_minute(shop, replace(locks, days=()), furnaces[lane[0].furnace].supply, period)
    last: Heat | None = None
    for heat in lane:
        if heat not in locks.heats:
            free_from = max(opens, -math.inf if sooner else heat.start_minute)
            if last:
                after_last = free_after(shop, last.start_minute, furnaces[last.furnace], furnaces[heat.furnace])
                free_from = max(free_from, after_last)
            last = replace(heat, start_minute=_start(shop, heat, period, locked, free_from))
            yield heat, last
        elif last is None or last.start_minute < heat.start_minute:
            last = heat


def _start(shop: Shop, heat: Heat, period: int, locked: Taken, free_from: float) -> float:
    """Where no gap holds it, it goes after the others in the last stretch, for the evaluator to judge."""
    furnace = shop.furnaces[heat.furnace]
    start = first_gap(shop, furnace, period, locked, free_from)
    if start is not None:
        return start
    shifts = shop.calendar.open_times(heat.furnace, period) or shop.calendar.shifts(furnace.supply, period)
    after_locked = [free_after(shop, minute, other, furnace) for minute, other in locked]
    return max(free_from, shifts[-1][0] if shifts else 0.0, *after_locked)
