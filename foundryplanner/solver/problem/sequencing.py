"""Putting a run's heats in order, and giving them their times."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import zip_longest

from foundryplanner.model.plan import Heat, Plan
from foundryplanner.model.shop import TOLERANCE
from foundryplanner.solver.problem.task import Run, Sequences, Task, Window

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
    order = sorted(heats, key=lambda alloy: (alloy == last) - (alloy == first))
    path = [alloy for alloy in order for _ in range(heats[alloy])]
    if first == last and heats[first] and len(order) > 1:
        return [first] * (heats[first] - 1) + [alloy for alloy in path if alloy != first] + [first]
    return path


def euler_path(start: str, arcs: Counter[tuple[str, str]]) -> list[str]:
    """The alloys after `start` along a walk over all the arcs (Hierholzer), with repeats of an alloy together."""
    exits: dict[str, list[str]] = defaultdict(list)
    for before, alloy in sorted(arcs.elements(), key=lambda pair: pair[0] == pair[1]):
        exits[before].append(alloy)
    stack, path = [start], []
    while stack:
        if exits[stack[-1]]:
            stack.append(exits[stack[-1]].pop())
        else:
            path.append(stack.pop())
    return path[-2::-1]


def in_cheap_order(task: Task, heats: Counter[tuple[Run, str]]) -> Sequences:
    """Orders so many free heats of each alloy in each run."""
    counts: dict[Run, Counter[str]] = {(w, f.furnace): Counter() for w in task.windows for f in task.furnaces_in(w)}
    for (run, alloy), count in (+heats).items():
        counts[run][alloy] += count
    found: Sequences = {}
    for name, furnace in task.shop.furnaces.items():
        runs = [(run, n) for run, n in counts.items() if run[1] == name and (n or run[0].locked)]
        last = furnace.last_alloy
        for (run, own), following in zip_longest(runs, runs[1:]):
            then = set(following[1]) if following else set()
            if run[0].locked:
                found[run] = [run[0].locked.alloy]
            else:
                found[run] = _cheap_order(task, run, last, own, then, following[0][0].locked if following else None)
            last = (found[run] or [last])[-1]
    return found


def _cheap_order(
    task: Task, run: Run, previous: str, heats: Counter[str], then: set[str], locked: Heat | None
) -> list[str]:
    """A beam search over blocks of one alloy. A forbidden step goes by way of a wash heat, or the block is left out.

    The next run has the alloys `then`, or is the `locked` heat.
    """
    shop, furnace = task.shop, run[1]
    able = [alloy for alloy in heats if locked and task.may_precede(alloy, locked)]
    final = min(able, key=lambda alloy: alloy != task.leads.get(run)) if 0 < len(able) < len(heats) else None
    washes = [alloy for alloy in task.alloys_of[furnace] if shop.alloys[alloy].wash]
    wash_cost = shop.furnaces[furnace].heat_cost

    def step(before: str, alloy: str) -> tuple[float, float, list[str]] | None:
        if not shop.forbidden(before, alloy):
            return 0, shop.changeover_cost(before, alloy) + 1e-6 * (before != alloy), [alloy]
        ways = [
            (1.0, shop.changeover_cost(before, wash) + wash_cost + shop.changeover_cost(wash, alloy), [wash, alloy])
            for wash in washes
            if not shop.forbidden(before, wash) and not shop.forbidden(wash, alloy)
        ]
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
    heats_run = Counter((window.supply, window.period) for window in task.windows if window.locked)
    slots = []
    for window in task.windows:
        if window.locked:
            last[window.locked.furnace] = window.locked.alloy
            continue
        minute, running, counts = window.start, window.before, Counter[str]()
        day = window.supply, window.period
        for furnace in sorted(task.furnaces_in(window), key=lambda f: _turn(window, f.furnace)):
            name = furnace.furnace
            for alloy in sequences.get((window, name), ()):
                capacity = shop.heat_capacity(furnace, last[name], alloy)
                in_time = task.minutes_used(window, counts + Counter([name])) <= window.minutes + TOLERANCE
                if (
                    shop.forbidden(last[name], alloy)
                    or capacity < 0
                    or not in_time
                    or heats_run[day] >= shop.max_heats(*day)
                ):
                    continue
                minute += shop.supplies[window.supply].switch_minutes * (running not in ("", name))
                slots.append(Slot((window, name), alloy, minute, capacity, last[name] != alloy))
                minute, running, last[name] = minute + furnace.heat_minutes, name, alloy
                counts[name] += 1
                heats_run[day] += 1
    return slots


def _turn(window: Window, furnace: str) -> int:
    return -1 if furnace == window.before else int(furnace == window.after)


def sequences_of(task: Task, plan: Plan) -> Sequences:
    by_day: dict[tuple[int, str], list[Heat]] = defaultdict(list)
    for heat in sorted(plan.heats, key=lambda heat: heat.start_minute):
        by_day[task.shop.calendar.period_of[heat.date], heat.furnace].append(heat)
    return {
        (window, furnace.furnace): [
            heat.alloy
            for heat in by_day[window.period, furnace.furnace]
            if -TOLERANCE <= heat.start_minute - window.start < window.minutes - TOLERANCE
        ]
        for window in task.windows
        for furnace in task.furnaces_in(window)
    }
