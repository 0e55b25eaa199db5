"""Fix and optimise: frees a few alloys and periods of the best plan, and solves the counting model for them."""

import random
import time
from collections import Counter
from dataclasses import replace

import numpy as np

from foundryplanner.model.plan import Plan
from foundryplanner.solver.counting import Counting
from foundryplanner.solver.dive import Dive
from foundryplanner.solver.job import Job
from foundryplanner.solver.matrix import Mask, Matrix, Search, Vector
from foundryplanner.solver.neighbourhoods import Neighbourhoods
from foundryplanner.solver.program import solve
from foundryplanner.solver.realise import realise
from foundryplanner.solver.sequencing import in_cheap_order

_PACKING_ROUNDS = 20
_STEP_SECONDS = 0.4
_RETRIES = 2
_GUIDED = 0.5  # the share of dives that keep about half of the best plan
_XLEAN = False
_LEAN = False
_PATIENCE = 3  # steps go on unpacked for this many times as long as packing takes


class Improver:
    def __init__(self, job: Job, model: Counting, matrix: Matrix) -> None:
        self._job, self._model, self._matrix = job, model, matrix
        self._rng = random.Random(job.options.seed * 2 + job.worker)
        self._neighbourhoods = Neighbourhoods(model, self._rng)
        self._size = 200.0  # decisions to free; it follows what the solver can finish in a step
        self._plan: Plan | None = None
        self._start: Vector | None = None
        self._decided: Mask = np.zeros(len(matrix.cost), np.bool_)
        self._packing_seconds = 0.0

    def start(self) -> Vector | None:
        """The best plan as a whole solution of the model."""
        plan = self._job.best()
        if plan is not None and plan is not self._plan:
            fixed = self._model.decisions(plan)
            self._plan, self._decided = plan, ~np.isnan(fixed)
            self._start = solve(self._matrix, self._job.backend, Search(2, gap=0.01), fixed).values
        return self._start

    def adopt(self, values: Vector, retries: int = 0) -> None:
        """Packs a solution. Where moulds do not fit, takes that loss off the capacity and solves for those alloys."""
        job, model, rows = self._job, self._model, self._matrix.rows
        limits = rows.upper.copy()
        for attempt in range(retries + 1):
            began = time.monotonic()
            realised = realise(model.task, model.outline(values), _PACKING_ROUNDS, self._rng, job.best())
            job.offer(realised.plan)
            self._packing_seconds = time.monotonic() - began
            if not realised.losses or attempt == retries or job.seconds_left() < 0.2 or (start := self.start()) is None:
                return
            for (alloy, period), unused in realised.losses.items():
                last = max(t for t in range(period + 1) if t == 0 or self._melts(values, alloy, t))
                limits[model.capacity_rows[alloy, last]] -= (unused + 0.1) * (1 + attempt)
            free = self._neighbourhoods.of_alloys({alloy for alloy, _ in realised.losses})
            matrix = replace(self._matrix, rows=replace(rows, upper=limits))
            search = Search(min(_STEP_SECONDS / 2, job.seconds_left()), gap=0.01)
            answer = solve(matrix, job.backend, search, np.where(self._decided & ~free, values, np.nan))
            if answer.values is None or answer.objective >= matrix.price(start):
                return
            values = answer.values

    def _melts(self, values: Vector, alloy: str, period: int) -> bool:
        return any(values[self._model.melting.heats[run][alloy]] > 0.5 for run in self._model.runs[alloy, period])

    def improve(self) -> None:
        """Takes one step from the best plan, or several where packing is slow, and packs the outcome."""
        if (start := self.start()) is None:
            time.sleep(0.05)
            return
        packing = self._packing_seconds
        until = time.monotonic() + min(_PATIENCE * packing, self._job.seconds_left() - 2 * packing - _STEP_SECONDS)
        values = self._step(start)
        while time.monotonic() < until:
            values = self._step(values)
        if (np.abs(values - start)[self._decided] > 0.5).any():
            self.adopt(values, _RETRIES if packing < _STEP_SECONDS else 0)

    def cross(self, dive: Dive) -> None:
        """Dives for other heats, and then searches among the decisions on which they and the best plan differ."""
        job, model, start = self._job, self._model, self.start()
        like = None
        if start is not None and self._rng.random() < _GUIDED:
            like = np.where(self._neighbourhoods.draw(start, self._decided.sum() / 2), np.nan, start)
        other = dive.run(self._rng, time.monotonic() + job.seconds_left() / 3, like)
        if other is None:
            return
        start = self.start()
        if start is not None and self._matrix.price(other) > self._matrix.price(start):
            return
        runs = model.melting.heats
        heats = Counter({(run, k): round(other[n]) for run in runs for k, n in runs[run].items() if not run[0].locked})
        outline = model.outline(other, in_cheap_order(model.task, heats))
        plan = realise(model.task, outline, _PACKING_ROUNDS // 4, self._rng).plan
        job.offer(plan)
        if (start := self.start()) is None:
            return
        differ = (np.abs(other - start) > 1e-4) | (np.abs(np.nan_to_num(model.decisions(plan)) - start) > 0.5)
        free = differ | self._neighbourhoods.arcs(range(job.shop.horizon))
        values, _ = self._search(start, free, _STEP_SECONDS, _XLEAN)
        if self._matrix.price(values) < self._matrix.price(start) - 0.01:
            self.adopt(values, _RETRIES)

    def _step(self, values: Vector) -> Vector:
        values, finished = self._search(values, self._neighbourhoods.draw(values, self._size), _STEP_SECONDS, _LEAN)
        self._size = min(len(values), self._size * 1.2) if finished else max(20, self._size * 0.75)
        return values

    def _search(self, values: Vector, free: Mask, seconds: float, lean: bool) -> tuple[Vector, bool]:
        """A solution at least as good, and whether it is the best that differs only in the free decisions."""
        job = self._job
        search = Search(min(seconds, job.seconds_left()), 0.01, self._rng.randrange(1 << 30), values, lean=lean)
        answer = solve(self._matrix, job.backend, search, np.where(self._decided & ~free, values, np.nan))
        if answer.values is None or answer.objective > self._matrix.price(values) + 0.01:
            return values, False
        return answer.values, answer.optimal
