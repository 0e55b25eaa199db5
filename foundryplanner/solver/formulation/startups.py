"""Cutting planes for changeovers: a part of a change does not let a furnace melt a whole order."""

import numpy as np

from foundryplanner.solver.backends.matrix import Rows, Vector
from foundryplanner.solver.backends.program import Program
from foundryplanner.solver.formulation.counting import Counting
from foundryplanner.solver.formulation.melting import Sum

_BROKEN = 0.02  # of a pool's average lot


class Startups:
    """What ships from period a to b was in stock before a, unless a furnace is on its alloy or changes to it.

    So a pool's stock before a ≥ Σ size · (share shipped from a to b − such furnaces and changes), over any of its
    lots, each with a b of its own. Periods are those of pouring, and shipments come the finishing days later.
    """

    def __init__(self, model: Counting) -> None:
        task, shop, horizon = model.task, model.task.shop, model.task.shop.horizon
        self._pools: list[tuple[int, list[int]]] = []  # alloy's number, the variables of its stock before each period
        numbers, alloys = {}, list(task.items_of)
        entries: dict[tuple[int, object], tuple[list[int], float, int]] = {}
        for number, alloy in enumerate(alloys):
            for lot, code, count in model.contents.get(alloy, ()) if model.melting.ordered else ():
                pool, delay, ships = model.stock.pool_of[code], shop.finishing_periods(code), model.stock.ships[lot]
                if pool not in numbers:
                    numbers[pool] = len(self._pools)
                    self._pools.append((number, ([-1, *pool.levels] + [-1] * (delay + 1))[delay : delay + horizon]))
                last = horizon - 1
                shipped = [ships.get(min(last, period + delay), -1) for period in range(-1, horizon)]
                size = entries.get((numbers[pool], lot), ((), 0.0))[1] + count * pool.units[code]
                entries[numbers[pool], lot] = shipped, size, lot.units
        self._pool = np.array([pool for pool, _ in entries], np.int32)
        self._shipped = np.array([each[0] for each in entries.values()], np.int32).reshape(-1, horizon + 1)
        self._size, self._units = (np.array([each[n] for each in entries.values()], np.float64) for n in (1, 2))
        self._on = [[model.melting.on(alloy, t) for t in range(horizon)] for alloy in alloys]
        self._changes = [[model.melting.changes_to(alloy, t) for t in range(horizon)] for alloy in alloys]

    def broken_by(self, values: Vector) -> Rows:
        found = Program()
        if not self._pools:
            return found.rows()
        values = np.append(values, 0)  # what variable -1 stands for
        on, changes = (
            np.array([[_sum(each, values) for each in row] for row in sums]) for sums in (self._on, self._changes)
        )
        so_far = changes.cumsum(axis=1)
        chances = (on + changes - so_far)[:, :, None] + so_far[:, None, :]  # by alloy, a and b
        alloys, stocks = (np.array(each) for each in zip(*self._pools, strict=True))
        shipped = values[self._shipped]
        lacking = (
            shipped[:, None, 1:] - shipped[:, :-1, None] - self._units[:, None, None] * chances[alloys[self._pool]]
        )
        lacking = np.triu(lacking)
        ends, most = lacking.argmax(axis=2), lacking.max(axis=2)
        needed = np.zeros(stocks.shape)
        np.add.at(needed, self._pool, most.clip(0) * self._size[:, None])
        average = np.bincount(self._pool, self._size * self._units) / np.bincount(self._pool)
        for pool, first in np.argwhere(needed - values[stocks] > _BROKEN * average[:, None]).tolist():
            alloy, terms = alloys[pool], [(int(stocks[pool, first]), -1.0)]
            for lot in np.flatnonzero((self._pool == pool) & (most[:, first] > 1e-4)):
                last, size = ends[lot, first], self._size[lot]
                terms += [(self._shipped[lot, last + 1], size), (self._shipped[lot, first], -size)]
                for each in (self._on[alloy][first], *self._changes[alloy][first : last + 1]):
                    terms += [(variable, -sign * size * self._units[lot]) for variable, sign in each]
            found.at_most([(variable, weight / average[pool]) for variable, weight in terms if variable >= 0], 0)
        return found.rows()


def _sum(terms: Sum, values: Vector) -> float:
    return float(sum(values[variable] * weight for variable, weight in terms))
