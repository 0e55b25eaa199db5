"""Books the first day of a plan and rolls the project on. With cycles, the day is the first cycle."""

import datetime as dt
from collections import Counter
from dataclasses import replace

from foundryplanner.model.actuals import ActualHeat, Actuals, LineKey
from foundryplanner.model.book import Book
from foundryplanner.model.history import AssemblyRecord, ClosedDay, HeatRecord, PourRecord, ShipmentRecord
from foundryplanner.model.plan import Locks, Plan
from foundryplanner.model.problems import InputError
from foundryplanner.model.project import Project
from foundryplanner.model.shop import Shop
from foundryplanner.model.tables import FinishingLot
from foundryplanner.model.validation import checked_shop
from foundryplanner.planning.book.order_lines import balances, lowered
from foundryplanner.planning.closing.tally import Tally, add_up, as_planned
from foundryplanner.planning.closing.tracing import Shelf
from foundryplanner.planning.editing.refitting import within_need


def close_day(project: Project, actuals: Actuals | None = None, keep_days: int = 0) -> Project:
    """The next morning's project, which has no plan yet. The heats of its first `keep_days` days are locked."""
    shop, plan = checked_shop(project.book), project.plan or Plan()
    actuals = actuals or as_planned(shop, plan)
    tally = add_up(shop, plan, actuals, project.taken_off)
    if tally.problems:
        raise InputError(tally.problems)
    heats = _heat_records(shop, [heat for heat in actuals.heats if heat.run])
    # A line that an import has lowered by just what shipped is not lowered again. Any other change is the customer's.
    reflected = {key: pieces for key, pieces in balances(project.taken_off).items() if tally.shipped.get(key) == pieces}
    off_orders = Counter(tally.shipped) - Counter(reflected)
    book = _next_book(shop, heats, tally, off_orders)
    return replace(
        project,
        book=book,
        plan=None,
        out_of_date=False,
        locks=_next_locks(shop, plan, project.locks, Shop(book), keep_days),
        scenarios=tuple(replace(scenario, plan=None) for scenario in project.scenarios),
        history=(*project.history, _record(shop, project, heats, tally, book)),
        taken_off=(),
        before_close=replace(project, scenarios=(), history=(), before_close=None),
    )


def reopen_day(project: Project) -> Project:
    """Takes the last close back, with every change to the tables made since."""
    assert project.before_close
    scenarios = tuple(replace(scenario, plan=None) for scenario in project.scenarios)
    return replace(project.before_close, scenarios=scenarios, history=project.history[:-1])


def _heat_records(shop: Shop, heats: list[ActualHeat]) -> tuple[HeatRecord, ...]:
    calendar, records = shop.calendar, []
    last_alloy = {name: furnace.last_alloy for name, furnace in shop.furnaces.items()}
    for heat in heats:
        pours = tuple(
            PourRecord(
                pour.item,
                pour.poured,
                pour.scrap,
                calendar.after(calendar.days[0], shop.finishing_periods(pour.item) * calendar.period_days),
            )
            for pour in heat.pours
            if pour.poured
        )
        kg = sum(shop.weight(pour.item) * pour.poured for pour in pours)
        capacity = shop.heat_capacity(shop.furnaces[heat.furnace], last_alloy[heat.furnace], heat.alloy)
        last_alloy[heat.furnace] = heat.alloy
        records.append(HeatRecord(heat.furnace, heat.number, heat.alloy, heat.melt_log, kg, capacity, pours))
    return tuple(records)


def _next_book(shop: Shop, heats: tuple[HeatRecord, ...], tally: Tally, shipped: Counter[LineKey]) -> Book:
    book, today = shop.book, shop.calendar.days[0]
    start = shop.calendar.after(shop.calendar.days_in(0)[-1])
    finishing: Counter[tuple[str, dt.date]] = Counter()
    for lot in book.finishing:
        finishing[lot.item, lot.ready_date] += lot.quantity
    for pour in (pour for heat in heats for pour in heat.pours):
        finishing[pour.item, pour.ready_date] += pour.poured - pour.scrap
    stock, lots = tally.stock.copy(), []
    for (item, ready), pieces in (+finishing).items():
        if ready > start:
            lots.append(FinishingLot(item, pieces, ready))
        elif ready > today:  # the tally holds what was ready today
            stock[item] += pieces
    last_alloy = {heat.furnace: heat.alloy for heat in heats}
    return replace(
        book,
        settings=replace(book.settings, start_date=start),
        orders=lowered(book.orders, shipped),
        items=tuple(replace(item, stock=stock[item.item]) for item in book.items),
        products=tuple(replace(product, stock=stock[product.product]) for product in book.products),
        furnaces=tuple(replace(f, last_alloy=last_alloy.get(f.furnace, f.last_alloy)) for f in book.furnaces),
        finishing=tuple(lots),
    )


def _next_locks(shop: Shop, plan: Plan, locks: Locks, tomorrow: Shop, keep_days: int) -> Locks:
    start = tomorrow.calendar.days[0]
    kept_days = shop.calendar.periods[1 : 1 + keep_days]
    heats = {heat for heat in locks.heats if heat.date >= start} | {h for h in plan.heats if h.date in kept_days}
    trimmed = within_need(tomorrow, heats)  # less scrap than was allowed for leaves moulds over
    return Locks(
        tuple(trimmed),
        tuple(date for date in locks.days if date >= start),
        tuple(m for m in locks.must_ship if (m.order, m.due_date) in tomorrow.deliveries and m.by >= start),
    )


def _record(shop: Shop, project: Project, heats: tuple[HeatRecord, ...], tally: Tally, book: Book) -> ClosedDay:
    calendar, today = shop.calendar, shop.calendar.days[0]
    shipped = {key: pieces for key, pieces in tally.shipped.items() if pieces}
    stock = tally.stock.copy()  # before anything was used
    for (_order, _due, code), pieces in shipped.items():
        stock[code] += pieces
    for product, units in tally.assembled.items():
        stock.update({item: count * units for item, count in shop.parts[product].items()})
    day = ClosedDay(today, heats, (), (), 0, 0, 0)
    parts = Shelf((*project.history, day), stock)
    assemblies = tuple(
        AssemblyRecord(code, units, tuple(s for j, n in shop.parts[code].items() for s in parts.take(j, n * units)))
        for code, units in tally.assembled.items()
        if units
    )
    shelf = Shelf((*project.history, replace(day, assemblies=assemblies)), parts.stock)
    before = balances(book.orders) + Counter(shipped)
    customers = {line.order: line.customer for line in (*shop.book.orders, *project.taken_off) if line.customer}
    shipments = tuple(
        ShipmentRecord(*key, customers.get(key[0], ""), pieces, before[key], shelf.take(key[2], pieces))
        for key, pieces in shipped.items()
    )
    still_open = {(line.order, line.due_date) for line in book.orders}
    completed = [calendar.due_period(due) for _order, due in {key[:2] for key in shipped} - still_open]
    late = sum(period < 0 for period in completed)
    overdue = sum(calendar.due_period(due) <= 0 for _order, due in still_open)
    return ClosedDay(today, heats, assemblies, shipments, len(completed) - late, late, overdue)
