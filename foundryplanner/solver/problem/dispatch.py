"""Turns heats into a plan: what to assemble and what to ship from the pieces that they pour."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping

from foundryplanner.model.cost.backlog import backlog_of
from foundryplanner.model.plan import Heat, Locks, Plan, Shipment
from foundryplanner.model.rules.shop import TOLERANCE, Shop
from foundryplanner.solver.problem.inventory import Inventory
from foundryplanner.solver.problem.lots import Lot, in_parts, lots_of, stock_rates

Wishes = Mapping[tuple[Lot, int], int]  # lot, period → units
Builds = Mapping[tuple[str, int], int]  # product, period → units


def dispatch(shop: Shop, heats: Iterable[Heat], locks: Locks | None = None) -> Plan:
    """Ships each day what is ready, the dearest to delay first. Heats that the book cannot place pour nothing."""
    return dispatch_as_wished(shop, heats, lots_of(shop, locks or Locks()), {}, {})


def reshipped(shop: Shop, heats: Iterable[Heat], locks: Locks, like: Plan) -> Plan:
    """Assembles and ships as the plan `like` does, as far as these heats allow, and then whatever else is ready."""
    period_of = shop.calendar.period_of
    lots = lots_of(shop, locks)
    builds: Counter[tuple[str, int]] = Counter()
    for built in like.assemblies:
        if built.product in shop.products and built.date in period_of:
            builds[built.product, period_of[built.date]] += built.quantity
    return dispatch_as_wished(shop, heats, lots, wishes_of(shop, lots, like), builds)


def wishes_of(shop: Shop, lots: Iterable[Lot], plan: Plan) -> Wishes:
    """To ship as the plan does, where that is for these lots and within the horizon."""
    lot_of = {(*lot.delivery.key, code): lot for lot in lots for code in lot.contents}
    return {
        (lot, period): min(lot.units, math.ceil(row.quantity / lot.contents[row.item]))
        for row in plan.shipments
        if (lot := lot_of.get((row.order, row.due_date, row.item)))
        and (period := shop.calendar.period_of.get(row.date, -1)) >= lot.first
    }


def dispatch_as_wished(shop: Shop, heats: Iterable[Heat], lots: list[Lot], wishes: Wishes, builds: Builds) -> Plan:
    """Follows the wishes as far as stock allows, and then ships whatever else is ready and worth shipping."""
    heats = tuple(sorted(heats, key=lambda heat: (heat.date, heat.start_minute, heat.furnace)))
    inventory = _Dispatching(shop, heats)
    for (product, period), units in sorted(builds.items(), key=lambda entry: entry[0][1]):
        inventory.assemble(product, period, units)
    for (lot, period), units in sorted(wishes.items(), key=lambda entry: (entry[0][1], -entry[0][0].density)):
        if lot.priced:
            inventory.ship(lot, period, units)
    ranked = sorted((lot for lot in lots if lot.priced), key=lambda lot: -lot.density)
    for period in range(shop.horizon):
        for lot in ranked:
            if lot.first <= period and inventory.sent[lot].total() < lot.units and lot.gain[period] > -TOLERANCE:
                inventory.assemble_for(lot, period)
                inventory.ship(lot, period, lot.units)
    for lot in ranked:
        inventory.bring_forward(lot)
    if shop.rolling:
        if not builds:
            inventory.assemble_ahead()
        inventory.ship_ahead(lots)
    for own in in_parts(lots) if shop.settings.part_shipment_cost else ():
        inventory.consolidate(own)
    dates = shop.calendar.periods
    shipments = [
        Shipment(dates[period], lot.delivery.order, lot.delivery.due_date, code, count * units)
        for lot in lots
        for period, units in (+inventory.sent[lot]).items()
        for code, count in lot.contents.items()
    ]
    return Plan(heats, inventory.assemblies(), tuple(sorted(shipments, key=lambda row: row.date)))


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

    def consolidate(self, lots: list[Lot]) -> None:
        """Lets a delivery's pieces wait for its next shipment, or stay, where a shipment of their own does not pay.

        A shortest path over the periods in which it ships; the horizon stands for never.
        """
        horizon = self._shop.horizon
        sent = {lot: +self.sent[lot] for lot in lots}
        periods = [*sorted({period for own in sent.values() for period in own}), horizon]
        completing = periods[-2] if all(sent[lot].total() == lot.units for lot in lots) else None
        best: list[tuple[float, list[int]]] = [(0.0, [])]  # for so many of the periods: the gain, and where each goes
        for end, period in enumerate(periods, 1):
            gain = 0.0 if period in (completing, horizon) else -self._shop.settings.part_shipment_cost
            ways = []
            for first in reversed(range(end)):
                gain += sum(sent[lot][periods[first]] * lot.gain[period] for lot in lots)
                ways.append((best[first][0] + gain, best[first][1] + [period] * (end - first)))
            best.append(max(ways, key=lambda way: way[0]))
        for source, target in zip(periods, best[-1][1], strict=True):
            for lot in lots if source != target else ():
                self._move(lot, source, -sent[lot][source])
                if target < horizon:
                    self._move(lot, target, sent[lot][source])

    def assemble(self, product: str, period: int, most: int) -> int:
        """And no more than the orders need."""
        needed = self._shop.need[product] - sum(built[product] for built in self._built.values())
        return super().assemble(product, period, min(most, needed))

    def assemble_ahead(self) -> None:
        """Builds for the deliveries beyond the horizon whose assembly has to start within it."""
        shop = self._shop
        for claim in backlog_of(shop).claims if shop.products else ():
            if claim.code in shop.products and claim.delivery and claim.delivery.due >= shop.horizon:
                for period in range(max(0, claim.by), shop.horizon):
                    self.assemble(
                        claim.code, period, claim.end - sum(built[claim.code] for built in self._built.values())
                    )

    def ship_ahead(self, lots: list[Lot]) -> None:
        """Ships early what is due after the horizon, unless a delivery that is due sooner waits for the same code."""
        waited_for: set[str] = set()
        for lot in sorted(lots, key=lambda lot: lot.delivery.due_date) if self._shop.settings.ship_early else ():
            for period in range(self._shop.horizon) if not lot.priced and waited_for.isdisjoint(lot.contents) else ():
                self.ship(lot, period, lot.units)
            if self.sent[lot].total() < lot.units:
                waited_for.update(lot.contents)

    def _worth(self, code: str, period: int) -> float:
        """What a piece earns by staying in stock from this period to the end."""
        holding, carry = stock_rates(self._shop, code)
        return carry - holding * (self._shop.horizon - period)

    def assemble_for(self, lot: Lot, period: int) -> None:
        """Assembles, as late as possible, the products that the lot lacks, if it can then ship and that pays."""
        shop = self._shop
        left = lot.units - self.sent[lot].total()
        steps = []
        cost = 0.0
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
