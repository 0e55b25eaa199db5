"""Far dates do not jump about."""

import datetime as dt
import random
from dataclasses import replace

import pytest

from foundryplanner.model import tables as t
from foundryplanner.model.plan import Locks, Plan
from foundryplanner.model.rules.shop import Shop
from foundryplanner.planning.dates.forecast import forecast
from foundryplanner.planning.dates.outlook import outlook
from foundryplanner.solver.problem.dispatch import dispatch
from tests.books import day, heat, small_book
from tests.planning.shops import limited_shop, plan_by_queue

FAR_OFF = dt.date(2031, 3, 3)


def busy_book(rng):
    """Three weeks of work in three alloys for one furnace, due within two."""
    items = [
        t.Item(f"I{n}", rng.choice("ABC"), rng.uniform(3, 45), finishing_days=rng.randint(0, 4)) for n in range(15)
    ]
    orders = [t.OrderLine(f"O{n}", f"I{n % 15}", rng.randint(1, 9), day(rng.randint(0, 14))) for n in range(25)]
    furnaces = [t.Furnace("F1", 100.0, 60.0, "S1")]
    alloys = [t.Alloy(name) for name in "ABC"]
    return small_book(items=items, orders=orders, alloys=alloys, furnaces=furnaces, horizon_days=4)


def lateness(shop, plan):
    ahead = outlook(shop, plan, Locks())
    return sum(map(ahead.is_late, ahead.dates)), sum(map(ahead.days_late, ahead.dates))


@pytest.mark.parametrize("seed", range(10))
def test_losing_capacity_does_not_lower_lateness(seed):
    rng = random.Random(seed)
    shop = Shop(busy_book(rng))
    plan = plan_by_queue(shop)
    late, days = lateness(shop, plan)
    stopped = Shop(replace(shop.book, downtime=(t.Downtime("F1", day(7 + seed % 4), day(8 + seed % 4)),)))
    for worse in (lateness(stopped, plan), lateness(shop, dispatch(shop, rng.sample(plan.heats, len(plan.heats) - 4)))):
        assert worse[0] >= late and worse[1] >= days > 0


@pytest.mark.parametrize("seed", [*range(12), 34, 36, 70, 81, 87, 101, 117])
def test_a_far_off_order_moves_no_nearer_date(seed):
    shop = limited_shop(seed)
    plan = plan_by_queue(shop)
    before = {key: date for key, date in outlook(shop, plan, Locks()).dates.items() if date}
    line = t.OrderLine("far", random.Random(seed).choice(shop.book.items).item, 24, FAR_OFF)
    after = outlook(shop.with_book(replace(shop.book, orders=(*shop.book.orders, line))), plan, Locks()).dates
    assert {key: after[key] for key in before} == before


@pytest.mark.parametrize("seed", range(12))
def test_every_order_has_a_date_where_each_mould_can_have_a_heat_to_itself(seed):
    shop = limited_shop(seed)
    book = shop.book
    flasked = [item.item for item in book.items if item.flask and shop.need[item.item]]
    book = replace(
        book,
        furnaces=tuple(replace(each, alloys=(), min_charge_kg=0, capacity_kg=300.0) for each in book.furnaces),
        changeovers=(),
        operations=tuple(replace(each, minutes_per_day=100.0) for each in book.operations),
        moulds_on_hand=tuple(t.MouldsOnHand(item, 1) for item in flasked[-book.flasks[0].count :]),
    )
    assert None not in outlook(shop.with_book(book), Plan(), Locks()).dates.values()


def test_moulds_on_hand_give_their_flasks_up_to_a_nearer_order():
    items = [t.Item("BODY", "GG25", 30.0, flask="L"), t.Item("CAP", "CF8M", 10.0, flask="L")]
    orders = [t.OrderLine("near", "BODY", 2, day(3)), t.OrderLine("later", "CAP", 2, day(9))]
    book = small_book(items=items, orders=orders, flasks=[t.Flask("L", 2)], moulds_on_hand=[t.MouldsOnHand("CAP", 2)])
    assert list(outlook(Shop(book), Plan(), Locks()).dates.values()) == [day(3), day(9)]


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"furnaces": [t.Furnace("F1", 100.0, 60.0, "S1", min_charge_kg=70)]}, "under the minimum charge of 70 kg."),
        ({"moulds_on_hand": [t.MouldsOnHand("CAP", 2)]}, "is taken for good by moulds on hand that are never poured."),
    ],
)
def test_an_order_without_a_date_has_its_true_reason(changes, reason):
    items = [t.Item("BODY", "GG25", 30.0, flask="L", finishing_days=9), t.Item("CAP", "CF8M", 10.0, flask="L")]
    book = small_book(items=items, orders=[t.OrderLine("1", "BODY", 6, day(3))], flasks=[t.Flask("L", 2)], **changes)
    (found,) = forecast(Shop(book), Plan()).deliveries.values()
    assert found.date is None and found.reason.startswith("It waits for BODY: ") and found.reason.endswith(reason)


@pytest.mark.parametrize(("due", "expected"), [(9, [(day(3), 9)]), (3, [(day(2), 1), (day(3), 8)])])
def test_a_run_that_can_wait_is_not_broken_up_for_a_crumb_of_room(due, expected):
    items = [t.Item("BODY", "GG25", 30.0), t.Item("PIN", "GG25", 10.0)]
    orders = [t.OrderLine("1", "BODY", 3, day(2)), t.OrderLine("2", "PIN", 9, day(due))]
    shop = Shop(small_book(items=items, orders=orders, supplies=[t.Supply("S1", 60.0)]))
    heats = outlook(shop, Plan(), Locks()).plan.heats
    assert [(each.date, p.quantity) for each in heats for p in each.pours if p.item == "PIN"] == expected


@pytest.mark.parametrize("own", [None, 3])
def test_the_outlook_pours_the_spares_and_the_pegging_tells_them_apart(own):
    items = [t.Item("PIN", "GG25", 1.0, finishing_days=10, scrap_percent=4.0), t.Item("BODY", "GG25", 30.0)]
    orders = [t.OrderLine("1", "PIN", 20, day(21), spares=own), t.OrderLine("1", "BODY", 3, day(21))]
    shop = Shop(small_book(items=items, orders=orders, objective="rolling", late_scrap_percent=75.0))
    pegging = outlook(shop, dispatch(shop, [heat(0, 0, "GG25", BODY=3)]), Locks()).pegging
    (share,) = pegging.after(day(1))
    assert share.spares == pegging.spares(("1", day(21)))["PIN"] == share.quantity - share.for_scrap - 20
    assert share.spares == own if own else share.spares >= 2
