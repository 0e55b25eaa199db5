"""The counting model with every heat's pours written out. It is exact, and quick only on small books."""

from dataclasses import dataclass, replace

import numpy as np

from foundryplanner.model.plan import Plan
from foundryplanner.model.tables import Furnace
from foundryplanner.solver.backends.matrix import Matrix, Vector
from foundryplanner.solver.backends.program import Program, Sum
from foundryplanner.solver.formulation.counting import Counting, Detail
from foundryplanner.solver.problem.dispatch import dispatch_as_wished
from foundryplanner.solver.problem.sequencing import heat_of, slots_of
from foundryplanner.solver.problem.task import Run, Task


@dataclass(frozen=True)
class _HeatVariables:
    melted: int
    changed: int  # whether it follows another alloy
    pours: int  # whether it pours anything, which a wash need not
    moulds: dict[str, int]  # of each item


class Exact(Counting):
    """Each of its solutions is a plan, at the same cost."""

    def __init__(self, task: Task) -> None:
        super().__init__(task, Detail.PIECES)
        self._loads: dict[tuple[Run, str], list[_HeatVariables]] = {}
        for (alloy, period), runs in self.runs.items():
            poured: dict[str, Sum] = {code: [] for code in task.items_of.get(alloy, ())}
            for run in runs:
                self._loads[run, alloy] = self._add_heats(run, alloy)
                for code in poured:
                    poured[code] += [(heat.moulds[code], 1) for heat in self._loads[run, alloy]]
            for code, terms in poured.items():
                self.program.equal([*terms, (self.stock.pool_of[code].made[period], -1)], 0)

    def _add_heats(self, run: Run, alloy: str) -> list[_HeatVariables]:
        """Every heat of the alloy that the run could melt."""
        furnace = self.task.shop.furnaces[run[1]]
        heats: list[_HeatVariables] = []
        for _ in range(self.task.most_heats(run)):
            heat = self._new_heat(alloy)
            self._keep_to_capacity(heat, furnace, alloy)
            self._keep_to_minimum_charge(heat, furnace)
            self._keep_to_heat_limits(heat, furnace)
            self._change_only_if_melted(heat)
            if heats:
                self._use_in_order(heats[-1], heat)
            heats.append(heat)
        self._match_counts(heats, run, alloy)
        return heats

    def _new_heat(self, alloy: str) -> _HeatVariables:
        program = self.program
        task = self.task
        melted = program.binary()
        changed = program.binary()
        pours = program.binary() if task.shop.alloys[alloy].wash else melted
        moulds = {code: program.variable(0, task.moulds[code], True) for code in task.items_of.get(alloy, ())}
        return _HeatVariables(melted, changed, pours, moulds)

    def _kg(self, heat: _HeatVariables) -> Sum:
        return [(variable, self.task.mould_kg[code]) for code, variable in heat.moulds.items()]

    def _count(self, heat: _HeatVariables) -> Sum:
        return [(variable, 1) for variable in heat.moulds.values()]

    def _keep_to_capacity(self, heat: _HeatVariables, furnace: Furnace, alloy: str) -> None:
        loss = self.task.shop.alloys[alloy].setup_loss_kg
        self.program.at_most([*self._kg(heat), (heat.changed, loss), (heat.melted, -furnace.capacity_kg)], 0)
        self.program.at_most([*self._kg(heat), (heat.pours, -furnace.capacity_kg)], 0)

    def _keep_to_minimum_charge(self, heat: _HeatVariables, furnace: Furnace) -> None:
        """A heat that pours has the minimum charge, and one mould at least."""
        self.program.at_least([*self._kg(heat), (heat.pours, -furnace.min_charge_kg)], 0)
        self.program.at_least([*self._count(heat), (heat.pours, -1)], 0)

    def _keep_to_heat_limits(self, heat: _HeatVariables, furnace: Furnace) -> None:
        for limit in self.task.heat_limits:
            if furnace.furnace in limit.ceilings:
                taken = [(variable, limit.takes(code)) for code, variable in heat.moulds.items()]
                self.program.at_most([*taken, (heat.pours, -limit.ceiling(furnace.furnace))], 0)

    def _change_only_if_melted(self, heat: _HeatVariables) -> None:
        self.program.at_most([(heat.changed, 1), (heat.melted, -1)], 0)

    def _use_in_order(self, earlier: _HeatVariables, heat: _HeatVariables) -> None:
        """The heats are alike, so those that are melted come first, and of them those after a change."""
        self.program.at_most([(heat.melted, 1), (earlier.melted, -1)], 0)
        self.program.at_most([(heat.changed, 1), (earlier.changed, -1)], 0)

    def _match_counts(self, heats: list[_HeatVariables], run: Run, alloy: str) -> None:
        """They add up to the counting model's heats and changes of alloy."""
        self.program.equal([*((heat.melted, 1) for heat in heats), (self.melting.heats[run][alloy], -1)], 0)
        self.program.equal([*((heat.changed, -1) for heat in heats), *self.melting.changes[run][alloy]], 0)

    def tie_break(self, cost: float) -> Matrix:
        """The program of the plans that cost no more: the fewest heats, and then the most deliveries on time."""
        matrix = self.program.matrix()
        limit = Program()
        shop = self.task.shop
        limit.at_most(enumerate(self.program.cost), cost - matrix.constant + 1e-5)
        wishes = np.zeros(len(matrix.cost))
        wishes[[n for heats in self.melting.heats.values() for n in heats.values()]] = len(self.task.lots) + 1
        for lot, ships in self.stock.ships.items():
            if 0 <= lot.delivery.due < shop.horizon:
                wishes[ships[lot.delivery.due]] = -1 / lot.units
        return replace(matrix.with_rows(limit.rows()), constant=0.0, cost=wishes)

    def plan(self, values: Vector) -> Plan | None:
        """None in the rare case that a switch of furnaces does not fit a short break, which the model leaves out."""
        task = self.task
        outline = self.outline(values)
        loads = {key: [heat.moulds for heat in heats] for key, heats in self._loads.items()}
        heats = []
        slots = slots_of(task, outline.sequences)
        if len(slots) < sum(len(alloys) for run, alloys in outline.sequences.items() if not run[0].locked):
            return None
        # The loads that allow for a change of alloy come first in each list, and so do the heats that need them.
        for slot in sorted(slots, key=lambda slot: not slot.changed):
            moulds = loads[slot.run, slot.alloy].pop(0)
            heats.append(heat_of(task, slot, {code: round(values[variable]) for code, variable in moulds.items()}))
        return dispatch_as_wished(task.shop, [*heats, *task.locks.heats], task.all_lots, outline.wishes, outline.builds)
