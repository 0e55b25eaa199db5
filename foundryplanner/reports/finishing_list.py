"""The finishers' list: their lots, with the least slack first."""

import math
from typing import NamedTuple

from foundryplanner.i18n import N_, _, day_name
from foundryplanner.model.project.history import Source
from foundryplanner.planning.closing.whereabouts import Lot, Stage, whereabouts
from foundryplanner.reports.listing import Field, Listing, Row
from foundryplanner.reports.report import ALL_DAYS, Days, Report

_BEHIND = N_("Behind: ready after the due date")
_DUE_OUT = N_("Should be finished: the plan counts these as stock")
_IN_TIME = N_("In time")
_COMING = N_("Still to be poured")
_FOR_STOCK = N_("For no order")
_GROUPS = (_BEHIND, _DUE_OUT, _IN_TIME, _FOR_STOCK, _COMING)


class _Entry(NamedTuple):
    group: str
    slack: int | None  # working days from the day on which it is ready to its due date
    lot: Lot

    @property
    def place(self) -> tuple[object, ...]:
        slack = math.inf if self.slack is None else self.slack
        return _GROUPS.index(self.group), slack, self.lot.date, self.lot.source.item


def finishing_list(report: Report, days: Days = ALL_DAYS) -> Listing:
    """What is in finishing, and after it what is poured up to the last of the days. A lot has a row for each order."""
    fields = [
        Field(_("Status")),
        Field(_("Slack (days)"), 0.7, 0),
        Field(_("Item"), 1.3),
        Field(_("Description"), 2.4),
        Field(_("Pieces"), 0.8, 0),
        Field(_("From heat"), 1.9),
        Field(_("Ready on"), 1.4),
        Field(_("Order"), 1.3),
        Field(_("Customer"), 2.4),
        Field(_("Due date"), 1.4),
        Field(_("Finished"), 1),
    ]
    entries = sorted(_entries(report, days), key=lambda entry: entry.place)
    return Listing(_("Finishing list"), fields, [_row(report, entry) for entry in entries])


def _entries(report: Report, days: Days) -> list[_Entry]:
    shop = report.shop
    calendar = shop.calendar
    entries = [
        _Entry(_DUE_OUT, None, Lot(Stage.FINISHING, Source(row.item, row.quantity), row.ready_date))
        for row in shop.book.finishing
        if row.ready_date <= calendar.days[0]
    ]
    for line in whereabouts(report.project, shop, report.forecast.outlook):
        for lot in line.lots:
            is_poured = lot.source.date is not None and lot.source.date <= days.last
            slack = None
            if lot.due_date and lot.date:
                slack = calendar.day_number(lot.due_date) - calendar.day_number(lot.date)
            if lot.stage is Stage.FINISHING:
                entries.append(_Entry(_FOR_STOCK if slack is None else _BEHIND if slack < 0 else _IN_TIME, slack, lot))
            elif lot.stage is Stage.PLANNED and is_poured and shop.items[line.item].finishing_days:
                entries.append(_Entry(_COMING, slack, lot))
    return entries


def _row(report: Report, entry: _Entry) -> Row:
    lot = entry.lot
    source = lot.source
    delivery = report.shop.deliveries.get((lot.order, lot.due_date)) if lot.due_date else None
    description = report.description(source.item)
    if lot.spare:
        description = f"{description} ({_('Spares')})".lstrip()
    what = (source.item, description, source.quantity, _heat(source), lot.date)
    return _(entry.group), entry.slack, *what, lot.order, delivery.customer if delivery else "", lot.due_date, None


def _heat(source: Source) -> str:
    """The melt log's number is the one that is marked on the castings."""
    if source.melt_log or not source.date:
        return source.melt_log
    return f"{source.furnace}/{source.number}, {day_name(source.date)}"
