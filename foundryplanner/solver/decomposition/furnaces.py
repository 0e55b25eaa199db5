"""The master problem's rows: how the alloys share the furnaces."""

from dataclasses import dataclass

from foundryplanner.solver.backends.program import Program, Sum
from foundryplanner.solver.formulation.melting import Melting
from foundryplanner.solver.problem.task import Run, Task


@dataclass(frozen=True)
class Part:
    """The variables of one alloy in one run. Columns give them their values."""

    heats: int
    taken: int  # the heats that it denies the others: all of the run's, if the furnace stays on it
    change: int  # whether the furnace changes to it
    ends: int  # whether the run ends on it
    stays: int  # whether the run starts on it and has no change


class Furnaces:
    """Each change costs the cheapest into its alloy, and the rest once it is matched with an alloy that is left.

    The matches need not form one path, so this is a relaxation, provided that no change is a saving.
    """

    def __init__(self, task: Task) -> None:
        self._shop = shop = task.shop
        self.program = program = Program()
        self.alloys = list(dict.fromkeys((*shop.alloys, *(furnace.last_alloy for furnace in shop.furnaces.values()))))
        self.parts: dict[Run, dict[str, Part]] = {}
        last: dict[str, dict[str, Part]] = {}
        for run, heats in Melting(program, task, ordered=False).heats.items():
            most, before = task.most_heats(run), last.get(run[1])
            states = dict.fromkeys((*(before or [shop.furnaces[run[1]].last_alloy]), *heats))
            costs = {b: self._costs_into(run[1], b, list(states)) if b in heats else {} for b in states}
            parts = self.parts[run] = last[run[1]] = {
                alloy: Part(
                    heats[alloy] if alloy in heats else program.variable(upper=0),
                    program.variable(upper=most),
                    program.binary(min(costs[alloy].values(), default=0.0)),
                    program.binary(),
                    program.binary(),
                )
                for alloy in states
            }
            program.equal([(part.ends, 1) for part in parts.values()], 1)
            program.at_most([(part.taken, 1) for part in parts.values()], most)
            self._match_changes(run, before, {alloy: costs[alloy] for alloy in heats}, most)

    def _costs_into(self, furnace: str, alloy: str, states: list[str]) -> dict[str, float]:
        shop = self._shop
        others = (other for other in states if other != alloy and not shop.forbidden(furnace, other, alloy))
        return {other: shop.changeover_cost(furnace, other, alloy) for other in others}

    def _match_changes(
        self, run: Run, before: dict[str, Part] | None, costs: dict[str, dict[str, float]], most: int
    ) -> None:
        program, parts = self.program, self.parts[run]
        uneven = {b: own for b, own in costs.items() if len(own) < len(parts) - 1 or len(set(own.values())) > 1}
        if not uneven:
            return
        entering: dict[str, Sum] = {alloy: [] for alloy in parts}
        for alloy in costs:
            change = parts[alloy].change
            entering[alloy] = [(change, -1), (program.variable(program.cost[change], most), -1)]  # and further ones
        arcs = {
            (a, b): program.variable(cost - program.cost[parts[b].change], most)
            for b, own in uneven.items()
            for a, cost in own.items()
        }
        for alloy in uneven:
            program.equal([*((arc, 1) for (_, b), arc in arcs.items() if b == alloy), *entering[alloy]], 0)
        for alloy, part in parts.items():
            if leaving := [(arc, 1.0) for (a, _), arc in arcs.items() if a == alloy]:
                ready = [(before[alloy].ends, -1.0)] if before and alloy in before else []
                at_first = before is None and alloy == self._shop.furnaces[run[1]].last_alloy
                program.at_most([*leaving, (part.ends, 1), *entering[alloy], *ready], at_first)
