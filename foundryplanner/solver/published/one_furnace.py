"""The problem of Fink and Tonaki: one furnace, and pieces that ship one by one."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from foundryplanner.model.plan import Plan
from foundryplanner.solver.problem.task import Task
from foundryplanner.solver.published.melts import ChosenHeat, piece_worths, plan_of


@dataclass(eq=False)
class Demand:
    """An item with one due date, which is what the papers call an item."""

    item: str
    alloy: str
    kg: float
    due: int
    worth: list[float]  # the cost saved by pouring a piece in each period
    left: int


class OneFurnace:
    """What is still to pour, and the heats so far, which are added in time order."""

    def __init__(self, task: Task) -> None:
        self._task = task
        self.shop = shop = task.shop
        (self.furnace,) = shop.furnaces.values()
        self.last_alloy = self.furnace.last_alloy
        self._runs = {run[0].period: run for run in task.runs}
        self.heats_a_period = [task.most_heats(self._runs[t]) if t in self._runs else 0 for t in range(shop.horizon)]
        self._melts: list[ChosenHeat] = []
        self._demands = []
        for lot, worth in piece_worths(task).items():
            item = shop.items[next(iter(lot.contents))]
            if item.item in task.moulds:
                self._demands.append(Demand(item.item, item.alloy, item.weight_kg, lot.delivery.due, worth, lot.units))

    def by_alloy(self) -> dict[str, list[Demand]]:
        """The open demands, the most urgent first."""
        found: dict[str, list[Demand]] = {}
        for demand in sorted(self._demands, key=lambda each: (each.due, -max(each.worth) / each.kg)):
            if demand.left:
                found.setdefault(demand.alloy, []).append(demand)
        return found

    def room(self, before: str, alloy: str) -> float:
        return max(0.0, self.shop.heat_capacity(self.furnace, before, alloy))

    def melt(self, period: int, alloy: str, load: Mapping[Demand, int]) -> None:
        """Runs a heat with as much of the load as fits after the previous heat. An empty one is not run."""
        room = self.room(self.last_alloy, alloy)
        pours: Counter[str] = Counter()
        for demand, wanted in load.items():
            if (pieces := min(wanted, int(room / demand.kg + 1e-9))) > 0:
                room -= pieces * demand.kg
                demand.left -= pieces
                pours[demand.item] += pieces
        if pours:
            self._melts.append(ChosenHeat(self._runs[period], alloy, pours))
            self.last_alloy = alloy

    def plan(self) -> Plan | None:
        return plan_of(self._task, self._melts)


def grouped(alloys: Iterable[str], before: str) -> list[str]:
    """A day's heats with each alloy's together, starting with the alloy that the furnace melted last."""
    return sorted(alloys, key=lambda alloy: (alloy != before, alloy))
