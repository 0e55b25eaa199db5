"""What the published methods have in common: heats without clock times, and the plant's limits."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from foundryplanner.model.plan import Heat, Pour
from foundryplanner.model.shop import TOLERANCE, Shop
from foundryplanner.model.tables import Furnace
from foundryplanner.solver.problem.lots import Lot


@dataclass(frozen=True)
class Melt:
    period: int
    furnace: Furnace
    alloy: str
    pours: Mapping[str, int]  # item → pieces


def timetable(shop: Shop, melts: Iterable[Melt]) -> list[Heat]:
    """Runs each supply's heats back to back, in the order given."""
    heats = []
    latest: dict[tuple[str, int], tuple[Furnace, float]] = {}
    for melt in melts:
        furnace = melt.furnace
        before, start = latest.get((furnace.supply, melt.period), (furnace, 0.0))
        if before != furnace:
            start += shop.supplies[furnace.supply].switch_minutes
        latest[furnace.supply, melt.period] = furnace, start + furnace.heat_minutes
        pours = tuple(Pour(item, pieces) for item, pieces in melt.pours.items() if pieces)
        heats.append(Heat(shop.calendar.periods[melt.period], furnace.furnace, start, melt.alloy, pours))
    return heats


def most_heats(shop: Shop, furnace: Furnace, period: int) -> int:
    """How many heats the furnace could run if it had its supply to itself."""
    in_time = (shop.calendar.minutes(furnace.supply, period) + TOLERANCE) // furnace.heat_minutes
    return int(min(in_time, shop.max_heats(furnace.supply, period)))


def piece_worth(shop: Shop, lot: Lot, period: int) -> float:
    """The cost saved by pouring one piece of a lot of single pieces, which then ships or is carried."""
    (item,) = lot.contents
    ready, holding = period + shop.finishing_periods(item), shop.holding_cost(item)
    if ready >= shop.horizon:
        return 0.0
    carried, ships = shop.carry_value(item) - holding * (shop.horizon - ready), max(ready, lot.first)
    return max(carried, lot.saving[ships] - holding * (ships - ready)) if ships < shop.horizon else carried


class Workload:
    """Operation limits as vectors: an entry for each operation, and one for each stage that lends minutes."""

    def __init__(self, shop: Shop) -> None:
        self._shop = shop
        operations = shop.book.operations
        self._groups = [([each.operation], each.minutes_per_day + each.extra_minutes) for each in operations]
        for stage in dict.fromkeys(each.stage for each in operations if each.extra_minutes):
            lenders = [each for each in operations if each.stage == stage and each.extra_minutes]
            self._groups.append(([each.operation for each in lenders], sum(each.minutes_per_day for each in lenders)))

    def limits(self, period: int) -> tuple[float, ...]:
        days = len(self._shop.calendar.days_in(period))
        return tuple(minutes * days for _names, minutes in self._groups)

    def of(self, item: str) -> tuple[float, ...]:
        steps = self._shop.routings.get(item, {})
        return tuple(sum(steps.get(name, 0.0) for name in names) for names, _minutes in self._groups)
