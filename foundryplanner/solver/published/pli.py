"""The integer programs for one cycle: exact (PLI), relaxed (PLIRX), by alloy (PLIA) and restricted (PLIRT)."""

import math

from foundryplanner.solver.backends.program import Program, Relaxation, solve
from foundryplanner.solver.job import Job
from foundryplanner.solver.published.cycle import Cycle, Gene, Load, Loader, Schedule
from foundryplanner.solver.published.heat_by_heat import HeatByHeat
from foundryplanner.solver.published.melts import ChosenHeat, engine_of, offer, sequences
from foundryplanner.solver.published.subperiods import Scope, Subperiods
from foundryplanner.solver.published.turns import solve_model, turn, within


def pli(job: Job) -> None:
    """From the greedy plan."""
    cycle = Cycle(job.task())
    if not job.options.cold:
        offer(job, cycle.plan(Loader(cycle, cycle.lines).complete(cycle.empty)))
    _plirx(job, cycle, 0.1)
    solve_model(job)


def plirx_and_plirt(job: Job) -> None:
    """The paper's PLIRT1."""
    cycle = Cycle(job.task())
    _plirt(job, cycle, _plirx(job, cycle, 0.45))


def plia_and_plirt(job: Job) -> None:
    """The paper's PLIRT2."""
    cycle = Cycle(job.task())
    _plirx(job, cycle, 0.1)
    _plirt(job, cycle, _plia(job, cycle, 0.35))


def _genes(cycle: Cycle, melts: list[ChosenHeat]) -> list[Gene]:
    return [(cycle.runs.index(melt.run), melt.alloy) for melt in melts]


def _plirx(job: Job, cycle: Cycle, share: float) -> list[Gene]:
    """Proves a bound, and gives its heats: an alloy's lines need only fit in all its heats together."""
    model = HeatByHeat(cycle.task, pooled=True)
    matrix = model.program.matrix()
    if (bound := Relaxation(matrix, job.linear_backend).solve()) < math.inf:
        job.prove(bound, engine_of(job))
    answer = solve(matrix, job.backend, within(job, len(matrix.cost), job.seconds_left() * share))
    if answer.bound is not None:
        job.prove(answer.bound, engine_of(job))
    return [] if answer.values is None else _genes(cycle, model.subperiods.melts(answer.values))


def _plia(job: Job, cycle: Cycle, share: float) -> list[Gene]:
    """Only full heats, each worth its alloy's average value by the kg."""
    program = Program()
    subperiods = Subperiods(program, cycle.task, Scope())
    kg = {alloy: sum(line.kg for line in lines) for alloy, lines in cycle.by_alloy.items()}
    rate = {alloy: sum(line.value for line in lines) / (kg[alloy] or 1) for alloy, lines in cycle.by_alloy.items()}
    for alloy in kg:
        rooms = [term for choice in subperiods.choices if choice.alloy == alloy for term in choice.room]
        program.at_most(rooms, kg[alloy])
        for variable, room in rooms:
            program.cost[variable] -= room * rate[alloy]
    matrix = program.matrix()
    answer = solve(matrix, job.backend, within(job, len(matrix.cost), job.seconds_left() * share))
    greedy = _richest_heats(cycle, kg, rate)
    if answer.values is None or -answer.objective < greedy.value - 1e-6:
        return [gene for gene, _load in greedy.heats]
    return _genes(cycle, subperiods.melts(answer.values))


def _richest_heats(cycle: Cycle, kg: dict[str, float], rate: dict[str, float]) -> Schedule:
    """A greedy solution of PLIA, for when the solver finds none as good in time."""
    schedule = cycle.empty
    left = dict(kg)
    while paying := [
        (room * rate[gene[1]] - cost, gene, room)
        for gene, (cost, room) in cycle.next_heats(schedule)
        if room <= left[gene[1]] and room * rate[gene[1]] > cost
    ]:
        _gain, gene, room = max(paying)
        left[gene[1]] -= room
        schedule = cycle.extend(schedule, gene, Load((), room * rate[gene[1]], ()))
    return schedule


def _plirt(job: Job, cycle: Cycle, heats: list[Gene]) -> None:
    """PLI with those heats. It starts from their greedy loading."""
    offer(job, cycle.plan(Loader(cycle, cycle.lines).grow(heats)))
    chosen = sequences(ChosenHeat(cycle.runs[number], alloy, {}) for number, alloy in heats)
    turn(job, HeatByHeat(cycle.task, Scope(chosen=chosen)), job.seconds_left() * 0.8, whole=False)
