"""Tonaki's heuristic for either level: relax the capacities, make the answer feasible, and improve it."""

import time
from collections import Counter
from collections.abc import Sequence

import numpy as np

_ITERATIONS = 40
_LOOSER = 1.2  # the first feasibility pass allows this much of each capacity
_NOTHING = 1e-9


def assign(
    worth: Sequence[Sequence[float]],
    sizes: Sequence[float],
    counts: Sequence[int],
    capacities: Sequence[float],
    deadline: float,
) -> list[Counter[int]]:
    """For each period, the units of each demand to make in it. `worth` is by demand and period, for one unit."""
    if not counts:
        return [Counter() for _ in capacities]
    padded = [[*row, 0.0] for row in worth]  # the last period is a phantom with no limit, for what is never made
    values = np.array(padded)
    size = np.array(sizes)
    count = np.array(counts)
    capacity = np.array(capacities)
    prices = np.zeros(len(capacities) + 1)
    step = 2.0
    bound = np.inf
    best = None
    best_value = -np.inf
    for _ in range(_ITERATIONS):
        reduced = values - np.outer(size, prices)
        choice = len(capacities) - reduced[:, ::-1].argmax(axis=1)
        dual = float(reduced.max(axis=1) @ count + prices[:-1] @ capacity)
        step *= 1.0 if dual < bound else 0.7
        bound = min(bound, dual)
        schedule = _Schedule(padded, sizes, counts, choice.tolist(), len(capacities))
        slope = np.array(schedule.used[:-1]) - capacity
        schedule.make_feasible([each * _LOOSER for each in capacities])
        schedule.make_feasible(capacities)
        schedule.improve(capacities)
        if (value := schedule.value()) > best_value:
            best = schedule
            best_value = value
        slope[(prices[:-1] <= 0) & (slope < 0)] = 0
        if bound - best_value < 1e-6 or not slope.any() or time.monotonic() > deadline:
            break
        prices[:-1] = np.maximum(0, prices[:-1] + step * (dual - best_value) / (slope @ slope) * slope)
    assert best is not None
    return best.made[:-1]


class _Schedule:
    def __init__(
        self, worth: list[list[float]], sizes: Sequence[float], counts: Sequence[int], choice: list[int], periods: int
    ) -> None:
        self._worth = worth
        self._sizes = sizes
        self._phantom = periods
        self.made: list[Counter[int]] = [Counter() for _ in range(periods + 1)]
        self.used = [0.0] * (periods + 1)
        for demand, period in enumerate(choice):
            self.made[period][demand] = counts[demand]
            self.used[period] += counts[demand] * sizes[demand]

    def value(self) -> float:
        return sum(self._worth[demand][t] * units for t, made in enumerate(self.made) for demand, units in made.items())

    def make_feasible(self, capacities: Sequence[float]) -> None:
        """Moves each period's excess back into spare capacity, and what is then left of it forward."""
        worth = self._worth
        for source in reversed(range(1, self._phantom)):
            for target in reversed(range(source)):
                if self.used[source] <= capacities[source] + _NOTHING:
                    break
                if self.used[target] >= capacities[target]:
                    continue
                for demand in sorted(self.made[source], key=lambda each: self._loss(each, source, target)):
                    if worth[demand][target] > 0:
                        units = min(self._excess(demand, source, capacities), self._fit(demand, target, capacities))
                        self._move(demand, source, target, units)
        for source in range(self._phantom):
            if self.used[source] > capacities[source] + _NOTHING:
                later = range(source + 1, self._phantom + 1)
                targets = {demand: max(later, key=worth[demand].__getitem__) for demand in self.made[source]}
                for demand in sorted(targets, key=lambda each: self._loss(each, source, targets[each])):
                    self._move(demand, source, targets[demand], self._excess(demand, source, capacities))

    def improve(self, capacities: Sequence[float]) -> None:
        """Moves production into spare capacity where that pays: a pass backwards in time, then one forwards."""
        worth = self._worth
        smallest = min(self._sizes)
        for target in [*reversed(range(self._phantom)), *range(self._phantom)]:
            if capacities[target] - self.used[target] + _NOTHING >= smallest:
                moves = [
                    (self._loss(demand, source, target), demand, source)
                    for source, made in enumerate(self.made)
                    for demand in made
                    if worth[demand][target] > worth[demand][source] + _NOTHING
                ]
                for _loss, demand, source in sorted(moves):
                    self._move(demand, source, target, self._fit(demand, target, capacities))

    def _loss(self, demand: int, source: int, target: int) -> tuple[float, float]:
        """What a move costs for each unit of capacity; among equals the demand that is worth least moves first."""
        worth = self._worth[demand]
        size = self._sizes[demand]
        return (worth[source] - worth[target]) / size, worth[source] / size

    def _excess(self, demand: int, period: int, capacities: Sequence[float]) -> int:
        return -int((capacities[period] - self.used[period] + _NOTHING) // self._sizes[demand])

    def _fit(self, demand: int, period: int, capacities: Sequence[float]) -> int:
        return int((capacities[period] - self.used[period] + _NOTHING) // self._sizes[demand])

    def _move(self, demand: int, source: int, target: int, most: int) -> None:
        if (units := min(most, self.made[source][demand])) > 0:
            for period, change in ((source, -units), (target, units)):
                self.made[period][demand] += change
                self.used[period] += change * self._sizes[demand]
            if not self.made[source][demand]:
                del self.made[source][demand]
