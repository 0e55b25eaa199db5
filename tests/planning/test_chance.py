import random
from dataclasses import replace

import pytest

from foundryplanner.model.cost.chances import chance_of_delay
from foundryplanner.model.plan import Locks, MustShip
from foundryplanner.model.rules.shop import Shop
from foundryplanner.model.tables import FinishingLot, Item, OrderLine, Supply
from foundryplanner.planning.dates import chance
from foundryplanner.planning.dates.forecast import Timeliness, forecast
from foundryplanner.solver.problem.dispatch import dispatch
from tests.books import day, heat, small_book
from tests.planning.shops import limited_shop, plan_by_queue

BODY = Item("BODY", "GG25", 1.0, finishing_days=5, scrap_percent=10.0)
SOUND = replace(BODY, scrap_percent=0.0)


def told(due, heats=(), quantity=4, item=BODY, locks=None, others=(), **changes):
    orders = [OrderLine("1", "BODY", quantity, day(due)), *others]
    shop = Shop(small_book(items=[item], orders=orders, objective="rolling", **changes))
    return forecast(shop, dispatch(shop, heats), locks or Locks()).deliveries["1", day(due)]


def in_finishing(pieces, ready=3):
    return [FinishingLot("BODY", pieces, day(ready))]


def test_what_is_in_stock_is_sure():
    found = told(0, item=replace(BODY, stock=4), late_scrap_percent=100, finishing_spread_days=2).sureness
    assert (found.chance, found.ready, found.slack) == (1, day(0), 0)


@pytest.mark.parametrize(("pieces", "expected"), [(4, 0.9**4), (5, 0.9**5 + 5 * 0.9**4 * 0.1)])
def test_a_lot_in_finishing_carries_the_late_scrap_and_a_spare_lessens_it(pieces, expected):
    found = told(4, finishing=in_finishing(pieces), late_scrap_percent=100)
    assert (found.sureness.chance, found.sureness.ready, found.sureness.slack) == (pytest.approx(expected), day(3), 1)
    assert found.timeliness is (Timeliness.AT_RISK if pieces == 4 else Timeliness.ON_TIME)
    assert found.why == ("Scrap may leave BODY short, with no time to make it again." if pieces == 4 else "")


def test_slack_for_a_second_trip_makes_up_for_late_scrap():
    assert told(14, finishing=in_finishing(4), late_scrap_percent=100).sureness.chance == 1


def test_scrap_at_knock_out_threatens_only_a_pour_without_slack():
    tight, easy = (told(due, [heat(0, 0, "GG25", BODY=4)]).sureness.chance for due in (7, 9))
    assert tight == pytest.approx(0.9**4 * (1 - chance.LOST_HEAT))
    assert easy == pytest.approx(1)


def test_finishing_that_varies_threatens_a_lot_without_slack():
    found = told(3, item=SOUND, finishing=in_finishing(4), finishing_spread_days=1.0)
    assert found.sureness.chance == pytest.approx(1 - chance_of_delay(0, 1.0))
    assert found.why == "BODY should leave finishing on Thu 4 Mar, with no slack, and lots often run late."
    assert (found.late, found.date_in_words()) == (False, "4 Mar 2027, 74% likely to be on time")


def test_later_work_threatens_a_far_pour_in_a_full_shop_unless_it_must_ship():
    full = {"item": replace(SOUND, weight_kg=100.0, finishing_days=0), "supplies": [Supply("S1", 60.0)], "quantity": 1}
    full |= {"others": [OrderLine("before", "BODY", 7, day(10))]}
    found = told(11, **full)
    assert found.why == "BODY is poured on Fri 12 Mar, with no slack. New orders or a lost heat may put it back."
    bound = told(11, locks=Locks(must_ship=(MustShip("1", day(11), day(11)),)), **full)
    assert found.sureness.chance < 0.6 < bound.sureness.chance == pytest.approx(1 - chance.LOST_HEAT)


def test_what_is_overdue_or_cannot_be_made_has_no_chance():
    assert told(-3, item=replace(BODY, stock=4)).sureness.chance == 0
    assert told(30, item=replace(BODY, weight_kg=900.0)).sureness == chance.Sureness(0.0, None, None)


def test_the_closed_form_agrees_with_drawing_the_scrap():
    rng = random.Random(1)
    found = told(8, [heat(1, 0, "GG25", BODY=13)], 20, finishing=in_finishing(10), late_scrap_percent=100)
    drawn = sum(sum(rng.random() > 0.1 for _ in range(23)) >= 20 for _ in range(4000)) / 4000
    assert found.sureness.chance == pytest.approx(drawn, abs=0.06)


@pytest.mark.parametrize("seed", range(12))
def test_a_later_due_date_is_never_less_likely_for_the_same_pours(seed):
    shop = limited_shop(seed)
    settings = replace(shop.settings, late_scrap_percent=75.0, finishing_spread_days=1.0)
    shop = shop.with_book(replace(shop.book, settings=settings))
    found = forecast(shop, plan_by_queue(shop))
    chances = chance.Chances(shop, found.outlook, Locks(must_ship=tuple(MustShip(*k, k[1]) for k in shop.deliveries)))
    for key, each in found.deliveries.items():
        by_date = [chances.of(key, shop.calendar.after(key[1], days)).chance for days in (0, 1, 3, 9, 200)]
        assert [round(value, 9) for value in by_date] == sorted(round(value, 9) for value in by_date)
        assert (by_date[-1] > 0.999) == bool(each.date and not each.stranded)
        assert each.at_risk == (not each.late and each.sureness.chance < chance.AT_RISK_BELOW)
        assert each.date is None or each.sureness.ready <= each.date


@pytest.mark.parametrize(("pieces", "expected"), [(4, 0.60), (5, 0.85)])
def test_the_example_in_the_manual(pieces, expected):
    found = told(4, finishing=in_finishing(pieces), late_scrap_percent=100, finishing_spread_days=1.0)
    assert found.sureness.chance == pytest.approx(expected, abs=0.005)
