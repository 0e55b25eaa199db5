import datetime as dt

import pytest

from foundryplanner.model.rules.calendar import Calendar
from foundryplanner.model.rules.shop import Shop
from foundryplanner.model.tables import CalendarDay, OrderLine, Supply
from tests.books import day, small_book

SATURDAY = [CalendarDay(day(5), "S1", 60.0)]


def calendar(**changes):
    return Calendar(small_book(**changes))


@pytest.mark.parametrize(
    ("changes", "offsets"),
    [
        ({"start_date": day(3)}, [3, 4, 7]),
        ({"start_date": day(5)}, [7, 8, 9]),
        ({"working_days": (1, 6)}, [1, 6, 8]),
        ({"start_date": day(4), "calendar": SATURDAY}, [4, 5, 7]),
        ({"start_date": day(4), "calendar": [CalendarDay(day(5), "S1", 0.0)]}, [4, 7, 8]),
        ({"calendar": [CalendarDay(day(1), "S1", 0.0)]}, [0, 1, 2]),
    ],
)
def test_the_horizon(changes, offsets):
    assert calendar(horizon_days=3, **changes).days == [day(offset) for offset in offsets]


def test_a_due_date_counts_as_the_last_working_day_on_or_before_it():
    assert [calendar().day_number(day(offset)) for offset in (-4, -3, -1, 0, 4, 6, 7)] == [-2, -1, -1, 0, 4, 4, 5]


@pytest.mark.parametrize("weekdays", [(0, 1, 2, 3, 4), (6,), (1, 3, 5), tuple(range(7))])
def test_day_numbers_agree_with_stepping(weekdays):
    found = calendar(working_days=weekdays, calendar=[*SATURDAY, CalendarDay(day(-8), "S1", 60.0)])
    assert [found.day_number(found.after(found.days[0], step)) for step in range(-30, 30)] == list(range(-30, 30))


def test_an_added_day_is_only_for_its_supply():
    found = calendar(supplies=[Supply("S1", 120.0), Supply("S2", 90.0)], calendar=SATURDAY)
    assert [found.minutes_on(supply, day(offset)) for supply in ("S1", "S2") for offset in (4, 5)] == [120, 60, 90, 0]


def test_cycles():
    found = calendar(horizon_days=5, period_days=2, calendar=[CalendarDay(day(3), "S1", 30.0)])
    assert found.periods == [day(0), day(2), day(4)]
    assert [found.minutes("S1", period) for period in range(3)] == [240, 150, 120]
    assert [found.due_period(day(offset)) for offset in (-3, 0, 1, 2)] == [-1, 0, 0, 1]
    assert [found.ready_period(day(offset)) for offset in (-9, 0, 1, 2, 3)] == [0, 0, 1, 1, 2]
    assert [found.periods_for(days) for days in range(4)] == [0, 1, 1, 2]


def test_a_date_after_a_short_last_cycle_is_not_due_in_it():
    shop = Shop(small_book(horizon_days=3, period_days=2, orders=[OrderLine("1", "CAP", 1, day(3))]))
    assert shop.deliveries["1", day(3)].due == shop.horizon


def test_the_clock_runs_on_through_the_shifts_of_a_cycle():
    found = calendar(period_days=2, shift_start=dt.time(6, 30))
    assert found.clock("S1", 0, 60) == dt.datetime(2027, 3, 1, 7, 30)
    assert found.clock("S1", 0, 120) == dt.datetime(2027, 3, 2, 6, 30)
