"""The search over the furnace and all alloys at once, day by day.

A plan costs what each of them costs at least, plus the excess of its steps. So a state whose excess is too high can be
dropped, and the least excess that was dropped bounds every plan that was not found.
"""

from dataclasses import dataclass, fields

import numpy as np

from foundryplanner.solver.dynamic.arrays import Numbers, distinct, spread
from foundryplanner.solver.dynamic.furnace import Furnace
from foundryplanner.solver.dynamic.graph import Move
from foundryplanner.solver.dynamic.network import Day, Network
from foundryplanner.solver.matrix import Vector

_CHUNK = 2000  # states that are expanded at once


@dataclass(frozen=True)
class Path:
    cost: float
    heats: dict[int, int]  # day → the network's step


@dataclass(frozen=True)
class _States:
    nodes: Numbers  # of each alloy
    on: Numbers  # the furnace's state
    excess: Vector
    parent: Numbers  # the state of the day before
    heat: Numbers  # the step from it, or -1 for an idle day

    def __getitem__(self, rows: Numbers) -> "_States":
        return _States(self.nodes[rows], self.on[rows], self.excess[rows], self.parent[rows], self.heat[rows])


class _Ways:
    """Where each node of a morning leads, and at what excess."""

    def __init__(self, day: Day, excess: Vector, most: float) -> None:
        """Closed ways have the excess `most`, in place of an infinity that could not be subtracted."""
        steps, nodes = day.steps, len(day.first_step) - 1
        # The first row is for an idle day, and the second for a heat of another alloy.
        self.node, self.excess = np.zeros((2, nodes), np.int32), np.full((2, nodes), most)
        for row, move in enumerate((Move.IDLE, Move.LEAVE)):
            taken = np.isin(steps.move, (Move.OFF, move)) & (excess < most)
            self.node[row, steps.morning[taken]] = steps.evening[taken]
            self.excess[row, steps.morning[taken]] = excess[taken]
        self.heat = np.flatnonzero((steps.move >= Move.CHANGE) & (excess < most)).astype(np.int32)
        self.heat_node, self.heat_excess = steps.evening[self.heat], excess[self.heat]
        self.first_heat = np.searchsorted(steps.morning[self.heat], np.arange(nodes + 1))


class Beam:
    def __init__(self, furnace: Furnace, network: Network, prices: Vector, tie: float, until: float) -> None:
        """Up to `tie` is added to a plan's cost, so that of equal plans that with the fewest heats and changes wins."""
        self._furnace, self._network, self._until = furnace, network, until
        spent, self._heats, self._idle = furnace.excess(prices)
        paid, self._excess = network.excess(prices)
        days = len(prices) + 1
        self._heats += tie / days * (1 + furnace.changes / days)
        self._least = spent + paid
        self._width, self._room, self._dropped = 0, 0.0, 0.0

    @property
    def bound(self) -> float:
        """After a search, on all the paths of the network."""
        return self._least + self._dropped

    def search(self, width: int, limit: float) -> Path | None:
        """Keeps `width` states a day, and looks for plans that cost less than `limit`."""
        self._width = width
        self._room = self._dropped = max(0.0, limit - self._least)
        none, trail = np.array([-1]), []
        states = _States(self._network.opening[None], np.array([self._furnace.opening]), np.zeros(1), none, none)
        for day, steps in enumerate(self._network.days):
            ways, parts = _Ways(steps, self._excess[day], self._room), []
            for rows in np.array_split(np.arange(len(states.on), dtype=np.int32), len(states.on) // _CHUNK + 1):
                parts += [self._idled(day, ways, states[rows], rows), self._melted(day, ways, states[rows], rows)]
                if sum(len(part.on) for part in parts) > 4 * self._width:
                    parts = [self._narrowed(parts)]
            states = self._narrowed(parts)
            if not len(states.on):
                return None
            trail.append((states.parent, states.heat))
        row, heats, excess = 0, {}, float(states.excess[0])
        self._dropped = min(self._dropped, excess)
        for day, (parents, steps_taken) in reversed(list(enumerate(trail))):
            row, heats[day] = parents[row], int(steps_taken[row])
        return Path(self._least + excess, {day: step for day, step in sorted(heats.items()) if step >= 0})

    def _idled(self, day: int, ways: _Ways, states: _States, numbers: Numbers) -> _States:
        excess = states.excess + ways.excess[0, states.nodes].sum(axis=1) + self._idle[day, states.on]
        rows = np.flatnonzero(excess < self._room)
        idle = np.full(len(rows), -1, np.int32)
        return _States(ways.node[0, states.nodes[rows]], states.on[rows], excess[rows], numbers[rows], idle)

    def _melted(self, day: int, ways: _Ways, states: _States, numbers: Numbers) -> _States:
        others = ways.excess[1, states.nodes]
        by_alloy = (states.excess + others.sum(axis=1))[:, None] - others + self._heats[day, states.on]
        rows, alloy = np.nonzero(by_alloy < self._room)
        first, end = (ways.first_heat[states.nodes[rows, alloy] + each] for each in (0, 1))
        pair, heat = spread(end - first, states.nodes.shape[1], self._until)
        heat += first[pair]
        excess = by_alloy[rows, alloy][pair] + ways.heat_excess[heat]
        kept = np.flatnonzero(excess < self._room)
        rows, alloy, heat = rows[pair[kept]], alloy[pair[kept]], heat[kept]
        nodes = ways.node[1, states.nodes[rows]]
        nodes[np.arange(len(rows)), alloy] = ways.heat_node[heat]
        return _States(nodes, alloy, excess[kept], numbers[rows], ways.heat[heat])

    def _narrowed(self, parts: list[_States]) -> _States:
        """The best of equal states, and of those as many as the width allows, the best first."""
        states = _States(*(np.concatenate([getattr(part, f.name) for part in parts]) for f in fields(_States)))
        order = np.argsort(states.excess, kind="stable")
        order = order[np.sort(distinct(states.nodes[order])[0])]
        if len(order) > self._width:
            self._dropped = min(self._dropped, float(states.excess[order[self._width]]))
        return states[order[: self._width]]
