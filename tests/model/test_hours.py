"""Shifts that touch, nights, ranges of holidays, and furnaces that stop for part of a day."""

import datetime as dt
import random
from dataclasses import replace

import pytest

from foundryplanner.model.cost import backward_loading
from foundryplanner.model.evaluation import Rule
from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.plan import Heat, Locks, Plan, Pour
from foundryplanner.model.rules.calendar import Calendar
from foundryplanner.model.rules.shop import Shop
from foundryplanner.model.rules.validation import validate
from foundryplanner.model.tables import Downtime, Furnace, Holiday, OrderLine, Shift, Supply
from foundryplanner.planning.book.working_time import parse_hours, shift_start_for, with_usual_days
from foundryplanner.planning.dates.forecast import forecast
from foundryplanner.solver.search.preview import preview
from tests.books import day, small_book
from tests.solver.helpers import run_here

T = dt.time
SEVEN = T(7)


def two_furnaces(*downtime, shifts=(), start=SEVEN, minutes=(120, 120), switch=0):
    book = small_book(
        furnaces=[Furnace(name, 360, each, "S") for name, each in zip("AB", minutes, strict=True)],
        supplies=[Supply("S", 480, switch)],
        orders=[OrderLine("1", "BODY", 90, day(0), delivery="partial")],
    )
    shifts = tuple(Shift("S", "Mon", *times) for times in shifts)
    return replace(book, downtime=downtime, shifts=shifts, settings=replace(book.settings, shift_start=start))


def heat(book, furnace, minute, date=0):
    alloy = next(item.alloy for item in book.items if item.item == "BODY")
    return Heat(day(date), furnace, minute, alloy, (Pour("BODY", 1),))


def broken(book, *where):
    return [each.rule for each in evaluate(Shop(book), Plan((heat(book, *where),))).violations]


def test_shifts_that_touch_are_one_stretch():
    book = two_furnaces(shifts=[(T(14), T(22)), (T(6), T(14))], start=T(6))
    assert Calendar(book).open_times("A", 0) == ((0, 960),)
    assert broken(book, "A", 420) == []


def test_a_night_with_a_break_stays_in_one_night():
    calendar = Calendar(two_furnaces(shifts=[(T(22), T(2)), (T(2, 30), T(6))], start=T(22)))
    assert calendar.open_times("A", 0) == ((0, 240), (270, 480))
    assert calendar.clock("S", 0, 270) == dt.datetime.combine(day(1), T(2, 30))


@pytest.mark.parametrize(
    ("typed", "before", "after"), [("22-2, 2:30-6", 7, 22), ("22-6", 7, 7), ("13-17, 7-12", 7, 7), ("8-16", 22, 8)]
)
def test_typed_hours_bring_the_shift_start_that_they_need(typed, before, after):
    assert shift_start_for([parse_hours(typed)], T(before)) == T(after)


def test_a_holiday_can_be_a_range_and_one_of_its_days_can_be_worked():
    book = replace(small_book(), holidays=(Holiday(day(1), "Carnival", day(3)),))
    assert Calendar(book).days[:2] == [day(0), day(4)]
    assert Calendar(with_usual_days(book, [day(2)])).holidays == {day(1): "Carnival", day(3): "Carnival"}


def test_a_stop_binds_only_its_own_furnace_and_only_between_its_times():
    book = two_furnaces(Downtime("A", day(0), day(0), "", T(9, 30), T(12)))
    assert [broken(book, "A", minute) for minute in (30, 31, 299, 300)] == [[], [Rule.DOWNTIME], [Rule.DOWNTIME], []]
    assert broken(book, "B", 100) == broken(book, "B", 250) == []
    assert [(each.start, each.end) for each in Calendar(book).stretches("S", 0)] == [(0, 120), (120, 360), (360, 480)]


def test_a_stop_after_midnight_is_dated_by_the_clock():
    calendar = Calendar(two_furnaces(Downtime("A", day(1), day(1), "", T(3), T(4)), start=T(22)))
    assert calendar.open_times("A", 0) == ((0, 300), (360, 480))
    assert calendar.stops_on(day(0)) and not calendar.stops_on(day(1))


def test_a_stop_until_further_notice_never_ends():
    book = two_furnaces(Downtime("A", day(0), from_time=T(9)), Downtime("B", day(0)))
    shop = Shop(book)
    assert backward_loading.furnaces(shop).capacities[:3] == [360, 0, 0]
    plan = run_here(preview, shop)[0].plan
    assert len(plan.heats) == 1
    assert not any(forecast(shop, plan, Locks()).dates.values())


@pytest.mark.parametrize(
    ("rows", "column"),
    [
        ({"downtime": (Downtime("A", day(0), None, "", None, T(9)),)}, "to_date"),
        ({"downtime": (Downtime("A", day(0), day(0), "", T(9), T(8)),)}, "to_time"),
        ({"holidays": (Holiday(day(1), "", day(0)),)}, "to_date"),
        ({"holidays": (Holiday(day(1), "", dt.date.max),)}, "to_date"),
    ],
)
def test_an_end_that_cannot_be_is_named(rows, column):
    assert [problem.column for problem in validate(replace(two_furnaces(), **rows))] == [column]


@pytest.mark.parametrize("seed", range(12))
def test_plans_keep_clear_of_stops_and_of_a_locked_heat_that_runs_across_one(seed):
    rng = random.Random(seed)
    first, last = sorted(rng.sample(range(7, 16), 2))
    stop = Downtime("A", day(0), day(0), "", T(first, 30), T(last))
    book = two_furnaces(stop, minutes=(rng.choice([60, 100]), 120), switch=rng.choice([0, 15]))
    locks = Locks((heat(book, "B", min(360, max(0, 60 * (first - 7) - 20))),) if seed % 2 else ())
    plan = run_here(preview, Shop(book), locks=locks)[0].plan
    assert evaluate(Shop(book), plan).valid
    assert sum(each.date == day(0) for each in plan.heats) >= 3
