"""One cycle of period batch control: indivisible lines, each with a value, to be placed in heats."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from operator import add, gt, sub

from foundryplanner.model.plan import Plan
from foundryplanner.solver.problem.task import Task
from foundryplanner.solver.published.melts import ChosenHeat, piece_worths, plan_of

Gene = tuple[int, str]  # a heat: the place of its furnace in `Cycle.runs`, and the alloy


@dataclass(frozen=True, eq=False, slots=True)
class Line:
    bit: int  # stands for the line in a set of lines
    item: str
    alloy: str
    kg: float
    value: float
    work: tuple[float, ...]


@dataclass(frozen=True, slots=True)
class Load:
    lines: tuple[Line, ...]
    value: float
    work: tuple[float, ...]


@dataclass(frozen=True, slots=True)
class Schedule:
    """Heats in order, and what they leave of the plant."""

    heats: tuple[tuple[Gene, Load], ...]
    value: float  # of the lines, less the cost of heats and changeovers
    poured: int  # a set of lines
    last: tuple[str, ...]  # for each furnace
    supplies: dict[str, tuple[float, float]]  # heats and minutes left
    minutes: tuple[float, ...]  # left in the operations


class Cycle:
    """Its limits count a mould only in the period of its pour, and each furnace has one run at most."""

    def __init__(self, task: Task) -> None:
        self.task = task
        self.shop = shop = task.shop
        self.runs = task.runs
        self.furnaces = [shop.furnaces[name] for _, name in self.runs]
        lines = []
        for number, (lot, (value,)) in enumerate(piece_worths(task).items()):
            item = shop.items[next(iter(lot.contents))]
            work = tuple(limit.usage.get(item.item, {0: 0.0})[0] for limit in task.limits)
            lines.append(Line(1 << number, item.item, item.alloy, item.weight_kg, value, work))
        self.lines = sorted(lines, key=lambda line: -line.value / line.kg)
        self.by_alloy = self.split(self.lines)
        self.genes = [
            (number, alloy) for number, furnace in enumerate(self.furnaces) for alloy in task.alloys_of[furnace.furnace]
        ]
        supplies = {name: (shop.max_heats(name, 0), shop.calendar.minutes(name, 0)) for name in shop.supplies}
        minutes = tuple(limit.ceiling(0) for limit in task.limits)
        self.empty = Schedule((), 0.0, 0, tuple(row.last_alloy for row in self.furnaces), supplies, minutes)
        # furnace, alloy melted last → each heat that may follow, with its cost and its room
        self.moves: dict[tuple[int, str], dict[Gene, tuple[float, float]]] = {
            (number, before): {
                (number, alloy): (furnace.heat_cost + shop.changeover_cost(furnace.furnace, before, alloy), room)
                for owner, alloy in self.genes
                if owner == number
                and not shop.forbidden(furnace.furnace, before, alloy)
                and (room := shop.heat_capacity(furnace, before, alloy)) >= 0
            }
            for number, furnace in enumerate(self.furnaces)
            for before in [furnace.last_alloy, *shop.alloys]
        }

    def split(self, lines: Iterable[Line]) -> dict[str, list[Line]]:
        found: dict[str, list[Line]] = {alloy: [] for alloy in self.shop.alloys}
        for line in lines:
            found[line.alloy].append(line)
        return found

    def open_moves(self, schedule: Schedule, furnace: int) -> dict[Gene, tuple[float, float]]:
        row = self.furnaces[furnace]
        heats, minutes = schedule.supplies[row.supply]
        return self.moves[furnace, schedule.last[furnace]] if heats >= 1 and minutes + 1e-9 >= row.heat_minutes else {}

    def next_heats(self, schedule: Schedule) -> Iterator[tuple[Gene, tuple[float, float]]]:
        for furnace in range(len(self.furnaces)):
            yield from self.open_moves(schedule, furnace).items()

    def extend(self, schedule: Schedule, gene: Gene, load: Load) -> Schedule:
        number, alloy = gene
        furnace = self.furnaces[number]
        last = schedule.last
        heats, minutes = schedule.supplies[furnace.supply]
        return Schedule(
            (*schedule.heats, (gene, load)),
            schedule.value + load.value - self.moves[number, last[number]][gene][0],
            schedule.poured | sum(line.bit for line in load.lines),
            (*last[:number], alloy, *last[number + 1 :]),
            schedule.supplies | {furnace.supply: (heats - 1, minutes - furnace.heat_minutes)},
            tuple(map(sub, schedule.minutes, load.work)),
        )

    def plan(self, schedule: Schedule) -> Plan | None:
        melts = [
            ChosenHeat(self.runs[furnace], alloy, Counter(line.item for line in load.lines))
            for (furnace, alloy), load in schedule.heats
        ]
        return plan_of(self.task, melts)


class Loader:
    """Fills heats by taking each line that still fits, in a given order."""

    def __init__(self, cycle: Cycle, order: Iterable[Line]) -> None:
        self._cycle = cycle
        self._lines = cycle.split(line for line in order if line.value >= 0)
        self._sets = {alloy: sum(line.bit for line in lines) for alloy, lines in self._lines.items()}
        self._known: dict[tuple[str, float, int], Load] = {}

    def load(self, schedule: Schedule, gene: Gene, room: float) -> Load | None:
        """None if the heat may not run: it is under the minimum charge, or empty and no wash."""
        number, alloy = gene
        load = self._by_weight(schedule, alloy, room)
        if any(map(gt, load.work, schedule.minutes)):
            load = self._fill(schedule, alloy, room, operations=True)
        charge = self._cycle.furnaces[number].min_charge_kg
        if load.lines and (not charge or sum(line.kg for line in load.lines) >= charge):
            return load
        return Load((), 0.0, (0.0,) * len(load.work)) if self._cycle.shop.alloys[alloy].wash else None

    def successors(self, schedule: Schedule) -> Iterator[Schedule]:
        for gene, (_cost, room) in self._cycle.next_heats(schedule):
            if load := self.load(schedule, gene, room):
                yield self._cycle.extend(schedule, gene, load)

    def grow(self, heats: Iterable[Gene]) -> Schedule:
        """Loads those of the heats that may run, and then adds heats that pay."""
        cycle = self._cycle
        schedule = self._cycle.empty
        for gene in heats:
            if (move := cycle.open_moves(schedule, gene[0]).get(gene)) and (load := self.load(schedule, gene, move[1])):
                schedule = cycle.extend(schedule, gene, load)
        return self.complete(schedule)

    def complete(self, schedule: Schedule) -> Schedule:
        """Adds the most valuable heat for as long as one pays. Heats are tried in order of their value by weight."""
        while True:
            hopes = [
                (self._by_weight(schedule, gene[1], room).value - cost, cost, gene, room)
                for gene, (cost, room) in self._cycle.next_heats(schedule)
            ]
            best = None
            most = 1e-9
            for hope, cost, gene, room in sorted(hopes, reverse=True):
                if hope <= most:
                    break
                if (load := self.load(schedule, gene, room)) and load.value - cost > most:
                    best = (gene, load)
                    most = load.value - cost
            if best is None:
                return schedule
            schedule = self._cycle.extend(schedule, *best)

    def _by_weight(self, schedule: Schedule, alloy: str, room: float) -> Load:
        key = alloy, room, schedule.poured & self._sets[alloy]
        if (load := self._known.get(key)) is None:
            load = self._known[key] = self._fill(schedule, alloy, room, operations=False)
        return load

    def _fill(self, schedule: Schedule, alloy: str, room: float, operations: bool) -> Load:
        lines = []
        work = (0.0,) * len(schedule.minutes)
        for line in self._lines[alloy]:
            if line.kg <= room + 1e-9 and not schedule.poured & line.bit:
                if operations and any(map(gt, map(add, work, line.work), schedule.minutes)):
                    continue
                lines.append(line)
                room = room - line.kg
                work = tuple(map(add, work, line.work))
        return Load(tuple(lines), sum(line.value for line in lines), work)
