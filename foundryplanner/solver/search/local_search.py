"""The annealing as an engine of a job: where each run starts, how hot, and for how long."""

import random
from typing import TYPE_CHECKING

from foundryplanner.i18n import N_
from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.plan import Plan
from foundryplanner.solver.job import Job
from foundryplanner.solver.problem.task import Task
from foundryplanner.solver.search import kernels
from foundryplanner.solver.search.parameters import PARAMETERS
from foundryplanner.solver.search.stopping import Criterion, FirstOf, MaxIterations, MaxRuntime

if TYPE_CHECKING:
    from foundryplanner.solver.search.annealing.annealer import Annealer
    from foundryplanner.solver.search.annealing.state import State

ANNEALING = N_("simulated annealing")
_TUNING = PARAMETERS.annealing


def suits_annealing(task: Task) -> bool:
    """Elsewhere the counting model is nearly exact and its solvers are quick, so loading the annealing does not pay."""
    return bool(task.moulds) and bool(task.backlog or task.targets or task.steady or task.order_matters or task.limits)


def changes_decide(task: Task, plan: Plan | None) -> bool:
    """Whether changeovers are so much of the plan's cost that fresh runs of annealing beat every other engine."""
    if plan is None or task.backlog or task.shop.products or not suits_annealing(task):
        return False
    cost = evaluate(task.shop, plan).cost
    return cost.changeover > PARAMETERS.dear_changes * abs(cost.total)


class LocalSearch:
    def __init__(self, job: Job, task: Task, annealer: "Annealer") -> None:
        self._job = job
        self._task = task
        self._annealer = annealer
        self._rests = 0  # so many fresh runs give way to reheating

    @classmethod
    def of(cls, job: Job, task: Task) -> "LocalSearch | None":
        """None while the annealing is not compiled yet."""
        if not kernels.load():
            return None
        from foundryplanner.solver.search.annealing.annealer import Annealer

        return cls(job, task, Annealer(task, _TUNING, random.Random(job.options.seed * 2 + job.worker)))

    def restart(self) -> None:
        """Chooses heats afresh, or from those of the standing plan, and then loads them. Runs differ widely."""
        self._choose_and_load(None, _TUNING.hot)

    def perturb(self) -> None:
        """The same, from the best plan's heats and less hot."""
        self._choose_and_load(self._job.best(), _TUNING.warm)

    def reheat(self) -> None:
        """The second stage alone, from the best plan, and for longer."""
        self._anneal(self._annealer.start_from(self._job.best()), _TUNING.warm, _TUNING.reheating_effort)

    def refine(self, plan: Plan) -> None:
        """The same from another engine's plan, which may be dearer than the best and yet lead further."""
        self._anneal(self._annealer.start_from(plan), _TUNING.warm, _TUNING.refining_effort)

    def polish(self, plan: Plan) -> None:
        self._anneal(self._annealer.start_from(plan), _TUNING.cold, _TUNING.polishing_effort)

    def _choose_and_load(self, start: Plan | None, heat: float) -> None:
        """The first stage sees only kg, so where flasks or operations decide, it ends far above the best plan."""
        if self._rests:
            self._rests -= 1
            self.reheat()
            return
        state = self._annealer.choose_heats(start, heat, self._within(_TUNING.choosing_effort, _TUNING.choosing_share))
        self._annealer.settle(state, self._within(_TUNING.settling_effort, _TUNING.choosing_share))
        plan = self._anneal(state, _TUNING.mild, _TUNING.loading_effort)
        if plan and (best := self._job.best()) and not self._task.steady:
            own, least = (evaluate(self._job.shop, each).cost.total for each in (plan, best))
            self._rests = _TUNING.rests * (own - least > _TUNING.far * self._annealer.scale)

    def _anneal(self, state: "State", heat: float, effort: int) -> Plan | None:
        if plan := self._annealer.run(state, heat, self._within(effort, 1.0)):
            self._job.offer(plan, ANNEALING)
        return plan

    def _within(self, effort: int, share: float) -> Criterion:
        """The clock takes over only once the run is behind it, so a run that has time is the same each time."""
        seconds = min(self._job.seconds_left() - PARAMETERS.last_seconds, _TUNING.longest_run) * share
        return FirstOf((MaxIterations(effort * self._annealer.size), MaxRuntime(seconds)))
