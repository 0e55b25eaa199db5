"""The least change to locked heats that the book now forces, for the planner to agree to."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, replace

from foundryplanner.i18n import _
from foundryplanner.model.evaluation import Rule, Violation
from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.plan import Heat, Locks, Plan
from foundryplanner.model.rules.heats import first_open_minute
from foundryplanner.model.rules.shop import Shop
from foundryplanner.planning.editing.refitting import within_limits
from foundryplanner.solver.problem.locks import emptying_flasks


@dataclass(frozen=True)
class Amendment:
    """Locks that a plan can keep, and a reason for each way in which they differ from the planner's."""

    locks: Locks
    reasons: tuple[str, ...]


def amendment(shop: Shop, locks: Locks, standing: Plan | None = None) -> Amendment | None:
    """None if the locked heats can stay as they are. Pours are cut first; a day that loses a heat is opened.

    The `standing` plan's heats are counted on to pour the moulds on hand whose flasks the locked heats need.
    """
    helpers = emptying_flasks(shop, locks, standing)
    if not locks.heats or _fault(shop, locks, helpers) is None:
        return None
    heats, reasons = within_limits(shop, (*locks.heats, *helpers))
    own_places = set(map(_place, locks.heats))
    helpers = [heat for heat in heats if _place(heat) not in own_places]
    amended = replace(locks, heats=tuple(heat for heat in heats if _place(heat) in own_places))
    while amended.heats and (fault := _fault(shop, amended, helpers)):
        culprit = fault.heat if fault.heat in amended.heats else amended.heats[-1]
        amended = replace(amended, heats=tuple(heat for heat in amended.heats if heat is not culprit))
        reasons.append(_("{fault}, so the heat goes.").format(fault=fault.message))
    opened = {date for date, _furnace, _minute in own_places - set(map(_place, amended.heats))}
    return Amendment(replace(amended, days=tuple(day for day in locks.days if day not in opened)), tuple(reasons))


def _place(heat: Heat) -> tuple[dt.date, str, float]:
    return heat.date, heat.furnace, heat.start_minute


def _fault(shop: Shop, locks: Locks, helpers: Sequence[Heat]) -> Violation | None:
    """The first rule that the locked heats break, whatever else is planned around them."""
    faults = evaluate(shop, Plan((*locks.heats, *helpers))).violations
    return next((fault for fault in faults if not _mendable(shop, locks, fault)), None)


def _mendable(shop: Shop, locks: Locks, fault: Violation) -> bool:
    """Another heat may mend a change of alloy, if there is open time for it after the furnace's last locked one."""
    heat = fault.heat
    if fault.rule not in (Rule.SEQUENCE, Rule.SETUP_LOSS) or heat is None:
        return False
    furnace = shop.furnaces[heat.furnace]
    until = shop.calendar.period_of[heat.date], heat.start_minute
    ends = [
        (shop.calendar.due_period(other.date), other.start_minute + furnace.heat_minutes)
        for other in locks.heats
        if other.furnace == heat.furnace and (other.date, other.start_minute) < (heat.date, heat.start_minute)
    ]
    first, free_from = max(ends, default=(0, float("-inf")))
    for period in range(max(0, first), until[0] + 1):
        opens = first_open_minute(shop, locks, furnace.supply, period)
        start = shop.earliest_start(furnace, period, max(opens, free_from) if period == first else opens)
        if start is not None and (period, start + furnace.heat_minutes) <= until:
            return True
    return False
