"""What a method is given, and how it reports back."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.plan import Locks, Plan
from foundryplanner.model.rules.shop import Shop
from foundryplanner.solver.backends.matrix import Backend
from foundryplanner.solver.parameters import Parameters
from foundryplanner.solver.problem.steadiness import Steadiness
from foundryplanner.solver.problem.task import Task


@dataclass(frozen=True)
class Options:
    """How to solve: the method, its time and its solver."""

    method: str = "optimise"
    seconds: float = 10.0  # wall clock, for the whole solve
    solver: Literal["cbc", "highs", "both"] = "both"
    seed: int = 0
    beam_width: int = 5  # for `beam`
    residual_start: Literal["relaxation", "lagrangian"] = "relaxation"  # for `residual`
    yielding: bool = False  # the solvers run at a lower priority, so that a window beside them stays quick
    gap: float = 0.0009  # the solve ends once the plan is proved this close to the optimum, unless the book is small
    iterations: int | None = None  # or after so many turns of the search, whose effort is then counted and not timed
    cold: bool = False  # the heat-by-heat models get no starting plan, as in their papers
    parameters: Parameters = field(default_factory=Parameters, repr=False)  # the tuning of `optimise` and `preview`


@dataclass
class Job:
    """A method is a function of one Job. It runs in a worker process, which is ended soon after the deadline."""

    shop: Shop
    options: Options
    backend: Backend  # with `both`, the published methods get CBC
    deadline: float  # on the clock of time.monotonic
    offer: Callable[[Plan, str], None]  # takes a valid plan, and the English name of the engine that found it
    prove: Callable[[float, str], None]  # the same, for a lower bound that holds for every plan with the locks
    locks: Locks = field(default_factory=Locks)
    worker: int = 0  # which of a method's racing processes this is
    best: Callable[[], Plan | None] = lambda: None  # the best plan from any of them so far
    steadiness: Steadiness | None = None  # plans are ranked with its cost, and must have its locks

    @property
    def parameters(self) -> Parameters:
        """The tuning of the search."""
        return self.options.parameters

    @property
    def counted(self) -> bool:
        """Whether the search ends after so many turns. The clock then chooses nothing, and is only a deadline."""
        return self.options.iterations is not None

    @property
    def linear_backend(self) -> Backend:
        """For linear programs, on which HiGHS is the faster."""
        return "cbc" if self.options.solver == "cbc" else "highs"

    def task(self) -> Task:
        """The problem as the engines see it, built afresh."""
        return Task(self.shop, self.locks, self.steadiness)

    def best_cost(self) -> float:
        """Without that of changing the standing plan. Infinite while there is no plan."""
        return evaluate(self.shop, best).cost.total if (best := self.best()) else math.inf

    def seconds_left(self) -> float:
        """Until the deadline; negative after it."""
        return self.deadline - time.monotonic()
