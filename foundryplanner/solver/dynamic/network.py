"""The graphs of all alloys as one, so that a day of them all is priced in a few operations on arrays."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from foundryplanner.solver.dynamic.arrays import Numbers
from foundryplanner.solver.dynamic.graph import USES, Graph, Steps
from foundryplanner.solver.matrix import Vector


@dataclass(frozen=True)
class Day:
    """Nodes are numbered on from one graph to the next, and the steps are in the order of their morning's node."""

    steps: Steps
    alloy: Numbers  # of each step
    first_step: Numbers  # of each node in the morning, and last their count


class Network:
    def __init__(self, graphs: list[Graph]) -> None:
        self._graphs, self.days = graphs, []
        sizes = np.array([[2 * len(counts) for counts in graph.counts] for graph in graphs]).T
        self._first_nodes = np.pad(sizes.cumsum(axis=1), ((0, 0), (1, 0)))
        for day, (mornings, evenings) in enumerate(pairwise(self._first_nodes)):
            parts = [graph.steps[day] for graph in graphs]
            alloy = np.repeat(np.arange(len(parts)), [len(part.cost) for part in parts])
            steps = Steps(
                np.concatenate([part.morning for part in parts]) + mornings[alloy],
                np.concatenate([part.evening for part in parts]) + evenings[alloy],
                np.concatenate([part.move for part in parts]),
                np.concatenate([part.cost for part in parts]),
            )
            self.days.append(Day(steps, alloy, np.searchsorted(steps.morning, np.arange(mornings[-1] + 1))))
        self.opening = self._first_nodes[0, :-1] + [graph.opening for graph in graphs]
        self._closing = np.concatenate([graph.closing for graph in graphs])

    def excess(self, prices: Vector) -> tuple[float, list[Vector]]:
        """The least cost at these prices, and what each step of each day adds to it."""
        rest, excess, fees = self._closing, [], USES @ prices
        for day, fee in zip(self.days[::-1], fees[::-1], strict=True):
            steps = day.steps
            costs = steps.cost + fee[steps.move, day.alloy] + rest[steps.evening]
            rest = np.full(len(day.first_step) - 1, np.inf)
            np.minimum.at(rest, steps.morning, costs)
            excess.append(costs - rest[steps.morning])
        return float(rest[self.opening].sum()), excess[::-1]

    def best(self, prices: Vector) -> tuple[float, Vector]:
        least, excess = self.excess(prices)
        uses, nodes = np.zeros_like(prices), self.opening
        for day, today, added in zip(self.days, uses, excess, strict=True):
            cheapest = np.flatnonzero(added == 0)
            taken = cheapest[np.searchsorted(cheapest, day.first_step[nodes])]
            today[:], nodes = USES[day.steps.move[taken]].T, day.steps.evening[taken]
        return least, uses

    def poured(self, day: int, step: int) -> tuple[int, Numbers]:
        """The step's alloy, and its moulds so far on that evening."""
        alloy, node = self.days[day].alloy[step], self.days[day].steps.evening[step]
        return int(alloy), self._graphs[alloy].counts[day + 1][(node - self._first_nodes[day + 1, alloy]) // 2]
