from dataclasses import replace

from foundryplanner.model.plan import Locks, Plan
from foundryplanner.model.rules.shop import Shop
from foundryplanner.model.tables import Flask, Holiday, Item, MouldsOnHand, OrderLine
from foundryplanner.planning.closing.moulding import has_moulding_rules, moulding_list
from foundryplanner.planning.dates.outlook import outlook_of_any
from tests.books import day, heat, small_book

ORDERS = [OrderLine("1", "BODY", 3, day(3)), OrderLine("2", "BODY", 7, day(4))]
PLAN = Plan((heat(3, 0, "GG25", BODY=10),))


def listed(item=None, plan=PLAN, **changes):
    body = replace(Item("BODY", "GG25", 5.0, moulding_days=1, flask="L", cavities=2), **item or {})
    book = small_book(horizon_days=5, items=[body], orders=ORDERS, flasks=[Flask("L", 9)], **changes)
    return moulding_list(Shop(book), outlook_of_any(Shop(book), plan, Locks()))


def dated(rows):
    return [(row.date, row.moulds) for row in rows]


def test_moulds_are_dated_their_moulding_days_before_the_heat():
    (row,) = listed()
    assert (row.date, row.item, row.orders, row.flask, row.moulds) == (day(2), "BODY", ("1", "2"), "L", 5)
    assert (row.heat, row.number) == (PLAN.heats[0], 1)


def test_a_slow_pattern_gathers_moulds_over_the_days_before():
    rows = listed({"moulds_per_day": 2})
    assert dated(rows) == [(day(0), 1), (day(1), 2), (day(2), 2)]
    assert [row.orders for row in rows] == [("1",), ("1", "2"), ("2",)]


def test_nothing_is_moulded_on_a_holiday():
    assert dated(listed(holidays=[Holiday(day(2))])) == [(day(1), 5)]


def test_moulds_on_hand_go_to_the_first_heat():
    plan = Plan((heat(1, 0, "GG25", BODY=4), heat(3, 0, "GG25", BODY=6)))
    assert dated(listed(plan=plan, moulds_on_hand=[MouldsOnHand("BODY", 3)])) == [(day(2), 2)]


def test_the_first_days_moulds_date_from_before_the_plan_unless_moulds_are_counted():
    plan = Plan((heat(0, 0, "GG25", BODY=4),))
    assert dated(listed(plan=plan)) == [(day(-3), 2)]
    assert dated(listed(plan=plan, count_moulds=True)) == [(day(0), 2)]


def test_no_mould_is_dated_before_its_pattern_arrives():
    assert dated(listed({"pattern_date": day(2), "moulds_per_day": 3})) == [(day(2), 2), (day(3), 3)]


def test_a_plain_shop_has_no_moulding_rules():
    assert not has_moulding_rules(small_book())
