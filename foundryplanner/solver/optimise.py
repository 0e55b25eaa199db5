"""The optimiser. Two workers share their plans: one proves a bound, and the other improves the best plan."""

import math
import time

from foundryplanner.solver.counting import Counting
from foundryplanner.solver.cuts import Cuts
from foundryplanner.solver.dive import Dive
from foundryplanner.solver.exact import Exact, exact_size
from foundryplanner.solver.improve import Improver
from foundryplanner.solver.job import Job
from foundryplanner.solver.matrix import Matrix, Search, Vector
from foundryplanner.solver.preview import offer_preview
from foundryplanner.solver.program import Relaxation, solve
from foundryplanner.solver.task import Task

_SMALL = 400  # pour variables, up to which the exact model is tried
_LARGE = 15_000  # variables, beyond which branching on the whole model gains nothing in the time there is
_GAP = 1e-3  # absolute
_RATIO = 1.0


def optimise(job: Job) -> None:
    task = Task(job.shop, job.locks)
    if job.worker == 0:
        offer_preview(job, task)
    elif exact_size(task) <= _SMALL:
        _solve_exactly(job, task)
    model = Counting(task)
    if len(model.program.cost) > _LARGE:
        offer_preview(job, task, time.monotonic() + job.seconds_left() * (0.7 if job.worker else 0.45))
        improver = Improver(job, model, model.program.matrix())
        while job.seconds_left() > 0.1:
            improver.improve()
    else:
        _search(job, model)


def _search(job: Job, model: Counting) -> None:
    matrix, cuts = model.program.matrix(), Cuts(model)
    relaxation = Relaxation(matrix, job.linear_backend)
    until = time.monotonic() + job.seconds_left() / 10
    for cost in cuts.tighten(relaxation):
        job.prove(cost)
        if time.monotonic() > until:
            break
    matrix = matrix.with_rows(relaxation.cuts)
    improver, dive = Improver(job, model, matrix), Dive(model, relaxation, cuts)
    if job.worker:
        improver.cross(dive)
        _solve_whole(job, matrix, improver)
    while job.seconds_left() > 0.1:
        began = time.monotonic()
        improver.cross(dive)
        until = time.monotonic() + (time.monotonic() - began) * _RATIO
        while time.monotonic() < until and job.seconds_left() > 0.1:
            improver.improve()


def _solve_exactly(job: Job, task: Task) -> None:
    model = Exact(task)
    answer = solve(model.program.matrix(), job.backend, Search(job.seconds_left() * 0.6, 1e-7, job.options.seed))
    if answer.values is not None:
        job.offer(model.plan(answer.values))
    if answer.bound is not None:
        job.prove(answer.bound)


def _solve_whole(job: Job, matrix: Matrix, improver: Improver) -> None:
    proved, reported = -math.inf, 0.0

    def listen(values: Vector | None, bound: float) -> None:
        nonlocal proved, reported
        if bound > proved and time.monotonic() > reported + 0.2:
            proved, reported = bound, time.monotonic()
            job.prove(bound)
        if values is not None:
            improver.adopt(values)

    search = Search(job.seconds_left() - 0.1, _GAP, job.options.seed, improver.start(), listen, True, improver.start)
    answer = solve(matrix, job.backend, search)
    if answer.bound is not None:
        job.prove(answer.bound)
    if answer.values is not None:
        improver.adopt(answer.values, 2)
