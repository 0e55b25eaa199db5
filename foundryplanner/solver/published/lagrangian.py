"""Tonaki's decomposition: which alloys to melt on each day, and then which items to pour in each heat."""

import time

from foundryplanner.solver.job import Job
from foundryplanner.solver.published.melts import offer, plan_of
from foundryplanner.solver.published.one_furnace import Demand, OneFurnace, grouped
from foundryplanner.solver.published.subgradient import assign


def lagrangian(job: Job) -> None:
    """The method `lagrangian`."""
    task = job.task()
    if not task.runs:
        return offer(job, plan_of(task, []))
    backlog = OneFurnace(task)
    heats: list[tuple[int, str, float]] = []  # period, alloy, room
    before = backlog.last_alloy
    for period, alloys in enumerate(plan_alloys(backlog, 0, time.monotonic() + job.seconds_left() / 3)):
        for alloy in grouped(alloys, before):
            heats.append((period, alloy, backlog.room(before, alloy)))
            before = alloy
    loads: dict[int, dict[Demand, int]] = {}
    by_alloy = backlog.by_alloy()
    for done, (alloy, demands) in enumerate(by_alloy.items()):
        own = [index for index, heat in enumerate(heats) if heat[1] == alloy]
        made = assign(
            [[demand.worth[heats[index][0]] for index in own] for demand in demands],
            [demand.kg for demand in demands],
            [demand.left for demand in demands],
            [heats[index][2] for index in own],
            time.monotonic() + job.seconds_left() / (len(by_alloy) - done + 1),
        )
        for index, load in zip(own, made, strict=True):
            loads[index] = {demands[number]: pieces for number, pieces in load.items()}
    for index, (period, alloy, _room) in enumerate(heats):
        backlog.melt(period, alloy, loads[index])
    return offer(job, backlog.plan())


def plan_alloys(backlog: OneFurnace, first: int, deadline: float) -> list[list[str]]:
    """The alloy of each heat, for each period from `first` on.

    An alloy's demand is cut into furnace loads in order of urgency. These are Tonaki's auxiliary alloys.
    """
    shop = backlog.shop
    capacity = backlog.furnace.capacity_kg
    periods = range(first, shop.horizon)
    most = sum(backlog.heats_a_period[first:])
    alloys: list[str] = []
    worth: list[list[float]] = []
    for alloy, demands in backlog.by_alloy().items():
        room = 0.0
        loads = 0
        for demand in demands:
            kg = demand.kg * demand.left
            while kg > 1e-9 and (room > 1e-9 or loads < most):
                if room <= 1e-9:
                    room = capacity
                    loads = loads + 1
                    alloys.append(alloy)
                    worth.append([-shop.alloys[alloy].setup_cost - backlog.furnace.heat_cost] * len(periods))
                part = min(kg, room)
                worth[-1] = [worth[-1][t - first] + demand.worth[t] * part / demand.kg for t in periods]
                kg = kg - part
                room = room - part
    made = assign(worth, [1.0] * len(alloys), [1] * len(alloys), backlog.heats_a_period[first:], deadline)
    return [[alloys[load] for load in day] for day in made]
