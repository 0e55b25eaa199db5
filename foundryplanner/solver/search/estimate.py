"""What one alloy's heats are worth, by its own part of the counting model's linear relaxation."""

import math

import numpy as np

from foundryplanner.model.shop import TOLERANCE
from foundryplanner.solver.backends.matrix import Matrix, Vector
from foundryplanner.solver.backends.program import Relaxation
from foundryplanner.solver.formulation.counting import Counting
from foundryplanner.solver.job import Backend
from foundryplanner.solver.problem.task import Run

Heats = tuple[int, ...]  # for each heat, twice the number of its run, and 1 more if it follows another alloy

_WHOLE = 1e-4
_MOST_KNOWN = 100_000


class Estimate:
    """A lot or a product of several alloys is shared out among them by weight, and operations are not limited.

    The relaxation's cost is convex in the heats, so each solve leaves a plane that lies under it everywhere. The planes
    rule out most choices of heats without another solve.
    """

    def __init__(self, model: Counting, matrix: Matrix, runs: list[Run], alloy: str, backend: Backend) -> None:
        """`model` is a rough one, and `matrix` is its program."""
        task, melting, shares = model.task, model.melting, _shares(model, alloy)
        # What each code of `Heats` adds to each of the variables that are set from outside.
        counted = {
            melting.heats[run][alloy]: (2 * n, 2 * n + 1) for n, run in enumerate(runs) if alloy in melting.heats[run]
        }
        counted |= {v: (2 * n + 1, 2 * n + 1) for n, run in enumerate(runs) for v, _ in melting.changes[run][alloy]}
        self._counts = np.zeros((2 * len(runs), len(counted)))
        self._counts[np.array(list(counted.values()), np.int32).reshape(-1, 2).T, np.arange(len(counted))] = 1
        own = shares > 0
        own[[*counted, *(total for totals in model.so_far[alloy].values() for total in totals)]] = True
        rows = matrix.rows.only(matrix.rows.sums(np.where(own[matrix.rows.column], 0.0, 1.0)) == 0)
        limits = (matrix.lower[own], matrix.upper[own], matrix.integer[own], rows.part(np.where(own, np.nan, 0)))
        self._relaxation = Relaxation(Matrix(0.0, (matrix.cost * shares)[own], *limits), backend)
        numbers = np.cumsum(own, dtype=np.int32) - 1
        self._variables = numbers[list(counted)]
        heavy = np.flatnonzero(own & (model.heavy > 0))
        self._heavy = numbers[heavy[np.argsort(matrix.cost[heavy])]]
        self._set = np.full(len(counted), np.nan)
        lightest = min(task.mould_kg[code] for code in task.items_of[alloy])
        charges = [max(task.shop.furnaces[name].min_charge_kg, lightest) for _, name in runs]
        self._charges = np.repeat(charges, 2) * (not task.shop.alloys[alloy].wash)
        self._kg = sum(task.mould_kg[code] * task.moulds[code] for code in task.items_of[alloy])
        self._planes = np.zeros((2 * len(runs) + 1, 0))  # a column for each: by code, and last its constant
        self._known: dict[Heats, float] = {}
        self._floors: dict[Heats, float] = {}

    def floor(self, heats: Heats) -> float:
        """No more than the cost."""
        if (floor := self._floors.get(heats)) is None:
            if len(self._floors) > _MOST_KNOWN:
                self._floors.clear()
            planes = self._planes.take((*heats, -1), axis=0).sum(axis=0)
            floor = self._floors[heats] = float(planes.max(initial=-math.inf))
        return floor

    def cost(self, heats: Heats) -> float:
        """Of all but the heats themselves. Infinite if there is too little to pour for their minimum charges."""
        if (cost := self._known.get(heats)) is None:
            enough = self._charges.take(heats).sum() <= self._kg + TOLERANCE if heats else True
            cost = self._known[heats] = self._solve(heats) if enough else math.inf
        self._floors[heats] = cost
        return cost

    def _solve(self, heats: Heats) -> float:
        counts = self._counts[list(heats)].sum(axis=0)
        for index in np.flatnonzero(counts != self._set):
            self._relaxation.limit(int(self._variables[index]), counts[index], counts[index])
        self._set = counts
        if (cost := self._relaxation.solve()) < math.inf:
            worth = self._relaxation.worth(self._variables)
            self._planes = np.column_stack((self._planes, np.append(-self._counts @ worth, cost + worth @ counts)))
            cost = self._rounded_down(cost)
        return cost

    def _rounded_down(self, cost: float) -> float:
        """The cost once no heavy delivery ships in part. The dearest such day is given up first."""
        relaxation, dropped = self._relaxation, []
        while len(self._heavy) and cost < math.inf:
            shipped = relaxation.values()[self._heavy]
            if not len(parts := np.flatnonzero((shipped > _WHOLE) & (shipped < 1 - _WHOLE))):
                break
            dropped.append(int(self._heavy[parts[0]]))
            relaxation.limit(dropped[-1], 0, 0)
            cost = relaxation.solve()
        for variable in dropped:
            relaxation.limit(variable, 0, 1)
        return cost


def _shares(model: Counting, alloy: str) -> Vector:
    """The alloy's share in the cost of each variable."""
    shop, stock, shares = model.task.shop, model.stock, np.zeros(len(model.program.cost))

    def share(contents: dict[str, int]) -> float:
        castings = [
            (item, n * each) for code, n in contents.items() for item, each in shop.parts.get(code, {code: 1}).items()
        ]
        kg = [(shop.items[item].alloy, shop.weight(item) * n) for item, n in castings if item in model.task.moulds]
        return sum(each for name, each in kg if name == alloy) / sum(each for _, each in kg) if kg else 0.0

    pools = [(pool, part) for pool in stock.pools if (part := share({next(iter(pool.units)): 1}))]
    for pool, _ in pools:
        shares[[variable for moves in pool.moves.values() for variable, _ in moves]] = 1
    for pool, part in pools:
        shares[pool.made + pool.levels] = part
    for lot, ships in stock.ships.items():
        if ships and shares[next(iter(ships.values()))]:
            shares[list(ships.values())] = share(lot.contents)
    return shares
