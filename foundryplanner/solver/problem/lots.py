"""What the solvers gain by shipping: lots, each with its worth in every period."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import accumulate

from foundryplanner.model.cost.backlog import backlog_of
from foundryplanner.model.plan import Locks
from foundryplanner.model.rules.shop import Delivery, DeliveryKey, Shop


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
    priced: bool  # False where shipping it within the horizon changes no cost


def stock_rates(shop: Shop, code: str) -> tuple[float, float]:
    """What a piece in stock costs each evening, and earns on the last. A rolling plan pays by its backlog instead."""
    return (0.0, 0.0) if shop.rolling else (shop.holding_cost(code), shop.carry_value(code))


def lots_of(shop: Shop, locks: Locks) -> list[Lot]:
    """A missed must-ship date is priced above all other costs together, so it gives way only when it has to."""
    horizon = shop.horizon
    factors = _late_factors(shop)
    promised = {(lock.order, lock.due_date): shop.calendar.due_period(lock.by) for lock in locks.must_ship}
    penalty = must_ship_penalty(shop) if promised else 0.0
    lots = []
    for delivery in shop.deliveries.values():
        if delivery.waits:
            continue
        by = promised.get(delivery.key, horizon)
        for lines in [delivery.lines] if delivery.whole else [(line,) for line in delivery.lines]:
            units = 1 if delivery.whole else lines[0].quantity
            contents = {line.item: line.quantity // units for line in lines}
            rate = sum(line.late_cost for line in lines) / units
            saving = [rate * factor for factor in factors[delivery.due]]
            for period in range(by + 1) if by < horizon else ():
                saving[period] += penalty
            lots.append(_lot(shop, delivery, contents, units, saving))
    return lots


def in_parts(lots: Iterable[Lot]) -> list[list[Lot]]:
    """The lots of each partial delivery."""
    found: dict[DeliveryKey, list[Lot]] = {}
    for lot in lots:
        if not lot.delivery.whole:
            found.setdefault(lot.delivery.key, []).append(lot)
    return list(found.values())


def _lot(shop: Shop, delivery: Delivery, contents: dict[str, int], units: int, saving: list[float]) -> Lot:
    horizon = shop.horizon
    first = 0 if shop.settings.ship_early else min(horizon, max(0, delivery.due))
    holding = sum(stock_rates(shop, code)[0] * count for code, count in contents.items())
    carry = sum(stock_rates(shop, code)[1] * count for code, count in contents.items())
    gain = [saving[t] + holding * (horizon - t) - carry for t in range(horizon)]
    kg = sum(shop.weight(code) * count for code, count in contents.items()) or sum(contents.values())
    density = saving[first] / max(1, horizon - first) / kg
    priced = not shop.rolling or delivery.due < horizon or saving[first] > 0
    return Lot(delivery, contents, units, first, tuple(saving), (*gain, 0.0), density, priced)


def _late_factors(shop: Shop) -> dict[int, list[float]]:
    """For each due period, what a unit of late cost adds up to from each period until the horizon ends."""
    found = {}
    for due in {delivery.due for delivery in shop.deliveries.values()}:
        from_the_end = accumulate(shop.late_factor(due, period) for period in reversed(range(shop.horizon)))
        found[due] = [*reversed(list(from_the_end)), 0.0]
    return found


def must_ship_penalty(shop: Shop) -> float:
    """More than the costs of any two plans can differ by."""
    factors = _late_factors(shop)
    lateness = sum(line.late_cost * factors[each.due][0] for each in shop.deliveries.values() for line in each.lines)
    stock = sum((shop.carry_value(c) + shop.holding_cost(c) * shop.horizon) * n for c, n in shop.need.items())
    making = sum(p.setup_cost * shop.horizon + p.unit_cost * shop.need[code] for code, p in shop.products.items())
    setups = [row.setup_cost for row in shop.book.alloys]
    changeovers = [abs(row.cost or 0) for row in shop.book.changeovers]
    change = max([0, *setups, *changeovers])
    melting = sum(
        (furnace.heat_cost + change) * shop.calendar.minutes(furnace.supply, period) / furnace.heat_minutes
        for furnace in shop.furnaces.values()
        for period in range(shop.horizon)
    )
    backlog = backlog_of(shop).price({})[1] if shop.rolling else 0.0
    shipping = shop.settings.part_shipment_cost * shop.horizon * len(shop.deliveries)
    day_cost = backlog_of(shop).day_cost if shop.rolling else shop.pattern_cost
    patterns = shop.horizon * sum(map(day_cost, shop.items))
    return 1 + lateness + stock + making + melting + shipping + backlog + patterns
