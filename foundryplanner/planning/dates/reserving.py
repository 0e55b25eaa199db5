"""Hands out what a list of heats makes, in the order asked, and never takes back what it has given."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from foundryplanner.model.plan import Heat
from foundryplanner.model.rules.shop import Delivery, Shop
from foundryplanner.solver.problem.inventory import Inventory


@dataclass(frozen=True, eq=False)
class Parcel:
    """Pieces of one delivery that leave together."""

    delivery: Delivery
    contents: dict[str, int]
    not_before: int  # period
    wanted: int  # the period in which it should leave: that of its due date, or of an earlier must-ship date


class Reservations(Inventory):
    """The shop's horizon must hold the last arrival. A parcel may leave after it."""

    def __init__(self, shop: Shop, heats: Iterable[Heat], assemble_from: int) -> None:
        super().__init__(shop, heats)
        self._assemble_from = assemble_from

    def reserve(self, parcel: Parcel) -> list[tuple[int, Parcel]] | None:
        """When it leaves, or None if the heats never make all of it. What may ship in part does, if it is late."""
        ready = self._make_ready(parcel)
        if ready is None:
            return None
        period = max(ready, parcel.not_before)
        first = max(parcel.not_before, parcel.wanted)
        parts = [(period, parcel)]
        if not parcel.delivery.whole and first < period:
            early = {code: min(count, *self._level[code][first:]) for code, count in parcel.contents.items()}
            rest = {code: count - early[code] for code, count in parcel.contents.items()}
            parts = [(first, replace(parcel, contents=early)), (period, replace(parcel, contents=rest))]
        for when, part in parts:
            self._add(part.contents, min(when, self._shop.horizon - 1), -1)
        return parts

    def _make_ready(self, parcel: Parcel) -> int | None:
        """Assembles what the parcel lacks, and gives the first period in which all of it is in stock."""
        steps = []
        for code, count in parcel.contents.items():
            for period in range(self._assemble_from, self._shop.horizon) if code in self._shop.products else ():
                if (missing := count - self._level[code][-1]) <= 0:
                    break
                steps.append((code, period, self.assemble(code, period, missing)))
        ready = max(self._in_stock_from(code, count) for code, count in parcel.contents.items())
        if ready < self._shop.horizon:
            return ready
        for code, period, units in steps:
            self._build(code, period, -units)
        return None

    def _in_stock_from(self, code: str, count: int) -> int:
        level = self._level[code]
        period = self._shop.horizon
        while period and level[period - 1] >= count:
            period -= 1
        return period
