import datetime as dt
import threading
from dataclasses import replace

import pytest

from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.plan import Locks
from foundryplanner.model.project import Project, Scenario, revised
from foundryplanner.model.rules.shop import Shop
from foundryplanner.model.rules.validation import checked_shop
from foundryplanner.model.tables import CalendarDay, Downtime, Holiday, Shift
from foundryplanner.planning.advice import scenarios
from foundryplanner.planning.book import plant
from foundryplanner.planning.closing.close_day import close_day
from foundryplanner.sample import sample_book
from foundryplanner.solver.job import Options
from foundryplanner.solver.packing.construction import construct
from foundryplanner.solver.problem.task import Task
from tests.books import MONDAY, day, small_book, small_project


def test_the_usual_changes():
    book = small_book(start_date=day(4))
    assert Shop(plant.with_extra_day(book, day(5))).calendar.days == [day(4), day(5), day(7)]
    assert plant.with_more_heats(book, "F1", 2).supplies[0].minutes_per_day == 240
    assert checked_shop(plant.with_second_furnace(book, "F1", True)).furnaces["F1 (2)"].supply == "S1 (2)"


def test_a_scenario_follows_a_closed_day_and_brings_no_shipped_order_back():
    project = small_project()
    orders = tuple(replace(line, priority=3.0) for line in project.book.orders)
    book = plant.with_more_heats(replace(project.book, orders=orders), "F1", 1)
    scenario = scenarios.with_book(project, Scenario("More"), book)
    closed = close_day(replace(project, scenarios=(scenario,)))
    adopted = scenarios.adopted(closed, closed.scenarios[0])
    assert [(line.order, line.priority) for line in adopted.book.orders] == [("4712", 3)]
    assert (adopted.book.supplies[0].minutes_per_day, adopted.book.settings.start_date) == (180, day(1))


def test_a_changed_book_outdates_the_plan_and_the_scenarios():
    project = small_project()
    project = replace(project, scenarios=(Scenario("A", plan=project.plan),))
    after = revised(project, replace(project, book=small_book(horizon_days=3)))
    assert after.out_of_date and after.scenarios[0].plan is None


def test_more_capacity_never_costs_more(monkeypatch):
    monkeypatch.setattr(scenarios, "SWEEP", (0.5, 1.0))
    less, usual = scenarios.sweep(small_book(), Options(seconds=30), threading.Event())
    assert less.cost > usual.cost


def test_idle_capacity_adds_nothing_to_a_rolling_sweep(monkeypatch):
    monkeypatch.setattr(scenarios, "SWEEP", (1.4, 2.0))
    much, more = scenarios.sweep(sample_book(day(0)), Options("preview"), threading.Event())
    assert more.cost <= much.cost + 1e-6


def with_shifts():
    hours = [("Mon", 6, 12), ("Mon", 13, 16), ("Tue", 4, 10)]
    shifts = [Shift("S1", weekday, dt.time(start), dt.time(end)) for weekday, start, end in hours]
    return small_book(shifts=shifts, holidays=[Holiday(day(2))], horizon_days=3)


def minutes(book, supply="S1"):
    calendar = checked_shop(book).calendar
    return [calendar.minutes_on(supply, date) for date in calendar.days]


def test_shifts_are_lengthened_and_cut_at_their_end():
    assert minutes(with_shifts()) == [540, 360, 0]
    assert minutes(plant.with_more_heats(with_shifts(), "F1", 2)) == [660, 480, 0]
    assert minutes(plant.with_more_heats(with_shifts(), "F1", -4)) == [300, 120, 0]
    assert minutes(plant.with_more_heats(with_shifts(), "F1", -50)) == [0, 0, 0]
    assert minutes(plant.with_share_of_time(with_shifts(), 0.5)) == [270, 180, 0]


def test_no_day_grows_past_its_minutes_or_into_the_next_shift():
    assert minutes(plant.with_more_heats(with_shifts(), "F1", 50)) == [1260, 1440, 0]
    assert minutes(plant.with_more_heats(small_book(), "F1", 50)) == [1440, 1440]
    assert minutes(plant.with_share_of_time(small_book(calendar=[CalendarDay(day(0), "S1", 900)]), 2)) == [1440, 240]


def test_a_second_supply_a_saturday_and_a_worked_holiday_get_the_shifts_hours():
    assert minutes(plant.with_second_furnace(with_shifts(), "F1", True), "S1 (2)") == [540, 360, 0]
    assert minutes(plant.with_extra_day(with_shifts(), day(2))) == [540, 360, 540, 0]
    assert Shop(plant.with_extra_day(with_shifts(), day(5))).calendar.minutes_on("S1", day(5)) == 540


def test_a_breakdown_counts_working_days():
    assert plant.with_breakdown(with_shifts(), "F1", day(1), 2).downtime == (Downtime("F1", day(1), day(3)),)


def test_the_same_pours_cost_the_same_in_a_larger_plant():
    shop = Shop(sample_book(MONDAY))
    project = Project(shop.book, construct(Task(shop, Locks())))
    larger = Shop(plant.with_share_of_time(shop.book, 1.3))
    cost, there = (evaluate(each, project.plan).cost.total for each in (shop, larger))
    assert there != pytest.approx(cost)
    assert scenarios.comparable_cost(project, larger, there) == pytest.approx(cost)
