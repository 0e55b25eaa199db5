"""What the published methods have in common: heats without clock times, and what a piece is worth."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from foundryplanner.model.plan import Plan
from foundryplanner.solver.job import Job
from foundryplanner.solver.problem.dispatch import Builds, Wishes, dispatch_as_wished
from foundryplanner.solver.problem.lots import Lot, stock_rates
from foundryplanner.solver.problem.sequencing import heat_of, slots_of
from foundryplanner.solver.problem.task import Run, Sequences, Task
from foundryplanner.solver.published import PUBLISHED


@dataclass(frozen=True)
class ChosenHeat:
    """A heat that a method has chosen, before it is given its time."""

    run: Run
    alloy: str
    moulds: Mapping[str, int]  # of each item


def sequences(melts: Iterable[ChosenHeat]) -> Sequences:
    """The alloys of each run, in the order of the heats."""
    found: Sequences = defaultdict(list)
    for melt in melts:
        found[melt.run].append(melt.alloy)
    return found


def plan_of(
    task: Task, melts: list[ChosenHeat], wishes: Wishes | None = None, builds: Builds | None = None
) -> Plan | None:
    """With the locked heats, and each run's melts in the order given. None if they do not all fit their day."""
    slots = slots_of(task, sequences(melts))
    if len(slots) < len(melts):
        return None
    place = {run: number for number, run in enumerate(task.runs)}
    in_order = sorted(melts, key=lambda melt: place[melt.run])
    heats = [heat_of(task, slot, melt.moulds) for slot, melt in zip(slots, in_order, strict=True)]
    return dispatch_as_wished(task.shop, [*heats, *task.locks.heats], task.all_lots, wishes or {}, builds or {})


def engine_of(job: Job) -> str:
    return next(method.label for method in PUBLISHED if method.name == job.options.method)


def offer(job: Job, plan: Plan | None) -> None:
    """Hands over a plan, if there is one, in the method's own name."""
    if plan:
        job.offer(plan, engine_of(job))


def piece_worths(task: Task) -> dict[Lot, list[float]]:
    """For each lot that ships piece by piece, the cost saved by pouring one piece in each period."""
    shop = task.shop
    backlog = task.backlog
    lots = [lot for lot in task.all_lots if sum(lot.contents.values()) == 1]
    worths = {lot: [_shipped_or_kept(task, lot, period) for period in range(shop.horizon)] for lot in lots}
    lot_of = {(lot.delivery.key, *lot.contents): lot for lot in lots}
    for row, claim in enumerate(backlog.claims) if backlog else ():
        if backlog and claim.delivery and (lot := lot_of.get((claim.delivery.key, claim.code))):
            relief = backlog.lacking[row] - backlog.holding[row] + backlog.peak[row] / claim.size
            worths[lot] = [worth + float(relief[period:].sum()) for period, worth in enumerate(worths[lot])]
    return worths


def _shipped_or_kept(task: Task, lot: Lot, period: int) -> float:
    shop = task.shop
    (item,) = lot.contents
    holding, carry = stock_rates(shop, item)
    ready = period + shop.finishing_periods(item)
    if ready >= shop.horizon:
        return 0.0
    kept = carry - holding * (shop.horizon - ready)
    ships = max(ready, lot.first)
    return max(kept, lot.saving[ships] - holding * (ships - ready)) if ships < shop.horizon else kept
