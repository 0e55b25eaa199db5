"""Branch and price on the decomposition by alloy, for the bound alone."""

import heapq
import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from foundryplanner.solver.backends.matrix import Vector
from foundryplanner.solver.decomposition.master import Bound, Master
from foundryplanner.solver.decomposition.schedules import TooManyError
from foundryplanner.solver.decomposition.supply import UnsolvedError
from foundryplanner.solver.parameters import PARAMETERS
from foundryplanner.solver.problem.task import Task

_TUNING = PARAMETERS.pricing


@dataclass(frozen=True, order=True)
class _Node:
    cost: float
    lower: Vector = field(compare=False)
    upper: Vector = field(compare=False)
    duals: Vector = field(compare=False)
    # Of each variable over the columns that the node's solution mixes, once it is solved.
    spread: Vector = field(compare=False, default_factory=lambda: np.zeros(0))
    means: Vector = field(compare=False, default_factory=lambda: np.zeros(0))


def branch_and_price(task: Task, best: Callable[[], float]) -> Iterator[float]:
    """Bounds, until no more can be proved. `best` gives the cost of the best plan so far."""
    with suppress(TooManyError, UnsolvedError):
        yield from _Tree(Master(task), best).bounds()


class _Tree:
    def __init__(self, master: Master, best: Callable[[], float]) -> None:
        self._master = master
        self._best = best
        self._cutoff = math.inf
        self._gap = 0.0  # between that plan and the root's bound, by which all else is measured
        self._rises = np.full(len(master.matrix.cost), np.nan)  # in cost, for a unit of spread, when last tried

    def _approach(self, duals: Vector) -> Bound:
        """The root's bound, in boxes that narrow as the gap falls."""
        bound = self._master.price(duals)
        for _ in range(_TUNING.approaches):
            self._gap = self._best() - bound.cost
            if self._is_open():
                bound = self._generate(bound.duals)
        self._gap = self._best() - bound.cost
        return bound

    def _is_open(self) -> bool:
        return _TUNING.closed * (1 + abs(self._best())) < self._gap < math.inf

    def _generate(self, duals: Vector) -> Bound:
        return self._master.generate(duals, self._gap * _TUNING.box, self._gap * _TUNING.tolerance, self._cutoff)

    def bounds(self) -> Iterator[float]:
        master, matrix = self._master, self._master.matrix
        root = self._approach(np.zeros(len(matrix.rows)))
        yield root.cost
        if not self._is_open():
            return
        master.learn()
        root = self._approach(root.duals)
        yield root.cost
        if not self._is_open():
            return
        self._cutoff = root.cost + _TUNING.reach * self._gap
        master.prune(root, self._cutoff)
        nodes = self._solved(_Node(root.cost, matrix.lower, matrix.upper, root.duals))
        while nodes and nodes[0].spread.any():
            for child in self._branch(heapq.heappop(nodes)):
                for solved in self._solved(child):
                    heapq.heappush(nodes, solved)
            yield nodes[0].cost if nodes else self._cutoff

    def _solved(self, node: _Node) -> list[_Node]:
        """Nothing if it reaches the cutoff."""
        master = self._master
        master.restrict(node.lower, node.upper)
        bound = self._generate(node.duals)
        if bound.cost >= self._cutoff:
            return []
        columns, weights = master.mixture()
        means = weights @ np.nan_to_num(columns)
        above = weights @ (columns > np.floor(means + 1e-6))
        spread = above * (1 - above) * np.where(master.matrix.upper > 1, _TUNING.counts, 1)
        spread[spread < 1e-5] = 0
        return [_Node(max(node.cost, bound.cost), node.lower, node.upper, bound.duals, spread, means)]

    def _branch(self, node: _Node) -> list[_Node]:
        """Tries the variables that promise most with the columns that there are, and splits on the best."""
        master, least = self._master, self._gap * _TUNING.tolerance / 5
        promise = node.spread * np.nan_to_num(self._rises, nan=self._gap * _TUNING.untried)
        master.centre(node.duals, self._gap * _TUNING.box)
        trials = []
        for variable in np.argsort(-promise)[: min(_TUNING.trials, np.count_nonzero(promise))].tolist():
            children, rise = self._sides(node, variable), 1.0
            for child in children:
                master.restrict(child.lower, child.upper)
                rise *= max(least, min(self._cutoff, master.estimate()) - node.cost)
            self._rises[variable] = math.sqrt(rise) / node.spread[variable]
            trials.append((rise, variable, children))
        return max(trials)[2]

    @staticmethod
    def _sides(node: _Node, variable: int) -> list[_Node]:
        lower, upper = node.lower.copy(), node.upper.copy()
        upper[variable] = math.floor(node.means[variable] + 1e-6)
        lower[variable] = upper[variable] + 1
        return [replace(node, upper=upper), replace(node, lower=lower)]
