"""The counting model with every heat's pours written out. It is exact, and quick only on small books."""

from dataclasses import replace

import numpy as np

from foundryplanner.model.plan import Plan
from foundryplanner.solver.backends.matrix import Matrix, Vector
from foundryplanner.solver.backends.program import Program, Sum
from foundryplanner.solver.formulation.counting import Counting, Detail
from foundryplanner.solver.problem.dispatch import dispatch_as_wished
from foundryplanner.solver.problem.sequencing import heat_of, slots_of
from foundryplanner.solver.problem.task import Run, Task

_Heat = tuple[int, int, dict[str, int]]  # the variables: melted, after a change of alloy, moulds of each item


class Exact(Counting):
    def __init__(self, task: Task) -> None:
        super().__init__(task, Detail.PIECES)
        self._loads: dict[tuple[Run, str], list[_Heat]] = {}
        for (alloy, period), runs in self.runs.items():
            poured: dict[str, Sum] = {code: [] for code in task.items_of.get(alloy, ())}
            for run in runs:
                self._loads[run, alloy] = self._add_heats(run, alloy)
                for code in poured:
                    poured[code] += [(moulds[code], 1) for _, _, moulds in self._loads[run, alloy]]
            for code, terms in poured.items():
                self.program.equal([*terms, (self.stock.pool_of[code].made[period], -1)], 0)

    def _add_heats(self, run: Run, alloy: str) -> list[_Heat]:
        program, task = self.program, self.task
        furnace, row = task.shop.furnaces[run[1]], task.shop.alloys[alloy]
        heats: list[_Heat] = []
        for _ in range(task.most_heats(run)):
            melted, changed = program.binary(), program.binary()
            pours = program.binary() if row.wash else melted
            moulds = {code: program.variable(0, task.moulds[code], True) for code in task.items_of.get(alloy, ())}
            kg = [(variable, task.mould_kg[code]) for code, variable in moulds.items()]
            program.at_most([*kg, (changed, row.setup_loss_kg), (melted, -furnace.capacity_kg)], 0)
            program.at_most([*kg, (pours, -furnace.capacity_kg)], 0)
            program.at_least([*kg, (pours, -furnace.min_charge_kg)], 0)
            program.at_least([*((variable, 1) for variable in moulds.values()), (pours, -1)], 0)
            if furnace.most_moulds:
                program.at_most([*((variable, 1) for variable in moulds.values()), (pours, -furnace.most_moulds)], 0)
            program.at_most([(changed, 1), (melted, -1)], 0)
            if heats:
                program.at_most([(melted, 1), (heats[-1][0], -1)], 0)
                program.at_most([(changed, 1), (heats[-1][1], -1)], 0)
            heats.append((melted, changed, moulds))
        program.equal([*((melted, 1) for melted, _, _ in heats), (self.melting.heats[run][alloy], -1)], 0)
        program.equal([*((changed, -1) for _, changed, _ in heats), *self.melting.changes[run][alloy]], 0)
        return heats

    def tie_break(self, cost: float) -> Matrix:
        """The program of the plans that cost no more: the fewest heats, and then the most deliveries on time."""
        matrix, limit, shop = self.program.matrix(), Program(), self.task.shop
        limit.at_most(enumerate(self.program.cost), cost - matrix.constant + 1e-5)
        wishes = np.zeros(len(matrix.cost))
        wishes[[n for heats in self.melting.heats.values() for n in heats.values()]] = len(self.task.lots) + 1
        for lot, ships in self.stock.ships.items():
            if 0 <= lot.delivery.due < shop.horizon:
                wishes[ships[lot.delivery.due]] = -1 / lot.units
        return replace(matrix.with_rows(limit.rows()), constant=0.0, cost=wishes)

    def plan(self, values: Vector) -> Plan | None:
        """None in the rare case that a switch of furnaces does not fit a short break, which the model leaves out."""
        task, outline = self.task, self.outline(values)
        loads = {key: [moulds for _, _, moulds in heats] for key, heats in self._loads.items()}
        heats, slots = [], slots_of(task, outline.sequences)
        if len(slots) < sum(len(alloys) for run, alloys in outline.sequences.items() if not run[0].locked):
            return None
        # The loads that allow for a change of alloy come first in each list, and so do the heats that need them.
        for slot in sorted(slots, key=lambda slot: not slot.changed):
            moulds = loads[slot.run, slot.alloy].pop(0)
            heats.append(heat_of(task, slot, {code: round(values[variable]) for code, variable in moulds.items()}))
        return dispatch_as_wished(task.shop, [*heats, *task.locks.heats], task.all_lots, outline.wishes, outline.builds)
