"""Changes to a book's calendar: the weekly hours, holidays and downtime."""

import datetime as dt
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from foundryplanner.model.book import TABLES, Book
from foundryplanner.model.book.cells import parse_cell
from foundryplanner.model.rules.calendar import (
    DAY_MINUTES,
    NOON,
    Calendar,
    holiday_names,
    minute_of_day,
    shift_minutes,
    shift_span,
)
from foundryplanner.model.tables import WEEKDAYS, CalendarDay, Holiday, Shift

Hours = Sequence[tuple[dt.time, dt.time]]  # a day's stretches of melting time, from and to

_TIME = TABLES["Shifts"].columns["start"]
_LONGEST_BREAK = 240  # minutes


def parse_hours(text: str) -> Hours | None:
    """Reads `7-12, 13:00-16:30`. None if it is anything else."""
    hours = []
    for part in filter(str.strip, re.split("[,;]", text)):
        times = [parse_cell(_TIME, each) for each in re.split(r"[-–]| (?:to|a|às) ", part)]
        if len(times) != 2 or not all(isinstance(time, dt.time) for time in times):
            return None
        hours.append((times[0], times[1]))
    return hours


def format_hours(hours: Hours) -> str:
    """Text that `parse_hours` reads back."""
    return ", ".join(f"{start:%H:%M}–{end:%H:%M}" for start, end in hours)


def weekly_hours(book: Book, supply: str) -> list[Hours]:
    """From Monday to Sunday, as they would be if each were a working day."""
    if shifts := [row for row in book.shifts if row.supply == supply]:
        shifts.sort(key=lambda row: shift_span(row, book.settings.shift_start))
        return [[(row.start, row.end) for row in shifts if row.weekday == weekday] for weekday in WEEKDAYS]
    minutes = min(DAY_MINUTES, next(row.minutes_per_day for row in book.supplies if row.supply == supply))
    start = dt.datetime.combine(book.settings.start_date, book.settings.shift_start)
    end = start + dt.timedelta(minutes=round(minutes))
    return [[(start.time(), end.time())] if end > start else []] * len(WEEKDAYS)


def shift_start_for(days: Collection[Hours], shift_start: dt.time) -> dt.time:
    """The `shift_start` under which these days mean what was typed: a night that has a break needs one after noon."""
    starts = [hours[0][0] for hours in days if hours]
    if not starts:
        return shift_start
    if shift_start > NOON and max(starts) < shift_start:
        return min(starts)
    if min(starts) > NOON and any(map(_resumes_after_midnight, days)):
        return min(starts)
    return shift_start


def _resumes_after_midnight(hours: Hours) -> bool:
    for (_start, pause), (resume, _end) in pairwise(hours):
        if resume < hours[0][0] and (minute_of_day(resume) - minute_of_day(pause)) % DAY_MINUTES <= _LONGEST_BREAK:
            return True
    return False


def with_weekly_hours(book: Book, supply: str, week: Mapping[int, Hours]) -> Book:
    """`week` has every working weekday. Days that are all alike and unbroken from `shift_start` need no Shifts rows."""
    shifts = [Shift(supply, WEEKDAYS[day], *times) for day, hours in sorted(week.items()) for times in hours]
    longest = _longest_day(shifts)
    alike = len({tuple(hours) for hours in week.values()}) == 1
    if alike and all(row.start == book.settings.shift_start for row in shifts) and len(shifts) == len(week):
        shifts = []
    supplies = (replace(row, minutes_per_day=longest) if row.supply == supply else row for row in book.supplies)
    others = (row for row in book.shifts if row.supply != supply)
    return replace(book, supplies=tuple(supplies), shifts=(*others, *shifts))


def _longest_day(shifts: Sequence[Shift]) -> float:
    return float(max(sum(shift_minutes(row) for row in shifts if row.weekday == name) for name in WEEKDAYS))


def with_holidays(book: Book, names: Mapping[dt.date, str]) -> Book:
    """Closes the whole shop on these dates, whatever the Calendar table said of them."""
    book = with_usual_days(book, names)
    holidays = (*book.holidays, *(Holiday(date, name) for date, name in names.items()))
    return replace(book, holidays=tuple(sorted(holidays, key=lambda row: row.date)))


def with_usual_days(book: Book, dates: Collection[dt.date]) -> Book:
    """These dates follow the weekly pattern again. Downtime stays."""
    book = without_holidays(book, dates)
    return replace(book, calendar=tuple(row for row in book.calendar if row.date not in dates))


def without_holidays(book: Book, dates: Collection[dt.date]) -> Book:
    """A range that holds one of the dates leaves a row for each of its other days."""
    kept: dict[dt.date, Holiday] = {}
    for row in book.holidays:
        days = holiday_names([row])
        if days.keys().isdisjoint(dates):
            kept[row.date] = row
        else:
            kept |= {day: Holiday(day, row.name) for day in days if day not in dates and day not in kept}
    return replace(book, holidays=tuple(kept.values()))


def with_full_days(book: Book, dates: Collection[dt.date]) -> Book:
    """Works these dates in full, be they holidays, weekends or short days."""
    book = with_usual_days(book, dates)
    calendar = Calendar(book)
    longer: list[CalendarDay] = []
    for row in book.supplies:
        full = _longest_day([shift for shift in book.shifts if shift.supply == row.supply]) or row.minutes_per_day
        longer += [
            CalendarDay(date, row.supply, full) for date in dates if calendar.minutes_on(row.supply, date) < full
        ]
    return replace(book, calendar=(*book.calendar, *longer))
