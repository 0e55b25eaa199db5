"""What really happened: the days that have been closed, and what was booked between them."""

import datetime as dt
from dataclasses import dataclass

from foundryplanner.i18n import N_
from foundryplanner.model.book.chemistry import Content, Portion

SCRAP = N_("scrap")
READY = N_("ready date")
COUNT = N_("stock count")
REMELT = N_("remelt")
CUSTOMER = N_("by the customer")
SCRAP_REASONS = (N_("in fettling"), N_("at inspection"), CUSTOMER)


@dataclass(frozen=True, slots=True)
class PourRecord:
    """What a heat gave of one item, as reported that evening."""

    item: str
    poured: int
    scrap: int
    ready_date: dt.date  # when the good pieces enter stock
    order: str = ""  # with `due_date`, the delivery that its scrap was taken from
    due_date: dt.date | None = None


@dataclass(frozen=True, slots=True)
class HeatRecord:
    """A heat that ran."""

    furnace: str
    number: int  # as on the printed sheet
    alloy: str
    melt_log: str
    kg: float
    capacity_kg: float
    pours: tuple[PourRecord, ...]
    charge: tuple[Portion, ...] = ()  # with the additions at the furnace
    analysis: tuple[Content, ...] = ()  # the final one, as it was read


@dataclass(frozen=True, slots=True)
class Source:
    """Pieces that came from one heat. Without a date they were in stock, from no recorded heat."""

    item: str
    quantity: int
    date: dt.date | None = None
    furnace: str = ""
    number: int = 0
    melt_log: str = ""


@dataclass(frozen=True, slots=True)
class AssemblyRecord:
    """A day's batch of one product, with the heats of its parts."""

    product: str
    quantity: int
    sources: tuple[Source, ...]


@dataclass(frozen=True, slots=True)
class ShipmentRecord:
    """What left of one order line on one day."""

    order: str
    due_date: dt.date
    item: str
    customer: str
    quantity: int
    open_before: int  # the line's balance before this shipment, by which an import that lags behind is recognised
    sources: tuple[Source, ...]
    value: float = 0.0  # at the line's price of that day


@dataclass(frozen=True, slots=True)
class GivenChance:
    """A delivery's chance of being on time, on the first day that was closed with it."""

    order: str
    due_date: dt.date
    chance: float


@dataclass(frozen=True, slots=True)
class ClosedDay:
    """A day, or a cycle, as it was booked."""

    date: dt.date
    heats: tuple[HeatRecord, ...]
    assemblies: tuple[AssemblyRecord, ...]
    shipments: tuple[ShipmentRecord, ...]
    on_time: int  # deliveries completed by their due day
    late: int  # deliveries completed after it
    overdue: int  # deliveries due and still open that evening, but for those on hold
    moulds: int = 0  # made that day
    chances: tuple[GivenChance, ...] = ()  # of the deliveries that were new


@dataclass(frozen=True, slots=True)
class Booking:
    """Scrap that was found, a lot's new ready date, a stock count, or spares that were remelted."""

    date: dt.date
    item: str
    quantity: int  # the pieces scrapped, redated, counted or remelted
    kind: str = SCRAP
    source: Source | None = None  # their heat
    reason: str = ""  # for scrap, one of SCRAP_REASONS
    note: str = ""
    order: str = ""  # with `due_date`, the delivery that they were for
    due_date: dt.date | None = None
    shipped: bool = False  # whether they had left the shop
    ready_date: dt.date | None = None  # their lot's until now
    new_date: dt.date | None = None
    stock_before: int = 0  # for a count
