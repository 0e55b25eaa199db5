"""Which of a planner's locks can be kept, and which a plan misses."""

import datetime as dt
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from foundryplanner.i18n import N_, _
from foundryplanner.model.evaluation import Evaluation, Rule, Violation
from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.plan import Heat, Locks, MustShip, Plan
from foundryplanner.model.rules.heats import first_open_minute, now_of
from foundryplanner.model.rules.limits import Limit
from foundryplanner.model.rules.shop import TOLERANCE, Shop

_MENDABLE = Rule.SEQUENCE, Rule.SETUP_LOSS  # by a heat in between


def keepable(
    shop: Shop, locks: Locks, exact_order: bool = False, standing: Plan | None = None
) -> tuple[Locks, list[str]]:
    """The locks without the heats that break a rule whatever is planned around them, and a message for each.

    With `exact_order`, no heat may be counted on to come between two of them. Heats of the `standing` plan are added
    where a locked heat needs the flasks that they empty.
    """
    kept: list[Heat] = sorted(locks.heats, key=lambda heat: (heat.date, heat.start_minute))
    messages = []
    while True:
        helpers = emptying_flasks(shop, replace(locks, heats=tuple(kept)), standing)
        faults = [fault for fault in _faults(shop, [*helpers, *kept]) if exact_order or fault.rule not in _MENDABLE]
        if not faults:
            break
        culprit = faults[0].heat
        if culprit not in kept:
            culprit = next(
                kept[count - 1]
                for count in range(1, len(kept) + 1)
                if any(fault.rule is faults[0].rule for fault in _faults(shop, [*helpers, *kept[:count]]))
            )
        kept.remove(culprit)
        messages.append(_("A locked heat could not be kept. {reason}").format(reason=faults[0].message))
    must_ship = tuple(lock for lock in locks.must_ship if (lock.order, lock.due_date) in shop.deliveries)
    return replace(locks, heats=(*kept, *helpers), must_ship=must_ship), messages


def _faults(shop: Shop, heats: Iterable[Heat]) -> tuple[Violation, ...]:
    return evaluate(shop, Plan(tuple(heats))).violations


def emptying_flasks(shop: Shop, locks: Locks, standing: Plan | None) -> list[Heat]:
    """The free heats of the standing plan that must stay, as they pour moulds whose flasks a locked heat needs."""
    if not (standing and locks.heats and shop.moulds_on_hand):
        return []

    def judged(more: Sequence[Heat]) -> tuple[int, float]:
        """The other faults, and the flasks that are lacking."""
        faults = [fault for fault in _faults(shop, [*more, *locks.heats]) if fault.rule not in _MENDABLE]
        flasks = [fault.excess for fault in faults if fault.rule is Rule.FLASK]
        return len(faults) - len(flasks), sum(flasks)

    others, lacking = judged([])
    found: list[Heat] = []
    for heat in standing.heats if lacking else ():
        pours_waiting = any(pour.item in shop.moulds_on_hand for pour in heat.pours)
        if pours_waiting and _is_free(shop, locks, heat) and judged([*found, heat])[0] <= others:
            found.append(heat)
    for heat in found[::-1]:
        rest = [each for each in found if each is not heat]
        if judged(rest) <= judged(found):
            found = rest
    return found if found and judged(found)[1] < lacking else []


def _is_free(shop: Shop, locks: Locks, heat: Heat) -> bool:
    """Whether it is not locked, and the locks leave its time open."""
    period = shop.calendar.period_of.get(heat.date)
    if heat in locks.heats or period is None or heat.furnace not in shop.furnaces:
        return False
    return heat.start_minute >= first_open_minute(shop, locks, shop.furnaces[heat.furnace].supply, period) - TOLERANCE


def is_kept(shop: Shop, locks: Locks, plan: Plan) -> bool:
    """Whether the plan has every locked heat, and no other on a locked day or in the past."""
    locked = set(locks.heats)
    closed = {*locks.days, locks.now and locks.now.date}
    others = (heat for heat in plan.heats if heat.date in closed and heat not in locked)
    return locked <= set(plan.heats) and all(_is_free(shop, locks, heat) for heat in others)


def with_moulds_that_exist(shop: Shop, locks: Locks) -> Shop:
    """Once the day has begun, a plan can no longer take it that whichever moulds it likes were made before."""
    limits = tuple(_moulds_that_exist(shop, locks))
    return Shop(shop.book, (*shop.extra_limits, *limits)) if limits else shop


def _moulds_that_exist(shop: Shop, locks: Locks) -> Iterator[Limit]:
    now = now_of(shop, locks)
    if now is None or shop.settings.count_moulds:
        return
    moulds = dict(now.moulds)
    full = N_("its moulds must be made first, and can be poured from {date}.")
    for code, item in shop.items.items():
        if first := shop.calendar.periods_within(item.moulding_days):
            steps = (0, float(moulds.get(code, 0))), (first, math.inf)
            yield Limit(code, N_("Moulds of {name}"), full, {code: {0: 1.0}}, steps, cumulative=True)


def missed(shop: Shop, locks: Locks, evaluation: Evaluation) -> list[MustShip]:
    """The must-ship dates within the horizon that the plan does not keep."""
    return [
        lock
        for lock in locks.must_ship
        if (outcome := evaluation.deliveries.get((lock.order, lock.due_date)))
        and shop.calendar.due_period(lock.by) < shop.horizon
        and (outcome.completed or dt.date.max) > lock.by
    ]
