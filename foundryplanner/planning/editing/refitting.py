"""Fits a plan to heats or orders that have changed, without a solver."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from foundryplanner.model.plan import Heat, Locks, Plan, Pour
from foundryplanner.model.shop import Shop
from foundryplanner.solver.problem.dispatch import dispatch_as_wished
from foundryplanner.solver.problem.lots import lots_of


def reshipped(shop: Shop, heats: Iterable[Heat], locks: Locks, like: Plan) -> Plan:
    """Ships as the plan `like` does, as far as these heats allow, and then whatever else is ready."""
    period_of = shop.calendar.period_of
    lots = lots_of(shop, locks)
    lot_of = {(*lot.delivery.key, code): lot for lot in lots for code in lot.contents}
    wishes = {
        (lot, period): min(lot.units, -(-row.quantity // lot.contents[row.item]))
        for row in like.shipments
        if (lot := lot_of.get((row.order, row.due_date, row.item)))
        and (period := period_of.get(row.date, -1)) >= lot.first
    }
    builds: Counter[tuple[str, int]] = Counter()
    for built in like.assemblies:
        if built.product in shop.products and built.date in period_of:
            builds[built.product, period_of[built.date]] += built.quantity
    return dispatch_as_wished(shop, heats, lots, wishes, builds)


def within_need(shop: Shop, heats: Iterable[Heat]) -> list[Heat]:
    """The heats without the moulds that no order needs. The earliest moulds stay."""
    needed = Counter({code: shop.most_to_pour(code, shop.need[code]) for code in shop.items})
    kept = []
    for heat in sorted(heats, key=lambda heat: (heat.date, heat.start_minute, heat.furnace)):
        pours = []
        for pour in heat.pours:
            if pieces := min(pour.quantity, needed[pour.item]):
                needed[pour.item] -= pieces
                pours.append(Pour(pour.item, pieces))
        if pours or not heat.pours:
            kept.append(replace(heat, pours=tuple(pours)))
    return kept
