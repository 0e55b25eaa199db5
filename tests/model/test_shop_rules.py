"""The calendar, holds, moulds and flasks: each rule just kept and just broken, by the evaluator and by the limits."""

import datetime as dt
import random
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from foundryplanner.model import tables as t
from foundryplanner.model.book.part_defaults import defaults_for
from foundryplanner.model.evaluation import Rule
from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.plan import Heat, Plan, Pour
from foundryplanner.model.rules.limits import Workload
from foundryplanner.model.rules.shop import Shop
from foundryplanner.model.rules.shop_limits import limits_of
from foundryplanner.model.rules.validation import validate
from tests.books import day, heat, small_book
from tests.solver.helpers import mixed_shop


def book(orders=None, item=None, **changes):
    orders = orders or [t.OrderLine("1", "A", 30, day(4))]
    items = [replace(t.Item("A", "GG25", 1.0), **item or {})]
    return small_book(**{"horizon_days": 5, "orders": orders, "items": items} | changes)


def broken(of, *heats):
    return [violation.rule for violation in evaluate(Shop(of), Plan(heats)).violations]


def pour(offset, pieces, minute=0):
    return heat(offset, minute, "GG25", A=pieces)


def shift(weekday, start, end):
    return t.Shift("S1", weekday, dt.time.fromisoformat(start), dt.time.fromisoformat(end))


def test_a_holiday_is_no_day_of_the_plan_of_finishing_or_of_lateness():
    shop = Shop(book([t.OrderLine("1", "A", 1, day(2))], holidays=[t.Holiday(day(2)), t.Holiday(day(5))]))
    assert shop.calendar.days == [day(0), day(1), day(3), day(4), day(7)]
    assert (shop.deliveries["1", day(2)].due, shop.calendar.day_number(day(7))) == (1, 4)
    assert broken(shop.book, pour(2, 1)) == [Rule.UNKNOWN]


@pytest.mark.parametrize(
    ("minute", "kept"), [(-61, False), (-60, True), (60, True), (61, False), (179, False), (180, True), (181, False)]
)
def test_a_heat_lies_within_one_shift(minute, kept):
    with_break = book(shifts=[shift("Mon", "06:00", "09:00"), shift("Mon", "10:00", "11:00")])
    assert broken(with_break, pour(0, 1, minute)) == ([] if kept else [Rule.TIME])


def test_a_supply_with_shifts_melts_only_in_them_unless_the_calendar_says_otherwise():
    mondays = book(shifts=[shift("Mon", "06:00", "09:00")])
    assert broken(mondays, pour(1, 1)) == [Rule.TIME]
    assert broken(replace(mondays, calendar=(t.CalendarDay(day(1), "S1", 60),)), pour(1, 1)) == []


def test_a_night_shift_runs_into_the_next_date():
    nights = book(shifts=[shift("Fri", "22:00", "02:00")])
    assert broken(nights, pour(4, 1, 1080)) == []
    assert Shop(nights).calendar.clock("S1", 4, 1080) == dt.datetime.combine(day(5), dt.time(1))


def test_downtime_stops_one_furnace_on_both_its_end_dates():
    furnaces = [t.Furnace(name, 100.0, 60.0, "S1") for name in ("F1", "F2")]
    relining = book(furnaces=furnaces, downtime=[t.Downtime("F1", day(1), day(2))])
    assert [broken(relining, pour(n, 1)) for n in range(4)] == [[], [Rule.DOWNTIME], [Rule.DOWNTIME], []]
    assert broken(relining, heat(1, 0, "GG25", "F2", A=1)) == []


def test_a_held_line_is_no_delivery_and_nothing_is_poured_for_it():
    held = book([t.OrderLine("1", "A", 2, day(0)), t.OrderLine("2", "A", 5, day(0), hold=True)])
    assert list(Shop(held).deliveries) == [("1", day(0))]
    assert [broken(held, pour(0, n)) for n in (2, 3)] == [[], [Rule.SURPLUS]]


def test_no_more_is_poured_than_the_released_lines_need():
    later = book([t.OrderLine("1", "A", 2, day(4)), t.OrderLine("2", "A", 5, day(4), release_date=day(2))])
    assert [broken(later, pour(0, 1), pour(1, n)) for n in (1, 2)] == [[], [Rule.RELEASE]]
    assert broken(later, pour(2, 7)) == []


@pytest.mark.parametrize(
    ("item", "changes", "most"),
    [
        ({"moulding_days": 2}, {}, [30] * 4),
        ({"moulding_days": 2}, {"count_moulds": True}, [0, 0, 30, 30]),
        ({"moulding_days": 2}, {"count_moulds": True, "moulds_on_hand": [t.MouldsOnHand("A", 3)]}, [3, 3, 30, 30]),
        ({"moulding_days": 1, "pattern_date": day(1)}, {}, [0, 0, 30, 30]),
        ({"moulding_days": 1, "moulds_per_day": 4}, {}, [4, 8, 12, 16]),
        ({"moulding_days": 1, "moulds_per_day": 2, "cavities": 3}, {"count_moulds": True}, [0, 6, 12, 18]),
    ],
)
def test_moulds_are_made_before_they_are_poured(item, changes, most):
    moulded, cavities = book(item=item, **changes), item.get("cavities", 1)
    for offset, pieces in enumerate(most):
        assert not pieces or broken(moulded, pour(offset, pieces)) == []
        assert pieces == 30 or broken(moulded, pour(offset, pieces + cavities)) == [Rule.MOULD]
        assert min(30, Workload(limits_of(Shop(moulded))).room("A", offset)[0] * cavities) == pieces


def test_a_flask_is_held_from_moulding_to_the_end_of_cooling():
    flasks = book(item={"flask": "big", "moulding_days": 1, "cooling_days": 1}, flasks=[t.Flask("big", 5)])
    assert [set(broken(flasks, pour(0, 3), pour(n, 3))) for n in (1, 2, 3)] == [{Rule.FLASK}, {Rule.FLASK}, set()]
    assert broken(flasks, pour(0, 3), pour(1, 2)) == []


def test_operations_are_limited_past_the_horizon_and_not_before_the_plan():
    steps = [t.Routing("A", "mould", 5, -1), t.Routing("A", "grind", 1, 4)]
    routed = book(operations=[t.Operation("mould", "M", 10), t.Operation("grind", "F", 8)], routings=steps)
    assert [broken(routed, each) for each in (pour(0, 8), pour(0, 9), pour(4, 2), pour(4, 3))] == [
        [],
        [Rule.OPERATION],
    ] * 2


def test_lots_in_finishing_take_their_later_operations_and_may_overfill_a_day_alone():
    grinding = {"operations": [t.Operation("grind", "F", 8)], "routings": [t.Routing("A", "grind", 1, 2)]}
    lots = [t.FinishingLot("A", 12, day(2)), t.FinishingLot("A", 5, day(3))]
    earlier = book(item={"finishing_days": 3}, finishing=lots, **grinding)
    assert [broken(earlier, pour(0, n)) for n in (3, 4)] == [[], [Rule.OPERATION]]


@pytest.mark.parametrize(("objective", "good"), [(t.HORIZON, [0, 11, 12]), (t.ROLLING, [1, 12, 12])])
def test_good_pieces_are_rounded_down_or_to_the_nearest(objective, good):
    shop = Shop(book(item={"scrap_percent": 4}, objective=objective))
    assert [shop.good_pieces("A", poured) for poured in (1, 12, 13)] == good
    for wanted in range(1, 200):
        pieces = shop.with_scrap("A", wanted)
        assert shop.good_pieces("A", pieces - 1) < wanted <= shop.good_pieces("A", pieces)
    assert shop.most_to_pour("A", 1) == 2


def test_a_blank_objective_follows_the_lead_times():
    items = ({}, {"finishing_days": 1}, {"moulding_days": 1})
    assert [Shop(book(item=item, objective="")).rolling for item in items] == [False, True, True]


@settings(max_examples=150)
@given(st.integers(0, 10**6))
def test_the_limits_and_the_evaluator_agree(seed):
    shop, rng = mixed_shop(seed), random.Random(seed)
    workload, heats, poured = Workload(limits_of(shop)), [], rng.sample(list(shop.items.values()), 2)
    for item in poured:
        period, moulds = rng.randrange(shop.horizon), rng.randint(1, 3)
        moulds = min(moulds, shop.most_to_pour(item.item, shop.need[item.item]) // item.cavities)
        workload.add(item.item, period, moulds)
        heats += [
            Heat(shop.calendar.periods[period], "F0", 0, item.alloy, (Pour(item.item, moulds * item.cavities),))
        ] * bool(moulds)
    rules = {violation.rule for violation in evaluate(shop, Plan(tuple(heats))).violations}
    on_pours = {Rule.OPERATION, Rule.FLASK, Rule.MOULD, Rule.MOULDING, Rule.RELEASE}
    assert bool(rules & on_pours) == any(workload.overfull())


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"shifts": [shift("Mon", "07:00", "12:00"), shift("Mon", "11:00", "15:00")]},
            "Shifts, row 2: On S1, the shift Mon 11:00–15:00 overlaps the shift Mon 07:00–12:00.",
        ),
        ({"shifts": [shift("Tue", "05:00", "12:00"), shift("Mon", "22:00", "06:00")]}, "Shifts, row 2: On S1, the"),
        ({"shifts": [shift("Mon", "00:00", "20:00"), shift("Mon", "20:00", "04:00")]}, "more than the 1,440 minutes"),
        ({"downtime": [t.Downtime("F1", day(2), day(1))]}, "Downtime, row 1: The downtime of F1 ends on 2 Mar 2027"),
        ({"item": {"flask": "lrge"}, "flasks": [t.Flask("large", 2)]}, "is not in Flasks. Did you mean “large”?"),
        ({"item": {"weight_kg": 1e-9}}, "Items, row 1: Poured weight “1e-09” must be at least 0.001."),
    ],
)
def test_bad_input_gets_its_place_and_cause(changes, message):
    (problem,) = validate(book(**changes))
    assert message in str(problem)
    assert not problem.warning


def test_shifts_that_only_touch_are_fine_and_too_long_a_day_is_pointed_out():
    assert validate(book(shifts=[shift("Mon", "22:00", "06:00"), shift("Tue", "06:00", "14:00")])) == []
    (problem,) = validate(book(supplies=[t.Supply("S1", 1500)]))
    assert problem.warning
    assert "1,440" in problem.message


def test_the_closest_part_default_wins():
    rows = [t.PartDefault("CF8M", None, 12), t.PartDefault("", 50, 6, flask="small"), t.PartDefault("", None, 8, 1)]
    assert defaults_for(rows, "GG25", 50) == {"finishing_days": 6, "moulding_days": 1, "flask": "small"}
    assert defaults_for(rows, "CF8M", 51) == {"finishing_days": 12, "moulding_days": 1}


def test_half_a_kg_over_capacity_is_over():
    assert broken(book(item={"weight_kg": 100.5}), pour(0, 1)) == [Rule.CAPACITY]


def test_a_lot_that_is_still_cooling_holds_a_flask_for_each_of_its_moulds():
    item = {"flask": "big", "cooling_days": 1, "finishing_days": 3, "cavities": 2}
    cooling = book(item=item, flasks=[t.Flask("big", 5)], finishing=[t.FinishingLot("A", 5, day(2))])
    assert [broken(cooling, pour(0, n)) for n in (4, 6)] == [[], [Rule.FLASK]]


def test_an_operation_that_earlier_lots_overfill_does_not_stop_the_others():
    operations = [t.Operation("grind", "F", 8), t.Operation("mould", "M", 99)]
    steps = [t.Routing("A", "grind", 1, 2), t.Routing("A", "mould", 1)]
    lots = [t.FinishingLot("A", 12, day(2))]
    assert (
        broken(book(item={"finishing_days": 3}, finishing=lots, operations=operations, routings=steps), pour(1, 1))
        == []
    )


def test_a_pattern_that_came_long_ago_gives_no_moulds_before_moulding_starts():
    old = book(item={"pattern_date": day(-30), "moulding_days": 1}, count_moulds=True)
    assert [broken(old, pour(n, 1)) for n in (0, 1)] == [[Rule.MOULD], []]
