"""A plan, and the locks that a planner puts on it."""

import datetime as dt
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace


@dataclass(frozen=True, slots=True)
class Pour:
    item: str
    quantity: int


@dataclass(frozen=True, slots=True)
class Heat:
    date: dt.date
    furnace: str
    start_minute: float  # from the start of that day's shift
    alloy: str
    pours: tuple[Pour, ...] = ()


@dataclass(frozen=True, slots=True)
class Assembly:
    date: dt.date
    product: str
    quantity: int


@dataclass(frozen=True, slots=True)
class Shipment:
    date: dt.date
    order: str
    due_date: dt.date
    item: str
    quantity: int


@dataclass(frozen=True)
class Plan:
    heats: tuple[Heat, ...] = ()
    assemblies: tuple[Assembly, ...] = ()
    shipments: tuple[Shipment, ...] = ()
    method: str = "manual"  # the method that made it; "manual" once edited by hand
    seconds: float = 0.0
    lower_bound: float | None = None  # no plan for the same book and locks costs less
    engine: str = ""  # the part of the method that found it
    book_digest: str = ""  # of the book that it was made for, by which a later solve sees that nothing is new


@dataclass(frozen=True, slots=True)
class MustShip:
    """The delivery of `order` due on `due_date` has to be complete by the date `by`."""

    order: str
    due_date: dt.date
    by: dt.date


@dataclass(frozen=True)
class Locks:
    heats: tuple[Heat, ...] = ()  # each keeps its day, time, furnace, alloy and pours
    days: tuple[dt.date, ...] = ()  # no heats on these days but the locked ones
    must_ship: tuple[MustShip, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.heats or self.days or self.must_ship)

    def include(self, other: "Locks") -> bool:
        return {*self.heats, *self.days, *self.must_ship} >= {*other.heats, *other.days, *other.must_ship}


def pieces_poured(heats: Iterable[Heat]) -> Counter[str]:
    found: Counter[str] = Counter()
    for pour in (pour for heat in heats for pour in heat.pours):
        found[pour.item] += pour.quantity
    return found


def public_plan(plan: Plan, locks: Locks) -> Plan:
    """For a file, in which a bound must hold for the whole problem. One that was proved under locks does not."""
    return replace(plan, lower_bound=None) if locks else plan


def gap(cost: float, lower_bound: float | None) -> float | None:
    """How far from the best possible a plan is proved to be, at most, as a share."""
    return None if lower_bound is None else max(0.0, cost - lower_bound) / max(abs(cost), 1.0)
