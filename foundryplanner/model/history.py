"""What really happened on the days that have been closed."""

import datetime as dt
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class PourRecord:
    item: str
    poured: int
    scrap: int
    ready_date: dt.date  # when the good pieces enter stock


@dataclass(frozen=True, slots=True)
class HeatRecord:
    furnace: str
    number: int  # as on the printed sheet
    alloy: str
    melt_log: str
    kg: float
    capacity_kg: float
    pours: tuple[PourRecord, ...]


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
    product: str
    quantity: int
    sources: tuple[Source, ...]


@dataclass(frozen=True, slots=True)
class ShipmentRecord:
    order: str
    due_date: dt.date
    item: str
    customer: str
    quantity: int
    open_before: int  # the line's balance before this shipment, by which an import that lags behind is recognised
    sources: tuple[Source, ...]


@dataclass(frozen=True, slots=True)
class ClosedDay:
    date: dt.date
    heats: tuple[HeatRecord, ...]
    assemblies: tuple[AssemblyRecord, ...]
    shipments: tuple[ShipmentRecord, ...]
    on_time: int  # deliveries completed by their due day
    late: int  # deliveries completed after it
    overdue: int  # deliveries due and still open that evening


@dataclass(frozen=True, slots=True)
class Booking:
    """A correction that was booked between closes."""

    date: dt.date
    item: str
    quantity: int
