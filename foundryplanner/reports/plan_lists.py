"""The plan itself as tables: summary, heats, pours, deliveries and assemblies."""

import datetime as dt

from foundryplanner.i18n import _
from foundryplanner.model.allocation import Allocation
from foundryplanner.model.evaluation import COST_LABELS, Status
from foundryplanner.reports.listing import Field, Listing, Row
from foundryplanner.reports.report import Report


def summary(report: Report) -> Listing:
    evaluation, days = report.evaluation, report.shop.calendar.days
    bound = report.plan.lower_bound
    rows: list[Row] = [
        (_("Foundry name"), report.shop.settings.foundry_name),
        (_("Revision"), report.revision),
        (_("Exported"), dt.datetime.now().replace(microsecond=0)),
        (_("First day"), days[0]),
        (_("Last day"), days[-1]),
        (_("Method"), report.plan.method),
        (_("Total cost"), round(evaluation.cost.total, 2)),
        *((_("Cost") + ": " + _(label), round(getattr(evaluation.cost, key), 2)) for key, label in COST_LABELS.items()),
        (_("Lower bound"), None if bound is None else round(bound, 2)),
        (_("Heats"), len(evaluation.heats)),
        (_("Poured kg"), round(sum(heat.kg for heat in evaluation.heats), 1)),
        (f"{_('Fill')} (%)", round(100 * evaluation.fill, 1)),
        *((f"{_('Deliveries')}: {_(status)}", evaluation.count(status)) for status in Status),
        *((_("Broken rule"), violation.message) for violation in evaluation.violations),
    ]
    return Listing(_("Summary"), (Field(_("Figure")), Field(_("Value"))), rows)


def heat_list(report: Report) -> Listing:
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
            *(heat.day, heat.furnace, heat.facts.number, heat.alloy, heat.start.time(), heat.end.time()),
            *(heat.changed_from, heat.facts.kg, heat.facts.capacity_kg, heat.facts.fill),
        )
        for heat in report.heats()
    ]
    return Listing(_("Heats"), fields, rows)


def pour_list(report: Report) -> Listing:
    """The last three columns are left for what really happened."""
    fields = (*_heat_fields(), *pour_fields(), Field(_("Melt log no.")), Field(_("Poured")), Field(_("Scrap")))
    rows = [
        (heat.day, heat.furnace, heat.facts.number, heat.alloy, *pour_row(report, line), None, None, None)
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


def pour_row(report: Report, line: Allocation) -> Row:
    item, delivery = report.shop.items[line.item], line.delivery
    order, customer, due = (delivery.order, delivery.customer, delivery.due_date) if delivery else ("", "", None)
    return order, customer, item.item, item.description, line.quantity, line.quantity * item.weight_kg, due


def delivery_list(report: Report) -> Listing:
    fields = (
        *map(Field, (_("Due date"), _("Order"), _("Customer"), _("Status"), _("Complete on"))),
        Field(_("Lateness"), decimals=2),
        Field(_("Reason")),
        Field(_("Expected")),
    )
    rows: list[Row] = []
    for row in sorted(report.shop.deliveries.values(), key=lambda row: (row.due_date, row.order)):
        outcome = report.evaluation.deliveries[row.key]
        facts = (_(outcome.status), outcome.completed, round(outcome.lateness, 2), report.reasons.get(row.key))
        rows.append((row.due_date, row.order, row.customer, *facts, report.expected[row.key]))
    return Listing(_("Deliveries"), fields, rows)


def assembly_list(report: Report) -> Listing:
    fields = (Field(_("Date")), Field(_("Product"), 4), Field(_("Quantity"), 1, 0))
    rows = sorted((row.date, row.product, row.quantity) for row in report.plan.assemblies)
    return Listing(_("Assembly list"), fields, rows)


def _heat_fields() -> tuple[Field, ...]:
    return Field(_("Date")), Field(_("Furnace")), Field(_("Heat"), decimals=0), Field(_("Alloy"))
