"""Putting a run's heats in order, and giving them their times."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise, zip_longest

from foundryplanner.model.plan import Heat, Plan, Pour
from foundryplanner.model.rules.shop import TOLERANCE
from foundryplanner.model.rules.washes import wash_routes
from foundryplanner.solver.problem.task import Run, Sequences, Task

_BEAM = 24


@dataclass(frozen=True, eq=False)
class Slot:
    """A heat that has its place, and waits for its pours."""

    run: Run
    alloy: str
    start_minute: float
    capacity_kg: float
    changed: bool

    @property
    def period(self) -> int:
        return self.run[0].period


def in_blocks(heats: Counter[str], first: str, last: str) -> list[str]:
    """Each alloy's heats together, going on with `first` and ending on `last` where the run has them."""
    place = {} if first == last else {first: -1, last: 1}
    order = sorted(heats, key=lambda alloy: place.get(alloy, 0))
    path = [alloy for alloy in order for _ in range(heats[alloy])]
    if first == last and heats[first] and len(order) > 1:
        return [first] * (heats[first] - 1) + [alloy for alloy in path if alloy != first] + [first]
    return path


def euler_path(start: str, arcs: Counter[tuple[str, str]]) -> list[str]:
    """The alloys after `start` along a walk over all the arcs (Hierholzer), with repeats of an alloy together."""
    exits: dict[str, list[str]] = defaultdict(list)
    for before, alloy in sorted(arcs.elements(), key=lambda pair: pair[0] == pair[1]):
        exits[before].append(alloy)
    stack = [start]
    path = []
    while stack:
        if exits[stack[-1]]:
            stack.append(exits[stack[-1]].pop())
        else:
            path.append(stack.pop())
    return path[-2::-1]


def in_cheap_order(task: Task, heats: Counter[tuple[Run, str]]) -> Sequences:
    """Orders so many free heats of each alloy in each run."""
    counts: dict[Run, Counter[str]] = {run: Counter() for run in task.runs}
    for (run, alloy), count in (+heats).items():
        counts[run][alloy] += count
    found: Sequences = {}
    for name, furnace in task.shop.furnaces.items():
        runs = [(run, n) for run, n in counts.items() if run[1] == name and (n or run[0].locked)]
        last = furnace.last_alloy
        for (run, own), following in zip_longest(runs, runs[1:]):
            if run[0].locked:
                found[run] = [run[0].locked.alloy]
            else:
                then = set(following[1]) if following else set()
                found[run] = _cheap_order(task, name, last, own, then, following[0][0].locked if following else None)
            last = (found[run] or [last])[-1]
    return found


def _cheap_order(
    task: Task, furnace: str, previous: str, heats: Counter[str], then: set[str], locked: Heat | None
) -> list[str]:
    """A beam search over blocks of one alloy. A forbidden step goes by way of wash heats, or the block is left out.

    The next run has the alloys `then`, or is the `locked` heat.
    """
    shop = task.shop
    able = [alloy for alloy in heats if locked and task.may_precede(alloy, locked)]
    final = able[0] if 0 < len(able) < len(heats) else None
    wash_cost = shop.furnaces[furnace].heat_cost
    change = partial(shop.changeover_cost, furnace)
    forbidden = partial(shop.forbidden, furnace)

    def step(before: str, alloy: str) -> tuple[float, float, list[str]] | None:
        if not forbidden(before, alloy):
            return 0, change(before, alloy) + (0.0 if before == alloy else TOLERANCE), [alloy]
        ways = []
        for washes in wash_routes(shop, furnace, before, alloy):
            changes = sum(change(*pair) for pair in pairwise((before, *washes, alloy)))
            ways.append((len(washes), changes + wash_cost * len(washes), [*washes, alloy]))
        return min(ways, default=None)

    beam: list[tuple[float, float, list[str], frozenset[str]]] = [(0, 0, [previous], frozenset())]
    for turn in range(len(heats)):
        longer = [
            (washed + way[0], cost + way[1], path + way[2] + [alloy] * (heats[alloy] - 1), done | {alloy})
            for washed, cost, path, done in beam
            for alloy in heats
            if alloy not in done and (alloy != final or turn == len(heats) - 1) and (way := step(path[-1], alloy))
        ]
        beam = sorted(longer, key=lambda state: state[:2])[:_BEAM] or beam
    then = {locked.alloy} if locked else then
    return min(beam, key=lambda state: (*state[:2], state[2][-1] not in then))[2][1:]


def slots_of(task: Task, sequences: Sequences) -> list[Slot]:
    """Times the free heats, and leaves out any that is forbidden after the one before or does not fit its day."""
    shop = task.shop
    last = {name: furnace.last_alloy for name, furnace in shop.furnaces.items()}
    slots = []
    for day, windows in task.days.items():
        counts: Counter[Run] = Counter()
        untimed: list[tuple[Slot, int]] = []  # each with its number in its run
        for window, furnace in ((each, furnace) for each in windows for furnace in each.furnaces):
            name = furnace.furnace
            run = window, name
            for alloy in () if window.locked else sequences.get(run, ()):
                capacity = shop.heat_capacity(furnace, last[name], alloy)
                fits = task.start_times(day, {**counts, run: counts[run] + 1}) is not None
                if fits and capacity >= 0 and not shop.forbidden(name, last[name], alloy):
                    untimed.append((Slot(run, alloy, 0.0, capacity, last[name] != alloy), counts[run]))
                    counts[run] += 1
                    last[name] = alloy
            last[name] = window.locked.alloy if window.locked else last[name]
        starts = task.start_times(day, counts) or {}
        for slot, number in untimed:
            window, name = slot.run
            start = (
                window.starts[number] if window.starts else starts[slot.run] + number * shop.furnaces[name].heat_minutes
            )
            slots.append(replace(slot, start_minute=start))
    return slots


def heat_of(task: Task, slot: Slot, moulds: Mapping[str, int]) -> Heat:
    """The heat that pours so many moulds of each item in the slot."""
    pours = tuple(Pour(code, count * task.shop.items[code].cavities) for code, count in sorted(moulds.items()) if count)
    return Heat(task.shop.calendar.periods[slot.period], slot.run[1], slot.start_minute, slot.alloy, pours)


def leads_into_locks(task: Task, heats: Iterable[Heat]) -> bool:
    """Whether each locked heat can follow what its furnace melts before it, with these free heats."""
    last = {name: furnace.last_alloy for name, furnace in task.shop.furnaces.items()}
    locked = set(task.locks.heats)
    for heat in sorted((*heats, *locked) if locked else (), key=lambda heat: (heat.date, heat.start_minute)):
        if heat in locked and not task.may_precede(last[heat.furnace], heat):
            return False
        last[heat.furnace] = heat.alloy
    return True


def run_of(task: Task, heat: Heat) -> Run | None:
    """The free run of the heat's furnace and period that is nearest to its time, if there is one."""
    furnace = task.shop.furnaces[heat.furnace]
    windows = task.days[furnace.supply, task.shop.calendar.period_of[heat.date]]
    free = [window for window in windows if not window.locked and furnace in window.furnaces]
    begun = [window for window in free if window.start <= heat.start_minute + TOLERANCE]
    return ((begun or free[:1])[-1], heat.furnace) if free else None


def sequences_of(task: Task, plan: Plan) -> Sequences:
    """For a valid plan that has the locked heats."""
    found: Sequences = {run: [run[0].locked.alloy] if run[0].locked else [] for run in task.runs}
    for heat in sorted(set(plan.heats) - set(task.locks.heats), key=lambda heat: heat.start_minute):
        if run := run_of(task, heat):
            found[run].append(heat.alloy)
    return found
