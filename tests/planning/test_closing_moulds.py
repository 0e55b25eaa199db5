"""Closing a day under the rules on moulds, flasks, holds and the calendar."""

import random
from dataclasses import replace

import pytest

from foundryplanner.model import tables as t
from foundryplanner.model.book.problems import InputError
from foundryplanner.model.evaluation import Rule
from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.plan import Heat, Locks, MustShip, Plan, Pour
from foundryplanner.model.project import Project
from foundryplanner.model.project.actuals import ActualHeat, ActualPour
from foundryplanner.model.rules.limits import Workload
from foundryplanner.model.rules.shop import Shop
from foundryplanner.model.rules.shop_limits import limits_of
from foundryplanner.model.rules.validation import checked_shop
from foundryplanner.planning.closing.close_day import close_day
from foundryplanner.planning.closing.moulding import moulding_list
from foundryplanner.planning.closing.tally import as_planned
from foundryplanner.planning.editing.refitting import within_need
from foundryplanner.planning.views.analysis import analyse
from foundryplanner.solver.problem.dispatch import dispatch
from tests.books import day, heat, small_book, small_project


def moulding_shop(item=None, heats=None, **changes):
    body = replace(t.Item("BODY", "GG25", 10.0, moulding_days=1, cavities=2), **item or {})
    book = small_book(
        **{"horizon_days": 3, "items": [body], "orders": [t.OrderLine("1", "BODY", 10, day(2))]} | changes
    )
    heats = [heat(0, 0, "GG25", BODY=4), heat(1, 0, "GG25", BODY=6)] if heats is None else heats
    return Project(book, dispatch(Shop(book), heats))


def on_hand(project):
    return {row.item: row.moulds for row in project.book.moulds_on_hand}


def told(project, **changes):
    return replace(as_planned(Shop(project.book), project.plan), **changes)


def test_tomorrows_moulds_are_booked_and_todays_are_used_up():
    closed = close_day(moulding_shop(count_moulds=True, moulds_on_hand=[t.MouldsOnHand("BODY", 2)]))
    assert (on_hand(closed), closed.history[0].moulds) == ({"BODY": 3}, 3)


def test_the_moulds_made_can_be_corrected_and_those_of_a_skipped_heat_remain():
    project = moulding_shop(count_moulds=True, moulds_on_hand=[t.MouldsOnHand("BODY", 2)])
    assert on_hand(close_day(project, told(project, moulded={"BODY": 1}))) == {"BODY": 1}
    assert on_hand(close_day(project, told(project, moulded={"BODY": 0}))) == {}
    assert on_hand(close_day(project, told(project, heats=()))) == {"BODY": 5}
    spoilt = ActualHeat("F1", 1, "GG25", (ActualPour("BODY", 3, 2),))
    assert on_hand(close_day(project, told(project, heats=(spoilt,)))) == {"BODY": 3}
    with pytest.raises(InputError, match="Moulds made: the book has no LID"):
        close_day(project, told(project, moulded={"LID": 1}))


def test_moulds_are_counted_from_the_first_close_on_unless_that_is_turned_off():
    closed = close_day(moulding_shop())
    assert (on_hand(closed), closed.book.settings.count_moulds) == ({"BODY": 3}, True)
    book = replace(closed.book, settings=replace(closed.book.settings, count_moulds=False))
    project = replace(closed, book=book, plan=Plan())
    assert not close_day(project, told(project, moulded={"BODY": 1})).book.settings.count_moulds


def test_moulds_are_begun_for_a_heat_that_lies_after_the_plan():
    project = moulding_shop({"moulding_days": 3}, heats=[], count_moulds=True)
    (row,) = moulding_list(Shop(project.book), analyse(project).outlook)
    assert (row.date, row.heat.date, on_hand(close_day(project))) == (day(0), day(3), {"BODY": 5})


def test_a_shop_without_moulding_rules_gets_no_moulds():
    project = small_project()
    closed = close_day(project, told(project, heats=()))
    assert (on_hand(closed), closed.book.settings.count_moulds, closed.history[0].moulds) == ({}, False, 0)


def test_a_holiday_is_neither_the_next_day_nor_a_finishing_day():
    closed = close_day(moulding_shop({"finishing_days": 2}, [heat(0, 0, "GG25", BODY=4)], holidays=[t.Holiday(day(1))]))
    assert (closed.book.settings.start_date, closed.book.finishing) == (day(2), (t.FinishingLot("BODY", 4, day(3)),))


def test_a_lot_keeps_its_flasks_on_its_ready_date():
    item = {"finishing_days": 1, "cooling_days": 1, "flask": "L"}
    closed = close_day(moulding_shop(item, [heat(0, 0, "GG25", BODY=4)], flasks=[t.Flask("L", 5)]))
    assert limits_of(Shop(closed.book))[0].ceiling(0) == 3
    assert close_day(closed).book.items[0].stock == 4


def test_a_held_line_stays_and_is_not_overdue():
    held = t.OrderLine("4713", "BODY", 5, day(-3), "Cole", hold=True)
    closed = close_day(small_project(orders=[held, *small_book().orders]))
    assert closed.book.orders == (held, small_book().orders[2])
    assert (closed.history[0].late, closed.history[0].overdue) == (1, 0)


def test_a_line_that_was_held_after_the_plan_was_made_does_not_ship():
    project = small_project()
    orders = (*project.book.orders[:3], replace(project.book.orders[3], hold=True))
    closed = close_day(replace(project, book=replace(project.book, orders=orders)))
    assert (closed.book.orders, closed.book.items[0].stock) == (orders[2:], 1)


def test_a_must_ship_date_that_has_passed_stays_while_its_order_is_open():
    project = replace(small_project(), locks=Locks(must_ship=(MustShip("4711", day(0), day(0)),)))
    assert close_day(project, told(project, heats=())).locks == project.locks


def test_a_kept_day_is_not_trimmed_when_less_is_scrapped_than_was_allowed_for():
    heats = [heat(0, 0, "GG25", BODY=10), heat(1, 0, "GG25", BODY=4)]
    closed = close_day(moulding_shop({"scrap_percent": 25}, heats), keep_days=1)
    assert closed.locks == Locks((heats[1],), (day(1),))


def random_rules(rng):
    def maybe(value, otherwise=0):
        return value if rng.random() < 0.5 else otherwise

    items = [
        t.Item(
            f"I{n}",
            "GG25",
            rng.randint(3, 12),
            stock=maybe(1),
            finishing_days=rng.randint(0, 4),
            cavities=maybe(2, 1),
            scrap_percent=maybe(maybe(15)),
            moulding_days=rng.randint(0, 2),
            moulds_per_day=maybe(rng.choice([0.5, 1, 2.5, 3]), None),
            pattern_date=maybe(maybe(day(rng.randint(-1, 3)), None), None),
            flask=maybe("L", ""),
            cooling_days=rng.randint(0, 2),
        )
        for n in range(4)
    ]
    orders = [
        t.OrderLine(
            f"O{n}",
            item.item,
            rng.randint(1, 7),
            day(rng.randint(-1, 11)),
            delivery=maybe("partial", "complete"),
            hold=rng.random() < 0.1,
            release_date=None if item.scrap_percent else maybe(day(rng.randint(-1, 4)), None),
        )
        for n, item in enumerate(rng.choices(items, k=9))
    ]
    return small_book(
        objective="rolling",
        horizon_days=6,
        count_moulds=maybe(True, False),
        items=items,
        orders=orders,
        flasks=[t.Flask("L", rng.randint(3, 9))],
        operations=[t.Operation("Grind", "Finishing", 40.0)],
        routings=[t.Routing(item.item, "Grind", 5.0, rng.randint(-1, 3)) for item in items[:2]],
        finishing=maybe([t.FinishingLot("I0", 2, day(rng.randint(0, 3)))], []),
        holidays=maybe([t.Holiday(day(rng.randint(0, 4)))], []),
        moulds_on_hand=maybe([t.MouldsOnHand("I1", 2)], []),
    )


def tight_plan(shop):
    """Pours each day all that the limits allow, so that a close which loses a mould or a flask breaks the plan."""
    workload = Workload(limits_of(shop))
    left = {code: shop.pieces_to_pour(code, shop.need[code]) // item.cavities for code, item in shop.items.items()}
    heats = []
    for period, date in enumerate(shop.calendar.periods):
        room = 100
        pours = []
        for code, item in shop.items.items():
            if moulds := int(min(left[code], workload.room(code, period)[0], room // (item.weight_kg * item.cavities))):
                workload.add(code, period, moulds)
                left[code] -= moulds
                room -= moulds * item.weight_kg * item.cavities
                pours.append(Pour(code, moulds * item.cavities))
        heats += [Heat(date, "F1", 0, "GG25", tuple(pours))] if pours else []
    return dispatch(shop, heats)


@pytest.mark.parametrize("seed", range(40))
def test_the_rest_of_a_plan_stays_valid_day_after_day_and_ships_on_its_dates(seed):
    shop = checked_shop(random_rules(random.Random(seed)))
    first = tight_plan(shop)
    assert first.heats and evaluate(shop, first).violations == ()
    project = Project(shop.book, first)
    for _ in shop.calendar.days:
        closed = close_day(project)
        tomorrow = checked_shop(closed.book)
        start = tomorrow.calendar.days[0]
        heats = [each for each in project.plan.heats if each.date >= start]
        broken = {fault.rule for fault in evaluate(tomorrow, Plan(tuple(heats))).violations}
        if broken and any(item.scrap_percent for item in shop.items.values()):
            assert broken == {Rule.SURPLUS}  # an allowance for scrap that was not used up
            heats = within_need(tomorrow, heats)
        rest = Plan(tuple(heats), (), tuple(row for row in first.shipments if row.date >= start))
        assert evaluate(tomorrow, rest).violations == ()
        project = replace(closed, plan=rest)
    shipped = [(each.date, row.order, row.quantity) for each in project.history for row in each.shipments]
    assert sorted(shipped) == sorted((row.date, row.order, row.quantity) for row in first.shipments)
