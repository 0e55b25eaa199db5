"""Cutting planes that know what a heat is: part of a heat takes as much of the day as a whole one."""

import math
from collections.abc import Iterator
from itertools import product

import numpy as np

from foundryplanner.solver.backends.matrix import Rows, Vector
from foundryplanner.solver.backends.program import Program, Relaxation
from foundryplanner.solver.formulation.counting import Counting
from foundryplanner.solver.formulation.startups import Startups

_BROKEN = 2e-3  # heats
_LEAST_REST = 0.01  # heats; a smaller one would give weights that the solvers cannot hold accurately
_STALLED = 3e-4  # a round that raises the cost by less than this share is the last


class Cuts:
    """Mixed-integer rounding of `Σ size · shipped ≤ heats`, for each alloy and period, with sizes in heats.

    Lots of q + r heats together get at most q from q heats, and only r more from the next one, so what ships of them
    is at most q + r · (heats − q). Rounding also gives the other lots their weights in that row.
    """

    def __init__(self, model: Counting) -> None:
        task = model.task
        rows = Program()
        for alloy, draws in model.draws.items():
            kgs = [draw.moulds * task.mould_kg[draw.item] for draw in draws]
            for capacity, t in product(model.so_far[alloy], range(task.shop.horizon)):
                drawn = [
                    (v, kg / capacity) for draw, kg in zip(draws, kgs, strict=True) if (v := draw.by(t)) is not None
                ]
                heats = [(n[t], -math.ceil(size / capacity)) for size, n in model.so_far[alloy].items()]
                rows.at_most([*drawn, *heats], 0)
        self._rows = rows.rows()
        self._startups = Startups(model)
        self._lot = self._rows.value > 0  # which entries are lots; the others are heats
        self._units = np.where(self._lot, np.array(model.program.upper)[self._rows.column], 1)

    def broken_by(self, values: Vector) -> Rows:
        """The cuts that a relaxed solution breaks."""
        return self._rounded(values) + self._startups.broken_by(values)

    def _rounded(self, values: Vector) -> Rows:
        """For each alloy and period, the most broken of a few cuts, which differ in the lots taken as shipped."""
        rows = self._rows
        lot = self._lot
        units = self._units
        entries = values[rows.column]
        fraction = -rows.sums(np.where(lot, 0, rows.value * entries)) % 1
        excess = np.full(len(rows), _BROKEN)
        weights = rows.value
        limits = rows.upper
        for threshold in (fraction[rows.row] + 1e-9, 1e-3, 0.5, 1 - 1e-3):
            taken = lot & (entries > units * threshold)
            whole, rest = np.divmod(rows.sums(rows.value * units * taken), 1)
            sign = np.where(taken, -1, 1)
            share = np.maximum(rest, _LEAST_REST)[rows.row]
            floor, part = np.divmod(sign * rows.value, 1)
            weight = np.where(lot, sign * (floor + np.maximum(0, part - 1 + share) / share), rows.value)
            limit = rows.sums(weight * units * taken) - whole - 1
            broken = rows.sums(weight * entries) - limit
            better = (rest >= _LEAST_REST) & (broken > excess)
            excess = np.where(better, broken, excess)
            limits = np.where(better, limit, limits)
            weights = np.where(better[rows.row], weight, weights)
        kept = np.abs(weights) > 1e-7
        return Rows(rows.row[kept], rows.column[kept], weights[kept], rows.lower, limits + 1e-7).only(excess > _BROKEN)

    def tighten(self, relaxation: Relaxation) -> Iterator[float]:
        """Solves and cuts in turn until that gains little, and gives each cost. Nothing if there is no solution."""
        before = -math.inf
        while (cost := relaxation.solve()) < math.inf:
            yield cost
            values = relaxation.values()
            if cost - before < _STALLED * abs(cost) or not len(rows := self.broken_by(values)):
                break
            relaxation.drop_slack_cuts(values)
            relaxation.cut(rows)
            before = cost
