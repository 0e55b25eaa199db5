import threading
from dataclasses import replace

from foundryplanner.model.plan import Locks
from foundryplanner.model.project import Scenario, revised
from foundryplanner.model.shop import Shop
from foundryplanner.model.tables import OrderLine, Supply
from foundryplanner.model.validation import checked_shop
from foundryplanner.planning.advice import scenarios
from foundryplanner.planning.advice.expedite import expedite
from foundryplanner.planning.book import plant
from foundryplanner.planning.closing.close_day import close_day
from foundryplanner.solver.job import Options
from foundryplanner.solver.problem.dispatch import dispatch
from tests.books import day, heat, small_book, small_project


def test_the_usual_changes():
    book = small_book(start_date=day(4))
    assert Shop(plant.with_extra_day(book, day(5))).calendar.days == [day(4), day(5), day(7)]
    assert plant.with_more_heats(book, "F1", 2).supplies[0].minutes_per_day == 240
    broken = Shop(plant.with_breakdown(book, "S1", day(5), 1))
    assert [broken.calendar.minutes("S1", period) for period in range(2)] == [120, 0]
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
    assert less.evaluation.cost.total > usual.evaluation.cost.total


def test_what_it_would_take_names_who_slips_and_the_cost():
    orders = [OrderLine("big", "BODY", 3, day(0)), OrderLine("small", "CAP", 1, day(0))]
    shop = Shop(small_book(orders=orders, supplies=[Supply("S1", 60.0)]))
    plan = dispatch(shop, [heat(0, 0, "GG25", BODY=3), heat(1, 0, "CF8M", CAP=1)])
    found = expedite(shop, plan, Locks(), ("small", day(0)), seconds=60)
    assert (found.date, round(found.extra_cost)) == (day(0), 80)
    assert [(move.key[0], move.before, move.after) for move in found.moved] == [("big", day(0), day(1))]
