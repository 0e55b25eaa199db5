"""What the rolling objective makes the optimiser do, with no setting tuned."""

from dataclasses import replace

import pytest

from foundryplanner.model import tables as t
from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.plan import Locks, MustShip, Plan, pieces_poured
from foundryplanner.model.rules.calendar import Calendar
from foundryplanner.model.rules.shop import Shop
from foundryplanner.solver.search.preview import preview
from tests.books import MONDAY, day, heat, small_book
from tests.solver.helpers import optimum, run_here


def workday(number):
    return Calendar(small_book()).after(MONDAY, number)


def rolling(**changes):
    """Five days of two 100 kg heats."""
    return Shop(small_book(**{"objective": "", "horizon_days": 5} | changes))


def poured_by(shop, number, locks=None):
    plan = run_here(preview, shop, locks=locks)[0].plan
    return pieces_poured(each for each in plan.heats if each.date <= workday(number))


@pytest.mark.parametrize("finishing", [3, 10, 30])
def test_it_pours_in_time_for_finishing(finishing):
    items = [t.Item("BODY", "GG25", 10.0, finishing_days=finishing)]
    shop = rolling(items=items, orders=[t.OrderLine("1", "BODY", 30, workday(finishing + 1))])
    assert poured_by(shop, 1) == {"BODY": 30}
    assert optimum(shop)[0].heats


def test_the_horizon_objective_leaves_that_furnace_idle():
    items = [t.Item("BODY", "GG25", 10.0, finishing_days=10)]
    shop = rolling(objective=t.HORIZON, items=items, orders=[t.OrderLine("1", "BODY", 30, workday(11))])
    assert poured_by(shop, 4) == {}


def test_a_one_off_is_poured_once_and_a_day_before_it_has_to_be():
    items = [t.Item("BODY", "GG25", 90.0, finishing_days=10, scrap_percent=4)]
    shop = rolling(items=items, orders=[t.OrderLine("1", "BODY", 1, workday(13))])
    assert poured_by(shop, 4) == {"BODY": 1}
    assert evaluate(shop, Plan((heat(0, 0, "GG25", BODY=1), heat(0, 60, "GG25", BODY=1)))).valid


def test_a_line_that_scrap_may_leave_short_keeps_a_margin():
    items = [t.Item("BODY", "GG25", 4.0, finishing_days=10, scrap_percent=4)]
    assert poured_by(rolling(items=items, orders=[t.OrderLine("1", "BODY", 20, workday(13))]), 2) == {"BODY": 21}


def test_an_order_of_three_weeks_work_is_begun_at_once():
    items = [t.Item("BODY", "GG25", 10.0, finishing_days=10)]
    assert poured_by(rolling(items=items, orders=[t.OrderLine("1", "BODY", 300, workday(25))]), 4) == {"BODY": 100}


def test_work_is_brought_forward_of_next_weeks_relining():
    items = [t.Item("BODY", "GG25", 10.0, finishing_days=10)]
    orders = [t.OrderLine("1", "BODY", 60, workday(19))]
    assert poured_by(rolling(items=items, orders=orders), 4)["BODY"] < 60
    relining = [t.Downtime("F1", workday(5), workday(9))]
    assert poured_by(rolling(items=items, orders=orders, downtime=relining), 4)["BODY"] == 60


def test_nothing_is_poured_for_an_order_half_a_year_away():
    items = [t.Item("BODY", "GG25", 10.0, finishing_days=10, holding_cost=0.0)]
    assert poured_by(rolling(items=items, orders=[t.OrderLine("1", "BODY", 10, workday(130))]), 4) == {}


@pytest.mark.parametrize(("wait", "poured"), [(1, 1), (3, 1), (30, 0)])
def test_a_small_order_of_a_rare_alloy_waits_no_longer_than_the_planner_says(wait, poured):
    items = [t.Item("BODY", "GG25", 10.0, finishing_days=10), t.Item("CAP", "CF8M", 1.0, finishing_days=10)]
    orders = [t.OrderLine(f"B{n}", "BODY", 10, workday(10 + n // 3)) for n in range(30)]
    shop = rolling(items=items, orders=[*orders, t.OrderLine("RARE", "CAP", 1, workday(10))], longest_wait_days=wait)
    assert poured_by(shop, min(wait, 4))["CAP"] == poured


def test_parts_are_poured_and_products_built_in_time_for_a_slow_assembly():
    shop = rolling(
        items=[t.Item("BODY", "GG25", 5.0, finishing_days=2)],
        products=[t.Product("PUMP")],
        parts=[t.Part("PUMP", "BODY", 2)],
        orders=[t.OrderLine("1", "PUMP", 12, workday(8))],
        assembly_capacity=2,
    )
    plan = run_here(preview, shop)[0].plan
    assert sum(row.quantity for row in plan.assemblies) >= 12 - 2 * 4


def test_a_promise_beyond_the_horizon_is_poured_in_time_whatever_it_displaces():
    items = [t.Item("BODY", "GG25", 10.0, finishing_days=10), t.Item("CAP", "CF8M", 10.0, finishing_days=10)]
    orders = [t.OrderLine("BIG", "BODY", 100, workday(10), priority=50), t.OrderLine("NEW", "CAP", 15, workday(11))]
    shop = rolling(items=items, orders=orders)
    assert poured_by(shop, 1)["CAP"] == 0
    assert poured_by(shop, 1, Locks(must_ship=(MustShip("NEW", workday(11), workday(11)),)))["CAP"] == 15


def test_moulds_that_exist_are_poured_first():
    items = [t.Item(code, "GG25", 100.0, finishing_days=10) for code in "AB"]
    orders = [t.OrderLine(code, code, 1, workday(11)) for code in "AB"]
    for code in "AB":
        shop = rolling(
            items=items, orders=orders, supplies=[t.Supply("S1", 60.0)], moulds_on_hand=[t.MouldsOnHand(code, 1)]
        )
        assert poured_by(shop, 0) == {code: 1}


def test_shipping_early_takes_no_stock_that_a_nearer_order_waits_for():
    items = [t.Item("BODY", "GG25", 10.0, stock=5, finishing_days=10), t.Item("CAP", "CF8M", 10.0, finishing_days=10)]
    near = [t.OrderLine("NEAR", "BODY", 5, day(9)), t.OrderLine("NEAR", "CAP", 1, day(9))]
    book = rolling(items=items, orders=[*near, t.OrderLine("FAR", "BODY", 5, day(30))], ship_early=True).book
    book = replace(book, finishing=(t.FinishingLot("CAP", 1, day(8)),))
    assert run_here(preview, Shop(book))[0].plan.shipments == ()
    assert len(run_here(preview, Shop(replace(book, orders=book.orders[2:])))[0].plan.shipments) == 1
