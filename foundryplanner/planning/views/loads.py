"""Load against capacity, week by week, for the whole order book."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

from foundryplanner.i18n import _
from foundryplanner.model.pegging import Pegging, Share
from foundryplanner.model.plan import Heat, Pour
from foundryplanner.model.rules.limits import Limit, Workload
from foundryplanner.model.rules.shop import TOLERANCE, Shop
from foundryplanner.model.rules.shop_limits import limits_of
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


@dataclass(frozen=True)
class Bottleneck:
    """The limit with the least to spare: all that is due up to the end of `week` takes this share of it."""

    name: str
    share: float
    week: int


def weekly_loads(weeks: Weeks, heats: Sequence[Heat], pegging: Pegging) -> list[Load]:
    """The furnaces of each supply, and each limit that is there again every day, up to the last week with work.

    A piece counts on its pour-by day, as a plan that works ahead fills any furnace however little is due.
    """
    shop = weeks.shop
    heats = sorted((heat for heat in heats if heat.furnace in shop.furnaces), key=lambda heat: heat.date)
    limits = [limit for limit in limits_of(shop) if limit.charted and not limit.cumulative]
    as_poured = Workload(limits)
    for heat in heats:
        for pour in _known_pours(shop, heat):
            as_poured.add(
                pour.item, shop.calendar.due_period(heat.date), pour.quantity / shop.items[pour.item].cavities
            )
    as_due = Workload(limits)
    minutes: dict[tuple[str, int], float] = defaultdict(float)  # by supply and period
    for heat in heats:
        furnace = shop.furnaces[heat.furnace]
        poured_in = shop.calendar.due_period(heat.date)
        needed = furnace.heat_minutes * _needed_share(shop, heat, poured_in, as_poured)
        shares = [share for share in pegging.shares[heat] if share.item in shop.items]
        kg = sum(shop.weight(share.item) * share.quantity for share in shares)
        if not kg:  # a wash
            minutes[furnace.supply, poured_in] += needed
        for share in shares:
            period = _pour_by(shop, share, poured_in)
            as_due.add(share.item, period, share.quantity / shop.items[share.item].cavities)
            minutes[furnace.supply, period] += needed * shop.weight(share.item) * share.quantity / kg
    loads = [*_furnace_loads(weeks, heats, minutes), *(_limit_load(weeks, each, as_due) for each in limits)]
    count = max([_FEWEST_WEEKS, *(week + 1 for load in loads for week, taken in enumerate(load.taken) if taken)])
    return [Load(load.name, load.taken[:count], load.capacity[:count]) for load in loads]


def bottleneck(loads: Sequence[Load]) -> Bottleneck | None:
    """Weeks are added up from the first, since work can be done early but not late. None if there is no work."""
    found = (
        Bottleneck(load.name, taken / room, week)
        for load in loads
        for week, (taken, room) in enumerate(zip(accumulate(load.taken), accumulate(load.capacity), strict=True))
        if taken and room
    )
    return max(found, key=lambda each: each.share, default=None)


def _pour_by(shop: Shop, share: Share, poured_in: int) -> int:
    """The last period in which it can be poured in time. What is overdue is needed now, and a surplus when poured."""
    if share.delivery is None:
        return poured_in
    return max(0, shop.calendar.due_period(share.delivery.due_date) - shop.finishing_periods(share.item))


def _known_pours(shop: Shop, heat: Heat) -> list[Pour]:
    return [pour for pour in heat.pours if pour.item in shop.items]


def _furnace_loads(weeks: Weeks, heats: Sequence[Heat], minutes: Mapping[tuple[str, int], float]) -> Iterator[Load]:
    """In minutes. Time too short for one more heat is no capacity."""
    shop = weeks.shop
    used: dict[tuple[str, int], list[float]] = defaultdict(list)
    for heat in heats:
        furnace = shop.furnaces[heat.furnace]
        used[furnace.supply, shop.calendar.due_period(heat.date)].append(furnace.heat_minutes)
    for furnaces in _furnaces_by_supply(shop):
        supply = furnaces[0].supply
        taken = [sum(minutes.get((supply, t), 0.0) for t in week) for week in weeks.periods]
        capacity = [sum(_melting_time(shop, furnaces, t, used[supply, t]) for t in week) for week in weeks.periods]
        name = " + ".join(furnace.furnace for furnace in furnaces)
        yield Load(_("{name}, melting time").format(name=name), taken, capacity)


def _needed_share(shop: Shop, heat: Heat, period: int, workload: Workload) -> float:
    """A heat that another limit keeps small counts by its fill, or the furnace would pass for the bottleneck."""
    pours = _known_pours(shop, heat)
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
    def load(period: int) -> float:
        return workload.taken(limit, period) + workload.held(limit, period) + limit.committed.get(period, 0.0)

    taken = [sum(map(load, week)) for week in weeks.periods]
    capacity = [sum(map(limit.capacity, week)) for week in weeks.periods]
    return Load(_(limit.label).format(name=limit.name, capacity="", day="", date=""), taken, capacity)


@dataclass(frozen=True, slots=True)
class Metal:
    """What one order line needs poured of one item, after stock, with scrap and spares and in whole moulds."""

    alloy: str
    period: int  # the last in which it can be poured and still ship on time
    planned_kg: float
    unplanned_kg: float


def metal_needed(shop: Shop, pegging: Pegging) -> list[Metal]:
    """For every open line that is not on hold, however far off it is due. `pegging` is that of the plan's outlook."""
    last_day = shop.calendar.days[-1]
    found = []
    for heat, shares in pegging.shares.items():
        for share in shares:
            if heat.date <= last_day and share.item in shop.items:
                period = _pour_by(shop, share, shop.calendar.due_period(heat.date))
                found.append(Metal(shop.items[share.item].alloy, period, shop.weight(share.item) * share.quantity, 0))
    for share in pegging.after(last_day):
        if item := shop.items.get(share.item):
            found.append(Metal(item.alloy, _pour_by(shop, share, shop.horizon), 0, item.weight_kg * share.quantity))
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
