"""Writes a plan as JSON together with its forecast."""

from pathlib import Path

from foundryplanner.exchange.plan_json import Expected, save_plan
from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.plan import Plan
from foundryplanner.model.rules.shop import Shop
from foundryplanner.planning.dates.forecast import Forecast


def save_with_dates(path: Path, shop: Shop, plan: Plan, ahead: Forecast) -> None:
    """A plan that breaks a rule has no expected dates."""
    evaluation = evaluate(shop, plan)
    if evaluation.valid:
        expected = {
            key: Expected(each.reason or None, each.date, each.days_late, each.late)
            for key, each in ahead.deliveries.items()
        }
    else:
        expected = {key: Expected(each.reason or None, late=each.late) for key, each in ahead.deliveries.items()}
    save_plan(path, plan, evaluation, expected)
