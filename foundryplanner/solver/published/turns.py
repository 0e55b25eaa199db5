"""Solving the heat-by-heat model: in one go from nothing, or in short turns from a plan."""

import random
import time
from dataclasses import replace

import numpy as np

from foundryplanner.model.plan import Plan
from foundryplanner.solver.backends.matrix import Answer, Matrix, Search, Vector
from foundryplanner.solver.backends.program import solve
from foundryplanner.solver.job import Job
from foundryplanner.solver.packing.construction import CONSTRUCTION, construct
from foundryplanner.solver.problem.task import Task
from foundryplanner.solver.published.heat_by_heat import HeatByHeat
from foundryplanner.solver.published.melts import engine_of, offer
from foundryplanner.solver.published.subperiods import Scope
from foundryplanner.solver.search.preview import preview

_LOADING_SECONDS = 4e-5  # for each variable; the solver's own clock does not count them
_OVERRUN = 0.1  # the share of the time that is kept back, as CBC ends late
_PREVIEW_SHARE = 0.4  # of the time, at most
_FIRST_POURS = 400  # about so many variables for pours are set free in the first turn
_TURN_SECONDS = 1.0
_WIDER = 1.2  # the reach after a turn that ends in time
_NARROWER = 0.85  # and after one that does not


def heat_by_heat(job: Job) -> None:
    """M4P and the multi-furnace model."""
    if not job.options.cold:
        deadline = time.monotonic() + job.seconds_left() * _PREVIEW_SHARE
        for worker in (0, 1):
            preview(replace(job, worker=worker, deadline=deadline))
        if job.best() is None and (plan := construct(job.task())):
            job.offer(plan, CONSTRUCTION)
    solve_model(job)


def solve_model(job: Job) -> None:
    """CBC tells of its plans only when it ends, so it gets short turns, each from the best plan so far.

    A turn frees the heats of some days and alloys and locks the others, which also keeps the program small. That part
    grows while the turns end in time, until it is the whole model.
    """
    job = replace(job, deadline=job.deadline - job.seconds_left() * _OVERRUN)
    task = job.task()
    chance = random.Random(job.options.seed)
    if job.options.cold or job.best() is None:
        search(job, HeatByHeat(task), job.seconds_left(), proves=True)
        return
    pours = sum(task.most_heats(run) for run in task.runs) * len(task.moulds)
    reach = (_FIRST_POURS / max(1, pours)) ** (1 / 3)  # the share of the days and of the alloys
    while reach < 1 and job.seconds_left() > 0:
        answer = turn(job, _part(job, task, reach, chance), _TURN_SECONDS, whole=False)
        reach *= _WIDER if answer.optimal else _NARROWER
    seconds = _TURN_SECONDS
    while job.seconds_left() > 0 and not turn(job, HeatByHeat(task), seconds, whole=True).optimal:
        seconds *= 2


def turn(job: Job, model: HeatByHeat, seconds: float, whole: bool) -> Answer:
    """A search from the best plan. `whole` says that the model leaves no plan out."""
    start = start_from(job, model.program.matrix(), model.decisions(job.best() or Plan()))
    if start is None and job.seconds_left() <= 0:
        return Answer()
    fixed = None if whole or start is None else model.untouched(start)
    return search(job, model, min(seconds, job.seconds_left()), whole, start, fixed)


def _part(job: Job, task: Task, reach: float, chance: random.Random) -> HeatByHeat:
    dates = task.shop.calendar.periods
    alloys = sorted({each for own in task.alloys_of.values() for each in own})
    length = min(len(dates), max(2, round(len(dates) * reach)))
    first = chance.randrange(len(dates) - length + 1)
    days = dates[first : first + length]
    chosen = set(chance.sample(alloys, min(len(alloys), max(2, round(len(alloys) * reach)))))
    kept = [heat for heat in (job.best() or Plan()).heats if heat.date not in days or heat.alloy not in chosen]
    locks = replace(
        task.locks,
        heats=tuple(dict.fromkeys((*task.locks.heats, *kept))),
        days=(*task.locks.days, *(date for date in dates if date not in days)),
    )
    return HeatByHeat(Task(task.shop, locks), Scope(alloys=chosen))


def search(
    job: Job, model: HeatByHeat, seconds: float, proves: bool, start: Vector | None = None, fixed: Vector | None = None
) -> Answer:
    """Offers what the solver finds. `proves` says that the model's bound holds for the whole problem."""

    def heard(values: Vector | None, bound: float | None) -> None:
        if values is not None:
            offer(job, model.plan(values))
        if proves and bound is not None and abs(bound) < 1e29:
            job.prove(bound, engine_of(job))

    matrix = model.program.matrix()
    free = len(matrix.cost) if fixed is None else int(np.isnan(fixed).sum())
    answer = solve(matrix, job.backend, replace(within(job, free, seconds, start), listener=heard), fixed)
    heard(answer.values, answer.bound)
    return answer


def start_from(job: Job, matrix: Matrix, decisions: Vector) -> Vector | None:
    """A whole solution with those decisions."""
    return solve(matrix, job.linear_backend, Search(job.seconds_left()), decisions).values


def within(job: Job, variables: int, seconds: float, start: Vector | None = None) -> Search:
    """A search that is over in so many seconds, with the loading of its variables."""
    return Search(seconds - variables * _LOADING_SECONDS, seed=job.options.seed, start=start)
