"""The ways to a better plan. Each solves the counting model for some decisions, and packs the outcome."""

import math
import random
import time
from dataclasses import replace
from functools import cached_property

import numpy as np

from foundryplanner.model.plan import Plan
from foundryplanner.solver.backends.matrix import Aim, Mask, Matrix, Search, Vector
from foundryplanner.solver.backends.program import solve
from foundryplanner.solver.formulation.counting import Counting
from foundryplanner.solver.job import Backend, Job
from foundryplanner.solver.packing.loading import realise
from foundryplanner.solver.problem.sequencing import sequences_of
from foundryplanner.solver.search.annealing import Annealing
from foundryplanner.solver.search.neighbourhoods import Neighbourhoods
from foundryplanner.solver.search.tree import Tree

_PACKING_ROUNDS = 20
_STEP_SECONDS = 0.4
_TURN, _LONGEST_TURN = 0.1, 3.0  # for the tree or for annealing: a share of the whole time, and seconds
_GUIDED = 0.9  # the share of dives, after the first, that keep a part of the best plan
_WORTH = 1e-4  # a share of the cost; a smaller gain is packed once, and not mended
_PACKING_GUESS = 6e-5  # seconds for each variable of the model
_CLOSING = 0.8  # of the gap, after a turn of the tree
_RETRIES = 2
_PATIENCE = 3  # steps go on unpacked for this many times as long as packing takes
_GAP = 0.01  # absolute
_NEGLIGIBLE = 3e-6  # a share of the cost that a step need not prove to be out of reach


class Improver:
    def __init__(self, job: Job, model: Counting, matrix: Matrix) -> None:
        """`matrix` is the model's, with any cuts."""
        self._job, self._model, self._matrix = job, model, matrix
        self._rng = random.Random(job.options.seed * 2 + job.worker)
        self._neighbourhoods = Neighbourhoods(model, self._rng)
        self._sizes = {"cbc": 200.0, "highs": 200.0}  # decisions to free; they follow what a step can finish
        self._turn = min(job.options.seconds * _TURN, _LONGEST_TURN)
        self._plan: Plan | None = None
        self._start: Vector | None = None
        self._decided: Mask = np.zeros(len(matrix.cost), np.bool_)
        self._packing_seconds, self._dives = 0.0, 0
        self._packed: set[float] = set()  # the costs of the solutions that have been packed

    def start(self) -> Vector | None:
        """The best plan as a whole solution of the model."""
        plan = self._job.best()
        if plan is not None and plan is not self._plan:
            fixed = self._model.decisions(plan)
            self._plan, self._decided = plan, ~np.isnan(fixed)
            self._start = solve(self._matrix, self._job.linear_backend, Search(2, _GAP), fixed).values
        return self._start

    def improve(self, backend: Backend) -> None:
        """Fix and optimise: one step from the best plan, or several where packing is slow."""
        if (start := self.start()) is None:
            return
        values, packing = start, self._packing_seconds
        until = time.monotonic() + min(_PATIENCE * packing, self._job.seconds_left() - 2 * packing - _STEP_SECONDS)
        while values is start or time.monotonic() < until:
            size = self._sizes[backend]
            values, finished = self._search(backend, values, self._neighbourhoods.draw(values, size))
            self._sizes[backend] = min(len(values), size * 1.2) if finished else max(20, size * 0.75)
        if (np.abs(values - start)[self._decided] > 0.5).any():
            self._adopt_new(start, values)

    def sweep(self) -> None:
        """Chooses again what ships on each day and what on the next, with the heats as they are."""
        if (start := self.start()) is None:
            return
        job, values = self._job, start
        reserve = _STEP_SECONDS + max(2 * self._packing_seconds, len(start) * _PACKING_GUESS)
        for period in range(job.shop.horizon):
            if job.seconds_left() > reserve:
                values, _ = self._search(job.linear_backend, values, self._neighbourhoods.of_period(period))
        if self._matrix.price(values) < self._matrix.price(start) - _GAP:
            self._adopt_new(start, values)

    def branch(self, tree: Tree) -> None:
        """Goes on for as long as each turn closes much of the gap, as it does on a book of few, large orders."""
        job = self._job
        while job.seconds_left() > 0:
            until, before = time.monotonic() + min(self._turn, job.seconds_left()), tree.bound
            gap = math.inf if before is None else self._cutoff() - before
            while (leaf := tree.next_leaf(self._cutoff(), until)) is not None:
                self._cross(leaf)
            if (bound := tree.bound) is None:
                return
            job.prove(bound)
            if not 0 < self._cutoff() - bound < _CLOSING * gap:
                return

    def dive(self, tree: Tree) -> None:
        """Chooses heats afresh, for all or for about half of the plan."""
        job, start, kept = self._job, self.start(), np.full(len(self._decided), np.nan)
        if start is not None and self._dives and self._rng.random() < _GUIDED:
            fixed = self._decided & ~self._neighbourhoods.draw(start, self._decided.sum() / 2)
            kept[fixed] = start[fixed]
        self._dives += 1
        until = time.monotonic() + min(3 * self._turn, job.seconds_left())
        if (leaf := tree.dive(kept, self._cutoff(), until)) is not None:
            self._cross(leaf)

    def _cutoff(self) -> float:
        start = self.start()
        return math.inf if start is None else self._matrix.price(start) - _GAP

    def _cross(self, leaf: Vector) -> None:
        """Packs a choice of heats, and searches among the decisions on which it and the best plan differ."""
        job, model = self._job, self._model
        plan = realise(model.task, model.reordered(leaf), _PACKING_ROUNDS // 4, self._rng).plan
        job.offer(plan)
        if (start := self.start()) is not None:
            free = (np.abs(leaf - start) > 1e-4) | (np.abs(model.decisions(plan) - start) > 0.5)
            free = self._neighbourhoods.around(free, self._sizes[job.linear_backend])
            values, _ = self._search(job.linear_backend, start, free)
            if self._matrix.price(values) < self._matrix.price(start) - _GAP:
                self._adopt_new(start, values)

    def _adopt_new(self, start: Vector, values: Vector) -> None:
        """The solvers come back again and again to a small gain that cannot be packed."""
        before, cost = self._matrix.price(start), round(self._matrix.price(values), 2)
        if before - cost > _WORTH * abs(before):
            self.adopt(values, mend=self._packing_seconds < _STEP_SECONDS and cost not in self._packed)
        elif cost not in self._packed or self._rng.random() < 0.2:
            self.adopt(values)
        self._packed.add(cost)

    def anneal(self, turns: float = 1) -> None:
        """Looks for a better order of heats, and packs what the relaxation pours in them, heavy deliveries whole."""
        job, task, plan, rough = self._job, self._model.task, self._job.best(), self._annealing.model
        seconds = min(turns * self._turn, job.seconds_left() * 0.75)
        sequences = self._annealing.run(sequences_of(task, plan) if plan else {}, self._rng, seconds)
        heats, fixed = rough.melting.values_of(sequences), np.full(len(rough.heavy), np.nan)
        fixed[list(heats)] = list(heats.values())
        for whole in (rough.heavy > 0, np.zeros(len(fixed), np.bool_)):  # a large book has no time for the first
            matrix, search = replace(self._annealing.matrix, integer=whole), Search(min(seconds, _STEP_SECONDS), _GAP)
            if (values := solve(matrix, job.linear_backend, search, fixed).values) is not None:
                job.offer(realise(task, rough.outline(values, sequences), _PACKING_ROUNDS, self._rng).plan)
                return

    @cached_property
    def _annealing(self) -> Annealing:
        return Annealing(self._model.task, self._job.linear_backend)

    def _search(self, backend: Backend, values: Vector, free: Mask) -> tuple[Vector, bool]:
        """A solution at least as good, and whether it is the best that differs only in the free decisions."""
        seconds = min(_STEP_SECONDS, self._job.seconds_left())
        gap = max(_GAP, _NEGLIGIBLE * abs(self._matrix.price(values)))
        search = Search(seconds, gap, self._rng.randrange(1 << 30), values, aim=Aim.IMPROVE)
        answer = solve(self._matrix, backend, search, np.where(self._decided & ~free, values, np.nan))
        if answer.values is None or answer.objective > self._matrix.price(values) + _GAP:
            return values.copy(), False
        return answer.values, answer.optimal

    def adopt(self, values: Vector, mend: bool = False) -> None:
        """Packs a solution. To `mend` is to take what did not fit off the capacity, and solve again for its alloys."""
        job, model, rows = self._job, self._model, self._matrix.rows
        limits = rows.upper.copy()
        for attempt in range(_RETRIES + 1):
            began = time.monotonic()
            realised = realise(model.task, model.outline(values), _PACKING_ROUNDS, self._rng, job.best())
            job.offer(realised.plan)
            self._packing_seconds = time.monotonic() - began
            if not (mend and realised.losses) or attempt == _RETRIES or (start := self.start()) is None:
                return
            for (alloy, period), unused in realised.losses.items():
                last = max(t for t in range(period + 1) if t == 0 or self._melts(values, alloy, t))
                limits[model.capacity_rows[alloy, last]] -= (unused + 0.1) * (1 + attempt)
            free = self._neighbourhoods.of_alloys({alloy for alloy, _ in realised.losses})
            matrix = replace(self._matrix, rows=replace(rows, upper=limits))
            search = Search(min(_STEP_SECONDS / 2, job.seconds_left()), _GAP, aim=Aim.IMPROVE)
            answer = solve(matrix, job.linear_backend, search, np.where(self._decided & ~free, values, np.nan))
            if answer.values is None or answer.objective >= matrix.price(start):
                return
            values = answer.values

    def _melts(self, values: Vector, alloy: str, period: int) -> bool:
        return any(values[self._model.melting.heats[run][alloy]] > 0.5 for run in self._model.runs[alloy, period])
