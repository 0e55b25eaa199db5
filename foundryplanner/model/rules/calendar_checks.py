"""Faults between the rows of the calendar's tables."""

import datetime as dt
from collections import defaultdict
from collections.abc import Collection, Iterator

from foundryplanner.i18n import _, number, short_date
from foundryplanner.model.book import Book
from foundryplanner.model.book.problems import Problem
from foundryplanner.model.rules.calendar import DAY_MINUTES, NOON, holiday_names, shift_minutes, shift_span
from foundryplanner.model.tables import WEEKDAYS, Downtime, Shift

_WEEK_MINUTES = 7 * DAY_MINUTES
_LONGEST_HOLIDAY = dt.timedelta(366)


def calendar_errors(book: Book, bad_rows: Collection[tuple[str, int | None]]) -> Iterator[Problem]:
    """Rows that have a bad cell are passed over."""
    for index, row in enumerate(book.downtime):
        if ("Downtime", index) not in bad_rows:
            yield from _downtime_errors(row, index)
    for index, holiday in enumerate(book.holidays):
        if ("Holidays", index) in bad_rows or holiday.to_date is None:
            continue
        if not dt.timedelta(0) <= holiday.to_date - holiday.date <= _LONGEST_HOLIDAY:
            text = _("The holiday that starts on {first} cannot end on {last}. It must end in the year after that.")
            text = text.format(first=short_date(holiday.date), last=short_date(holiday.to_date))
            yield Problem(text, "Holidays", index, "to_date")
    shift_start = NOON if ("Settings", 0) in bad_rows else book.settings.shift_start
    earlier: dict[str, list[Shift]] = defaultdict(list)
    for index, shift in enumerate(book.shifts):
        if ("Shifts", index) in bad_rows:
            continue
        if other := next((other for other in earlier[shift.supply] if _overlap(shift, other, shift_start)), None):
            text = _("On {supply}, the shift {shift} overlaps the shift {other}.")
            text = text.format(supply=shift.supply, shift=_named(shift), other=_named(other))
            yield Problem(text, "Shifts", index, "start")
        elif _minutes([shift, *(s for s in earlier[shift.supply] if s.weekday == shift.weekday)]) > DAY_MINUTES:
            text = _("With the shift {shift}, {supply} melts for more than the 1,440 minutes of a day.")
            yield Problem(text.format(shift=_named(shift), supply=shift.supply), "Shifts", index, "end")
        earlier[shift.supply].append(shift)


def _downtime_errors(row: Downtime, index: int) -> Iterator[Problem]:
    if row.to_date is None:
        if row.to_time is not None:
            text = _("{furnace} runs again at {time}, but on which day? Fill in the last day, or clear the time.")
            yield Problem(text.format(furnace=row.furnace, time=f"{row.to_time:%H:%M}"), "Downtime", index, "to_date")
    elif row.to_date < row.from_date:
        text = _("The downtime of {furnace} ends on {last}, before it starts on {first}.")
        text = text.format(furnace=row.furnace, last=short_date(row.to_date), first=short_date(row.from_date))
        yield Problem(text, "Downtime", index, "to_date")
    elif row.to_date == row.from_date and row.from_time and row.to_time and row.to_time <= row.from_time:
        text = _("{furnace} stops at {first}, so it cannot run again at {last} on the same date.")
        text = text.format(furnace=row.furnace, first=f"{row.from_time:%H:%M}", last=f"{row.to_time:%H:%M}")
        yield Problem(text, "Downtime", index, "to_time")


def calendar_warnings(book: Book) -> Iterator[Problem]:
    """For a book without errors. A day that is too long is still planned, as some books model two lines that way."""
    for table, name, rows in (("Supplies", "minutes_per_day", book.supplies), ("Calendar", "minutes", book.calendar)):
        for index, row in enumerate(rows):
            if (minutes := getattr(row, name)) > DAY_MINUTES:
                text = _("{minutes} minutes are more than the 1,440 of a day, so heats will run into the next.")
                yield Problem(text.format(minutes=number(minutes)), table, index, name, warning=True)
    holidays = holiday_names(book.holidays)
    for index, day in enumerate(book.calendar):
        if day.minutes and day.date in holidays:
            text = _("{date} is a holiday, so nothing is melted. To work it, remove the holiday.")
            yield Problem(text.format(date=short_date(day.date)), "Calendar", index, "date", warning=True)
    for index, shift in enumerate(book.shifts):
        if WEEKDAYS.index(shift.weekday) not in book.settings.working_days:
            text = _("The shift {shift} is not used, as that day is not among the working days.")
            yield Problem(text.format(shift=_named(shift)), "Shifts", index, "weekday", warning=True)


def _named(shift: Shift) -> str:
    return f"{_(shift.weekday)} {shift.start:%H:%M}–{shift.end:%H:%M}"


def _minutes(shifts: list[Shift]) -> int:
    return sum(map(shift_minutes, shifts))


def _overlap(one: Shift, other: Shift, shift_start: dt.time) -> bool:
    """A night shift may run into the next day's first, and Sunday's into Monday's."""
    days = WEEKDAYS.index(other.weekday) - WEEKDAYS.index(one.weekday)
    lag = days * DAY_MINUTES + shift_span(other, shift_start)[0] - shift_span(one, shift_start)[0]
    return lag % _WEEK_MINUTES < _minutes([one]) or -lag % _WEEK_MINUTES < _minutes([other])
