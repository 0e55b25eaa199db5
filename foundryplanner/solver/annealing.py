"""Simulated annealing on the order of heats, for books whose changeovers make the solvers slow to find good plans."""

import math
import random
import time
from collections import defaultdict

from foundryplanner.model.shop import TOLERANCE
from foundryplanner.solver.estimate import Estimate
from foundryplanner.solver.task import Run, Sequences, Task

_HOT, _COLD = 0.35, 0.04  # temperatures, in typical changeover costs
_NEEDLESS = 1e-3  # the same, for a heat


class Annealing:
    """Each furnace has a row of places, one for each heat that it might melt. An idle place holds ""."""

    def __init__(self, task: Task) -> None:
        self._task, self._estimate, shop = task, Estimate(task), task.shop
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
        costs = {(a, b): shop.changeover_cost(a, b) for a in ("", *shop.alloys) for b in shop.alloys}
        self._scale = sum(map(abs, costs.values())) / max(1, len(costs)) or 1.0
        self._scale += min((furnace.heat_cost for furnace in shop.furnaces.values()), default=0) / 2
        self._barred = 1e4 * self._scale
        self._costs = {pair: self._barred if shop.forbidden(*pair) else cost for pair, cost in costs.items()}
        self._lightest = {alloy: min(task.mould_kg[code] for code in items) for alloy, items in task.items_of.items()}

    def run(self, start: Sequences, rng: random.Random, seconds: float) -> Sequences:
        waiting = {run: list(alloys) for run, alloys in start.items()}
        state = [waiting[run].pop(0) if waiting.get(run) else "" for run in self._runs]
        cost = least = self._price(state)
        best, began = state, time.monotonic()
        while self._free and (spent := (time.monotonic() - began) / max(seconds, 1e-3)) < 1:
            temperature = self._scale * _HOT * (_COLD / _HOT) ** spent
            for _ in range(50):
                if trial := self._moved(state, rng):
                    price = self._price(trial)
                    if price < cost - temperature * math.log(1 - rng.random()):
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
        return trial if all(state[place] or self._in_time(trial, place) for place in changes) else None

    def _in_time(self, state: list[str], place: int) -> bool:
        task, window = self._task, self._runs[place][0]
        melting = [self._runs[other] for other in self._beside[window.supply, window.period] if state[other]]
        heats: dict[str, int] = defaultdict(int)
        for other, furnace in melting:
            heats[furnace] += other is window
        in_number = len(melting) <= task.shop.max_heats(window.supply, window.period)
        return in_number and task.minutes_used(window, heats) <= window.minutes + TOLERANCE

    def _price(self, state: list[str]) -> float:
        shop, cost = self._task.shop, 0.0
        capacity: dict[str, list[float]] = defaultdict(lambda: [0.0] * shop.horizon)
        charges: dict[str, float] = defaultdict(float)
        for name, row in self._rows.items():
            furnace = shop.furnaces[name]
            before, each = furnace.last_alloy, furnace.heat_cost + _NEEDLESS * self._scale
            for place in row:
                if alloy := state[place]:
                    cost += each + self._costs[before, alloy]
                    if not (window := self._runs[place][0]).locked:
                        loss = 0.0 if before == alloy else shop.alloys[alloy].setup_loss_kg
                        capacity[alloy][window.period] += furnace.capacity_kg - loss
                        charges[alloy] += furnace.min_charge_kg or self._lightest.get(alloy, 0)
                    elif before not in self._may_precede[place]:
                        cost += self._barred
                    before = alloy
        for alloy, kg in capacity.items():
            cost -= self._estimate.worth(alloy, tuple(kg))
            if not shop.alloys[alloy].wash and charges[alloy] > self._estimate.kg[alloy] + TOLERANCE:
                cost += self._barred
        return cost
