"""Lower bounds from relaxations that give no plan."""

import math
import time
from dataclasses import replace

from foundryplanner.i18n import N_
from foundryplanner.solver.backends.matrix import Aim, Listener, Search, Vector
from foundryplanner.solver.backends.program import Relaxation, solve
from foundryplanner.solver.formulation.counting import Counting, Detail
from foundryplanner.solver.formulation.cuts import Cuts
from foundryplanner.solver.job import Job
from foundryplanner.solver.problem.task import Task

CUTS = N_("cutting planes")
BRANCH_AND_BOUND = N_("branch and bound")
_REPORT_SECONDS = 0.2


def cut_root(job: Job, cuts: Cuts, relaxation: Relaxation, proving: bool = True) -> list[float]:
    """Cuts the root for a share of the time that is left, and gives its cost after each round."""
    began = time.monotonic()
    costs = []
    for cost in cuts.tighten(relaxation):
        costs.append(cost)
        if proving:
            job.prove(cost, CUTS)
        if not job.counted and time.monotonic() > began + job.seconds_left() * job.parameters.cutting:
            break
    return costs


def pairs_matter_little(job: Job, task: Task) -> bool:
    """Whether a model that prices each change as the cheapest to its alloy is a relaxation, and a close one."""
    shop = task.shop
    if task.has_savings:
        return False
    costs = [
        [shop.changeover_cost(f, a, b) for a in shop.alloys if a != b and not shop.forbidden(f, a, b)]
        for f in shop.furnaces
        for b in shop.alloys
    ]
    cheapest = sum(min(each) for each in costs if each)
    usual = sum(sum(each) / len(each) for each in costs if each)
    return cheapest >= job.parameters.close_setups * usual


def changes_are_dear(job: Job, model: Counting, relaxation: Relaxation, costs: list[float]) -> bool:
    """By the root's last solution, which then keeps each furnace partly on several alloys."""
    changes = model.melting.changeover_cost(relaxation.values()) if costs else 0.0
    return bool(costs) and changes > job.parameters.dear_changes * abs(costs[-1])


def prove_apart(job: Job, task: Task, seconds: float) -> None:
    """Bounds the task at the root, and then by branching on heats and dear deliveries alone for so many seconds."""
    model = Counting(task, Detail.SETUPS if pairs_matter_little(job, task) else Detail.COUNTS)
    matrix = model.program.matrix()
    relaxation = Relaxation(matrix, job.linear_backend)
    costs = cut_root(job, Cuts(model), relaxation)
    if not costs or seconds <= 0:
        return
    integer = matrix.integer.copy()
    integer[[made for pool in model.stock.pools for made in pool.made]] = False
    ships = [ship for by_period in model.stock.ships.values() for ship in by_period.values()]
    integer[ships] &= abs(matrix.cost[ships]) > job.parameters.dear_delivery * abs(costs[-1])
    search = Search(min(seconds, job.seconds_left()), seed=job.options.seed, listener=reporting(job), aim=Aim.BOUND)
    bound = solve(replace(matrix.with_rows(relaxation.cuts), integer=integer), job.backend, search).bound
    if bound is not None:
        job.prove(bound, BRANCH_AND_BOUND)


def reporting(job: Job) -> Listener:
    """Hands over a solver's bound as it rises, a few times a second."""
    proved = -math.inf
    reported = 0.0

    def listen(_values: Vector | None, bound: float) -> None:
        nonlocal proved, reported
        if bound > proved and time.monotonic() > reported + _REPORT_SECONDS:
            proved = bound
            reported = time.monotonic()
            job.prove(bound, BRANCH_AND_BOUND)

    return listen
