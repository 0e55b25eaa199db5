"""Rounding the linear relaxation one heat count or heavy delivery at a time, with new cuts after each."""

import math
import random
import time

import numpy as np

from foundryplanner.solver.counting import Counting
from foundryplanner.solver.cuts import Cuts
from foundryplanner.solver.matrix import Vector
from foundryplanner.solver.program import Relaxation

_WHOLE = 1e-4
_SLIGHT = 1e-4  # a share of the cost that is not worth a second solve to avoid
_HEAVY = 0.2  # of a heat; lighter deliveries are left fractional


class Dive:
    def __init__(self, model: Counting, relaxation: Relaxation, cuts: Cuts) -> None:
        self._program, self._relaxation, self._cuts = model.program, relaxation, cuts
        self._limits: dict[int, tuple[float, float]] = {}
        self._cost, self._values = math.inf, np.zeros(len(model.program.cost))
        shop, self._weights = model.task.shop, np.zeros(len(model.program.cost))
        self._weights[[n for heats in model.melting.heats.values() for n in heats.values()]] = _HEAVY
        self._weights[[n for sizes in model.so_far.values() for totals in sizes.values() for n in totals]] = 1
        self._heats = self._weights > 0
        capacity = max((furnace.capacity_kg for furnace in shop.furnaces.values()), default=1)
        for lot, ships in model.stock.ships.items():
            size = sum(shop.weight(code) * count for code, count in lot.contents.items()) / capacity
            self._weights[list(ships.values())] = size * (lot.units == 1 and size > _HEAVY)

    def run(self, rng: random.Random, until: float, like: Vector | None = None) -> Vector | None:
        """Rounds the weightiest first, more or less. `like` holds decisions to keep, and NaN for the others."""
        weights = self._weights * np.exp(np.random.default_rng(rng.getrandbits(32)).normal(0, 0.5, len(self._weights)))
        self._release(list(self._limits))
        if like is not None:
            for variable in np.flatnonzero((weights > 0) & ~np.isnan(like)).tolist():
                self._limit(variable, (like[variable], like[variable]))
        if self._solve() and not self._settle(weights, until):
            # The deliveries that were rounded up need more heats than there are, so the heats are rounded first.
            self._release([variable for variable in self._limits if not self._heats[variable]])
            if not (self._solve() and self._settle(weights * self._heats, until) and self._settle(weights, until)):
                return None
        return self._values if self._cost < math.inf else None

    def _limit(self, variable: int, limits: tuple[float, float]) -> None:
        self._limits[variable] = limits
        self._relaxation.limit(variable, *limits)

    def _release(self, variables: list[int]) -> None:
        for variable in variables:
            self._relaxation.limit(variable, self._program.lower[variable], self._program.upper[variable])
            del self._limits[variable]

    def _solve(self) -> bool:
        self._cost = self._relaxation.solve()
        if self._cost < math.inf:
            self._values = self._relaxation.values()
        return self._cost < math.inf

    def _settle(self, weights: Vector, until: float) -> bool:
        while time.monotonic() < until:
            if len(rows := self._cuts.broken_by(self._values)):
                self._relaxation.drop_slack_cuts(self._values)
                self._relaxation.cut(rows)
                if not self._solve():
                    break
            distance = np.abs(self._values - self._values.round())
            score = np.where(distance > _WHOLE, weights * distance, 0)
            if not score.any():
                return True
            if not self._branch(int(score.argmax())):
                break
        return False

    def _branch(self, variable: int) -> bool:
        """Rounds up or down, as is cheaper."""
        lower, upper = self._limits.get(variable, (self._program.lower[variable], self._program.upper[variable]))
        value, before, outcomes = self._values[variable], self._cost, []
        sides = [(lower, math.floor(value)), (math.ceil(value), upper)]
        for limits in sides if value % 1 < 0.5 else reversed(sides):
            self._limit(variable, limits)
            if self._solve():
                outcomes.append((self._cost, limits, self._values))
            if self._cost <= before + _SLIGHT * abs(before):
                break
        if outcomes:
            self._cost, limits, self._values = min(outcomes, key=lambda outcome: outcome[:2])
            self._limit(variable, limits)
        return bool(outcomes)
