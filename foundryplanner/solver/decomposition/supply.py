"""What each alloy's orders and stock cost, as a function of the kg that its heats offer in each period."""

import math
from dataclasses import replace

import numpy as np

from foundryplanner.solver.backends.highs import Highs
from foundryplanner.solver.backends.matrix import Indices, Mask, Matrix, Vector
from foundryplanner.solver.backends.program import Program
from foundryplanner.solver.formulation.melting import Melting
from foundryplanner.solver.formulation.stock import Stock
from foundryplanner.solver.problem.task import Task


class UnsolvedError(Exception):
    """A linear program that should have an optimum has none, so nothing is proved."""


def optimum(solver: Highs) -> float:
    if (cost := solver.relax()) is None or cost == math.inf:
        raise UnsolvedError
    return cost


class Supply:
    """One alloy's linear program. Its cost is convex in the kg."""

    def __init__(self, matrix: Matrix, capacity_rows: Indices) -> None:
        self._solver = Highs(matrix) if len(matrix.cost) else None
        self._rows = capacity_rows

    def cost(self, kg: Vector) -> tuple[float, Vector]:
        """The least cost, and its slope in each period's kg."""
        if self._solver is None:
            return 0.0, np.zeros(len(kg))
        for row, most in zip(self._rows.tolist(), kg.tolist(), strict=True):
            self._solver.limit_row(row, -math.inf, most)
        return optimum(self._solver), self._solver.duals()[self._rows]


class Supplies:
    """Splits the stock side of the counting model by alloy.

    What binds alloys together, such as an order of several or a limit, is priced by Lagrange multipliers. Any give a
    true bound. The first are the duals of the linear relaxation.
    """

    def __init__(self, task: Task, alloys: list[str]) -> None:
        self._task, self._program = task, Program()
        melting = Melting(self._program, task, ordered=False)
        heats, melting_rows = len(self._program.cost), len(self._program.rows())
        self._stock = Stock(self._program, task, pooled=True)
        self._capacity_rows = np.array([self._limit_kg(melting, alloy) for alloy in alloys], np.int32) - melting_rows
        whole = self._program.matrix().relaxed()
        solver, stock_rows = Highs(whole), np.arange(len(whole.rows)) >= melting_rows
        optimum(solver)
        self._duals = solver.duals()[stock_rows]
        stock = np.arange(len(whole.cost)) >= heats
        self._matrix = replace(whole, rows=whole.rows.only(stock_rows)).only(stock)
        self._variables = self._variables_of([np.isin(np.arange(len(stock)), self._own(k))[stock] for k in alloys])

    def _limit_kg(self, melting: Melting, alloy: str) -> list[int]:
        task, rows = self._task, []
        pools = [pool for pool in self._stock.pools if pool.made and pool.code in task.items_of.get(alloy, ())]
        for period in range(task.shop.horizon):
            kg = [(pool.made[period], 1 if pool.by_kg else task.mould_kg[pool.code]) for pool in pools]
            capacity = [
                (heats[alloy], -task.shop.furnaces[name].capacity_kg)
                for (window, name), heats in melting.heats.items()
                if window.period == period and alloy in heats and not window.locked
            ]
            rows.append(self._program.at_most(kg + capacity, 0))
        return rows

    def _own(self, alloy: str) -> list[int]:
        items = self._task.shop.items
        pools = (pool for pool in self._stock.pools if pool.code in items and items[pool.code].alloy == alloy)
        return [variable for pool in pools for variable in pool.made + pool.levels]

    def _variables_of(self, masks: list[Mask]) -> list[Mask]:
        """Each alloy's own, and those of no alloy that stand in a row with them: shipments, for the most part."""
        rows, owned = self._matrix.rows, np.any(masks, axis=0)
        for mask in masks:
            near = rows.with_any(mask)
            mask[rows.column[near[rows.row] & ~owned[rows.column]]] = True
        return masks

    def learn(self, kg: Vector) -> None:
        """Moves the multipliers half way to the duals that these kg give, by alloy and period."""
        upper = self._matrix.rows.upper.copy()
        upper[self._capacity_rows] = kg
        solver = Highs(replace(self._matrix, rows=replace(self._matrix.rows, upper=upper)))
        optimum(solver)
        self._duals = (self._duals + solver.duals()) / 2

    def split(self) -> tuple[float, list[Supply]]:
        """The cost that is no alloy's, and each one's program.

        A variable of several alloys is copied to each, with what the multipliers say that it is worth there.
        """
        matrix, rows, size = self._matrix, self._matrix.rows, len(self._matrix.cost)
        duals = rows.signed(self._duals)
        inside = [~rows.with_any(~mask) for mask in self._variables]
        copies, row_copies = np.sum(self._variables, axis=0), np.sum(inside, axis=0)
        reduced = matrix.cost - rows.transposed(duals, size)
        supplies = []
        for variables, own, capacity_rows in zip(self._variables, inside, self._capacity_rows, strict=True):
            cost = reduced / copies.clip(1) + rows.transposed(duals * own / row_copies.clip(1), size)
            part = replace(matrix, constant=0, cost=cost, rows=rows.only(own)).only(variables)
            supplies.append(Supply(part, (np.cumsum(own, dtype=np.int32) - 1)[capacity_rows]))
        rest = replace(matrix, cost=np.where(copies == 0, reduced, 0))
        return rest.least_in_box() + rows.price(duals * (row_copies == 0)), supplies
