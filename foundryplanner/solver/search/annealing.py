"""Simulated annealing on the order of heats, for books whose changeovers make the solvers slow to find good plans."""

import math
import random
import time
from collections import defaultdict

from foundryplanner.model.shop import TOLERANCE
from foundryplanner.solver.formulation.counting import Counting, Detail
from foundryplanner.solver.job import Backend
from foundryplanner.solver.problem.task import Run, Sequences, Task
from foundryplanner.solver.search.estimate import Estimate

_HOT, _COLD = 0.35, 0.04  # temperatures, in typical changeover costs
_NEEDLESS = 1e-3  # the same, for a heat


class Annealing:
    """Each furnace has a row of places, one for each heat that it might melt. An idle place holds ""."""

    def __init__(self, task: Task, backend: Backend) -> None:
        self._task, shop = task, task.shop
        self.model = Counting(task, Detail.ROUGH)
        self.matrix = self.model.program.matrix()
        free_runs = [run for run in self.model.melting.heats if not run[0].locked]
        self._estimates = {k: Estimate(self.model, self.matrix, free_runs, k, backend) for k in task.items_of}
        self._runs: list[Run] = [
            (window, name)
            for name, furnace in shop.furnaces.items()
            for window in task.windows
            if furnace in task.furnaces_in(window)
            for _ in range(1 if window.locked else task.most_heats(window, furnace))
        ]
        self._free = [place for place, run in enumerate(self._runs) if not run[0].locked]
        self._rows = {name: [p for p, run in enumerate(self._runs) if run[1] == name] for name in shop.furnaces}
        self._free_rows = {name: [p for p in row if not self._runs[p][0].locked] for name, row in self._rows.items()}
        self._may_precede = {
            place: {alloy for alloy in ("", *shop.alloys) if task.may_precede(alloy, window.locked)}
            for place, (window, _) in enumerate(self._runs)
            if window.locked
        }
        self._allowed = [{"", *task.alloys_of[name]} for _, name in self._runs]
        self._beside: dict[tuple[str, int], list[int]] = defaultdict(list)  # the places of a supply in a period
        for place, (window, _) in enumerate(self._runs):
            self._beside[window.supply, window.period].append(place)
        full = ["any"] * len(self._runs)
        self._shared = {place for place in self._free if not self._in_time(full, place)}  # not always free to be used
        costs = {(a, b): shop.changeover_cost(a, b) for a in ("", *shop.alloys) for b in shop.alloys}
        self._scale = sum(map(abs, costs.values())) / max(1, len(costs)) or 1.0
        self._scale += min((furnace.heat_cost for furnace in shop.furnaces.values()), default=0) / 2
        self._barred = 1e4 * self._scale
        self._costs = {pair: self._barred if shop.forbidden(*pair) else cost for pair, cost in costs.items()}
        numbers = {run: 2 * number for number, run in enumerate(free_runs)}
        self._codes = [numbers.get(run) for run in self._runs]  # as in `Heats`; None for a locked heat
        self._loses = {name for name, alloy in shop.alloys.items() if alloy.setup_loss_kg}

    def run(self, start: Sequences, rng: random.Random, seconds: float) -> Sequences:
        waiting = {run: list(alloys) for run, alloys in start.items()}
        state = [waiting[run].pop(0) if waiting.get(run) else "" for run in self._runs]
        cost = least = self._price(state, math.inf)
        best, began = state, time.monotonic()
        while self._free and (spent := (time.monotonic() - began) / max(seconds, 1e-3)) < 1:
            temperature = self._scale * _HOT * (_COLD / _HOT) ** spent
            for _ in range(50):
                if trial := self._moved(state, rng):
                    limit = cost - temperature * math.log(1 - rng.random())
                    if (price := self._price(trial, limit)) < limit:
                        state, cost = trial, price
                        best, least = (state, cost) if cost < least else (best, least)
        found: Sequences = {run: [] for run in self._runs}
        for run, alloy in zip(self._runs, best, strict=True):
            found[run] += [alloy] if alloy else []
        return found

    def _moved(self, state: list[str], rng: random.Random) -> list[str] | None:
        """Changes a heat, swaps two stretches of heats, or moves a stretch along its furnace's row."""
        place, kind = rng.choice(self._free), rng.random()
        row = self._free_rows[self._runs[place][1]]
        first, length = row.index(place), rng.choice((1, 1, 1, 2, 2, 3, 4))
        if kind < 0.25:
            near = state[row[min(len(row) - 1, max(0, first + rng.choice((-1, 1))))]]
            changes = {place: rng.choice(("", near, rng.choice(self._task.alloys_of[self._runs[place][1]] or [""])))}
        elif kind < 0.55:
            other = rng.choice(self._free)
            others = self._free_rows[self._runs[other][1]]
            pairs = list(zip(row[first : first + length], others[others.index(other) :], strict=False))
            changes = {a: state[b] for a, b in pairs} | {b: state[a] for a, b in pairs}
        else:
            span = row[first : first + length + 1 + int(rng.expovariate(0.25))]
            turn = length if kind < 0.775 else -length
            changes = {a: state[b] for a, b in zip(span, span[turn:] + span[:turn], strict=True)}
        changes = {place: alloy for place, alloy in changes.items() if alloy != state[place]}
        if not changes or any(alloy not in self._allowed[place] for place, alloy in changes.items()):
            return None
        trial = state.copy()
        for place, alloy in changes.items():
            trial[place] = alloy
        return trial if all(self._in_time(trial, p) for p in changes if p in self._shared and not state[p]) else None

    def _in_time(self, state: list[str], place: int) -> bool:
        task, window = self._task, self._runs[place][0]
        melting = [self._runs[other] for other in self._beside[window.supply, window.period] if state[other]]
        heats: dict[str, int] = defaultdict(int)
        for other, furnace in melting:
            heats[furnace] += other is window
        in_number = len(melting) <= task.shop.max_heats(window.supply, window.period)
        return in_number and task.minutes_used(window, heats) <= window.minutes + TOLERANCE

    def _price(self, state: list[str], limit: float) -> float:
        """Or any figure from `limit` on, if it is no less than that."""
        cost, costs, codes, loses = 0.0, self._costs, self._codes, self._loses
        heats: dict[str, list[int]] = {alloy: [] for alloy in self._task.shop.alloys}
        for name, row in self._rows.items():
            furnace = self._task.shop.furnaces[name]
            before, each = furnace.last_alloy, furnace.heat_cost + _NEEDLESS * self._scale
            for place in row:
                if alloy := state[place]:
                    cost += each + costs[before, alloy]
                    if (code := codes[place]) is not None:
                        heats[alloy].append(code + (before != alloy and alloy in loses))
                    elif before not in self._may_precede[place]:
                        cost += self._barred
                    before = alloy
        parts = [(estimate, tuple(heats[alloy])) for alloy, estimate in self._estimates.items()]
        if cost + sum([estimate.floor(own) for estimate, own in parts]) >= limit:
            return limit
        return cost + sum(estimate.cost(own) for estimate, own in parts)
