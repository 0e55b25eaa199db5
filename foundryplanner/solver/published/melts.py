"""What the published methods have in common: heats without clock times, and the plant's limits."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from foundryplanner.model.plan import Heat, Pour
from foundryplanner.model.shop import TOLERANCE, Shop
from foundryplanner.model.shop_limits import limits_of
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
    """The limits as vectors, with an entry for each. They must count a mould only in the period of its pour."""

    def __init__(self, shop: Shop) -> None:
        self._shop = shop
        self._limits = limits_of(shop)

    def limits(self, period: int) -> tuple[float, ...]:
        return tuple(limit.ceiling(period) for limit in self._limits)

    def of(self, item: str) -> tuple[float, ...]:
        """For one piece."""
        return tuple(limit.usage.get(item, {0: 0.0})[0] / self._shop.items[item].cavities for limit in self._limits)
