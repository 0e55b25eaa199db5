"""The volume algorithm (Barahona and Anbil, 2000): a subgradient method that steps along the running mean of the
slopes, and whose mean of the solutions is nearly a plan. That is then rounded, one day at a time."""

import random
import time
from collections import Counter

import numpy as np

from foundryplanner.i18n import N_
from foundryplanner.solver.backends.matrix import Vector
from foundryplanner.solver.formulation.outline import Outline
from foundryplanner.solver.job import Job
from foundryplanner.solver.packing.loading import pack
from foundryplanner.solver.parameters import VolumeParameters
from foundryplanner.solver.problem.sequencing import in_cheap_order
from foundryplanner.solver.problem.task import Run, Task
from foundryplanner.solver.search.lagrangian.heats import Numbers
from foundryplanner.solver.search.lagrangian.relaxation import Lagrangian

LAGRANGIAN = N_("Lagrangian relaxation")


class _Volume:
    def __init__(self, function: Lagrangian, tuning: VolumeParameters) -> None:
        self._tuning = tuning
        self._function = function
        self._multipliers, sizes = function.first_guess()
        scales = np.sqrt(sizes)  # so that heavy parts move faster, but not in proportion
        self._scales = np.column_stack((scales, np.full(len(scales), scales.sum() / max(1, function.live.sum()))))
        first = function.solve(self._multipliers)
        self.bound = first.cost
        self._slopes = first.slopes
        self.heats = first.heats
        self.shipped = first.shipped
        self._step = self._tuning.first_step
        self._failures = 0

    def climb(self, steps: int, until: float, weight: float) -> None:
        """`weight` is that of each new solution in the means."""
        for _ in range(steps):
            direction = self._scales * np.where(self._multipliers > 0, self._slopes, self._slopes.clip(0))
            if time.monotonic() > until or (norm := float((direction * self._slopes).sum())) <= 0:
                return
            trial = (self._multipliers + self._step * self._function.worth / norm * direction).clip(0)
            found = self._function.solve(trial)
            self._slopes = self._slopes + weight * (found.slopes - self._slopes)
            self.heats = self.heats + weight * (found.heats - self.heats)
            self.shipped = self.shipped + weight * (found.shipped - self.shipped)
            if found.cost > self.bound:
                self.bound = found.cost
                self._multipliers = trial
                self._failures = 0
                self._step *= self._tuning.growth if (direction * found.slopes).sum() > 0 else 1
            else:
                self._failures += 1
                if self._failures % self._tuning.patience == 0:
                    self._step *= self._tuning.shrinkage

    def fix(self, heats: list[int]) -> None:
        """The next evening's heats so far, by alloy."""
        self._function.fixed = np.column_stack((self._function.fixed, heats))
        self.bound = self._function.solve(self._multipliers).cost
        self._step = max(self._step, self._tuning.step_after_fixing)


def bound_and_round(job: Job, task: Task, seconds: float) -> None:
    """Its effort is counted, unless that would take longer."""
    began = time.monotonic()
    function = Lagrangian(task)
    horizon = task.shop.horizon
    tuning = job.parameters.volume
    volume = _Volume(function, tuning)
    for _ in range(tuning.rounds):
        volume.climb(tuning.steps, began + seconds * tuning.bounding_share, tuning.weight)
        job.prove(volume.bound, LAGRANGIAN)
    heats: Counter[tuple[Run, str]] = Counter()
    so_far = np.zeros(len(task.items_of), np.int64)
    left = began + seconds - time.monotonic()
    for period in range(horizon):
        heats += _rounded(function, period, volume.heats[:, period], so_far, tuning.some)
        volume.fix(so_far.tolist())
        until = began + seconds - left * (1 - (period + 1) / (horizon + 1))
        volume.climb(tuning.rounding_steps, until, tuning.rounding_weight)
    volume.climb(tuning.last_steps, began + seconds, tuning.weight)
    units = np.floor(volume.shipped * [lot.units for lot in task.lots] + 0.5).astype(int)
    shipments = np.diff(units, axis=0, prepend=0)
    wishes = {(task.lots[lot], t): int(shipments[t, lot]) for t, lot in np.argwhere(shipments > 0).tolist()}
    outline = Outline(in_cheap_order(task, heats), wishes, {}, {})
    if plan := pack(task, outline, job.parameters.rounding.packing_rounds, random.Random(job.options.seed)).plan:
        job.offer(plan, LAGRANGIAN)


def _rounded(
    function: Lagrangian, period: int, wanted: Vector, so_far: Numbers, some: float
) -> Counter[tuple[Run, str]]:
    """Gives each of the period's heats to the alloy that lacks most, if it lacks `some`, and adds them to `so_far`."""
    task = function.task
    alloys = list(function.task.items_of)
    heats: Counter[tuple[Run, str]] = Counter()
    counts: Counter[Run] = Counter()
    for run in (run for run in task.runs if run[0].period == period and not run[0].locked):
        allowed = np.isin(alloys, task.alloys_of[run[1]])
        while task.start_times((run[0].supply, period), counts + Counter([run])) is not None:
            lacking = np.where(allowed, wanted - so_far, 0)
            if lacking[alloy := int(lacking.argmax())] < some:
                break
            so_far[alloy] += 1
            heats[run, alloys[alloy]] += 1
            counts[run] += 1
    return heats
