"""The lists for the moulders, the charge yard, dispatch and sales."""

import datetime as dt
from collections import defaultdict

from foundryplanner.i18n import _
from foundryplanner.planning.book.order_lines import prices
from foundryplanner.planning.closing import moulding
from foundryplanner.reports.listing import Field, Listing, Row
from foundryplanner.reports.own_columns import with_own_columns
from foundryplanner.reports.plan_lists import sureness_fields, sureness_row
from foundryplanner.reports.report import ALL_DAYS, Days, Report, TimedHeat


def moulding_rows(report: Report, days: Days = ALL_DAYS) -> list[moulding.MouldingRow]:
    """The moulds to make on these days. Those from before the plan go with its first day."""
    shop = report.shop
    if days.last < dt.date.max and not moulding.has_moulding_rules(shop.book):  # such a shop still moulds a day ahead
        days = Days(days.first, shop.calendar.after(days.last))
    rows = moulding.moulding_list(shop, report.forecast.outlook)
    return [row for row in rows if max(shop.calendar.days[0], row.date) in days]


def moulding_list(report: Report) -> Listing:
    """A row for each item and heat, by the day on which the moulds must be made."""
    shop = report.shop
    has_notes = any(item.part_note for item in shop.book.items)
    flask_field = [Field(_("Flask"), 1.1)] if shop.book.flasks else []
    fields = (
        Field(_("Date")),
        Field(_("Item"), 1.5),
        Field(_("Description"), 2.4),
        Field(_("Order"), 1.6),
        *flask_field,
        Field(_("Alloy"), 1.2),
        Field(_("Pieces"), 0.95, 0),
        Field(_("Moulds"), 1, 0),
        Field(_("Pour date"), 1.6),
        Field(_("Furnace"), 1.3),
        Field(_("Heat"), 1, 0),
        Field(_("Moulds made"), 1.1),
        *([Field(_("Part's note"))] if has_notes else []),
    )
    rows: list[Row] = []
    for row in moulding_rows(report):
        item = shop.items[row.item]
        flask = [row.flask] if flask_field else []
        note = [item.part_note] if has_notes else []
        what = (row.item, item.description, ", ".join(row.orders), *flask, item.alloy)
        pour = (row.pour_date, row.heat.furnace, row.number)
        rows.append((row.date, *what, row.moulds * item.cavities, row.moulds, *pour, None, *note))
    return Listing(_("Moulding list"), fields, rows)


def metal_list(report: Report, days: Days = ALL_DAYS) -> Listing:
    groups: dict[tuple[dt.date, str], list[TimedHeat]] = defaultdict(list)
    for heat in report.heats(days):
        groups[heat.day, heat.alloy].append(heat)
    rows = [
        (day, alloy, report.shop.alloys[alloy].description, len(heats), sum(heat.facts.kg for heat in heats))
        for (day, alloy), heats in sorted(groups.items())
    ]
    fields = (
        Field(_("Date")),
        Field(_("Alloy"), 1.5),
        Field(_("Description"), 4),
        Field(_("Heats"), 1, 0),
        Field(_("Poured kg"), 1.3, 1),
    )
    return Listing(_("Metal needed"), fields, rows)


def shipping_list(report: Report, days: Days = ALL_DAYS) -> Listing:
    rows = sorted(
        (row.date, delivery.customer, row.order, row.item, report.description(row.item), row.due_date, row.quantity, "")
        for row in report.plan.shipments
        if row.date in days and (delivery := report.shop.deliveries.get((row.order, row.due_date)))
    )
    fields = (
        Field(_("Date")),
        Field(_("Customer"), 2.6),
        Field(_("Order"), 1.1),
        Field(_("Item"), 1.4),
        Field(_("Description"), 2.6),
        Field(_("Due date"), 1.4),
        Field(_("Pieces"), 0.9, 0),
        Field(_("Shipped"), 1.2),
    )
    book = report.shop.book
    price = prices(book.orders)
    keys = [(order, due, item) for _date, _customer, order, item, _name, due, _pieces, _blank in rows]
    values = [price.get(key, 0) * row[6] for key, row in zip(keys, rows, strict=True)]
    return with_own_columns(Listing(_("Shipping list"), fields, rows), book, keys, values)


def late_list(report: Report) -> Listing:
    """Every delivery that is expected late or is at risk, also if it is due after the plan's last day."""
    rows: list[Row] = []
    for row in sorted(report.shop.deliveries.values(), key=lambda row: (row.customer, row.due_date, row.order)):
        expected = report.expected[row.key]
        if expected.late or expected.at_risk:
            lateness = (_(expected.timeliness), expected.date, expected.days_late or None, expected.why)
            rows.append((row.customer, row.order, row.due_date, *lateness, *sureness_row(expected)))
    fields = (
        Field(_("Customer")),
        Field(_("Order"), 1),
        Field(_("Due date"), 1.3),
        Field(_("Status"), 1),
        Field(_("Expected"), 1.3),
        Field(_("Days late"), 0.8, 0),
        Field(_("Reason"), 5.2),
        *sureness_fields(),
    )
    listing = Listing(_("Late orders"), fields, rows, printed_title=_("Late orders, and orders at risk"))
    return with_own_columns(listing, report.shop.book, [(row[1], row[2]) for row in rows])
