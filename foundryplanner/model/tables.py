"""The rows of a book, each field declared as a column."""

import datetime as dt
from dataclasses import MISSING, dataclass
from typing import Any

from foundryplanner.i18n import N_
from foundryplanner.model.columns import Kind, column

COMPLETE, PARTIAL = N_("complete"), N_("partial")
ROLLING, HORIZON = N_("rolling"), N_("horizon")
FREE, STEADY, FIRM = N_("free"), N_("steady"), N_("firm")
WEEKDAYS = (N_("Mon"), N_("Tue"), N_("Wed"), N_("Thu"), N_("Fri"), N_("Sat"), N_("Sun"))
_KG, _MINUTES, _DAYS = N_("kg"), N_("min"), N_("days")
_POINTS = N_("points")  # of cost: a kg that ships one day late costs one, unless its line has a late cost
_GRAM, _MOST_KG = 0.001, 1e6
_YEAR = 260  # working days


@dataclass(frozen=True, slots=True)
class Settings:
    start_date: dt.date = column(
        Kind.DATE, N_("Start date"), N_("The first day to plan."), factory=dt.date.today, blank=N_("today")
    )
    horizon_days: int = column(
        Kind.INTEGER, N_("Days to plan"), N_("How many working days the plan covers."), 5, minimum=1, maximum=_YEAR
    )
    late_growth: float = column(
        Kind.NUMBER,
        N_("Lateness growth"),
        N_("How much dearer each further day late is. With 0 every late day costs the same."),
        1.0,
        maximum=1000,
    )
    ship_early: bool = column(Kind.YES_NO, N_("Ship early"), N_("Whether orders may ship before they are due."), False)
    assembly_capacity: int | None = column(
        Kind.INTEGER, N_("Assembly capacity"), N_("Products assembled a day, at most."), None, blank=N_("unlimited")
    )
    working_days: tuple[int, ...] = column(
        Kind.WEEKDAYS, N_("Working days"), N_("The days of the week on which the shop works."), (0, 1, 2, 3, 4)
    )
    shift_start: dt.time = column(Kind.TIME, N_("Shift start"), N_("When the first heat can start."), dt.time(7))
    lookahead_days: int = column(
        Kind.INTEGER,
        N_("Look ahead"),
        N_("Work needed more working days than this after the plan ends waits for a later plan."),
        10,
        unit=_DAYS,
    )
    period_days: int = column(
        Kind.INTEGER,
        N_("Cycle length"),
        N_("Above 1, the plan is by cycles of this many working days, with their capacities added up."),
        1,
        unit=_DAYS,
        minimum=1,
        maximum=_YEAR,
    )
    foundry_name: str = column(Kind.TEXT, N_("Foundry name"), N_("Printed on every page."), "")
    objective: str = column(
        Kind.CHOICE,
        N_("Objective"),
        N_("A rolling plan also looks after the work that it leaves. A horizon plan cares only for its own days."),
        "",
        choices=(ROLLING, HORIZON),
        blank=N_("rolling if an item has finishing or moulding days"),
    )
    firmness: str = column(
        Kind.CHOICE,
        N_("The next days"),
        N_("Free days are planned afresh, steady ones change only where that pays, and firm ones stay as they are."),
        STEADY,
        choices=(FREE, STEADY, FIRM),
    )
    longest_wait_days: int = column(
        Kind.INTEGER,
        N_("Longest wait"),
        N_("In a rolling plan, an order that would be later than this gets a heat, however small it is."),
        3,
        unit=_DAYS,
        maximum=_YEAR,
    )
    count_moulds: bool = column(
        Kind.YES_NO,
        N_("Count moulds"),
        N_("Whether moulding starts on the plan's first day, so that only Moulds on hand can be poured sooner."),
        False,
        specialist=True,
    )
    cold_start: bool = column(
        Kind.YES_NO,
        N_("Cold start"),
        N_("Whether each furnace starts the plan cold. Its first heat then earns no saving, and has a setup loss."),
        False,
        specialist=True,
    )
    part_shipment_cost: float = column(
        Kind.NUMBER,
        N_("Cost of shipping in part"),
        N_(
            "For each day on which a partial delivery ships and is still not complete. "
            "For example, 50 points weigh as much as 50 kg that ship a day late."
        ),
        0.0,
        specialist=True,
        unit=_POINTS,
    )
    late_scrap_percent: float = column(
        Kind.NUMBER,
        N_("Scrap found late"),
        N_("The share of the scrap that is found only when a lot leaves finishing, such as 75 for three in four."),
        0.0,
        unit="%",
        maximum=100,
    )
    finishing_spread_days: float = column(
        Kind.NUMBER,
        N_("Finishing varies by"),
        N_("How far a lot is typically off its finishing days. With 1, two lots in three are within a day."),
        0.0,
        unit=_DAYS,
        maximum=_YEAR,
    )
    pattern_cost: float | None = column(
        Kind.NUMBER,
        N_("Pattern cost"),
        N_(
            "For each day on which an item is poured, since its pattern must be set up. It keeps a run together. "
            "For example, 5 points weigh as much as 5 kg that ship a day late."
        ),
        None,
        blank=N_("0.5% of a full heat's late day in a rolling plan, and otherwise none"),
        unit=_POINTS,
    )
    heel_percent: float = column(
        Kind.NUMBER,
        N_("Metal left in the furnace"),
        N_("The share of a heat that stays in the furnace, and mixes into the next heat."),
        3.0,
        unit="%",
        maximum=50,
        specialist=True,
    )
    moulds_per_day: int | None = column(
        Kind.INTEGER,
        N_("Moulds a day"),
        N_("The most moulds that the whole shop makes in a working day, of all items together."),
        None,
        blank=N_("unlimited"),
        minimum=1,
    )


@dataclass(frozen=True, slots=True)
class OrderLine:
    order: str = column(
        Kind.CODE, N_("Order"), N_("The order number. Lines that share it and a due date ship together.")
    )
    item: str = column(
        Kind.CODE,
        N_("Item"),
        N_("The casting or product ordered."),
        refers_to=("Items", "Products"),
        aliases=("product",),
    )
    quantity: int = column(Kind.INTEGER, N_("Quantity"), N_("Pieces still to ship."), minimum=1, maximum=10**9)
    due_date: dt.date = column(Kind.DATE, N_("Due date"), N_("When the customer expects the line."))
    customer: str = column(Kind.TEXT, N_("Customer"), N_("Who ordered it."), "")
    delivery: str = column(
        Kind.CHOICE,
        N_("Delivery"),
        N_("A complete delivery ships whole on one day; a partial one ships piece by piece."),
        COMPLETE,
        choices=(COMPLETE, PARTIAL),
    )
    late_cost: float | None = column(
        Kind.NUMBER,
        N_("Late cost"),
        N_("What the first late day of the whole line costs. Left blank, a line of 40 kg costs 40 points."),
        None,
        blank=N_("the line's kg, or a product's quantity"),
        unit=_POINTS,
    )
    priority: float = column(Kind.NUMBER, N_("Priority"), N_("Multiplies the late cost."), 1.0, maximum=1e6)
    hold: bool = column(
        Kind.YES_NO, N_("On hold"), N_("The line stays in the book, and plans ignore it."), False, specialist=True
    )
    release_date: dt.date | None = column(
        Kind.DATE,
        N_("Release date"),
        N_("Nothing is poured for the line before this date."),
        None,
        blank=N_("released"),
        specialist=True,
    )
    spares: int | None = column(
        Kind.INTEGER,
        N_("Spares"),
        N_("Pieces to make beyond the quantity, in case scrap is found after finishing."),
        None,
        blank=N_("as many as pay"),
        maximum=10**6,
        specialist=True,
    )
    line: str = column(
        Kind.TEXT,
        N_("Line number"),
        N_("The line's number within its order in the ERP, by which an import follows it from day to day."),
        "",
        specialist=True,
    )
    customer_order: str = column(
        Kind.TEXT, N_("Customer's order"), N_("The number that the customer gave the order."), "", specialist=True
    )
    unit_price: float | None = column(
        Kind.NUMBER,
        N_("Unit price"),
        N_("What one piece sells for. It gives the value that is late, at risk and shipped, and changes no plan."),
        None,
        blank=N_("no price"),
        specialist=True,
    )
    note: str = column(Kind.TEXT, N_("Note"), N_("Anything to remember about the line."), "", specialist=True)
    own_columns: str = column(
        Kind.TEXT,
        N_("Own columns"),
        N_("The columns that were ticked in the import, each after its header."),
        "",
        specialist=True,
    )


@dataclass(frozen=True, slots=True)
class Item:
    item: str = column(Kind.CODE, N_("Item"), N_("The casting's code."))
    alloy: str = column(Kind.CODE, N_("Alloy"), N_("The alloy it is poured from."), refers_to=("Alloys",))
    weight_kg: float = column(
        Kind.NUMBER,
        N_("Poured weight"),
        N_("Metal poured for one piece, gates and risers included."),
        unit=_KG,
        minimum=_GRAM,
        maximum=_MOST_KG,
    )
    description: str = column(Kind.TEXT, N_("Description"), N_("What it is called in the shop."), "")
    stock: int = column(Kind.INTEGER, N_("Stock"), N_("Finished pieces on hand when the plan starts."), 0)
    holding_cost: float | None = column(
        Kind.NUMBER,
        N_("Holding cost"),
        N_("For each piece in stock each evening. For example, 2 points weigh as much as 2 kg that ship a day late."),
        None,
        blank=N_("weight / 10"),
        unit=_POINTS,
    )
    carry_value: float | None = column(
        Kind.NUMBER,
        N_("Value of making early"),
        N_(
            "Credit for each piece in stock on the last evening, so that spare capacity starts later orders. "
            "For example, 20 points weigh as much as 20 kg that ship a day late."
        ),
        None,
        blank=N_("the weight"),
        unit=_POINTS,
    )
    finishing_days: int = column(
        Kind.INTEGER,
        N_("Finishing"),
        N_("Working days from pouring until the piece can ship."),
        0,
        unit=_DAYS,
        maximum=_YEAR,
    )
    cavities: int = column(
        Kind.INTEGER,
        N_("Cavities"),
        N_("Pieces in a mould. Only whole moulds are poured."),
        1,
        minimum=1,
        maximum=10_000,
    )
    scrap_percent: float = column(
        Kind.NUMBER, N_("Scrap"), N_("The share of pieces expected to be scrapped."), 0.0, unit="%", maximum=99
    )
    moulding_days: int = column(
        Kind.INTEGER,
        N_("Moulding"),
        N_("A mould is made at least this many working days before it is poured."),
        0,
        unit=_DAYS,
        maximum=_YEAR,
        specialist=True,
    )
    moulds_per_day: float | None = column(
        Kind.NUMBER,
        N_("Moulds a day"),
        N_("The most moulds that its pattern gives in a day."),
        None,
        blank=N_("unlimited"),
        specialist=True,
    )
    pattern_date: dt.date | None = column(
        Kind.DATE,
        N_("Pattern date"),
        N_("No mould is made before this date."),
        None,
        blank=N_("in the shop"),
        specialist=True,
    )
    flask: str = column(
        Kind.CODE, N_("Flask"), N_("The flask that each mould takes."), "", refers_to=("Flasks",), specialist=True
    )
    cooling_days: int = column(
        Kind.INTEGER,
        N_("Cooling"),
        N_("Working days after the pour for which the mould keeps its flask."),
        0,
        unit=_DAYS,
        maximum=_YEAR,
        specialist=True,
    )
    gates_share_percent: float | None = column(
        Kind.NUMBER,
        N_("Share of gates"),
        N_("The share of the poured weight that comes back as returns: gates and risers."),
        None,
        blank=N_("by the yield in Part defaults, or none"),
        unit="%",
        maximum=99,
        specialist=True,
    )
    piece_cost: float | None = column(
        Kind.NUMBER,
        N_("Cost of a spare"),
        N_(
            "What a piece costs that nobody takes. "
            "For example, 200 points weigh as much as 200 kg that ship a day late."
        ),
        None,
        blank=N_("10 × the weight"),
        specialist=True,
        unit=_POINTS,
    )
    pattern_cost: float | None = column(
        Kind.NUMBER,
        N_("Pattern cost"),
        N_(
            "For each day on which this item is poured. "
            "For example, 5 points weigh as much as 5 kg that ship a day late."
        ),
        None,
        blank=N_("as in Settings"),
        specialist=True,
        unit=_POINTS,
    )
    part_note: str = column(
        Kind.TEXT, N_("Part's note"), N_("Printed for the moulders and the melter."), "", specialist=True
    )


@dataclass(frozen=True, slots=True)
class Alloy:
    alloy: str = column(Kind.CODE, N_("Alloy"), N_("The alloy's code or grade."))
    description: str = column(Kind.TEXT, N_("Description"), N_("What it is called in the shop."), "")
    setup_cost: float = column(
        Kind.NUMBER,
        N_("Setup cost"),
        N_(
            "For changing a furnace to this alloy. "
            "For example, 200 points weigh as much as 200 kg that ship a day late."
        ),
        0.0,
        unit=_POINTS,
    )
    setup_loss_kg: float = column(
        Kind.NUMBER,
        N_("Setup loss"),
        N_("Capacity lost in the first heat after a change to this alloy."),
        0.0,
        unit=_KG,
    )
    wash: bool = column(
        Kind.YES_NO, N_("Wash"), N_("Whether it may be melted with nothing poured, to clean the lining."), False
    )
    spellings: tuple[str, ...] = column(
        Kind.CODES, N_("Other spellings"), N_("Names that an import reads as this alloy."), (), specialist=True
    )


@dataclass(frozen=True, slots=True)
class Furnace:
    furnace: str = column(Kind.CODE, N_("Furnace"), N_("The furnace's name."))
    capacity_kg: float = column(
        Kind.NUMBER, N_("Capacity"), N_("The most that one heat pours."), unit=_KG, minimum=_GRAM, maximum=_MOST_KG
    )
    heat_minutes: float = column(
        Kind.NUMBER, N_("Heat time"), N_("From charging to tapping."), unit=_MINUTES, minimum=1, maximum=100_000
    )
    supply: str = column(
        Kind.CODE,
        N_("Power source"),
        N_("Its power source. Furnaces on one source run one at a time."),
        refers_to=("Supplies",),
    )
    heat_cost: float = column(
        Kind.NUMBER,
        N_("Heat cost"),
        N_("For each heat, full or not. For example, 100 points weigh as much as 100 kg that ship a day late."),
        0.0,
        unit=_POINTS,
    )
    min_charge_kg: float = column(
        Kind.NUMBER, N_("Minimum charge"), N_("The least that one heat pours."), 0.0, unit=_KG
    )
    last_alloy: str = column(
        Kind.CODE, N_("Last alloy"), N_("What it melted last before the plan starts."), "", refers_to=("Alloys",)
    )
    alloys: tuple[str, ...] = column(
        Kind.CODES, N_("Alloys allowed"), N_("The alloys it may melt."), (), refers_to=("Alloys",), blank=N_("all")
    )
    holds_kg: float | None = column(
        Kind.NUMBER,
        N_("Holds"),
        N_("The most liquid metal that fits in it, with the additions that correct a heat."),
        None,
        blank=N_("5% more than the capacity"),
        unit=_KG,
        maximum=2 * _MOST_KG,
        specialist=True,
    )
    most_moulds: int | None = column(
        Kind.INTEGER,
        N_("Moulds a heat"),
        N_("The most moulds that can be poured from one heat before the metal is cold."),
        None,
        blank=N_("unlimited"),
        minimum=1,
    )


@dataclass(frozen=True, slots=True)
class Supply:
    supply: str = column(Kind.CODE, N_("Power source"), N_("The power source's name."))
    minutes_per_day: float = column(
        Kind.NUMBER,
        N_("Minutes a day"),
        N_("Melting time on a working day, unless it has Shifts rows."),
        maximum=100_000,
    )
    switch_minutes: float = column(
        Kind.NUMBER,
        N_("Switch time"),
        N_("Time lost when the power source changes furnace within a day."),
        0.0,
        unit=_MINUTES,
    )
    max_heats: int | None = column(
        Kind.INTEGER,
        N_("Heats a day"),
        N_("The most heats on this power source in a day."),
        None,
        blank=N_("unlimited"),
    )


@dataclass(frozen=True, slots=True)
class CalendarDay:
    date: dt.date = column(Kind.DATE, N_("Date"), N_("The day that differs from the usual."))
    supply: str = column(Kind.CODE, N_("Power source"), N_("The power source concerned."), refers_to=("Supplies",))
    minutes: float = column(
        Kind.NUMBER, N_("Minutes"), N_("Melting time on that date. On a day off it adds a working day for this source.")
    )


@dataclass(frozen=True, slots=True)
class Changeover:
    from_alloy: str = column(Kind.CODE, N_("From alloy"), N_("The furnace's previous heat."), refers_to=("Alloys",))
    to_alloy: str = column(Kind.CODE, N_("To alloy"), N_("The heat that follows."), refers_to=("Alloys",))
    cost: float | None = column(
        Kind.NUMBER,
        N_("Cost"),
        N_(
            "What this pair costs. A negative cost is a saving. "
            "For example, 200 points weigh as much as 200 kg that ship a day late."
        ),
        None,
        minimum=None,
        blank=N_("the new alloy's setup cost"),
        unit=_POINTS,
    )
    forbidden: bool = column(Kind.YES_NO, N_("Forbidden"), N_("Whether this pair may not occur."), False)
    furnace: str = column(
        Kind.CODE,
        N_("Furnace"),
        N_("The row is for this furnace alone, in place of the pair's row for all."),
        "",
        refers_to=("Furnaces",),
        blank=N_("all"),
        specialist=True,
    )


@dataclass(frozen=True, slots=True)
class Operation:
    operation: str = column(Kind.CODE, N_("Operation"), N_("A moulding or finishing operation."))
    stage: str = column(Kind.CODE, N_("Stage"), N_("The group of operations that it belongs to."))
    minutes_per_day: float = column(Kind.NUMBER, N_("Minutes a day"), N_("Its own time on a working day."))
    extra_minutes: float = column(
        Kind.NUMBER,
        N_("Extra minutes"),
        N_("What it may borrow from the operations of its stage that also have extra minutes."),
        0.0,
    )


@dataclass(frozen=True, slots=True)
class Routing:
    item: str = column(Kind.CODE, N_("Item"), N_("The casting's code."), refers_to=("Items",))
    operation: str = column(Kind.CODE, N_("Operation"), N_("An operation that it needs."), refers_to=("Operations",))
    minutes: float = column(Kind.NUMBER, N_("Minutes"), N_("For each piece."))
    offset_days: int = column(
        Kind.INTEGER,
        N_("Days after pouring"),
        N_("When the minutes fall: -1 for moulding the day before, 4 for grinding four working days later."),
        0,
        minimum=None,
        maximum=_YEAR,
        specialist=True,
    )


@dataclass(frozen=True, slots=True)
class Product:
    product: str = column(Kind.CODE, N_("Product"), N_("The code of something assembled from parts."))
    setup_cost: float = column(
        Kind.NUMBER,
        N_("Setup cost"),
        N_(
            "For each day on which it is assembled. For example, 50 points weigh as much as 50 kg that ship a day late."
        ),
        0.0,
        unit=_POINTS,
    )
    unit_cost: float = column(
        Kind.NUMBER,
        N_("Unit cost"),
        N_("For each unit assembled. For example, 2 points weigh as much as 2 kg that ship a day late."),
        0.0,
        unit=_POINTS,
    )
    holding_cost: float = column(
        Kind.NUMBER,
        N_("Holding cost"),
        N_("For each unit in stock each evening. For example, 2 points weigh as much as 2 kg that ship a day late."),
        0.0,
        unit=_POINTS,
    )
    carry_value: float = column(
        Kind.NUMBER,
        N_("Value of making early"),
        N_(
            "Credit for each unit in stock on the last evening. "
            "For example, 20 points weigh as much as 20 kg that ship a day late."
        ),
        0.0,
        unit=_POINTS,
    )
    stock: int = column(Kind.INTEGER, N_("Stock"), N_("Units on hand when the plan starts."), 0)


@dataclass(frozen=True, slots=True)
class Part:
    product: str = column(Kind.CODE, N_("Product"), N_("The product assembled."), refers_to=("Products",))
    item: str = column(Kind.CODE, N_("Item"), N_("A casting that goes into it."), refers_to=("Items",))
    quantity: int = column(Kind.INTEGER, N_("Quantity"), N_("Pieces in one unit."), minimum=1)


@dataclass(frozen=True, slots=True)
class AssemblyDay:
    date: dt.date = column(Kind.DATE, N_("Date"), N_("The day that differs from the usual."))
    capacity: int = column(Kind.INTEGER, N_("Assembly capacity"), N_("Products assembled on that date, at most."))


@dataclass(frozen=True, slots=True)
class FinishingLot:
    item: str = column(Kind.CODE, N_("Item"), N_("The casting's code."), refers_to=("Items",))
    quantity: int = column(Kind.INTEGER, N_("Quantity"), N_("Good pieces poured before the plan starts."), minimum=1)
    ready_date: dt.date = column(Kind.DATE, N_("Ready date"), N_("When they enter stock."))


@dataclass(frozen=True, slots=True)
class Holiday:
    date: dt.date = column(Kind.DATE, N_("Date"), N_("A day off for the whole shop."))
    name: str = column(Kind.TEXT, N_("Name"), N_("What it is called in the shop."), "")
    to_date: dt.date | None = column(
        Kind.DATE, N_("Last day"), N_("The last day off, where the shop closes for several."), None, blank=N_("one day")
    )


@dataclass(frozen=True, slots=True)
class Shift:
    supply: str = column(Kind.CODE, N_("Power source"), N_("The power source concerned."), refers_to=("Supplies",))
    weekday: str = column(Kind.CHOICE, N_("Weekday"), N_("The working day that it belongs to."), choices=WEEKDAYS)
    start: dt.time = column(Kind.TIME, N_("Start"), N_("When melting can start."))
    end: dt.time = column(Kind.TIME, N_("End"), N_("When it must be over. At or before the start, on the next day."))


@dataclass(frozen=True, slots=True)
class Downtime:
    furnace: str = column(Kind.CODE, N_("Furnace"), N_("The furnace that stands still."), refers_to=("Furnaces",))
    from_date: dt.date = column(Kind.DATE, N_("First day"), N_("The first day without heats."))
    to_date: dt.date | None = column(
        Kind.DATE, N_("Last day"), N_("The last day without heats."), None, blank=N_("until further notice")
    )
    reason: str = column(Kind.TEXT, N_("Reason"), N_("Why it stands still, such as relining."), "")
    from_time: dt.time | None = column(
        Kind.TIME, N_("Stops at"), N_("The time on the clock of the first day."), None, blank=N_("the whole day")
    )
    to_time: dt.time | None = column(
        Kind.TIME, N_("Runs again at"), N_("The time on the clock of the last day."), None, blank=N_("the whole day")
    )


@dataclass(frozen=True, slots=True)
class Flask:
    flask: str = column(Kind.CODE, N_("Flask"), N_("A size or kind of flask."))
    count: int = column(Kind.INTEGER, N_("Count"), N_("How many the shop has."))


@dataclass(frozen=True, slots=True)
class MouldsOnHand:
    item: str = column(Kind.CODE, N_("Item"), N_("The casting's code."), refers_to=("Items",))
    moulds: int = column(Kind.INTEGER, N_("Moulds"), N_("Made before the plan starts, and not yet poured."))


def _usual_days(label: str) -> Any:
    return column(Kind.INTEGER, label, N_("As under Items."), None, blank=N_("no default"), unit=_DAYS, maximum=_YEAR)


@dataclass(frozen=True, slots=True)
class PartDefault:
    alloy: str = column(
        Kind.CODE, N_("Alloy"), N_("The row is for items of this alloy."), "", refers_to=("Alloys",), blank=N_("all")
    )
    up_to_kg: float | None = column(
        Kind.NUMBER,
        N_("Up to"),
        N_("The row is for items of at most this poured weight."),
        None,
        blank=N_("all"),
        unit=_KG,
        maximum=_MOST_KG,
    )
    finishing_days: int | None = _usual_days(N_("Finishing"))
    moulding_days: int | None = _usual_days(N_("Moulding"))
    cooling_days: int | None = _usual_days(N_("Cooling"))
    flask: str = column(
        Kind.CODE, N_("Flask"), N_("As under Items."), "", refers_to=("Flasks",), blank=N_("no default")
    )
    yield_percent: float | None = column(
        Kind.NUMBER,
        N_("Yield"),
        N_("The casting's share of the metal poured, by which an import turns net weights into poured ones."),
        None,
        blank=N_("no default"),
        unit="%",
        minimum=1,
        maximum=100,
    )
    scrap_percent: float | None = column(
        Kind.NUMBER, N_("Scrap"), N_("As under Items."), None, blank=N_("no default"), unit="%", maximum=99
    )


def _percent(label: str, help: str, default: Any = MISSING, maximum: float = 100) -> Any:
    return column(Kind.NUMBER, label, help, default, unit="%", maximum=maximum)


@dataclass(frozen=True, slots=True)
class Material:
    material: str = column(Kind.CODE, N_("Material"), N_("Scrap, returns, ingot or a ferroalloy."))
    price: float = column(Kind.NUMBER, N_("Price"), N_("For each kg."))
    stock_kg: float | None = column(
        Kind.NUMBER, N_("Stock"), N_("On hand when the plan starts."), None, blank=N_("unlimited"), unit=_KG
    )
    min_kg: float = column(Kind.NUMBER, N_("Least in a heat"), N_("Every heat takes this much."), 0.0, unit=_KG)
    max_percent: float = _percent(N_("Largest share"), N_("Of a charge's weight."), 100.0)
    yield_percent: float = _percent(N_("Yield"), N_("The share of its weight that becomes liquid metal."), 100.0)
    returns_of: str = column(
        Kind.CODE,
        N_("Returns of"),
        N_("This alloy's gates, risers and scrap are added to the material's stock."),
        "",
        refers_to=("Alloys",),
    )
    step_kg: float | None = column(
        Kind.NUMBER,
        N_("Weighed to"),
        N_("The step of the scales that it is weighed on."),
        None,
        blank=N_("1 kg, and finer for small amounts"),
        unit=_KG,
        minimum=_GRAM,
        maximum=_MOST_KG,
    )
    description: str = column(Kind.TEXT, N_("Description"), N_("What it is called in the shop."), "")
    alloys: tuple[str, ...] = column(
        Kind.CODES,
        N_("Alloys allowed"),
        N_("The alloys in which it may be used."),
        (),
        refers_to=("Alloys",),
        blank=N_("all, but a treatment alloy only where its element is wanted"),
    )
    lead_days: int = column(
        Kind.INTEGER, N_("Lead time"), N_("Working days from ordering it to having it."), 0, unit=_DAYS, maximum=_YEAR
    )


@dataclass(frozen=True, slots=True)
class Composition:
    material: str = column(Kind.CODE, N_("Material"), N_("The material analysed."), refers_to=("Materials",))
    element: str = column(Kind.CODE, N_("Element"), N_("Its symbol, such as Cr."))
    percent: float = _percent(N_("Content"), N_("Of the liquid metal that the material gives."))


@dataclass(frozen=True, slots=True)
class Specification:
    alloy: str = column(Kind.CODE, N_("Alloy"), N_("The alloy specified."), refers_to=("Alloys",))
    element: str = column(Kind.CODE, N_("Element"), N_("Its symbol, such as Cr."))
    min_percent: float = _percent(N_("Minimum"), N_("The least that the metal may hold."), 0.0)
    max_percent: float = _percent(N_("Maximum"), N_("The most that the metal may hold."), 100.0)
    recovery_percent: float = _percent(
        N_("Recovery"), N_("The share of the melted element that stays in the bath."), 100.0, maximum=1000
    )
    note: str = column(Kind.TEXT, N_("Note"), N_("Where the limits come from. It is printed with the charge."), "")
    aim_percent: float | None = column(
        Kind.NUMBER,
        N_("Aim"),
        N_("What the plan's charges aim at."),
        None,
        blank=N_("inside the limits"),
        unit="%",
        maximum=100,
    )
