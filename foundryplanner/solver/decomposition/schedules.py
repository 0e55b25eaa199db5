"""The pricing problem: an alloy's cheapest schedule, at the master's prices for the furnaces.

A schedule's cost has two parts. That of melting is a shortest path over the periods, whose *state* says which furnaces
are on the alloy. That of its orders depends only on the kg of each period, so all such *profiles* are listed. Their
costs are bounded by tangent planes, and worked out only for a profile that seems the cheapest.
"""

from collections.abc import Iterator
from dataclasses import astuple, dataclass

import numpy as np
from numpy.typing import NDArray

from foundryplanner.solver.backends.matrix import Vector
from foundryplanner.solver.decomposition.furnaces import Furnaces
from foundryplanner.solver.decomposition.supply import Supply
from foundryplanner.solver.problem.task import Run, Task

Numbers = NDArray[np.intp]
_MOST_CHOICES = 20_000  # for a period
_MOST_PROFILES = 250_000
_MOST_FURNACES = 3


class TooManyError(Exception):
    """The schedules cannot be listed in the time that a solve has."""


@dataclass(frozen=True)
class Column:
    values: Vector  # of the alloy's variables in the master
    kg: Vector  # in each period
    supply_cost: float


class _Period:
    """Every choice of what the alloy does in the period's runs."""

    def __init__(self, task: Task, furnaces: Furnaces, alloy: str, period: int, losses: bool) -> None:
        shop, names = task.shop, list(task.shop.furnaces)
        self._states = 1 << len(names)
        self.variables: list[int] = []
        choices: list[tuple[int, int, float, tuple[int, ...]]] = [(on, on, 0.0, ()) for on in range(self._states)]
        for run, parts in furnaces.parts.items():
            if run[0].period == period and alloy in parts:
                heats, bit = parts[alloy].heats, 1 << names.index(run[1])
                self.variables += astuple(parts[alloy])
                counts = range(int(furnaces.program.lower[heats]), int(furnaces.program.upper[heats]) + 1)
                if len(choices) * 3 * len(counts) > _MOST_CHOICES:
                    raise TooManyError
                loss = shop.alloys[alloy].setup_loss_kg if losses and alloy else 0.0
                ways = [list(_ways(task, run, counts, ready, loss)) for ready in (False, True)]
                choices = [
                    (first, last & ~bit | bit * ends, kg + more, values + own)
                    for first, last, kg, values in choices
                    for ends, more, own in ways[bool(last & bit)]
                ]
        self.first, self.last = (np.array([choice[n] for choice in choices], np.intp) for n in (0, 1))
        self.levels, self.level = np.unique(np.round([choice[2] for choice in choices], 6), return_inverse=True)
        self.values = np.array([choice[3] for choice in choices], np.float64).reshape(len(choices), -1)
        self._barred = self._costs = np.zeros(len(choices))

    def restrict(self, lower: Vector, upper: Vector) -> None:
        allowed = (self.values >= lower[self.variables]) & (self.values <= upper[self.variables])
        self._barred = np.where(allowed.all(axis=1), 0, np.inf)

    def steps(self, prices: Vector) -> Vector:
        """The least cost by first state, last state and level of kg. After the levels come the same or any higher."""
        self._costs = self.values @ prices[self.variables] + self._barred
        steps = np.full((self._states, self._states, len(self.levels)), np.inf)
        np.minimum.at(steps, (self.first, self.last, self.level), self._costs)
        return np.concatenate((steps, np.minimum.accumulate(steps[:, :, ::-1], axis=2)[:, :, ::-1]), axis=2)

    def choice(self, first: int, last: int, level: int) -> Vector:
        """The values behind one of the last steps."""
        at_level = self.level == level if level < len(self.levels) else self.level >= level - len(self.levels)
        fitting = at_level & (self.first == first) & (self.last == last)
        values: Vector = self.values[np.where(fitting, self._costs, np.inf).argmin()]
        return values


def _ways(
    task: Task, run: Run, counts: range, ready: bool, loss: float
) -> Iterator[tuple[int, float, tuple[int, int, int, int, int]]]:
    """Whether the run ends on the alloy, its kg, and the values of a `Part`. `ready` is that it starts on it."""
    most, capacity = task.most_heats(run), 0 if run[0].locked else task.shop.furnaces[run[1]].capacity_kg
    for heats in counts:
        kg, after_a_change = heats * capacity, heats * capacity - min(loss, capacity)
        if ready:
            yield 1, kg, (heats, most, 0, 1, 1)
        if heats < most if ready else not heats:
            yield 0, kg, (heats, heats, 0, 0, 0)
        if heats and not (ready and heats == most):
            yield 1, after_a_change, (heats, heats, 1, 1, 0)
        if heats and not ready and heats < most:
            yield 0, after_a_change, (heats, heats, 1, 0, 0)


class Schedules:
    """The profiles are the leaves of a tree, with a layer for each period."""

    def __init__(self, task: Task, furnaces: Furnaces, alloy: str) -> None:
        shop = task.shop
        if len(shop.furnaces) > _MOST_FURNACES:
            raise TooManyError
        self._start = sum((furnace.last_alloy == alloy) << n for n, furnace in enumerate(shop.furnaces.values()))
        self._states = 1 << len(shop.furnaces)
        need = sum(task.moulds[code] * task.mould_kg[code] for code in task.items_of.get(alloy, ()))
        plenty = need + max(furnace.capacity_kg for furnace in shop.furnaces.values())
        try:
            self._list([_Period(task, furnaces, alloy, t, True) for t in range(shop.horizon)], plenty)
        except TooManyError:  # without the setup losses there are far fewer levels
            self._list([_Period(task, furnaces, alloy, t, False) for t in range(shop.horizon)], plenty)
        self.variables = np.array([variable for period in self._periods for variable in period.variables], np.intp)
        self.forget_costs()

    def forget_costs(self) -> None:
        self._costs = np.full(self._kg.shape[1], -np.inf)  # at least, of each profile's supply
        self._exact = np.zeros(len(self._costs), np.bool_)

    def _list(self, periods: list[_Period], plenty: float) -> None:
        """From the period in which a schedule reaches `plenty` of kg, it is taken to have as much in every period."""
        self._periods = periods
        self._layers: list[tuple[Numbers, Numbers]] = []  # each node's parent and level
        kg = np.zeros((0, 1))
        for period in periods:
            scarce = np.searchsorted(period.levels, plenty - kg.sum(axis=0))
            children = np.minimum(scarce + 1, len(period.levels))
            if children.sum() > _MOST_PROFILES:
                raise TooManyError
            parents = np.repeat(np.arange(len(children)), children)
            levels = np.arange(len(parents)) - (children.cumsum() - children)[parents]
            ample = levels == scarce[parents]
            kg = np.vstack((kg[:, parents], np.where(ample, plenty, period.levels[levels])))
            self._layers.append((parents, levels + ample * len(period.levels)))
        self._kg = kg

    def restrict(self, lower: Vector, upper: Vector) -> None:
        for period in self._periods:
            period.restrict(lower, upper)

    def _paths(self, prices: Vector) -> tuple[list[tuple[Vector, Vector]], Vector]:
        """For each period, the costs of reaching it by state and node, and its steps. Then each profile's melting."""
        reached, found = np.where(np.arange(self._states) == self._start, 0, np.inf)[:, None], []
        for period, (parents, levels) in zip(self._periods, self._layers, strict=True):
            found.append((reached, steps := period.steps(prices)))
            if period is self._periods[-1]:
                steps = steps.min(axis=1, keepdims=True)
            reached = (reached.take(parents, axis=1)[:, None] + steps.take(levels, axis=2)).min(axis=0)
        return found, reached[0]

    def cheapest(self, prices: Vector, supply: Supply) -> Column | None:
        """None if the limits allow no schedule."""
        paths, melting = self._paths(prices)
        if melting[node := int(melting.argmin())] == np.inf:
            return None
        if self._costs[node] == -np.inf:
            self._work_out(node, supply)
        while not self._exact[node := int((melting + self._costs).argmin())]:
            self._work_out(node, supply)
        kg, cost = self._kg[:, node].copy(), float(self._costs[node])
        values, last = [], None
        for period, (parents, levels), (reached, steps) in reversed(
            [*zip(self._periods, self._layers, paths, strict=True)]
        ):
            node, level = parents[node], int(levels[node])
            totals = reached[:, node, None] + steps[:, :, level]
            last = int(totals.min(axis=0).argmin()) if last is None else last
            first = int(totals[:, last].argmin())
            values.append(period.choice(first, last, level))
            last = first
        return Column(np.concatenate(values[::-1]), kg, cost)

    def _work_out(self, profile: int, supply: Supply) -> None:
        kg = self._kg[:, profile]
        cost, slope = supply.cost(kg)
        np.maximum(self._costs, slope @ self._kg + (cost - slope @ kg), out=self._costs)
        self._exact[profile] = True

    def prune(self, prices: Vector, slack: float) -> None:
        """Forgets the profiles that cost more than `slack` above the cheapest."""
        costs = self._paths(prices)[1] + self._costs
        kept = np.flatnonzero(costs <= costs.min() + slack)
        self._kg, self._costs, self._exact = self._kg[:, kept].copy(), self._costs[kept], self._exact[kept]
        for number, (parents, levels) in reversed([*enumerate(self._layers)]):
            own = levels[kept]
            kept, parents = np.unique(parents[kept], return_inverse=True)
            self._layers[number] = parents, own
