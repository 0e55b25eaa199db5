"""A plan, and the locks that a planner puts on it."""

import datetime as dt
import enum
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from foundryplanner.i18n import _


@dataclass(frozen=True, slots=True)
class Pour:
    item: str
    quantity: int


class State(enum.StrEnum):
    """The shop has accepted a heat of any state but the first as it is. Such a heat is locked, and is no fault.

    The values are the JSON's words.
    """

    PLANNED = "planned"
    OVERRULED = "overruled"  # the planner wants it, though it breaks a soft limit
    BEGUN = "begun"
    POURED = "poured"
    LOST = "lost"  # it took its time and poured nothing, so its moulds still wait

    @property
    def label(self) -> str:
        """As it is shown."""
        return {
            State.PLANNED: _("not begun"),
            State.OVERRULED: _("overruled"),
            State.BEGUN: _("begun"),
            State.POURED: _("already poured"),
            State.LOST: _("lost"),
        }[self]


@dataclass(frozen=True, slots=True)
class Heat:
    date: dt.date
    furnace: str
    start_minute: float  # from the start of that day's shift
    alloy: str
    pours: tuple[Pour, ...] = ()
    state: State = State.PLANNED
    number: int = field(default=0, compare=False)  # 0 until its furnace's sheet for the day has been printed
    was_overruled: bool = False  # before it began, so that the limit stays lifted

    @property
    def is_accepted(self) -> bool:
        """Whether it is overruled or a fact."""
        return self.state is not State.PLANNED

    @property
    def is_overruled(self) -> bool:
        """Whether it may break soft limits."""
        return self.state is State.OVERRULED or self.was_overruled

    def in_state(self, state: State) -> "Heat":
        """As it goes through its day, or back to PLANNED, a heat that is overruled stays so."""
        if state is State.PLANNED:
            return replace(self, state=State.OVERRULED if self.is_overruled else state, was_overruled=False)
        return replace(self, state=state, was_overruled=self.is_overruled)

    @property
    def is_fact(self) -> bool:
        """Whether it has begun, so that nothing can change it."""
        return self.state not in (State.PLANNED, State.OVERRULED)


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


@dataclass(frozen=True, slots=True)
class Now:
    """How far the plan's first day has got."""

    date: dt.date  # as its heats are dated; for a plan that starts on another, this says nothing
    moment: dt.datetime
    moulds: tuple[tuple[str, int], ...] = ()  # those of each item that existed that morning


@dataclass(frozen=True)
class Locks:
    heats: tuple[Heat, ...] = ()  # each keeps its day, time, furnace, alloy and pours
    days: tuple[dt.date, ...] = ()  # no heats on these days but the locked ones
    must_ship: tuple[MustShip, ...] = ()
    now: Now | None = None  # only locked heats start before it

    def __bool__(self) -> bool:
        return bool(self.heats or self.days or self.must_ship or self.now)

    def include(self, other: "Locks") -> bool:
        """Whether every plan that keeps these locks keeps the other's too."""
        own = {*self.heats, *self.days, *self.must_ship, self.now, None}
        return own >= {*other.heats, *other.days, *other.must_ship, other.now}


def accepted_only_if_locked(plan: Plan, locks: Locks) -> Plan:
    """A heat that has lost its lock is an ordinary one again. If there is none, the plan is the same object."""
    let_go = [heat for heat in plan.heats if heat.is_accepted and heat not in locks.heats]
    heats = (replace(heat, state=State.PLANNED, was_overruled=False) if heat in let_go else heat for heat in plan.heats)
    return replace(plan, heats=tuple(heats), lower_bound=None) if let_go else plan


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
