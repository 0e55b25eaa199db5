from dataclasses import astuple, replace

import pytest

from foundryplanner.model.pegging import Pegging
from foundryplanner.model.plan import Plan
from foundryplanner.model.project import Project
from foundryplanner.model.rules.limits import Limit
from foundryplanner.model.rules.shop import Shop
from foundryplanner.model.tables import Downtime, Flask, Holiday, Item, OrderLine, Supply
from foundryplanner.planning.views import loads
from foundryplanner.planning.views.analysis import analyse
from foundryplanner.solver.problem.dispatch import dispatch
from tests.books import day, heat, small_book, small_project

DAILY = [heat(offset, 0, "GG25", BODY=2) for offset in (0, 1, 2, 3, 4, 7)]
AS_POURED = [OrderLine(f"O{n}", "BODY", 2, each.date) for n, each in enumerate(DAILY)]


def weekly_loads(shop, heats):
    return loads.weekly_loads(loads.Weeks(shop), heats, Pegging(shop, Plan(tuple(heats))))


def shares(shop, heats):
    return {load.name: pytest.approx(load.shares) for load in weekly_loads(shop, heats)}


def bottleneck(shop):
    return astuple(loads.bottleneck(weekly_loads(shop, DAILY)))


def test_every_limit_is_charted_and_the_fullest_is_the_bottleneck():
    items = [Item("BODY", "GG25", 30.0, flask="large", moulds_per_day=9.0), *small_book().items[1:]]
    sand = Limit("sand", "Tonnes of {name}", "", {"BODY": {5: 1.0}}, ((0, 8.0),))
    shop = Shop(small_book(orders=AS_POURED, items=items, flasks=[Flask("large", 2)]), (sand,))
    assert shares(shop, DAILY) == {
        "F1, melting time": [0.3, 0.06, 0, 0],  # one of two heats a day, which the flasks keep 60% full
        "large flasks": [1, 0.2, 0, 0],
        "Tonnes of sand": [0, 0.25, 0.05, 0],
    }
    assert bottleneck(shop) == ("large flasks", 1, 0)


@pytest.mark.parametrize(
    ("due", "weekly", "tightest"),
    [
        ({-30: 12}, [1.2, 0, 0, 0], (1.2, 0)),
        ({3: 1, 15: 11}, [0.1, 0, 1.1, 0], (0.4, 2)),
        ({24: 12}, [0, 0, 0, 1.2], (0.3, 3)),
    ],
)
def test_work_counts_when_it_is_due_however_early_it_is_poured(due, weekly, tightest):
    orders = [OrderLine(f"O{offset}", "BODY", pieces, day(offset)) for offset, pieces in due.items()]
    shop = Shop(small_book(orders=orders, supplies=[Supply("S1", 60.0)], lookahead_days=99))
    assert shares(shop, DAILY) == {"F1, melting time": weekly}
    assert bottleneck(shop)[1:] == pytest.approx(tightest)


def test_capacity_is_the_time_that_heats_can_use():
    closed = {"holidays": [Holiday(day(8))], "downtime": [Downtime("F1", day(14), day(18))]}
    shop = Shop(small_book(orders=AS_POURED, supplies=[Supply("S1", 110.0)], **closed))
    assert shares(shop, DAILY) == {"F1, melting time": [1, 0.25, None, 0]}
    assert loads.weekly_capacity_kg(loads.Weeks(shop))[:4] == [500, 400, 0, 500]
    one_heat = Shop(small_book(orders=AS_POURED, supplies=[Supply("S1", 600.0, max_heats=1)]))
    assert shares(one_heat, DAILY) == {"F1, melting time": [1, 0.2, 0, 0]}


def test_no_work_has_no_bottleneck():
    assert loads.bottleneck(weekly_loads(Shop(small_book()), [])) is None


def test_the_metal_is_the_whole_books_by_the_week_it_must_be_poured():
    plain = small_book()
    later = [OrderLine("far", "BODY", 10, day(36)), OrderLine("next year", "CAP", 7, day(400))]
    held = OrderLine("held", "RING", 9, day(1), hold=True)
    items = [replace(plain.items[0], finishing_days=5), *plain.items[1:]]
    shop = Shop(small_book(orders=[*plain.orders, *later, held], items=items))
    metal = loads.metal_needed(
        shop, analyse(Project(shop.book, dispatch(shop, small_project().plan.heats[::2]))).outlook.pegging
    )
    assert loads.alloy_kg(metal) == {"GG25": [90, 300], "CF8M": [80, 100]}
    planned, unplanned = loads.weekly_metal(loads.Weeks(shop), metal)
    assert planned == [170, *[0] * 12]
    assert {week: kg for week, kg in enumerate(unplanned) if kg} == {0: 30, 4: 300, 12: 70}
