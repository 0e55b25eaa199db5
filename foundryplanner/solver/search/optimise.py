"""The optimiser's loop. Two workers share their plans, and each runs the engines that support its book."""

import math
import time

from foundryplanner.solver.job import Job
from foundryplanner.solver.search.engines import OPENING, PROOF, TURNS, Engine, Workbench

_SHORTEST_TURN = 0.01  # seconds, so that an engine with nothing to do does not spin


def optimise(job: Job) -> None:
    """Makes a first plan and a bound, and then improves them until the search ends."""
    bench = Workbench(job)
    for engine in OPENING:
        if engine.serves(bench):
            engine.run(bench)
    if PROOF.serves(bench):
        _help_with_plan(bench)
        PROOF.run(bench)
    _take_turns(bench, job.parameters.last_seconds)


def _help_with_plan(bench: Workbench) -> None:
    """For as long as that gains, since the search for a bound is quicker from a good plan."""
    job = bench.job
    parameters = job.parameters
    bound = bench.root.costs[-1] if bench.root.costs else -math.inf
    stage = min(job.options.seconds * parameters.opening, parameters.longest_opening)
    before = math.inf
    for number in range(1, parameters.opening_stages + 1):
        keep = job.options.seconds - number * stage
        if job.seconds_left() > keep or not job.best():
            _take_turns(bench, keep)
            cost = job.best_cost()
            if before - cost < parameters.opening_gain * (cost - bound):
                return
            before = cost


def _take_turns(bench: Workbench, keep: float) -> None:
    """Shares the time, but for the seconds to `keep`, among the engines; those that succeed get more.

    A counted search shares out turns instead. One that has no bound to meet ends once it stops gaining.
    """
    job = bench.job
    spent: dict[Engine, float] = {}
    turns = 0
    fruitless = 0
    stall = _Stall(job) if bench.keeps_a_gap and not job.counted else None
    while job.seconds_left() > keep or not turns:
        # They are asked at each turn, as the annealing may be compiled meanwhile.
        least = min(spent.values(), default=0.0)
        spent = {engine: spent.get(engine, least) for engine in TURNS if engine.serves(bench)}
        if not spent:
            return
        engine = min(spent, key=spent.__getitem__)
        before = job.best()
        began = time.monotonic()
        engine.run(bench)
        time.sleep(max(0, began + _SHORTEST_TURN - time.monotonic()))
        fruitless = fruitless + 1 if job.best() is before else 0
        seconds = (time.monotonic() - began) * (1 if fruitless else job.parameters.reward)
        effort = 1.0 if job.counted else seconds
        spent[engine] += effort / engine.share
        turns += 1
        is_exhausted = bench.task.steady and fruitless >= job.parameters.fruitless_turns * len(spent)
        if turns == job.options.iterations or is_exhausted or (stall and bench.annealing and stall.ends_the_search()):
            return


class _Stall:
    """The time since the best plan of either worker last gained more than a little."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self._cost = self._best_cost()
        self._since = job.deadline - job.options.seconds

    def ends_the_search(self) -> bool:
        """Call it after each turn. The more time the search was given, the longer it waits for a gain."""
        parameters = self._job.parameters
        cost = self._best_cost()
        if cost == math.inf or self._cost - cost > parameters.slight_gain * abs(cost):
            self._cost = cost
            self._since = time.monotonic()
            return False
        return time.monotonic() - self._since > parameters.stalled_share * self._job.options.seconds

    def _best_cost(self) -> float:
        """With that of changing the standing plan."""
        job = self._job
        best = job.best()
        return job.best_cost() + (job.steadiness.cost(job.shop, best) if job.steadiness and best else 0.0)
