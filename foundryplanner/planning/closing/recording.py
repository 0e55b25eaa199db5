"""Writes a closed day down for the history."""

from collections import Counter
from dataclasses import replace

from foundryplanner.model.book import Book
from foundryplanner.model.pegging import Pegging
from foundryplanner.model.project import Project
from foundryplanner.model.project.actuals import Actuals
from foundryplanner.model.project.history import AssemblyRecord, ClosedDay, HeatRecord, PourRecord, ShipmentRecord
from foundryplanner.model.rules.shop import DeliveryKey, Shop
from foundryplanner.planning.book.order_lines import balances, prices
from foundryplanner.planning.closing.tally import Tally
from foundryplanner.planning.closing.tracing import Shelf, lots_poured


def heat_records(shop: Shop, pegging: Pegging, actuals: Actuals) -> tuple[HeatRecord, ...]:
    """The heats that ran, with the date on which each pour will be ready."""
    calendar = shop.calendar
    last_served = _last_served(shop, pegging)
    last_alloy = {name: furnace.last_alloy for name, furnace in shop.furnaces.items()}
    records = []
    for heat in (heat for heat in actuals.heats if heat.run):
        pours = []
        for pour in (pour for pour in heat.pours if pour.poured):
            ready = calendar.after(calendar.days[0], shop.finishing_periods(pour.item) * calendar.period_days)
            order, due = last_served.get(pour.item, ("", None)) if pour.scrap else ("", None)
            pours.append(PourRecord(pour.item, pour.poured, pour.scrap, ready, order, due))
        kg = sum(shop.weight(pour.item) * pour.poured for pour in pours)
        capacity = shop.heat_capacity(shop.furnaces[heat.furnace], last_alloy[heat.furnace], heat.alloy)
        last_alloy[heat.furnace] = heat.alloy
        records.append(HeatRecord(heat.furnace, heat.number, heat.alloy, heat.melt_log, kg, capacity, tuple(pours)))
    return tuple(records)


def _last_served(shop: Shop, pegging: Pegging) -> dict[str, DeliveryKey]:
    """For each item, the last delivery that the first day pours for. It is the one that scrap leaves short."""
    return {
        share.item: share.delivery.key
        for heat, shares in pegging.shares.items()
        for share in shares
        if share.delivery and heat.date == shop.calendar.periods[0]
    }


def record_of_day(shop: Shop, project: Project, heats: tuple[HeatRecord, ...], tally: Tally, book: Book) -> ClosedDay:
    """`book` is the next morning's."""
    calendar = shop.calendar
    today = calendar.days[0]
    shipped = {key: pieces for key, pieces in tally.shipped.items() if pieces}
    stock = tally.stock.copy()  # before anything was used
    for (_order, _due, code), pieces in shipped.items():
        stock[code] += pieces
    for product, units in tally.assembled.items():
        stock.update({item: count * units for item, count in shop.parts[product].items()})
    day = ClosedDay(today, heats, (), (), 0, 0, 0)
    lots = lots_poured((*project.history, day), project.bookings)
    parts = Shelf(lots, project.history, stock, today)
    assemblies = tuple(
        AssemblyRecord(code, units, tuple(s for j, n in shop.parts[code].items() for s in parts.take(j, n * units)))
        for code, units in tally.assembled.items()
        if units
    )
    shelf = Shelf(lots, (*project.history, replace(day, assemblies=assemblies)), parts.stock, today)
    before = balances(book.orders) + Counter(shipped)
    customers = {line.order: line.customer for line in (*shop.book.orders, *project.taken_off) if line.customer}
    price = prices((*shop.book.orders, *project.taken_off))
    shipments = tuple(
        ShipmentRecord(
            *key, customers.get(key[0], ""), pieces, before[key], shelf.take(key[2], pieces), pieces * price.get(key, 0)
        )
        for key, pieces in shipped.items()
    )
    still_open = {(line.order, line.due_date) for line in book.orders if not line.hold}
    completed = [calendar.due_period(due) for _order, due in {key[:2] for key in shipped} - still_open]
    late = sum(period < 0 for period in completed)
    overdue = sum(calendar.due_period(due) <= 0 for _order, due in still_open)
    return ClosedDay(today, heats, assemblies, shipments, len(completed) - late, late, overdue)
