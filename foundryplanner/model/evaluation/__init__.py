"""What the evaluator finds out about a plan."""

import datetime as dt
import enum
from dataclasses import asdict, astuple, dataclass

from foundryplanner.i18n import N_
from foundryplanner.model.plan import Heat
from foundryplanner.model.rules.shop import DeliveryKey


class Rule(enum.Enum):
    UNKNOWN = enum.auto()  # a code or date that the book does not have
    TIME = enum.auto()  # shift, overlap, heats a day
    SEQUENCE = enum.auto()  # a forbidden pair
    ALLOY = enum.auto()  # an alloy that the furnace may not melt, or a pour of another alloy
    CAPACITY = enum.auto()
    SETUP_LOSS = enum.auto()  # within capacity but for the change of alloy
    MIN_CHARGE = enum.auto()  # under the minimum charge, or empty and no wash
    QUANTITY = enum.auto()  # not whole pieces or moulds
    OPERATION = enum.auto()
    ASSEMBLY = enum.auto()
    STOCK = enum.auto()
    SURPLUS = enum.auto()  # more made than the orders need
    SHIPMENT = enum.auto()
    DOWNTIME = enum.auto()
    FLASK = enum.auto()
    MOULD = enum.auto()  # poured before its mould can be ready
    RELEASE = enum.auto()  # poured for a line that is not yet released
    LIMIT = enum.auto()  # one of the shop's extra limits
    MOST_MOULDS = enum.auto()  # more moulds than one heat can pour
    MOULDING = enum.auto()  # more moulds than the shop makes in a day


@dataclass(frozen=True, slots=True)
class Violation:
    rule: Rule
    message: str
    heat: Heat | None = None
    soft: bool = False  # whether the planner may overrule it
    limit: tuple[str, int] | None = None  # the name and period of a ceiling that several heats share
    excess: float = 0.0  # over that ceiling


class Status(enum.StrEnum):
    """The values are the JSON's words; `_(status)` shows one."""

    EARLY = N_("early")
    ON_TIME = N_("on time")
    LATE = N_("late")
    UNMET = N_("unmet")
    NOT_YET_DUE = N_("not yet due")


@dataclass(frozen=True, slots=True)
class Outcome:
    status: Status
    completed: dt.date | None  # when its last piece ships
    lateness: float  # its share of the lateness cost


@dataclass(frozen=True, slots=True)
class HeatFacts:
    heat: Heat
    period: int
    number: int  # from 1, for each furnace and period; a heat that was printed keeps its own
    previous_alloy: str  # empty when unknown
    kg: float
    capacity_kg: float  # after setup loss

    @property
    def changed(self) -> bool:
        return self.previous_alloy != self.heat.alloy

    @property
    def fill(self) -> float:
        return self.kg / self.capacity_kg if self.capacity_kg > 0 else 0.0


@dataclass(slots=True)
class Cost:
    lateness: float = 0.0
    holding: float = 0.0
    changeover: float = 0.0
    heats: float = 0.0
    assembly: float = 0.0
    carry: float = 0.0  # for what passes to later plans: a credit for stock, or if rolling a charge for the backlog
    shipping: float = 0.0  # in part
    patterns: float = 0.0

    @property
    def total(self) -> float:
        return float(sum(astuple(self)))

    def parts(self) -> dict[str, float]:
        """As they are written out: `shipping` and `patterns` only where there is any."""
        return {name: cost for name, cost in asdict(self).items() if cost or name not in ("shipping", "patterns")}


COST_LABELS = {
    "lateness": N_("Lateness"),
    "holding": N_("Holding"),
    "changeover": N_("Changeovers"),
    "heats": N_("Heats"),
    "patterns": N_("Patterns"),
    "assembly": N_("Assembly"),
    "shipping": N_("Shipping in part"),
    "carry": N_("Work left over"),
}


@dataclass(frozen=True)
class Evaluation:
    cost: Cost
    violations: tuple[Violation, ...]
    heats: tuple[HeatFacts, ...]  # in time order; a heat with an unknown date, furnace or alloy is left out
    deliveries: dict[DeliveryKey, Outcome]
    operation_minutes: dict[tuple[str, int], float]  # by operation and period
    accepted: tuple[Violation, ...] = ()  # what overruled heats and facts break, which leaves the plan valid

    @property
    def valid(self) -> bool:
        return not self.violations

    @property
    def is_workable(self) -> bool:
        """Whether it is valid, or only exceeds a soft limit after the first day, for which there is still time."""
        return all(fault.soft and fault.limit and fault.limit[1] > 0 for fault in self.violations)

    @property
    def unused_kg(self) -> float:
        """Room left in the heats that pour something."""
        return sum(max(0.0, heat.capacity_kg - heat.kg) for heat in self.heats if heat.kg)

    @property
    def fill(self) -> float:
        poured = sum(heat.kg for heat in self.heats)
        return poured / (poured + self.unused_kg) if poured else 0.0

    def count(self, *statuses: Status) -> int:
        return sum(outcome.status in statuses for outcome in self.deliveries.values())
