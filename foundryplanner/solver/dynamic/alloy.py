"""One alloy's side of the problem: its moulds, and the loads that a heat of it can take."""

from collections import Counter

import numpy as np

from foundryplanner.model.shop import TOLERANCE
from foundryplanner.solver.dynamic.arrays import Numbers
from foundryplanner.solver.dynamic.demand import Demand
from foundryplanner.solver.dynamic.furnace import Furnace
from foundryplanner.solver.lateness import Lot
from foundryplanner.solver.task import Task


class Alloy:
    """An *entry* is one item of one demand. Pairs are for a heat that changes to the alloy, and one that repeats it."""

    def __init__(self, task: Task, furnace: Furnace, number: int, demands: list[Demand]) -> None:
        shop, self.name, self.demands = task.shop, furnace.alloys[number], demands
        self.on_at_first, self.wash = furnace.opening == number, shop.alloys[self.name].wash
        self.items = [code for each in demands for code in each.moulds]
        self.moulds = np.array([count for each in demands for count in each.moulds.values()], np.int16)
        self.kg = np.array([task.mould_kg[code] for code in self.items], np.float64)
        ends = np.cumsum([len(each.moulds) for each in demands], dtype=int).tolist()
        self.entries = [slice(end - len(each.moulds), end) for each, end in zip(demands, ends, strict=True)]
        loss = shop.alloys[self.name].setup_loss_kg
        self.capacity = furnace.row.capacity_kg + TOLERANCE - np.array([loss, 0.0])
        self.minimum = max(furnace.row.min_charge_kg - TOLERANCE, TOLERANCE)
        self.one_is_enough = bool((self.kg[self.moulds > 0] >= self.minimum).all())  # for the minimum charge
        change, repeat = furnace.dispensable(number)
        # Whether a mould may have to be poured sooner than it could be, only to make such a heat a valid one.
        self.needy = ~(self.one_is_enough & (self.wash | np.array([change and not loss, repeat])))
        kinds = [
            (task.mould_kg[code], shop.holding_cost(code) * shop.items[code].cavities, each.delay)
            if not shop.items[code].scrap_percent
            else code
            for each in demands
            for code in each.moulds
        ]
        # For each entry, the earlier ones whose moulds weigh and cost the same.
        self.twins = [[n for n in range(entry) if kinds[n] == kind] for entry, kind in enumerate(kinds)]

    def by_item(self, counts: Numbers) -> Counter[str]:
        return Counter(code for code, count in zip(self.items, counts, strict=True) for _ in range(count))

    def wishes(self, counts: Numbers) -> list[tuple[Lot, int, int]]:
        """Lot, day and units to ship, with these moulds poured by each evening."""
        return [
            (each.lot, day + each.delay, units)
            for each, entries in zip(self.demands, self.entries, strict=True)
            for day, units in enumerate(np.diff(each.sent(counts[:, entries]), prepend=0).tolist())
            if each.lot and units
        ]
