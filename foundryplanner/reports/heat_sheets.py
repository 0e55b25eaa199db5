"""The melter's sheets: each day and furnace starts a page."""

from itertools import groupby

from foundryplanner.i18n import _, long_date, number, percent
from foundryplanner.reports.canvas import Band, Box, Mark, Text
from foundryplanner.reports.listing import Field
from foundryplanner.reports.pages import BODY, HEADING, PAD, STRONG, Pages
from foundryplanner.reports.plan_lists import pour_fields, pour_row
from foundryplanner.reports.report import Days, Report, TimedHeat


def add_heat_sheets(pages: Pages, report: Report, days: Days) -> None:
    fields = (*pour_fields(), Field(_("Poured"), 1.15), Field(_("Scrap"), 1.05))
    header, blanks = pages.header(fields), _blanks(pages.width)
    heats = sorted(report.heats(days), key=lambda heat: (heat.day, heat.furnace))
    for (day, furnace), group in groupby(heats, key=lambda heat: (heat.day, heat.furnace)):
        pages.start(_("Heat sheet · {furnace}").format(furnace=furnace), long_date(day))
        for heat in group:
            rows = [pages.row(fields, (*pour_row(report, line), None, None)) for line in heat.lines]
            wash = pages.row([Field("")], [_("Wash heat: nothing is poured.")])
            head = [_title(heat, pages.width), blanks, header if rows else wash]
            pages.add_block(head, rows, [_title(heat, pages.width, continued=True), header], whole=True)
    if not heats:
        pages.start(_("Heat sheets"))
        pages.add_note(_("No heats are planned."))


def _title(heat: TimedHeat, width: float, continued: bool = False) -> Band:
    facts = heat.facts
    name = (_("Heat {number} (continued)") if continued else _("Heat {number}")).format(number=facts.number)
    load = _("{kg} of {capacity} kg · {fill} full").format(
        kg=number(facts.kg, 1), capacity=number(facts.capacity_kg), fill=percent(facts.fill)
    )
    title = f"{name} · {heat.start:%H:%M}–{heat.end:%H:%M} · {heat.alloy}"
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
    marks: list[Mark] = []
    for index, label in enumerate((_("Melt log no."), _("Tap temperature"), _("Signature"))):
        left = index * width / 3
        marks += [Box(left, 0, width / 3, 22), Text(left + PAD, 6, label, BODY)]
    return Band(22, marks)
