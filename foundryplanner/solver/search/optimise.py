"""The optimiser. Two workers share their plans. Both improve the best one, and the second raises the bound."""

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
from foundryplanner.solver.parameters import PARAMETERS
from foundryplanner.solver.problem.task import Task
from foundryplanner.solver.search import kernels
from foundryplanner.solver.search.bounds import (
    BRANCH_AND_BOUND,
    changes_are_dear,
    cut_root,
    pairs_matter_little,
    prove_apart,
    prove_by_alloy,
    reporting,
)
from foundryplanner.solver.search.exact import offer_any, solve_exactly
from foundryplanner.solver.search.improve import Improver
from foundryplanner.solver.search.local_search import LocalSearch, changes_decide, suits_annealing
from foundryplanner.solver.search.rounding import relax_and_fix
from foundryplanner.solver.search.tree import Tree

_GAP = 1e-3  # absolute

Engines = dict[Callable[[], None], float]  # each with its share of the time


def optimise(job: Job) -> None:
    task = job.task()
    bounded = bool(job.worker) and _prove_first(job, task)
    annealing = LocalSearch.of(job, task) if suits_annealing(task) else None
    if job.worker == 0:
        _first_plan(job, task, annealing)
    # The counting model does not see which heat pours what, and is slow on a backlog; but only it plans assembly.
    if annealing and (task.steady or bounded or (task.backlog and not job.worker)):
        _take_turns(job, _annealing_engines(annealing), patient=not task.steady)
    elif annealing and not job.worker and changes_decide(job, task, job.best()):
        _take_turns(job, {annealing.restart: 1, annealing.perturb: 0.35, annealing.reheat: 0.15})
    else:
        model = Counting(task)
        (_search_large if len(model.program.cost) > PARAMETERS.large else _search)(job, model, annealing)


def _first_plan(job: Job, task: Task, annealing: LocalSearch | None) -> None:
    if annealing and (task.backlog or job.shop.changeovers):  # where the residual heuristic is weak
        annealing.restart()
    if job.shop.products or not (annealing and (task.backlog or changes_decide(job, task, job.best()))):
        plan = relax_and_fix(job, task)
        if plan and annealing:
            annealing.refine(plan)
    if job.best() is None:
        offer_any(job, task)


def _prove_first(job: Job, task: Task) -> bool:
    """Whether the bound is as high as it will go. A bound holds for every plan, so it knows no standing one."""
    free = Task(job.shop, job.locks) if task.steady else task
    if free.is_small:
        solve_exactly(job, free, offering=free is task)
        return False
    if task.steady or (task.backlog and not job.shop.products):
        prove_apart(job, free, 0.0)  # on a backlog, branching adds next to nothing
        return True
    arcs = len(task.runs) * len(job.shop.alloys) ** 2 if job.shop.changeovers else 0
    if arcs > PARAMETERS.many_arcs and pairs_matter_little(task) and not job.options.iterations:
        prove_apart(job, task, job.seconds_left() * PARAMETERS.branching)
        return True
    return False


def _turn_seconds(job: Job) -> float:
    return min(job.options.seconds * PARAMETERS.turn, PARAMETERS.longest_turn)


def _annealing_engines(annealing: LocalSearch | None, share: float = 1.0) -> Engines:
    if annealing is None:
        return {}
    return {annealing.reheat: 0.2 * share, annealing.restart: 0.55 * share, annealing.perturb: 0.25 * share}


def _search_large(job: Job, model: Counting, annealing: LocalSearch | None) -> None:
    task = model.task
    if job.worker and _suits_lagrangian(task) and kernels.load():
        from foundryplanner.solver.search.lagrangian.volume import bound_and_round

        bound_and_round(job, task, job.seconds_left() * PARAMETERS.volume.share)
    elif job.worker or job.seconds_left() > 0.75 * job.options.seconds:  # or else the first plan took too long
        relax_and_fix(job, task, job.seconds_left() * (0.7 if job.worker else 0.45))
    improver = Improver(job, model, model.program.matrix(), _turn_seconds(job), annealing)
    engines: Engines = {}
    if not (annealing and task.backlog):
        engines = {improver.sweep: 1, partial(improver.improve, job.linear_backend): 1}
    _take_turns(job, engines | _annealing_engines(annealing))


def _suits_lagrangian(task: Task) -> bool:
    """It knows only lots and kg, and one size of heat."""
    sizes = {furnace.capacity_kg for furnace in task.shop.furnaces.values()}
    beyond_it = (
        task.backlog or task.steady or task.limits or task.shop.products or task.has_savings or task.counts_moulds
    )
    return bool(task.moulds and task.lots) and not beyond_it and len(sizes) == 1


def _search(job: Job, model: Counting, annealing: LocalSearch | None) -> None:
    matrix, cuts, proving = model.program.matrix(), Cuts(model), not model.task.steady
    relaxation = Relaxation(matrix, job.linear_backend)
    began = time.monotonic()
    costs = cut_root(job, cuts, relaxation, proving)
    quick = (time.monotonic() - began) * PARAMETERS.dive_rounds <= len(costs) * job.options.seconds
    # Dives take seconds where changeovers are dear, as the relaxation evades each rounding by parts of them.
    dear_changes = changes_are_dear(model, relaxation, costs)
    matrix = matrix.with_rows(relaxation.cuts)
    improver = Improver(job, model, matrix, _turn_seconds(job), annealing)
    tree = Tree(model, relaxation, cuts, random.Random(job.options.seed * 2 + job.worker))
    step = partial(improver.improve, job.linear_backend)
    engines: Engines = {}
    if annealing and (dear_changes or model.task.backlog):
        engines = _annealing_engines(annealing) | {step: 0.15}
    else:
        engines |= {partial(improver.dive, tree): 0.5} if quick else {}
        engines[step] = 1
        engines |= {partial(improver.escape, relaxation.values(), tree): 1} if costs and not job.worker else {}
        engines |= {partial(improver.branch, tree): 0.3} if quick and proving and not job.worker else {}
        engines |= _annealing_engines(annealing, 0.3)
    if job.backend != job.linear_backend:
        engines[partial(improver.improve, job.backend)] = 0.2
    if job.worker and proving and not job.options.iterations:
        _open(job, engines, costs[-1] if costs else -math.inf)
        if not (dear_changes and prove_by_alloy(job, model.task, costs[-1])):
            _solve_whole(job, matrix, improver)
    _take_turns(job, engines, patient=proving)


def _open(job: Job, engines: Engines, bound: float) -> None:
    """Helps with the plan for as long as that gains, since the search for a bound is quicker from a good one."""
    stage = min(job.options.seconds * PARAMETERS.opening, PARAMETERS.longest_opening)
    before = math.inf
    for number in range(1, PARAMETERS.opening_stages + 1):
        keep = job.options.seconds - number * stage
        if job.seconds_left() > keep or not job.best():
            _take_turns(job, engines, keep)
            cost = job.best_cost()
            if before - cost < PARAMETERS.opening_gain * (cost - bound):
                return
            before = cost


def _take_turns(job: Job, engines: Engines, keep: float = PARAMETERS.last_seconds, patient: bool = True) -> None:
    """Shares the time, but for the seconds to `keep`, among the engines; those that succeed get more.

    A search that is not `patient` has no bound to meet, and ends after some turns in a row that find nothing.
    """
    spent = dict.fromkeys(engines, 0.0)
    turns = fruitless = 0
    while job.seconds_left() > keep or not turns:
        engine = min(spent, key=spent.__getitem__)
        before, began = job.best(), time.monotonic()
        engine()
        time.sleep(max(0, began + 0.01 - time.monotonic()))  # an engine that has nothing to do must not spin
        fruitless = fruitless + 1 if job.best() is before else 0
        spent[engine] += (time.monotonic() - began) * (1 if fruitless else PARAMETERS.reward) / engines[engine]
        turns += 1
        if turns == job.options.iterations or (not patient and fruitless >= PARAMETERS.fruitless_turns * len(engines)):
            return


def _solve_whole(job: Job, matrix: Matrix, improver: Improver) -> None:
    report = reporting(job)

    def listen(values: Vector | None, bound: float) -> None:
        report(values, bound)
        if values is not None:
            improver.adopt(values, BRANCH_AND_BOUND)

    start = improver.start()
    aim = Aim.SOLVE if start is None else Aim.PROVE
    search = Search(job.seconds_left() - PARAMETERS.last_seconds, _GAP, job.options.seed, start, listen, aim)
    answer = solve(matrix, job.backend, search)
    if answer.bound is not None:
        job.prove(answer.bound, BRANCH_AND_BOUND)
    if answer.values is not None:
        improver.adopt(answer.values, BRANCH_AND_BOUND, repair=True)
