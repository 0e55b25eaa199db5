"""Writes a plan as JSON together with its forecast."""

from pathlib import Path

from foundryplanner.exchange.plan_json import Expected, save_plan
from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.plan import Plan
from foundryplanner.model.rules.shop import Shop
from foundryplanner.planning.dates.forecast import Forecast
from foundryplanner.planning.explain.reasons import reasons


def save_with_dates(path: Path, shop: Shop, plan: Plan, ahead: Forecast | None) -> None:
    """A plan that breaks a rule has no forecast, and so no expected dates."""
    evaluation = evaluate(shop, plan)
    if ahead:
        expected = {
            key: Expected(each.reason or None, each.date, each.days_late, each.late)
            for key, each in ahead.deliveries.items()
        }
    else:
        why = reasons(shop, plan, evaluation)
        expected = {key: Expected(why.get(key), late=key in why) for key in shop.deliveries}
    save_plan(path, plan, evaluation, expected)
