"""What is booked between closes: scrap, remelted spares, a lot's new ready date, and a stock count."""

import datetime as dt
from dataclasses import replace

from foundryplanner.i18n import _, number
from foundryplanner.model.book import Book
from foundryplanner.model.book.problems import InputError
from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.plan import Locks, Plan
from foundryplanner.model.project import Project, is_draft
from foundryplanner.model.project.history import COUNT, READY, REMELT, SCRAP, Booking
from foundryplanner.model.rules.shop import Shop
from foundryplanner.model.tables import FinishingLot, OrderLine
from foundryplanner.planning.closing.charging import with_scrap_returned
from foundryplanner.planning.closing.whereabouts import Lot, Stage
from foundryplanner.planning.dates.forecast import forecast
from foundryplanner.planning.editing.amending import amendment
from foundryplanner.planning.explain.comparing import Dates
from foundryplanner.solver.problem.dispatch import reshipped

IN_THE_SHOP = (Stage.FINISHING, Stage.STOCK)


def book_scrap(
    project: Project, lot: Lot, pieces: int, reason: str, note: str = "", replacement_due: dt.date | None = None
) -> Project:
    """The pieces return to demand, and their metal to the returns.

    Shipped ones are ordered again, by default for their first due date.
    """
    shipped = lot.stage is Stage.SHIPPED
    booking = replace(_booking(project, SCRAP, lot, pieces), reason=reason, note=note, shipped=shipped)
    book = _reordered(project, lot, pieces, replacement_due) if shipped else _without(project.book, lot, pieces)
    return _booked(project, with_scrap_returned(book, booking.item, pieces), booking)


def book_remelt(project: Project, lot: Lot) -> Project:
    """Sound pieces that nobody takes go to the returns. They do not count as scrap."""
    pieces = lot.source.quantity
    book = with_scrap_returned(_without(project.book, lot, pieces), lot.source.item, pieces)
    return _booked(project, book, _booking(project, REMELT, lot, pieces))


def book_ready_date(project: Project, lot: Lot, pieces: int, ready: dt.date) -> Project:
    """Pieces that are ready by today enter stock, and pieces in stock that are not go back into finishing."""
    booking = _booking(project, READY, lot, pieces)
    book = _without(project.book, lot, pieces)
    if ready > booking.date:
        book = replace(book, finishing=(*book.finishing, FinishingLot(booking.item, pieces, ready)))
    else:
        book = _with_stock(book, booking.item, in_stock(book, booking.item) + pieces)
    return _booked(project, book, replace(booking, new_date=ready))


def book_count(project: Project, code: str, counted: int, note: str = "") -> Project:
    """The stock of an item or product, as it was counted."""
    book = project.book
    booking = Booking(_today(book), code, counted, COUNT, note=note, stock_before=in_stock(book, code))
    return _booked(project, _with_stock(book, code, counted), booking)


def in_stock(book: Book, code: str) -> int:
    """With the lots whose ready date has come."""
    return Shop(book).on_hand.get(code, {0: 0})[0]


def expected_dates(project: Project) -> Dates:
    """With the plan's heats as far as they can be kept, and what they leave poured after them."""
    shop = Shop(project.book)
    plan = project.plan or Plan()
    if not evaluate(shop, plan).valid:
        needed = amendment(shop, Locks(plan.heats, tuple(shop.calendar.periods)))
        plan = reshipped(shop, needed.locks.heats if needed else plan.heats, project.locks, plan)
    return forecast(shop, plan, project.locks).dates if evaluate(shop, plan).valid else {}


def _today(book: Book) -> dt.date:
    return Shop(book).calendar.days[0]


def _booking(project: Project, kind: str, lot: Lot, pieces: int) -> Booking:
    if not 0 < pieces <= lot.source.quantity:
        text = _("{pieces} of {item} cannot be booked, as the lot has {most}.")
        raise InputError(text.format(pieces=number(pieces), item=lot.source.item, most=number(lot.source.quantity)))
    return Booking(
        _today(project.book),
        lot.source.item,
        pieces,
        kind,
        lot.of(pieces).source,
        order=lot.order,
        due_date=lot.due_date,
        ready_date=lot.date if lot.stage is Stage.FINISHING else None,
    )


def _booked(project: Project, book: Book, booking: Booking) -> Project:
    """The plan keeps its heats, which the shop may be pouring. Where they still hold, it ships what there now is."""
    booked = replace(project, book=book, bookings=(*project.bookings, booking))
    plan = project.plan
    if plan is None or project.taken_off:  # the close needs the shipments of lines that an import took off
        return booked
    shop = Shop(book)
    fitted = reshipped(shop, plan.heats, project.locks, plan)
    if set(fitted.shipments) == set(plan.shipments) and set(fitted.assemblies) == set(plan.assemblies):
        return booked
    if not evaluate(shop, fitted).valid:
        return booked
    plan = replace(plan, shipments=fitted.shipments, assemblies=fitted.assemblies, lower_bound=None)
    return replace(booked, plan=plan, standing=project.standing if is_draft(project) else plan)


def _without(book: Book, lot: Lot, pieces: int) -> Book:
    code = lot.source.item
    if lot.stage is Stage.STOCK:
        return _with_stock(book, code, in_stock(book, code) - pieces)
    rows = []
    for row in book.finishing:
        taken = min(pieces, row.quantity) if (row.item, row.ready_date) == (code, lot.date) else 0
        pieces -= taken
        if taken < row.quantity:
            rows.append(replace(row, quantity=row.quantity - taken))
    return replace(book, finishing=tuple(rows))


def _with_stock(book: Book, code: str, pieces: int) -> Book:
    today = _today(book)
    return replace(
        book,
        items=tuple(replace(row, stock=pieces) if row.item == code else row for row in book.items),
        products=tuple(replace(row, stock=pieces) if row.product == code else row for row in book.products),
        finishing=tuple(row for row in book.finishing if row.item != code or row.ready_date > today),
    )


def _reordered(project: Project, lot: Lot, pieces: int, due: dt.date | None) -> Book:
    book = project.book
    code = lot.source.item
    if code not in {*(row.item for row in book.items), *(row.product for row in book.products)}:
        raise InputError(_("{item} is no longer under Items. Add it there first.").format(item=code))
    shipments = (row for day in project.history for row in day.shipments if row.order == lot.order)
    customer = next((row.customer for row in shipments if row.customer), "")
    line = OrderLine(lot.order, code, pieces, due or lot.due_date or _today(book), customer)
    beside = next((row for row in book.orders if (row.order, row.due_date) == (line.order, line.due_date)), line)
    return replace(book, orders=(*book.orders, replace(line, delivery=beside.delivery)))
