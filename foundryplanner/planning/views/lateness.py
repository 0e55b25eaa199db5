"""What the charts and the paper say of a delivery's date."""

from collections.abc import Mapping

from foundryplanner.i18n import _, ngettext, number, short_date
from foundryplanner.model.evaluation import Evaluation, Status
from foundryplanner.model.rules.shop import DeliveryKey, Shop
from foundryplanner.planning.dates.forecast import Expectation, Forecast


def expectations(
    shop: Shop, evaluation: Evaluation, forecast: Forecast | None, reasons: Mapping[DeliveryKey, str]
) -> dict[DeliveryKey, Expectation]:
    """The forecast's. A plan that breaks a rule has none, and only what happens within its own days is known."""
    if forecast:
        return forecast.deliveries
    found = {}
    for key, outcome in evaluation.deliveries.items():
        date = outcome.completed
        days = max(0, shop.calendar.day_number(date) - shop.calendar.day_number(key[1])) if date else 0
        found[key] = Expectation(date, days, outcome.status in (Status.LATE, Status.UNMET), reasons.get(key, ""))
    return found


def status_word(status: Status, expected: Expectation) -> str:
    """A delivery is late from the day on which that is known, whether or not it is due within the plan."""
    if expected.late:
        return _("late") if expected.date else _("cannot be made")
    return _(Status.ON_TIME if status in (Status.LATE, Status.UNMET) else status)


def describe_lateness(expected: Expectation) -> str:
    """Such as `12 Mar 2027, 3 days late`; only the date if it is on time."""
    if expected.date is None:
        return _("cannot be made") if expected.late else ""
    if not expected.days_late:
        return short_date(expected.date)
    text = ngettext("{date}, {days} day late", "{date}, {days} days late", expected.days_late)
    return text.format(date=short_date(expected.date), days=number(expected.days_late))
