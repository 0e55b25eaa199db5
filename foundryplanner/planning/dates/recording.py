"""Writes a plan as JSON together with its forecast and its charges."""

from pathlib import Path

from foundryplanner.exchange.plan_json import Charges, Expected, save_plan
from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.plan import Plan
from foundryplanner.model.rules.shop import Shop
from foundryplanner.planning.dates.forecast import Expectation, Forecast


def save_with_dates(path: Path, shop: Shop, plan: Plan, ahead: Forecast, charges: Charges) -> None:
    """A plan that breaks a rule has no expected dates."""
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
