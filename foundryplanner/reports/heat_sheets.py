"""The melter's sheets: each day and furnace starts a page."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import groupby

from foundryplanner.i18n import _, long_date, number, percent
from foundryplanner.planning.charge.heats import key_of
from foundryplanner.planning.closing.whereabouts import added_metal
from foundryplanner.reports.canvas import Band, Box, Mark, Text
from foundryplanner.reports.charge_sheet import charge_bands
from foundryplanner.reports.listing import Field, Row
from foundryplanner.reports.pages import HEADING, PAD, SMALL, STRONG, Pages
from foundryplanner.reports.plan_lists import pour_fields, pour_row
from foundryplanner.reports.report import Days, Report, TimedHeat

_MOULDS_AT = 4  # the column before the pieces


def add_heat_sheets(pages: Pages, report: Report, days: Days) -> None:
    fields = [*pour_fields(), Field(_("Poured"), 1.15), Field(_("Scrap"), 1.05)]
    fields.insert(_MOULDS_AT, Field(_("Moulds"), 1.05, 0))
    heats = sorted(report.heats(days), key=lambda heat: (heat.day, heat.furnace))
    fields = pages.fitted(fields, [row for heat in heats for row in _rows(report, heat)])
    header = pages.header(fields)
    blanks = _blanks(pages.width)
    for (day, furnace), group in groupby(heats, key=lambda heat: (heat.day, heat.furnace)):
        pages.start(_("Heat sheet · {furnace}").format(furnace=furnace), long_date(day))
        for heat in group:
            rows = [pages.row(fields, row) for row in _rows(report, heat)]
            rows += [pages.row([Field("")], [note], SMALL, least=13) for note in added_metal(report.shop, heat.lines)]
            wash = pages.row([Field("")], [_("Wash heat: nothing is poured.")])
            head = [_title(heat, pages.width), blanks, header if rows else wash]
            if charge := report.charges.heats.get(key_of(heat.facts)):
                rows += charge_bands(pages, report.shop.book, charge)
            pages.add_block(head, rows, [_title(heat, pages.width, continued=True), header], whole=True)
    if not heats:
        pages.start(_("Heat sheets"))
        pages.add_note(_("No heats are planned."))


def _rows(report: Report, heat: TimedHeat) -> Iterator[Row]:
    """A mould that orders share counts for the first of them, so that the column adds up."""
    pieces: Counter[str] = Counter()
    for line in heat.lines:
        cavities = report.shop.items[line.item].cavities
        before = math.ceil(pieces[line.item] / cavities)
        pieces[line.item] += line.quantity
        row = [*pour_row(report, line), None, None]
        row.insert(_MOULDS_AT, math.ceil(pieces[line.item] / cavities) - before or _("shared"))
        yield row


def _title(heat: TimedHeat, width: float, continued: bool = False) -> Band:
    facts = heat.facts
    name = (_("Heat {number} (continued)") if continued else _("Heat {number}")).format(number=facts.number)
    load = _("{kg} of {capacity} kg · {fill} full").format(
        kg=number(facts.kg, 1), capacity=number(facts.capacity_kg), fill=percent(facts.fill)
    )
    load = load if facts.kg else _("Wash")  # its charge gives its weight
    end = f"{heat.end:%H:%M}" if heat.end.date() == heat.start.date() else heat.clock(heat.end)
    title = f"{name} · {heat.clock(heat.start)}–{end} · {heat.alloy}"
    marks: list[Mark] = [
        Box(0, 0, width, 20, line=0.9, shade=0.15),
        Text(PAD, 3, HEADING.wrap(title, width - STRONG.width(load) - 4 * PAD)[0], HEADING),
        Text(width - PAD, 5, load, STRONG, right=True),
    ]
    if continued or not heat.changed_from:
        return Band(20, marks)
    change = _("CHANGE OF ALLOY: from {before} to {alloy}").format(before=heat.changed_from, alloy=heat.alloy)
    marks += [
        Box(0, 20, width, 14),
        Box(0, 20, 8, 14, shade=1),
        Text(8 + PAD, 22, STRONG.wrap(change, width - 8 - 2 * PAD)[0], STRONG),
    ]
    return Band(34, marks)


def _blanks(width: float) -> Band:
    labels = (_("Melt log no."), _("Start time"), _("Tap time"), _("Tap temperature"), _("Initials"))
    each = width / len(labels)
    marks: list[Mark] = []
    for index, label in enumerate(labels):
        marks += [Box(index * each, 0, each, 28), Text(index * each + PAD, 2, label, SMALL)]
    return Band(28, marks)
