"""A relaxation that remembers only the weight poured so far of each alloy: its *level*.

Each day costs as little as any moulds of that weight would. That is quick enough to look for prices with, and the least
costs of the levels bound those of the exact states.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from foundryplanner.solver.dynamic.alloy import Alloy
from foundryplanner.solver.dynamic.arrays import Numbers, RangeMinima, lower
from foundryplanner.solver.dynamic.furnace import Furnace
from foundryplanner.solver.dynamic.prices import Use
from foundryplanner.solver.matrix import Vector

LIGHT_HEATS = 4  # that the bounds tell apart
_MOST_CELLS, _MOST_LEVELS = 20_000, 1500  # of an alloy; beyond them weights are rounded down to a coarser cell


@dataclass(frozen=True)
class Bounds:
    """On one alloy's costs, with its prices."""

    least: float
    so_far: Vector  # by morning, light heats so far, row and level; without the cost of the evening before
    cells: Numbers  # in a mould of each entry
    level_of: Numbers  # each count of cells
    prices: Vector
    closed: Vector


class _Scale:
    """The weights that an alloy's moulds can add up to, in whole cells."""

    def __init__(self, alloy: Alloy, days: int) -> None:
        total = float(alloy.kg @ alloy.moulds)
        exact = math.gcd(*(round(kg * 1000) for kg in alloy.kg)) / 1000 or 1.0
        for most in (_MOST_CELLS, _MOST_LEVELS):
            cell = max(exact, total / (most - 1))
            self.cells = np.floor(alloy.kg / cell + 1e-9).astype(np.int64)
            costs = _day_costs(alloy, self.cells, days)
            self.levels = np.flatnonzero(np.isfinite(costs[0]))
            if len(self.levels) <= _MOST_LEVELS:
                break
        self.rounded = cell > exact
        self.costs, poured = costs[:, self.levels], alloy.moulds > 0
        cells, share = self.cells[poured], (self.cells / alloy.kg)[poured]
        least = 0 if alloy.wash else max(cells.min(), alloy.minimum * share.min())
        self.regular = self._windows([(least, kg / cell) for kg in alloy.capacity])
        light = 0 if alloy.one_is_enough else alloy.minimum / cell
        self.light = self._windows([(0, light if needy else -1) for needy in alloy.needy])

    def _windows(self, sizes: list[tuple[float, float]]) -> Numbers:
        """From which level, and up to before which, a heat of these sizes leads to each level. By row."""
        smallest, largest = np.array(sizes).T[..., None]
        return np.searchsorted(self.levels, [self.levels - largest - 1e-9, self.levels - smallest + 1e-9])


class Levels:
    """The levels of all alloys lie side by side.

    Arrays over them have two rows: for when the furnace is on another alloy, and for when it is on this one.
    """

    def __init__(self, furnace: Furnace, alloys: list[Alloy]) -> None:
        self._closed, self._scales = furnace.closed, [_Scale(alloy, len(furnace.closed)) for alloy in alloys]
        self.rounded = any(scale.rounded for scale in self._scales)
        self._sizes = [len(scale.levels) for scale in self._scales]
        self._starts = np.cumsum([0, *self._sizes]).tolist()
        self._costs = np.concatenate([scale.costs for scale in self._scales], axis=1)
        self._opening = np.full((2, self._starts[-1]), np.inf)
        self._opening[[int(alloy.on_at_first) for alloy in alloys], self._starts[:-1]] = 0
        offsets = np.repeat(self._starts[:-1], self._sizes) + np.array([[0], [self._starts[-1]]])
        self._regular = RangeMinima(*np.concatenate([scale.regular for scale in self._scales], axis=2) + offsets)
        self._light = RangeMinima(*np.concatenate([scale.light for scale in self._scales], axis=2) + offsets)

    def _least(self, prices: Vector, light_heats: int) -> Vector:
        """As `Bounds.so_far`. A light heat would be under its minimum without the moulds that are spoken for."""
        fees = prices.copy()
        fees[:, Use.HEAT] += self._closed[:, None]
        least = np.empty((len(prices) + 1, light_heats + 1, *self._opening.shape))
        least[0, 0], least[0, 1:] = self._opening, np.inf
        for day, today in enumerate(least[1:]):
            before = least[day] + self._costs[day - 1] if day else least[0]
            fee = fees[day].repeat(self._sizes, axis=1)
            for count, (off, on) in enumerate(before):
                melted = self._regular.of(before[count])
                if count:
                    melted = np.minimum(melted, self._light.of(before[count - 1 : count + 1].min(axis=0)))
                melted = np.minimum(melted[0] + fee[Use.CHANGE], melted[1]) + fee[Use.HEAT]
                np.minimum(off, on, out=today[count, 0])
                np.add(np.minimum(melted, on), fee[Use.ON], out=today[count, 1])
        return least

    def bounds(self, prices: Vector) -> list[Bounds]:
        so_far, found = self._least(prices, LIGHT_HEATS), []
        for alloy, (scale, ends) in enumerate(zip(self._scales, pairwise(self._starts), strict=True)):
            own = so_far[..., slice(*ends)]
            level_of = np.searchsorted(scale.levels, np.arange(scale.levels[-1] + 1), "right") - 1
            least = (own[-1, 0] + scale.costs[-1]).min()
            found.append(Bounds(least, own, scale.cells, level_of, prices[..., alloy], self._closed))
        return found

    def best(self, prices: Vector) -> tuple[float, Vector]:
        so_far, uses, total = self._least(prices, 0)[:, 0], np.zeros_like(prices), 0.0
        for alloy, (scale, ends) in enumerate(zip(self._scales, pairwise(self._starts), strict=True)):
            total += _trace(scale, so_far[..., slice(*ends)], prices[..., alloy], uses[..., alloy])
        return total, uses


def _trace(scale: _Scale, so_far: Vector, prices: Vector, uses: Vector) -> float:
    """Follows an alloy's cheapest choice back and notes its uses. Gives its cost."""
    closing = so_far[-1] + scale.costs[-1]
    on, level = divmod(int(closing.argmin()), len(scale.levels))
    for day in reversed(range(len(prices))):
        if not on:
            on = int(so_far[day, 1, level] < so_far[day, 0, level])
            continue
        uses[day, Use.ON], costs = 1, scale.costs[day - 1] * (day > 0)
        if so_far[day + 1, 1, level] < so_far[day, 1, level] + costs[level] + prices[day, Use.ON]:
            ways = []
            for row, (first, end) in enumerate(scale.regular[..., level].T.tolist()):
                if first < end:
                    before = so_far[day, row, first:end] + costs[first:end]
                    step = int(before.argmin())
                    ways.append((before[step] + prices[day, Use.CHANGE] * (1 - row), row, first + step))
            _, on, level = min(ways)
            uses[day, Use.HEAT], uses[day, Use.CHANGE] = 1, 1 - on
    return float(closing.min())


def _day_costs(alloy: Alloy, cells: Numbers, days: int) -> Vector:
    """By day and level."""
    costs = np.full((days, int(cells @ alloy.moulds) + 1), np.inf)
    costs[:, 0] = 0
    for demand, entries in zip(alloy.demands, alloy.entries, strict=True):
        kept = costs
        for table, size in zip(demand.costs, cells[entries], strict=True):
            before, kept = kept, kept + table[:, :1]
            for count in range(1, table.shape[1]):
                lower(kept, before, count * size, table[:, count])
        lower(kept, costs, int(cells[entries] @ alloy.moulds[entries]), demand.complete)
        costs = kept
    return costs
