"""A straightforward CP-SAT model, as the strongest free peer. It needs the `benchmark` extra.

It has a place for each heat, with an alloy and moulds, under the horizon objective. It takes furnaces, changeovers,
stock, scrap and finishing days, and none of the shop's other rules. Weights are in grams and costs in hundredths.
"""

import math
import time
from collections import defaultdict
from itertools import pairwise
from typing import Any

from ortools.sat.python import cp_model

from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.plan import Heat, Locks, Plan, Pour
from foundryplanner.model.rules.shop import Shop
from foundryplanner.solver.problem.dispatch import dispatch_as_wished
from foundryplanner.solver.problem.task import Task

_CENTS = 100


class _Model(cp_model.CpSolverSolutionCallback):
    def __init__(self, shop: Shop) -> None:
        super().__init__()
        self._shop = shop
        self._task = Task(shop, Locks())
        self._began = time.monotonic()
        self._costs: list[Any] = []
        self._places: list[tuple[int, str, dict[str, Any], dict[str, Any]]] = []  # period, furnace, alloys, moulds
        self._ships: dict[Any, Any] = {}
        self.model = cp_model.CpModel()
        self.solutions: list[tuple[float, Plan]] = []
        for name in shop.furnaces:
            self._melt(name)
        self._share_supplies()
        self._ship()
        self.model.minimize(sum(self._costs))

    def _melt(self, name: str) -> None:
        shop, task, model, furnace = self._shop, self._task, self.model, self._shop.furnaces[name]
        last = {alloy: model.new_constant(int(alloy == furnace.last_alloy)) for alloy in ("", *shop.alloys)}
        for run in (run for run in task.runs if run[1] == name):
            running = []
            for _ in range(task.most_heats(run)):
                on = {alloy: model.new_bool_var("") for alloy in task.alloys_of[name]}
                model.add_at_most_one(on.values())
                moulds = {}
                for alloy, melted in on.items():
                    own = {code: model.new_int_var(0, task.moulds[code], "") for code in task.items_of.get(alloy, ())}
                    changed = model.new_bool_var("")
                    model.add(changed >= melted - last[alloy])
                    grams = sum(math.ceil(task.mould_kg[code] * 1000 - 1e-6) * count for code, count in own.items())
                    loss = round(shop.alloys[alloy].setup_loss_kg * 1000)
                    model.add(grams + loss * changed <= round(furnace.capacity_kg * 1000) * melted)
                    model.add(sum(own.values()) >= melted)
                    moulds |= own
                    self._charge_change(name, last, alloy, melted)
                self._costs.append(round(furnace.heat_cost * _CENTS) * sum(on.values()))
                now = {alloy: model.new_bool_var("") for alloy in last}
                model.add_exactly_one(now.values())
                for alloy in last:
                    model.add(now[alloy] >= on.get(alloy, 0))
                    model.add(now[alloy] >= last[alloy] - sum(on.values()))
                last = now
                running.append(sum(on.values()))
                self._places.append((run[0].period, name, on, moulds))
            for earlier, later in pairwise(running):
                model.add(earlier >= later)

    def _charge_change(self, furnace: str, last: dict[str, Any], alloy: str, melted: Any) -> None:
        for before, was in last.items():
            if self._shop.forbidden(furnace, before, alloy):
                self.model.add(was + melted <= 1)
            elif cost := round(self._shop.changeover_cost(furnace, before, alloy) * _CENTS):
                pair = self.model.new_bool_var("")
                self.model.add_min_equality(pair, [was, melted])
                self._costs.append(cost * pair)

    def _share_supplies(self) -> None:
        minutes: dict[tuple[str, int], list[Any]] = defaultdict(list)
        for period, name, on, _ in self._places:
            furnace = self._shop.furnaces[name]
            minutes[furnace.supply, period].append(math.ceil(furnace.heat_minutes) * sum(on.values()))
        for day, terms in minutes.items():
            self.model.add(sum(terms) <= math.floor(self._shop.calendar.minutes(*day)))

    def _ship(self) -> None:
        shop, model = self._shop, self.model
        leaving: dict[str, list[tuple[int, Any]]] = defaultdict(list)
        for lot in self._task.lots:
            units = {period: model.new_int_var(0, lot.units, "") for period in range(lot.first, shop.horizon)}
            model.add(sum(units.values()) <= lot.units)
            for period, shipped in units.items():
                self._ships[lot, period] = shipped
                self._costs.append(-round(lot.saving[period] * _CENTS) * shipped)
                for code, count in lot.contents.items():
                    leaving[code].append((period, count * shipped))
        for code, item in shop.items.items():
            poured = [(period, moulds[code]) for period, _, _, moulds in self._places if code in moulds]
            model.add(sum(count for _, count in poured) <= self._task.moulds.get(code, 0))
            for period in range(shop.horizon):
                pieces = item.cavities * sum(count for t, count in poured if t + item.finishing_days <= period)
                good = model.new_int_var(0, self._task.moulds.get(code, 0) * item.cavities, "")
                model.add_linear_constraint(round(1000 - 10 * item.scrap_percent) * pieces - 1000 * good, 0, 999)
                on_hand = sum(count for t, count in shop.on_hand.get(code, {}).items() if t <= period)
                stock = on_hand + good - sum(pieces for t, pieces in leaving[code] if t <= period)
                model.add(stock >= 0)
                rate = shop.holding_cost(code) - shop.carry_value(code) * (period == shop.horizon - 1)
                self._costs.append(round(rate * _CENTS) * stock)

    def on_solution_callback(self) -> None:
        shop, heats, free_from = self._shop, [], defaultdict(float)
        for period, name, on, moulds in self._places:
            furnace = shop.furnaces[name]
            for alloy in (alloy for alloy, melted in on.items() if self.value(melted)):
                counts = {code: self.value(moulds[code]) for code in self._task.items_of[alloy]}
                pours = tuple(Pour(code, n * shop.items[code].cavities) for code, n in counts.items() if n)
                heats.append(Heat(shop.calendar.periods[period], name, free_from[furnace.supply, period], alloy, pours))
                free_from[furnace.supply, period] += furnace.heat_minutes
        wishes = {key: units for key, shipped in self._ships.items() if (units := self.value(shipped))}
        self.solutions.append(
            (time.monotonic() - self._began, dispatch_as_wished(shop, heats, self._task.lots, wishes, {}))
        )


def history(shop: Shop, seconds: float, seed: int) -> list[tuple[float, float]]:
    """When each plan that passes the evaluator arrived, and its cost. Building the model counts as solving time."""
    began, model, solver = time.monotonic(), _Model(shop), cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = max(0.1, seconds - (time.monotonic() - began))
    solver.parameters.num_workers = 8  # the fewest with its whole portfolio, which does better than 2 even on two cores
    solver.parameters.random_seed = seed
    solver.solve(model.model, model)
    evaluations = ((arrived, evaluate(shop, plan)) for arrived, plan in model.solutions)
    return [(arrived, evaluation.cost.total) for arrived, evaluation in evaluations if evaluation.valid]
