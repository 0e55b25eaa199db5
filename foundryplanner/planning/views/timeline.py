"""Where the days and the heats stand on the Gantt's axis, in minutes. Nights are left out and days off are narrow."""

import datetime as dt
from bisect import bisect_right
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from foundryplanner.model.allocation import Allocation
from foundryplanner.model.evaluation import Evaluation, HeatFacts, Status
from foundryplanner.model.plan import Heat, Locks
from foundryplanner.model.shop import DeliveryKey, Shop

_SHORTEST_DAY = 60.0
_DAY_OFF_SHARE = 0.06


@dataclass(frozen=True, slots=True)
class Day:
    date: dt.date
    left: float
    minutes: float
    period: int | None  # None for a run of days off


@dataclass(frozen=True, slots=True)
class Bar:
    facts: HeatFacts
    lane: int
    left: float
    minutes: float
    start: dt.datetime
    alloy_position: int
    deliveries: frozenset[DeliveryKey]
    late: bool  # it feeds a late or unmet delivery
    locked: bool
    faults: tuple[str, ...]

    @property
    def heat(self) -> Heat:
        return self.facts.heat


@dataclass(frozen=True, slots=True)
class Place:
    date: dt.date  # the period's
    furnace: str
    minute: float


class Timeline:
    def __init__(
        self,
        shop: Shop,
        evaluation: Evaluation,
        shares: Mapping[Heat, list[Allocation]],
        locks: Locks,
        late: Iterable[DeliveryKey] = (),
    ) -> None:
        """`late` are the deliveries expected late, besides those that are late within the plan's own days."""
        self.shop, self.locks, self.lanes = shop, locks, list(shop.furnaces.values())
        self.days = self._days()
        self.length = self.days[-1].left + self.days[-1].minutes
        self._lefts = {day.date: day.left for day in self.days}
        missed = (key for key, each in evaluation.deliveries.items() if each.status in (Status.LATE, Status.UNMET))
        late = {*late, *missed}
        alloys, lanes = ({name: n for n, name in enumerate(names)} for names in (shop.alloys, shop.furnaces))
        faults: dict[Heat | None, tuple[str, ...]] = {}
        for violation in evaluation.violations:
            faults[violation.heat] = (*faults.get(violation.heat, ()), violation.message)
        locked = set(locks.heats)
        self.bars = []
        for facts in evaluation.heats:
            heat, furnace = facts.heat, shop.furnaces[facts.heat.furnace]
            keys = frozenset(share.delivery.key for share in shares[heat] if share.delivery)
            start = shop.calendar.clock(furnace.supply, facts.period, heat.start_minute)
            self.bars.append(
                Bar(
                    facts,
                    lane=lanes[heat.furnace],
                    left=self.position(Place(heat.date, heat.furnace, heat.start_minute)),
                    minutes=furnace.heat_minutes,
                    start=start,
                    alloy_position=alloys[heat.alloy],
                    deliveries=keys,
                    late=not late.isdisjoint(keys),
                    locked=bool(locked) and heat in locked,
                    faults=faults.get(heat, ()) if faults else (),
                )
            )

    def _days(self) -> list[Day]:
        calendar, days, left = self.shop.calendar, list[Day](), 0.0
        lengths = [max([0.0, *(calendar.minutes_on(s, date) for s in self.shop.supplies)]) for date in calendar.days]
        usual = max(_SHORTEST_DAY, *lengths)
        for number, (date, minutes) in enumerate(zip(calendar.days, lengths, strict=True)):
            if days and (date - days[-1].date).days > 1:
                days.append(Day(days[-1].date + dt.timedelta(1), left, usual * _DAY_OFF_SHARE, None))
                left += days[-1].minutes
            days.append(Day(date, left, max(minutes, usual / 2), number // calendar.period_days))
            left += days[-1].minutes
        return days

    def position(self, place: Place) -> float:
        """In a cycle the minutes run on through the shifts of its days."""
        calendar, supply, minute = self.shop.calendar, self.shop.furnaces[place.furnace].supply, place.minute
        *earlier, last = calendar.days_in(calendar.period_of[place.date])
        for date in earlier:
            if minute < calendar.minutes_on(supply, date):
                return self._lefts[date] + minute
            minute -= calendar.minutes_on(supply, date)
        return self._lefts[last] + minute

    def day_at(self, position: float) -> Day:
        return self.days[max(0, bisect_right(self.days, position, key=lambda day: day.left) - 1)]

    def place_at(self, position: float, lane: int) -> Place | None:
        day, calendar = self.day_at(position), self.shop.calendar
        if day.period is None or not (0 <= lane < len(self.lanes) and 0 <= position <= self.length):
            return None
        furnace = self.lanes[lane]
        before = sum(
            calendar.minutes_on(furnace.supply, date) for date in calendar.days_in(day.period) if date < day.date
        )
        return Place(calendar.periods[day.period], furnace.furnace, before + position - day.left)

    def bar_at(self, position: float, lane: int) -> Bar | None:
        return next((bar for bar in self.bars if bar.lane == lane and 0 <= position - bar.left < bar.minutes), None)
