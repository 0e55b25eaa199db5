"""When each open delivery will be complete, how sure that is, and why, if it is late or at risk."""

import datetime as dt
import enum
import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from foundryplanner.exchange.plan_json import Charges, Expected, save_plan
from foundryplanner.i18n import N_, _, day_name, ngettext, number, percent, short_date
from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.plan import Locks, Plan
from foundryplanner.model.rules.shop import DeliveryKey, Shop
from foundryplanner.planning.dates.chance import Chances, Sureness
from foundryplanner.planning.dates.inserting import split_at
from foundryplanner.planning.dates.outlook import Outlook, outlook, outlook_of_any
from foundryplanner.planning.explain.obstacles import Obstacles
from foundryplanner.planning.explain.reasons import reasons

NO_LOCKS = Locks()


class Timeliness(enum.StrEnum):
    """The one word for a delivery on screen, on paper and in Excel; `_(timeliness)` shows it."""

    ON_TIME = N_("on time")
    AT_RISK = N_("at risk")
    LATE = N_("late")
    IMPOSSIBLE = N_("cannot be made")
    UNKNOWN = N_("not yet due")  # due after the last day of a plan that breaks a rule


@dataclass(frozen=True, slots=True)
class Expectation:
    """What is told of one delivery."""

    date: dt.date | None  # None if it can never be made
    days_late: int = 0  # working days; 0 if it is on time or has no date
    late: bool = False  # also if it can never be made
    reason: str = ""  # empty unless it is late
    sureness: Sureness | None = field(default=None, compare=False)  # None in a plan that breaks a rule
    stranded: bool = False  # this plan leaves no way to make it, and the date is that of another

    @property
    def at_risk(self) -> bool:
        """Whether it is expected on time, but not surely."""
        return bool(self.sureness and self.sureness.threat)

    @property
    def why(self) -> str:
        """Why it is late, or what threatens it."""
        return self.reason or (self.sureness.threat if self.sureness else "")

    @property
    def timeliness(self) -> Timeliness:
        """A delivery is late from the day on which that is known, whether or not it is due within the plan."""
        if self.date is None:
            return Timeliness.IMPOSSIBLE if self.late else Timeliness.UNKNOWN
        if self.late:
            return Timeliness.LATE
        return Timeliness.AT_RISK if self.at_risk else Timeliness.ON_TIME

    def date_in_words(self) -> str:
        """Such as `12 Mar 2027, 3 days late`; with its chance if it is at risk, and only the date if it is on time."""
        if self.date is None:
            return _(self.timeliness) if self.late else ""
        if self.sureness and self.at_risk:
            text = _("{date}, {chance} likely to be on time")
            return text.format(date=short_date(self.date), chance=percent(whole_percent(self.sureness.chance)))
        if not self.days_late:
            return short_date(self.date)
        text = ngettext("{date}, {days} day late", "{date}, {days} days late", self.days_late)
        return text.format(date=short_date(self.date), days=number(self.days_late))


@dataclass(frozen=True)
class Forecast:
    deliveries: dict[DeliveryKey, Expectation]  # lines on hold are in no delivery
    outlook: Outlook  # the long plan that the dates rest on, with its shop

    @cached_property
    def late(self) -> frozenset[DeliveryKey]:
        """The deliveries that are expected late, or never."""
        return frozenset(key for key, expected in self.deliveries.items() if expected.late)

    @cached_property
    def at_risk(self) -> frozenset[DeliveryKey]:
        """The deliveries that stand between on time and late."""
        return frozenset(key for key, expected in self.deliveries.items() if expected.at_risk)

    @cached_property
    def counts(self) -> Counter[Timeliness]:
        """How many deliveries there are of each timeliness."""
        return Counter(expected.timeliness for expected in self.deliveries.values())

    @property
    def on_time(self) -> int:
        """How many deliveries are, and are not at risk."""
        return self.counts[Timeliness.ON_TIME]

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
            elif self.deliveries[lock.order, lock.due_date].stranded:
                text = _("Order {order} must ship by {day}, and this plan leaves no way to make it.")
            else:
                text = _("Order {order} must ship by {day}, and cannot be made.")
            found.append(text.format(order=lock.order, day=day_name(lock.by), date=date and day_name(date)))
        return found


def forecast(shop: Shop, plan: Plan, locks: Locks = NO_LOCKS) -> Forecast:
    """Carries the plan on until every order is made. Of a plan that breaks a rule, only its own days are known."""
    ahead = outlook_of_any(shop, plan, locks)
    late = [key for key in ahead.dates if ahead.is_late(key)]
    valid = ahead.evaluation.is_workable
    why = reasons(ahead.shop, ahead.plan, ahead.evaluation, ahead.pegging, locks, late, carried_on=valid)
    chances = Chances(shop, ahead, locks)
    deliveries = {
        key: Expectation(date, ahead.days_late(key), key in why, why.get(key, ""), chances.of(key) if valid else None)
        for key, date in ahead.dates.items()
    }
    if valid:
        deliveries |= _stranded(shop, plan, locks, ahead, why)
    return Forecast(deliveries, ahead)


def _stranded(
    shop: Shop, plan: Plan, locks: Locks, ahead: Outlook, why: Mapping[DeliveryKey, str]
) -> dict[DeliveryKey, Expectation]:
    """What only this plan keeps from being made is dated by an outlook that starts from the locked heats alone.

    It has no chance while the plan stands, so it is at risk even if that date is in time.
    """
    undated = {key for key, date in ahead.dates.items() if date is None}
    obstacles = Obstacles(ahead.shop)
    if all(obstacles.of_delivery(ahead.shop.deliveries[key]) for key in undated):
        return {}
    locked, _others = split_at(shop, plan.heats, locks, 0)
    start = Plan(tuple(locked))
    if not evaluate(shop, start).is_workable:
        return {}
    afresh = outlook(shop, start, locks, free_from=0)
    still_undated = {key for key, date in afresh.dates.items() if date is None}
    if not still_undated < undated:  # or it is made at the price of another order
        return {}
    chances = Chances(shop, afresh, locks)
    found = {}
    for key in undated - still_undated:
        text = f"{why[key]} {_('Its date needs a change to this plan.')}"
        late = afresh.is_late(key)
        sureness = replace(chances.of(key), chance=0.0, threat="" if late else text)
        reason = text if late else ""
        found[key] = Expectation(afresh.dates[key], afresh.days_late(key), late, reason, sureness, stranded=True)
    return found


def whole_percent(chance: float) -> float:
    """A chance as it is shown. It is rounded down, so that none seems to reach a threshold that it misses."""
    return math.floor(100 * chance + 0.005) / 100


def save_with_dates(path: Path, shop: Shop, plan: Plan, ahead: Forecast, charges: Charges) -> None:
    """Writes the plan as JSON. One that breaks a rule has no expected dates."""
    expected = {key: _written(each) for key, each in ahead.deliveries.items()}
    save_plan(path, plan, evaluate(shop, plan), expected, charges)


def _written(expected: Expectation) -> Expected:
    sureness = expected.sureness
    if sureness is None:
        return Expected(expected.reason or None, late=expected.late)
    return Expected(
        expected.reason or None,
        expected.date,
        expected.days_late,
        expected.late,
        sureness.ready,
        sureness.slack,
        round(sureness.chance, 4),
        expected.at_risk,
        sureness.threat or None,
    )
