"""What each day costs an alloy, given the moulds that have been poured so far for each of its demands.

No plan costs less than its demands do together. A demand is a lot, and then the cost is exact. But a lot is taken apart
if it needs several alloys or finishing times, or an item whose stock or rounding to moulds it shares with other lots.
The lots of such an item are one demand. The cost is then exact if they all ship on their due days.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from foundryplanner.model.shop import TOLERANCE, Shop
from foundryplanner.solver.dynamic.arrays import Numbers, TooHardError, lower
from foundryplanner.solver.lateness import Lot, lot_of
from foundryplanner.solver.matrix import Mask, Vector
from foundryplanner.solver.task import Task

_MOST_PIECES = 20_000  # of an item whose lots are one demand


@dataclass(frozen=True)
class Demand:
    """Days are those of pouring: each stands for the evening that comes the finishing days later.

    `counts` has a row for each state, with the moulds of each item.
    """

    lot: Lot | None
    moulds: dict[str, int]  # item → the most to pour
    delay: int
    costs: list[Vector]  # for each item, by day and moulds
    saved: Vector  # by day: what a whole lot costs less than that if all is poured
    used: Numbers  # by day and item: the moulds that can have shipped before it
    leaving: Numbers  # by day and moulds of the last item: the lot's units that are best gone, on a day to ship
    fixed: float  # the cost of the evenings that no pour can reach

    @cached_property
    def complete(self) -> Vector:
        """The cost by day if all is poured."""
        return np.asarray(sum(costs[:, -1] for costs in self.costs) - self.saved)

    @cached_property
    def cheapest(self) -> Vector:
        return np.asarray(np.minimum(sum(costs.min(axis=1) for costs in self.costs), self.complete))

    def cost(self, day: int, counts: Numbers) -> Vector:
        kept = sum(costs[day, counts[:, n]] for n, costs in enumerate(self.costs))
        return np.asarray(kept - self.saved[day] * self._may_ship(counts))

    def waiting(self, day: int, counts: Numbers) -> Numbers:
        """Of the moulds poured before the day, those that only wait until then."""
        reached = day + self.delay < len(self.saved)
        return np.asarray(
            (counts - self.used[day] * self._may_ship(counts)[:, None]).clip(0) if reached else 0 * counts
        )

    def sent(self, counts: Numbers) -> Numbers:
        """The lot's units that have shipped by each day. Here `counts` has a row for each day."""
        return np.maximum.accumulate(self.leaving[np.arange(len(counts)), counts[:, -1]] * self._may_ship(counts))

    def _may_ship(self, counts: Numbers) -> Mask:
        whole = self.lot is not None and self.lot.units == 1
        return np.asarray((counts == list(self.moulds.values())).all(axis=1) | (not whole))


def demands(task: Task) -> tuple[dict[str, list[Demand]], float]:
    """Each alloy's demands in order of shipping, and the cost that no heat affects."""
    shop, users = task.shop, Counter(code for lot in task.lots for code in lot.contents)
    shared: dict[str, list[Lot]] = {
        code: []
        for code, item in shop.items.items()
        if users[code] > 1 and (code in shop.on_hand or item.cavities > 1 or item.scrap_percent)
    }
    found: dict[str, list[Demand]] = defaultdict(list)
    for lot in sorted(task.lots, key=lambda lot: lot.first):
        moulds = {
            code: task.moulds.get(code, 0) if users[code] == 1 else count * lot.units * (code in task.moulds)
            for code, count in lot.contents.items()
        }
        for (name, delay), part in _parts(shop, lot, moulds, set(shared)).items():
            if delay is None:
                shared[name].append(part)
            else:
                found[name].append(_of_lot(shop, part, {code: moulds[code] for code in part.contents}, delay))
    for code, lots in shared.items():
        found[shop.items[code].alloy if code in task.moulds else ""].append(_of_item(task, code, lots))
    unused = sum(float(_rates(shop, code) @ _stock(shop, code, 0)[:, 0]) for code in shop.on_hand if not users[code])
    return found, unused + sum(demand.fixed for each in found.values() for demand in each)


def _parts(shop: Shop, lot: Lot, moulds: dict[str, int], shared: set[str]) -> dict[tuple[str, int | None], Lot]:
    """By alloy and finishing time, or by shared item and None. They share the lot's lateness by weight."""
    poured = [code for code in moulds if moulds[code] and code not in shared]
    kinds: dict[str, tuple[str, int | None]] = {c: (shop.items[c].alloy, shop.finishing_periods(c)) for c in poured}
    unpoured = kinds[poured[0]] if poured else ("", shop.horizon)
    contents: dict[tuple[str, int | None], dict[str, int]] = defaultdict(dict)
    for code, count in lot.contents.items():
        contents[(code, None) if code in shared else kinds.get(code, unpoured)][code] = count
    if len(contents) == 1:
        return dict.fromkeys(contents, lot)
    kg = {kind: sum(shop.weight(code) * count for code, count in part.items()) for kind, part in contents.items()}
    savings = {kind: [saving * kg[kind] / sum(kg.values()) for saving in lot.saving] for kind in contents}
    return {kind: lot_of(shop, lot.delivery, part, 1, savings[kind]) for kind, part in contents.items()}


def _rates(shop: Shop, code: str) -> Vector:
    """For a piece in stock on each evening."""
    rates = np.full(shop.horizon, float(shop.holding_cost(code)))
    rates[-1] -= shop.carry_value(code)
    return rates


def _stock(shop: Shop, code: str, moulds: int) -> Numbers:
    """If nothing shipped: by evening, and by moulds up to so many."""
    on_hand = np.cumsum([shop.on_hand.get(code, Counter())[day] for day in range(shop.horizon)])
    good = [shop.good_pieces(code, count * shop.items[code].cavities) for count in range(moulds + 1)]
    return np.asarray(on_hand[:, None] + good)


def _savings(lot: Lot) -> tuple[Vector, Mask]:
    """What a unit saves on each evening by being ready, and the days on which a ready unit is best shipped.

    From any day on, the savings add up to the gain of the best day to ship that is left.
    """
    gain = np.where(np.arange(len(lot.gain)) >= lot.first, lot.gain, -np.inf)
    best = np.maximum.accumulate(gain[::-1])[::-1]
    return -np.diff(best), (gain >= best - TOLERANCE)[:-1]


def _late(lot: Lot) -> Vector:
    return -np.diff(lot.saving)[:, None] * lot.units


def _shifted(table: NDArray[Any], delay: int) -> NDArray[Any]:
    return np.concatenate((table[delay:], np.zeros_like(table[:delay])))


def _of_lot(shop: Shop, lot: Lot, moulds: dict[str, int], delay: int) -> Demand:
    (saving, ships), costs, ready = _savings(lot), [], np.full((shop.horizon, 1), lot.units)
    for code, most in moulds.items():
        stock = _stock(shop, code, most)
        costs.append(stock * _rates(shop, code)[:, None])
        ready = np.minimum(ready[:, -1:], stock // lot.contents[code])
    costs[0] += _late(lot) - (ready * saving[:, None] if lot.units > 1 else 0)
    saved = ready[:, -1] * saving * (lot.units == 1)
    fixed = (sum(each[:, 0] for each in costs) - saved * (not any(moulds.values())))[:delay].sum()
    used = np.outer(np.arange(shop.horizon) > lot.first, list(moulds.values()))
    saved, used, leaving, *costs = (_shifted(table, delay) for table in (saved, used, ready * ships[:, None], *costs))
    return Demand(lot, moulds, delay, costs, saved, used, leaving, fixed)


def _of_item(task: Task, code: str, lots: list[Lot]) -> Demand:
    """Each evening, the pieces so far go to the lots that save most by them."""
    shop, moulds, pieces = task.shop, task.moulds.get(code, 0), [lot.contents[code] * lot.units for lot in lots]
    if sum(pieces) > _MOST_PIECES:
        raise TooHardError
    served = np.zeros((shop.horizon, sum(pieces) + 1))  # by pieces: minus the most that they save
    for lot in lots:
        left, size, saving = lot.units, 1, _savings(lot)[0]
        while units := min(left, size):
            lower(served, served.copy(), units * lot.contents[code], -units * saving)
            left, size = left - units, 2 * size
    stock = _stock(shop, code, moulds)
    costs = stock * _rates(shop, code)[:, None] + sum(map(_late, lots))
    costs += np.take_along_axis(served, stock.clip(max=sum(pieces)), axis=1)
    due = np.greater.outer(np.arange(shop.horizon), [lot.first for lot in lots]) @ np.array(pieces)
    used = (stock[0] < due[:, None]).sum(axis=1, keepdims=True)
    delay = shop.finishing_periods(code) if moulds else shop.horizon
    fixed, saved = costs[:delay, 0].sum(), np.zeros(shop.horizon)
    return Demand(None, {code: moulds}, delay, [_shifted(costs, delay)], saved, _shifted(used, delay), 0 * stock, fixed)
