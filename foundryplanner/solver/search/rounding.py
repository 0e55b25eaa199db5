"""The residual heuristic on the counting model: relax and fix, one day at a time.

For each day it solves the linear relaxation, rounds that day's heats down, gives the time that is left to the largest
remainders, tries moving a heat between alloys, and fixes the day. Knapsacks then fill the heats.
"""

import math
import random
import time
from collections import Counter, defaultdict
from collections.abc import Iterator

from foundryplanner.i18n import N_
from foundryplanner.model.plan import Plan
from foundryplanner.model.rules.shop import TOLERANCE
from foundryplanner.solver.backends.matrix import WHOLE, Vector
from foundryplanner.solver.backends.program import Relaxation
from foundryplanner.solver.formulation.counting import Counting, Detail
from foundryplanner.solver.formulation.cuts import Cuts
from foundryplanner.solver.job import Job
from foundryplanner.solver.packing.loading import pack
from foundryplanner.solver.problem.sequencing import in_cheap_order
from foundryplanner.solver.problem.task import Run, Task

RESIDUAL = N_("the residual heuristic")
_SOME = 1e-3  # of a heat: less is taken for none

Choice = tuple[Run, str]  # a run and an alloy
Heats = Counter[Choice]


def relax_and_fix(job: Job, task: Task, seconds: float | None = None) -> Plan | None:
    """With `seconds`, it does all that it can in that time, and so does not give the same plan each time."""
    tuning = job.parameters.rounding
    began = time.monotonic()
    horizon = task.shop.horizon
    model = Counting(task, Detail.ROUGH)
    relaxation = Relaxation(model.program.matrix(), job.linear_backend)
    solves = tuning.effort // (len(model.program.cost) + 1000)
    cutting_ends = None if seconds is None else began + seconds * tuning.cutting_share
    if not _cut(job, model, relaxation, min(tuning.cut_rounds, solves // 10), cutting_ends):
        return None
    rounding = _Rounding(model, relaxation, tuning.slight)
    for period in range(horizon):
        effort = min(tuning.most_solves, solves // horizon)
        if seconds is not None:
            on_schedule = began + seconds * (tuning.cutting_share + tuning.rounding_share * period / horizon)
            effort = tuning.most_solves if time.monotonic() < on_schedule else 0
        rounding.fix_heats(period, effort)
    rounding.fix_lots(min(tuning.most_solves, solves // 4))
    outline = model.outline(rounding.values, in_cheap_order(task, rounding.heats))
    if plan := pack(task, outline, tuning.packing_rounds, random.Random(job.options.seed)).plan:
        job.offer(plan, RESIDUAL)
    return plan


def _cut(job: Job, model: Counting, relaxation: Relaxation, rounds: int, until: float | None) -> bool:
    """Adds so many rounds of cuts, or as many as end before `until`. False if the relaxation has no solution."""
    bounds = not (model.task.steady or model.task.has_savings)
    last = time.monotonic()
    for done, cost in enumerate(Cuts(model).tighten(relaxation)):
        if bounds:
            job.prove(cost, RESIDUAL)
        round_seconds = time.monotonic() - last
        last = time.monotonic()
        if done >= rounds if until is None else last + round_seconds > until:
            break
    return relaxation.solve() < math.inf


class _Rounding:
    def __init__(self, model: Counting, relaxation: Relaxation, slight: float) -> None:
        self._slight = slight
        self._task = model.task
        self._model = model
        self._relaxation = relaxation
        self._whole_lot_kg = {
            lot: sum((model.task.shop.weight(code) or 1) * count for code, count in lot.contents.items())
            for lot in model.task.lots
            if lot.units == 1
        }
        self._cost = relaxation.solve()
        self.values: Vector = relaxation.values()  # the last solution
        self.heats: Heats = Counter()  # of the days that are fixed

    def fix_heats(self, period: int, solves: int) -> None:
        variables = {
            (run, alloy): variable
            for run, heats in self._model.melting.heats.items()
            if run[0].period == period and not run[0].locked
            for alloy, variable in heats.items()
        }
        held = self._hold_heavy_lots(period, solves)
        self._dive(dict.fromkeys(variables.values(), 1), solves // 2)
        wanted = {choice: float(self.values[variable]) for choice, variable in variables.items()}
        heats = self._rounded(wanted, self._kg_short(period, held))
        self._cost = self._price(variables, heats)
        if self._cost == math.inf:
            for variable in self._heavy_lots(period) if solves else ():
                self._relaxation.limit(variable, 0, 1)
            self._cost = self._price(variables, heats)
        self._keep_solution()
        heats = self._local_search(variables, wanted, heats, solves // 3)
        self._fix(variables, heats)
        self.heats += heats

    def fix_lots(self, solves: int) -> None:
        """Decides the heaviest of the complete deliveries that still ship in part."""
        self._dive(self._shipments(range(self._task.shop.horizon), 0), solves)

    def _hold_heavy_lots(self, period: int, solves: int) -> set[int]:
        """A heavy delivery that is nearly complete gets nothing, so those are decided before the heats are rounded."""
        heavy = self._heavy_lots(period) if solves else {}
        self._dive(heavy, max(2, solves // 3))
        held = {variable for variable in heavy if self.values[variable] > 1 - WHOLE}
        for variable in held:
            self._relaxation.limit(variable, 1, 1)
        return held

    def _heavy_lots(self, period: int) -> dict[int, float]:
        heat_kg = max((furnace.capacity_kg for furnace in self._task.shop.furnaces.values()), default=0)
        return self._shipments(range(period, period + 1), heat_kg / 2)

    def _shipments(self, periods: range, least_kg: float) -> dict[int, float]:
        """The variables of the complete deliveries of at least that weight, each with its weight."""
        ships = self._model.stock.ships
        lots = self._whole_lot_kg.items()
        return {ships[lot][t]: kg for lot, kg in lots if kg >= least_kg for t in periods if t in ships[lot]}

    def _kg_short(self, period: int, held: set[int]) -> dict[str, float]:
        """For each alloy, what the held deliveries weigh beyond the heats of earlier periods."""
        shop = self._task.shop
        short: dict[str, float] = defaultdict(float)
        for lot in self._whole_lot_kg:
            for code, count in lot.contents.items() if self._model.stock.ships[lot].get(period) in held else ():
                if code in self._task.moulds:
                    short[shop.items[code].alloy] += shop.weight(code) * min(count, shop.need[code])
        for ((_, furnace), alloy), count in self.heats.items():
            short[alloy] -= shop.furnaces[furnace].capacity_kg * count
        return short

    def _rounded(self, wanted: dict[Choice, float], short: dict[str, float]) -> Heats:
        """First what the held deliveries need, then whole heats, then the largest remainders."""
        parts = [(amount - n, choice) for choice, amount in wanted.items() for n in range(math.ceil(amount - _SOME))]
        needed: list[Choice] = []
        others: list[Choice] = []
        for _, (run, alloy) in sorted(parts, key=lambda part: -part[0]):
            (needed if short[alloy] > TOLERANCE else others).append((run, alloy))
            short[alloy] -= self._task.shop.furnaces[run[1]].capacity_kg
        heats: Heats = Counter()
        for choice in needed + others:
            if self._fits(heats + Counter([choice])):
                heats[choice] += 1
        return heats

    def _local_search(
        self, variables: dict[Choice, int], wanted: dict[Choice, float], heats: Heats, solves: int
    ) -> Heats:
        tried: set[tuple[Choice, Choice | None]] = set()
        for _ in range(solves):
            trials = (
                (move, heats - Counter([move[0]]) + Counter([move[1]] if move[1] else []))
                for move in _moves(wanted, heats)
                if move not in tried
            )
            if (trial := next((each for each in trials if self._fits(each[1])), None)) is None:
                break
            tried.add(trial[0])
            if (cost := self._price(variables, trial[1])) < self._cost - TOLERANCE:
                heats = trial[1]
                self._cost = cost
                self._keep_solution()
        return heats

    def _fix(self, variables: dict[Choice, int], heats: Heats) -> None:
        for choice, variable in variables.items():
            self._relaxation.limit(variable, heats[choice], heats[choice])

    def _price(self, variables: dict[Choice, int], heats: Heats) -> float:
        self._fix(variables, heats)
        return self._relaxation.solve()

    def _keep_solution(self) -> None:
        if self._cost < math.inf:
            self.values = self._relaxation.values()

    def _fits(self, heats: Heats) -> bool:
        counts: Counter[Run] = Counter()
        for (run, _), count in heats.items():
            counts[run] += count
        days = {(window.supply, window.period) for window, _ in counts}
        return all(self._task.start_times(day, counts) is not None for day in days)

    def _dive(self, weights: dict[int, float], most: int) -> None:
        """Rounds so many fractional variables up or down, as is cheaper, the weightiest first."""
        program = self._model.program
        ranges: dict[int, tuple[float, float]] = {}
        for _ in range(most):
            if not (fractional := [v for v in weights if WHOLE < self.values[v] % 1 < 1 - WHOLE]):
                return
            variable = max(fractional, key=lambda v: weights[v] * (self.values[v] % 1))
            lower, upper = ranges.get(variable, (program.lower[variable], program.upper[variable]))
            outcomes = []
            for side in ((math.ceil(self.values[variable]), upper), (lower, math.floor(self.values[variable]))):
                self._relaxation.limit(variable, *side)
                if (cost := self._relaxation.solve()) < math.inf:
                    outcomes.append((cost, side, self._relaxation.values()))
                if cost <= self._cost + self._slight * abs(self._cost):
                    break
            if not outcomes:
                self._relaxation.limit(variable, lower, upper)
                return
            self._cost, ranges[variable], self.values = min(outcomes, key=lambda outcome: outcome[:2])
            self._relaxation.limit(variable, *ranges[variable])


def _moves(wanted: dict[Choice, float], heats: Heats) -> Iterator[tuple[Choice, Choice | None]]:
    """From a choice that was rounded up to one that was rounded down, or to none; the furthest off first."""
    over = [(heats[choice] - amount, choice) for choice, amount in wanted.items() if heats[choice] > amount + _SOME]
    under = [(amount - heats[choice], choice) for choice, amount in wanted.items() if amount > heats[choice] + _SOME]
    moves = [(excess + lack, source, target) for excess, source in over for lack, target in (*under, (0.0, None))]
    return (move[1:] for move in sorted(moves, key=lambda move: -move[0]))
