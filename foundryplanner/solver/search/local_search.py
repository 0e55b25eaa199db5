"""The annealing as an engine of a job: where each run starts, how hot, and for how long."""

import random
from typing import TYPE_CHECKING

from foundryplanner.i18n import N_
from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.plan import Plan
from foundryplanner.solver.job import Job
from foundryplanner.solver.parameters import AnnealingParameters
from foundryplanner.solver.problem.task import Task
from foundryplanner.solver.search import kernels

if TYPE_CHECKING:
    from foundryplanner.solver.search.annealing.annealer import Annealer, Budget
    from foundryplanner.solver.search.annealing.state import State

ANNEALING = N_("simulated annealing")


def suits_annealing(task: Task) -> bool:
    """Elsewhere the counting model is nearly exact and its solvers are quick, so loading the annealing does not pay."""
    beyond_kg = task.order_matters or task.limits or task.heat_limits
    return bool(task.moulds) and bool(task.backlog or task.targets or task.steady or beyond_kg)


def changes_decide(job: Job, task: Task, plan: Plan | None) -> bool:
    """Whether changeovers are so much of the plan's cost that fresh runs of annealing beat every other engine."""
    if plan is None or task.backlog or task.shop.products or not suits_annealing(task):
        return False
    cost = evaluate(task.shop, plan).cost
    return cost.changeover > job.parameters.dear_changes * abs(cost.total)


def _tuning(job: Job, task: Task) -> AnnealingParameters:
    return job.parameters.rolling_annealing if task.backlog else job.parameters.annealing


class LocalSearch:
    """Each public method is one run of the annealing, which offers its plan to the job."""

    def __init__(self, job: Job, task: Task, annealer: "Annealer") -> None:
        self._job = job
        self._task = task
        self._annealer = annealer
        self._tuning = _tuning(job, task)
        self._rests = 0  # so many fresh runs give way to reheating

    @classmethod
    def of(cls, job: Job, task: Task) -> "LocalSearch | None":
        """None while the annealing is not compiled yet."""
        if not kernels.load():
            return None
        from foundryplanner.solver.search.annealing.annealer import Annealer

        rng = random.Random(job.options.seed * 2 + job.worker)
        return cls(job, task, Annealer(task, _tuning(job, task), rng))

    def restart(self) -> None:
        """Chooses heats afresh, or from those of the standing plan, and then loads them. Runs differ widely."""
        self._choose_and_load(None, self._tuning.hot)

    def perturb(self) -> None:
        """The same, from the best plan's heats and less hot."""
        self._choose_and_load(self._job.best(), self._tuning.warm)

    def reheat(self) -> None:
        """The second stage alone, from the best plan, and for longer."""
        self._anneal(self._annealer.start_from(self._job.best()), self._tuning.warm, self._tuning.reheating_effort)

    def refine(self, plan: Plan) -> None:
        """The same from another engine's plan, which may be dearer than the best and yet lead further."""
        self._anneal(self._annealer.start_from(plan), self._tuning.warm, self._tuning.refining_effort)

    def polish(self, plan: Plan) -> None:
        """A short, cold run from another engine's plan."""
        self._anneal(self._annealer.start_from(plan), self._tuning.cold, self._tuning.polishing_effort)

    def _choose_and_load(self, start: Plan | None, temperature: float) -> None:
        """The first stage sees only kg, so where flasks or operations decide, it ends far above the best plan."""
        if self._rests:
            self._rests -= 1
            self.reheat()
            return
        state = self._annealer.choose_heats(
            start, temperature, self._within(self._tuning.choosing_effort, self._tuning.choosing_share)
        )
        self._annealer.settle(state, self._within(self._tuning.settling_effort, self._tuning.choosing_share))
        plan = self._anneal(state, self._tuning.mild, self._tuning.loading_effort)
        if plan and (best := self._job.best()) and not self._task.steady:
            own, least = (evaluate(self._job.shop, each).cost.total for each in (plan, best))
            if own - least > self._tuning.far * self._annealer.scale:
                self._rests = self._tuning.rests

    def _anneal(self, state: "State", temperature: float, effort: int) -> Plan | None:
        if plan := self._annealer.run(state, temperature, self._within(effort, 1.0)):
            self._job.offer(plan, ANNEALING)
        return plan

    def _within(self, effort: int, share: float) -> "Budget":
        """So many moves for each unit of the problem's size, in that share of the time that a run may take."""
        from foundryplanner.solver.search.annealing.annealer import Budget

        job = self._job
        seconds = job.seconds_left() - job.parameters.last_seconds
        if not job.counted:
            seconds = min(seconds, self._tuning.longest_run)
        return Budget(effort * self._annealer.size, seconds * share)
