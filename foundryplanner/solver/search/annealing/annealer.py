"""Runs the annealing: from a plan or from nothing, through a cooling schedule, to a plan."""

import math
import random
import statistics
import time
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product

import numpy as np

from foundryplanner.model.plan import Heat, Plan
from foundryplanner.model.rules.heats import HeatLoad
from foundryplanner.solver.parameters import AnnealingParameters
from foundryplanner.solver.problem.dispatch import Wishes, dispatch_as_wished, wishes_of
from foundryplanner.solver.problem.lots import Lot
from foundryplanner.solver.problem.sequencing import heat_of, run_of, slots_of
from foundryplanner.solver.problem.task import Run, Task
from foundryplanner.solver.search.annealing.encoding import Encoding
from foundryplanner.solver.search.annealing.heat_moves import CHANGE_ALLOY
from foundryplanner.solver.search.annealing.loop import anneal
from foundryplanner.solver.search.annealing.state import CHOOSING, IDLE, LOADED, LOADING, State

_LONGEST_SWEEP = 3000  # moves between two looks at the clock
_LEAST_SIZE = 150
Load = tuple[str, Mapping[str, int]]  # a heat's alloy, and the moulds of each item


@dataclass(frozen=True)
class Budget:
    """The length of a run. The clock takes over only once the moves are behind it, so a run that has time repeats."""

    moves: int
    seconds: float
    began: float = field(default_factory=time.monotonic)

    def spent(self, moves: int) -> float:
        """The share of the run that is over after so many moves."""
        if self.moves <= 0 or self.seconds <= 0:
            return 1.0
        return min(1.0, max(moves / self.moves, (time.monotonic() - self.began) / self.seconds))


class Annealer:
    """Anneals the plans of one task. The temperatures that it is given are shares of its `scale`."""

    def __init__(self, task: Task, parameters: AnnealingParameters, rng: random.Random) -> None:
        self._task = task
        self._parameters = parameters
        self._rng = rng
        self.scale = _scale(task, parameters)
        self._encoding = Encoding(task, self.scale)
        self._shares = np.cumsum(parameters.shares, dtype=np.float64)
        self._places: dict[Run, list[int]] = defaultdict(list)  # the free ones
        for index, run in enumerate(self._encoding.places):
            if not run[0].locked:
                self._places[run].append(index)
        self._standing = self._places_of(heat for heat, _ in task.standing_heats)

    @property
    def size(self) -> int:
        """What the effort of a run should grow with."""
        return max(_LEAST_SIZE, 4 * len(self._encoding.places) + len(self._encoding.items))

    def choose_heats(self, plan: Plan | None, temperature: float, budget: Budget) -> State:
        """The first stage: anneals the plan's heats without their pours, and gives them what they can keep of those."""
        placed = self._placed(plan)
        state = self._loaded({}, {})._replace(curve_records=self._curved.curve_records, curves=self._curved.curves)
        state.totals["stage"] = CHOOSING
        state.places["standing"][list(self._standing)] = [
            self._signature(state, (h.alloy, {})) for h in self._standing.values()
        ]
        for index, each in placed.items():
            self._melt(state, index, (each.alloy, {}))
        places = self._cool(state, temperature, budget).places
        alloys = list(self._encoding.alloys)
        chosen = {
            int(n): alloys[places["alloy"][n]]
            for n in np.flatnonzero((places["alloy"] != IDLE) & ~places["locked"].astype(bool))
        }
        state = self._loaded(self._kept_loads(chosen, placed), self._wishes_of(plan), keeping_empty=True)
        state.totals["stage"] = LOADING
        return state

    def settle(self, state: State, budget: Budget) -> None:
        """Anneals the pours alone, in place."""
        self._cool(state, self._parameters.settling / self._parameters.pours, budget, moving_heats=False)

    def start_from(self, plan: Plan | None) -> State:
        """As much of the plan as is valid. Without one, the standing heats."""
        loads = {index: self._load_of(heat) for index, heat in self._placed(plan).items()}
        return self._loaded(loads, self._wishes_of(plan))

    def run(self, state: State, temperature: float, budget: Budget) -> Plan | None:
        """The second stage, on heats and pours. None if the best plan that it meets breaks a rule."""
        best = self._cool(state, temperature, budget)
        broken = best.totals["overfull"][0] or (best.places["cost"] > state.totals["barred"] / 2).any()
        return None if broken else self._plan(best)

    def _cool(self, state: State, hot: float, budget: Budget, moving_heats: bool = True) -> State:
        """Cools from the temperature `hot`. Gives the best state that it meets."""
        least = self._sweep(state, 0, 0.0)
        best = self._snapshot(state)
        moves = 0
        done = 0.0
        sweep = min(_LONGEST_SWEEP, self._parameters.sweep_effort * self.size)
        cold = self._parameters.chosen if state.totals["stage"] == CHOOSING else self._parameters.cold
        while done < 1:
            moves += sweep
            done = budget.spent(moves)
            temperature, sharpness = self._schedule(hot, cold, done)
            if state.totals["stage"] != LOADED:
                sharpness = 1
            state.totals["sharpness"] = sharpness
            cost = self._sweep(state, sweep, temperature, moving_heats)
            if cost < least and sharpness == 1:
                best = self._snapshot(state)
                least = cost
        return best

    @cached_property
    def _curved(self) -> State:
        blank = self._loaded({}, {})
        self._sweep(blank, 0, 0.0)
        return self._encoding.curves(blank)

    def _wishes_of(self, plan: Plan | None) -> Wishes:
        return {} if plan is None else wishes_of(self._task.shop, self._encoding.lots, plan)

    def _kept_loads(self, chosen: dict[int, str], old: dict[int, Heat]) -> dict[int, Load]:
        """A heat keeps the pours of the old one in its place, or else of another of its alloy and period."""
        periods = [run[0].period for run in self._encoding.places]
        moved: dict[tuple[str, int], list[Heat]] = defaultdict(list)
        for index, heat in old.items():
            if chosen.get(index) != heat.alloy:
                moved[heat.alloy, periods[index]].append(heat)
        loads: dict[int, Load] = {}
        for index, alloy in chosen.items():
            alike = [old[index]] if index in old and old[index].alloy == alloy else moved[alloy, periods[index]]
            loads[index] = self._load_of(alike.pop()) if alike else (alloy, {})
        return loads

    def _schedule(self, hot: float, cold: float, done: float) -> tuple[float, float]:
        """Geometric cooling and then a quench: the temperature and the sharpness after that share of the run."""
        parameters = self._parameters
        cold = min(hot, cold)
        cooled = min(1.0, done / (1 - parameters.quench))
        temperature = hot * (cold / hot) ** cooled * min(1.0, (1 - done) / parameters.quench) ** 2
        blunt = parameters.blunt if hot > cold else 1.0
        return temperature * self.scale, min(1.0, blunt + (1 - blunt) * done / parameters.sharp_from)

    def _sweep(self, state: State, moves: int, temperature: float, moving_heats: bool = True) -> float:
        parameters = self._parameters
        state.totals["draws"] = parameters.draws
        state.totals["sample"] = parameters.sample
        seed = self._rng.getrandbits(31)
        reach = parameters.reach * self.scale
        shares = self._shares if moving_heats else self._shares.clip(max=self._shares[CHANGE_ALLOY - 1])
        return anneal(
            state, moves, temperature, temperature * parameters.pours, reach, parameters.descent, shares, seed
        )

    @staticmethod
    def _snapshot(state: State) -> State:
        kept = ("totals", "places", "load", "pieces", "claims")
        return state._replace(**{name: getattr(state, name).copy() for name in kept})

    def _placed(self, plan: Plan | None) -> dict[int, Heat]:
        return self._standing if plan is None else self._places_of(plan.heats)

    def _places_of(self, heats: Iterable[Heat]) -> dict[int, Heat]:
        """The free heats that have a place, each run's from its first place on."""
        task = self._task
        placed = {}
        counts: Counter[Run] = Counter()
        locked = {(heat.date, heat.furnace, heat.start_minute) for heat in task.locks.heats}
        for heat in sorted(heats, key=lambda heat: heat.start_minute):
            run = None if (heat.date, heat.furnace, heat.start_minute) in locked else run_of(task, heat)
            if run and counts[run] < len(self._places[run]) and heat.alloy in task.alloys_of[heat.furnace]:
                counts[run] += 1
                if task.start_times((run[0].supply, run[0].period), counts) is None:
                    counts[run] -= 1
                else:
                    placed[self._places[run][counts[run] - 1]] = heat
        return placed

    def _load_of(self, heat: Heat) -> Load:
        moulds: Counter[str] = Counter()
        for pour in heat.pours:
            moulds[pour.item] += int(pour.quantity) // self._task.shop.items[pour.item].cavities
        return heat.alloy, moulds

    def _signature(self, state: State, load: Load) -> int:
        items = self._encoding.items
        keys = (int(state.items["key"][items[code]]) * count for code, count in load[1].items() if code in items)
        return self._encoding.alloys[load[0]] - IDLE + sum(keys)

    def _loaded(self, loads: Mapping[int, Load], wishes: Wishes, keeping_empty: bool = False) -> State:
        task = self._task
        encoding = self._encoding
        state = encoding.state()
        workload = task.locked_workload()
        left = Counter(task.moulds)
        for index in sorted(loads, key=lambda index: encoding.places[index][0].period):
            alloy, wanted = loads[index]
            window, name = encoding.places[index]
            furnace = task.shop.furnaces[name]
            load = HeatLoad(task.shop, furnace, window.period, workload, furnace.capacity_kg)
            taken = {}
            for code, count in wanted.items():
                if moulds := load.fitting(code, min(count, left[code])):
                    load.pour(code, moulds)
                    left[code] -= moulds
                    taken[code] = moulds
            if taken or keeping_empty or task.shop.alloys[alloy].wash:
                self._melt(state, index, (alloy, taken))
        costs = dict(task.standing_heats)
        for index, heat in self._standing.items():
            state.places["standing"][index] = self._signature(state, self._load_of(heat))
            state.places["change_cost"][index] = costs[heat]
        self._queue(state, wishes)
        return state

    def _melt(self, state: State, index: int, load: Load) -> None:
        place = state.places[index]
        place["alloy"] = alloy = self._encoding.alloys[load[0]]
        place["signature"] = self._signature(state, load)
        place["moulds"] = sum(load[1].values())
        place["kg"] = sum(self._task.mould_kg[code] * count for code, count in load[1].items())
        state.runs["heats"][place["run"]] += 1
        period = int(place["period"])
        first = int(state.alloys["item_first"][alloy])
        for code, count in load[1].items():
            item = self._encoding.items[code]
            state.load[index, item - first] = count
            state.heat_taken[index] += count * state.heat_usage[item]
            state.so_far[item, period:] += count

    def _queue(self, state: State, wishes: Wishes) -> None:
        """Lots take their turn as they are wished to ship, and the rest as they are due."""
        lots = self._encoding.lots
        horizon = self._task.shop.horizon
        ships = {lot: period for (lot, period), units in sorted(wishes.items(), key=lambda e: -e[0][1]) if units}
        turns = [(ships.get(lot, horizon), max(0, lot.delivery.due), -lot.density) for lot in lots]
        groups = state.claims["group"].tolist()
        needs = state.claims["need"]
        for first, end in state.queues[state.queues["free"] > 0][["first", "end"]].tolist():
            if end - first > 1:
                claims = sorted(state.order[first:end].tolist(), key=lambda claim: turns[groups[claim]])
                state.order[first:end] = claims
                state.claims["before"][claims] = needs[claims].cumsum() - needs[claims]

    def _plan(self, state: State) -> Plan:
        task = self._task
        encoding = self._encoding
        alloys = list(encoding.alloys)
        codes = list(encoding.items)
        melted = {
            run: [index for index in own if state.places["alloy"][index] != IDLE] for run, own in self._places.items()
        }
        sequences = {run: [alloys[state.places["alloy"][index]] for index in own] for run, own in melted.items()}
        heats = list(task.locks.heats)
        for slot in slots_of(task, sequences):
            load = state.load[melted[slot.run].pop(0)]
            first = state.alloys["item_first"][encoding.alloys[slot.alloy]]
            heats.append(
                heat_of(task, slot, {codes[first + column]: int(load[column]) for column in load.nonzero()[0]})
            )
        return dispatch_as_wished(task.shop, heats, task.all_lots, self._wishes(state), {})

    def _wishes(self, state: State) -> Wishes:
        """What ships when, if each lot gets the pieces of its turn."""
        horizon = self._task.shop.horizon
        claims = state.claims
        shares = (state.pieces[claims["queue"]] - claims["before"][:, None]) / claims["need"][:, None]
        wishes: dict[tuple[Lot, int], int] = {}
        for lot, (first, end) in zip(self._encoding.lots, state.groups[["first", "end"]].tolist(), strict=False):
            ready = shares[first:end].min(axis=0, initial=1).tolist()
            sent = 0
            for period in range(lot.first, horizon):
                units = math.floor(ready[period] * lot.units + 1e-9)
                if units > sent and lot.gain[period] >= max(lot.gain[period:]):
                    wishes[lot, period] = units - sent
                    sent = units
        return wishes


def _scale(task: Task, parameters: AnnealingParameters) -> float:
    shop = task.shop
    changes = [abs(shop.changeover_cost(*each)) for each in product(shop.furnaces, shop.alloys, shop.alloys)]
    furnaces = shop.furnaces.values()
    heats = [f.heat_cost / 2 + parameters.late_share * f.capacity_kg * shop.late_cost_of_a_kg for f in furnaces]
    of_melting = sum(changes) / max(1, len(changes)) + min(heats, default=1.0)
    days = [task.day_cost(code) for code in task.moulds] if task.backlog else []
    return max(of_melting, statistics.median(days or [0.0]))
