"""Moulds that should be poured within a range of periods, with a cost for each that is not."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from foundryplanner.model.cost.claims import claims_of
from foundryplanner.model.plan import Heat, Locks, Plan
from foundryplanner.model.rules.shop import Shop
from foundryplanner.solver.problem.lots import must_ship_penalty


@dataclass(frozen=True, slots=True)
class Target:
    """So many moulds of an item within a range of periods, with a cost for each that is missing."""

    item: str
    first: int
    last: int
    moulds: int
    cost: float


def moulds_by_period(shop: Shop, heats: Iterable[Heat]) -> Counter[tuple[str, int]]:
    """The moulds that the heats pour, by item and period."""
    found: Counter[tuple[str, int]] = Counter()
    for heat in heats:
        for pour in heat.pours:
            found[pour.item, shop.calendar.period_of[heat.date]] += int(pour.quantity) // shop.items[pour.item].cavities
    return found


def shortfall_cost(shop: Shop, targets: Sequence[Target], plan: Plan) -> float:
    """The cost of the moulds that the plan lacks for the targets."""
    poured = moulds_by_period(shop, plan.heats if targets else ())
    return sum(
        target.cost * max(0, target.moulds - sum(poured[target.item, t] for t in range(target.first, target.last + 1)))
        for target in targets
    )


def promised_pours(shop: Shop, locks: Locks) -> list[Target]:
    """What this plan must pour for the must-ship dates beyond it, after the deliveries that are due before them."""
    promised = {(lock.order, lock.due_date): shop.calendar.due_period(lock.by) for lock in locks.must_ship}
    promised = {key: period for key, period in promised.items() if period >= shop.horizon}
    penalty = must_ship_penalty(shop) if promised else 0.0
    targets = []
    for claim in claims_of(shop) if promised else ():
        if claim.code in shop.items and not claim.spares and claim.delivery and claim.delivery.key in promised:
            by = claim.by + promised[claim.delivery.key] - claim.delivery.due
            if by < shop.horizon:
                targets.append(Target(claim.code, 0, max(0, by), claim.end, penalty / max(1, claim.size)))
    return targets
