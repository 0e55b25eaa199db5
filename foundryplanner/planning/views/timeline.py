"""Where the days and the heats stand on the Gantt's axis, in minutes. Nights are left out and days off are narrow."""

import datetime as dt
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass

from foundryplanner.model.evaluation import Evaluation, HeatFacts
from foundryplanner.model.evaluation.accepting import overruled_limits
from foundryplanner.model.pegging import Share
from foundryplanner.model.plan import Heat, Locks
from foundryplanner.model.rules.calendar import Shiftwork
from foundryplanner.model.rules.heats import now_of
from foundryplanner.model.rules.shop import DeliveryKey, Shop
from foundryplanner.model.tables import Downtime

_SHORTEST_DAY = 60.0
_DAY_OFF_SHARE = 0.06
_MINUTE = dt.timedelta(minutes=1)


@dataclass(frozen=True, slots=True)
class Day:
    date: dt.date
    left: float
    minutes: float
    period: int | None  # None for a run of days off
    begins: dt.datetime  # the time at its left edge

    def position(self, moment: dt.datetime) -> float:
        """Where that time of this day stands on the axis."""
        return self.left + (moment - self.begins) / _MINUTE

    def moment(self, position: float) -> dt.datetime:
        """The time at that place of the axis, which may be after midnight."""
        return self.begins + (position - self.left) * _MINUTE


@dataclass(frozen=True, slots=True)
class Bar:
    facts: HeatFacts
    lane: int
    left: float
    minutes: float
    start: dt.datetime
    alloy_position: int
    shares: Sequence[Share]
    deliveries: frozenset[DeliveryKey]
    late: bool  # it feeds a delivery that is expected late
    at_risk: bool  # it feeds one that is at risk
    locked: bool
    faults: tuple[str, ...]
    overruled: Sequence[str] = ()  # the limits that it was allowed to break

    @property
    def heat(self) -> Heat:
        return self.facts.heat


@dataclass(frozen=True, slots=True)
class Closure:
    """Time in which a furnace cannot run: a break, the rest of a short day, days off or downtime."""

    left: float
    minutes: float
    downtime: Downtime | None = None

    def covers(self, other: "Closure") -> bool:
        """Whether the other lies within it."""
        return self.left <= other.left and other.left + other.minutes <= self.left + self.minutes + 1e-3


@dataclass(frozen=True, slots=True)
class Place:
    date: dt.date  # the period's
    furnace: str
    minute: float


def working_day(shop: Shop, place: Place) -> dt.date:
    """The day whose shift holds the place."""
    calendar = shop.calendar
    return calendar.working_day(shop.furnaces[place.furnace].supply, calendar.period_of[place.date], place.minute)


class Timeline:
    def __init__(
        self,
        shop: Shop,
        evaluation: Evaluation,
        shares: Mapping[Heat, list[Share]],
        locks: Locks,
        late: Set[DeliveryKey] = frozenset(),
        at_risk: Set[DeliveryKey] = frozenset(),
    ) -> None:
        """A heat is marked if it feeds one of the deliveries that are `late` or `at_risk`."""
        self.shop = shop
        self.locks = locks
        self.lanes = list(shop.furnaces.values())
        self._shiftwork: dict[tuple[str, dt.date], list[Shiftwork]] = defaultdict(list)
        for supply in {furnace.supply for furnace in self.lanes}:
            for period in range(shop.horizon):
                for part in shop.calendar.shiftwork(supply, period):
                    self._shiftwork[supply, part.date].append(part)
        self.days = self._days(evaluation.heats)
        self.length = self.days[-1].left + self.days[-1].minutes
        self._day_of = {day.date: day for day in self.days}
        self.bars = list(self._bars(evaluation, shares, late, at_risk))

    def _days(self, heats: Iterable[HeatFacts]) -> list[Day]:
        """Each runs from the first start to the last end on any supply, and shows a heat that starts out of hours."""
        calendar = self.shop.calendar
        moments: dict[dt.date, list[dt.datetime]] = defaultdict(list)
        for (_supply, date), parts in self._shiftwork.items():
            moments[date] += [parts[0].begins, parts[-1].begins + _length(parts[-1]) * _MINUTE]
        for heat in (facts.heat for facts in heats if calendar.period_days == 1):
            start = self._clock(_place(heat))
            moments[heat.date] += [start, start + self.shop.furnaces[heat.furnace].heat_minutes * _MINUTE]
        lengths = {date: (max(times) - min(times)) / _MINUTE for date, times in moments.items()}
        usual = max([_SHORTEST_DAY, *lengths.values()])
        days: list[Day] = []
        left = 0.0
        for number, date in enumerate(calendar.days):
            if days and (first_off := days[-1].date + dt.timedelta(1)) < date:
                days.append(Day(first_off, left, usual * _DAY_OFF_SHARE, None, self._shift_start(first_off)))
                left += days[-1].minutes
            begins = min(moments[date], default=self._shift_start(date))
            days.append(Day(date, left, max(lengths.get(date, 0), usual / 2), number // calendar.period_days, begins))
            left += days[-1].minutes
        return days

    def _bars(
        self,
        evaluation: Evaluation,
        shares: Mapping[Heat, list[Share]],
        late: Set[DeliveryKey],
        at_risk: Set[DeliveryKey],
    ) -> Iterator[Bar]:
        alloys = {name: index for index, name in enumerate(self.shop.alloys)}
        lanes = {name: index for index, name in enumerate(self.shop.furnaces)}
        faults: dict[Heat | None, tuple[str, ...]] = {}
        for violation in evaluation.violations:
            faults[violation.heat] = (*faults.get(violation.heat, ()), violation.message)
        locked = set(self.locks.heats)
        for facts in evaluation.heats:
            heat = facts.heat
            keys = frozenset(share.delivery.key for share in shares[heat] if share.delivery)
            yield Bar(
                facts,
                lane=lanes[heat.furnace],
                left=self.position(_place(heat)),
                minutes=self.shop.furnaces[heat.furnace].heat_minutes,
                start=self._clock(_place(heat)),
                alloy_position=alloys[heat.alloy],
                shares=shares[heat],
                deliveries=keys,
                late=not late.isdisjoint(keys),
                at_risk=not at_risk.isdisjoint(keys),
                locked=bool(locked) and heat in locked,
                faults=faults.get(heat, ()) if faults else (),
                overruled=overruled_limits(self.shop, evaluation, heat),
            )

    def _shift_start(self, date: dt.date) -> dt.datetime:
        return dt.datetime.combine(date, self.shop.settings.shift_start)

    def _clock(self, place: Place) -> dt.datetime:
        calendar = self.shop.calendar
        return calendar.clock(self.shop.furnaces[place.furnace].supply, calendar.period_of[place.date], place.minute)

    def closures(self, day: Day, lane: int) -> list[Closure]:
        """When the lane's furnace cannot run on that day."""
        furnace = self.lanes[lane]
        edges = [day.left]
        for part in self._shiftwork.get((furnace.supply, day.date), ()):
            edges += [day.position(part.begins), day.position(part.begins) + _length(part)]
        edges.append(day.left + day.minutes)
        gaps = zip(edges[::2], edges[1::2], strict=True)
        breaks = [Closure(start, end - start) for start, end in gaps if end - start > 1e-3]
        stops = list(self._stops(day, furnace.furnace)) if day.period is not None else []
        return [*(each for each in breaks if not any(stop.covers(each) for stop in stops)), *stops]

    def _stops(self, day: Day, furnace: str) -> Iterator[Closure]:
        zero = day.position(self._shift_start(day.date))
        for row, (start, end) in self.shop.calendar.stops_on(day.date).items():
            if row.furnace == furnace:
                left = max(day.left, zero + start)
                yield Closure(left, min(day.left + day.minutes, zero + end) - left, row)

    def position(self, place: Place) -> float:
        """In a cycle the minutes run on through the shifts of its days."""
        return self._day_of[working_day(self.shop, place)].position(self._clock(place))

    def now(self) -> tuple[float, dt.datetime] | None:
        """Where the day's “now” stands, and its time."""
        now = now_of(self.shop, self.locks)
        if now is None:
            return None
        begun = [day for day in self.days if day.period == 0 and day.begins <= now.moment]
        day = begun[-1] if begun else self.days[0]
        return min(max(day.left, day.position(now.moment)), day.left + day.minutes), now.moment

    def day_at(self, position: float) -> Day:
        return self.days[max(0, bisect_right(self.days, position, key=lambda day: day.left) - 1)]

    def place_at(self, position: float, lane: int) -> Place | None:
        """None on days off and outside the chart."""
        day = self.day_at(position)
        if day.period is None or not (0 <= lane < len(self.lanes) and 0 <= position <= self.length):
            return None
        calendar = self.shop.calendar
        furnace = self.lanes[lane]
        moment = day.moment(position)
        if calendar.period_days == 1:
            return Place(day.date, furnace.furnace, (moment - self._shift_start(day.date)) / _MINUTE)
        worked = 0.0
        for part in calendar.shiftwork(furnace.supply, day.period):
            if part.date < day.date:
                worked += _length(part)
            elif part.date == day.date:
                worked += min(max(0.0, (moment - part.begins) / _MINUTE), _length(part))
        return Place(calendar.periods[day.period], furnace.furnace, worked)

    def bar_at(self, position: float, lane: int) -> Bar | None:
        return next((bar for bar in self.bars if bar.lane == lane and 0 <= position - bar.left < bar.minutes), None)


def _place(heat: Heat) -> Place:
    return Place(heat.date, heat.furnace, heat.start_minute)


def _length(part: Shiftwork) -> float:
    return part.stretch.end - part.stretch.start
