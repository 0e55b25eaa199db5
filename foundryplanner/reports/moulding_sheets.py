"""The moulders' sheets: a page a day, on which each pattern has its total and then its heats."""

import datetime as dt
from collections import defaultdict
from collections.abc import Sequence

from foundryplanner.i18n import _, day_name, long_date, ngettext, number
from foundryplanner.planning.closing.moulding import MouldingRow
from foundryplanner.reports.canvas import Band, Box
from foundryplanner.reports.listing import Field
from foundryplanner.reports.pages import SMALL, STRONG, Pages
from foundryplanner.reports.report import Days, Report
from foundryplanner.reports.shop_lists import moulding_rows


def add_moulding_sheets(pages: Pages, report: Report, days: Days) -> None:
    """Moulds that had to be made before the plan come last, on a page to check them against."""
    start = report.shop.calendar.days[0]
    by_day: dict[dt.date, list[MouldingRow]] = defaultdict(list)
    early: list[MouldingRow] = []
    for row in moulding_rows(report, days):
        (early if row.date < start else by_day[row.date]).append(row)
    for day, rows in sorted(by_day.items()):
        pages.start(_("Moulding list"), long_date(day))
        _add_patterns(pages, report, rows, _("Moulds made"))
    if early:
        pages.start(_("Moulding list"), _("Should be ready"))
        _add_patterns(pages, report, early, _("Counted"))
    if not by_day and not early:
        pages.start(_("Moulding list"))
        pages.add_note(_("Nothing to list."))


def _add_patterns(pages: Pages, report: Report, rows: Sequence[MouldingRow], blank: str) -> None:
    """The pattern whose moulds are poured first comes first."""
    by_item: dict[str, list[MouldingRow]] = defaultdict(list)
    for row in sorted(rows, key=lambda row: (row.pour_date, row.heat.start_minute, row.item)):
        by_item[row.item].append(row)
    moulds = sum(row.moulds for row in rows)
    totals = (
        ngettext("{count} mould", "{count} moulds", moulds).format(count=number(moulds)),
        ngettext("{count} pattern", "{count} patterns", len(by_item)).format(count=number(len(by_item))),
    )
    pages.add_note(" · ".join(totals))
    flask = [Field(_("Flask"), 1.1)] if report.shop.book.flasks else []
    counts = [Field(_("Pieces"), 0.9, 0), Field(_("Moulds"), 0.9, 0), Field(blank, 1.6)]
    about = [Field(_("Item"), 1.9), Field(_("Description"), 4), Field(_("Alloy"), 1.4), *flask]
    fields = [*about, *counts]
    under = [Field("", sum(field.width for field in about)), *counts]
    header = pages.header(fields)
    pages.add_block([header], [], [], whole=True, gap=0)
    for code, own in by_item.items():
        item = report.shop.items[code]
        total = sum(row.moulds for row in own)
        cells = [code, item.description, item.alloy, *[item.flask] * len(flask), total * item.cavities, total, None]
        title = _shaded(pages.row(fields, cells, STRONG, least=14), pages.width)
        bands = [title, *pages.part_note(item)]
        for row in own:
            bands.append(pages.row(under, [_heat(row), row.moulds * item.cavities, row.moulds, None], SMALL, least=11))
        pages.add_block([], bands, [header, title], whole=True, gap=0, top=[header])


def _shaded(band: Band, width: float) -> Band:
    return Band(band.height, [Box(0, 0, width, band.height, line=0.9, shade=0.12), *band.marks])


def _heat(row: MouldingRow) -> str:
    text = _("To pour {day} · {furnace}, heat {number}")
    text = text.format(day=day_name(row.pour_date), furnace=row.heat.furnace, number=row.number)
    return " · ".join(filter(None, (text, ", ".join(row.orders))))
