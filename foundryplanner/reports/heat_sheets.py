"""The melter's sheets: each day and furnace starts a page."""

import math
from collections import Counter
from collections.abc import Collection, Iterator
from itertools import groupby

from foundryplanner.i18n import _, long_date, ngettext, number, percent
from foundryplanner.model.numbering import Sheet, with_numbers
from foundryplanner.model.plan import State
from foundryplanner.planning.charge.heats import key_of
from foundryplanner.planning.closing.whereabouts import added_metal
from foundryplanner.reports.canvas import Band, Box, Mark, Text
from foundryplanner.reports.charge_sheet import charge_bands
from foundryplanner.reports.listing import Field, Row
from foundryplanner.reports.pages import HEADING, PAD, SMALL, STRONG, Pages
from foundryplanner.reports.plan_lists import pour_fields, pour_row
from foundryplanner.reports.report import Days, Report, TimedHeat

_MOULDS_AT = 4  # the column before the pieces


def add_heat_sheets(pages: Pages, report: Report, days: Days, sheets: Collection[Sheet] | None = None) -> None:
    """Of the `sheets` that are named, one without heats is printed too, as it withdraws an earlier one."""
    fields = [*pour_fields(), Field(_("Poured"), 1.15), Field(_("Scrap"), 1.05)]
    fields.insert(_MOULDS_AT, Field(_("Moulds"), 1.05, 0))
    heats = sorted(report.heats(days, sheets), key=lambda heat: (heat.day, heat.furnace))
    fields = pages.fitted(fields, [row for heat in heats for row in _rows(report, heat)])
    header = pages.header(fields)
    blanks = _blanks(pages.width)
    for (day, furnace), group in groupby(heats, key=lambda heat: (heat.day, heat.furnace)):
        pages.start(_("Heat sheet · {furnace}").format(furnace=furnace), long_date(day))
        if numbers := _withdrawn(report, (day, furnace)):
            text = ngettext(
                "Heat {numbers} of the earlier sheet no longer runs here.",
                "Heats {numbers} of the earlier sheet no longer run here.",
                len(numbers),
            )
            pages.add_note(text.format(numbers=", ".join(map(str, numbers))))
        for heat in group:
            rows = [pages.row(fields, row) for row in _rows(report, heat)]
            for code in dict.fromkeys(line.item for line in heat.lines):
                rows += pages.part_note(report.shop.items[code])
            rows += [pages.row([Field("")], [note], SMALL, least=13) for note in added_metal(report.shop, heat.lines)]
            wash = pages.row([Field("")], [_("Wash heat: nothing is poured.")])
            head = [_title(heat, pages.width), *_notice(pages, report.notice(heat))]
            is_lost = heat.facts.heat.state is State.LOST
            if not is_lost:
                head += [blanks, header if rows else wash]
            if not is_lost and (charge := report.charges.heats.get(key_of(heat.facts))):
                rows += charge_bands(pages, report.shop.book, charge)
            pages.add_block(head, rows, [_title(heat, pages.width, continued=True), header], whole=True)
    emptied = {sheet for sheet in sheets or () if sheet[0] in days}
    emptied -= {(heat.facts.heat.date, heat.furnace) for heat in report.heats()}
    for day, furnace in sorted(emptied):
        pages.start(_("Heat sheet · {furnace}").format(furnace=furnace), long_date(day))
        pages.add_note(_("This furnace no longer has a heat on this day. Take its earlier sheet away."))
    if not heats and not emptied:
        pages.start(_("Heat sheets"))
        pages.add_note(_("No heats are planned."))


def _withdrawn(report: Report, sheet: Sheet) -> list[int]:
    """The numbers of the heats that the melter has on this sheet, and that the plan has dropped."""
    printed, planned = (
        {heat.number for heat in with_numbers(heats) if (heat.date, heat.furnace) == sheet}
        for heats in (report.project.printed, report.plan.heats)
    )
    return sorted(printed - planned)


def _notice(pages: Pages, lines: list[str]) -> list[Band]:
    """The first line stands out."""
    return [pages.row([Field("")], [line], SMALL if index else STRONG, least=13) for index, line in enumerate(lines)]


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
    if not facts.kg:  # a wash's charge gives its weight
        load = _("Lost") if facts.heat.state is State.LOST else _("Wash")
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
