"""Hands out what a list of heats makes, in the order asked, and never takes back what it has given."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from foundryplanner.model.plan import Assembly, Heat
from foundryplanner.model.shop import Delivery, Shop
from foundryplanner.solver.dispatch import stock_levels


@dataclass(frozen=True)
class Parcel:
    """Pieces of one delivery that leave together."""

    delivery: Delivery
    contents: dict[str, int]
    not_before: int  # period


class Ledger:
    def __init__(self, shop: Shop, heats: Iterable[Heat]) -> None:
        self._shop = shop
        self._level = stock_levels(shop, heats)
        self._built: dict[int, Counter[str]] = defaultdict(Counter)

    def assemblies(self) -> tuple[Assembly, ...]:
        dates: list[dt.date] = self._shop.calendar.periods
        return tuple(
            Assembly(dates[period], product, units)
            for period in sorted(self._built)
            for product, units in (+self._built[period]).items()
        )

    def reserve(self, parcel: Parcel, assemble_from: int = 0) -> int | None:
        """The first period in which the parcel can leave, or None if the heats never make all of it."""
        steps = []
        for code, count in parcel.contents.items():
            for period in range(assemble_from, self._shop.horizon) if code in self._shop.products else ():
                if (missing := count - self._level[code][-1]) <= 0:
                    break
                steps.append((code, period, self.assemble(code, period, missing)))
        ready = max(self._ready(code, count) for code, count in parcel.contents.items())
        if ready >= self._shop.horizon:
            for code, period, units in steps:
                self._build(code, period, -units)
            return None
        period = max(ready, parcel.not_before)
        for code, count in parcel.contents.items():
            self._add(code, min(period, self._shop.horizon - 1), -count)
        return period

    def assemble(self, product: str, period: int, most: int) -> int:
        room = self._shop.assembly_capacity(period) - self._built[period].total()
        by_parts = (min(self._level[item][period:]) // count for item, count in self._shop.parts[product].items())
        units = int(max(0, min(most, room, *by_parts)))
        self._build(product, period, units)
        return units

    def _build(self, product: str, period: int, units: int) -> None:
        if units:
            self._built[period][product] += units
            self._add(product, period, units)
            for item, count in self._shop.parts[product].items():
                self._add(item, period, -count * units)

    def _ready(self, code: str, count: int) -> int:
        level, period = self._level[code], self._shop.horizon
        while period and level[period - 1] >= count:
            period -= 1
        return period

    def _add(self, code: str, period: int, count: int) -> None:
        level = self._level[code]
        level[period:] = [each + count for each in level[period:]]
