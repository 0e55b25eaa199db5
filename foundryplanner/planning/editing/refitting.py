"""Fits a plan to heats or orders that have changed, without a solver."""

import math
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import replace

from foundryplanner.i18n import _, number
from foundryplanner.model.evaluation import HeatFacts
from foundryplanner.model.evaluation.evaluator import heat_name
from foundryplanner.model.plan import Heat, Pour, pieces_poured
from foundryplanner.model.rules.limits import Workload
from foundryplanner.model.rules.shop import TOLERANCE, Shop
from foundryplanner.model.rules.shop_limits import limits_of


def within_need(shop: Shop, heats: Iterable[Heat]) -> list[Heat]:
    """The heats without the moulds that no order needs. The earliest moulds stay."""
    return _trimmed(shop, heats, Workload(()))[0]


def within_limits(shop: Shop, heats: Iterable[Heat], first: Collection[Heat] = ()) -> tuple[list[Heat], list[str]]:
    """The same, and without the moulds that break a limit. Each cut comes with its reason.

    Facts are never cut, nor are overruled heats for a limit. The heats that go `first` are served before the others.
    """
    return _trimmed(shop, heats, Workload(limits_of(shop)), first)


def within_capacity(shop: Shop, facts: HeatFacts) -> tuple[Heat, str]:
    """The heat less as little as makes it fit after a change of alloy, and a sentence that says what it lost."""
    heat = facts.heat
    left = pieces_poured([heat])
    over = facts.kg - facts.capacity_kg
    while over > TOLERANCE and (codes := sorted((code for code in +left if code in shop.items), key=shop.mould_kg)):
        code = next((code for code in codes if shop.mould_kg(code) >= over - TOLERANCE), codes[-1])
        left[code] -= shop.items[code].cavities
        over -= shop.mould_kg(code)
    pieces = ", ".join(f"{number(count)} × {code}" for code, count in (pieces_poured([heat]) - left).items())
    text = _("{heat} gives up {pieces}, as its change of alloy takes room.")
    lighter = replace(heat, pours=tuple(Pour(*pour) for pour in (+left).items()))
    return lighter, text.format(heat=heat_name(heat, facts.number), pieces=pieces)


def _trimmed(
    shop: Shop, heats: Iterable[Heat], workload: Workload, first: Collection[Heat] = ()
) -> tuple[list[Heat], list[str]]:
    needed = Counter({code: shop.most_pieces(code) for code in shop.items})
    kept = []
    reasons = []
    in_time_order = sorted(heats, key=lambda heat: (heat.date, heat.start_minute, heat.furnace))
    for heat in sorted(in_time_order, key=lambda heat: (not heat.is_fact, heat not in first)):
        period = shop.calendar.due_period(heat.date)
        pours = []
        for pour in heat.pours:
            cavities = shop.items[pour.item].cavities if pour.item in shop.items else 1
            moulds, limit = workload.room(pour.item, period)
            room = moulds * cavities if limit and not heat.is_accepted else math.inf
            pieces = pour.quantity if heat.is_fact else int(max(0, min(pour.quantity, needed[pour.item], room)))
            if pieces < pour.quantity:
                cause = _("the orders need no more")
                if limit and room < needed[pour.item]:
                    cause = _("the limit “{name}” allows no more").format(name=_(limit.label).format(name=limit.name))
                text = _("{heat}: {pieces} of {item} instead of {planned}, as {cause}.")
                facts = {"pieces": number(pieces), "item": pour.item, "planned": number(pour.quantity), "cause": cause}
                reasons.append(text.format(heat=heat_name(heat), **facts))
            if pieces:
                needed[pour.item] -= pieces
                if not heat.is_overruled or heat in first:
                    workload.add(pour.item, period, pieces / cavities)
                pours.append(Pour(pour.item, pieces))
        if pours or not heat.pours:
            kept.append(replace(heat, pours=tuple(pours)))
    return sorted(kept, key=lambda heat: (heat.date, heat.start_minute, heat.furnace)), reasons
