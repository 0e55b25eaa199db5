"""The quick plan: one worker anneals, and the other does too or runs the residual heuristic. The effort is counted."""

import math
import random

import numpy as np

from foundryplanner.solver.backends.program import Relaxation
from foundryplanner.solver.formulation.counting import Counting, Detail
from foundryplanner.solver.formulation.cuts import Cuts
from foundryplanner.solver.job import Job
from foundryplanner.solver.packing.loading import pack
from foundryplanner.solver.problem.task import Task
from foundryplanner.solver.search.exact import offer_any
from foundryplanner.solver.search.local_search import LocalSearch, changes_decide, suits_annealing
from foundryplanner.solver.search.rounding import relax_and_fix
from foundryplanner.solver.search.tree import DIVE, Tree


def preview(job: Job) -> None:
    """One worker's part of the quick plan."""
    task = job.task()
    if job.worker == 0:
        worth_the_time = task.backlog or task.steady or len(task.lots) < job.parameters.rounding.many_lots
        annealing = LocalSearch.of(job, task) if worth_the_time and suits_annealing(task) else None
        if annealing:
            annealing.restart()
        elif _is_long_backlog(job, task):
            relax_and_fix(job, task)
    elif annealing := _second_annealing(job, task):
        annealing.restart()
    elif not _is_long_backlog(job, task):
        plan = relax_and_fix(job, task)
        if changes_decide(job, task, plan) and (annealing := LocalSearch.of(job, task)):
            annealing.restart()  # such runs differ widely, so the better of two is worth its time
        elif len(task.lots) * task.shop.horizon <= job.parameters.rounding.few_lots and not task.backlog:
            _dive(job, task)
        if job.best() is None:
            offer_any(job, task)


def _second_annealing(job: Job, task: Task) -> LocalSearch | None:
    """On a backlog a second run is quicker than the residual heuristic and better, but only that plans assembly."""
    if task.backlog is None or task.shop.products or task.is_small or not suits_annealing(task):
        return None
    return LocalSearch.of(job, task)


def _is_long_backlog(job: Job, task: Task) -> bool:
    """Its relaxation would take much longer than the annealing."""
    if task.backlog is None:
        return False
    return len(task.backlog.claims) * task.shop.horizon > job.parameters.rounding.rolling_claims


def _dive(job: Job, task: Task) -> None:
    """A few large orders are better decided by weight than day by day."""
    model = Counting(task, Detail.ROUGH)
    rng = random.Random(job.options.seed)
    matrix = model.program.matrix()
    if len(matrix.cost) > 3 * job.parameters.rounding.few_lots:
        return
    relaxation = Relaxation(matrix, job.linear_backend)
    cuts = Cuts(model)
    if list(cuts.tighten(relaxation)):
        leaf = Tree(model, relaxation, cuts, rng).dive(np.full(len(matrix.cost), np.nan), math.inf, math.inf)
        if leaf is not None and (
            plan := pack(task, model.reordered(leaf), job.parameters.rounding.packing_rounds, rng).plan
        ):
            job.offer(plan, DIVE)
