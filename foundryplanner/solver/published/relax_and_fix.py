"""Fink's rolling horizon with relax-and-fix: two integer programs for each day, which is then locked."""

from dataclasses import replace

from foundryplanner.model.plan import Plan
from foundryplanner.solver.backends.matrix import Vector
from foundryplanner.solver.backends.program import solve
from foundryplanner.solver.formulation.outline import Outline
from foundryplanner.solver.job import Job
from foundryplanner.solver.packing.construction import construct
from foundryplanner.solver.problem.sequencing import sequences_of
from foundryplanner.solver.problem.task import Task
from foundryplanner.solver.published.heat_by_heat import HeatByHeat
from foundryplanner.solver.published.melts import offer, plan_of, sequences
from foundryplanner.solver.published.subperiods import Scope
from foundryplanner.solver.published.turns import search, start_from, within
from foundryplanner.solver.search.exact import offer_any


def relax_and_fix(job: Job) -> None:
    """The dispatching rule fills the days that are still open, so that there is a whole plan after each day."""
    task = job.task()
    periods = sorted({window.period for window in task.windows if not window.locked})
    plan = construct(task)
    for done, period in enumerate(periods):
        if job.seconds_left() <= 0:
            return
        plan = _plan_day(job, task, period, plan or Plan(), job.seconds_left() / (len(periods) - done + 0.5))
        date = job.shop.calendar.periods[period]
        heats = dict.fromkeys((*task.locks.heats, *(heat for heat in plan.heats if heat.date == date)))
        task = Task(job.shop, replace(task.locks, heats=tuple(heats), days=(*task.locks.days, date)))
        offer(job, plan := construct(task))
    search(job, HeatByHeat(task), job.seconds_left(), proves=False)  # only the shipments are left
    if job.best() is None:
        offer_any(job, job.task())


def _plan_day(job: Job, task: Task, period: int, plan: Plan, seconds: float) -> Plan:
    """First the day's alloys, from those of `plan`, with the pours relaxed. Then the pours, from their rounding."""
    model = HeatByHeat(task, Scope([period]), pooled=True)
    if (values := _solve(job, model, period, plan, seconds / 2)) is None:
        return plan
    moulds = {item: [0] * period + [round(values[model.stock.pool_of[item].made[period]])] for item in task.moulds}
    chosen = sequences(model.subperiods.melts(values))
    if rounded := construct(task, Outline(chosen, {}, {}, moulds)):
        plan = rounded
        chosen = {run: alloys for run, alloys in sequences_of(task, plan).items() if not run[0].locked}
    model = HeatByHeat(task, Scope([period], (), chosen))
    values = _solve(job, model, period, plan, seconds / 2)
    return plan if values is None else plan_of(task, model.subperiods.melts(values)) or plan


def _solve(job: Job, model: HeatByHeat, period: int, plan: Plan, seconds: float) -> Vector | None:
    """With the later days' heats relaxed, and the stock's variables but for the shipments up to the day."""
    matrix = model.program.matrix()
    later = [n for run, counts in model.subperiods.counts.items() if run[0].period > period for n in counts.values()]
    whole = [shipped for ships in model.stock.ships.values() for t, shipped in ships.items() if t <= period]
    integer = matrix.integer.copy()
    integer[model.stock_variables] = integer[later] = False
    integer[whole] = matrix.integer[whole]
    matrix = replace(matrix, integer=integer)
    start = start_from(job, matrix, model.decisions(plan))
    values = solve(matrix, job.backend, within(job, len(matrix.cost), seconds, start)).values
    return start if values is None else values
