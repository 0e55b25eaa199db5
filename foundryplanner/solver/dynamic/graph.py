"""One alloy's exact states, from the last evening back to the first morning, as far as they are near its least cost.

A state is the moulds poured so far for each entry. Some best plan pours every mould as late as it can, so a heat takes
all the waiting moulds that fit. A mould that fits and is left to an earlier heat is *spoken for*: that heat must be
one that would be under its minimum, or empty, without it.
"""

import enum
from dataclasses import dataclass, fields

import numpy as np

from foundryplanner.solver.dynamic.alloy import Alloy
from foundryplanner.solver.dynamic.arrays import Numbers, TooHardError, distinct, spread
from foundryplanner.solver.dynamic.levels import LIGHT_HEATS, Bounds
from foundryplanner.solver.matrix import Mask, Vector

_MOST_STEPS = 200_000


class Move(enum.IntEnum):
    """What a day does, as one alloy sees it."""

    OFF = 0  # the furnace stays off it
    LEAVE = 1
    IDLE = 2  # the furnace stays on it, and melts nothing
    CHANGE = 3
    REPEAT = 4


USES = np.array([[0, 0, 0], [0, 0, 0], [1, 0, 0], [1, 1, 1], [1, 1, 0]], np.float64)  # by move and `Use`


@dataclass(frozen=True)
class Steps:
    """A day's steps. Node 2n is state n with the furnace on another alloy, and 2n + 1 with it on this one."""

    morning: Numbers  # in rising order
    evening: Numbers
    move: Numbers
    cost: Vector  # of the evening before, without prices


@dataclass
class _Loads:
    """Heats whose loads are being chosen, entry by entry. The counts are those before the heat."""

    state: Numbers
    was_on: Numbers
    spent: Vector
    kg: Vector
    counts: Numbers
    waiting: Numbers  # of the counts, for the entries that have been chosen

    @staticmethod
    def of(counts: Numbers, spent: Vector) -> "_Loads":
        """An empty heat for each node whose cost is finite."""
        state, was_on = np.divmod(nodes := np.flatnonzero(np.isfinite(spent)), 2)
        counts = counts[state]
        return _Loads(state, was_on, spent[nodes], np.zeros(len(nodes)), counts, np.zeros_like(counts))

    def __getitem__(self, rows: Numbers | Mask) -> "_Loads":
        return _Loads(*(getattr(self, field.name)[rows] for field in fields(self)))


class Graph:
    def __init__(self, alloy: Alloy, bounds: Bounds, reach: float, until: float) -> None:
        """Every choice that costs up to `reach` more than the least, at the prices of the bounds, is a path."""
        self._alloy, self._bounds, self._limit, self._until = alloy, bounds, bounds.least + reach, until
        self._up_to = np.minimum.accumulate(bounds.so_far, axis=-1)
        self._from = np.minimum.accumulate(bounds.so_far[:, 0, :, ::-1], axis=-1)[..., ::-1]
        self._days = len(bounds.prices)
        self.steps: list[Steps] = []
        self.counts = [self._closing_counts()]  # of each state on each morning, and last on the last evening
        self.closing = np.repeat(self._cost(self._days - 1, self.counts[0]), 2)
        self.opening = int(alloy.on_at_first)
        spoken, spent = np.zeros_like(self.counts[0]), self.closing
        for day in reversed(range(self._days)):
            spoken, spent = self._step_back(day, spoken, spent)
            if sum(len(steps.cost) for steps in self.steps) > _MOST_STEPS:
                raise TooHardError

    def _cost(self, day: int, counts: Numbers) -> Vector:
        demands = zip(self._alloy.demands, self._alloy.entries, strict=True) if day >= 0 else ()
        return sum((each.cost(day, counts[:, entries]) for each, entries in demands), np.zeros(len(counts)))

    def _closing_counts(self) -> Numbers:
        """What has been poured in the end: all the moulds, less the load of one more heat, which is never melted."""
        loads = _Loads.of(self._alloy.moulds[None], np.zeros(2))
        return np.unique(self._chosen(self._days, loads, np.full(2, np.inf)).counts, axis=0)

    def _step_back(self, day: int, spoken: Numbers, spent: Vector) -> tuple[Numbers, Vector]:
        """`spent` is the least cost from each node of the evening on. Gives the same two for the morning."""
        counts, fees = self.counts[0], USES @ self._bounds.prices[day]
        melting = spent[1::2, None] + fees[Move.CHANGE :] + self._bounds.closed[day]
        loads = self._chosen(day, _Loads.of(counts, melting.ravel()), self._alloy.capacity)
        left, valid = self._spoken_for(loads, counts[loads.state], spoken[loads.state])
        loads, states = loads[valid], np.arange(len(counts))
        move = np.concatenate((np.repeat([Move.OFF, Move.LEAVE, Move.IDLE], len(states)), Move.CHANGE + loads.was_on))
        evening = 2 * np.concatenate((*[states] * 3, loads.state)) + (move >= Move.IDLE)
        was_on = np.isin(move, (Move.LEAVE, Move.IDLE, Move.REPEAT)).astype(np.int64)
        before, left = np.concatenate((*[counts] * 3, loads.counts)), np.concatenate((*[spoken] * 3, left[valid]))
        cost = self._cost(day - 1, before)
        total = spent[evening] + fees[move] + cost
        rest = self._bounds.so_far[day, self._light_heats(left), was_on, self._level(before - left)]
        kept = np.flatnonzero((total + rest <= self._limit) & (day > 0 or ~before.any(axis=1)))
        first, number = distinct(np.hstack((before[kept], left[kept])))
        morning, spent = 2 * number + was_on[kept], np.full(2 * len(first), np.inf)
        np.minimum.at(spent, morning, total[kept])
        order = np.argsort(morning, kind="stable")
        self.steps.insert(0, Steps(morning[order], evening[kept[order]], move[kept[order]], cost[kept[order]]))
        self.counts.insert(0, before[kept[first]])
        return left[kept[first]], spent

    def _level(self, counts: Numbers) -> Numbers:
        return self._bounds.level_of.take(counts @ self._bounds.cells)

    def _light_heats(self, spoken: Numbers) -> Numbers:
        return np.asarray(spoken.sum(axis=1).clip(max=LIGHT_HEATS if self._alloy.one_is_enough else 1))

    def _chosen(self, day: int, loads: _Loads, capacity: Vector) -> _Loads:
        """Every load that fits, but for those that the bounds rule out on the way."""
        alloy = self._alloy
        cheapest = [demand.cheapest[day - 1] if day else 0.0 for demand in alloy.demands]
        for number, (demand, entries) in enumerate(zip(alloy.demands, alloy.entries, strict=True)):
            for entry in range(entries.start, entries.stop):
                loads = self._with_moulds(loads, entry, capacity)
            if day:
                loads.spent += demand.cost(day - 1, loads.counts[:, entries])
            loads.waiting[:, entries] = demand.waiting(day, loads.counts[:, entries])
            rest = sum(cheapest[number + 1 :]) + self._rest(day, loads, entries.stop, capacity)
            loads = loads[loads.spent + rest <= self._limit]
        return loads

    def _with_moulds(self, loads: _Loads, entry: int, capacity: Vector) -> _Loads:
        """Each load with each count of the entry's moulds. Of twins, the earlier ones are taken first."""
        kg, twins = self._alloy.kg[entry], self._alloy.twins[entry]
        passed_over = loads.waiting[:, twins].any(axis=1)
        fitting = np.floor((capacity[loads.was_on] - loads.kg) / kg)
        most = fitting.clip(-1, loads.counts[:, entry] * ~passed_over).astype(np.int64)
        rows, taken = spread(most + 1, len(self._alloy.items), self._until)
        loads = loads[rows]
        loads.counts[:, entry] -= taken
        loads.kg += taken * kg
        return loads

    def _rest(self, day: int, loads: _Loads, chosen: int, capacity: Vector) -> Vector:
        """A bound on the earlier days, whatever the heats take of the entries after those `chosen`."""
        kg, cells = self._alloy.kg, self._bounds.cells
        room, counts = capacity[loads.was_on] - loads.kg, loads.counts[:, chosen:]
        spoken = self._fitting(loads, room - counts @ kg[chosen:])
        taken = np.minimum(counts @ cells[chosen:], room.clip(max=kg @ self._alloy.moulds) * (cells / kg).max())
        lowest = self._bounds.level_of[(loads.counts @ cells - taken).astype(np.int64)]
        up_to = self._up_to[day, self._light_heats(spoken), loads.was_on, self._level(loads.counts - spoken)]
        return np.asarray(np.maximum(up_to, self._from[day, loads.was_on, lowest]))

    def _spoken_for(self, loads: _Loads, after: Numbers, spoken: Numbers) -> tuple[Numbers, Mask]:
        """The moulds that are spoken for before each heat, and whether the heat can be melted."""
        alloy, kg = self._alloy, loads.kg[:, None]
        needed = (kg - alloy.kg < alloy.minimum) & alloy.needy[loads.was_on, None]
        spoken = (spoken - (after - loads.counts) * needed).clip(0)
        valid = (spoken <= loads.counts).all(axis=1) & ((loads.kg >= alloy.minimum) | (alloy.wash & (loads.kg == 0)))
        return np.maximum(spoken, self._fitting(loads, alloy.capacity[loads.was_on] - loads.kg)), valid

    def _fitting(self, loads: _Loads, room: Vector) -> Numbers:
        """The waiting moulds, of the entries of which the heats could take one more."""
        alloy = self._alloy
        enough = loads.kg[:, None] + alloy.kg >= alloy.minimum if alloy.wash else True
        return np.asarray(loads.waiting * ((alloy.kg <= room[:, None]) & enough))
