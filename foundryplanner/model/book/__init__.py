"""A book: the order book and the plant, as tables."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from foundryplanner.i18n import N_
from foundryplanner.model import tables as rows
from foundryplanner.model.columns import Table, table


@dataclass(frozen=True)
class Book:
    """While it is being edited a cell may hold None or text that did not parse; `validate` names those."""

    settings: rows.Settings = field(default_factory=rows.Settings)
    orders: tuple[rows.OrderLine, ...] = ()
    items: tuple[rows.Item, ...] = ()
    alloys: tuple[rows.Alloy, ...] = ()
    furnaces: tuple[rows.Furnace, ...] = ()
    supplies: tuple[rows.Supply, ...] = ()
    calendar: tuple[rows.CalendarDay, ...] = ()
    changeovers: tuple[rows.Changeover, ...] = ()
    operations: tuple[rows.Operation, ...] = ()
    routings: tuple[rows.Routing, ...] = ()
    products: tuple[rows.Product, ...] = ()
    parts: tuple[rows.Part, ...] = ()
    finishing: tuple[rows.FinishingLot, ...] = ()
    holidays: tuple[rows.Holiday, ...] = ()
    shifts: tuple[rows.Shift, ...] = ()
    downtime: tuple[rows.Downtime, ...] = ()
    flasks: tuple[rows.Flask, ...] = ()
    moulds_on_hand: tuple[rows.MouldsOnHand, ...] = ()
    part_defaults: tuple[rows.PartDefault, ...] = ()
    materials: tuple[rows.Material, ...] = ()
    compositions: tuple[rows.Composition, ...] = ()
    specifications: tuple[rows.Specification, ...] = ()
    assembly_days: tuple[rows.AssemblyDay, ...] = ()

    def rows(self, table: Table) -> tuple[Any, ...]:
        """A table's rows. Settings is one row, which a sheet shows as a line for each column."""
        return (self.settings,) if table is SETTINGS else getattr(self, table.attribute)

    def with_rows(self, table: Table, new: tuple[Any, ...]) -> "Book":
        changes: dict[str, Any] = {table.attribute: new[0] if table is SETTINGS else new}
        return replace(self, **changes)

    def for_scheduling(self) -> "Book":
        """Without the tables of the charge, which never change the schedule."""
        return replace(self, materials=(), compositions=(), specifications=())

    def schedules_as(self, other: "Book") -> bool:
        """Whether a plan for one book is as good for the other."""
        return self is other or self.for_scheduling() == other.for_scheduling()


_specialist = partial(table, specialist=True)

SETTINGS = table(N_("Settings"), N_("What to plan, and how."), "settings", rows.Settings)

TABLES: dict[str, Table] = {
    each.name: each
    for each in (
        SETTINGS,
        table(N_("Orders"), N_("The open order lines."), "orders", rows.OrderLine),
        table(N_("Items"), N_("The castings."), "items", rows.Item, "item"),
        table(N_("Alloys"), N_("What the furnaces melt."), "alloys", rows.Alloy, "alloy"),
        table(N_("Furnaces"), N_("The furnaces and their sizes."), "furnaces", rows.Furnace, "furnace"),
        table(
            N_("Supplies"),
            N_("What powers the furnaces, and for how long each day."),
            "supplies",
            rows.Supply,
            "supply",
            label=N_("Power and hours"),
        ),
        table(
            N_("Calendar"), N_("Working hours, holidays and downtime."), "calendar", rows.CalendarDay, "date", "supply"
        ),
        table(
            N_("Changeovers"),
            N_("Pairs of alloys that are forbidden, dearer or cheaper."),
            "changeovers",
            rows.Changeover,
            "from_alloy",
            "to_alloy",
            "furnace",
        ),
        table(N_("Operations"), N_("Moulding and finishing capacity."), "operations", rows.Operation, "operation"),
        table(N_("Routings"), N_("The time that each casting needs."), "routings", rows.Routing, "item", "operation"),
        table(N_("Products"), N_("What is assembled from castings."), "products", rows.Product, "product"),
        table(N_("Parts"), N_("The castings in each product."), "parts", rows.Part, "product", "item"),
        table(N_("In finishing"), N_("Pieces already poured and not yet in stock."), "finishing", rows.FinishingLot),
        _specialist(N_("Holidays"), N_("Days on which the whole shop is closed."), "holidays", rows.Holiday, "date"),
        _specialist(N_("Shifts"), N_("The weekly pattern of melting hours."), "shifts", rows.Shift),
        _specialist(N_("Downtime"), N_("Dates on which a furnace runs no heat."), "downtime", rows.Downtime),
        _specialist(N_("Flasks"), N_("The flasks that moulds are made in."), "flasks", rows.Flask, "flask"),
        _specialist(
            N_("Moulds on hand"), N_("Moulds that wait to be poured."), "moulds_on_hand", rows.MouldsOnHand, "item"
        ),
        _specialist(
            N_("Part defaults"),
            N_("What new items get, by alloy or weight class."),
            "part_defaults",
            rows.PartDefault,
            "alloy",
            "up_to_kg",
        ),
        _specialist(
            N_("Assembly days"),
            N_("Dates with another assembly capacity than that in Settings."),
            "assembly_days",
            rows.AssemblyDay,
            "date",
        ),
        _specialist(N_("Materials"), N_("What the furnaces are charged with."), "materials", rows.Material, "material"),
        _specialist(
            N_("Compositions"),
            N_("The elements in each material."),
            "compositions",
            rows.Composition,
            "material",
            "element",
        ),
        _specialist(
            N_("Specifications"),
            N_("The limits of each alloy's chemistry."),
            "specifications",
            rows.Specification,
            "alloy",
            "element",
        ),
    )
}
CHARGE_TABLES = ("Materials", "Compositions", "Specifications")
