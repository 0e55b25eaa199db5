"""The numbers behind the overview's charts."""

from dataclasses import dataclass
from itertools import accumulate

from foundryplanner.model.evaluation import Evaluation
from foundryplanner.model.plan import Plan
from foundryplanner.model.rules.shop import Shop


def overdue_kg(shop: Shop, plan: Plan) -> list[float]:
    """What is due and not yet shipped on each period's evening."""
    steps = [0.0] * shop.horizon
    for delivery in shop.deliveries.values():
        if delivery.due < shop.horizon:
            steps[max(0, delivery.due)] += sum(shop.weight(line.item) * line.quantity for line in delivery.lines)
    for row in plan.shipments:
        owner = shop.deliveries.get((row.order, row.due_date))
        period = shop.calendar.period_of.get(row.date)
        known = owner and any(line.item == row.item for line in owner.lines)
        if owner and known and period is not None and owner.due < shop.horizon:
            steps[max(period, owner.due)] -= shop.weight(row.item) * row.quantity
    return [max(0.0, round(kg, 6)) for kg in accumulate(steps)]


def furnace_kg(shop: Shop, evaluation: Evaluation) -> tuple[list[float], list[float]]:
    """Poured and unused, in each period."""
    poured = [0.0] * shop.horizon
    unused = [0.0] * shop.horizon
    for facts in evaluation.heats:
        if facts.kg:
            poured[facts.period] += facts.kg
            unused[facts.period] += max(0.0, facts.capacity_kg - facts.kg)
    return poured, unused


@dataclass(frozen=True)
class Cycle:
    """Moulds are made in the cycle before their heats. Each span runs over working days, numbered from 0."""

    moulds: int
    kg: float
    pieces: int
    moulding: range
    pouring: range
    finishing: range  # within the pouring cycle, unless the items have finishing days


def cycles(shop: Shop, evaluation: Evaluation) -> list[Cycle]:
    """One for each period of the plan."""
    length = shop.settings.period_days
    found = []
    for period in range(shop.horizon):
        heats = [facts for facts in evaluation.heats if facts.period == period]
        pours = [pour for facts in heats for pour in facts.heat.pours if pour.item in shop.items]
        start = period * length
        pouring = range(start, start + len(shop.calendar.days_in(period)))
        later = max((shop.finishing_periods(pour.item) for pour in pours), default=0)
        found.append(
            Cycle(
                moulds=sum(pour.quantity // shop.items[pour.item].cavities for pour in pours),
                kg=sum(facts.kg for facts in heats),
                pieces=sum(pour.quantity for pour in pours),
                moulding=range(start - length, start),
                pouring=pouring,
                finishing=range(start, start + later * length) if later else pouring,
            )
        )
    return found
