"""Column generation, steadied by a box around the best duals so far (du Merle et al., 1999)."""

import math
from dataclasses import dataclass, replace

import numpy as np

from foundryplanner.solver.backends.highs import Highs
from foundryplanner.solver.backends.matrix import Vector
from foundryplanner.solver.backends.program import Program
from foundryplanner.solver.decomposition.furnaces import Furnaces
from foundryplanner.solver.decomposition.schedules import Column, Schedules
from foundryplanner.solver.decomposition.supply import Supplies, optimum
from foundryplanner.solver.problem.task import Task

_SMOOTHING = (0.5, 1.0)  # the steps from the best duals towards the master's at which columns are sought, in turn


@dataclass(frozen=True)
class Bound:
    """A Lagrangian bound, which is true whether or not the generation has ended."""

    cost: float
    duals: Vector


class Master:
    def __init__(self, task: Task) -> None:
        """For the horizon objective, without savings. Raises TooManyError if the schedules cannot be listed."""
        furnaces = Furnaces(task)
        self._schedules = [Schedules(task, furnaces, alloy) for alloy in furnaces.alloys]
        self._stock = Supplies(task, furnaces.alloys)
        self.matrix = matrix = furnaces.program.matrix().relaxed()
        self._free = np.ones(len(matrix.cost), np.bool_)  # the variables that no column decides
        for each in self._schedules:
            self._free[each.variables] = False
        self._lower, self._upper = matrix.lower, matrix.upper
        self._load()

    def _load(self) -> None:
        """The free variables, then two for each row that keep its dual in the box, and as yet no columns."""
        self._constant, self._supplies = self._stock.split()
        choosing = Program()
        for _ in self._schedules:
            choosing.equal([], 1)
        self._solver = Highs(replace(self.matrix, constant=self._constant).with_rows(choosing.rows()).only(self._free))
        self._solver.choose_simplex()
        for row in np.eye(len(self.matrix.rows)):
            self._solver.add_column(0.0, row)
            self._solver.add_column(0.0, -row)
        self._first_column = int(self._free.sum()) + 2 * len(self.matrix.rows)
        self._columns: list[Vector] = []
        self._kg: list[tuple[int, Vector]] = []  # each one's alloy and profile
        self._known: set[tuple[int, bytes]] = set()

    def learn(self) -> None:
        """Starts again, with multipliers that suit the kg of the last solution."""
        kg = np.zeros((len(self._schedules), len(self._kg[0][1])))
        for weight, (alloy, profile) in zip(self._solver.values()[self._first_column :], self._kg, strict=True):
            kg[alloy] += max(0, weight) * profile
        self._stock.learn(kg)
        for each in self._schedules:
            each.forget_costs()
        self._load()

    def restrict(self, lower: Vector, upper: Vector) -> None:
        """Allows only columns whose values are within those limits."""
        self._lower, self._upper = lower, upper
        narrowed = np.flatnonzero((lower > self.matrix.lower) | (upper < self.matrix.upper))
        if self._columns:
            values = np.array([column[narrowed] for column in self._columns])
            barred = ((values < lower[narrowed]) | (values > upper[narrowed])).any(axis=1)
            self._solver.limit_from(self._first_column, np.where(barred, 0, np.inf))

    def centre(self, duals: Vector, width: float) -> None:
        costs = np.column_stack((width + duals, width - duals)).ravel()
        self._solver.cost_from(self._first_column - len(costs), costs)

    def estimate(self) -> float:
        """With the columns that there are, so it is no bound."""
        cost = self._solver.relax()
        return math.inf if cost is None else cost

    def mixture(self) -> tuple[Vector, Vector]:
        """The columns in the last solution, a row each and NaN for other alloys' variables, and their weights."""
        weights = self._solver.values()[self._first_column :]
        used = np.flatnonzero(weights > 1e-6)
        return np.array([self._columns[number] for number in used]), weights[used]

    def generate(self, duals: Vector, width: float, tolerance: float, cutoff: float) -> Bound:
        """From those duals, until no more than `tolerance` is to be gained within the box, or `cutoff` is reached."""
        for each in self._schedules:
            each.restrict(self._lower, self._upper)
        best = self.price(duals)
        while best.cost < cutoff:
            self.centre(best.duals, width)
            if optimum(self._solver) - best.cost < tolerance:
                break
            start, towards, columns = best, self._solver.duals()[: len(duals)], len(self._columns)
            for step in _SMOOTHING:
                best = max(best, self.price(start.duals + step * (towards - start.duals)), key=lambda b: b.cost)
                if len(self._columns) > columns:
                    break
            if best is start and len(self._columns) == columns:
                break
        return best

    def price(self, duals: Vector) -> Bound:
        """Adds each alloy's cheapest schedule at those duals."""
        duals = self.matrix.rows.signed(duals)
        prices = self._prices(duals)
        free = replace(self.matrix, constant=self._constant, cost=np.where(self._free, prices, 0))
        cost = free.least_in_box() + self.matrix.rows.price(duals)
        for number, (schedules, supply) in enumerate(zip(self._schedules, self._supplies, strict=True)):
            if (column := schedules.cheapest(prices, supply)) is None:
                return Bound(math.inf, duals)
            cost += column.supply_cost + float(prices[schedules.variables] @ column.values)
            self._add(number, column)
        return Bound(cost, duals)

    def prune(self, bound: Bound, cutoff: float) -> None:
        """Forgets the schedules that no plan below `cutoff` can have. Later bounds hold only up to it."""
        for each in self._schedules:
            each.prune(self._prices(bound.duals), cutoff - bound.cost)

    def _prices(self, duals: Vector) -> Vector:
        return self.matrix.cost - self.matrix.rows.transposed(duals, len(self.matrix.cost))

    def _add(self, alloy: int, column: Column) -> None:
        if (key := (alloy, column.values.tobytes())) in self._known:
            return
        self._known.add(key)
        variables, values = self._schedules[alloy].variables, np.full(len(self.matrix.cost), np.nan)
        values[variables] = column.values
        self._columns.append(values)
        self._kg.append((alloy, column.kg))
        entries = np.append(self.matrix.rows.activity(np.nan_to_num(values)), np.arange(len(self._schedules)) == alloy)
        self._solver.add_column(column.supply_cost + float(self.matrix.cost[variables] @ column.values), entries)
