"""Hands out what a list of heats makes, in the order asked, and never takes back what it has given."""

from dataclasses import dataclass

from foundryplanner.model.shop import Delivery
from foundryplanner.solver.problem.inventory import Inventory


@dataclass(frozen=True)
class Parcel:
    """Pieces of one delivery that leave together."""

    delivery: Delivery
    contents: dict[str, int]
    not_before: int  # period


class Reservations(Inventory):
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
        self._add(parcel.contents, min(period, self._shop.horizon - 1), -1)
        return period

    def _ready(self, code: str, count: int) -> int:
        level, period = self._level[code], self._shop.horizon
        while period and level[period - 1] >= count:
            period -= 1
        return period
