"""Turns heats into a plan: what to assemble and what to ship from the pieces that they pour."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping

from foundryplanner.model.plan import Heat, Locks, Plan, Shipment
from foundryplanner.model.shop import TOLERANCE, Shop
from foundryplanner.solver.problem.inventory import Inventory
from foundryplanner.solver.problem.lots import Lot, lots_of

Wishes = Mapping[tuple[Lot, int], int]  # lot, period → units
Builds = Mapping[tuple[str, int], int]  # product, period → units


def dispatch(shop: Shop, heats: Iterable[Heat], locks: Locks | None = None) -> Plan:
    """Ships each day what is ready, the dearest to delay first. Heats that the book cannot place pour nothing."""
    return dispatch_as_wished(shop, heats, lots_of(shop, locks or Locks()), {}, {})


def dispatch_as_wished(shop: Shop, heats: Iterable[Heat], lots: list[Lot], wishes: Wishes, builds: Builds) -> Plan:
    """Follows the wishes as far as stock allows, and then ships whatever else is ready and worth shipping."""
    heats = tuple(sorted(heats, key=lambda heat: (heat.date, heat.start_minute, heat.furnace)))
    store = _Dispatching(shop, heats)
    for (product, period), units in sorted(builds.items(), key=lambda entry: entry[0][1]):
        store.assemble(product, period, units)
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
    return Plan(heats, store.assemblies(), tuple(sorted(shipments, key=lambda row: row.date)))


class _Dispatching(Inventory):
    def __init__(self, shop: Shop, heats: tuple[Heat, ...]) -> None:
        super().__init__(shop, heats)
        self.sent: dict[Lot, Counter[int]] = defaultdict(Counter)

    def _move(self, lot: Lot, period: int, units: int) -> None:
        self.sent[lot][period] += units
        self._add(lot.contents, period, -units)

    def ship(self, lot: Lot, period: int, most: int) -> None:
        if (units := int(min(most, self._units_free(lot.contents, period)))) > 0:
            self._move(lot, period, min(units, lot.units - self.sent[lot].total()))

    def bring_forward(self, lot: Lot) -> None:
        for period, units in sorted((+self.sent[lot]).items()):
            if period > lot.first:
                self._move(lot, period, -units)
                goal = self.sent[lot].total() + units
                for earlier in range(lot.first, period + 1):
                    if missing := goal - self.sent[lot].total():
                        self.ship(lot, earlier, missing)

    def assemble(self, product: str, period: int, most: int) -> int:
        """And no more than the orders need."""
        needed = self._shop.need[product] - sum(built[product] for built in self._built.values())
        return super().assemble(product, period, min(most, needed))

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
                missing = lot.contents[code] * left - int(self._units_free({code: 1}, period))
                setup = 0 if self._built[earlier][code] else product.setup_cost
                if units := self.assemble(code, earlier, missing):
                    cost += units * product.unit_cost + setup
                    parts = sum(count * self._worth(item, earlier) for item, count in shop.parts[code].items())
                    cost += units * (parts - self._worth(code, earlier))
                    steps.append((code, earlier, units))
        if steps and min(left, self._units_free(lot.contents, period)) * lot.gain[period] <= cost:
            for code, earlier, units in steps:
                self._build(code, earlier, -units)
