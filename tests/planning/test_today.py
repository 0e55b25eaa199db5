"""The day as it happens, the numbers of printed heats, and the close that follows."""

import datetime as dt
from dataclasses import replace

import pytest

from foundryplanner.exchange.project_format import decode, encode
from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.numbering import changed_sheets, numbered_as, with_numbers
from foundryplanner.model.plan import Locks, Plan, State, pieces_poured
from foundryplanner.model.project import revised
from foundryplanner.model.project.actuals import ActualHeat, ActualPour, Actuals
from foundryplanner.model.rules.shop import Shop
from foundryplanner.model.tables import Downtime, Furnace, Supply
from foundryplanner.planning.closing.close_day import close_day, reopen_day
from foundryplanner.planning.closing.doubts import doubts
from foundryplanner.planning.closing.tally import as_planned, as_ticked
from foundryplanner.planning.editing.locking import with_locks
from foundryplanner.planning.editing.today import News, as_of, likely_states, ticked
from foundryplanner.planning.explain.changed_heats import changed_heats
from foundryplanner.planning.views.analysis import analyse
from foundryplanner.solver.problem.locks import keepable, with_moulds_that_exist
from foundryplanner.solver.search.preview import preview
from tests.books import day, heat, small_book, small_project
from tests.solver.helpers import run_here

BODIES, CAPS, RINGS = small_project().plan.heats
LONG_DAY = {"supplies": [Supply("S1", 300.0)]}


def at(hour, minute=0):
    return dt.datetime.combine(day(0), dt.time(hour, minute))


def replanned(project, moment, news=None):
    shop = Shop(project.book)
    told = as_of(project, shop, moment, news)
    assert keepable(shop, told.locks)[1] == []
    best = run_here(preview, with_moulds_that_exist(shop, told.locks), locks=told.locks, previous=told.standing)[0]
    return revised(told, replace(told, plan=replace(best.plan, method="preview")))


def today(project):
    heats = (each for each in project.plan.heats if each.date == day(0))
    return [(each.furnace, each.number, each.start_minute, each.state) for each in heats]


def test_after_a_breakdown_what_was_poured_stays_and_the_other_furnace_starts_no_sooner_than_now():
    project = small_project(
        furnaces=[Furnace("F1", 100.0, 60.0, "S1"), Furnace("F2", 100.0, 60.0, "S2")],
        supplies=[Supply("S1", 300.0), Supply("S2", 300.0)],
        downtime=[Downtime("F1", day(0), None, from_time=dt.time(8, 30))],
    )
    shop = Shop(project.book)
    assert likely_states(shop, {BODIES: 0, CAPS: 0}, at(8, 40)) == [State.POURED, State.LOST]
    after = replanned(project, at(8, 40), {CAPS: News(State.LOST)})
    assert today(after)[:3] == [("F1", 1, 0, State.POURED), ("F1", 2, 60, State.LOST), ("F2", 0, 100, State.PLANNED)]
    assert pieces_poured(after.plan.heats) == {"BODY": 3, "CAP": 3, "RING": 4}
    assert analyse(after).forecast.dates["4711", day(0)] == day(0)
    assert list(changed_heats(shop, project.plan, after.plan, day(0)))[:2] == [
        "F1, heat 2: lost.",
        "F2, heat 1: new, CF8M at 08:40.",
    ]
    assert changed_sheets(after.plan, after.printed) == [(day(0), "F1"), (day(0), "F2")]
    assert decode(encode(after)) == after


@pytest.mark.parametrize("firmness", ["free", "steady", "firm"])
def test_a_late_heat_holds_up_the_next(firmness):
    after = replanned(small_project(firmness=firmness, **LONG_DAY), at(7, 30), {BODIES: News(State.BEGUN, 100)})
    assert today(after)[0] == ("F1", 1, 100, State.BEGUN)
    assert today(after)[1][2] == 160


def test_the_rest_of_the_day_pours_only_moulds_that_exist():
    items = [replace(item, moulding_days=1) for item in small_book().items]
    orders = [replace(line, due_date=day(0)) for line in small_book().orders]
    project = small_project(items=items, orders=orders, firmness="free", **LONG_DAY)
    after = replanned(project, at(8), {BODIES: News(State.LOST)})
    assert pieces_poured(each for each in after.plan.heats if each.date == day(0)) == {"BODY": 3, "CAP": 3}


def test_moulds_that_were_left_unpoured_are_on_hand_after_the_close():
    project = small_project(items=[replace(item, moulding_days=1) for item in small_book().items])
    told = as_of(project, Shop(project.book), at(10), {BODIES: News(State.LOST)})
    closed = close_day(told)
    assert {row.item: row.moulds for row in closed.book.moulds_on_hand} == {"BODY": 3, "RING": 4}
    assert closed.locks == Locks()


def test_a_poured_heat_is_a_fact_even_if_its_order_is_cancelled_and_its_furnace_stopped():
    project = ticked(small_project(), BODIES, True)
    (poured,) = with_locks(project, Locks()).locks.heats
    assert "has begun" in analyse(project).editor.change(poured, None).refusal
    book = replace(project.book, orders=project.book.orders[1:3], downtime=(Downtime("F1", day(0), day(0)),))
    assert keepable(Shop(book), project.locks) == (project.locks, [])
    assert poured in run_here(preview, Shop(book), locks=project.locks)[0].plan.heats
    assert not evaluate(Shop(book), Plan((poured, heat(1, 0, "GG25", BODY=1)))).valid


def test_a_heat_cannot_be_dropped_into_the_past():
    project = small_project(**LONG_DAY)
    told = as_of(project, Shop(project.book), at(9, 30))
    assert analyse(told).editor.move(RINGS, day(0), "F1", 10).heat.start_minute == 150


@pytest.mark.parametrize(("time", "offset"), [(dt.time(21, 30), 0), (dt.time(23), 0), (dt.time(1), 1), (dt.time(7), 1)])
def test_a_time_of_the_night_shift_falls_on_the_right_date(time, offset):
    calendar = Shop(small_book(shift_start=dt.time(22), **LONG_DAY)).calendar
    assert calendar.moment_on(day(0), time) == dt.datetime.combine(day(offset), time)


def test_printed_heats_keep_their_numbers_and_a_new_one_gets_the_next():
    printed = with_numbers([BODIES, CAPS, heat(0, 120, "CF8M", RING=4)])
    new = Plan((heat(0, 0, "GG25"), heat(0, 60, "CF8M", RING=3), heat(0, 120, "CF8M", CAP=3), RINGS))
    numbered = numbered_as(new, printed)
    shop = Shop(small_book(**LONG_DAY))
    assert [facts.number for facts in evaluate(shop, numbered).heats] == [4, 3, 2, 1]
    assert [each.number for each in as_planned(shop, numbered).heats] == [4, 3, 2]
    assert changed_sheets(numbered, printed) == [(day(0), "F1")]


def test_the_close_starts_from_the_ticks_and_a_tick_changes_no_sheet():
    project = small_project()
    shop = Shop(project.book)
    assert [each.run for each in as_ticked(shop, project.plan).heats] == [True, True]
    project = ticked(project, CAPS, True)
    assert [each.run for each in as_ticked(shop, project.plan).heats] == [False, True]
    assert changed_sheets(project.plan, project.printed) == []


def test_the_close_doubts_more_metal_than_the_furnace_holds_and_keeps_what_was_entered():
    project = small_project()
    shop = Shop(project.book)
    planned = as_planned(shop, project.plan)
    assert doubts(shop, planned, planned, {}) == []
    typed = Actuals((ActualHeat("F1", 1, "GG25", (ActualPour("BODY", 30),)),), shipped={("4713", day(-3), "BODY"): 1})
    assert [(each.text, each.impossible) for each in doubts(shop, planned, typed, {})] == [
        ("F1, heat 1: 900 kg are entered, and the furnace holds 100 kg.", True),
        ("F1, heat 1: 30 of BODY are entered, and 3 were planned.", False),
    ]
    assert reopen_day(decode(encode(close_day(project, typed)))).entered == typed
