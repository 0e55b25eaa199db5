import pytest

from foundryplanner.model.evaluator import evaluate
from foundryplanner.model.plan import Heat, Pour
from foundryplanner.model.tables import Item, OrderLine
from foundryplanner.model.validation import checked_shop
from foundryplanner.planning.explain import reasons
from foundryplanner.solver.dispatch import dispatch
from tests.books import day, small_book


@pytest.mark.parametrize(
    ("item", "due", "pours", "expected"),
    [
        ({"weight_kg": 500}, 0, {}, "takes 500 kg, and the largest furnace for GG25 holds 100 kg"),
        ({}, -3, {0: 2}, "due on 26 Feb 2027, before the plan began, and ships on Mon 1 Mar"),
        ({}, 0, {1: 2}, "GG25 has no heat up to Mon 1 Mar"),
        ({}, 0, {0: 1}, "up to Tue 2 Mar pour 60 kg and leave 40 kg of room"),
        ({"finishing_days": 3}, 1, {}, "needs 3 working days of finishing"),
    ],
)
def test_the_reason_gives_the_figures(item, due, pours, expected):
    items = [Item("BODY", "GG25", **{"weight_kg": 60} | item)]
    shop = checked_shop(small_book(items=items, orders=[OrderLine("1", "BODY", 2, day(due))]))
    heats = [Heat(day(d), "F1", 60 * n, "GG25", (Pour("BODY", 1),)) for d, count in pours.items() for n in range(count)]
    plan = dispatch(shop, heats)
    assert expected in reasons(shop, plan, evaluate(shop, plan))["1", day(due)]
