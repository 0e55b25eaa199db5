"""Lower bounds from relaxations that give no plan."""

import math
import time
from dataclasses import replace

from foundryplanner.i18n import N_
from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.plan import Plan
from foundryplanner.solver.backends.matrix import Aim, Listener, Search, Vector
from foundryplanner.solver.backends.program import Relaxation, solve
from foundryplanner.solver.formulation.counting import Counting, Detail
from foundryplanner.solver.formulation.cuts import Cuts
from foundryplanner.solver.job import Job
from foundryplanner.solver.parameters import PARAMETERS
from foundryplanner.solver.problem.task import Task

CUTS, BRANCH_AND_BOUND = N_("cutting planes"), N_("branch and bound")
BRANCH_AND_PRICE = N_("branch and price")
_REPORT_SECONDS = 0.2


def cut_root(job: Job, cuts: Cuts, relaxation: Relaxation, proving: bool = True) -> list[float]:
    """Cuts the root for a share of the time that is left, and gives its cost after each round."""
    began, costs = time.monotonic(), []
    for cost in cuts.tighten(relaxation):
        costs.append(cost)
        if proving:
            job.prove(cost, CUTS)
        if time.monotonic() > began + job.seconds_left() * PARAMETERS.cutting:
            break
    return costs


def pairs_matter_little(task: Task) -> bool:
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
    return cheapest >= PARAMETERS.close_setups * usual


def changes_are_dear(model: Counting, relaxation: Relaxation, costs: list[float]) -> bool:
    """By the root's last solution, which then keeps each furnace partly on several alloys."""
    changes = model.melting.changeover_cost(relaxation.values()) if costs else 0.0
    return bool(costs) and changes > PARAMETERS.dear_changes * abs(costs[-1])


def prove_by_alloy(job: Job, task: Task, known: float) -> bool:
    """Branches and prices for most of the time that is left. False if that cannot be done, or starts below `known`."""
    if task.backlog or task.has_savings or job.linear_backend != "highs":
        return False
    from foundryplanner.solver.search.branch_and_price import branch_and_price  # which needs HiGHS to load

    until = time.monotonic() + job.seconds_left() * PARAMETERS.pricing.share
    bound = known
    for bound in branch_and_price(task, lambda: evaluate(job.shop, job.best() or Plan()).cost.total):
        job.prove(bound, BRANCH_AND_PRICE)
        if bound <= known or time.monotonic() > until:
            break
    return bound > known


def prove_apart(job: Job, task: Task, seconds: float) -> None:
    """Bounds the task at the root, and then by branching on heats and dear deliveries alone for so many seconds."""
    model = Counting(task, Detail.SETUPS if pairs_matter_little(task) else Detail.COUNTS)
    matrix = model.program.matrix()
    relaxation = Relaxation(matrix, job.linear_backend)
    costs = cut_root(job, Cuts(model), relaxation)
    if not costs or seconds <= 0:
        return
    if changes_are_dear(model, relaxation, costs) and prove_by_alloy(job, task, costs[-1]):
        return
    integer = matrix.integer.copy()
    integer[[made for pool in model.stock.pools for made in pool.made]] = False
    ships = [ship for by_period in model.stock.ships.values() for ship in by_period.values()]
    integer[ships] &= abs(matrix.cost[ships]) > PARAMETERS.dear_delivery * abs(costs[-1])
    search = Search(min(seconds, job.seconds_left()), seed=job.options.seed, listener=reporting(job), aim=Aim.BOUND)
    bound = solve(replace(matrix.with_rows(relaxation.cuts), integer=integer), job.backend, search).bound
    if bound is not None:
        job.prove(bound, BRANCH_AND_BOUND)


def reporting(job: Job) -> Listener:
    """Hands over a solver's bound as it rises, a few times a second."""
    proved, reported = -math.inf, 0.0

    def listen(_values: Vector | None, bound: float) -> None:
        nonlocal proved, reported
        if bound > proved and time.monotonic() > reported + _REPORT_SECONDS:
            proved, reported = bound, time.monotonic()
            job.prove(bound, BRANCH_AND_BOUND)

    return listen
