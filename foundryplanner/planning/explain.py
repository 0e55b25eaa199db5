"""Why a delivery is late or unmet."""

from collections import Counter, defaultdict

from foundryplanner.i18n import _, day_name, number, short_date
from foundryplanner.model.allocation import allocate
from foundryplanner.model.evaluation import Evaluation, HeatFacts, Status
from foundryplanner.model.plan import Plan
from foundryplanner.model.shop import TOLERANCE, Delivery, DeliveryKey, Shop


def reasons(shop: Shop, plan: Plan, evaluation: Evaluation) -> dict[DeliveryKey, str]:
    """One sentence, with its figures, for each late or unmet delivery."""
    heats: dict[str, list[HeatFacts]] = defaultdict(list)
    poured: dict[DeliveryKey, Counter[tuple[str, int]]] = defaultdict(Counter)
    shares = allocate(shop, plan)
    for facts in evaluation.heats:
        heats[facts.heat.alloy].append(facts)
        for share in shares[facts.heat]:
            if share.delivery and share.item in shop.items:
                poured[share.delivery.key][share.item, facts.period] += share.quantity
    return {
        key: _reason(shop, shop.deliveries[key], evaluation, heats, poured[key])
        for key, outcome in evaluation.deliveries.items()
        if outcome.status in (Status.LATE, Status.UNMET)
    }


def _reason(
    shop: Shop,
    delivery: Delivery,
    evaluation: Evaluation,
    heats: dict[str, list[HeatFacts]],
    poured: Counter[tuple[str, int]],
) -> str:
    codes = [code for line in delivery.lines for code in shop.parts.get(line.item, [line.item]) if shop.need[code]]
    completed = evaluation.deliveries[delivery.key].completed
    for code in () if completed else codes:
        item = shop.items[code]
        largest = max((f.capacity_kg for f in shop.furnaces.values() if shop.may_melt(f, item.alloy)), default=0)
        if (kg := item.weight_kg * item.cavities) > largest + TOLERANCE:
            text = _("A mould of {item} takes {kg} kg, and the largest furnace for {alloy} holds {most} kg.")
            return text.format(item=code, kg=number(kg), alloy=item.alloy, most=number(largest))
    if delivery.due < 0 and completed:
        text = _("It was due on {due}, before the plan began, and ships on {day}.")
        return text.format(due=short_date(delivery.due_date), day=day_name(completed))
    ordered = {line.item: line.quantity for line in delivery.lines}

    def ready(code: str) -> float:
        lots = {period: count for (item, period), count in poured.items() if item == code}
        if not completed and sum(lots.values()) < min(ordered.get(code, 1), shop.need[code]):
            return float("inf")
        return max(lots) + shop.finishing_periods(code) if lots else 0

    last = max(codes, key=ready, default="")
    if not last or ready(last) <= (delivery.due if completed else shop.horizon - 1):
        return _("It waits for stock, assembly or a later shipment, not for a heat in this plan.")
    item = shop.items[last]
    by = delivery.due - shop.finishing_periods(last) if completed else shop.horizon - 1 - shop.finishing_periods(last)
    if by < 0:
        text = _("{item} needs {days} working days of finishing, more than are left.")
        return text.format(item=last, days=item.finishing_days)
    in_time = [facts for facts in heats[item.alloy] if facts.period <= by]
    if in_time:
        text = _("It waits for {item}: the heats of {alloy} up to {day} pour {kg} kg and leave {room} kg of room.")
    else:
        text = _("It waits for {item}: {alloy} has no heat up to {day}.")
    kg, room = sum(facts.kg for facts in in_time), sum(facts.capacity_kg - facts.kg for facts in in_time)
    day = day_name(shop.calendar.periods[by])
    return text.format(item=last, alloy=item.alloy, day=day, kg=number(kg, 0), room=number(room, 0))
