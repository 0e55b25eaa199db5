"""The rolling objective's charges, worked out by hand from its weights."""

from dataclasses import replace

import pytest

from foundryplanner.model import tables as t
from foundryplanner.model.cost import backlog
from foundryplanner.model.cost.chances import chance_of_delay
from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.plan import Assembly, Plan
from foundryplanner.model.rules.shop import Shop
from tests.books import day, heat, small_book

PLAIN = backlog.Weights(
    risk=0,
    scrap_risk=0,
    order_share=1,
    step=0,
    tail=0,
    utilisation=1,
    behind=0,
    late_order=0,
    least_order=0,
    waiting_order=0,
    surplus=0,
)
ITEMS = [t.Item("A", "GG25", 10.0, finishing_days=5, cavities=2), t.Item("B", "CF8M", 5.0, finishing_days=5)]
ORDER = [t.OrderLine("1", "A", 8, day(7)), t.OrderLine("1", "B", 4, day(7))]  # 100 kg, to be poured by Monday


@pytest.fixture
def cost(monkeypatch):
    def priced(*heats, assemblies=(), weights=None, **changes):
        monkeypatch.setattr(backlog, "WEIGHTS", replace(PLAIN, **weights or {}))
        book = small_book(**{"objective": t.ROLLING, "pattern_cost": 0, "items": ITEMS, "orders": ORDER} | changes)
        return evaluate(Shop(book), Plan(heats, assemblies)).cost

    return priced


def test_the_example_in_the_manual():
    book = small_book(
        objective=t.ROLLING,
        pattern_cost=20,
        items=[t.Item("V", "GG25", 40.0, finishing_days=5)],
        orders=[t.OrderLine("1", "V", 10, day(7))],
        furnaces=[t.Furnace("F1", 1000.0, 60.0, "S1", heat_cost=100)],
    )
    plans = [{0: 10}, {1: 10}, {0: 6, 1: 4}]
    heats = [tuple(heat(when, 0, "GG25", V=pieces) for when, pieces in plan.items()) for plan in plans]
    costs = [evaluate(Shop(book), Plan(each)).cost for each in heats]
    assert [(c.heats, c.patterns, round(c.carry), round(c.total)) for c in costs] == [
        (100, 20, 0, 120),
        (100, 20, 408, 528),
        (200, 40, 427, 667),
    ]


def test_the_spread_of_finishing_is_charged_before_the_pour_by_day(cost):
    later = [replace(line, due_date=day(9)) for line in ORDER]  # to be poured by Wednesday
    assert cost(orders=later).carry == 0
    days_late = sum(chance_of_delay(days, 1) * weight for days, weight in enumerate([1, 2, 2, 2, 2]))
    assert cost(orders=later, finishing_spread_days=1).carry == pytest.approx(100 * days_late, rel=0.02)


def test_what_is_not_poured_pays_the_whole_orders_late_cost_each_evening(cost):
    assert cost().carry == 100 * 1 + 100 * 2
    assert cost(heat(0, 0, "GG25", A=8), heat(1, 0, "CF8M", B=4)).carry == 100
    assert cost(heat(0, 0, "GG25", A=8), heat(0, 60, "CF8M", B=4)).total == 0


def test_an_order_is_as_far_on_as_its_least_advanced_line(cost):
    heats = heat(0, 0, "GG25", A=4), heat(0, 60, "CF8M", B=3)
    assert cost(*heats).carry == 300 / 2
    assert cost(*heats, weights={"step": 1}).carry == 300
    assert cost(*heats, weights={"order_share": 0}).carry == pytest.approx(300 * 45 / 100)


def test_slack_halves_the_risk_with_each_day(cost):
    later = [replace(line, due_date=day(9)) for line in ORDER]
    assert cost(orders=later, weights={"risk": 0.4}).carry == pytest.approx(100 * (0.2 + 0.4))


def test_lateness_within_the_horizon_is_paid_once(cost):
    items, due = [replace(item, finishing_days=0) for item in ITEMS], [replace(each, due_date=day(0)) for each in ORDER]
    found = cost(items=items, orders=due)
    assert (found.lateness, found.carry) == (300, 0)


def test_a_piece_pays_for_each_evening_that_it_is_early(cost):
    assert cost(heat(0, 0, "GG25", A=8), orders=[replace(ORDER[0], due_date=day(10))]).holding == 8 * 1 * 3


def test_stock_and_lots_in_finishing_go_to_the_earliest_deliveries():
    orders = [t.OrderLine("late", "A", 5, day(9)), t.OrderLine("soon", "A", 4, day(7))]
    book = small_book(objective=t.ROLLING, items=ITEMS, orders=orders, finishing=[t.FinishingLot("A", 3, day(2))])
    claims = backlog.claims_of(Shop(book))
    assert [(claim.delivery.order, claim.size, claim.by) for claim in claims] == [("soon", 1, 0), ("late", 2, 2)]


def test_assembly_that_must_start_within_the_horizon_is_charged_until_it_does(cost):
    pumps = {
        "items": [replace(ITEMS[1], stock=4)],
        "products": [t.Product("P")],
        "parts": [t.Part("P", "B", 1)],
        "orders": [t.OrderLine("1", "P", 4, day(3), late_cost=40)],
        "assembly_capacity": 1,
    }
    assert cost(**pumps).carry == 2 * 40
    assert cost(assemblies=(Assembly(day(0), "P", 1),), **pumps).carry == 2 * 30
