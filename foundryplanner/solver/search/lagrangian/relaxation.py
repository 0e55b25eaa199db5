"""The Lagrangian function: each lot chooses its day alone, and each alloy its heats.

A *part* is what a lot needs of one alloy with one finishing time. The multipliers are what each part offers for its
metal on each evening, and the price of a heat in each period. Holding is counted for the last evening alone,
a change of alloy at its cheapest, and every heat as one of the largest furnace.
"""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np

from foundryplanner.model.rules.shop import TOLERANCE
from foundryplanner.solver.backends.matrix import Vector
from foundryplanner.solver.problem.lots import Lot, stock_rates
from foundryplanner.solver.problem.task import Task
from foundryplanner.solver.search.lagrangian.heats import Numbers, cheapest_heats

_TOLERANCE = 3e-5  # of all that shipping saves, for all knapsacks together


@dataclass(frozen=True)
class Solution:
    """Its arrays may be averaged."""

    cost: float  # a lower bound on every plan that has the fixed heats
    slopes: Vector  # a subgradient
    heats: Vector  # by alloy and evening, so far
    shipped: Vector  # by evening and lot


@dataclass(frozen=True)
class _Alloy:
    """Its knapsacks' items are its parts, each cut into bundles of 1, 2, 4 … pieces if it ships piece by piece."""

    parts: slice
    part_of: Numbers  # of each item, within the alloy
    shares: Vector
    prices: Vector  # of a heat in each period, before the multipliers
    terms: Vector  # as for `cheapest_heats`


class Lagrangian:
    """The multipliers are a table with a row for each period, a column for each part, and a last for the price."""

    def __init__(self, task: Task) -> None:
        shop = task.shop
        horizon = task.shop.horizon
        self.task = task
        self._heat_kg = max(furnace.capacity_kg for furnace in shop.furnaces.values())
        self.fixed = np.zeros((len(task.items_of), 0), np.int64)  # by alloy, the heats so far on the first evenings
        parts = self._parts()
        periods = np.arange(horizon)[:, None]
        self._lot = np.array([number for _, number, _ in parts], np.intp)
        self.kg = np.array(list(parts.values()))
        delays = np.array([delay for *_, delay in parts], np.intp)
        first = np.array([lot.first for lot in task.lots])
        np.maximum.at(first, self._lot, delays)
        self._may_ship = periods >= first
        self._evening = (periods + delays).clip(max=horizon - 1)  # on which a part's pours of each period count
        self.live = (periods + delays < horizon) & self._may_ship[self._evening, self._lot]
        self._cell = (self._evening * len(task.lots) + self._lot).ravel()
        self._gains = -np.diff([np.multiply(lot.saving, lot.units) for lot in task.lots]).T * self._may_ship
        self._gains[-1] -= [self._left_over(lot.contents) * lot.units for lot in task.lots]
        self.worth = float(self._gains.clip(0).sum())
        self._capacity = np.array([self._heats_in(period) for period in range(horizon)], np.float64)
        ends = np.cumsum([0, *(Counter(alloy for alloy, _, _ in parts)[alloy] for alloy in task.items_of)])
        self._alloys = [self._alloy(alloy, slice(*ends[n : n + 2])) for n, alloy in enumerate(task.items_of)]
        there = {code: lots.total() for code, lots in shop.on_hand.items()}
        poured = {code: task.locked_pieces(code) for code in task.locked_moulds}
        carried_over = horizon * len(shop.furnaces) * max(alloy.terms[2] for alloy in self._alloys)
        self._constant = sum(lot.saving[0] * lot.units for lot in task.lots) - carried_over
        self._constant -= self._left_over(there) + self._left_over(poured)

    def _parts(self) -> dict[tuple[str, int, int], float]:
        """The least kg of each, by alloy, number of its lot, and finishing periods."""
        task = self.task
        shop = self.task.shop
        found: dict[str, dict[tuple[str, int, int], float]] = {alloy: defaultdict(float) for alloy in task.items_of}
        for number, lot in enumerate(task.lots):
            for code, good in task.from_new_heats(lot).items():
                item = shop.items[code]
                kg = good * lot.units * item.weight_kg / (1 - item.scrap_percent / 100)
                found[item.alloy][item.alloy, number, shop.finishing_periods(code)] += kg
        return {key: kg for own in found.values() for key, kg in own.items()}

    def _left_over(self, pieces: dict[str, int]) -> float:
        """The most that they can earn by being in stock on the last evening."""
        rates = ((stock_rates(self.task.shop, code), count) for code, count in pieces.items())
        return sum(max(0.0, carry - holding) * count for (holding, carry), count in rates)

    def _heats_in(self, period: int) -> int:
        task = self.task
        heats = 0
        for window in (each for each in task.windows if each.period == period and not each.locked):
            by_time = (window.minutes + TOLERANCE) // min(furnace.heat_minutes for furnace in window.furnaces)
            heats += int(min(by_time, sum(task.most_heats((window, each.furnace)) for each in window.furnaces)))
        return heats

    def _alloy(self, alloy: str, parts: slice) -> _Alloy:
        task = self.task
        shop = self.task.shop
        bundles = [
            (part, share)
            for part, number in enumerate(self._lot[parts].tolist())
            for share in _bundles(task.lots[number])
        ]
        codes = task.items_of[alloy]
        most = math.ceil(sum(task.moulds[code] * task.mould_kg[code] for code in codes) / self._heat_kg)
        heat_cost = min(furnace.heat_cost for furnace in shop.furnaces.values())
        spare = max(self._left_over({code: 1}) / shop.weight(code) for code in codes) * self._heat_kg
        setup = min(
            shop.changeover_cost(name, other, alloy)
            for name in shop.furnaces
            for other in ("", *shop.alloys)
            if other != alloy
        )
        tolerance = _TOLERANCE * self.worth / shop.horizon / len(task.items_of)
        return _Alloy(
            parts,
            np.array([part for part, _ in bundles], np.int64),
            np.array([share for _, share in bundles], np.float64),
            np.full(shop.horizon, heat_cost - spare),
            np.array([self._heat_kg, most, setup, tolerance]),
        )

    def first_guess(self) -> tuple[Vector, Vector]:
        """Multipliers as if all alloys were one, and about how large each of them is."""
        lot_kg = np.bincount(self._lot, self.kg, len(self.task.lots))
        densities = self._gains / np.maximum(lot_kg, TOLERANCE)
        marginal = np.zeros(len(densities))
        for period, (own, kg) in enumerate(zip(densities, self._capacity.cumsum() * self._heat_kg, strict=True)):
            order = np.argsort(-own)
            if len(left_out := own[order][lot_kg[order].cumsum() > kg]):
                marginal[period] = max(0, left_out[0])
        offers = densities[self._evening, self._lot].clip(0) * self.kg
        usual = marginal[:, None] * self.kg
        prices = self._heat_kg * marginal[::-1].cumsum()[::-1]
        return np.column_stack(((offers + usual) / 2 * self.live, prices)), np.maximum(usual, offers / 5) * self.live

    def solve(self, multipliers: Vector) -> Solution:
        offers = multipliers[:, :-1]
        prices = multipliers[:, -1]
        horizon, lots = self._gains.shape
        paid = np.bincount(self._cell, offers.ravel(), horizon * lots).reshape(horizon, lots)
        from_then = np.where(self._may_ship, (paid - self._gains)[::-1].cumsum(axis=0)[::-1], np.inf)
        least = from_then.min(axis=0).clip(max=0)
        shipped = 1.0 * ((np.arange(horizon)[:, None] >= from_then.argmin(axis=0)) & (least < 0))
        cost = self._constant + float(least.sum() - prices @ self._capacity)
        slopes = np.zeros(multipliers.shape)
        heats = np.zeros((len(self._alloys), horizon), np.int64)
        slopes[:, :-1] = shipped.ravel()[self._cell].reshape(offers.shape) * self.live
        for alloy, fixed, path in zip(self._alloys, self.fixed, heats, strict=True):
            cost += self._melt(alloy, offers[:, alloy.parts], prices, fixed, slopes[:, alloy.parts], path)
        slopes[:, -1] = np.diff(heats.sum(axis=0), prepend=0) - self._capacity
        return Solution(float(cost), slopes, heats.astype(np.float64), shipped)

    def _melt(
        self, alloy: _Alloy, offers: Vector, prices: Vector, fixed: Numbers, slopes: Vector, path: Numbers
    ) -> float:
        """Takes what each part gets off its `slopes`."""
        kg = self.kg[alloy.parts]
        order = np.argsort(-(offers / kg)[:, alloy.part_of], axis=1)
        parts = alloy.part_of[order]
        shares = alloy.shares[order]
        rows = np.arange(len(offers))[:, None]
        taken = np.zeros(order.shape)
        worth, sizes = (np.ascontiguousarray(each * shares) for each in (offers[rows, parts], kg[parts]))
        cost = cheapest_heats(worth, sizes, alloy.prices + prices, alloy.terms, fixed.copy(), taken, path)
        slopes -= np.bincount((rows * len(kg) + parts).ravel(), (taken * shares).ravel(), slopes.size).reshape(
            slopes.shape
        )
        return cost


def _bundles(lot: Lot) -> list[float]:
    """Shares of the lot, some of which add up to any number of its units."""
    sizes = [1 << power for power in range(lot.units.bit_length() - 1)]
    return [size / lot.units for size in (*sizes, lot.units - sum(sizes))]
