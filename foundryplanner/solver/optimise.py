"""The optimiser. Two workers share their plans: one proves a bound, and the other improves the best plan."""

import math
import time

from foundryplanner.solver.counting import Counting
from foundryplanner.solver.exact import Exact, exact_size
from foundryplanner.solver.improve import Improver
from foundryplanner.solver.job import Job
from foundryplanner.solver.preview import offer_preview
from foundryplanner.solver.program import Relaxation, Vector
from foundryplanner.solver.task import Task

_SMALL = 400  # pour variables, up to which the exact model is tried
_LARGE = 15_000  # variables, beyond which branching on the whole model gains nothing in the time there is
_GAP = 1e-3  # absolute


def optimise(job: Job) -> None:
    task = Task(job.shop, job.locks)
    if job.worker == 0:
        offer_preview(job, task)
    elif exact_size(task) <= _SMALL:
        _solve_exactly(job, task)
    model = Counting(task)
    improver = Improver(job, model)
    if len(model.program.cost) > _LARGE:
        if job.worker and (bound := Relaxation(model.program, job.backend).solve()) < math.inf:
            job.prove(bound)
    else:
        _solve_whole(job, model, improver)
    while job.seconds_left() > 0.1:
        if job.best() is None:
            time.sleep(0.05)
        else:
            improver.step()


def _solve_exactly(job: Job, task: Task) -> None:
    model = Exact(task)
    answer = model.program.solve(job.backend, job.seconds_left() * 0.6, gap=1e-7, seed=job.options.seed)
    if answer.values is not None:
        job.offer(model.plan(answer.values))
    if answer.bound is not None:
        job.prove(answer.bound)


def _solve_whole(job: Job, model: Counting, improver: Improver) -> None:
    """The second worker spends most of the time on the whole model; the first only gives it a short try."""
    proved, reported = -math.inf, 0.0

    def listen(values: Vector | None, bound: float | None) -> None:
        nonlocal proved, reported
        if bound is not None and bound > proved and time.monotonic() > reported + 0.2:
            proved, reported = bound, time.monotonic()
            job.prove(bound)
        if values is not None and job.seconds_left() < job.options.seconds * 0.9:
            improver.adopt(values)

    seconds = job.seconds_left() * (0.85 if job.worker else 0.25)
    answer = model.program.solve(
        job.backend, seconds, start=improver.start(), gap=_GAP, seed=job.options.seed + job.worker, listener=listen
    )
    if answer.bound is not None:
        job.prove(answer.bound)
    if answer.values is not None:
        improver.decisions()
        improver.adopt(answer.values, {})
