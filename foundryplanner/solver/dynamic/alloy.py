"""One alloy's side of the problem: its moulds, and the loads that a heat of it can take."""

from collections import Counter

import numpy as np

from foundryplanner.model.shop import TOLERANCE
from foundryplanner.solver.dynamic.arrays import Numbers
from foundryplanner.solver.dynamic.demand import LotCosts
from foundryplanner.solver.dynamic.furnace import Furnace
from foundryplanner.solver.lateness import Lot
from foundryplanner.solver.task import Task


class Alloy:
    """An *entry* is one item of one lot. Pairs are for a heat that changes to the alloy, and one that repeats it."""

    def __init__(self, task: Task, furnace: Furnace, number: int, lots: list[LotCosts]) -> None:
        shop, self.name, self.lots = task.shop, furnace.alloys[number], lots
        self.on_at_first, self.wash = furnace.opening == number, shop.alloys[self.name].wash
        self.items = [code for lot in lots for code in lot.moulds]
        self.moulds = np.array([count for lot in lots for count in lot.moulds.values()], np.int16)
        self.kg = np.array([task.mould_kg[code] for code in self.items], np.float64)
        ends = np.cumsum([len(lot.moulds) for lot in lots], dtype=int).tolist()
        self.entries = [slice(end - len(lot.moulds), end) for lot, end in zip(lots, ends, strict=True)]
        loss = shop.alloys[self.name].setup_loss_kg
        self.capacity = furnace.row.capacity_kg + TOLERANCE - np.array([loss, 0.0])
        self.minimum = max(furnace.row.min_charge_kg - TOLERANCE, TOLERANCE)
        self.one_is_enough = bool((self.kg[self.moulds > 0] >= self.minimum).all())  # for the minimum charge
        change, repeat = furnace.dispensable(number)
        # Whether a mould may have to be poured sooner than it could be, only to make such a heat a valid one.
        self.needy = ~(self.one_is_enough & (self.wash | np.array([change and not loss, repeat])))
        kinds = [
            (task.mould_kg[code], shop.holding_cost(code) * shop.items[code].cavities, lot.delay)
            if not shop.items[code].scrap_percent
            else code
            for lot in lots
            for code in lot.moulds
        ]
        # For each entry, the earlier ones whose moulds weigh and cost the same.
        self.twins = [[n for n in range(entry) if kinds[n] == kind] for entry, kind in enumerate(kinds)]

    def by_item(self, counts: Numbers) -> Counter[str]:
        return Counter(code for code, count in zip(self.items, counts, strict=True) for _ in range(count))

    def wishes(self, counts: Numbers) -> list[tuple[tuple[Lot, int], int]]:
        """What to ship on each day, with these moulds poured by each evening."""
        return [
            ((lot.lot, day + lot.delay), units)
            for lot, entries in zip(self.lots, self.entries, strict=True)
            for day, units in enumerate(np.diff(lot.sent(counts[:, entries]), prepend=0).tolist())
            if units
        ]
