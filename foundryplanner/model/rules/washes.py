"""The wash heats that lead from one alloy to another, and those that lead nowhere."""

from collections.abc import Collection, Iterable
from itertools import pairwise, permutations

from foundryplanner.model.plan import Heat
from foundryplanner.model.rules.shop import Shop

_MOST_WASHES = 2  # in a row


def wash_routes(shop: Shop, furnace: str, before: str, alloy: str) -> list[tuple[str, ...]]:
    """The shortest runs of washes after which `alloy` may be melted. Where none is needed, that is the empty run."""
    if not shop.forbidden(furnace, before, alloy):
        return [()]
    washes = [name for name, row in shop.alloys.items() if row.wash and shop.may_melt(shop.furnaces[furnace], name)]
    for count in range(1, _MOST_WASHES + 1):
        routes = [
            route
            for route in permutations(washes, count)
            if not any(shop.forbidden(furnace, *pair) for pair in pairwise((before, *route, alloy)))
        ]
        if routes:
            return routes
    return []


def without_idle_washes(shop: Shop, heats: Iterable[Heat], locked: Collection[Heat]) -> tuple[Heat, ...]:
    """Leaves out each wash that the next heat can do without, at no more cost and with its load."""
    heats = tuple(heats)
    idle = set()
    for name, furnace in shop.furnaces.items():
        own = sorted((heat for heat in heats if heat.furnace == name), key=lambda heat: (heat.date, heat.start_minute))
        before = furnace.last_alloy
        for heat, following in zip(own, (*own[1:], None), strict=False):
            if not heat.pours and heat not in locked and _is_idle(shop, before, heat, following):
                idle.add(heat)
            else:
                before = heat.alloy
    return tuple(heat for heat in heats if heat not in idle)


def _is_idle(shop: Shop, before: str, wash: Heat, following: Heat | None) -> bool:
    name = wash.furnace
    furnace = shop.furnaces[name]
    cost = furnace.heat_cost + shop.changeover_cost(name, before, wash.alloy)
    if following is None:
        return cost >= 0
    alloy = following.alloy
    cost += shop.changeover_cost(name, wash.alloy, alloy)
    kg = sum(shop.weight(pour.item) * pour.quantity for pour in following.pours)
    fits = kg <= shop.heat_capacity(furnace, before, alloy)
    return fits and not shop.forbidden(name, before, alloy) and shop.changeover_cost(name, before, alloy) <= cost
