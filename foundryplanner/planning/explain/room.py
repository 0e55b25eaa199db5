"""What the heats of a finished plan take: of their furnaces, and of the shop's limits."""

from collections.abc import Iterable

from foundryplanner.model.evaluation import HeatFacts
from foundryplanner.model.plan import Heat
from foundryplanner.model.rules.heats import HeatLoad
from foundryplanner.model.rules.limits import Limit, Workload
from foundryplanner.model.rules.shop import Shop
from foundryplanner.model.rules.shop_limits import limits_of


def load_of(shop: Shop, facts: HeatFacts, workload: Workload) -> HeatLoad:
    """A heat of an evaluated plan, to ask what more it could take."""
    furnace = shop.furnaces[facts.heat.furnace]
    load = HeatLoad(shop, furnace, facts.period, workload, facts.capacity_kg)
    for pour in facts.heat.pours:
        if pour.item in shop.items:
            load.hold(pour.item, pour.quantity / shop.items[pour.item].cavities)
    return load


def workload_of(shop: Shop, heats: Iterable[Heat], limits: Iterable[Limit] | None = None) -> Workload:
    """Of all the shop's limits, by default. Days and items that the book does not have are passed over."""
    workload = Workload(limits_of(shop) if limits is None else limits)
    for heat in heats:
        period = shop.calendar.period_of.get(heat.date)
        for pour in heat.pours:
            if period is not None and pour.item in shop.items and workload.is_limited(pour.item):
                workload.add(pour.item, period, pour.quantity / shop.items[pour.item].cavities)
    return workload
