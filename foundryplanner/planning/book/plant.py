"""The usual changes to a plant: another furnace, longer shifts, an extra day, a breakdown."""

import datetime as dt
import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

from foundryplanner.i18n import LANGUAGES, N_, _, translations
from foundryplanner.model.book import SETTINGS, Book
from foundryplanner.model.rules.calendar import DAY_MINUTES, Calendar, shift_minutes, shift_span
from foundryplanner.model.tables import WEEKDAYS, CalendarDay, Downtime, Furnace, Shift, Supply
from foundryplanner.planning.book.working_time import without_holidays

USUAL_MINUTES = 480.0  # of melting in a day, until the shop has given its hours
_GUESSED = N_("Assumed furnace")
_GUESSED_STEP_KG = 500
_GUESSED_HEAT_MINUTES = 60.0


def with_guessed_furnace(book: Book) -> Book:
    """One furnace that can pour the heaviest mould, for a shop that has not described its own."""
    heaviest = max((item.weight_kg * item.cavities for item in book.items), default=1.0)
    capacity = float(_GUESSED_STEP_KG * math.ceil(heaviest / _GUESSED_STEP_KG))
    supplies = book.supplies or (Supply(_(_GUESSED), USUAL_MINUTES),)
    furnace = Furnace(_(_GUESSED), capacity, _GUESSED_HEAT_MINUTES, supplies[0].supply)
    return replace(book, furnaces=(furnace,), supplies=supplies)


def is_guessed(furnace: Furnace) -> bool:
    """Whether it is still as `with_guessed_furnace` made it, in whichever language."""
    names = {_GUESSED, *(translations(code).get(_GUESSED) for code in LANGUAGES if code != "en")}
    is_round = furnace.heat_minutes == _GUESSED_HEAT_MINUTES and furnace.capacity_kg % _GUESSED_STEP_KG == 0
    return is_round and furnace.furnace in names


def with_second_furnace(book: Book, like: str, own_supply: bool) -> Book:
    """A supply of its own gets the hours of the first furnace's."""
    furnace = next(each for each in book.furnaces if each.furnace == like)
    furnace = replace(furnace, furnace=unused_name(like, {each.furnace for each in book.furnaces}), last_alloy="")
    rules = [replace(rule, furnace=furnace.furnace) for rule in book.changeovers if rule.furnace == like]
    book = replace(book, changeovers=(*book.changeovers, *rules))
    if own_supply:
        name = unused_name(furnace.supply, {each.supply for each in book.supplies})
        book = with_supply_like(book, furnace.supply, name)
        furnace = replace(furnace, supply=name)
    return replace(book, furnaces=(*book.furnaces, furnace))


def with_supply_like(book: Book, like: str, name: str) -> Book:
    """Adds a supply that has the hours of another."""
    supply = next(each for each in book.supplies if each.supply == like)
    days = [replace(day, supply=name) for day in book.calendar if day.supply == like]
    shifts = [replace(shift, supply=name) for shift in book.shifts if shift.supply == like]
    supplies = (*book.supplies, replace(supply, supply=name))
    return replace(book, supplies=supplies, calendar=(*book.calendar, *days), shifts=(*book.shifts, *shifts))


def unused_name(name: str, taken: set[str]) -> str:
    """The name, with a number after it if it is taken."""
    if name not in taken:
        return name
    return next(new for n in range(2, len(taken) + 3) if (new := f"{name} ({n})") not in taken)


def with_more_heats(book: Book, furnace: str, heats: int) -> Book:
    """Lengthens the shift of the furnace's supply by so many of its heats."""
    row = next(each for each in book.furnaces if each.furnace == furnace)
    return _with_day_length(
        book, row.supply, lambda minutes: minutes + heats * row.heat_minutes, lambda most: most + heats
    )


def with_share_of_time(book: Book, share: float) -> Book:
    """Multiplies the melting time of every day."""
    for supply in book.supplies:
        book = _with_day_length(book, supply.supply, lambda minutes: minutes * share, lambda most: round(most * share))
    days = (replace(day, minutes=_within_a_day(day.minutes * share, day.minutes)) for day in book.calendar)
    return replace(book, calendar=tuple(days))


def _within_a_day(minutes: float, before: float = 0.0) -> float:
    """A day that the book already has too long grows no further."""
    return max(0.0, min(minutes, max(before, DAY_MINUTES)))


def _with_day_length(book: Book, name: str, minutes: Callable[[float], float], heats: Callable[[int], int]) -> Book:
    """Changes the usual days of a supply, and its limit of heats."""
    own = [shift for shift in book.shifts if shift.supply == name]
    shifts = [shift for weekday in WEEKDAYS for shift in _resized(own, weekday, minutes, book.settings.shift_start)]
    supplies = []
    for supply in book.supplies:
        if supply.supply == name:
            usual = _within_a_day(minutes(supply.minutes_per_day), supply.minutes_per_day)
            if own:  # its minutes a day count only once it has no shift left
                usual = supply.minutes_per_day if shifts else 0.0
            most = supply.max_heats and max(0, heats(supply.max_heats))
            supply = replace(supply, minutes_per_day=usual, max_heats=most)
        supplies.append(supply)
    others = (shift for shift in book.shifts if shift.supply != name)
    return replace(book, supplies=tuple(supplies), shifts=(*others, *shifts))


def _resized(week: list[Shift], weekday: str, minutes: Callable[[float], float], shift_start: dt.time) -> list[Shift]:
    """The weekday's shifts, cut from their end, or with the last one running on until the next begins at most."""
    span = partial(shift_span, shift_start=shift_start)
    day = sorted((shift for shift in week if shift.weekday == weekday), key=span)
    following = WEEKDAYS[(WEEKDAYS.index(weekday) + 1) % len(WEEKDAYS)]
    next_start = min((span(shift)[0] for shift in week if shift.weekday == following), default=DAY_MINUTES)
    left = round(minutes(sum(map(shift_minutes, day))))
    found = []
    for shift in day:
        start, end = span(shift)
        latest = DAY_MINUTES + min(span(day[0])[0], next_start) if shift is day[-1] else end
        length = min(left, max(end, latest) - start)
        if length > 0:
            found.append(replace(shift, end=dt.time(*divmod((start + length) % DAY_MINUTES, 60))))
        left -= length
    return found


def with_minutes(book: Book, dates: list[dt.date], minutes: Mapping[str, float | None]) -> Book:
    """Sets each supply's melting time on these dates. None makes it the usual again."""
    kept = (day for day in book.calendar if not (day.date in dates and day.supply in minutes))
    new = (CalendarDay(date, name, time) for date in dates for name, time in minutes.items() if time is not None)
    return replace(book, calendar=(*kept, *new))


def with_extra_day(book: Book, date: dt.date) -> Book:
    """Works a day off or a holiday. If that is within the plan, the plan gains a day, so that it ends when it did."""
    calendar = Calendar(book)
    if not calendar.is_working(date) and book.settings.start_date <= date < calendar.after(calendar.days[-1]):
        days = min(book.settings.horizon_days + 1, int(SETTINGS.columns["horizon_days"].maximum))
        book = replace(book, settings=replace(book.settings, horizon_days=days))
    book = without_holidays(book, [date])
    calendar = Calendar(book)
    idle = (supply.supply for supply in book.supplies if not calendar.minutes_on(supply.supply, date))
    return with_minutes(book, [date], {name: _full_day(book, name) for name in idle})


def _full_day(book: Book, supply: str) -> float:
    """The melting minutes of its longest usual day."""
    days = dict.fromkeys(WEEKDAYS, 0.0)
    for shift in book.shifts:
        if shift.supply == supply:
            days[shift.weekday] += shift_minutes(shift)
    usual = next(row.minutes_per_day for row in book.supplies if row.supply == supply)
    return _within_a_day(max(days.values()) or usual)


def with_breakdown(book: Book, furnace: str, first: dt.date, days: int) -> Book:
    """The furnace is down for so many working days."""
    calendar = Calendar(book)
    first = calendar.after(first - dt.timedelta(1))
    return replace(book, downtime=(*book.downtime, Downtime(furnace, first, calendar.after(first, days - 1))))
