"""Solving the exact model: for the optimum of a small book, and as a last resort for any plan at all."""

import random

from foundryplanner.i18n import N_
from foundryplanner.model.plan import Plan
from foundryplanner.solver.backends.matrix import Search
from foundryplanner.solver.backends.program import solve
from foundryplanner.solver.formulation.counting import Counting
from foundryplanner.solver.formulation.exact import Exact
from foundryplanner.solver.job import Job
from foundryplanner.solver.packing.loading import pack
from foundryplanner.solver.problem.task import Task

EXACT = N_("the exact model")
_ROUNDS = 10  # of packing
_ANY = 1e15  # a gap that the first solution meets


def solve_exactly(job: Job, task: Task, offering: bool) -> None:
    """Proves the optimum, and with `offering` hands over the tidiest plan that reaches it."""
    model = Exact(task)
    search = Search(job.seconds_left() * job.parameters.exact_share, 1e-7, job.options.seed)
    answer = solve(model.program.matrix(), job.backend, search)
    if offering and (values := answer.values) is not None:
        _offer(job, model.plan(values))
        search = Search(min(job.parameters.tie_seconds, job.seconds_left() / 2), start=values)
        if (tidier := solve(model.tie_break(answer.objective), job.backend, search).values) is not None:
            _offer(job, model.plan(values := tidier))
        # Packed our way it may cost the same and scatter its items less.
        _offer(job, pack(task, model.outline(values), _ROUNDS, random.Random(job.options.seed)).plan)
    if answer.bound is not None:
        job.prove(answer.bound, EXACT)


def offer_any(job: Job, task: Task) -> None:
    """Rounding cannot always find heats that lead from one locked heat to the next, so this searches for some."""
    model = Counting(task)
    search = Search(job.seconds_left() / 3, _ANY)
    if (values := solve(model.program.matrix(), job.backend, search).values) is not None:
        _offer(job, pack(task, model.outline(values), _ROUNDS, random.Random(job.options.seed)).plan)
    if job.best() is None:
        exact = Exact(task)
        if (values := solve(exact.program.matrix(), job.backend, search).values) is not None:
            _offer(job, exact.plan(values))


def _offer(job: Job, plan: Plan | None) -> None:
    if plan:
        job.offer(plan, EXACT)
