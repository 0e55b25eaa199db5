"""The integer programs for one cycle: exact (PLI), relaxed (PLIRX), by alloy (PLIA) and restricted (PLIRT)."""

import math
from collections import Counter, defaultdict

from foundryplanner.solver.backends.matrix import Vector
from foundryplanner.solver.backends.program import Program, Relaxation
from foundryplanner.solver.job import Job
from foundryplanner.solver.problem.dispatch import dispatch
from foundryplanner.solver.published.cycle import Cycle, Gene, Load, Loader, Schedule
from foundryplanner.solver.published.melts import most_heats, timetable
from foundryplanner.solver.published.slots import Slot, add_pours, melts_of, run


def pli(job: Job) -> None:
    cycle = Cycle(job.shop)
    job.offer(cycle.plan(cycle.empty), job.options.method)
    _plirx(job, cycle, 0.1)
    _pour(job, cycle, [], 0.85)


def plia(job: Job) -> None:
    cycle = Cycle(job.shop)
    job.offer(cycle.plan(cycle.empty), job.options.method)
    _plirx(job, cycle, 0.1)
    heats = _choose_heats(job, cycle, 0.35)
    job.offer(
        cycle.plan(Loader(cycle, cycle.lines).grow(heats)), job.options.method
    )  # in case PLIRT finds nothing better in time
    _pour(job, cycle, heats, 0.8)


class _Model:
    """The heats of each furnace in order, within the limits of the supplies and the rules for pairs of alloys."""

    def __init__(self, cycle: Cycle, forced: list[Gene]) -> None:
        self._cycle, self.program = cycle, Program()
        self.program.constant = cycle.idle_cost
        self.slots: list[Slot] = []
        shop, furnaces = cycle.shop, cycle.furnaces
        for number, furnace in enumerate(furnaces):
            others = sum(each != number and furnaces[each].supply == furnace.supply for each, _alloy in forced)
            count = min(most_heats(shop, furnace, 0), shop.max_heats(furnace.supply, 0) - others)
            self._sequence(number, int(count), [alloy for each, alloy in forced if each == number])
        for supply, (heats, minutes) in cycle.empty.supplies.items():
            own = [slot for slot in self.slots if slot.furnace.supply == supply]
            self.program.at_most([(slot.on, slot.furnace.heat_minutes) for slot in own], minutes)
            if heats < math.inf:
                self.program.at_most([(slot.on, 1) for slot in own], heats)

    def _sequence(self, number: int, count: int, forced: list[str]) -> None:
        program, furnace = self.program, self._cycle.furnaces[number]
        previous = {furnace.last_alloy: program.variable(upper=1)}
        for place in range(count):
            arrivals: dict[str, list[tuple[int, float]]] = defaultdict(list)  # alloy → pair variable, room
            for before, was_on in previous.items():
                pairs = []
                for (_, alloy), (cost, room) in self._cycle.moves[number, before].items():
                    if place >= len(forced) or alloy == forced[place]:
                        pairs.append(program.variable(cost, 1))
                        arrivals[alloy].append((pairs[-1], room))
                program.at_most([*((pair, 1) for pair in pairs), (was_on, -1)], 0)
            previous = {}
            for alloy, terms in arrivals.items():
                previous[alloy] = on = program.variable(0, 1, True, lower=float(place < len(forced)))
                program.equal([*((pair, 1) for pair, _room in terms), (on, -1)], 0)
                lost = [(pair, room - furnace.capacity_kg) for pair, room in terms]
                self.slots.append(Slot(0, furnace, alloy, on, [(on, furnace.capacity_kg), *lost]))

    def room_of(self, alloy: str) -> list[tuple[int, float]]:
        return [term for slot in self.slots if slot.alloy == alloy for term in slot.room]

    def add_lines(self, integer: bool) -> list[int]:
        """A variable for each line of the cycle, 1 if it is poured, within the minutes of the operations."""
        lines = self._cycle.lines
        poured = [self.program.variable(-line.value, 1, integer) for line in lines]
        for entry, minutes in enumerate(self._cycle.empty.minutes):
            self.program.at_most(zip(poured, (line.work[entry] for line in lines), strict=True), minutes)
        return poured


def _plirx(job: Job, cycle: Cycle, share: float) -> None:
    """Proves a bound: an alloy's lines need only fit in all its heats together."""
    model = _Model(cycle, [])
    poured = dict(zip(cycle.lines, model.add_lines(integer=True), strict=True))
    for alloy, lines in cycle.by_alloy.items():
        model.program.at_least([*model.room_of(alloy), *((poured[line], -line.kg) for line in lines)], 0)
    if (bound := Relaxation(model.program.matrix(), job.backend).solve()) < math.inf:
        job.prove(bound, job.options.method)
    run(job, model.program, share, lambda values: None, proves=True)


def _choose_heats(job: Job, cycle: Cycle, share: float) -> list[Gene]:
    """PLIA: only full heats, each worth its alloy's average value by the kg."""
    model = _Model(cycle, [])
    kg = {alloy: sum(line.kg for line in lines) for alloy, lines in cycle.by_alloy.items()}
    rate = {alloy: sum(line.value for line in lines) / (kg[alloy] or 1) for alloy, lines in cycle.by_alloy.items()}
    for alloy in kg:
        model.program.at_most(model.room_of(alloy), kg[alloy])
        for variable, room in model.room_of(alloy):
            model.program.cost[variable] -= room * rate[alloy]
    answer = run(job, model.program, share, lambda values: None, proves=False)
    greedy = _richest_heats(cycle, kg, rate)
    if answer.values is None or answer.objective > cycle.idle_cost - greedy.value + 1e-6:
        return [gene for gene, _load in greedy.heats]
    return [(cycle.furnaces.index(melt.furnace), melt.alloy) for melt in melts_of(job.shop, model.slots, answer.values)]


def _richest_heats(cycle: Cycle, kg: dict[str, float], rate: dict[str, float]) -> Schedule:
    """A greedy solution of PLIA, for when the solver finds none as good in time."""
    schedule, left = cycle.empty, dict(kg)
    while paying := [
        (room * rate[gene[1]] - cost, gene, room)
        for gene, (cost, room) in cycle.next_heats(schedule)
        if room <= left[gene[1]] and room * rate[gene[1]] > cost
    ]:
        _gain, gene, room = max(paying)
        left[gene[1]] -= room
        schedule = cycle.extend(schedule, gene, Load((), room * rate[gene[1]], ()))
    return schedule


def _pour(job: Job, cycle: Cycle, forced: list[Gene], share: float) -> None:
    """PLI, or PLIRT if heats are forced."""
    shop, model = job.shop, _Model(cycle, forced)
    wanted = {alloy: Counter(line.item for line in lines) for alloy, lines in cycle.by_alloy.items()}
    balance: dict[str, list[tuple[int, float]]] = defaultdict(list)
    for line, poured in zip(cycle.lines, model.add_lines(integer=False), strict=True):
        balance[line.item].append((poured, -1))
    for slot in model.slots:
        add_pours(model.program, shop, slot, wanted[slot.alloy])
        for item, pieces in slot.moulds.items():
            balance[item].append((pieces, 1))
    for terms in balance.values():
        model.program.equal(terms, 0)

    def found(values: Vector) -> None:
        job.offer(dispatch(shop, timetable(shop, melts_of(shop, model.slots, values))), job.options.method)

    run(job, model.program, share, found, proves=not forced)
