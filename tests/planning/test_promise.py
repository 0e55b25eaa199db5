from dataclasses import replace

import pytest

from foundryplanner.model.evaluator import evaluate
from foundryplanner.model.plan import Locks, MustShip
from foundryplanner.model.problems import InputError
from foundryplanner.model.project import Project
from foundryplanner.model.shop import Shop
from foundryplanner.model.tables import Alloy, Changeover, Furnace, Item, OrderLine
from foundryplanner.planning.dates.outlook import outlook
from foundryplanner.planning.dates.promise import Enquiry, accepted, heats_for, promise
from foundryplanner.solver.problem.dispatch import dispatch
from foundryplanner.solver.search.preview import preview
from tests.books import day, heat, small_book, small_project
from tests.solver.helpers import random_shop, run_here


@pytest.fixture(autouse=True)
def queue_only(monkeypatch):
    monkeypatch.setattr("foundryplanner.planning.dates.promise._LEAST_SOLVE_SECONDS", 100)


def offers(project, seconds=60, **lines):
    """The optimiser is only called with more than 100 seconds."""
    return promise(project, Enquiry(lines, "NEW"), seconds)


def backlog(**changes):
    """Six full heats of overdue work, at two a day; the plan holds the first four."""
    orders = [OrderLine(str(n), "BODY", 3, day(-n - 3)) for n in range(6)]
    book = small_book(orders=orders, **changes)
    return Project(book, dispatch(Shop(book), [heat(n // 2, n % 2 * 60, "GG25", BODY=3) for n in range(4)]))


def test_spare_room_in_a_heat_is_used():
    (offer,) = offers(small_project(), CAP=7)
    assert (offer.date, [(h.date, item, n) for h, item, n in heats_for(offer)]) == (day(0), [(day(0), "CAP", 7)])


def test_a_backlog_comes_first_and_each_earlier_date_names_who_slips():
    found = offers(backlog(), CAP=1)
    assert [(offer.date, len(offer.displaced)) for offer in found] == [
        (day(3), 0),
        (day(2), 1),
        (day(1), 2),
        (day(0), 3),
    ]


def test_the_search_goes_far_beyond_the_horizon():
    assert offers(backlog(), CAP=2000)[0].date == Shop(small_book()).calendar.after(day(0), 102)


@pytest.mark.parametrize("ship_early", [False, True])
def test_an_order_that_is_not_due_gives_way(ship_early):
    project = backlog(ship_early=ship_early)
    book = replace(project.book, orders=tuple(replace(line, due_date=day(11)) for line in project.book.orders))
    assert offers(Project(book, dispatch(Shop(book), project.plan.heats)), CAP=10)[0].date == day(0)


def test_an_order_that_must_ship_before_it_is_due_does_not_give_way():
    book = small_book(orders=[OrderLine("1", "BODY", 6, day(11))], ship_early=True)
    locks = Locks(must_ship=(MustShip("1", day(11), day(0)),))
    project = Project(book, dispatch(Shop(book), backlog().plan.heats[:2], locks), locks=locks)
    assert [(offer.date, len(offer.displaced)) for offer in offers(project, CAP=10)] == [(day(1), 0), (day(0), 1)]


def test_a_new_item_has_its_finishing_days():
    enquiry = Enquiry({"LID": 1}, "NEW", new_items=(Item("LID", "CF8M", 5.0, finishing_days=6),))
    assert promise(small_project(), enquiry, 60)[0].date == day(8)


def test_a_wash_heat_bridges_a_forbidden_change():
    alloys = [Alloy("GG25"), Alloy("CF8M"), Alloy("W", wash=True)]
    project = backlog(alloys=alloys, changeovers=[Changeover("GG25", "CF8M", forbidden=True)])
    assert [each.alloy for each in offers(project, CAP=1)[0].outlook.plan.heats[-2:]] == ["W", "CF8M"]


def test_the_optimiser_finds_what_the_queue_misses():
    items = [Item("A", "GG25", 60.0), Item("B", "GG25", 40.0), Item("CAP", "CF8M", 10.0)]
    book = small_book(items=items, orders=[OrderLine("1", "B", 1, day(0)), OrderLine("2", "A", 1, day(0))])
    project = Project(book, dispatch(Shop(book), [heat(0, 0, "GG25", B=1), heat(0, 60, "GG25", A=1)]))
    assert offers(project, 120, CAP=10)[0].date == day(0)


@pytest.mark.parametrize(
    ("changes", "lines", "message"),
    [
        ({}, {"BDY": 1}, "Did you mean “BODY”"),
        ({"items": [Item("BODY", "GG25", 30.0), Item("BIG", "GG25", 300.0)]}, {"BIG": 1}, "takes 300 kg"),
        ({"furnaces": [Furnace("F1", 100.0, 60.0, "S1", min_charge_kg=50)]}, {"CAP": 1}, "under the minimum charge"),
    ],
)
def test_an_order_that_cannot_be_made_says_why(changes, lines, message):
    with pytest.raises(InputError, match=message):
        offers(backlog(**changes), **lines)


def test_accepting_adds_the_order_with_its_plan():
    project, enquiry = small_project(), Enquiry({"CAP": 7}, "NEW", "Dale")
    after = accepted(project, enquiry, promise(project, enquiry, 60)[0])
    assert after.book.orders[-1] == OrderLine("NEW", "CAP", 7, day(0), "Dale")
    assert evaluate(Shop(after.book), after.plan).deliveries["NEW", day(0)].status == "on time"


def test_every_open_order_has_an_expected_date():
    project = backlog()
    book = replace(project.book, orders=(*project.book.orders, OrderLine("far", "CAP", 1, day(69))))
    dates = outlook(Shop(book), project.plan, Locks()).dates
    assert sorted(dates.values()) == [day(0), day(0), day(1), day(1), day(2), day(2), day(67)]


@pytest.mark.parametrize("seed", range(40))
def test_outlooks_keep_every_rule_and_a_promise_delays_nobody(seed):
    shop = random_shop(seed)
    plan = run_here(preview, shop)[0].plan
    before = outlook(shop, plan, Locks())
    assert evaluate(before.shop, before.plan).violations == ()
    for key, outcome in evaluate(shop, plan).deliveries.items():
        assert (
            not outcome.completed
            or shop.calendar.due_period(before.dates[key]) == shop.calendar.period_of[outcome.completed]
        )
    try:
        offer = offers(Project(shop.book, plan), I1=3)[0]
    except InputError:
        return
    after = evaluate(offer.outlook.shop, offer.outlook.plan)
    assert after.valid and after.deliveries[offer.key].completed <= offer.date
    assert all(offer.outlook.dates[key] <= max(date, key[1]) for key, date in before.dates.items() if date)
