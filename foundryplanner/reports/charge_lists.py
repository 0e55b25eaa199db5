"""The charges and the purchase list, as tables."""

import datetime as dt
from collections.abc import Sequence

from foundryplanner.i18n import _, day_name
from foundryplanner.model.book.chemistry import Portion, content_text
from foundryplanner.planning.charge.heats import Charges
from foundryplanner.planning.charge.stock import Need
from foundryplanner.reports.listing import Field, Listing, Row


def charge_list(charges: Charges) -> Listing:
    """A row for each material of each heat. The heat's first row has its notes and its chemistry."""
    fields = (
        *(Field(_("Date")), Field(_("Furnace")), Field(_("Heat"), decimals=0), Field(_("Alloy"))),
        *(Field(_("Material")), Field(_("kg"), decimals=3), Field(_("Note"))),
        Field(_("Chemistry (%)")),
    )
    rows: list[Row] = []
    for key, heat in charges.heats.items():
        contents = heat.charge.chemistry if heat.charge else ()
        about = heat.problem, " · ".join(f"{each.element} {content_text(each.percent)}" for each in contents)
        for index, each in enumerate(heat.charge.portions if heat.charge else [Portion("", 0.0)]):
            rows.append((*key, heat.facts.heat.alloy, each.material, each.kg or None, *(("", "") if index else about)))
    return Listing(_("Charges"), fields, rows)


def purchase_list(charges: Charges, by_day: bool = True) -> Listing:
    """What must be bought comes first. The totals are for the whole order book. Paper has no room for the days."""
    fields = (
        Field(_("Status")),
        Field(_("Material"), 2.4),
        Field(_("Stock (kg)"), 1.1, 1),
        Field(_("Needed (kg)"), 1.1, 1),
        Field(_("Returns (kg)"), 1.1, 1),
        Field(_("Runs out"), 1.4),
        Field(_("To buy (kg)"), 1.1, 1),
        Field(_("Order by"), 1.4),
        *(_day_fields(charges.dates) if by_day else ()),
    )
    statuses = (_("To buy"), _("Used up"), _("Enough in stock"))
    rows = [
        (
            statuses[_urgency(need)],
            need.material,
            _("unlimited") if need.stock_kg is None else float(need.stock_kg),
            need.total_kg,
            need.returned_kg or None,
            need.runs_out or need.used_up,
            max(need.to_buy_kg, 0.1) if need.runs_out else None,
            _("at once") if need.order_by and need.order_by < charges.start else need.order_by,
            *(_day_cells(charges, need, charges.dates) if by_day else ()),
        )
        for need in sorted(charges.needs, key=_urgency)
        if need.by_day
    ]
    return Listing(_("Purchase list"), fields, rows)


def daily_needs(charges: Charges, dates: Sequence[dt.date]) -> Listing:
    """The kg of each material on these days."""
    fields = (Field(""), Field(_("Material"), 2.4), *_day_fields(dates))
    used = (need for need in charges.needs if need.by_day)
    rows = [(_("Needed (kg)"), need.material, *_day_cells(charges, need, dates)) for need in used]
    return Listing(_("Materials by day"), fields, rows)


def _day_fields(dates: Sequence[dt.date]) -> list[Field]:
    return [*(Field(day_name(date), 1, 1) for date in dates), Field(_("After the plan"), 1.1, 1)]


def _day_cells(charges: Charges, need: Need, dates: Sequence[dt.date]) -> list[float | None]:
    last = max(charges.dates, default=dt.date.min)
    later = sum(kg for date, kg in need.by_day.items() if date > last)
    return [*(need.by_day.get(date) for date in dates), later or None]


def _urgency(need: Need) -> int:
    return 0 if need.runs_out else 1 if need.used_up else 2
