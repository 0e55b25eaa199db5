"""The plan itself as tables: summary, heats, pours, deliveries and assemblies."""

import datetime as dt

from foundryplanner.i18n import _, short_date
from foundryplanner.model.evaluation import COST_LABELS
from foundryplanner.model.pegging import Share
from foundryplanner.planning.dates.forecast import Expectation, Timeliness, whole_percent
from foundryplanner.planning.views.worth import worth
from foundryplanner.reports.listing import Field, Listing, Row
from foundryplanner.reports.own_columns import Key, with_own_columns
from foundryplanner.reports.report import Report
from foundryplanner.solver.methods import METHODS


def summary(report: Report) -> Listing:
    """Any rule that the plan breaks, then its deliveries and heats in figures, and last its cost."""
    evaluation = report.evaluation
    days = report.shop.calendar.days
    counts = report.forecast.counts
    counted = [each for each in Timeliness if counts[each] or each is not Timeliness.UNKNOWN]
    bound = report.plan.lower_bound
    rows: list[Row] = [
        (_("Foundry name"), report.shop.settings.foundry_name),
        (_("Revision"), report.revision),
        (_("Exported"), dt.datetime.now().replace(microsecond=0)),
        (_("First day"), days[0]),
        (_("Last day"), days[-1]),
        *((_("Broken rule"), violation.message) for violation in evaluation.violations),
        *((_("Accepted as it is"), violation.message) for violation in evaluation.accepted),
        *((f"{_('Deliveries')}: {_(timeliness)}", counts[timeliness]) for timeliness in counted),
        (_("Days late"), sum(each.days_late for each in report.expected.values())),
        *_values(report),
        (_("Heats"), len(evaluation.heats)),
        (_("Poured kg"), round(sum(heat.kg for heat in evaluation.heats), 1)),
        (f"{_('Fill')} (%)", round(100 * evaluation.fill, 1)),
        (_("Method"), _(METHODS[method].label) if (method := report.plan.method) in METHODS else _("Changed by hand")),
        (_("Total cost"), round(evaluation.cost.total, 2)),
        *((_("Cost") + ": " + _(COST_LABELS[key]), round(part, 2)) for key, part in evaluation.cost.parts().items()),
        (_("Lower bound"), None if bound is None else round(bound, 2)),
    ]
    return Listing(_("Summary"), (Field(_("Figure")), Field(_("Value"))), rows)


def _values(report: Report) -> list[Row]:
    found = worth(report.shop.book, report.forecast, report.project.history)
    if not found:
        return []
    rows: list[Row] = [
        (_("Value of open orders"), round(found.open)),
        (_("Value late"), round(found.late)),
        (_("Value at risk"), round(found.at_risk)),
    ]
    if found.shipped_since:
        rows.append(
            (_("Value shipped since {date}").format(date=short_date(found.shipped_since)), round(found.shipped))
        )
    if found.unpriced:
        rows.append((_("Lines without a price"), found.unpriced))
    return rows


def heat_list(report: Report) -> Listing:
    """A time after midnight has its date."""
    fields = (
        *_heat_fields(),
        Field(_("Starts")),
        Field(_("Ends")),
        Field(_("Changed from")),
        Field(_("Poured kg"), decimals=1),
        Field(_("Capacity"), decimals=1),
        Field(_("Fill"), share=True),
    )
    rows = [
        (
            *(heat.day, heat.furnace, heat.facts.number, heat.alloy),
            *(moment.time() if moment.date() == heat.day else moment for moment in (heat.start, heat.end)),
            *(heat.changed_from, heat.facts.kg, heat.facts.capacity_kg, heat.facts.fill),
        )
        for heat in report.heats()
    ]
    return Listing(_("Heats"), fields, rows)


def pour_list(report: Report) -> Listing:
    """Three columns are left blank for what really happened."""
    fields = (
        *_heat_fields(),
        *pour_fields(),
        Field(_("Melt log no."), code=True),
        Field(_("Poured")),
        Field(_("Scrap")),
        Field(_("Of which spares"), decimals=0),
    )
    blanks = (None, None, None)
    rows = [
        (heat.day, heat.furnace, heat.facts.number, heat.alloy, *pour_row(report, line), *blanks, line.spares or None)
        for heat in report.heats()
        for line in heat.lines
    ]
    return Listing(_("Pours"), fields, rows)


def pour_fields() -> tuple[Field, ...]:
    return (
        Field(_("Order"), 1.2),
        Field(_("Customer"), 2.7),
        Field(_("Item"), 1.35),
        Field(_("Description"), 2.8),
        Field(_("Pieces"), 0.9, 0),
        Field(_("kg"), 0.95, 1),
        Field(_("Due date"), 1.55),
    )


def pour_row(report: Report, line: Share) -> Row:
    item = report.shop.items[line.item]
    delivery = line.delivery
    what = item.item, item.description, line.quantity, line.quantity * item.weight_kg
    if delivery is None:
        return "", "", *what, None
    return delivery.order, delivery.customer, *what, delivery.due_date


def delivery_list(report: Report) -> Listing:
    fields = (
        *map(Field, (_("Due date"), _("Order"), _("Customer"), _("Status"), _("Complete on"))),
        Field(_("Lateness"), decimals=2),
        Field(_("Reason")),
        Field(_("Expected")),
        Field(_("Days late"), decimals=0),
        *sureness_fields(),
    )
    rows: list[Row] = []
    for row in sorted(report.shop.deliveries.values(), key=lambda row: (row.due_date, row.order)):
        outcome = report.evaluation.deliveries[row.key]
        expected = report.expected[row.key]
        facts = (_(expected.timeliness), outcome.completed, round(outcome.lateness, 2), expected.why)
        rows.append(
            (row.due_date, row.order, row.customer, *facts, expected.date, expected.days_late, *sureness_row(expected))
        )
    keys: list[Key] = [(row[1], row[0]) for row in rows]
    held = {(line.due_date, line.order): line.customer for line in report.shop.book.orders if line.hold}
    for (due_date, order), customer in sorted(held.items()):
        rows.append((due_date, order, customer, _("on hold"), *[None] * (len(fields) - 4)))
        keys.append((order, due_date, None))
    return with_own_columns(Listing(_("Deliveries"), fields, rows), report.shop.book, keys)


def sureness_fields() -> tuple[Field, ...]:
    """How sure a delivery's date is."""
    return Field(_("Ready on"), 1.3), Field(_("Slack"), 0.7, 0), Field(_("Chance"), 0.8, 0, share=True)


def sureness_row(expected: Expectation) -> Row:
    """The cells under `sureness_fields`."""
    sureness = expected.sureness
    return (sureness.ready, sureness.slack, whole_percent(sureness.chance)) if sureness else (None, None, None)


def assembly_list(report: Report) -> Listing:
    fields = (Field(_("Date")), Field(_("Product"), 4), Field(_("Quantity"), 1, 0))
    rows = sorted((row.date, row.product, row.quantity) for row in report.plan.assemblies)
    return Listing(_("Assembly list"), fields, rows)


def _heat_fields() -> tuple[Field, ...]:
    return Field(_("Date")), Field(_("Furnace")), Field(_("Heat"), decimals=0), Field(_("Alloy"))
