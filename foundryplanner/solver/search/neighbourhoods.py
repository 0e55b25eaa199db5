"""Which decisions a step of fix-and-optimise sets free."""

import math
import random
from collections import defaultdict

import numpy as np

from foundryplanner.solver.backends.matrix import Mask, Vector
from foundryplanner.solver.formulation.counting import Counting


class Neighbourhoods:
    """A *group* is an alloy, with its heats, its moulds and the lots that need it. The products are one more."""

    def __init__(self, model: Counting, rng: random.Random) -> None:
        shop = model.task.shop
        self._rng = rng
        self._horizon = shop.horizon
        size = len(model.program.cost)
        self._period = np.full(size, -1)
        self._lot = np.zeros(size, np.int32)  # from 1 for the shipments of a whole delivery, and 0 for all else
        groups: dict[str, list[int]] = defaultdict(list)

        def join(codes: list[str], variables: dict[int, int]) -> None:
            self._period[list(variables.values())] = list(variables)
            for group in dict.fromkeys(shop.items[code].alloy if code in shop.items else "" for code in codes):
                groups[group] += variables.values()

        for (window, _), heats in model.melting.heats.items():
            for alloy, variable in heats.items():
                groups[alloy].append(variable)
                self._period[variable] = window.period
        for pool in model.stock.pools:
            join(list(pool.units), {} if pool.by_kg else dict(enumerate(pool.made)))
        for number, (lot, ships) in enumerate(model.stock.ships.items(), 1):
            join(list(lot.contents), ships)
            self._lot[list(ships.values())] = number if lot.units == 1 else 0
        self._groups = {group: np.array(variables, np.int32) for group, variables in groups.items() if variables}
        self._heats = [variable for heats in model.melting.heats.values() for variable in heats.values()]
        self._arcs = model.melting.arcs

    def _shipping_days(self, values: Vector) -> Vector:
        """For each variable of a whole delivery, the period in which that ships; the horizon if it does not."""
        return self._horizon - np.bincount(self._lot, values)[self._lot].astype(np.float64)

    def draw(self, values: Vector, size: float) -> Mask:
        """About `size` decisions, of some groups in some consecutive periods."""
        rng = self._rng
        horizon = self._horizon
        period = self._period
        day = self._shipping_days(values)
        reach = rng.choice((2, 5))
        near = (period >= day - reach) & (period < day + reach)
        movable = (period >= 0) & (near | (self._lot == 0))
        share = min(1, size / max(1, movable.sum()))
        span = min(horizon, max(2, round(horizon * share ** rng.random())))
        first = min(max(0, rng.randint(-span // 2, horizon - math.ceil(span / 2))), horizon - span)
        movable &= (period >= first) & (period < first + span)
        movable &= (self._lot == 0) | ((day > first - 0.5) & (day < first + span + 0.5))
        free = np.zeros(len(values), np.bool_)
        for chosen, group in enumerate(rng.sample(list(self._groups), len(self._groups))):
            if free.sum() >= size and chosen > 1:
                break
            free[self._groups[group]] = movable[self._groups[group]]
        return free | self._arcs_in(range(first, first + span + 1))

    def _arcs_in(self, periods: range) -> Mask:
        free = np.zeros(len(self._period), np.bool_)
        for (window, _), arcs in self._arcs.items():
            if window.period in periods:
                free[list(arcs.values())] = True
        return free

    def around(self, free: Mask, size: float) -> Mask:
        """Those decisions, every arc, and as much as `size` allows of what their groups pour and ship."""
        wider = free & (self._period >= 0)
        for variables in sorted(self._groups.values(), key=len):
            more = wider.copy()
            more[variables] |= free[variables].any()
            more[self._heats] = free[self._heats]
            wider = more if more.sum() <= size else wider
        return free | wider | self._arcs_in(range(self._horizon))

    def of_period(self, period: int) -> Mask:
        """What is poured and shipped in the period, but not its heats."""
        free: Mask = self._period == period
        free[self._heats] = False
        return free

    def of_alloys(self, alloys: set[str]) -> Mask:
        """What is poured and shipped of the alloys, but not their heats."""
        free = np.zeros(len(self._period), np.bool_)
        for alloy in alloys:
            free[self._groups[alloy]] = True
        free[self._heats] = False
        return free
