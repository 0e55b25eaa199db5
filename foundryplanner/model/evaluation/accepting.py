"""Which broken rules the shop has accepted, by overruling a limit or by having run a heat."""

from collections.abc import Iterable, Sequence

from foundryplanner.model.evaluation import Evaluation, Rule, Violation
from foundryplanner.model.evaluation.pour_rules import Poured, broken_by_pours, operation_minutes
from foundryplanner.model.plan import Heat
from foundryplanner.model.rules.shop import TOLERANCE, Shop

Excesses = dict[tuple[Rule, tuple[str, int]], float]


def accepted_faults(shop: Shop, pours: Sequence[Poured], faults: Sequence[Violation]) -> list[Violation]:
    """A heat's own fault is accepted if the heat is a fact, or if the fault is soft and the heat overruled.

    A shared ceiling may be exceeded where the other heats add nothing to what the accepted ones take. A soft one may
    also be exceeded where it would hold without the overruled heats.
    """
    found = [fault for fault in faults if fault.heat and _is_excused(fault, fault.heat)]
    accepted = [pour for pour in pours if pour.heat and pour.heat.is_accepted]
    if not accepted or not any(fault.limit for fault in faults):
        return found
    alone = _excesses_of(shop, accepted)
    not_overruled = _excesses_of(shop, [pour for pour in pours if not (pour.heat and pour.heat.is_overruled)])
    facts = _excesses_of(shop, [pour for pour in accepted if pour.heat and pour.heat.is_fact])
    for fault in faults:
        if fault.limit is None:
            continue
        key = fault.rule, fault.limit
        if fault.soft:
            is_accepted = key not in not_overruled or fault.excess <= alone.get(key, 0) + TOLERANCE
        else:
            is_accepted = fault.excess <= facts.get(key, 0) + TOLERANCE
        if is_accepted:
            found.append(fault)
    return found


def _is_excused(fault: Violation, heat: Heat) -> bool:
    if heat.is_fact:
        return fault.rule not in (Rule.UNKNOWN, Rule.QUANTITY)
    return fault.soft and heat.is_overruled


def _excesses_of(shop: Shop, pours: Sequence[Poured]) -> Excesses:
    return excesses(broken_by_pours(shop, pours, operation_minutes(shop, pours)))


def excesses(faults: Iterable[Violation]) -> Excesses:
    """By how much each shared ceiling is exceeded."""
    found: Excesses = {}
    for fault in faults:
        if fault.limit:
            found[fault.rule, fault.limit] = max(fault.excess, found.get((fault.rule, fault.limit), 0))
    return found


def overruled_limits(shop: Shop, evaluation: Evaluation, heat: Heat) -> list[str]:
    """What an overruled heat breaks: its own faults, and those of the ceilings that its items count against."""
    if not heat.is_overruled:
        return []
    names = {"moulds_per_day", *(limit.name for limit in shop.extra_limits)}
    for item in (shop.items[pour.item] for pour in heat.pours if pour.item in shop.items):
        operations = shop.routings.get(item.item, {})
        names |= {item.item, item.flask, *operations, *(shop.operations[name].stage for name in operations)}
    faults = (fault for fault in evaluation.accepted if fault.soft)
    return [fault.message for fault in faults if fault.heat == heat or (fault.limit and fault.limit[0] in names)]
