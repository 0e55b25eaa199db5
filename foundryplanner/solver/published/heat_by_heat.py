"""The model with a variable for each item in each heat.

With one furnace and whole deliveries it is M4P. With piece deliveries and no setups it is the multi-furnace model, and
on one cycle of single pieces it is PLI.
"""

from collections import defaultdict

import numpy as np

from foundryplanner.model.plan import Plan
from foundryplanner.model.rules.shop import TOLERANCE
from foundryplanner.solver.backends.matrix import Vector
from foundryplanner.solver.backends.program import Program, Sum
from foundryplanner.solver.formulation.rolling import Claims
from foundryplanner.solver.formulation.stock import Stock
from foundryplanner.solver.problem.sequencing import run_of
from foundryplanner.solver.problem.task import Task
from foundryplanner.solver.published.melts import plan_of
from foundryplanner.solver.published.subperiods import Choice, Scope, Subperiods


class HeatByHeat:
    """The program of a task, or of the part of it that is in `scope`."""

    def __init__(self, task: Task, scope: Scope | None = None, pooled: bool = False) -> None:
        """With `pooled`, an alloy's moulds need only fit in all its heats of the period together."""
        self._task = task
        self._scope = scope or Scope()
        self.program = program = Program()
        self.subperiods = Subperiods(program, task, self._scope)
        first = len(program.cost)
        self.stock = Stock(program, task, pooled=False)
        self._claims = task.backlog and Claims(program, self.stock, task.backlog, task.shop.horizon)
        self.stock_variables = slice(first, len(program.cost))
        choices: dict[tuple[str, int], list[Choice]] = defaultdict(list)
        for choice in self.subperiods.choices:
            choices[choice.alloy, choice.run[0].period].append(choice)
            if not pooled:
                self._add_pours(choice)
        for alloy in task.items_of:
            for period in range(task.shop.horizon):
                self._link(alloy, period, choices[alloy, period], pooled)

    def _add_pours(self, choice: Choice) -> None:
        program = self.program
        task = self._task
        furnace = task.shop.furnaces[choice.run[1]]
        for item in task.items_of.get(choice.alloy, ()):
            if most := min(task.moulds[item], (furnace.capacity_kg + TOLERANCE) // task.mould_kg[item]):
                choice.moulds[item] = program.variable(upper=most, integer=True)
        kg = [(variable, task.mould_kg[item]) for item, variable in choice.moulds.items()]
        program.at_least([*choice.room, *((variable, -weight) for variable, weight in kg)], 0)
        pours = choice.on
        if task.shop.alloys[choice.alloy].wash:
            pours = program.binary()
            program.at_most([*kg, (pours, -furnace.capacity_kg)], 0)
        lightest = min((weight for _, weight in kg), default=1.0)
        program.at_least([*kg, (pours, -max(furnace.min_charge_kg, lightest))], 0)

    def _link(self, alloy: str, period: int, choices: list[Choice], pooled: bool) -> None:
        """What enters stock is what the heats pour, or else what they have room for."""
        program = self.program
        task = self._task
        made = {item: self.stock.pool_of[item].made[period] for item in task.items_of[alloy]}
        if self._scope.details(period) and not pooled:
            for item, total in made.items():
                program.integer[total] = False  # whole once the pours are
                program.equal([*((each.moulds[item], 1) for each in choices if item in each.moulds), (total, -1)], 0)
            return
        room: Sum = [term for choice in choices for term in choice.room]
        for (window, furnace), counts in () if self._scope.details(period) else self.subperiods.counts.items():
            if window.period == period and not window.locked and alloy in counts:
                room.append((counts[alloy], task.shop.furnaces[furnace].capacity_kg))
        program.at_least([*room, *((total, -task.mould_kg[item]) for item, total in made.items())], 0)

    def plan(self, values: Vector) -> Plan | None:
        """None in the rare case that a switch of furnaces does not fit a short break, which the model leaves out."""
        wishes = {
            (lot, period): int(units)
            for lot, ships in self.stock.ships.items()
            for period, units in zip(ships, np.diff(values[list(ships.values())].round(), prepend=0), strict=True)
            if units > 0
        }
        builds = {
            (product, period): round(values[variable])
            for product in self._task.shop.products
            for period, variable in enumerate(self.stock.pool_of[product].made)
            if values[variable] > 0.5
        }
        return plan_of(self._task, self.subperiods.melts(values), wishes, builds)

    def decisions(self, plan: Plan) -> Vector:
        """The plan's free heats as values of the model's variables; NaN for the rest."""
        task = self._task
        heats = defaultdict(list)
        for heat in sorted(set(plan.heats) - set(task.locks.heats), key=lambda heat: heat.start_minute):
            heats[run_of(task, heat)].append(heat)
        values = np.full(len(self.program.cost), np.nan)
        for choice in self.subperiods.choices:
            values[[choice.on, *choice.moulds.values()]] = 0
            for heat in heats[choice.run][choice.place : choice.place + 1]:
                values[choice.on] = heat.alloy == choice.alloy
                for pour in heat.pours:
                    if pour.item in choice.moulds:
                        values[choice.moulds[pour.item]] += pour.quantity // task.shop.items[pour.item].cavities
        return values

    def untouched(self, values: Vector) -> Vector:
        """Of these values, those of the stock and the shipments that no subperiod's pours bear on; NaN for the rest."""
        shop = self._task.shop
        stock = self.stock
        made = {*shop.products, *(item for choice in self.subperiods.choices for item in choice.moulds)}
        lots = {lot for lot in stock.ships if not made.isdisjoint(lot.contents)}
        moved = made.union(*shop.parts.values(), *(lot.contents for lot in lots))
        kept = [variable for lot, ships in stock.ships.items() if lot not in lots for variable in ships.values()]
        for pool in stock.pools:
            kept += [] if pool.code in made else pool.made
            kept += [] if pool.code in moved else pool.levels
        for by_claim in (self._claims.made, self._claims.met) if self._claims else ():
            kept += [variable for claim, own in by_claim.items() if claim.code not in made for variable in own]
        fixed = np.full(len(values), np.nan)
        fixed[kept] = values[kept]
        return fixed
