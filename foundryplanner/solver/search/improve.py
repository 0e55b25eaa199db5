"""Large neighbourhood search on the counting model. Each engine solves it for some decisions, and packs the outcome."""

import math
import random
import time
from dataclasses import replace

import numpy as np

from foundryplanner.i18n import N_
from foundryplanner.model.plan import Plan
from foundryplanner.solver.backends.matrix import WHOLE, Aim, Backend, Mask, Matrix, Search, Vector
from foundryplanner.solver.backends.program import solve
from foundryplanner.solver.formulation.counting import Counting
from foundryplanner.solver.job import Job
from foundryplanner.solver.packing.loading import pack
from foundryplanner.solver.search.bounds import BRANCH_AND_BOUND, reporting
from foundryplanner.solver.search.local_search import LocalSearch
from foundryplanner.solver.search.neighbourhoods import Neighbourhoods
from foundryplanner.solver.search.tree import DIVE, TREE, Tree

FIX_AND_OPTIMISE = N_("fix-and-optimise")
_PROOF_GAP = 1e-3  # absolute
_START_SECONDS = 2.0  # for completing a plan to a solution of the model


class Improver:
    """The searches that start from the best plan, as a solution of the counting model."""

    def __init__(self, job: Job, model: Counting, matrix: Matrix, turn: float, annealing: LocalSearch | None) -> None:
        """`matrix` is the model's, with any cuts. `turn` is the seconds that the tree gets at a time."""
        self._job = job
        self._tuning = job.parameters.improvement
        self._model = model
        self._matrix = matrix
        self._turn = turn
        self._annealing = annealing
        self._rng = random.Random(job.options.seed * 2 + job.worker)
        self._neighbourhoods = Neighbourhoods(model, self._rng)
        self._sizes = dict.fromkeys(("cbc", "highs"), self._tuning.first_size)  # they follow what a step can finish
        self._plan: Plan | None = None
        self._start: Vector | None = None
        self._decided: Mask = np.zeros(len(matrix.cost), np.bool_)
        self._kicked: Mask = np.zeros(len(matrix.cost), np.bool_)
        self._packing_seconds = 0.0
        self._dives = 0
        self._packed: set[float] = set()  # the costs of the solutions that have been packed

    def start(self) -> Vector | None:
        """The best plan as a whole solution of the model."""
        plan = self._job.best()
        if plan is not None and plan is not self._plan:
            fixed = self._model.decisions(plan)
            self._plan = plan
            self._decided = ~np.isnan(fixed)
            self._start = solve(
                self._matrix, self._job.linear_backend, Search(_START_SECONDS, self._tuning.gap), fixed
            ).values
        return self._start

    def improve(self, backend: Backend) -> None:
        """Fix and optimise: one step from the best plan, or several where packing is slow."""
        if (start := self.start()) is None:
            return
        values = start
        packing = self._packing_seconds
        until = time.monotonic() + min(
            self._tuning.patience * packing, self._job.seconds_left() - 2 * packing - self._tuning.step_seconds
        )
        while values is start or time.monotonic() < until:
            size = self._sizes[backend]
            values, finished = self._search(backend, values, self._neighbourhoods.draw(values, size))
            self._sizes[backend] = (
                min(len(values), size * self._tuning.growth)
                if finished
                else max(self._tuning.least_size, size * self._tuning.shrinkage)
            )
        if (np.abs(values - start)[self._decided] > 0.5).any():
            self._adopt_new(start, values)

    def escape(self, root: Vector, tree: Tree) -> None:
        """Leaves a local optimum: by way of the root, or where that is far below the plan, by a kick."""
        if (start := self.start()) is None:
            return
        cost = self._matrix.price(start)
        if cost - self._matrix.price(root) < self._tuning.induced_gap * abs(cost):
            self._induce(start, root)
        elif (giants := (self._model.heavy > self._tuning.giant) & (start > 0.5) & ~self._kicked).any():
            self._kick(int(np.argmax(self._model.heavy * giants)), start, tree)
        else:
            self.improve(self._job.linear_backend)

    def _induce(self, start: Vector, root: Vector) -> None:
        """RINS (Danna et al., 2005): searches where the two differ, and a little at random."""
        free = (np.abs(root - start) > WHOLE) | self._neighbourhoods.draw(start, self._tuning.induced_size)
        values, _ = self._search(self._job.linear_backend, start, free, self._tuning.induced_seconds)
        if self._matrix.price(values) < self._cutoff():
            self._adopt_new(start, values)

    def _kick(self, shipment: int, start: Vector, tree: Tree) -> None:
        """Puts a giant delivery off, lets a dive place the other giants, and solves for all the rest."""
        job = self._job
        kept = np.full(len(start), np.nan)
        self._kicked[shipment] = True
        kept[shipment] = 0
        if (leaf := tree.dive(kept, math.inf, time.monotonic() + min(self._turn, job.seconds_left()))) is None:
            return
        search = Search(min(3 * self._turn, job.seconds_left()), self._tuning.gap, job.options.seed, aim=Aim.IMPROVE)
        giants = np.where(self._model.heavy > self._tuning.giant, leaf.round(), np.nan)
        answer = solve(self._matrix, job.linear_backend, search, giants)
        if answer.values is not None and answer.objective < self._cutoff():
            self._adopt_new(start, answer.values)

    def sweep(self) -> None:
        """Chooses again what ships on each day and what on the next, with the heats as they are."""
        if (start := self.start()) is None:
            return
        job = self._job
        values = start
        reserve = self._tuning.step_seconds + max(2 * self._packing_seconds, len(start) * self._tuning.packing_guess)
        for period in range(job.shop.horizon):
            if job.seconds_left() > reserve:
                values, _ = self._search(job.linear_backend, values, self._neighbourhoods.of_period(period))
        if self._matrix.price(values) < self._matrix.price(start) - self._tuning.gap:
            self._adopt_new(start, values)

    def branch(self, tree: Tree) -> None:
        """Goes on for as long as each turn closes much of the gap, as it does on a book of few, large orders."""
        job = self._job
        while job.seconds_left() > 0:
            until = time.monotonic() + min(self._turn, job.seconds_left())
            before = tree.bound
            gap = math.inf if before is None else self._cutoff() - before
            while (leaf := tree.next_leaf(self._cutoff(), until)) is not None:
                self._cross(leaf, TREE)
            if (bound := tree.bound) is None:
                return
            job.prove(bound, TREE)
            if not 0 < self._cutoff() - bound < self._tuning.closing * gap:
                return

    def dive(self, tree: Tree) -> None:
        """Chooses heats afresh, for all or for about half of the plan."""
        job = self._job
        start = self.start()
        kept = np.full(len(self._decided), np.nan)
        if start is not None and self._dives and self._rng.random() < self._tuning.guided_dives:
            fixed = self._decided & ~self._neighbourhoods.draw(start, self._decided.sum() / 2)
            kept[fixed] = start[fixed]
        self._dives += 1
        until = time.monotonic() + min(3 * self._turn, job.seconds_left())
        if (leaf := tree.dive(kept, self._cutoff(), until)) is not None:
            self._cross(leaf, DIVE)

    def solve_whole(self) -> None:
        """Gives the whole model to the solver for the time that is left, chiefly for its bound."""
        job = self._job
        report = reporting(job)

        def listen(values: Vector | None, bound: float) -> None:
            report(values, bound)
            if values is not None:
                self.adopt(values, BRANCH_AND_BOUND)

        start = self.start()
        aim = Aim.SOLVE if start is None else Aim.PROVE
        seconds = job.seconds_left() - job.parameters.last_seconds
        answer = solve(self._matrix, job.backend, Search(seconds, _PROOF_GAP, job.options.seed, start, listen, aim))
        if answer.bound is not None:
            job.prove(answer.bound, BRANCH_AND_BOUND)
        if answer.values is not None:
            self.adopt(answer.values, BRANCH_AND_BOUND, repair=True)

    def _cutoff(self) -> float:
        start = self.start()
        return math.inf if start is None else self._matrix.price(start) - self._tuning.gap

    def _cross(self, leaf: Vector, engine: str) -> None:
        """Packs a choice of heats, and searches among the decisions on which it and the best plan differ."""
        job = self._job
        model = self._model
        if (plan := pack(model.task, model.reordered(leaf), self._tuning.packing_rounds // 4, self._rng).plan) is None:
            return
        self._offer(plan, engine)
        if (start := self.start()) is not None:
            free = (np.abs(leaf - start) > WHOLE) | (np.abs(model.decisions(plan) - start) > 0.5)
            free = self._neighbourhoods.around(free, self._sizes[job.linear_backend])
            values, _ = self._search(job.linear_backend, start, free)
            if self._matrix.price(values) < self._matrix.price(start) - self._tuning.gap:
                self._adopt_new(start, values)

    def _adopt_new(self, start: Vector, values: Vector) -> None:
        """The solvers come back again and again to a small gain that cannot be packed."""
        before = self._matrix.price(start)
        cost = round(self._matrix.price(values), 2)
        if before - cost > self._tuning.worth_repairing * abs(before):
            self.adopt(
                values,
                FIX_AND_OPTIMISE,
                repair=self._packing_seconds < self._tuning.step_seconds and cost not in self._packed,
            )
        elif cost not in self._packed or self._rng.random() < self._tuning.repacking:
            self.adopt(values, FIX_AND_OPTIMISE)
        self._packed.add(cost)

    def _search(
        self, backend: Backend, values: Vector, free: Mask, seconds: float | None = None
    ) -> tuple[Vector, bool]:
        """A solution at least as good, and whether it is the best that differs only in the free decisions."""
        seconds = min(seconds or self._tuning.step_seconds, self._job.seconds_left())
        gap = max(self._tuning.gap, self._tuning.negligible * abs(self._matrix.price(values)))
        search = Search(seconds, gap, self._rng.randrange(1 << 30), values, aim=Aim.IMPROVE)
        answer = solve(self._matrix, backend, search, np.where(self._decided & ~free, values, np.nan))
        if answer.values is None or answer.objective > self._matrix.price(values) + self._tuning.gap:
            return values.copy(), False
        return answer.values, answer.optimal

    def adopt(self, values: Vector, engine: str, repair: bool = False) -> None:
        """Packs a solution. To `repair` is to take what did not fit off the capacity, and solve again."""
        job = self._job
        model = self._model
        rows = self._matrix.rows
        limits = rows.upper.copy()
        for attempt in range(self._tuning.repairs + 1):
            began = time.monotonic()
            packed = pack(model.task, model.outline(values), self._tuning.packing_rounds, self._rng, job.best())
            if packed.plan:
                self._offer(packed.plan, engine)
            self._packing_seconds = time.monotonic() - began
            if not (repair and packed.losses) or attempt == self._tuning.repairs or (start := self.start()) is None:
                return
            for (alloy, period), unused in packed.losses.items():
                last = max(t for t in range(period + 1) if t == 0 or self._melts(values, alloy, t))
                limits[model.capacity_rows[alloy, last]] -= (unused + 0.1) * (1 + attempt)
            free = self._neighbourhoods.of_alloys({alloy for alloy, _ in packed.losses})
            matrix = replace(self._matrix, rows=replace(rows, upper=limits))
            search = Search(min(self._tuning.step_seconds / 2, job.seconds_left()), self._tuning.gap, aim=Aim.IMPROVE)
            answer = solve(matrix, job.linear_backend, search, np.where(self._decided & ~free, values, np.nan))
            if answer.values is None or answer.objective >= matrix.price(start):
                return
            values = answer.values

    def _offer(self, plan: Plan, engine: str) -> None:
        """The packer weighs only shipments, so a plan that has other charges is polished too."""
        self._job.offer(plan, engine)
        if self._annealing and (self._model.task.backlog or self._model.task.targets):
            self._annealing.polish(plan)

    def _melts(self, values: Vector, alloy: str, period: int) -> bool:
        return any(values[self._model.melting.heats[run][alloy]] > 0.5 for run in self._model.runs[alloy, period])
