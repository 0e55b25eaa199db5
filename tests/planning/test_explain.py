import pytest

from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.pegging import Pegging
from foundryplanner.model.plan import Heat, Locks, Pour
from foundryplanner.model.rules.validation import checked_shop
from foundryplanner.model.tables import FinishingLot, Furnace, Item, Operation, OrderLine, Routing
from foundryplanner.planning.explain.reasons import reasons
from foundryplanner.solver.problem.dispatch import dispatch
from tests.books import day, heat, small_book


def reasons_within(shop, plan):
    """As the plan's own days give them."""
    evaluation = evaluate(shop, plan)
    late = [key for key, each in evaluation.deliveries.items() if each.status in ("late", "unmet")]
    return reasons(shop, plan, evaluation, Pegging(shop, plan), Locks(), late)


@pytest.mark.parametrize(
    ("item", "due", "pours", "expected"),
    [
        ({"weight_kg": 500}, 0, {}, "takes 500 kg, and the largest furnace for GG25 holds 100 kg"),
        ({}, -3, {0: 2}, "due on 26 Feb 2027, before the plan began, and ships on Mon 1 Mar"),
        ({}, 0, {1: 2}, "GG25 has no heat before Tue 2 Mar"),
        ({}, 0, {0: 1}, "up to Tue 2 Mar pour 60 kg and leave 40 kg of room"),
        ({"finishing_days": 3}, 1, {}, "needs 3 working days of finishing"),
    ],
)
def test_the_reason_gives_the_figures(item, due, pours, expected):
    items = [Item("BODY", "GG25", **{"weight_kg": 60} | item)]
    shop = checked_shop(small_book(items=items, orders=[OrderLine("1", "BODY", 2, day(due))]))
    heats = [Heat(day(d), "F1", 60 * n, "GG25", (Pour("BODY", 1),)) for d, count in pours.items() for n in range(count)]
    plan = dispatch(shop, heats)
    assert expected in reasons_within(shop, plan)["1", day(due)]


def reason(heats, order="1", **changes):
    shop = checked_shop(small_book(**changes))
    plan = dispatch(shop, heats)
    return reasons_within(shop, plan)[order, day(0)]


CAPS_AND_BODIES = [OrderLine("1", "CAP", 1, day(0)), OrderLine("2", "BODY", 6, day(0))]
TWO_OF_BODIES = [heat(0, 0, "GG25", BODY=3), heat(0, 60, "GG25", BODY=3)]


def test_other_orders_come_first():
    assert reason([*TWO_OF_BODIES, heat(1, 0, "CF8M", CAP=1)], orders=CAPS_AND_BODIES) == (
        "It waits for CAP: CF8M has no heat before Tue 2 Mar. These orders come first: 2 (180 kg)."
    )


def test_no_order_is_blamed_while_the_furnace_has_time():
    furnaces = [Furnace("F1", 100.0, 60.0, "S1", heat_cost=500)]
    assert "costs 500, and this lateness 30" in reason(TWO_OF_BODIES, orders=CAPS_AND_BODIES, furnaces=furnaces)


def test_under_the_minimum_charge():
    furnaces = [Furnace("F1", 100.0, 60.0, "S1", min_charge_kg=50)]
    assert "10 kg, which is under the minimum charge of 50" in reason([], orders=CAPS_AND_BODIES, furnaces=furnaces)


def test_moulding_is_full():
    tables = {
        "operations": [Operation("Moulding", "M", 60)],
        "routings": [Routing("BODY", "Moulding", 10), Routing("CAP", "Moulding", 5)],
    }
    heats = [*TWO_OF_BODIES, heat(1, 0, "CF8M", CAP=1)]
    assert "Moulding is full up to Mon 1 Mar" in reason(heats, orders=CAPS_AND_BODIES, **tables)


def test_one_line_in_another_alloy():
    heats = [heat(0, 0, "GG25", BODY=3), heat(1, 0, "CF8M", CAP=3)]
    assert reason(heats, "4711").startswith("It waits for one line in another alloy, CAP")


def test_of_two_lines_that_are_as_late_the_one_that_no_plan_could_help_is_named():
    items = [Item("BODY", "GG25", 30.0), Item("CAP", "CF8M", 10.0, finishing_days=1), Item("RING", "CF8M", 20.0)]
    orders = [OrderLine("1", "RING", 1, day(0)), OrderLine("1", "CAP", 1, day(0))]
    heats = [heat(0, 0, "CF8M", CAP=1), heat(1, 0, "CF8M", RING=1)]
    assert reason(heats, items=items, orders=orders) == "CAP needs 1 working day of finishing, more than is left."


def test_pieces_still_in_finishing():
    found = reason([], orders=CAPS_AND_BODIES[:1], finishing=[FinishingLot("CAP", 1, day(1))])
    assert found == "1 of CAP are in finishing until Tue 2 Mar."
