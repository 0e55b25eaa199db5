"""Start-up inequalities: a part of a changeover does not let a furnace melt a whole order.

What is drawn from period a to period b was in stock before a, unless a furnace is on its alloy at a or changes to it by
b. So for any of a pool's draws, each with a b of its own:

    stock before a  ≥  Σ size · (units drawn from a to b  −  all its units · such furnaces and changes)

The count of heats from a to b serves as well, and is taken where it is the smaller. These are the (l, S)
inequalities of lot sizing with start-up costs. The periods are those of pouring.
"""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from foundryplanner.solver.backends.matrix import Rows, Vector
from foundryplanner.solver.backends.program import Program, Sum
from foundryplanner.solver.formulation.counting import Counting
from foundryplanner.solver.formulation.draws import Draw

_BROKEN = 0.02  # of a pool's average draw
_NONE = -1  # in place of a variable: what is always 0


@dataclass(frozen=True)
class _Source:
    """A pool, or a draw that has none."""

    alloy: int
    stock_before: list[int]  # for each period, its variable


class Startups:
    def __init__(self, model: Counting) -> None:
        horizon = model.task.shop.horizon
        alloys = list(model.task.items_of)
        self._on = [[model.melting.on(alloy, t) for t in range(horizon)] for alloy in alloys]
        self._changes = [[model.melting.changes_to(alloy, t) for t in range(horizon)] for alloy in alloys]
        self._heats = [[model.heats(alloy, t) for t in range(horizon)] for alloy in alloys]
        self._sources: list[_Source] = []
        numbers: dict[object, int] = {}
        merged: dict[tuple[int, object], list[Draw]] = defaultdict(list)  # the items of one lot in one pool
        for alloy, name in enumerate(alloys if model.melting.ordered else ()):
            for draw in model.draws[name]:
                if (source := draw.pool or draw) not in numbers:
                    numbers[source] = len(self._sources)
                    self._sources.append(_Source(alloy, _stock_before(draw, horizon)))
                merged[numbers[source], draw.owner].append(draw)
        self._source = np.array([source for source, _ in merged], np.int32)
        self._size = np.array([sum(draw.size for draw in draws) for draws in merged.values()])
        self._units = np.array([draws[0].units for draws in merged.values()], np.float64)
        # For each draw, the variable for what it has taken before period 0, and then by each period.
        self._drawn = np.array([_drawn(draws[0], horizon) for draws in merged.values()], np.int32)

    def broken_by(self, values: Vector) -> Rows:
        """For each source and first period, the most broken of these inequalities, if it is broken enough."""
        cuts = Program()
        if not self._sources:
            return cuts.rows()
        values = np.append(values, 0)  # which is what _NONE indexes
        startups, heats = self._chances(values)
        uncovered = self._uncovered(values, np.minimum(startups, heats))
        last_periods = uncovered.argmax(axis=2)
        most = uncovered.max(axis=2)
        stocks = values[[source.stock_before for source in self._sources]]
        needed = np.zeros(stocks.shape)
        np.add.at(needed, self._source, most.clip(0) * self._size[:, None])
        average = np.bincount(self._source, self._size * self._units) / np.bincount(self._source)
        for source, first in np.argwhere(needed - stocks > _BROKEN * average[:, None]).tolist():
            terms = [(self._sources[source].stock_before[first], -1.0)]
            for draw in np.flatnonzero((self._source == source) & (most[:, first] > 1e-4)).tolist():
                span = self._sources[source].alloy, first, int(last_periods[draw, first])
                terms += self._uncovered_terms(draw, *span, by_heats=heats[span] < startups[span])
            cuts.at_most([(variable, weight / average[source]) for variable, weight in terms if variable != _NONE], 0)
        return cuts.rows()

    def _chances(self, values: Vector) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """By alloy, first period and last period: the furnaces that are on it or change to it, and its heats."""
        on, changes, heats = (
            np.array([[_value(terms, values) for terms in row] for row in sums])
            for sums in (self._on, self._changes, self._heats)
        )
        return on[:, :, None] + _between(changes), _between(heats)

    def _uncovered(self, values: Vector, chances: NDArray[np.float64]) -> NDArray[np.float64]:
        """By draw, first period and last period: the units drawn beyond what those chances allow."""
        alloys = np.array([source.alloy for source in self._sources])[self._source]
        drawn = values[self._drawn]
        return np.triu(drawn[:, None, 1:] - drawn[:, :-1, None] - self._units[:, None, None] * chances[alloys])

    def _uncovered_terms(self, draw: int, alloy: int, first: int, last: int, by_heats: bool) -> Sum:
        size = float(self._size[draw])
        span = slice(first, last + 1)
        terms = [(int(self._drawn[draw, last + 1]), size), (int(self._drawn[draw, first]), -size)]
        for chances in self._heats[alloy][span] if by_heats else (self._on[alloy][first], *self._changes[alloy][span]):
            terms += [(variable, -sign * size * self._units[draw]) for variable, sign in chances]
        return terms


def _between(counts: NDArray[np.float64]) -> NDArray[np.float64]:
    """From counts by period, their sums by first and last period."""
    so_far = counts.cumsum(axis=1)
    return so_far[:, None, :] - (so_far - counts)[:, :, None]


def _stock_before(draw: Draw, horizon: int) -> list[int]:
    levels = dict(enumerate(draw.pool.levels if draw.pool else ()))
    return [levels.get(period + draw.delay - 1, _NONE) for period in range(horizon)]


def _drawn(draw: Draw, horizon: int) -> list[int]:
    return [draw.totals.get(min(horizon - 1, period + draw.delay), _NONE) for period in range(-1, horizon)]


def _value(terms: Sum, values: Vector) -> float:
    return float(sum(values[variable] * weight for variable, weight in terms))
