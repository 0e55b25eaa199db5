"""The optimiser's engines, each with what it supports. docs/developer/optimiser.md says how they work."""

import random
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from foundryplanner.solver.backends.matrix import Matrix, Vector
from foundryplanner.solver.backends.program import Relaxation
from foundryplanner.solver.formulation.counting import Counting
from foundryplanner.solver.formulation.cuts import Cuts
from foundryplanner.solver.job import Job
from foundryplanner.solver.problem.task import Task
from foundryplanner.solver.search import kernels
from foundryplanner.solver.search.bounds import changes_are_dear, cut_root, pairs_matter_little, prove_apart
from foundryplanner.solver.search.exact import offer_any, solve_exactly
from foundryplanner.solver.search.improve import Improver
from foundryplanner.solver.search.local_search import LocalSearch, changes_decide, suits_annealing
from foundryplanner.solver.search.rounding import relax_and_fix
from foundryplanner.solver.search.tree import Tree


@dataclass(frozen=True)
class Root:
    """The counting model's linear relaxation, after its cuts."""

    relaxation: Relaxation
    matrix: Matrix  # the model's, with the cuts
    cuts: Cuts
    values: Vector  # its solution
    costs: list[float]  # after each round of cuts; none if it has no solution
    is_quick: bool  # whether the time allows a tree of such solves
    has_dear_changes: bool  # it then evades each rounding by parts of changeovers, and dives take seconds


class Workbench:
    """What the engines of one worker share. Each part is built when an engine first asks for it."""

    def __init__(self, job: Job) -> None:
        self.job = job
        self.task = job.task()
        self.leads = job.worker == 0  # the first worker makes the first plan, and the second raises the bound
        self.has_final_bound = False  # whether an engine has raised it as far as it will go
        self._annealing: LocalSearch | None = None

    @property
    def annealing(self) -> LocalSearch | None:
        """None where it does not suit the book, and for as long as it is not compiled."""
        if self._annealing is None and suits_annealing(self.task) and ANNEALING not in self.job.parameters.without:
            self._annealing = LocalSearch.of(self.job, self.task)
        return self._annealing

    @cached_property
    def free_task(self) -> Task:
        """The task without the standing plan, as a bound holds for every plan."""
        return Task(self.job.shop, self.job.locks) if self.task.steady else self.task

    @cached_property
    def keeps_a_gap(self) -> bool:
        """Whether no bound is going to meet the plan, so that the search must end when it stops gaining."""
        task = self.task
        return (task.steady or (task.backlog is not None and not task.shop.products)) and not self.free_task.is_small

    @cached_property
    def uses_model(self) -> bool:
        """Whether this worker improves plans on the counting model. Ask it only once there is a first plan.

        The model does not see which heat pours what, and is slow on a backlog; but only it plans assembly.
        """
        if self.annealing is None:
            return True
        if self.task.steady or self.has_final_bound:
            return False
        return not (self.leads and (self.task.backlog or changes_decide(self.job, self.task, self.job.best())))

    @cached_property
    def model(self) -> Counting:
        """The counting model of the task."""
        return Counting(self.task)

    @property
    def is_large(self) -> bool:
        """Whether the worker uses a model that is too large to branch on."""
        return self.uses_model and len(self.model.program.cost) > self.job.parameters.large

    @property
    def has_root(self) -> bool:
        """Whether the worker uses a model that is small enough to branch on."""
        return self.uses_model and not self.is_large

    @cached_property
    def root(self) -> Root:
        """Cutting it also proves its bound."""
        job = self.job
        matrix = self.model.program.matrix()
        cuts = Cuts(self.model)
        relaxation = Relaxation(matrix, job.linear_backend)
        began = time.monotonic()
        costs = cut_root(job, cuts, relaxation, proving=not self.task.steady)
        seconds = time.monotonic() - began
        is_quick = job.counted or seconds * job.parameters.dive_rounds <= len(costs) * job.options.seconds
        is_dear = changes_are_dear(job, self.model, relaxation, costs)
        values = relaxation.values() if costs else np.zeros(0)
        return Root(relaxation, matrix.with_rows(relaxation.cuts), cuts, values, costs, is_quick, is_dear)

    @cached_property
    def improver(self) -> Improver:
        """The searches on the counting model."""
        job = self.job
        matrix = self.root.matrix if self.has_root else self.model.program.matrix()
        turn = min(job.options.seconds * job.parameters.turn, job.parameters.longest_turn)
        return Improver(job, self.model, matrix, turn, self.annealing)

    @cached_property
    def tree(self) -> Tree:
        """Branch and cut from the root."""
        rng = random.Random(self.job.options.seed * 2 + self.job.worker)
        return Tree(self.model, self.root.relaxation, self.root.cuts, rng)


@dataclass(frozen=True, eq=False)
class Engine:
    """A row of the table. Rows of one name are left out together by `Parameters.without`."""

    name: str
    supports: Callable[[Workbench], bool]
    run: Callable[[Workbench], object]
    share: float = 1.0  # of the turns, beside the other engines that support the book

    def serves(self, bench: Workbench) -> bool:
        """Whether it is to run for this book and worker."""
        return self.name not in bench.job.parameters.without and self.supports(bench)


# What the engines support


def _is_small(bench: Workbench) -> bool:
    return not bench.leads and bench.free_task.is_small


def _gains_nothing_by_branching(bench: Workbench) -> bool:
    return not bench.leads and bench.keeps_a_gap


def _has_too_many_pairs(bench: Workbench) -> bool:
    job = bench.job
    if bench.leads or bench.has_final_bound or job.counted or bench.free_task.is_small or not job.shop.changeovers:
        return False
    arcs = len(bench.task.runs) * len(job.shop.alloys) ** 2
    return arcs > job.parameters.many_arcs and pairs_matter_little(job, bench.task)


def _can_anneal(bench: Workbench) -> bool:
    return bench.annealing is not None


def _anneals_backlog(bench: Workbench) -> bool:
    return _can_anneal(bench) and bench.task.backlog is not None


def _anneals_horizon(bench: Workbench) -> bool:
    return _can_anneal(bench) and bench.task.backlog is None


def _is_weak_for_residual(bench: Workbench) -> bool:
    return bench.leads and _can_anneal(bench) and bool(bench.task.backlog or bench.task.shop.changeovers)


def _suits_residual(bench: Workbench) -> bool:
    if not bench.leads:
        return False
    if bench.task.shop.products or not _can_anneal(bench):
        return True
    return not (bench.task.backlog or changes_decide(bench.job, bench.task, bench.job.best()))


def _has_no_plan(bench: Workbench) -> bool:
    return bench.leads and bench.job.best() is None


def _suits_lagrangian(bench: Workbench) -> bool:
    """It knows only lots and kg, and one size of heat."""
    task = bench.task
    if task.backlog or task.steady or task.limits or task.shop.products or task.has_savings or task.heat_limits:
        return False
    sizes = {furnace.capacity_kg for furnace in task.shop.furnaces.values()}
    return not bench.leads and len(sizes) == 1 and bool(task.moulds and task.lots) and bench.is_large and kernels.load()


def _suits_thorough_residual(bench: Workbench) -> bool:
    job = bench.job
    if not bench.is_large or _LAGRANGIAN.serves(bench):
        return False
    return not bench.leads or job.counted or job.seconds_left() > job.options.seconds * job.parameters.time_to_round


def _suits_sweeps(bench: Workbench) -> bool:
    return bench.is_large and not (bench.task.backlog and _can_anneal(bench))


def _annealing_is_stronger(bench: Workbench) -> bool:
    return bench.has_root and _can_anneal(bench) and (bench.root.has_dear_changes or bench.task.backlog is not None)


def _model_is_stronger(bench: Workbench) -> bool:
    return bench.has_root and not _annealing_is_stronger(bench)


def _suits_dives(bench: Workbench) -> bool:
    """Where moulds wait, a dive takes seconds that the other engines use better."""
    has_waiting_moulds = any(limit.waiting for limit in bench.task.limits)
    return _model_is_stronger(bench) and bench.root.is_quick and not has_waiting_moulds


def _suits_tree(bench: Workbench) -> bool:
    return bench.leads and not bench.task.steady and _suits_dives(bench)


def _suits_escapes(bench: Workbench) -> bool:
    return bench.leads and _model_is_stronger(bench) and bool(bench.root.costs)


def _has_second_solver(bench: Workbench) -> bool:
    return bench.has_root and bench.job.backend != bench.job.linear_backend


def _suits_branch_and_bound(bench: Workbench) -> bool:
    """It runs until the deadline, so a counted search goes without it."""
    return not (bench.leads or bench.task.steady or bench.job.counted) and bench.has_root


# What they do


def _exact(bench: Workbench) -> None:
    solve_exactly(bench.job, bench.free_task, offering=not bench.task.steady)


def _bound_at_root(bench: Workbench) -> None:
    prove_apart(bench.job, bench.free_task, 0.0)
    bench.has_final_bound = True


def _bound_without_pairs(bench: Workbench) -> None:
    prove_apart(bench.job, bench.task, bench.job.seconds_left() * bench.job.parameters.branching)
    bench.has_final_bound = True


def _residual(bench: Workbench) -> None:
    plan = relax_and_fix(bench.job, bench.task)
    if plan and bench.annealing:
        bench.annealing.refine(plan)


def _thorough_residual(bench: Workbench) -> None:
    tuning = bench.job.parameters.rounding
    share = tuning.thorough_share if bench.leads else tuning.second_thorough_share
    relax_and_fix(bench.job, bench.task, bench.job.seconds_left() * share)


def _lagrangian(bench: Workbench) -> None:
    from foundryplanner.solver.search.lagrangian.volume import bound_and_round  # which loads the compiler

    bound_and_round(bench.job, bench.task, bench.job.seconds_left() * bench.job.parameters.volume.share)


def _anneal(run: Callable[[LocalSearch], None]) -> Callable[[Workbench], None]:
    return lambda bench: run(bench.annealing) if bench.annealing else None


def _step(bench: Workbench) -> None:
    bench.improver.improve(bench.job.linear_backend)


def _escape(bench: Workbench) -> None:
    bench.improver.escape(bench.root.values, bench.tree)


ANNEALING = "annealing"
_LAGRANGIAN = Engine("lagrangian", _suits_lagrangian, _lagrangian)

# Each of these runs once, in this order.
OPENING = (
    Engine("exact", _is_small, _exact),
    Engine("root-bound", _gains_nothing_by_branching, _bound_at_root),
    Engine("branch-and-bound", _has_too_many_pairs, _bound_without_pairs),
    Engine(ANNEALING, _is_weak_for_residual, _anneal(LocalSearch.restart)),
    Engine("residual", _suits_residual, _residual),
    Engine("exact", _has_no_plan, lambda bench: offer_any(bench.job, bench.task)),
    _LAGRANGIAN,
    Engine("residual", _suits_thorough_residual, _thorough_residual),
)

# This one takes the time that is left, once the plan has stopped gaining.
PROOF = Engine("branch-and-bound", _suits_branch_and_bound, lambda bench: bench.improver.solve_whole())

# These take turns until the search ends.
TURNS = (
    Engine("tree", _suits_dives, lambda bench: bench.improver.dive(bench.tree), 1.65),
    Engine("fix-and-optimise", _model_is_stronger, _step, 3.3),
    Engine("fix-and-optimise", _suits_escapes, _escape, 3.3),
    Engine("tree", _suits_tree, lambda bench: bench.improver.branch(bench.tree), 1.0),
    Engine("fix-and-optimise", _suits_sweeps, lambda bench: bench.improver.sweep(), 1.0),
    Engine("fix-and-optimise", _suits_sweeps, _step, 1.0),
    Engine(ANNEALING, _anneals_backlog, _anneal(LocalSearch.reheat), 0.8),
    Engine(ANNEALING, _anneals_backlog, _anneal(LocalSearch.perturb), 0.2),
    Engine(ANNEALING, _anneals_horizon, _anneal(LocalSearch.reheat), 0.2),
    Engine(ANNEALING, _anneals_horizon, _anneal(LocalSearch.restart), 0.55),
    Engine(ANNEALING, _anneals_horizon, _anneal(LocalSearch.perturb), 0.25),
    Engine("fix-and-optimise", _annealing_is_stronger, _step, 0.15),
    Engine("fix-and-optimise", _has_second_solver, lambda bench: bench.improver.improve(bench.job.backend), 0.5),
)

NAMES = tuple(dict.fromkeys(engine.name for engine in (*OPENING, PROOF, *TURNS)))
