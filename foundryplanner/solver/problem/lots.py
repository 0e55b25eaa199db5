"""What the solvers gain by shipping: lots, each with its worth in every period."""

from dataclasses import dataclass
from itertools import accumulate

from foundryplanner.model.plan import Locks
from foundryplanner.model.shop import Delivery, Shop


@dataclass(frozen=True, eq=False)
class Lot:
    """What ships in whole units: a complete delivery is one unit, and a partial line has a unit for each piece."""

    delivery: Delivery
    contents: dict[str, int]  # code → pieces in a unit
    units: int
    first: int  # the first period in which it may ship
    saving: tuple[float, ...]  # lateness saved by shipping a unit in each period; last, 0 for not shipping
    gain: tuple[float, ...]  # the same, with the holding cost saved and the carry value lost
    density: float  # for ranking: what a day's delay costs, for each kg


def lots_of(shop: Shop, locks: Locks) -> list[Lot]:
    """A missed must-ship date is priced above all other lateness together, so it gives way only when it has to."""
    horizon = shop.horizon
    factors = {
        due: [*reversed([*accumulate(shop.late_factor(due, t) for t in reversed(range(horizon)))]), 0.0]
        for due in {delivery.due for delivery in shop.deliveries.values()}
    }
    promised = {(lock.order, lock.due_date): shop.calendar.due_period(lock.by) for lock in locks.must_ship}
    penalty = _penalty(shop, factors) if promised else 0.0
    lots = []
    for delivery in shop.deliveries.values():
        if delivery.waits:
            continue
        by = promised.get(delivery.key, horizon)
        for lines in [delivery.lines] if delivery.whole else [(line,) for line in delivery.lines]:
            units = 1 if delivery.whole else lines[0].quantity
            contents = {line.item: line.quantity // units for line in lines}
            rate = sum(line.late_cost for line in lines) / units
            saving = [rate * factor + penalty * (t <= by < horizon) for t, factor in enumerate(factors[delivery.due])]
            lots.append(lot_of(shop, delivery, contents, units, saving))
    return lots


def lot_of(shop: Shop, delivery: Delivery, contents: dict[str, int], units: int, saving: list[float]) -> Lot:
    horizon = shop.horizon
    first = 0 if shop.settings.ship_early else min(horizon, max(0, delivery.due))
    holding = sum(shop.holding_cost(code) * count for code, count in contents.items())
    carry = sum(shop.carry_value(code) * count for code, count in contents.items())
    gain = [saving[t] + holding * (horizon - t) - carry for t in range(horizon)]
    kg = sum(shop.weight(code) * count for code, count in contents.items()) or sum(contents.values())
    density = saving[first] / max(1, horizon - first) / kg
    return Lot(delivery, contents, units, first, tuple(saving), (*gain, 0.0), density)


def _penalty(shop: Shop, factors: dict[int, list[float]]) -> float:
    lateness = sum(line.late_cost * factors[each.due][0] for each in shop.deliveries.values() for line in each.lines)
    stock = sum((shop.carry_value(c) + shop.holding_cost(c) * shop.horizon) * n for c, n in shop.need.items())
    making = sum(p.setup_cost * shop.horizon + p.unit_cost * shop.need[code] for code, p in shop.products.items())
    change = max([a.setup_cost for a in shop.book.alloys] + [abs(c.cost or 0) for c in shop.book.changeovers] + [0])
    melting = sum(
        (furnace.heat_cost + change) * shop.calendar.minutes(furnace.supply, period) / furnace.heat_minutes
        for furnace in shop.furnaces.values()
        for period in range(shop.horizon)
    )
    return 1 + lateness + stock + making + melting
