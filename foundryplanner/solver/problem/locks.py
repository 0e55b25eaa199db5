"""Which of a planner's locks can be kept, and which a plan misses."""

import datetime as dt

from foundryplanner.i18n import _
from foundryplanner.model.evaluation import Evaluation, Rule
from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.plan import Heat, Locks, MustShip, Plan
from foundryplanner.model.rules.shop import Shop


def keepable(shop: Shop, locks: Locks, exact_order: bool = False) -> tuple[Locks, list[str]]:
    """The locks without the heats that break a rule whatever is planned around them, and a message for each.

    With `exact_order`, no heat may be counted on to come between two of them.
    """
    kept: list[Heat] = sorted(locks.heats, key=lambda heat: (heat.date, heat.start_minute))
    messages = []
    while faults := [
        fault
        for fault in evaluate(shop, Plan(tuple(kept))).violations
        if exact_order or fault.rule not in (Rule.SEQUENCE, Rule.SETUP_LOSS)  # a heat in between may mend these
    ]:
        culprit = faults[0].heat or next(
            kept[count - 1]
            for count in range(1, len(kept) + 1)
            if any(f.rule is faults[0].rule for f in evaluate(shop, Plan(tuple(kept[:count]))).violations)
        )
        kept.remove(culprit)
        messages.append(_("A locked heat could not be kept. {reason}").format(reason=faults[0].message))
    must_ship = tuple(lock for lock in locks.must_ship if (lock.order, lock.due_date) in shop.deliveries)
    return Locks(tuple(kept), locks.days, must_ship), messages


def missed(shop: Shop, locks: Locks, evaluation: Evaluation) -> list[MustShip]:
    """The must-ship dates within the horizon that the plan does not keep."""
    return [
        lock
        for lock in locks.must_ship
        if (outcome := evaluation.deliveries.get((lock.order, lock.due_date)))
        and shop.calendar.due_period(lock.by) < shop.horizon
        and (outcome.completed or dt.date.max) > lock.by
    ]
