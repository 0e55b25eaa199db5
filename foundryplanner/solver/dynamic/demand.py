"""What each day costs an alloy, given the moulds that have been poured so far for each of its lots."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from foundryplanner.model.shop import TOLERANCE, Shop
from foundryplanner.solver.dynamic.arrays import Numbers
from foundryplanner.solver.lateness import Lot
from foundryplanner.solver.matrix import Mask, Vector
from foundryplanner.solver.task import Task


@dataclass(frozen=True)
class LotCosts:
    """Days are those of pouring: each stands for the evening that comes the finishing days later."""

    lot: Lot
    moulds: dict[str, int]  # item → the most to pour
    delay: int
    held: list[Vector]  # for each item, by day and moulds: the cost, unless the lot is whole and all poured
    late: Vector  # by day: to add to that
    complete: Vector  # by day: the cost of a whole lot that is all poured
    leaving: Numbers  # by day and moulds of the last item: the units that are best gone by then, if it is a day to ship
    fixed: float  # the cost of the evenings that no pour can reach

    @cached_property
    def cheapest(self) -> Vector:
        """By day, whatever has been poured."""
        return np.asarray(np.minimum(self.late + sum(held.min(axis=1) for held in self.held), self.complete))

    def cost(self, day: int, counts: Numbers) -> Vector:
        """`counts` has a row for each state, with the moulds of each item."""
        kept = self.late[day] + sum(held[day, counts[:, n]] for n, held in enumerate(self.held))
        return np.asarray(np.where(self._all_poured(counts), self.complete[day], kept))

    def sent(self, counts: Numbers) -> Numbers:
        """The units shipped by each day. `counts` has a row for each day."""
        leaving = self.leaving[np.arange(len(counts)), counts[:, -1]]
        return np.maximum.accumulate(leaving * self._all_poured(counts) if self.lot.units == 1 else leaving)

    def _all_poured(self, counts: Numbers) -> Mask:
        return np.asarray((counts == list(self.moulds.values())).all(axis=1))


def demands(task: Task) -> tuple[dict[str, list[LotCosts]], float] | None:
    """Each alloy's lots in order of shipping, and the cost that no heat affects.

    None if the cost cannot be told lot by lot: a lot needs several alloys or finishing times, or lots share an item's
    stock or the rounding of its moulds.
    """
    shop, users = task.shop, Counter(code for lot in task.lots for code in lot.contents)
    for code in (code for code, count in users.items() if count > 1):
        if code in shop.on_hand or shop.items[code].cavities > 1 or shop.items[code].scrap_percent:
            return None
    fixed = sum(float(_rates(shop, code) @ _on_hand(shop, code)) for code in shop.on_hand if code not in users)
    found: dict[str, list[LotCosts]] = defaultdict(list)
    for lot in sorted(task.lots, key=lambda lot: lot.first):
        moulds = {
            code: task.moulds.get(code, 0) if users[code] == 1 else count * lot.units * (code in task.moulds)
            for code, count in lot.contents.items()
        }
        kinds = {(shop.items[code].alloy, shop.finishing_periods(code)) for code in moulds if moulds[code]}
        if len(kinds) > 1:
            return None
        alloy, delay = kinds.pop() if kinds else ("", shop.horizon)
        found[alloy].append(costs := _costs(shop, lot, moulds, delay))
        fixed += costs.fixed
    return found, fixed


def _rates(shop: Shop, code: str) -> Vector:
    """For a piece in stock on each evening."""
    rates = np.full(shop.horizon, float(shop.holding_cost(code)))
    rates[-1] -= shop.carry_value(code)
    return rates


def _on_hand(shop: Shop, code: str) -> Numbers:
    return np.cumsum([shop.on_hand.get(code, Counter())[day] for day in range(shop.horizon)])


def _savings(lot: Lot) -> tuple[Vector, Mask]:
    """What a unit saves on each day by being ready, and the days on which a ready unit is best shipped.

    From any day on, the savings add up to the gain of the best day to ship that is left.
    """
    gain = np.where(np.arange(len(lot.gain)) >= lot.first, lot.gain, -np.inf)
    best = np.maximum.accumulate(gain[::-1])[::-1]
    return -np.diff(best), (gain >= best - TOLERANCE)[:-1]


def _costs(shop: Shop, lot: Lot, moulds: dict[str, int], delay: int) -> LotCosts:
    (saving, ships), late = _savings(lot), -np.diff(lot.saving) * lot.units
    held, ready = [], np.full((shop.horizon, 1), lot.units)
    for code, most in moulds.items():
        good = [shop.good_pieces(code, count * shop.items[code].cavities) for count in range(most + 1)]
        stock = _on_hand(shop, code)[:, None] + good
        held.append(stock * _rates(shop, code)[:, None])
        ready = np.minimum(ready[:, -1:], stock // lot.contents[code])
    complete = late + sum(each[:, -1] for each in held) - ready[:, -1] * saving
    if lot.units > 1:
        held = [held[0] - ready * saving[:, None]]
    fixed = (late + sum(each[:, 0] for each in held) if any(moulds.values()) else complete)[:delay].sum()

    def shifted(table: NDArray[Any]) -> NDArray[Any]:
        return np.concatenate((table[delay:], np.zeros_like(table[:delay])))

    leaving = shifted(ready * ships[:, None])
    return LotCosts(lot, moulds, delay, [*map(shifted, held)], shifted(late), shifted(complete), leaving, fixed)
