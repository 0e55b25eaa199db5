import datetime as dt

import pytest

from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.pegging import Pegging
from foundryplanner.model.plan import Locks, Plan
from foundryplanner.model.rules.shop import Shop
from foundryplanner.model.tables import Downtime, Shift
from foundryplanner.planning.views.timeline import Closure, Place, Timeline
from tests.books import day, heat, small_book

SHIFTS = [
    Shift("S1", "Mon", dt.time(5), dt.time(9)),
    Shift("S1", "Mon", dt.time(10), dt.time(12)),
    Shift("S1", "Tue", dt.time(22), dt.time(3)),
]


def timeline(*heats, **changes):
    shop = Shop(small_book(shifts=SHIFTS, **changes))
    plan = Plan(heats)
    return Timeline(shop, evaluate(shop, plan), Pegging(shop, plan).shares, Locks())


def test_a_day_runs_from_its_first_shift_even_before_the_usual_start():
    found = timeline(heat(0, -120, "GG25", BODY=1), heat(1, 1080, "GG25", BODY=1))
    assert [(each.left, each.minutes) for each in found.days] == [(0, 420), (420, 300)]
    assert [(bar.left, bar.start) for bar in found.bars] == [
        (0, dt.datetime(2027, 3, 1, 5)),
        (600, dt.datetime(2027, 3, 3, 1)),
    ]
    assert found.place_at(30, 0) == Place(day(0), "F1", -90)


def test_breaks_and_downtime_are_closed():
    stop = Downtime("F1", day(1), day(9))
    found = timeline(downtime=[stop])
    assert [found.closures(each, 0) for each in found.days] == [[Closure(240, 60)], [Closure(420, 300, stop)]]


def test_a_heat_out_of_hours_stays_in_its_own_day():
    found = timeline(heat(1, 0, "GG25", BODY=1))
    assert found.day_at(found.bars[0].left).date == day(1)


@pytest.mark.parametrize(("minute", "position"), [(10, 10), (250, 310), (370, 430)])
def test_in_a_cycle_the_minutes_skip_breaks_and_nights(minute, position):
    found = timeline(period_days=2)
    assert found.position(Place(day(0), "F1", minute)) == position
    assert found.place_at(position, 0) == Place(day(0), "F1", minute)
