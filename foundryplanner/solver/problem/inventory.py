"""The stock that a list of heats makes, period by period, as products are assembled from it and pieces are taken."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import accumulate

from foundryplanner.model.plan import Assembly, Heat
from foundryplanner.model.rules.shop import Shop


class Inventory:
    def __init__(self, shop: Shop, heats: Iterable[Heat]) -> None:
        self._shop = shop
        self._level = _stock_levels(shop, heats)
        self._built: dict[int, Counter[str]] = defaultdict(Counter)  # period → product → units

    def assemblies(self) -> tuple[Assembly, ...]:
        return tuple(
            Assembly(self._shop.calendar.periods[period], product, units)
            for period in sorted(self._built)
            for product, units in sorted((+self._built[period]).items())
        )

    def assemble(self, product: str, period: int, most: int) -> int:
        """As many as the parts and the period's capacity allow. Gives the units."""
        room = self._shop.assembly_capacity(period) - self._built[period].total()
        units = int(max(0, min(most, room, self._units_free(self._shop.parts[product], period))))
        self._build(product, period, units)
        return units

    def _build(self, product: str, period: int, units: int) -> None:
        """Negative units take that back."""
        if units:
            self._built[period][product] += units
            self._add({product: 1}, period, units)
            self._add(self._shop.parts[product], period, -units)

    def _units_free(self, contents: dict[str, int], period: int) -> float:
        """That can be taken in the period without leaving a later one short."""
        return min((min(self._level[code][period:]) // count for code, count in contents.items()), default=math.inf)

    def _add(self, contents: dict[str, int], period: int, units: int) -> None:
        for code, count in contents.items():
            level = self._level[code]
            level[period:] = [each + count * units for each in level[period:]]


def _stock_levels(shop: Shop, heats: Iterable[Heat]) -> dict[str, list[int]]:
    """Each code's stock in every period, if nothing were used."""
    arrivals: dict[str, Counter[int]] = defaultdict(Counter, {c: n.copy() for c, n in shop.on_hand.items()})
    poured: Counter[str] = Counter()
    for heat in sorted(heats, key=lambda heat: heat.date):
        period = shop.calendar.period_of.get(heat.date)
        for pour in heat.pours:
            if period is not None and pour.item in shop.items:
                before = shop.good_pieces(pour.item, poured[pour.item])
                poured[pour.item] += pour.quantity
                good = shop.good_pieces(pour.item, poured[pour.item]) - before
                arrivals[pour.item][period + shop.finishing_periods(pour.item)] += good
    levels: dict[str, list[int]] = defaultdict(lambda: [0] * shop.horizon)
    for code, moves in arrivals.items():
        levels[code] = list(accumulate(moves.get(period, 0) for period in range(shop.horizon)))
    return levels
