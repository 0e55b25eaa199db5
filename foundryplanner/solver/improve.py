"""Fix and optimise: frees a few alloys or periods of the best plan, and solves the counting model for them."""

import math
import random
from collections import defaultdict

from foundryplanner.model.plan import Plan
from foundryplanner.solver.counting import Counting
from foundryplanner.solver.job import Job
from foundryplanner.solver.program import Vector
from foundryplanner.solver.realise import realise

PACKING_ROUNDS = 40
_STEP_SECONDS = 0.7
_RETRIES = 3


class Improver:
    def __init__(self, job: Job, model: Counting) -> None:
        self._job, self._model, self._task = job, model, model.task
        self._rng = random.Random(job.options.seed * 2 + job.worker)
        self._size = (
            300 + len(model.program.cost) / 30
        )  # decisions to free; it follows what the solver can finish in a step
        self._known: tuple[Plan | None, dict[int, float]] = None, {}
        self._start: tuple[dict[int, float], Vector | None] = {}, None
        self._cells: dict[tuple[str, int], list[int]] = defaultdict(list)  # alloy, period → decisions
        shop = job.shop
        for (window, _), heats in model.melting.heats.items():
            for alloy, variable in heats.items():
                self._cells[alloy, window.period].append(variable)
        for pool in model.stock.pools:
            for period, variable in enumerate(() if pool.by_kg else pool.made):
                self._cells[self._group(next(iter(pool.units))), period].append(variable)
        for lot, ships in model.stock.ships.items():
            for group in dict.fromkeys(map(self._group, lot.contents)):
                for period, variable in ships.items():
                    self._cells[group, period].append(variable)
        self._groups = list(dict.fromkeys(group for group, _ in self._cells))
        self._arcs = [model.melting.arcs_in(period) for period in range(shop.horizon)]

    def _group(self, code: str) -> str:
        """An item's alloy. Products belong to none, and are freed together."""
        item = self._job.shop.items.get(code)
        return item.alloy if item else ""

    def decisions(self) -> dict[int, float]:
        plan = self._job.best()
        if plan is not None and plan is not self._known[0]:
            self._known = plan, self._model.decisions(plan)
        return self._known[1]

    def start(self) -> Vector | None:
        """The best plan as a whole solution of the model."""
        fixed = self.decisions()
        if fixed is not self._start[0]:
            self._start = fixed, self._model.program.solve(self._job.backend, 1, fixed=fixed).values if fixed else None
        return self._start[1]

    def adopt(self, values: Vector, fixed: dict[int, float] | None = None) -> None:
        """Packs a solution. Where moulds do not fit, takes that loss off the capacity and solves for those alloys."""
        job, model = self._job, self._model
        shifts: dict[int, float] = defaultdict(float)
        for attempt in range(_RETRIES + 1):
            realised = realise(self._task, model.outline(values), PACKING_ROUNDS, self._rng)
            job.offer(realised.plan)
            if not realised.losses or attempt == _RETRIES or job.seconds_left() < 0.2 or fixed is None:
                return
            for (alloy, period), unused in realised.losses.items():
                last = max(t for t in range(period + 1) if t == 0 or self._melts(values, alloy, t))
                shifts[model.capacity_rows[alloy, last]] -= (unused + 0.1) * (1 + attempt)
            alloys = {alloy for alloy, _ in realised.losses}
            heats = {n for counts in model.melting.heats.values() for n in counts.values()}
            free = {v for (alloy, _), cell in self._cells.items() if alloy in alloys for v in cell} - heats
            again = {v: fixed.get(v, self._value(values, v)) for v in self._known[1] if v in fixed or v not in free}
            answer = model.program.solve(
                job.backend, min(_STEP_SECONDS / 2, job.seconds_left()), fixed=again, shifts=shifts
            )
            if answer.values is None:
                return
            values = answer.values

    def _value(self, values: Vector, variable: int) -> float:
        return round(values[variable]) if self._model.program.integer[variable] else float(values[variable])

    def _melts(self, values: Vector, alloy: str, period: int) -> bool:
        return any(values[self._model.melting.heats[run][alloy]] > 0.5 for run in self._model.runs[alloy, period])

    def step(self) -> None:
        job, decisions = self._job, self.decisions()
        free = self._neighbourhood()
        fixed = {variable: value for variable, value in decisions.items() if variable not in free}
        start = self.start()
        seconds = min(_STEP_SECONDS * max(1, len(decisions) / 10_000), job.seconds_left())
        answer = self._model.program.solve(
            job.backend, seconds, fixed=fixed, start=start, gap=0.01, seed=self._rng.randrange(1 << 30)
        )
        self._size = min(len(decisions), self._size * 1.25) if answer.optimal else max(30, self._size * 0.7)
        if answer.values is not None and any(abs(answer.values[v] - decisions[v]) > 0.5 for v in free):
            self.adopt(answer.values, fixed)

    def _neighbourhood(self) -> set[int]:
        rng, horizon = self._rng, self._job.shop.horizon
        share = self._size / max(1, len(self._known[1]))
        span = min(horizon, max(2, round(horizon * share ** rng.random())))
        first = min(max(0, rng.randint(-span // 2, horizon - math.ceil(span / 2))), horizon - span)
        periods = range(first, first + span)
        free: set[int] = set()
        for count, group in enumerate(rng.sample(self._groups, len(self._groups))):
            if len(free) >= self._size and count > 1:
                break
            free.update(variable for period in periods for variable in self._cells.get((group, period), ()))
        return free.union(*self._arcs[first : first + span + 1])
