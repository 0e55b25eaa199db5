"""The usual changes to a plant: another furnace, longer shifts, an extra day, a breakdown."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import replace

from foundryplanner.model.book import Book
from foundryplanner.model.calendar import Calendar
from foundryplanner.model.tables import CalendarDay


def with_second_furnace(book: Book, like: str, own_supply: bool) -> Book:
    furnace = next(each for each in book.furnaces if each.furnace == like)
    furnace = replace(furnace, furnace=_unused(like, {each.furnace for each in book.furnaces}), last_alloy="")
    if own_supply:
        supply = next(each for each in book.supplies if each.supply == furnace.supply)
        name = _unused(supply.supply, {each.supply for each in book.supplies})
        days = [replace(day, supply=name) for day in book.calendar if day.supply == supply.supply]
        book = replace(book, supplies=(*book.supplies, replace(supply, supply=name)), calendar=(*book.calendar, *days))
        furnace = replace(furnace, supply=name)
    return replace(book, furnaces=(*book.furnaces, furnace))


def _unused(name: str, taken: set[str]) -> str:
    return next(new for n in range(2, len(taken) + 3) if (new := f"{name} ({n})") not in taken)


def with_more_heats(book: Book, furnace: str, heats: int) -> Book:
    """Lengthens the shift of the furnace's supply by so many of its heats."""
    row = next(each for each in book.furnaces if each.furnace == furnace)
    supplies = (
        replace(
            supply,
            minutes_per_day=max(0.0, supply.minutes_per_day + heats * row.heat_minutes),
            max_heats=supply.max_heats and max(0, supply.max_heats + heats),
        )
        if supply.supply == row.supply
        else supply
        for supply in book.supplies
    )
    return replace(book, supplies=tuple(supplies))


def with_minutes(book: Book, dates: list[dt.date], minutes: Mapping[str, float | None]) -> Book:
    """Sets each supply's melting time on these dates. None makes it the usual again."""
    kept = (day for day in book.calendar if not (day.date in dates and day.supply in minutes))
    new = (CalendarDay(date, name, time) for date in dates for name, time in minutes.items() if time is not None)
    return replace(book, calendar=(*kept, *new))


def with_extra_day(book: Book, date: dt.date) -> Book:
    """Works a day off. If that is within the plan, the plan gains a day, so that it still ends when it did."""
    calendar = Calendar(book)
    if not calendar.is_working(date) and book.settings.start_date <= date:
        inside = date < calendar.after(calendar.days[-1])
        book = replace(book, settings=replace(book.settings, horizon_days=book.settings.horizon_days + inside))
    return with_minutes(book, [date], {supply.supply: supply.minutes_per_day for supply in book.supplies})


def with_breakdown(book: Book, supply: str, first: dt.date, days: int) -> Book:
    calendar = Calendar(book)
    first = calendar.after(first - dt.timedelta(1))
    return with_minutes(book, [calendar.after(first, n) for n in range(days)], {supply: 0.0})
