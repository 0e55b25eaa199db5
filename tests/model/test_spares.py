"""Which spares pay, and how many may be poured."""

import math
import random
from dataclasses import replace

import pytest

from foundryplanner.model import tables as t
from foundryplanner.model.cost.chances import chance_of_delay, chance_of_shortage
from foundryplanner.model.cost.claims import claims_of
from foundryplanner.model.evaluation import Rule
from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.plan import Plan, pieces_poured
from foundryplanner.model.rules.validation import checked_shop
from foundryplanner.solver.search.preview import preview
from tests.books import day, heat, small_book
from tests.solver.helpers import run_here

CAP = t.Item("CAP", "GG25", 2.0, finishing_days=10, scrap_percent=4)
FRAME = t.Item("FRAME", "GG25", 900.0, finishing_days=10, scrap_percent=4)
CAPS, A_FRAME = t.OrderLine("1", "CAP", 20, day(16)), t.OrderLine("1", "FRAME", 1, day(16))


def shop_with(*orders, items=(CAP, FRAME), **changes):
    settings = {"objective": t.ROLLING, "late_scrap_percent": 75, "horizon_days": 5} | changes
    furnaces = [t.Furnace("F1", 1000.0, 60.0, "S1")]
    return checked_shop(small_book(orders=orders, items=items, furnaces=furnaces, **settings))


def spares(shop):
    return {claim.code: claim.size for claim in claims_of(shop) if claim.spares}


def test_a_small_casting_in_a_large_order_gets_more_spares_and_a_lone_heavy_one_none():
    assert spares(shop_with(CAPS)) == {"CAP": 2}
    assert spares(shop_with(CAPS, A_FRAME)) == {"CAP": 4}
    assert spares(shop_with(A_FRAME)) == {}


def test_there_are_none_without_late_scrap_under_the_horizon_objective_or_where_a_piece_is_dear():
    assert spares(shop_with(CAPS, late_scrap_percent=0)) == {}
    assert spares(shop_with(CAPS, objective=t.HORIZON)) == {}
    assert spares(shop_with(CAPS, items=[replace(CAP, piece_cost=1e5)])) == {}


def test_a_lot_in_finishing_gets_spares_while_they_would_come_sooner_than_a_second_trip():
    def in_finishing(pieces, ready, due):
        return shop_with(replace(CAPS, due_date=day(due)), finishing=[t.FinishingLot("CAP", pieces, day(ready))])

    assert spares(in_finishing(20, ready=11, due=14))["CAP"] >= 2
    assert spares(in_finishing(24, ready=11, due=14)) == {}
    assert spares(in_finishing(20, ready=1, due=28)) == {}


def test_stock_carries_no_risk():
    assert spares(shop_with(CAPS, items=[replace(CAP, stock=20)])) == {}


def test_a_lines_own_spares_take_the_place_of_those_that_pay():
    def poured(own):
        return pieces_poured(run_here(preview, shop_with(replace(CAPS, spares=own)), worker=0)[0].plan.heats)["CAP"]

    assert [poured(0), poured(None), poured(10)] == [21, 23, 31]


def test_no_more_than_the_ceiling_may_be_poured():
    def faults(pieces, **changes):
        plan = Plan((heat(0, 0, "GG25", CAP=pieces),))
        return {fault.rule for fault in evaluate(shop_with(CAPS, **changes), plan).violations}

    assert [faults(28), faults(29)] == [set(), {Rule.SURPLUS}]
    assert [faults(21, late_scrap_percent=0), faults(22, late_scrap_percent=0)] == [set(), {Rule.SURPLUS}]


def test_the_pattern_cost_keeps_a_run_on_one_day():
    """Monday's heat has room for half of the caps, and what is poured then is not left over at the end."""
    orders = replace(A_FRAME, due_date=day(14)), t.OrderLine("2", "CAP", 100, day(17))
    items = [replace(item, scrap_percent=0, holding_cost=0) for item in (CAP, FRAME)]

    def days_of_caps(**changes):
        shop = shop_with(*orders, items=items, supplies=[t.Supply("S1", 60)], **changes)
        heats = run_here(preview, shop, worker=0)[0].plan.heats
        return len({each.date for each in heats for pour in each.pours if pour.item == "CAP"})

    assert [days_of_caps(pattern_cost=0), days_of_caps()] == [2, 1]


@pytest.mark.parametrize(("pieces", "needed", "scrap"), [(21, 20, 0.04), (3, 1, 0.5), (2200, 2080, 0.05), (5, 6, 0.1)])
def test_the_chance_of_a_shortage_is_that_of_drawing_each_piece(pieces, needed, scrap):
    rng, trials = random.Random(0), 300_000 // pieces
    short = sum(sum(rng.random() >= scrap for _ in range(pieces)) < needed for _ in range(trials)) / trials
    assert chance_of_shortage(pieces, needed, scrap) == pytest.approx(short, abs=1.5 / math.sqrt(trials))


def test_a_lot_is_late_twice_as_often_as_it_is_early():
    assert [round(chance_of_delay(days, 1), 2) for days in (-2, -1, 0, 1)] == [0.96, 0.87, 0.26, 0.08]
    assert [chance_of_delay(days, 0) for days in (-1, 0)] == [1, 0]
