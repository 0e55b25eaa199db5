"""The rounds of the search: wider graphs each time, until no plan outside them can be cheaper."""

import contextlib
import math
import time

import numpy as np

from foundryplanner.model.evaluator import evaluate
from foundryplanner.model.plan import Plan
from foundryplanner.solver.counting import Counting, Detail
from foundryplanner.solver.cuts import Cuts
from foundryplanner.solver.dispatch import dispatch_as_wished
from foundryplanner.solver.dynamic.alloy import Alloy
from foundryplanner.solver.dynamic.arrays import TooHardError
from foundryplanner.solver.dynamic.beam import Beam, Path
from foundryplanner.solver.dynamic.demand import demands
from foundryplanner.solver.dynamic.furnace import Furnace
from foundryplanner.solver.dynamic.graph import Graph
from foundryplanner.solver.dynamic.levels import Levels
from foundryplanner.solver.dynamic.network import Network
from foundryplanner.solver.dynamic.prices import Use, balanced
from foundryplanner.solver.job import Job
from foundryplanner.solver.matrix import Vector
from foundryplanner.solver.program import Relaxation
from foundryplanner.solver.realise import heat_of
from foundryplanner.solver.sequencing import slots_of
from foundryplanner.solver.task import Task

_MOST_MOULDS, _MOST_ALLOY_DAYS = 1000, 1000
_LEVEL_STEPS, _NETWORK_STEPS = 1000, 300
_PRICING = 0.45  # the share of the time that the first prices may take
_WIDTHS = (1000, 10_000, 200_000)
_FIRST_REACH, _GROWTH = 0.25, 2.0  # how far above their least costs the graphs go, at first in typical costs
_GAP, _LARGEST_GAP = 3e-8, 3e-4  # what counts as no difference: a share of the cost, and an amount


def solve_by_days(job: Job, task: Task, until: float) -> None:
    """Does nothing unless the book suits the search, and gives up at `until` or when the states are too many."""
    if _suits(task):
        with contextlib.suppress(TooHardError):
            _Search(job, task, until).run()


def _suits(task: Task) -> bool:
    shop = task.shop
    if len(shop.furnaces) != 1 or shop.products or task.locks.heats or not task.moulds:
        return False
    (furnace,) = shop.furnaces.values()
    heats = {task.most_heats(window, furnace) for window in task.windows if task.furnaces_in(window)}
    alloy_days = len(task.alloys_of[furnace.furnace]) * shop.horizon
    return heats == {1} and sum(task.moulds.values()) <= _MOST_MOULDS and alloy_days <= _MOST_ALLOY_DAYS


class _Search:
    def __init__(self, job: Job, task: Task, until: float) -> None:
        self._job, self._task, self._until = job, task, until
        wanted, self._fixed = demands(task)
        self._furnace = furnace = Furnace(task)
        self._alloys = [Alloy(task, furnace, n, wanted.get(name, [])) for n, name in enumerate(furnace.alloys)]
        self._best, self._gap = math.inf, _LARGEST_GAP  # costs here are without the fixed cost

    def run(self) -> None:
        furnace, levels, typical = self._furnace, Levels(self._furnace, self._alloys), self._typical_cost()
        until = _PRICING * self._until + (1 - _PRICING) * time.monotonic()
        prices = balanced(furnace, levels, self._first_prices(), typical / 2, _LEVEL_STEPS, until)
        bounds, reach = levels.bounds(prices), typical * _FIRST_REACH
        least = proved = furnace.best(prices)[0] + sum(each.least for each in bounds)
        self._gap = min(_LARGEST_GAP, _GAP * max(1, abs(least + self._fixed)))
        self._prove(proved)
        while proved < self._best - self._gap:
            graphs = [Graph(*each, reach, self._until) for each in zip(self._alloys, bounds, strict=True)]
            proved = least + reach
            if all(len(graph.counts[0]) for graph in graphs):
                prices, proved = self._searched(Network(graphs), prices, least + reach, reach)
            elif levels.rounded and reach > typical:
                return  # the rounding hides so much that no graph of a size to search would end this
            self._prove(proved)
            reach = min(self._best - least, _GROWTH * reach)

    def _typical_cost(self) -> float:
        """Of a heat with its changeover, and of holding a lot for a day."""
        shop, lots, heats = self._task.shop, self._task.lots, np.abs(self._furnace.costs)
        holding = sum(shop.holding_cost(code) * n * lot.units for lot in lots for code, n in lot.contents.items())
        return float(heats[heats < np.inf].sum()) / heats.size + holding / len(lots) or 1.0

    def _prove(self, bound: float) -> None:
        """Allows for what the beam adds to settle ties, and for the gains that it takes for none."""
        self._job.prove(bound - 3 * self._gap + self._fixed)

    def _first_prices(self) -> Vector:
        """A heat's worth by the linear relaxation. Steps are slow to reach that of a day that all alloys want."""
        model, furnace = Counting(self._task, Detail.ROUGH), self._furnace
        relaxation = Relaxation(model.program.matrix(), self._job.linear_backend)
        prices = np.zeros((len(furnace.closed), len(Use), len(furnace.alloys)))
        if list(Cuts(model).tighten(relaxation)) and relaxation.sound:
            heats = np.array([list(model.melting.heats[run].values()) for run in furnace.runs.values()])
            prices[list(furnace.runs), Use.HEAT] = relaxation.worth(heats)
        return prices

    def _searched(self, network: Network, prices: Vector, limit: float, reach: float) -> tuple[Vector, float]:
        """Plans under `limit` are all in the network. Gives the prices, with any change to them, and a bound."""
        for width in _WIDTHS:
            if width == _WIDTHS[1]:
                prices = balanced(self._furnace, network, prices, reach / 8, _NETWORK_STEPS, self._until)
            # A narrow beam takes little time however much it may keep, so it looks for any better plan.
            most = min(self._best - self._gap, limit + _GROWTH**2 * reach * (width == _WIDTHS[0]))
            beam = Beam(self._furnace, network, prices, self._gap, self._until)
            if path := beam.search(width, most):
                self._best = path.cost
                if evaluate(self._task.shop, plan := self._plan(network, path)).valid:  # it knows no operations
                    self._job.offer(plan)
            if beam.bound > min(self._best, limit) - 1.5 * self._gap:
                return prices, min(self._best, limit)
            if width == _WIDTHS[1] and limit < self._best - self._gap:
                return prices, beam.bound  # the widest beam is kept for a network that can end the search
            self._prove(beam.bound)
        raise TooHardError

    def _plan(self, network: Network, path: Path) -> Plan:
        task, alloys, runs = self._task, self._alloys, self._furnace.runs
        poured = [np.zeros((task.shop.horizon + 1, len(alloy.items)), np.int64) for alloy in alloys]
        sequences, loads = {}, []
        for day, step in path.heats.items():
            number, counts = network.poured(day, step)
            sequences[runs[day]] = [alloys[number].name]
            loads.append(alloys[number].by_item(counts - poured[number][day]))
            poured[number][day + 1 :] = counts
        heats = [heat_of(task, slot, load) for slot, load in zip(slots_of(task, sequences), loads, strict=True)]
        wished = [wish for each, counts in zip(alloys, poured, strict=True) for wish in each.wishes(counts[1:])]
        wishes = {(lot, day): units for lot, day, units in wished if lot in task.lots}  # not the parts of lots
        return dispatch_as_wished(task.shop, heats, task.lots, wishes, {})
