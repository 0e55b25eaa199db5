"""The optimiser. Two workers share their plans: both improve the best one, and the second then turns to the bound."""

import math
import random
import time
from collections.abc import Callable
from functools import partial

from foundryplanner.solver.backends.matrix import Aim, Matrix, Search, Vector
from foundryplanner.solver.backends.program import Relaxation, solve
from foundryplanner.solver.formulation.counting import Counting
from foundryplanner.solver.formulation.cuts import Cuts
from foundryplanner.solver.job import Job
from foundryplanner.solver.packing.loading import realise
from foundryplanner.solver.problem.task import Task
from foundryplanner.solver.search.exact import Exact, exact_size
from foundryplanner.solver.search.improve import Improver
from foundryplanner.solver.search.preview import offer_any, offer_preview
from foundryplanner.solver.search.tree import Tree

_SMALL = 400  # pour variables, up to which the exact model is tried
_LARGE = 15_000  # variables, beyond which branching on the whole model gains nothing in the time there is
_TIE_SECONDS = 2.0
_GAP = 1e-3  # absolute
_LAST_SECONDS = 0.1  # too short for another step
# The search for a bound is much quicker from a good plan, so it waits for a share of the time, or for these seconds.
_OPENING, _LONGEST_OPENING = 0.35, 4.0
_DIVE_ROUNDS = 100  # the tree is used only if the time would allow this many rounds of cuts
_DEAR_CHANGES, _LONG_ANNEALING = 0.05, 2.5  # a share of the relaxation's cost, and turns
_REWARD = 0.4  # what a turn's time counts for if it finds a better plan

Ways = dict[Callable[[], None], float]  # ways to a better plan, each with its share of the time


def optimise(job: Job) -> None:
    task = Task(job.shop, job.locks)
    if job.worker == 0:
        offer_preview(job, task)
        if job.best() is None:
            offer_any(job, task)
    elif exact_size(task) <= _SMALL:
        _solve_exactly(job, task)
    model = Counting(task)
    (_search_large if len(model.program.cost) > _LARGE else _search)(job, model)


def _search_large(job: Job, model: Counting) -> None:
    if job.worker or job.seconds_left() > 0.75 * job.options.seconds:  # or else the first preview took too long
        offer_preview(job, model.task, time.monotonic() + job.seconds_left() * (0.7 if job.worker else 0.45))
    improver = Improver(job, model, model.program.matrix())
    ways: Ways = {improver.anneal: 1} if job.shop.changeovers else {}
    _take_turns(job, ways | {improver.sweep: 1, partial(improver.improve, job.linear_backend): 1})


def _search(job: Job, model: Counting) -> None:
    matrix, cuts = model.program.matrix(), Cuts(model)
    relaxation = Relaxation(matrix, job.linear_backend)
    began, rounds, cost = time.monotonic(), 0, 0.0
    for cost in cuts.tighten(relaxation):
        job.prove(cost)
        rounds += 1
        if time.monotonic() > began + job.seconds_left() / 3:
            break
    quick = (time.monotonic() - began) * _DIVE_ROUNDS <= rounds * job.options.seconds
    matrix = matrix.with_rows(relaxation.cuts)
    improver = Improver(job, model, matrix)
    tree = Tree(model, relaxation, cuts, random.Random(job.options.seed * 2 + job.worker))
    step = partial(improver.improve, job.linear_backend)
    ways: Ways = {improver.anneal: 1} if job.shop.changeovers else {}
    if cost and model.melting.changeover_cost(relaxation.values()) > _DEAR_CHANGES * abs(cost):
        # A dive takes seconds here, as the relaxation evades each rounding by parts of changeovers.
        ways = {partial(improver.anneal, _LONG_ANNEALING): 1, step: 0.5}
    else:
        if quick:
            ways[partial(improver.dive, tree)] = 0.5
        ways[step] = 1
        if quick and not job.worker:
            ways[partial(improver.branch, tree)] = 0.3
        if model.melting.ordered:
            ways.setdefault(improver.anneal, 0.3)
    if job.backend != job.linear_backend:
        ways[partial(improver.improve, job.backend)] = 0.2
    if job.worker:
        keep = job.options.seconds - min(job.options.seconds * _OPENING, _LONGEST_OPENING)
        if job.seconds_left() > keep or not job.best():
            _take_turns(job, ways, keep)
        _solve_whole(job, matrix, improver)
    _take_turns(job, ways)


def _take_turns(job: Job, ways: Ways, keep: float = _LAST_SECONDS) -> None:
    """Shares the time, but for the seconds to `keep`, among the ways; those that succeed get more."""
    spent = dict.fromkeys(ways, 0.0)
    while True:
        way, before, began = min(spent, key=spent.__getitem__), job.best(), time.monotonic()
        way()
        time.sleep(max(0, began + 0.01 - time.monotonic()))  # a way that has nothing to do must not spin
        spent[way] += (time.monotonic() - began) * (1 if job.best() is before else _REWARD) / ways[way]
        if job.seconds_left() <= keep:
            return


def _solve_exactly(job: Job, task: Task) -> None:
    model = Exact(task)
    answer = solve(model.program.matrix(), job.backend, Search(job.seconds_left() * 0.6, 1e-7, job.options.seed))
    if (values := answer.values) is not None:
        job.offer(model.plan(values))
        search = Search(min(_TIE_SECONDS, job.seconds_left() / 2), start=values)
        if (tidier := solve(model.tie_break(answer.objective), job.backend, search).values) is not None:
            job.offer(model.plan(values := tidier))
        # Packed our way it may cost the same and scatter its items less.
        job.offer(realise(task, model.outline(values), 10, random.Random(job.options.seed)).plan)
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

    start = improver.start()
    aim = Aim.SOLVE if start is None else Aim.PROVE
    search = Search(job.seconds_left() - _LAST_SECONDS, _GAP, job.options.seed, start, listen, aim)
    answer = solve(matrix, job.backend, search)
    if answer.bound is not None:
        job.prove(answer.bound)
    if answer.values is not None:
        improver.adopt(answer.values, mend=True)
