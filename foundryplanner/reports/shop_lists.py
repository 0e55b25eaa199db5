"""The lists for the moulders, the charge yard, dispatch and sales."""

import datetime as dt
from collections import Counter, defaultdict

from foundryplanner.i18n import _
from foundryplanner.model.evaluation import Status
from foundryplanner.reports.listing import Field, Listing, Row
from foundryplanner.reports.report import ALL_DAYS, Days, Report, TimedHeat


def moulding_list(report: Report, days: Days = ALL_DAYS) -> Listing:
    """Moulds are made ahead of their heat, so the list runs one working day past `days`."""
    if days.last < dt.date.max:
        days = Days(days.first, report.shop.calendar.after(days.last))
    pieces: Counter[tuple[dt.date, str]] = Counter()
    first: dict[tuple[dt.date, str], TimedHeat] = {}
    for heat in report.heats(days):
        for line in heat.lines:
            pieces[heat.day, line.item] += line.quantity
            first.setdefault((heat.day, line.item), heat)
    rows: list[Row] = []
    for (day, code), count in sorted(pieces.items(), key=lambda pair: first[pair[0]].start):
        item, heat = report.shop.items[code], first[day, code]
        moulds = -(-count // item.cavities)
        rows.append((day, heat.start.time(), heat.furnace, code, item.description, item.alloy, count, moulds, None))
    fields = (
        Field(_("Date")),
        Field(_("First heat"), 1.1),
        Field(_("Furnace"), 1.2),
        Field(_("Item"), 1.6),
        Field(_("Description"), 3),
        Field(_("Alloy"), 1.3),
        Field(_("Pieces"), 0.9, 0),
        Field(_("Moulds"), 0.9, 0),
        Field(_("Moulded"), 1.2),
    )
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
    return Listing(_("Shipping list"), fields, rows)


def late_list(report: Report) -> Listing:
    rows: list[Row] = []
    for row in sorted(report.shop.deliveries.values(), key=lambda row: (row.customer, row.due_date, row.order)):
        outcome = report.evaluation.deliveries[row.key]
        if outcome.status in (Status.LATE, Status.UNMET):
            reason = report.reasons.get(row.key)
            rows.append((row.customer, row.order, row.due_date, _(outcome.status), report.expected[row.key], reason))
    fields = (
        Field(_("Customer")),
        Field(_("Order"), 1),
        Field(_("Due date"), 1.3),
        Field(_("Status"), 1.1),
        Field(_("Expected"), 1.3),
        Field(_("Reason"), 5.5),
    )
    return Listing(_("Late orders"), fields, rows)
