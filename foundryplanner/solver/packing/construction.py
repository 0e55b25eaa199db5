"""A plan by a dispatching rule: each heat takes the alloy of the most urgent moulds, and is filled down the list."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from foundryplanner.i18n import N_
from foundryplanner.model.cost.claims import claims_of
from foundryplanner.model.plan import Plan
from foundryplanner.model.rules.heats import HeatLoad
from foundryplanner.model.rules.washes import wash_routes
from foundryplanner.solver.formulation.outline import Outline
from foundryplanner.solver.problem.dispatch import dispatch_as_wished
from foundryplanner.solver.problem.sequencing import heat_of, leads_into_locks, slots_of
from foundryplanner.solver.problem.task import Run, Sequences, Task, Window

CONSTRUCTION = N_("the dispatching rule")


@dataclass(eq=False)
class _Waiting:
    item: str
    moulds: int
    earliest: int = 0  # period


def construct(task: Task, outline: Outline | None = None) -> Plan | None:
    """With an outline, the heats and each period's moulds are its own. None if the locked heats cannot follow."""
    floor = _Floor(task, _as_outlined(task, outline) if outline else _by_urgency(task))
    for run in sorted(task.runs, key=lambda run: run[0].period):
        if run[0].locked:
            floor.last[run[1]] = run[0].locked.alloy
        elif outline:
            for alloy in outline.sequences.get(run, ()):
                floor.melt(run, alloy, washing=True)
        else:
            while floor.melt_most_urgent(run[0]):
                pass
    heats = [heat_of(task, slot, floor.loads[slot.run].pop(0)) for slot in slots_of(task, floor.sequences)]
    if not leads_into_locks(task, heats):
        return None
    wishes, builds = (outline.wishes, outline.builds) if outline else ({}, {})
    return dispatch_as_wished(task.shop, [*heats, *task.locks.heats], task.all_lots, wishes, builds)


def _by_urgency(task: Task) -> list[_Waiting]:
    """Equally urgent ones keep the order of the book."""
    place = {key: number for number, key in enumerate(task.shop.deliveries)}
    claims = [claim for claim in claims_of(task.shop) if claim.code in task.moulds]
    claims.sort(key=lambda claim: (claim.by, place[claim.delivery.key] if claim.delivery else 0))
    locked = {code: by_period.total() for code, by_period in task.locked_moulds.items()}
    return [_Waiting(claim.code, min(claim.size, claim.end - locked.get(claim.code, 0))) for claim in claims]


def _as_outlined(task: Task, outline: Outline) -> list[_Waiting]:
    """Within a period the heaviest go first, as in first fit decreasing."""
    queue = [_Waiting(code, n, t) for code, moulds in outline.moulds.items() for t, n in enumerate(moulds) if n]
    return sorted(queue, key=lambda entry: (entry.earliest, -task.mould_kg[entry.item]))


class _Floor:
    def __init__(self, task: Task, queue: list[_Waiting]) -> None:
        self._task = task
        self._rank = {entry: rank for rank, entry in enumerate(queue)}
        self._queues: dict[str, list[_Waiting]] = {alloy: [] for alloy in task.shop.alloys}
        for entry in queue:
            if entry.moulds > 0:
                self._queues[task.shop.items[entry.item].alloy].append(entry)
        self._workload = task.locked_workload()
        self._left = Counter(task.moulds)
        self._heats: Counter[Run] = Counter()
        self.last = {name: furnace.last_alloy for name, furnace in task.shop.furnaces.items()}
        self.sequences: Sequences = {run: [] for run in task.runs}
        self.loads: dict[Run, list[Counter[str]]] = {run: [] for run in task.runs}

    def _has_time(self, run: Run, more: int = 1) -> bool:
        heats = {**self._heats, run: self._heats[run] + more}
        return self._task.start_times((run[0].supply, run[0].period), heats) is not None

    def melt_most_urgent(self, window: Window) -> bool:
        """On the largest furnace that can pour it, after the wash heats that it needs. False if no heat can run."""
        shop = self._task.shop
        choices = [
            (rank, -furnace.capacity_kg, furnace.furnace, alloy)
            for furnace in window.furnaces
            for alloy, rank in self._urgencies((window, furnace.furnace))
        ]
        for *_, name, alloy in sorted(choices):
            routes = wash_routes(shop, name, self.last[name], alloy)
            if any(self.melt((window, name), alloy, washes=route) for route in routes):
                return True
        return False

    def _urgencies(self, run: Run) -> Iterator[tuple[str, int]]:
        """Each alloy that the furnace's next locked heat can follow, with the rank of its first mould that can pour."""
        task = self._task
        furnace = self._task.shop.furnaces[run[1]]
        later = (window.locked for window, name in task.runs[task.runs.index(run) :] if name == run[1])
        locked = next(filter(None, later), None)
        for alloy in task.alloys_of[run[1]] if self._has_time(run) else ():
            fitting = (entry for entry in self._queues[alloy] if task.fits(entry.item, furnace))
            first = next((entry for entry in fitting if self._workload.room(entry.item, run[0].period)[0]), None)
            if first and (not locked or task.may_precede(alloy, locked)):
                yield alloy, self._rank[first]

    def melt(self, run: Run, alloy: str, washing: bool = False, washes: tuple[str, ...] = ()) -> bool:
        """Runs a heat of the alloy if it can be a valid one. With `washing`, a wash alloy may pour nothing."""
        shop = self._task.shop
        furnace = self._task.shop.furnaces[run[1]]
        alloys = [*washes, alloy]
        for pair in pairwise([self.last[run[1]], *alloys]):
            capacity = shop.heat_capacity(furnace, *pair)
            if shop.forbidden(run[1], *pair) or capacity < 0 or not self._has_time(run, len(alloys)):
                return False
        heat = HeatLoad(shop, furnace, run[0].period, self._workload, capacity)
        taken = self._take(alloy, heat)
        if heat.is_undercharged:
            for entry, moulds in taken:
                self._pour(entry, heat, -moulds)
            taken = []
        if not taken and not (washing and shop.alloys[alloy].wash):
            return False
        load: Counter[str] = Counter()
        for entry, moulds in taken:
            load[entry.item] += moulds
        self._queues[alloy] = [entry for entry in self._queues[alloy] if entry.moulds]
        self._heats[run] += len(alloys)
        self.sequences[run] += alloys
        self.loads[run] += [*(Counter[str]() for _wash in washes), load]
        self.last[run[1]] = alloy
        return True

    def _take(self, alloy: str, heat: HeatLoad) -> list[tuple[_Waiting, int]]:
        """Fills the heat down the alloy's queue."""
        taken = []
        for entry in self._queues[alloy]:
            if entry.earliest > heat.period:
                continue
            if moulds := heat.fitting(entry.item, min(entry.moulds, self._left[entry.item])):
                taken.append((entry, moulds))
                self._pour(entry, heat, moulds)
        return taken

    def _pour(self, entry: _Waiting, heat: HeatLoad, moulds: int) -> None:
        entry.moulds -= moulds
        self._left[entry.item] -= moulds
        heat.pour(entry.item, moulds)
