"""The furnace's side of the problem: a path through the alloys, day by day."""

import numpy as np

from foundryplanner.model.shop import TOLERANCE
from foundryplanner.solver.dynamic.prices import Use
from foundryplanner.solver.matrix import Vector
from foundryplanner.solver.task import Task


class Furnace:
    """Its state is the alloy that it is on. A last state stands for an opening alloy that it will not melt."""

    def __init__(self, task: Task) -> None:
        shop = task.shop
        (self.row,) = shop.furnaces.values()
        self.alloys = task.alloys_of[self.row.furnace]
        states = [*self.alloys, self.row.last_alloy]
        self.opening = states.index(self.row.last_alloy)
        self.runs = {w.period: (w, self.row.furnace) for w in task.windows if task.furnaces_in(w)}
        self.closed = np.array([0.0 if day in self.runs else np.inf for day in range(shop.horizon)])  # added to a heat
        self.costs = self.row.heat_cost + np.array(  # of a heat, by the state before it and its alloy
            [[np.inf if shop.forbidden(a, b) else shop.changeover_cost(a, b) for b in self.alloys] for a in states]
        )
        self.changes = 1 - np.eye(*self.costs.shape)

    def dispensable(self, alloy: int) -> tuple[bool, bool]:
        """Whether leaving out a heat of the alloy never costs more: one that changes to it, and one that repeats it."""
        into, others = np.delete(self.costs[:, alloy], alloy), np.delete(self.costs, alloy, axis=0)
        bridges = (into[:, None] + self.costs[alloy] < others - TOLERANCE).any() or (into < 0).any()
        return not bridges, bool(self.costs[alloy, alloy] >= 0)

    def excess(self, prices: Vector) -> tuple[float, Vector, Vector]:
        """The least cost less earnings, and what each step adds to it.

        The steps are the heats, by day, state and alloy, and then idling, by day and state.
        """
        earned = (prices[:, Use.ON] + prices[:, Use.HEAT])[:, None] + self.changes * prices[:, None, Use.CHANGE]
        heats, idle = self.costs - earned + self.closed[:, None, None], np.pad(-prices[:, Use.ON], ((0, 0), (0, 1)))
        rest = np.zeros((len(idle) + 1, idle.shape[1]))
        for day in reversed(range(len(idle))):
            heats[day] += rest[day + 1, :-1]
            idle[day] += rest[day + 1]
            rest[day] = np.minimum(idle[day], heats[day].min(axis=1))
        return float(rest[0, self.opening]), heats - rest[:-1, :, None], idle - rest[:-1]

    def best(self, prices: Vector) -> tuple[float, Vector]:
        least, heats, idle = self.excess(prices)
        uses, state = np.zeros_like(prices), self.opening
        for day, today in enumerate(uses):
            if idle[day, state] > 0:
                before, state = state, int(heats[day, state].argmin())
                today[Use.HEAT, state], today[Use.CHANGE, state] = 1, before != state
            if state < len(self.alloys):
                today[Use.ON, state] = 1
        return least, uses
