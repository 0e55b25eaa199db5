"""When each open delivery will be complete, and why, if that is late."""

import datetime as dt
from dataclasses import dataclass

from foundryplanner.i18n import _
from foundryplanner.model.evaluator import evaluate
from foundryplanner.model.plan import Locks, Plan
from foundryplanner.model.shop import DeliveryKey, Shop
from foundryplanner.planning.dates.outlook import Outlook, outlook
from foundryplanner.planning.explain.reasons import reasons

NO_LOCKS = Locks()


@dataclass(frozen=True, slots=True)
class Expectation:
    date: dt.date | None  # None if it can never be made
    days_late: int = 0  # working days; 0 if it is on time or has no date
    late: bool = False  # also if it can never be made
    reason: str = ""  # empty unless it is late


@dataclass(frozen=True)
class Forecast:
    deliveries: dict[DeliveryKey, Expectation]  # lines on hold are in no delivery
    outlook: Outlook  # the long plan that the dates rest on, which the evaluator has passed, with its shop

    @property
    def late(self) -> frozenset[DeliveryKey]:
        """The deliveries that are expected late, or never."""
        return frozenset(key for key, expected in self.deliveries.items() if expected.late)

    @property
    def dates(self) -> dict[DeliveryKey, dt.date | None]:
        return {key: expected.date for key, expected in self.deliveries.items()}


def forecast(shop: Shop, plan: Plan, locks: Locks = NO_LOCKS) -> Forecast:
    """Carries the plan on until every order is made. The plan must be valid for the shop."""
    ahead = outlook(shop, plan, locks)
    why = reasons(ahead.shop, ahead.plan, evaluate(ahead.shop, ahead.plan))
    calendar = shop.calendar
    deliveries = {}
    for key, date in ahead.dates.items():
        days = max(0, calendar.day_number(date) - calendar.day_number(key[1])) if date else 0
        late = date is None or days > 0
        deliveries[key] = Expectation(date, days, late, why.get(key, _("No date was found.")) if late else "")
    return Forecast(deliveries, ahead)
