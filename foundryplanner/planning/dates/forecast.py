"""When each open delivery will be complete, and why, if that is late."""

import datetime as dt
from dataclasses import dataclass
from functools import cached_property

from foundryplanner.i18n import _, day_name
from foundryplanner.model.plan import Locks, Plan
from foundryplanner.model.rules.shop import DeliveryKey, Shop
from foundryplanner.planning.dates.outlook import Outlook, outlook
from foundryplanner.planning.explain.reasons import NO_LOCKS, reasons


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

    @cached_property
    def late(self) -> frozenset[DeliveryKey]:
        """The deliveries that are expected late, or never."""
        return frozenset(key for key, expected in self.deliveries.items() if expected.late)

    @property
    def on_time(self) -> int:
        """How many deliveries are."""
        return len(self.deliveries) - len(self.late)

    @property
    def days_late(self) -> int:
        """Of all deliveries together."""
        return sum(expected.days_late for expected in self.deliveries.values())

    @property
    def dates(self) -> dict[DeliveryKey, dt.date | None]:
        return self.outlook.dates

    def broken_promises(self) -> list[str]:
        """A sentence for each must-ship date that is not kept, within the horizon or after it."""
        found = []
        for lock in self.outlook.missed:
            if date := self.dates[lock.order, lock.due_date]:
                text = _("Order {order} must ship by {day}, and is expected on {date}.")
            else:
                text = _("Order {order} must ship by {day}, and cannot be made.")
            found.append(text.format(order=lock.order, day=day_name(lock.by), date=date and day_name(date)))
        return found


def forecast(shop: Shop, plan: Plan, locks: Locks = NO_LOCKS) -> Forecast:
    """Carries the plan on until every order is made. The plan must be valid for the shop."""
    ahead = outlook(shop, plan, locks)
    late = [key for key in ahead.dates if ahead.is_late(key)]
    why = reasons(ahead.shop, ahead.plan, ahead.evaluation, locks, late)
    deliveries = {
        key: Expectation(date, ahead.days_late(key), key in why, why.get(key, "")) for key, date in ahead.dates.items()
    }
    return Forecast(deliveries, ahead)
