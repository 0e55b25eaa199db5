"""Working days, the periods that a plan is made of, and the stretches of time in which furnaces may run."""

import datetime as dt
from bisect import bisect_right
from collections import defaultdict
from dataclasses import dataclass, replace

from foundryplanner.model.book import Book
from foundryplanner.model.tables import WEEKDAYS, Shift

DAY_MINUTES = 1440


@dataclass(frozen=True, slots=True)
class Stretch:
    """Unbroken melting time of one supply, in the minutes that `Heat.start_minute` counts. A heat lies within one."""

    start: float
    end: float
    furnaces: frozenset[str]  # those of the supply that may run in it


@dataclass(frozen=True, slots=True)
class Shiftwork:
    """The part of a period's melting time that belongs to one working day."""

    stretch: Stretch
    date: dt.date
    begins: dt.datetime


def minute_of_day(time: dt.time) -> int:
    return 60 * time.hour + time.minute


def shift_span(shift: Shift) -> tuple[int, int]:
    """Its start and end in minutes from midnight. An end at or before the start falls on the next day."""
    start, end = minute_of_day(shift.start), minute_of_day(shift.end)
    return start, end + DAY_MINUTES * (end <= start)


class Calendar:
    """Numbers the working days from 0 at the start date, and groups the horizon into periods.

    A period is one working day, or a cycle of `period_days`. A plan dates everything by its period's first day.
    """

    def __init__(self, book: Book) -> None:
        settings = book.settings
        self._book = book
        self._weekdays = frozenset(settings.working_days)
        self._usual = {supply.supply: supply.minutes_per_day for supply in book.supplies}
        self._exceptions = {(row.date, row.supply): row.minutes for row in book.calendar}
        self._shifts: dict[str, list[Shift]] = defaultdict(list)
        for shift in book.shifts:
            self._shifts[shift.supply].append(shift)
        holidays = {row.date for row in book.holidays}
        self._off = {date for date in holidays if date.weekday() in self._weekdays}
        self._added = {row.date for row in book.calendar if row.minutes and row.date.weekday() not in self._weekdays}
        self._added -= holidays
        self._off_in_order = sorted(self._off)
        self._stretches: dict[tuple[str, int], tuple[Stretch, ...]] = {}
        self.period_days = settings.period_days
        self.days = [self.after(settings.start_date - dt.timedelta(1))]
        while len(self.days) < settings.horizon_days:
            self.days.append(self.after(self.days[-1]))
        self.periods = self.days[:: self.period_days]
        self.period_of = {date: index for index, date in enumerate(self.periods)}
        self._first = self._count_through(self.days[0])

    def is_working(self, date: dt.date) -> bool:
        return (date.weekday() in self._weekdays and date not in self._off) or date in self._added

    def after(self, date: dt.date, working_days: int = 1) -> dt.date:
        """The date that many working days later, or earlier if negative."""
        step = dt.timedelta(1 if working_days > 0 else -1)
        for _ in range(abs(working_days)):
            date += step
            while not self.is_working(date):
                date += step
        return date

    def day_number(self, date: dt.date) -> int:
        """The number of the last working day on or before `date`; negative before the plan starts."""
        return self._count_through(date) - self._first

    def first_day(self, date: dt.date) -> int:
        """The number of the first working day on or after `date`."""
        return self.day_number(date - dt.timedelta(1)) + 1

    def due_period(self, date: dt.date) -> int:
        return self.day_number(date) // self.period_days

    def ready_period(self, date: dt.date) -> int:
        """The first period that starts on or after `date`."""
        return max(0, self.periods_for(self.first_day(date)))

    def periods_for(self, working_days: int) -> int:
        return -(-working_days // self.period_days)

    def periods_within(self, working_days: int) -> int:
        """The whole periods in so many days, forwards or back. The days left over stay within their own cycle."""
        return int(working_days / self.period_days)

    def days_in(self, period: int) -> list[dt.date]:
        return self.days[period * self.period_days : (period + 1) * self.period_days]

    def length(self, period: int) -> int:
        """Its working days. The horizon may cut its last cycle short."""
        return len(self.days_in(period)) or self.period_days

    def hours_on(self, supply: str, date: dt.date) -> list[tuple[float, float]]:
        """When the supply melts on a date, from and to, in minutes from `shift_start`."""
        if not self.is_working(date):
            return []
        if (date, supply) in self._exceptions:
            hours = [(0.0, self._exceptions[date, supply])]
        elif date.weekday() not in self._weekdays:
            hours = []
        elif supply in self._shifts:
            zero = minute_of_day(self._book.settings.shift_start)
            spans = sorted(shift_span(row) for row in self._shifts[supply] if row.weekday == WEEKDAYS[date.weekday()])
            hours = [(float(start - zero), float(end - zero)) for start, end in spans]
        else:
            hours = [(0.0, self._usual[supply])]
        return [(start, end) for start, end in hours if end > start]

    def minutes_on(self, supply: str, date: dt.date) -> float:
        return sum(end - start for start, end in self.hours_on(supply, date))

    def minutes(self, supply: str, period: int) -> float:
        return sum(self.minutes_on(supply, date) for date in self.days_in(period))

    def is_down(self, furnace: str, date: dt.date) -> bool:
        return any(row.furnace == furnace and row.from_date <= date <= row.to_date for row in self._book.downtime)

    def shiftwork(self, supply: str, period: int) -> list[Shiftwork]:
        """In time order. In a cycle the minutes run on from 0 through the melting time of its days."""
        found: list[Shiftwork] = []
        furnaces = [row.furnace for row in self._book.furnaces if row.supply == supply]
        for date in self.days_in(period):
            running = frozenset(name for name in furnaces if not self.is_down(name, date))
            for opens, closes in self.hours_on(supply, date):
                start = opens if self.period_days == 1 else found[-1].stretch.end if found else 0.0
                found.append(Shiftwork(Stretch(start, start + closes - opens, running), date, self._time(date, opens)))
        return found

    def stretches(self, supply: str, period: int) -> tuple[Stretch, ...]:
        """When each furnace of the supply may run. Without Shifts rows, a heat may run on into a cycle's next day."""
        if (supply, period) not in self._stretches:
            found: list[Stretch] = []
            for stretch in (each.stretch for each in self.shiftwork(supply, period)):
                if found and supply not in self._shifts and found[-1].furnaces == stretch.furnaces:
                    found[-1] = replace(found[-1], end=stretch.end)
                else:
                    found.append(stretch)
            self._stretches[supply, period] = tuple(found)
        return self._stretches[supply, period]

    def working_day(self, supply: str, period: int, minute: float) -> dt.date:
        """The day whose shift runs a heat. It need not be a cycle's first, nor the date on the clock."""
        return self._shiftwork_at(supply, period, minute).date

    def clock(self, supply: str, period: int, minute: float) -> dt.datetime:
        """When a heat really starts, which may be after midnight."""
        part = self._shiftwork_at(supply, period, minute)
        return part.begins + dt.timedelta(minutes=minute - part.stretch.start)

    def _shiftwork_at(self, supply: str, period: int, minute: float) -> Shiftwork:
        """A minute that lies in no shift counts for the next one, or else for the period's last."""
        parts = self.shiftwork(supply, period)
        if not parts:
            date = self.days_in(period)[-1]
            return Shiftwork(Stretch(0.0, 0.0, frozenset()), date, self._time(date, 0))
        return next((part for part in parts if minute < part.stretch.end), parts[-1])

    def _time(self, date: dt.date, minute: float) -> dt.datetime:
        return dt.datetime.combine(date, self._book.settings.shift_start) + dt.timedelta(minutes=minute)

    def _count_through(self, date: dt.date) -> int:
        weeks, weekday = divmod(date.toordinal() - 1, 7)
        usual = weeks * len(self._weekdays) + sum(day <= weekday for day in self._weekdays)
        return usual + sum(day <= date for day in self._added) - bisect_right(self._off_in_order, date)
