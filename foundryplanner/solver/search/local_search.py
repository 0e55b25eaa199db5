"""The annealing as an engine of a job: where each run starts, how hot, and for how long."""

import random
from typing import TYPE_CHECKING

from foundryplanner.i18n import N_
from foundryplanner.model.plan import Plan
from foundryplanner.solver.job import Job
from foundryplanner.solver.problem.task import Task
from foundryplanner.solver.search import annealing
from foundryplanner.solver.search.parameters import PARAMETERS
from foundryplanner.solver.search.stopping import Criterion, FirstOf, MaxIterations, MaxRuntime

if TYPE_CHECKING:
    from foundryplanner.solver.search.annealing.annealer import Annealer

ANNEALING = N_("simulated annealing")
_TUNING = PARAMETERS.annealing


def suits_annealing(task: Task) -> bool:
    """Elsewhere the counting model is nearly exact and its solvers are quick, so loading the annealing does not pay."""
    return bool(task.moulds) and bool(task.backlog or task.targets or task.steady or task.order_matters or task.limits)


class LocalSearch:
    def __init__(self, job: Job, task: Task, annealer: "Annealer") -> None:
        self._job = job
        self._task = task
        self._annealer = annealer

    @classmethod
    def of(cls, job: Job, task: Task) -> "LocalSearch | None":
        """None while the annealing is not compiled yet."""
        if not annealing.load():
            return None
        from foundryplanner.solver.search.annealing.annealer import Annealer

        return cls(job, task, Annealer(task, _TUNING, random.Random(job.options.seed * 2 + job.worker)))

    def quick_run(self) -> None:
        """From the standing plan, or else from nothing."""
        heat = _TUNING.warm if self._task.steady else _TUNING.hot
        self._run(None, heat, self._within(_TUNING.quick_effort, self._job.seconds_left() * 0.8))

    def reheat(self, seconds: float) -> None:
        """From the best plan."""
        job = self._job
        effort = _TUNING.quick_effort if job.options.iterations else _TUNING.most_effort
        seconds = min(seconds, job.seconds_left() - PARAMETERS.last_seconds / 2)
        self._run(job.best(), _TUNING.warm if self._task.steady else _TUNING.hot, self._within(effort, seconds))

    def polish(self, plan: Plan) -> None:
        self._run(plan, _TUNING.cold, self._within(_TUNING.polish_effort, self._job.seconds_left()))

    def _within(self, effort: int, seconds: float) -> Criterion:
        """The clock takes over only once the run is behind it, so a run that has time is the same each time."""
        return FirstOf((MaxIterations(effort * self._annealer.size), MaxRuntime(seconds)))

    def _run(self, start: Plan | None, heat: float, criterion: Criterion) -> None:
        if plan := self._annealer.run(self._annealer.start_from(start), heat, criterion):
            self._job.offer(plan, ANNEALING)
