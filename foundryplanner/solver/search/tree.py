"""Branch and cut on the heat counts and the heavy deliveries alone.

The solvers' own searches spend long on light deliveries and cannot call for our cuts. This one leaves the light
deliveries fractional, so its leaves are promising choices of heats, and its open nodes still bound every plan.
"""

import heapq
import math
import random
import time
from dataclasses import dataclass, field

import numpy as np

from foundryplanner.i18n import N_
from foundryplanner.solver.backends.matrix import WHOLE, Vector
from foundryplanner.solver.backends.program import Relaxation
from foundryplanner.solver.formulation.counting import HEAVY, Counting
from foundryplanner.solver.formulation.cuts import Cuts

DIVE = N_("diving")
TREE = N_("branch and cut")
_SLIGHT = 1e-4  # a share of the cost that is not worth a second solve to avoid
_TRIALS = 3  # variables that may be tried at a node
_RELIABLE = 2  # trials after which a variable's record is trusted
_PLUNGE = 0.5  # how far from the best open node towards the cutoff a descent goes on

Limits = dict[int, tuple[float, float]]


@dataclass(frozen=True, order=True)
class _Node:
    cost: float
    limits: Limits = field(compare=False)


class Tree:
    """The open nodes of the search, which go on from one turn to the next."""

    def __init__(self, model: Counting, relaxation: Relaxation, cuts: Cuts, rng: random.Random) -> None:
        self._program = model.program
        self._relaxation = relaxation
        self._cuts = cuts
        self._rng = rng
        root = relaxation.solve()
        self._open = [_Node(root if root < math.inf else -math.inf, {})]
        self._limits: Limits = {}  # those that the relaxation has now
        self._closed = math.inf  # the least cost of a leaf or of a node that was cut off
        self._weights = model.heavy.copy()  # in heats
        self._weights[[n for heats in model.melting.heats.values() for n in heats.values()]] = HEAVY
        self._weights[[n for sizes in model.so_far.values() for totals in sizes.values() for n in totals]] = 1
        # For rounding each variable down and up: the rises in cost that it has caused, for a unit, and how many.
        self._rises, self._trials = np.zeros((2, 2, len(self._weights)))

    @property
    def bound(self) -> float | None:
        """The least cost that any plan can have, if the tree can vouch for one."""
        bound = min(self._closed, self._open[0].cost if self._open else math.inf)
        return bound if math.isfinite(bound) and self._relaxation.sound else None

    def next_leaf(self, cutoff: float, until: float) -> Vector | None:
        """The next solution with whole heats and heavy deliveries that costs less than `cutoff`, if found in time."""
        node = None
        while (node or self._open) and time.monotonic() < until:
            node = node or heapq.heappop(self._open)
            cost, values = self._cut(node) if node.cost < cutoff else (node.cost, None)
            children = self._branch(node, cost, values, cutoff) if values is not None and cost < cutoff else []
            if not children:
                self._closed = min(self._closed, cost)
                node = None
                if values is not None and cost < cutoff:
                    return values
                continue
            node, other = sorted(children)
            heapq.heappush(self._open, other)
            if node.cost > _PLUNGE * cutoff + (1 - _PLUNGE) * self._open[0].cost:
                node = heapq.heappushpop(self._open, node)
        if node:
            heapq.heappush(self._open, node)
        return None

    def dive(self, kept: Vector, cutoff: float, until: float) -> Vector | None:
        """One descent outside the tree, always to the cheaper side, in a partly random order.

        It keeps the decisions that are not NaN in `kept`.
        """
        weights = self._weights * np.exp(np.random.default_rng(self._rng.getrandbits(32)).normal(0, 0.5, len(kept)))
        limits = {v: (kept[v], kept[v]) for v in np.flatnonzero((weights > 0) & ~np.isnan(kept)).tolist()}
        node = _Node(-math.inf, limits)
        while time.monotonic() < until and node.cost < cutoff:
            cost, values = self._cut(node)
            if values is None or cost >= cutoff:
                break
            distance = np.abs(values - values.round())
            if not (score := np.where(distance > WHOLE, weights * distance, 0)).any():
                return values
            variable = int(score.argmax())
            near, far = self._sides(node, variable, values)[:: 1 if values[variable] % 1 < 0.5 else -1]
            node = _Node(self._solve(near), near)
            if node.cost > cost + _SLIGHT * abs(cost):
                node = min(node, _Node(self._solve(far), far))
        return None

    def _sides(self, node: _Node, variable: int, values: Vector) -> list[Limits]:
        """The node's limits with the variable rounded down, and up."""
        lower, upper = self._range(node.limits, variable)
        ranges = (lower, math.floor(values[variable])), (math.ceil(values[variable]), upper)
        return [node.limits | {variable: each} for each in ranges]

    def _solve(self, limits: Limits) -> float:
        for variable in self._limits.keys() | limits.keys():
            if self._limits.get(variable) != limits.get(variable):
                self._relaxation.limit(variable, *self._range(limits, variable))
        self._limits = limits
        return self._relaxation.solve()

    def _range(self, limits: Limits, variable: int) -> tuple[float, float]:
        return limits.get(variable, (self._program.lower[variable], self._program.upper[variable]))

    def _cut(self, node: _Node) -> tuple[float, Vector | None]:
        relaxation = self._relaxation
        cost = self._solve(node.limits)
        if cost < math.inf and len(rows := self._cuts.broken_by(values := relaxation.values())):
            relaxation.drop_slack_cuts(values)
            relaxation.cut(rows)
            cost = relaxation.solve()
        return max(cost, node.cost), relaxation.values() if cost < math.inf else None

    def _branch(self, node: _Node, cost: float, values: Vector, cutoff: float) -> list[_Node]:
        """Splits on the variable that raises the cost most on both sides. Nothing if none is fractional."""
        split = np.flatnonzero((self._weights > 0) & (np.abs(values - values.round()) > WHOLE))
        steps = np.array([values[split] % 1, 1 - values[split] % 1])
        trials = self._trials[:, split]
        usual = (self._rises.sum() + 1) / ((self._trials * self._weights).sum() + 1e-3) * self._weights[split]
        expected = np.where(trials > 0, self._rises[:, split] / np.maximum(trials, 1), usual) * steps
        best: list[_Node] = []
        most = 0.0
        for index in np.argsort(-np.maximum(expected, 1e-3).prod(axis=0))[:_TRIALS]:
            if best and trials[:, index].min() >= _RELIABLE:
                continue
            variable = int(split[index])
            children = [_Node(max(cost, self._solve(side)), side) for side in self._sides(node, variable, values)]
            rises = np.array([min(child.cost, cutoff, cost + 1 + abs(cost)) - cost for child in children])
            self._rises[:, variable] += rises / steps[:, index]
            self._trials[:, variable] += 1
            if (score := float(np.maximum(rises, 1e-3).prod())) > most:
                best = children
                most = score
        return best
