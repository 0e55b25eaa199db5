"""Books with more melting time for one order: overtime on some days, or Saturdays."""

import datetime as dt
from bisect import insort
from collections.abc import Iterator
from dataclasses import dataclass, replace
from operator import itemgetter

from foundryplanner.model.book import Book
from foundryplanner.model.plan import Heat, Locks
from foundryplanner.model.rules.calendar import DAY_MINUTES
from foundryplanner.model.rules.heats import free_start
from foundryplanner.model.rules.shop import Shop
from foundryplanner.model.tables import Furnace
from foundryplanner.planning.book.plant import with_extra_day, with_minutes

_MOST_HOURS = 4  # of overtime on one day
_MOST_DAYS = 10  # with overtime
_MOST_SATURDAYS = 2
_SATURDAY = 5


@dataclass(frozen=True)
class MoreTime:
    book: Book
    heats: tuple[Heat, ...]  # the plan's, at their times in that book
    dates: tuple[dt.date, ...]  # the days concerned
    minutes: float  # of melting time added, on all supplies together


def overtime(
    far: Shop, book: Book, heats: tuple[Heat, ...], locks: Locks, furnace: Furnace, periods: range
) -> Iterator[MoreTime]:
    """One more day after another runs on by the whole hours that give the furnace a further heat.

    A date with hours of its own is one stretch from `shift_start`, so its breaks are worked and count as overtime.
    """
    supply = furnace.supply
    found = MoreTime(book, heats, (), 0.0)
    for period in periods[:_MOST_DAYS]:
        date = far.calendar.days_in(period)[-1]
        hours = far.calendar.hours_on(supply, date)
        if not hours or far.calendar.periods[period] in locks.days:
            continue
        day = [h for h in heats if h.date == far.calendar.periods[period] and far.furnaces[h.furnace].supply == supply]
        shift = hours[0][0] if far.calendar.period_days == 1 else 0.0
        if shift and any(heat in locks.heats for heat in day):
            continue
        taken = sorted(((heat.start_minute - shift, far.furnaces[heat.furnace]) for heat in day), key=itemgetter(0))
        usual = far.calendar.minutes_on(supply, date)
        room = _further_heats(far, furnace, period, [(start + shift, other) for start, other in taken])
        for extra in range(60, 60 * _MOST_HOURS + 1, 60):
            length = min(hours[-1][1] - hours[0][0] + extra, DAY_MINUTES)
            longer = with_minutes(found.book, [date], {supply: length})
            settings = replace(longer.settings, horizon_days=(period + 1) * far.calendar.period_days)
            if _further_heats(Shop(replace(longer, orders=(), settings=settings)), furnace, period, taken) > room:
                moved = (replace(h, start_minute=h.start_minute - shift) if h in day else h for h in found.heats)
                found = MoreTime(longer, tuple(moved), (*found.dates, date), found.minutes + length - usual)
                yield found
                break


def _further_heats(shop: Shop, furnace: Furnace, period: int, taken: list[tuple[float, Furnace]]) -> int:
    full = list(taken)
    start = free_start(shop, furnace, period, full)
    while start is not None:
        insort(full, (start, furnace), key=itemgetter(0))
        start = free_start(shop, furnace, period, full, start)
    return len(full) - len(taken)


def saturdays(shop: Shop, heats: tuple[Heat, ...], before: dt.date) -> Iterator[MoreTime]:
    """One more Saturday after another is worked. Holidays stay."""
    holidays = shop.calendar.holidays
    start = shop.settings.start_date
    date = start + dt.timedelta((_SATURDAY - start.weekday()) % 7)
    found = MoreTime(shop.book, heats, (), 0.0)
    while date < before and len(found.dates) < _MOST_SATURDAYS:
        if date not in holidays and not any(shop.calendar.minutes_on(supply, date) for supply in shop.supplies):
            book = with_extra_day(found.book, date)
            minutes = sum(row.minutes for row in book.calendar if row.date == date)
            found = MoreTime(book, heats, (*found.dates, date), found.minutes + minutes)
            yield found
        date += dt.timedelta(7)
