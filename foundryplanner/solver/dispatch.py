"""Turns heats into a plan: what to assemble and what to ship from the pieces that they pour."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from itertools import accumulate

from foundryplanner.model.plan import Assembly, Heat, Locks, Plan, Shipment
from foundryplanner.model.shop import TOLERANCE, Shop
from foundryplanner.solver.lateness import Lot, lots_of

Wishes = Mapping[tuple[Lot, int], int]  # lot, period → units
Builds = Mapping[tuple[str, int], int]  # product, period → units


def dispatch(shop: Shop, heats: Iterable[Heat], locks: Locks | None = None) -> Plan:
    """Ships each day what is ready, the dearest to delay first. Heats that the book cannot place pour nothing."""
    return dispatch_as_wished(shop, heats, lots_of(shop, locks or Locks()), {}, {})


def dispatch_as_wished(shop: Shop, heats: Iterable[Heat], lots: list[Lot], wishes: Wishes, builds: Builds) -> Plan:
    """Follows the wishes as far as stock allows, and then ships whatever else is ready and worth shipping."""
    heats = tuple(sorted(heats, key=lambda heat: (heat.date, heat.start_minute, heat.furnace)))
    store = _Store(shop, heats)
    for (product, period), units in sorted(builds.items(), key=lambda entry: entry[0][1]):
        store.assemble(product, period, min(units, store.can_assemble(product, period)))
    for (lot, period), units in sorted(wishes.items(), key=lambda entry: (entry[0][1], -entry[0][0].density)):
        store.ship(lot, period, units)
    ranked = sorted(lots, key=lambda lot: -lot.density)
    for period in range(shop.horizon):
        for lot in ranked:
            if lot.first <= period and store.sent[lot].total() < lot.units and lot.gain[period] > -TOLERANCE:
                store.assemble_for(lot, period)
                store.ship(lot, period, lot.units)
    for lot in ranked:
        store.bring_forward(lot)
    dates = shop.calendar.periods
    shipments = [
        Shipment(dates[period], lot.delivery.order, lot.delivery.due_date, code, count * units)
        for lot in lots
        for period, units in (+store.sent[lot]).items()
        for code, count in lot.contents.items()
    ]
    assemblies = [Assembly(dates[t], product, units) for (t, product), units in sorted((+store.built).items())]
    return Plan(heats, tuple(assemblies), tuple(sorted(shipments, key=lambda row: row.date)))


def stock_levels(shop: Shop, heats: Iterable[Heat]) -> dict[str, list[int]]:
    """Each code's stock in every period, if nothing were used."""
    arrivals: dict[str, Counter[int]] = defaultdict(Counter, {c: n.copy() for c, n in shop.on_hand.items()})
    poured: Counter[str] = Counter()
    for heat in sorted(heats, key=lambda heat: heat.date):
        period = shop.calendar.period_of.get(heat.date)
        for pour in heat.pours:
            if period is not None and pour.item in shop.items:
                before = shop.good_pieces(pour.item, poured[pour.item])
                poured[pour.item] += pour.quantity
                good = shop.good_pieces(pour.item, poured[pour.item]) - before
                arrivals[pour.item][period + shop.finishing_periods(pour.item)] += good
    levels: dict[str, list[int]] = defaultdict(lambda: [0] * shop.horizon)
    for code, moves in arrivals.items():
        levels[code] = list(accumulate(moves.get(period, 0) for period in range(shop.horizon)))
    return levels


class _Store:
    def __init__(self, shop: Shop, heats: tuple[Heat, ...]) -> None:
        self._shop = shop
        self.sent: dict[Lot, Counter[int]] = defaultdict(Counter)
        self.built: Counter[tuple[int, str]] = Counter()
        self._level = stock_levels(shop, heats)

    def _free(self, code: str, period: int) -> int:
        return min(self._level[code][period:])

    def _add(self, code: str, period: int, count: int) -> None:
        level = self._level[code]
        level[period:] = [each + count for each in level[period:]]

    def _units_ready(self, contents: dict[str, int], period: int) -> float:
        return min((self._free(code, period) // count for code, count in contents.items()), default=math.inf)

    def _move(self, lot: Lot, period: int, units: int) -> None:
        self.sent[lot][period] += units
        for code, count in lot.contents.items():
            self._add(code, period, -count * units)

    def ship(self, lot: Lot, period: int, most: int) -> None:
        if (units := int(min(most, self._units_ready(lot.contents, period)))) > 0:
            self._move(lot, period, min(units, lot.units - self.sent[lot].total()))

    def bring_forward(self, lot: Lot) -> None:
        for period, units in sorted((+self.sent[lot]).items()):
            if period > lot.first:
                self._move(lot, period, -units)
                goal = self.sent[lot].total() + units
                for earlier in range(lot.first, period + 1):
                    if missing := goal - self.sent[lot].total():
                        self.ship(lot, earlier, missing)

    def can_assemble(self, product: str, period: int) -> int:
        shop = self._shop
        room = shop.assembly_capacity(period) - sum(n for (t, _), n in self.built.items() if t == period)
        needed = shop.need[product] - sum(n for (_, code), n in self.built.items() if code == product)
        return int(max(0, min(room, needed, self._units_ready(shop.parts[product], period))))

    def assemble(self, product: str, period: int, units: int) -> None:
        self.built[period, product] += units
        self._add(product, period, units)
        for item, count in self._shop.parts[product].items():
            self._add(item, period, -count * units)

    def _worth(self, code: str, period: int) -> float:
        """What a piece earns by staying in stock from this period to the end."""
        return self._shop.carry_value(code) - self._shop.holding_cost(code) * (self._shop.horizon - period)

    def assemble_for(self, lot: Lot, period: int) -> None:
        """Assembles, as late as possible, the products that the lot lacks, if it can then ship and that pays."""
        shop, left = self._shop, lot.units - self.sent[lot].total()
        steps, cost = [], 0.0
        for code in (code for code in lot.contents if code in shop.products):
            product = shop.products[code]
            for earlier in range(period, -1, -1):
                units = min(lot.contents[code] * left - self._free(code, period), self.can_assemble(code, earlier))
                if units > 0:
                    cost += units * product.unit_cost + (0 if self.built[earlier, code] else product.setup_cost)
                    parts = sum(count * self._worth(item, earlier) for item, count in shop.parts[code].items())
                    cost += units * (parts - self._worth(code, earlier))
                    self.assemble(code, earlier, units)
                    steps.append((code, earlier, units))
        if steps and min(left, self._units_ready(lot.contents, period)) * lot.gain[period] <= cost:
            for code, earlier, units in steps:
                self.assemble(code, earlier, -units)
