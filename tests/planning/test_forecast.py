from dataclasses import replace

import pytest

from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.plan import Locks, MustShip, Plan
from foundryplanner.model.rules.shop import Shop
from foundryplanner.model.tables import Alloy, Changeover, Downtime, Flask, Furnace, Holiday, Item, OrderLine, Supply
from foundryplanner.planning.dates.forecast import Expectation, forecast
from foundryplanner.solver.problem.dispatch import dispatch
from tests.books import day, heat, small_book
from tests.planning.shops import limited_shop, made_up_limit, plan_by_queue

ONE_HEAT = [Supply("S1", 60.0)]


def expected(heats=(), locks=None, limits=(), **changes):
    """By order."""
    shop = Shop(small_book(**changes), limits)
    found = forecast(shop, dispatch(shop, heats), locks or Locks())
    return {key[0]: each for key, each in found.deliveries.items()}


def dates(**changes):
    return {order: each.date for order, each in expected(**changes).items()}


def test_an_order_due_after_the_horizon_is_late_from_today_in_working_days():
    items = [Item("BODY", "GG25", 30.0, finishing_days=10)]
    found = expected(
        [heat(0, 0, "GG25", BODY=1)],
        items=items,
        orders=[OrderLine("1", "BODY", 1, day(11))],
        holidays=[Holiday(day(14))],
    )
    assert found == {"1": Expectation(day(15), 1, True, "BODY needs 10 working days of finishing, more than are left.")}


def test_the_longer_finishing_is_poured_first_though_it_is_due_later():
    items = [Item("SLOW", "GG25", 100.0, finishing_days=10), Item("QUICK", "GG25", 100.0)]
    orders = [OrderLine("quick", "QUICK", 1, day(3)), OrderLine("slow", "SLOW", 1, day(16))]
    assert dates(items=items, orders=orders, supplies=ONE_HEAT) == {"quick": day(3), "slow": day(16)}


def test_a_far_order_does_not_fill_a_heat_with_flasks_that_a_nearer_one_needs():
    items = [Item("BODY", "GG25", 30.0, flask="L"), Item("CAP", "CF8M", 10.0, flask="L")]
    orders = [OrderLine("1", "BODY", 1, day(2)), OrderLine("2", "CAP", 1, day(2)), OrderLine("far", "BODY", 2, day(9))]
    assert dates(items=items, orders=orders, flasks=[Flask("L", 2)]) == {"1": day(2), "2": day(2), "far": day(9)}


def test_a_far_must_ship_order_leaves_the_stock_to_a_nearer_one():
    items = [Item("BODY", "GG25", 30.0, stock=2, finishing_days=10)]
    orders = [OrderLine("far", "BODY", 2, day(30)), OrderLine("near", "BODY", 2, day(3))]
    locks = Locks(must_ship=(MustShip("far", day(30), day(30)),))
    assert dates(items=items, orders=orders, locks=locks) == {"near": day(3), "far": day(30)}


def test_a_must_ship_order_passes_a_backlog_no_sooner_than_it_has_to():
    orders = [*(OrderLine(str(n), "BODY", 3, day(-9 + n)) for n in range(5)), OrderLine("bound", "CAP", 1, day(4))]
    found = dates(orders=orders, supplies=ONE_HEAT, locks=Locks(must_ship=(MustShip("bound", day(4), day(4)),)))
    assert found == {"0": day(2), "1": day(3), "bound": day(4), "2": day(7), "3": day(8), "4": day(9)}


def test_a_must_ship_date_that_cannot_be_kept_is_told():
    shop = Shop(
        small_book(items=[Item("BODY", "GG25", 30.0, finishing_days=10)], orders=[OrderLine("1", "BODY", 1, day(9))])
    )
    found = forecast(shop, Plan(), Locks(must_ship=(MustShip("1", day(9), day(9)),)))
    assert found.broken_promises() == ["Order 1 must ship by Wed 10 Mar, and is expected on Wed 17 Mar."]


def test_a_rest_under_the_minimum_charge_borrows_from_an_earlier_heat():
    furnaces = [Furnace("F1", 100.0, 60.0, "S1", min_charge_kg=50)]
    assert dates(furnaces=furnaces, orders=[OrderLine("1", "CAP", 11, day(2))]) == {"1": day(2)}


@pytest.mark.parametrize(
    ("changes", "date", "reason"),
    [
        (
            {"items": [Item("BODY", "GG25", 30.0, flask="large", cooling_days=2)], "flasks": [Flask("large", 1)]},
            3,
            "all 1 large flasks are in use until Wed 3 Mar.",
        ),
        (
            {"limits": (made_up_limit({"BODY": {0: 1.0, 1: 1.0}}, 1),)},
            2,
            "the Crane has done its 1 lifts up to Tue 2 Mar.",
        ),
        ({"downtime": [Downtime("F1", day(1), day(3))], "supplies": ONE_HEAT}, 4, "F1 is down until Thu 4 Mar."),
    ],
)
def test_the_reason_names_what_is_in_the_way(changes, date, reason):
    changes = {"items": [Item("BODY", "GG25", 80.0)]} | changes
    found = expected([heat(0, 0, "GG25", BODY=1)], orders=[OrderLine("1", "BODY", 2, day(1))], **changes)["1"]
    assert found.date == day(date)
    assert found.reason.startswith(f"It waits for BODY: {reason}")


@pytest.mark.parametrize(
    ("item", "line", "reason"),
    [
        ({"pattern_date": day(9)}, {}, "its pattern is not there yet, so it can be poured from Wed 10 Mar."),
        ({}, {"release_date": day(9)}, "the order is not released yet, so it can be poured from Wed 10 Mar."),
    ],
)
def test_the_reason_gives_the_day_from_which_it_can_be_poured(item, line, reason):
    found = expected(items=[Item("BODY", "GG25", 30.0, **item)], orders=[OrderLine("1", "BODY", 2, day(3), **line)])
    assert (found["1"].date, found["1"].reason) == (day(9), f"It waits for BODY: {reason}")


@pytest.mark.parametrize(
    ("quantity", "changes", "reason"),
    [
        (1, {"limits": (made_up_limit({"BODY": {0: 3.0}}, 2),)}, "needs 3 of “Crane lifts”, and the shop has 2."),
        (9000, {"limits": (made_up_limit({"BODY": {0: 1.0}}, 2),)}, "more than “Crane lifts” allows in five years"),
        (10**9, {}, "more than the furnaces can melt in five years"),
    ],
)
def test_an_impossible_order_has_its_reason_and_holds_up_no_other(quantity, changes, reason):
    found = expected(orders=[OrderLine("1", "BODY", quantity, day(0)), OrderLine("2", "CAP", 1, day(2))], **changes)
    assert (found["1"].date, found["1"].late, found["2"]) == (None, True, Expectation(day(2)))
    assert reason in found["1"].reason


def test_an_alloy_that_may_not_follow_another_is_melted_before_it():
    orders = [OrderLine("1", "BODY", 1, day(2)), OrderLine("2", "CAP", 1, day(9))]
    found = dates(orders=orders, changeovers=[Changeover("GG25", "CF8M", forbidden=True)])
    assert found == {"1": day(2), "2": day(9)}


STRANDING = {
    "minimum charge": {"furnaces": [Furnace("F1", 100.0, 60.0, "S1", min_charge_kg=50)]},
    "may not follow": {"changeovers": [Changeover("GG25", "CF8M", forbidden=True)]},
    "setup loss": {
        "furnaces": [Furnace("F1", 100.0, 60.0, "S1", last_alloy="CF8M")],
        "alloys": [Alloy("GG25"), Alloy("CF8M", setup_loss_kg=95.0)],
    },
}


@pytest.mark.parametrize("cause", STRANDING)
def test_an_order_that_the_plan_strands_has_the_date_of_another_plan_and_is_at_risk(cause):
    heats = [heat(0, 0, "CF8M", CAP=10), heat(0, 60, "GG25", BODY=2)]
    orders = [OrderLine("1", "BODY", 2, day(2)), OrderLine("2", "CAP", 11, day(9))]
    found = expected(heats, orders=orders, **STRANDING[cause])["2"]
    assert (found.date, found.timeliness, found.sureness.chance) == (day(9), "at risk", 0)
    assert cause in found.why and found.why.endswith("Its date needs a change to this plan.")
    locked = expected(heats, Locks(heats=tuple(heats)), orders=orders, **STRANDING[cause])["2"]
    assert locked.timeliness == "cannot be made"


def test_a_stranded_order_gets_no_date_at_the_price_of_another():
    changeovers = [Changeover("GG25", "CF8M", forbidden=True), Changeover("CF8M", "GG25", forbidden=True)]
    orders = [OrderLine("1", "BODY", 2, day(9)), OrderLine("2", "CAP", 1, day(2))]
    assert dates(heats=[heat(0, 0, "GG25", BODY=2)], orders=orders, changeovers=changeovers) == {"1": day(9), "2": None}


def test_a_mould_that_the_setup_loss_keeps_out_is_named():
    found = expected(orders=[OrderLine("1", "BODY", 1, day(2))], alloys=[Alloy("GG25", "", 0, 80), Alloy("CF8M")])
    assert "with the setup loss, its mould of 30 kg" in found["1"].reason


def test_orders_that_share_an_impossible_mould_both_have_the_reason():
    orders = [OrderLine(order, "BODY", 1, day(2)) for order in "12"]
    found = expected(items=[Item("BODY", "GG25", 60.0, cavities=2)], orders=orders)
    assert ["takes 120 kg" in each.reason for each in found.values()] == [True, True]


def test_only_what_the_plan_pours_is_expected_early():
    orders = [OrderLine("poured", "BODY", 1, day(30)), OrderLine("left", "CAP", 1, day(30))]
    items = [Item("BODY", "GG25", 30.0, finishing_days=5), Item("CAP", "CF8M", 10.0)]
    found = dates(heats=[heat(0, 0, "GG25", BODY=1)], orders=orders, items=items, ship_early=True, lookahead_days=99)
    assert found == {"poured": day(7), "left": day(30)}


def test_a_heat_longer_than_every_shift_is_named():
    assert "no shift has the time" in expected(supplies=[Supply("S1", 50.0)])["4712"].reason


def test_a_held_order_is_not_late():
    orders = [replace(line, hold=line.order == "4713") for line in small_book().orders]
    assert set(expected(orders=orders)) == {"4711", "4712"}


@pytest.mark.parametrize("seed", range(60))
def test_every_date_is_that_of_a_valid_plan_and_every_late_order_has_a_reason(seed, caplog):
    shop = limited_shop(seed)
    plan = plan_by_queue(shop)
    assert evaluate(shop, plan).violations == ()
    locks = Locks(must_ship=tuple(MustShip(*key, key[1]) for key in list(shop.deliveries)[: seed % 3]))
    found = forecast(shop, plan, locks)
    ahead = found.outlook
    checked = evaluate(ahead.shop, ahead.plan)
    assert (checked.violations, caplog.text) == ((), "")
    assert set(plan.shipments) <= set(ahead.plan.shipments)
    for key, each in found.deliveries.items():
        outcome = checked.deliveries[key]
        if each.stranded:
            assert each.date and each.why and outcome.completed is None
            continue
        assert (each.date and ahead.shop.calendar.periods[shop.calendar.due_period(each.date)]) == outcome.completed
        assert each.late == bool(each.reason) == (outcome.status not in ("early", "on time"))
        assert (each.days_late > 0) == (outcome.status == "late")
