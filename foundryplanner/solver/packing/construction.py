"""A plan by a dispatching rule: each heat takes the alloy of the most urgent moulds, and is filled down the list."""

from collections import Counter
from dataclasses import dataclass

from foundryplanner.i18n import N_
from foundryplanner.model.backlog import claims_of
from foundryplanner.model.plan import Plan
from foundryplanner.model.shop import TOLERANCE
from foundryplanner.solver.formulation.outline import Outline
from foundryplanner.solver.problem.dispatch import dispatch_as_wished
from foundryplanner.solver.problem.sequencing import heat_of, leads_into_locks, slots_of
from foundryplanner.solver.problem.task import Run, Sequences, Task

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
        elif task.shop.furnaces[run[1]] == max(run[0].furnaces, key=lambda furnace: furnace.capacity_kg):
            while floor.has_time(run) and any(floor.melt(run, alloy) for alloy in floor.wanted_alloys(run)):
                pass
    heats = [heat_of(task, slot, floor.loads[slot.run].pop(0)) for slot in slots_of(task, floor.sequences)]
    if not leads_into_locks(task, heats):
        return None
    wishes, builds = (outline.wishes, outline.builds) if outline else ({}, {})
    return dispatch_as_wished(task.shop, [*heats, *task.locks.heats], task.all_lots, wishes, builds)


def _by_urgency(task: Task) -> list[_Waiting]:
    claims = sorted((c for c in claims_of(task.shop) if c.code in task.moulds), key=lambda claim: claim.by)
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

    def has_time(self, run: Run) -> bool:
        heats = {**self._heats, run: self._heats[run] + 1}
        return self._task.start_times((run[0].supply, run[0].period), heats) is not None

    def wanted_alloys(self, run: Run) -> list[str]:
        """The most urgent first. Any of them can be followed by the furnace's next locked heat."""
        task = self._task
        later = (window.locked for window, name in task.runs[task.runs.index(run) :] if name == run[1])
        locked = next(filter(None, later), None)
        alloys = [k for k in task.alloys_of[run[1]] if self._queues[k] and (not locked or task.may_precede(k, locked))]
        return sorted(alloys, key=lambda alloy: self._rank[self._queues[alloy][0]])

    def melt(self, run: Run, alloy: str, washing: bool = False) -> bool:
        """Runs a heat of the alloy if it can be a valid one. With `washing`, a wash alloy may pour nothing."""
        shop, furnace, before = self._task.shop, self._task.shop.furnaces[run[1]], self.last[run[1]]
        capacity = shop.heat_capacity(furnace, before, alloy)
        if shop.forbidden(before, alloy) or capacity < 0 or not self.has_time(run):
            return False
        taken = self._take(alloy, run[0].period, capacity)
        if sum(self._task.mould_kg[entry.item] * n for entry, n in taken) < furnace.min_charge_kg - TOLERANCE / 2:
            for entry, moulds in taken:
                self._pour(entry, run[0].period, -moulds)
            taken = []
        if not taken and not (washing and shop.alloys[alloy].wash):
            return False
        load: Counter[str] = Counter()
        for entry, moulds in taken:
            load[entry.item] += moulds
        self._queues[alloy] = [entry for entry in self._queues[alloy] if entry.moulds]
        self._heats[run] += 1
        self.sequences[run].append(alloy)
        self.loads[run].append(load)
        self.last[run[1]] = alloy
        return True

    def _take(self, alloy: str, period: int, room: float) -> list[tuple[_Waiting, int]]:
        taken = []
        for entry in self._queues[alloy]:
            kg = self._task.mould_kg[entry.item]
            if entry.earliest <= period and kg <= room + TOLERANCE / 2:
                limits = (
                    self._left[entry.item],
                    self._workload.room(entry.item, period)[0],
                    (room + TOLERANCE / 2) / kg,
                )
                if moulds := int(min(entry.moulds, *limits)):
                    taken.append((entry, moulds))
                    self._pour(entry, period, moulds)
                    room -= moulds * kg
        return taken

    def _pour(self, entry: _Waiting, period: int, moulds: int) -> None:
        entry.moulds -= moulds
        self._left[entry.item] -= moulds
        self._workload.add(entry.item, period, moulds)
