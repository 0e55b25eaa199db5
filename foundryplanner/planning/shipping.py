"""Assemblies and shipments for heats that were changed by hand."""

from collections import Counter
from collections.abc import Iterable

from foundryplanner.model.plan import Heat, Locks, Plan
from foundryplanner.model.shop import Shop
from foundryplanner.solver.dispatch import dispatch_as_wished
from foundryplanner.solver.lateness import lots_of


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
