"""What the heat-by-heat programs share: a possible heat with its pours, and solving within the job's time."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

from foundryplanner.model.shop import Shop
from foundryplanner.model.tables import Furnace
from foundryplanner.solver.backends.matrix import Answer, Search, Vector
from foundryplanner.solver.backends.program import Program, solve
from foundryplanner.solver.job import Job
from foundryplanner.solver.published.melts import Melt

_LOADING_SECONDS = 4e-5  # for each variable; the solver's own clock does not count them


@dataclass(eq=False)
class Slot:
    """One alloy in one possible heat."""

    period: int
    furnace: Furnace
    alloy: str
    on: int  # the binary variable
    room: list[tuple[int, float]]  # terms that add up to its capacity in kg
    moulds: dict[str, int] = field(default_factory=dict)  # item → variable


def add_pours(program: Program, shop: Shop, slot: Slot, wanted: Mapping[str, int]) -> None:
    """`wanted` is the most moulds of each item of the slot's alloy."""
    kg = []
    for item, most in wanted.items():
        weight = shop.items[item].weight_kg * shop.items[item].cavities
        if fitting := min(most, math.floor(slot.furnace.capacity_kg / weight + 1e-9)):
            slot.moulds[item] = program.variable(upper=fitting, integer=True)
            kg.append((slot.moulds[item], weight))
    program.at_least([*slot.room, *((variable, -weight) for variable, weight in kg)], 0)
    pours, charge = slot.on, slot.furnace.min_charge_kg
    if shop.alloys[slot.alloy].wash:
        if not charge:
            return
        pours = program.binary()
        program.at_most([*kg, (pours, -slot.furnace.capacity_kg)], 0)
    program.at_least([*kg, (pours, -max(charge, min((weight for _, weight in kg), default=1.0)))], 0)


def melts_of(shop: Shop, slots: Iterable[Slot], values: Vector) -> list[Melt]:
    return [
        Melt(
            slot.period,
            slot.furnace,
            slot.alloy,
            {item: round(values[moulds]) * shop.items[item].cavities for item, moulds in slot.moulds.items()},
        )
        for slot in slots
        if values[slot.on] > 0.5
    ]


def run(job: Job, program: Program, share: float, found: Callable[[Vector], None], proves: bool) -> Answer:
    """Solves in a share of the time left. `proves` says that the program's bound holds for the whole problem."""

    def heard(values: Vector | None, bound: float | None) -> None:
        if values is not None:
            found(values)
        if proves and bound is not None and abs(bound) < 1e29:
            job.prove(bound, job.options.method)

    seconds = job.seconds_left() * share - len(program.cost) * _LOADING_SECONDS
    answer = solve(program.matrix(), job.backend, Search(seconds, seed=job.options.seed, listener=heard))
    heard(answer.values, answer.bound)
    return answer
