"""Fink's method: a rolling horizon, local search on the first day's alloys, rounding and a residual knapsack."""

import math
import random
import time
from collections import Counter

from foundryplanner.solver.backends.matrix import Backend
from foundryplanner.solver.backends.program import Program, Relaxation
from foundryplanner.solver.job import Job
from foundryplanner.solver.packing.knapsack import fullest, grams, room_in_grams
from foundryplanner.solver.published import PIECES
from foundryplanner.solver.published.lagrangian import plan_alloys
from foundryplanner.solver.published.melts import offer
from foundryplanner.solver.published.one_furnace import Demand, OneFurnace, grouped
from foundryplanner.solver.search import rounding
from foundryplanner.solver.search.exact import offer_any
from foundryplanner.solver.support import features_of

_ITERATIONS = 500
_IDLE = ""  # in the alloy vector, a heat that is not run


def residual(job: Job) -> None:
    """Fink's own form takes one furnace and pieces. Any other book gets the same steps on the counting model."""
    task = job.task()
    if task.runs and not task.backlog and PIECES.issuperset(features_of(job.shop, job.locks)):
        _roll(job, OneFurnace(task))
    else:
        rounding.relax_and_fix(job, task, job.seconds_left() * 0.8)
        if job.best() is None:
            offer_any(job, task)


def _roll(job: Job, backlog: OneFurnace) -> None:
    shop = job.shop
    chance = random.Random(job.options.seed)
    offer(job, backlog.plan())
    for period, heats in enumerate(backlog.heats_a_period):
        if not heats or not backlog.by_alloy():
            continue
        seconds = 0.9 * job.seconds_left() / (shop.horizon - period)
        deadline = time.monotonic() + seconds
        day = _Day(backlog, period, job.backend)
        if job.options.residual_start == "lagrangian":
            vector = plan_alloys(backlog, period, deadline - seconds / 2)[0]
        else:
            vector = day.relaxed_vector()
        vector = _search(day, vector + [_IDLE] * (heats - len(vector)), chance, deadline)
        _round(backlog, period, day.sequence(vector), day.pieces(vector))
        offer(job, backlog.plan())


class _Day:
    """The linear model HR-RF: the first day has the heats of a vector, and later days share out their kg freely."""

    def __init__(self, backlog: OneFurnace, first: int, backend: Backend) -> None:
        self._backlog = backlog
        self._heats = backlog.heats_a_period[first]
        program = Program()
        capacity = backlog.furnace.capacity_kg
        periods = range(first, backlog.shop.horizon)
        loads: dict[int, list[tuple[int, float]]] = {period: [] for period in periods}
        self._today: dict[Demand, int] = {}
        self.melted: dict[str, int] = {}  # alloy → the variable for its kg on the first day
        for alloy, demands in backlog.by_alloy().items():
            for demand in demands:
                made = {period: program.variable(-demand.worth[period]) for period in periods}
                program.at_most([(variable, 1) for variable in made.values()], demand.left)
                for period, variable in made.items():
                    loads[period].append((variable, demand.kg))
                self._today[demand] = made[first]
            self.melted[alloy] = program.variable()
            program.equal([*((self._today[each], each.kg) for each in demands), (self.melted[alloy], -1)], 0)
        for period, terms in loads.items():
            program.at_most(terms, capacity * backlog.heats_a_period[period])
        self._model = Relaxation(program.matrix(), backend)

    def relaxed_vector(self) -> list[str]:
        """Gives each heat in turn to the alloy with most kg still to melt, when the first day is relaxed too."""
        self._model.solve()
        values = self._model.values()
        kg = {alloy: values[variable] for alloy, variable in self.melted.items()}
        vector: list[str] = []
        while len(vector) < self._heats and kg[alloy := max(kg, key=kg.__getitem__)] > 1e-6:
            vector.append(alloy)
            kg[alloy] -= self._backlog.furnace.capacity_kg
        return vector

    def sequence(self, vector: list[str]) -> list[str]:
        return grouped((alloy for alloy in vector if alloy != _IDLE), self._backlog.last_alloy)

    def cost(self, vector: list[str]) -> float:
        backlog = self._backlog
        room = dict.fromkeys(self.melted, 0.0)
        before = backlog.last_alloy
        setups = 0.0
        for alloy in self.sequence(vector):
            room[alloy] += backlog.room(before, alloy)
            setups += backlog.shop.changeover_cost(backlog.furnace.furnace, before, alloy) + backlog.furnace.heat_cost
            before = alloy
        for alloy, variable in self.melted.items():
            self._model.limit(variable, 0, room[alloy])
        return self._model.solve() + setups

    def pieces(self, vector: list[str]) -> dict[Demand, float]:
        self.cost(vector)
        values = self._model.values()
        return {demand: values[variable] for demand, variable in self._today.items()}


def _search(day: _Day, vector: list[str], chance: random.Random, deadline: float) -> list[str]:
    """Changes the alloy of one heat at random, and keeps the change if it lowers the cost."""
    cost = day.cost(vector)
    alloys = [*day.melted, _IDLE]
    seen = set()
    for _ in range(_ITERATIONS):
        if time.monotonic() > deadline:
            break
        neighbour = vector.copy()
        neighbour[chance.randrange(len(vector))] = chance.choice(alloys)
        if (key := tuple(sorted(neighbour))) not in seen:
            seen.add(key)
            if (new := day.cost(neighbour)) < cost - 1e-6:
                vector = neighbour
                cost = new
    return vector


def _round(backlog: OneFurnace, period: int, sequence: list[str], pieces: dict[Demand, float]) -> None:
    """Rounds each heat's pours down, and fills the room that this frees with pieces that are due."""
    planned = Counter({demand: math.floor(amount + 1e-6) for demand, amount in pieces.items()})
    for alloy in sequence:
        demands = backlog.by_alloy().get(alloy, [])
        room = backlog.room(backlog.last_alloy, alloy)
        load: Counter[Demand] = Counter()
        for demand in sorted(demands, key=lambda each: -each.kg):
            load[demand] = max(0, min(planned[demand], int(room / demand.kg + 1e-9)))
            room -= load[demand] * demand.kg
        due = [demand for demand in demands if demand.due <= period and demand.left > planned[demand]]
        extra = fullest(room_in_grams(room), [grams(each.kg) for each in due], [e.left - planned[e] for e in due])
        planned -= load
        load.update(dict(zip(due, extra, strict=True)))
        backlog.melt(period, alloy, load)
