"""Working days, the periods that a plan is made of, and the stretches of time in which furnaces may run."""

import datetime as dt
import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import pairwise

from foundryplanner.model.book import Book
from foundryplanner.model.tables import WEEKDAYS, Downtime, Holiday, Shift

DAY_MINUTES = 1440
NOON = dt.time(12)
_MINUTE = dt.timedelta(minutes=1)

Span = tuple[float, float]  # from and to, in minutes


@dataclass(frozen=True, slots=True)
class Stretch:
    """Unbroken melting time of one supply, in the minutes that `Heat.start_minute` counts."""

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


def shift_minutes(shift: Shift) -> int:
    """Its length. An end at or before the start falls on the next day."""
    return (minute_of_day(shift.end) - minute_of_day(shift.start)) % DAY_MINUTES or DAY_MINUTES


def shift_span(shift: Shift, shift_start: dt.time) -> tuple[int, int]:
    """Its start and end in minutes from its weekday's midnight.

    Where the working day starts after noon, a row that starts earlier on the clock falls on the next day.
    """
    start = minute_of_day(shift.start)
    if shift_start > NOON and shift.start < shift_start:
        start += DAY_MINUTES
    return start, start + shift_minutes(shift)


def holiday_names(holidays: Iterable[Holiday]) -> dict[dt.date, str]:
    """Each date that the rows close, with its name."""
    names = {}
    for row in holidays:
        for days in range(((row.to_date or row.date) - row.date).days + 1):
            names[row.date + dt.timedelta(days)] = row.name
    return names


def _joined(spans: Iterable[Span]) -> list[Span]:
    """Spans that touch become one."""
    found: list[Span] = []
    for start, end in sorted(spans):
        if found and found[-1][1] == start:
            start = found.pop()[0]
        found.append((start, end))
    return found


def _merged(stretches: Iterable[Stretch]) -> list[Stretch]:
    """Of stretches that follow without a break, neighbours with the same furnaces become one."""
    found: list[Stretch] = []
    for stretch in stretches:
        if found and found[-1].furnaces == stretch.furnaces:
            found[-1] = replace(found[-1], end=stretch.end)
        elif stretch.end > stretch.start:
            found.append(stretch)
    return found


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
        self._furnaces = {row.furnace: row for row in book.furnaces}
        self.holidays = holiday_names(book.holidays)
        self._off = {date for date in self.holidays if date.weekday() in self._weekdays}
        self._added = {row.date for row in book.calendar if row.minutes and row.date.weekday() not in self._weekdays}
        self._added -= self.holidays.keys()
        self._off_in_order = sorted(self._off)
        self._stretches: dict[tuple[str, int], tuple[Stretch, ...]] = {}
        self._open_times: dict[tuple[str, int], tuple[Span, ...]] = {}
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

    def hours_on(self, supply: str, date: dt.date) -> list[Span]:
        """When the supply melts on a date, from and to, in minutes from `shift_start`."""
        if not self.is_working(date):
            return []
        if (date, supply) in self._exceptions:
            hours = [(0.0, self._exceptions[date, supply])]
        elif date.weekday() not in self._weekdays:
            hours = []
        elif supply in self._shifts:
            shift_start = self._book.settings.shift_start
            zero = minute_of_day(shift_start)
            rows = (row for row in self._shifts[supply] if row.weekday == WEEKDAYS[date.weekday()])
            spans = (shift_span(row, shift_start) for row in rows)
            hours = _joined((float(start - zero), float(end - zero)) for start, end in spans)
        else:
            hours = [(0.0, self._usual[supply])]
        return [(start, end) for start, end in hours if end > start]

    def minutes_on(self, supply: str, date: dt.date) -> float:
        return sum(end - start for start, end in self.hours_on(supply, date))

    def minutes(self, supply: str, period: int) -> float:
        return sum(self.minutes_on(supply, date) for date in self.days_in(period))

    def stops_on(self, date: dt.date) -> dict[Downtime, Span]:
        """The downtime that meets a working day, in minutes from `shift_start`. An end without a time is infinite."""
        found = {}
        for row in self._book.downtime:
            start, end = self._stopped(row, date)
            furnace = self._furnaces.get(row.furnace)
            hours = self.hours_on(furnace.supply, date) if furnace else []
            opens, closes = (hours[0][0], hours[-1][1]) if hours else (0.0, DAY_MINUTES)
            if start < closes and end > opens:
                found[row] = start, end
        return found

    def _stopped(self, row: Downtime, date: dt.date) -> Span:
        zero = self._time(date, 0)
        start = -math.inf if date >= row.from_date else math.inf
        end = math.inf if row.to_date is None or date <= row.to_date else -math.inf
        if row.from_time is not None:
            start = (dt.datetime.combine(row.from_date, row.from_time) - zero) / _MINUTE
        if row.to_date and row.to_time is not None:
            end = (dt.datetime.combine(row.to_date, row.to_time) - zero) / _MINUTE
        return start, end

    def furnace_hours(self, furnace: str, date: dt.date) -> list[Span]:
        """Its supply's hours on a date, less its own downtime."""
        parts = self._parts_on(self._furnaces[furnace].supply, date)
        return _joined((part.start, part.end) for part in parts if furnace in part.furnaces)

    def _parts_on(self, supply: str, date: dt.date) -> list[Stretch]:
        """The supply's hours on a date, cut wherever one of its furnaces stops or starts."""
        furnaces = frozenset(name for name, row in self._furnaces.items() if row.supply == supply)
        stops = [(row.furnace, *self._stopped(row, date)) for row in self._book.downtime if row.furnace in furnaces]
        found = []
        for opens, closes in self.hours_on(supply, date):
            cuts = {minute for _name, *span in stops for minute in span if opens < minute < closes}
            for start, end in pairwise([opens, *sorted(cuts), closes]):
                down = {name for name, first, last in stops if first < end and last > start}
                found.append(Stretch(start, end, furnaces - down))
        return found

    def shiftwork(self, supply: str, period: int) -> list[Shiftwork]:
        """In time order. In a cycle the minutes run on from 0 through the melting time of its days."""
        found: list[Shiftwork] = []
        for date in self.days_in(period):
            for part in self._parts_on(supply, date):
                begins = self._time(date, part.start)
                if self.period_days > 1:
                    start = found[-1].stretch.end if found else 0.0
                    part = Stretch(start, start + part.end - part.start, part.furnaces)
                found.append(Shiftwork(part, date, begins))
        return found

    def _unbroken(self, supply: str, period: int) -> list[list[Stretch]]:
        """Each shift's parts. Without Shifts rows, it runs on into a cycle's next day, if the same furnaces do."""
        parts = self.shiftwork(supply, period)
        found = [[part.stretch] for part in parts[:1]]
        for before, part in pairwise(parts):
            if before.date == part.date:
                runs_on = part.begins - before.begins == (before.stretch.end - before.stretch.start) * _MINUTE
            else:
                runs_on = supply not in self._shifts and before.stretch.furnaces == part.stretch.furnaces
            if not runs_on:
                found.append([])
            found[-1].append(part.stretch)
        return [_merged(shift) for shift in found]

    def shifts(self, supply: str, period: int) -> list[Span]:
        """The supply's unbroken melting times, whichever furnaces are down."""
        return [(shift[0].start, shift[-1].end) for shift in self._unbroken(supply, period)]

    def open_times(self, furnace: str, period: int) -> tuple[Span, ...]:
        """The shifts less the furnace's own downtime. The rule is that a heat lies within one of these."""
        if (furnace, period) not in self._open_times:
            found = []
            for shift in self._unbroken(self._furnaces[furnace].supply, period):
                found += _joined((part.start, part.end) for part in shift if furnace in part.furnaces)
            self._open_times[furnace, period] = tuple(found)
        return self._open_times[furnace, period]

    def stretches(self, supply: str, period: int) -> tuple[Stretch, ...]:
        """The open times of a supply's furnaces as one row without overlaps, which is what the engines fill."""
        if (supply, period) not in self._stretches:
            shifts = self._unbroken(supply, period)
            self._stretches[supply, period] = tuple(part for shift in shifts for part in self._in_whole_heats(shift))
        return self._stretches[supply, period]

    def stretches_are_exact(self, supply: str, period: int) -> bool:
        """Whether every valid heat lies within one. It need not where one furnace stops while another runs on."""
        pairs = (pair for shift in self._unbroken(supply, period) for pair in pairwise(shift))
        return all(one.furnaces.isdisjoint(other.furnaces) for one, other in pairs)

    def _in_whole_heats(self, shift: list[Stretch]) -> list[Stretch]:
        """Gives the minutes that a furnace cannot use, before it stops or after it starts, to those that run on.

        With heats of 120 minutes and a stop at minute 150, the cut moves to 120, and the other furnace loses no heat.
        """
        parts = list(shift)
        for index, (one, other) in enumerate(pairwise(shift)):
            cut = one.end
            if one.furnaces > other.furnaces and other.furnaces:
                cut -= self._spare_minutes(parts[index], one.furnaces - other.furnaces)
            elif one.furnaces < other.furnaces and one.furnaces:
                cut += self._spare_minutes(other, other.furnaces - one.furnaces)
            parts[index] = replace(parts[index], end=cut)
            parts[index + 1] = replace(other, start=cut)
        return _merged(parts)

    def _spare_minutes(self, stretch: Stretch, furnaces: Iterable[str]) -> float:
        return min((stretch.end - stretch.start) % self._furnaces[name].heat_minutes for name in furnaces)

    def working_day(self, supply: str, period: int, minute: float) -> dt.date:
        """The day whose shift runs a heat. It need not be a cycle's first, nor the date on the clock."""
        return self._shiftwork_at(supply, period, minute).date

    def clock(self, supply: str, period: int, minute: float) -> dt.datetime:
        """When a heat really starts, which may be after midnight."""
        part = self._shiftwork_at(supply, period, minute)
        return part.begins + dt.timedelta(minutes=minute - part.stretch.start)

    def minute_at(self, supply: str, period: int, moment: dt.datetime) -> float:
        """The reverse of `clock`. In a cycle, a moment between two shifts is the minute at which they meet."""
        if self.period_days == 1:
            return (moment - self._time(self.periods[period], 0)) / _MINUTE
        minute = 0.0
        for part in self.shiftwork(supply, period):
            if part.begins <= moment:
                minute = min(part.stretch.end, part.stretch.start + (moment - part.begins) / _MINUTE)
        return minute

    def moment_on(self, date: dt.date, time: dt.time) -> dt.datetime:
        """That time of a working day. It is after midnight, where that is nearer to the day's hours."""
        minutes = [minute for supply in self._usual for span in self.hours_on(supply, date) for minute in span]
        opens = self._time(date, min(minutes, default=0))
        closes = self._time(date, max(minutes, default=0))
        moment = dt.datetime.combine(date, time)
        tomorrow = moment + dt.timedelta(1)
        return tomorrow if moment < opens and tomorrow - closes < opens - moment else moment

    def could_run_on(self, furnace: str, period: int, minute: float) -> bool:
        """Whether overtime would allow a heat from that minute: it meets no downtime, nor the next day's shift."""
        row = self._furnaces[furnace]
        if not self.shiftwork(row.supply, period):
            return False
        date = self.working_day(row.supply, period, minute)
        start = (self.clock(row.supply, period, minute) - self._time(date, 0)) / _MINUTE
        end = start + row.heat_minutes
        stops = [self._stopped(stop, date) for stop in self._book.downtime if stop.furnace == furnace]
        next_day = self.hours_on(row.supply, date + dt.timedelta(1))
        stops.append((DAY_MINUTES + (next_day[0][0] if next_day else 0), math.inf))
        return not any(first < end and last > start for first, last in stops)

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
