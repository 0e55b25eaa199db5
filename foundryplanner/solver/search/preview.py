"""The preview: the residual heuristic on the counting model's linear relaxation.

Day by day it relaxes, rounds the heats down, gives the time that is left to the largest remainders, searches
locally over that day's alloys, and fixes them. Knapsacks then fill the heats. Its effort is counted in solves, not
in seconds, so that a book and a seed always give the same plan.
"""

import math
import random
import time
from collections import Counter, defaultdict

import numpy as np

from foundryplanner.model.shop import TOLERANCE
from foundryplanner.solver.backends.matrix import Search, Vector
from foundryplanner.solver.backends.program import Relaxation, solve
from foundryplanner.solver.formulation.counting import Counting, Detail
from foundryplanner.solver.formulation.cuts import Cuts
from foundryplanner.solver.job import Job
from foundryplanner.solver.packing.loading import realise
from foundryplanner.solver.problem.sequencing import in_cheap_order
from foundryplanner.solver.problem.task import Run, Task
from foundryplanner.solver.search.exact import Exact
from foundryplanner.solver.search.tree import Tree

_EFFORT = 250_000  # variables times solves
_FEW = 300  # lots times periods
_MOST_SOLVES = 6  # for a period, and for the deliveries at the end
_CUT_ROUNDS = 3
_THOROUGH = 6  # solves for a period, where the clock sets the effort
_SLIGHT = 1e-3  # a share of the cost that is not worth a second solve to avoid
_PACKING_ROUNDS = 4

Choice = tuple[Run, str]  # a run and an alloy


def preview(job: Job) -> None:
    task, rng = Task(job.shop, job.locks), random.Random(job.options.seed)
    offer_preview(job, task)
    if len(task.lots) * task.shop.horizon <= _FEW:
        _offer_dive(job, task, rng)
    if job.best() is None:
        offer_any(job, task)


def _offer_dive(job: Job, task: Task, rng: random.Random) -> None:
    """A few large orders are better decided by weight than day by day."""
    model = Counting(task, Detail.ROUGH)
    matrix, cuts = model.program.matrix(), Cuts(model)
    if len(matrix.cost) <= 3 * _FEW:
        relaxation = Relaxation(matrix, job.linear_backend)
        if list(cuts.tighten(relaxation)):
            leaf = Tree(model, relaxation, cuts, rng).dive(np.full(len(matrix.cost), np.nan), math.inf, math.inf)
            if leaf is not None:
                job.offer(realise(task, model.reordered(leaf), _PACKING_ROUNDS, rng).plan)


def offer_any(job: Job, task: Task) -> None:
    """Rounding cannot always find heats that lead from one locked heat to the next, so this searches for some."""
    model = Counting(task)
    search = Search(job.seconds_left() / 3, gap=1e15)
    if (values := solve(model.program.matrix(), job.backend, search).values) is not None:
        job.offer(realise(task, model.outline(values), _PACKING_ROUNDS, random.Random(job.options.seed)).plan)
    if job.best() is None:
        exact = Exact(task)
        if (values := solve(exact.program.matrix(), job.backend, search).values) is not None:
            job.offer(exact.plan(values))


def offer_preview(job: Job, task: Task, until: float | None = None) -> None:
    """With a time `until`, it does all that it can by then, and so does not give the same plan each time."""
    _round_by_day(job, task, until, {})
    if task.leads:  # a plan without them is often refused, but may be cheaper
        _round_by_day(job, task, None, task.leads)


def _round_by_day(job: Job, task: Task, until: float | None, leads: dict[Run, str]) -> None:
    model, horizon = Counting(task, Detail.ROUGH), task.shop.horizon
    relaxation = Relaxation(model.program.matrix(), job.linear_backend)
    solves, cost = _EFFORT // (len(model.program.cost) + 1000), math.inf
    began = last = time.monotonic()
    for rounds, cost in enumerate(Cuts(model).tighten(relaxation)):
        if all((row.cost or 0) >= 0 for row in task.shop.book.changeovers):
            job.prove(cost)  # the rough model leaves changeovers out, which is a relaxation unless one is a saving
        last, before = time.monotonic(), last
        if until is None and rounds >= min(_CUT_ROUNDS, solves // 10):
            break
        if until is not None and 2 * last - before > began + (until - began) * 0.4:  # the next would end too late
            break
    for run, alloy in leads.items():
        variable = model.melting.heats[run][alloy]
        relaxation.limit(variable, 1, model.program.upper[variable])
        model.program.lower[variable] = 1
    if cost == math.inf or relaxation.solve() == math.inf:
        return
    days = _Days(model, relaxation, leads)
    for period in range(horizon):
        if until is None:
            days.fix_heats(period, min(_MOST_SOLVES, solves // horizon))
        else:
            in_time = time.monotonic() < began + (until - began) * (0.4 + 0.45 * period / horizon)
            days.fix_heats(period, _THOROUGH * in_time)
    days.fix_lots(min(_MOST_SOLVES, solves // 4))
    outline = model.outline(days.values, in_cheap_order(task, days.heats))
    job.offer(realise(task, outline, _PACKING_ROUNDS, random.Random(job.options.seed)).plan)


class _Days:
    def __init__(self, model: Counting, relaxation: Relaxation, leads: dict[Run, str]) -> None:
        self._task, self.model, self._relaxation, self._leads = model.task, model, relaxation, leads
        self.heats: Counter[Choice] = Counter()
        self._kg = {
            lot: sum((model.task.shop.weight(code) or 1) * count for code, count in lot.contents.items())
            for lot in model.task.lots
            if lot.units == 1
        }
        self.cost = relaxation.solve()
        self.values: Vector = relaxation.values()

    def fix_heats(self, period: int, solves: int) -> None:
        variables = {
            (run, alloy): variable
            for run, heats in self.model.melting.heats.items()
            if run[0].period == period and not run[0].locked
            for alloy, variable in heats.items()
        }
        heat_kg = max((furnace.capacity_kg for furnace in self._task.shop.furnaces.values()), default=0)
        # A heavy delivery that is nearly complete gets nothing, so those are decided before the heats are rounded.
        heavy = self._lots(range(period, period + 1), heat_kg / 2) if solves else {}
        self._settle(heavy, max(2, solves // 3))
        held = [variable for variable in heavy if self.values[variable] > 1 - 1e-4]
        for variable in held:
            self._relaxation.limit(variable, 1, 1)
        self._settle(dict.fromkeys(variables.values(), 1), solves // 2)
        wanted = {choice: float(self.values[variable]) for choice, variable in variables.items()}
        heats = self._rounded(wanted, self._kg_short(period, set(held)))

        def price(trial: Counter[Choice]) -> float:
            for choice, variable in variables.items():
                self._relaxation.limit(variable, trial[choice], trial[choice])
            return self._relaxation.solve()

        self.cost = price(heats)
        if self.cost == math.inf:
            for variable in heavy:
                self._relaxation.limit(variable, 0, 1)
            self.cost = price(heats)
        self._keep()
        tried: set[tuple[Choice, Choice | None]] = set()
        for _ in range(solves // 3):
            over = [(heats[c] - wanted[c], c) for c in variables if heats[c] > wanted[c] + 1e-3]
            under: list[tuple[float, Choice | None]] = [
                (wanted[c] - heats[c], c) for c in variables if wanted[c] > heats[c] + 1e-3
            ]
            moves = [
                (a + b, out, into) for a, out in over for b, into in (*under, (0.0, None)) if (out, into) not in tried
            ]
            trials = (
                (out, into, heats - Counter([out]) + Counter([into] if into else []))
                for _, out, into in sorted(moves, key=lambda move: -move[0])
            )
            move = next((each for each in trials if self._fits(each[2])), None)
            if move is None:
                break
            tried.add(move[:2])
            if (cost := price(move[2])) < self.cost - TOLERANCE:
                heats, self.cost = move[2], cost
                self._keep()
        for choice, variable in variables.items():
            self._relaxation.limit(variable, heats[choice], heats[choice])
        self.heats += heats

    def _kg_short(self, period: int, held: set[int]) -> dict[str, float]:
        """For each alloy, what the held deliveries weigh beyond the heats of earlier periods."""
        shop, short = self._task.shop, defaultdict[str, float](float)
        for lot in self._kg:
            for code, count in lot.contents.items() if self.model.stock.ships[lot].get(period) in held else ():
                if code in self._task.moulds:
                    short[shop.items[code].alloy] += shop.weight(code) * min(count, shop.need[code])
        for ((_, furnace), alloy), count in self.heats.items():
            short[alloy] -= shop.furnaces[furnace].capacity_kg * count
        return short

    def _rounded(self, wanted: dict[Choice, float], short: dict[str, float]) -> Counter[Choice]:
        """First the leads and what the held deliveries need, then whole heats, then the largest remainders."""
        steps = [(amount - n, choice) for choice, amount in wanted.items() for n in range(math.ceil(amount - 1e-3))]
        heats: Counter[Choice] = Counter()
        ranked: list[tuple[int, Choice]] = []
        for _, (run, alloy) in sorted(steps, key=lambda step: -step[0]):
            leads = self._leads.get(run) == alloy and all(choice != (run, alloy) for _, choice in ranked)
            ranked.append((0 if leads else 1 + (short[alloy] <= TOLERANCE), (run, alloy)))
            short[alloy] -= self._task.shop.furnaces[run[1]].capacity_kg
        for _, choice in sorted(ranked, key=lambda step: step[0]):
            if self._fits(heats + Counter([choice])):
                heats[choice] += 1
        return heats

    def _keep(self) -> None:
        if self.cost < math.inf:
            self.values = self._relaxation.values()

    def _fits(self, heats: Counter[Choice]) -> bool:
        task = self._task
        by_window = {run[0]: Counter[str]() for run, _ in heats}
        for ((window, furnace), _), count in heats.items():
            by_window[window][furnace] += count
        by_day = Counter((window.supply, window.period) for window in task.windows if window.locked)
        for window, counts in by_window.items():
            by_day[window.supply, window.period] += counts.total()
        in_time = all(task.minutes_used(w, counts) <= w.minutes + TOLERANCE for w, counts in by_window.items())
        return in_time and all(count <= task.shop.max_heats(*day) for day, count in by_day.items())

    def _settle(self, variables: dict[int, float], most: int) -> None:
        """Rounds fractional variables up or down, as is cheaper, the weightiest first."""
        program = self.model.program
        limited: dict[int, tuple[float, float]] = {}
        for _ in range(most):
            split = [v for v in variables if 1e-4 < self.values[v] % 1 < 1 - 1e-4]
            if not split:
                break
            variable = max(split, key=lambda v: variables[v] * (self.values[v] % 1))
            lower, upper = limited.get(variable, (program.lower[variable], program.upper[variable]))
            outcomes = []
            for limits in ((math.ceil(self.values[variable]), upper), (lower, math.floor(self.values[variable]))):
                self._relaxation.limit(variable, *limits)
                if (cost := self._relaxation.solve()) < math.inf:
                    outcomes.append((cost, limits, self._relaxation.values()))
                if cost <= self.cost + _SLIGHT * abs(self.cost):
                    break
            if not outcomes:
                self._relaxation.limit(variable, lower, upper)
                break
            self.cost, limited[variable], self.values = min(outcomes, key=lambda outcome: outcome[:2])
            self._relaxation.limit(variable, *limited[variable])

    def _lots(self, periods: range, least_kg: float) -> dict[int, float]:
        ships = self.model.stock.ships
        return {ships[lot][t]: kg for lot, kg in self._kg.items() if kg >= least_kg for t in periods if t in ships[lot]}

    def fix_lots(self, solves: int) -> None:
        self._settle(self._lots(range(self._task.shop.horizon), 0), solves)
