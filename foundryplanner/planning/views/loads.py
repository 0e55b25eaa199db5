"""Load against capacity, week by week, for the whole order book."""

import datetime as dt
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from foundryplanner.i18n import _
from foundryplanner.model.allocation import Netting
from foundryplanner.model.limits import Limit, Workload
from foundryplanner.model.plan import Heat, Plan, pieces_poured
from foundryplanner.model.shop import TOLERANCE, Shop
from foundryplanner.model.shop_limits import limits_of
from foundryplanner.model.tables import Furnace

MOST_WEEKS = 12
_FEWEST_WEEKS = 4


class Weeks:
    """The weeks from a plan's start. A cycle counts in the week in which it starts."""

    def __init__(self, shop: Shop) -> None:
        cycle = shop.settings.period_days
        days = max(shop.settings.horizon_days, MOST_WEEKS * max(7, cycle))
        settings = replace(shop.settings, horizon_days=math.ceil(days / cycle) * cycle)
        self.shop = shop.with_book(replace(shop.book, settings=settings))
        periods: dict[dt.date, list[int]] = defaultdict(list)
        for period, date in enumerate(self.shop.calendar.periods):
            periods[date - dt.timedelta(date.weekday())].append(period)
        self.mondays = list(periods)[:MOST_WEEKS]
        self.periods = [periods[monday] for monday in self.mondays]

    def week_of(self, period: int) -> int:
        """What is past counts in the first, and what lies beyond the last is `MOST_WEEKS`."""
        return next((week for week, periods in enumerate(self.periods) if period <= periods[-1]), MOST_WEEKS)


@dataclass(frozen=True)
class Load:
    """What is taken of one limit in each week, and what there is of it, in the limit's own unit."""

    name: str
    taken: Sequence[float]
    capacity: Sequence[float]

    @property
    def shares(self) -> list[float | None]:
        """None for a week without capacity."""
        return [taken / room if room else None for taken, room in zip(self.taken, self.capacity, strict=True)]


def weekly_loads(weeks: Weeks, heats: Sequence[Heat]) -> list[Load]:
    """The furnaces of each supply, and each limit that is there again every day, up to the last week with work."""
    shop = weeks.shop
    by_period: dict[int, list[Heat]] = defaultdict(list)
    for heat in heats:
        if heat.furnace in shop.furnaces:
            by_period[shop.calendar.due_period(heat.date)].append(heat)
    limits = [limit for limit in limits_of(shop) if not limit.cumulative]
    workload = Workload(limits)
    for period, own in by_period.items():
        for item, pieces in pieces_poured(own).items():
            if item in shop.items:
                workload.add(item, period, pieces / shop.items[item].cavities)
    loads = [*_furnace_loads(weeks, by_period, workload), *(_limit_load(weeks, each, workload) for each in limits)]
    count = max([_FEWEST_WEEKS, *(week + 1 for load in loads for week, taken in enumerate(load.taken) if taken)])
    return [Load(load.name, load.taken[:count], load.capacity[:count]) for load in loads]


def bottleneck(loads: Sequence[Load]) -> tuple[Load, float] | None:
    """The fullest limit and its share, over the weeks before the book runs out. None if there is no work."""
    peaks = [max(share or 0.0 for share in week) for week in zip(*(load.shares for load in loads), strict=True)]
    if not any(peaks):
        return None
    busy = [week for week, peak in enumerate(peaks) if peak >= max(peaks) / 2]
    busy = busy[:-1] or busy  # the last is worked only in part

    def share(load: Load) -> float:
        return sum(load.taken[week] for week in busy) / (sum(load.capacity[week] for week in busy) or math.inf)

    fullest = max(loads, key=share)
    return fullest, share(fullest)


def _furnace_loads(weeks: Weeks, heats: dict[int, list[Heat]], workload: Workload) -> Iterator[Load]:
    """In minutes. Time too short for one more heat is no capacity."""
    shop = weeks.shop
    for furnaces in _furnaces_by_supply(shop):
        minutes = {furnace.furnace: furnace.heat_minutes for furnace in furnaces}
        taken, capacity = [], []
        for periods in weeks.periods:
            used = [[minutes[heat.furnace] for heat in heats[t] if heat.furnace in minutes] for t in periods]
            own = ((heat, t) for t in periods for heat in heats[t] if heat.furnace in minutes)
            taken.append(sum(minutes[heat.furnace] * _needed_share(shop, heat, t, workload) for heat, t in own))
            capacity.append(sum(_melting_time(shop, furnaces, *each) for each in zip(periods, used, strict=True)))
        yield Load(_("{name}, melting time").format(name=" + ".join(minutes)), taken, capacity)


def _needed_share(shop: Shop, heat: Heat, period: int, workload: Workload) -> float:
    """A heat that another limit keeps small counts by its fill, or the furnace would pass for the bottleneck."""
    pours = [pour for pour in heat.pours if pour.item in shop.items]
    if all(workload.room(pour.item, period)[0] for pour in pours):
        return 1.0
    kg = sum(shop.weight(pour.item) * pour.quantity for pour in pours)
    return min(1.0, kg / shop.furnaces[heat.furnace].capacity_kg)


def _melting_time(shop: Shop, furnaces: Sequence[Furnace], period: int, used: Sequence[float]) -> float:
    if len(used) >= shop.max_heats(furnaces[0].supply, period):
        return sum(used)
    return max(sum(used), _best_run(shop, furnaces, period, [furnace.heat_minutes for furnace in furnaces]))


def _best_run(shop: Shop, furnaces: Sequence[Furnace], period: int, worth: Sequence[float]) -> float:
    """What a supply gives in a period if each stretch goes to one furnace, whose heats are each `worth` so much."""
    supply = furnaces[0].supply
    heats: list[float] = []
    for stretch in shop.calendar.stretches(supply, period):
        runs = (
            [each] * int((stretch.end - stretch.start + TOLERANCE) // furnace.heat_minutes)
            for furnace, each in zip(furnaces, worth, strict=True)
            if furnace.furnace in stretch.furnaces
        )
        heats += max(runs, key=math.fsum, default=[])
    return sum(sorted(heats, reverse=True)[: int(min(len(heats), shop.max_heats(supply, period)))])


def _furnaces_by_supply(shop: Shop) -> list[list[Furnace]]:
    found = defaultdict(list)
    for furnace in shop.furnaces.values():
        found[furnace.supply].append(furnace)
    return list(found.values())


def _limit_load(weeks: Weeks, limit: Limit, workload: Workload) -> Load:
    taken = [sum(workload.taken(limit, t) + limit.committed.get(t, 0.0) for t in week) for week in weeks.periods]
    capacity = [sum(map(limit.capacity, week)) for week in weeks.periods]
    return Load(_(limit.label).format(name=limit.name, capacity="", day="", date=""), taken, capacity)


@dataclass(frozen=True, slots=True)
class Metal:
    """What one order line needs poured of one item, after stock, with scrap and in whole moulds."""

    alloy: str
    period: int  # the last in which it can be poured and still ship on time
    planned_kg: float
    unplanned_kg: float


def metal_needed(shop: Shop, plan: Plan) -> list[Metal]:
    """For every open line that is not on hold, however far off it is due."""
    netting = Netting(shop)
    in_plan = pieces_poured(plan.heats)
    good: Counter[str] = Counter()
    needed: Counter[str] = Counter()
    found = []
    for delivery in sorted(shop.deliveries.values(), key=lambda each: each.due_date):
        for code, more in (part for line in delivery.lines for part in netting.take(line.item, line.quantity)):
            item = shop.items[code]
            good[code] += more
            pieces = shop.pieces_to_pour(code, good[code]) - needed[code]
            planned = min(pieces, max(0, in_plan[code] - needed[code]))
            needed[code] += pieces
            period = shop.calendar.due_period(delivery.due_date) - shop.finishing_periods(code)
            found.append(Metal(item.alloy, period, planned * item.weight_kg, (pieces - planned) * item.weight_kg))
    return found


def weekly_metal(weeks: Weeks, metal: Sequence[Metal]) -> tuple[list[float], list[float]]:
    """The planned and the unplanned kg by the week in which they are needed, with one more for all that is later."""
    planned = [0.0] * (MOST_WEEKS + 1)
    unplanned = [0.0] * (MOST_WEEKS + 1)
    for each in metal:
        week = weeks.week_of(each.period)
        planned[week] += each.planned_kg
        unplanned[week] += each.unplanned_kg
    count = max([_FEWEST_WEEKS, *(weeks.week_of(each.period) + 1 for each in metal)])
    return planned[:count], unplanned[:count]


def weekly_capacity_kg(weeks: Weeks) -> list[float]:
    """What the furnaces can pour in each week, with every heat full."""
    groups = [(own, [furnace.capacity_kg for furnace in own]) for own in _furnaces_by_supply(weeks.shop)]
    return [sum(_best_run(weeks.shop, own, t, kg) for own, kg in groups for t in week) for week in weeks.periods]


def alloy_kg(metal: Sequence[Metal]) -> dict[str, list[float]]:
    """Planned and unplanned, the largest load first."""
    load: dict[str, list[float]] = defaultdict(lambda: [0.0, 0.0])
    for each in metal:
        load[each.alloy][0] += each.planned_kg
        load[each.alloy][1] += each.unplanned_kg
    return dict(sorted(load.items(), key=lambda entry: -sum(entry[1])))
