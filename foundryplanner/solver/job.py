"""What a method is given, and how it reports back."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

from foundryplanner.model.plan import Locks, Plan
from foundryplanner.model.shop import Shop

Backend = Literal["cbc", "highs"]


@dataclass(frozen=True)
class Options:
    method: str = "optimise"
    seconds: float = 10.0  # wall clock, for the whole solve
    solver: Literal["cbc", "highs", "both"] = "both"
    seed: int = 0
    beam_width: int = 5  # for `beam`
    residual_start: Literal["relaxation", "lagrangian"] = "relaxation"  # for `residual`
    yielding: bool = False  # the solvers run at a lower priority, so that a window beside them stays quick


@dataclass
class Job:
    """A method is a function of one Job. It runs in a child process, which is ended soon after the deadline."""

    shop: Shop
    options: Options
    backend: Backend  # with `both`, the published methods get CBC
    deadline: float  # on the clock of time.monotonic
    offer: Callable[[Plan], None]  # hand over a plan; the evaluator checks it and the best valid one is kept
    prove: Callable[[float], None]  # hand over a lower bound that holds for the whole problem
    locks: Locks = field(default_factory=Locks)
    worker: int = 0  # which of a method's racing processes this is
    best: Callable[[], Plan | None] = lambda: None  # the best valid plan from any of them so far

    @property
    def linear_backend(self) -> Backend:
        """For linear programs, on which HiGHS is the faster."""
        return "cbc" if self.options.solver == "cbc" else "highs"

    def seconds_left(self) -> float:
        return self.deadline - time.monotonic()


@dataclass(frozen=True)
class Method:
    name: str
    label: str  # English; pass it through `_` to show it
    description: str  # likewise
    target: str  # "module:function", imported only in the child, so that the window never loads a solver
    refusal: Callable[[Shop, Locks], str | None] = lambda shop, locks: None  # the rule it cannot honour, translated
    workers: int = 1
