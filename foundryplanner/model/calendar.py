"""Working days, and the periods that a plan is made of."""

import datetime as dt

from foundryplanner.model.book import Book


class Calendar:
    """Numbers the working days from 0 at the start date, and groups the horizon into periods.

    A period is one working day, or a cycle of `period_days`. A plan dates everything by its period's first day.
    """

    def __init__(self, book: Book) -> None:
        settings = book.settings
        self._weekdays = frozenset(settings.working_days)
        self._usual = {supply.supply: supply.minutes_per_day for supply in book.supplies}
        self._exceptions = {(row.date, row.supply): row.minutes for row in book.calendar}
        self._added = {row.date for row in book.calendar if row.minutes and row.date.weekday() not in self._weekdays}
        self._shift_start = settings.shift_start
        self.period_days = settings.period_days
        self.days = [self.after(settings.start_date - dt.timedelta(1))]
        while len(self.days) < settings.horizon_days:
            self.days.append(self.after(self.days[-1]))
        self.periods = self.days[:: self.period_days]
        self.period_of = {date: index for index, date in enumerate(self.periods)}
        self._first = self._count_through(self.days[0])

    def is_working(self, date: dt.date) -> bool:
        return date.weekday() in self._weekdays or date in self._added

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

    def due_period(self, date: dt.date) -> int:
        return self.day_number(date) // self.period_days

    def ready_period(self, date: dt.date) -> int:
        """The first period that starts on or after `date`."""
        return max(0, -(-(self.day_number(date - dt.timedelta(1)) + 1) // self.period_days))

    def periods_for(self, working_days: int) -> int:
        return -(-working_days // self.period_days)

    def days_in(self, period: int) -> list[dt.date]:
        return self.days[period * self.period_days : (period + 1) * self.period_days]

    def minutes_on(self, supply: str, date: dt.date) -> float:
        usual = self._usual[supply] if date.weekday() in self._weekdays else 0.0
        return self._exceptions.get((date, supply), usual)

    def minutes(self, supply: str, period: int) -> float:
        return sum(self.minutes_on(supply, date) for date in self.days_in(period))

    def clock(self, supply: str, period: int, minute: float) -> dt.datetime:
        """When a heat starts. In a cycle the minutes run on through the shifts of its days."""
        *earlier, date = self.days_in(period)
        for day in earlier:
            if minute < self.minutes_on(supply, day):
                date = day
                break
            minute -= self.minutes_on(supply, day)
        return dt.datetime.combine(date, self._shift_start) + dt.timedelta(minutes=minute)

    def _count_through(self, date: dt.date) -> int:
        weeks, weekday = divmod(date.toordinal() - 1, 7)
        usual = weeks * len(self._weekdays) + sum(day <= weekday for day in self._weekdays)
        return usual + sum(day <= date for day in self._added)
