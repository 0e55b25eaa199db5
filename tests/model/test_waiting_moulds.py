"""Moulds on hand and moulds that are gathered over several days, in the evaluator and in the limits."""

import random
from dataclasses import replace

import pytest

from foundryplanner.model import tables as t
from foundryplanner.model.evaluation import Rule
from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.plan import Heat, Plan, Pour
from foundryplanner.model.rules.limits import Workload
from foundryplanner.model.rules.shop_limits import limits_of
from foundryplanner.model.rules.validation import checked_shop
from tests.books import day, small_book


def moulding_shop(flasks=100, minutes=1000, on_hand=None, **own):
    """Items X and Y take a flask, and ten minutes on the day before their pour. `own` sets X's columns."""
    items = [t.Item(code, "GG25", 1, moulding_days=1, flask="box") for code in "XY"]
    book = small_book(
        horizon_days=5,
        objective=t.ROLLING,
        count_moulds=True,
        orders=[t.OrderLine("O", code, 50, day(9)) for code in "XY"],
        items=[replace(items[0], **own), items[1]],
        flasks=[t.Flask("box", flasks)],
        operations=[t.Operation("mould", "moulding", minutes)],
        routings=[t.Routing(code, "mould", 10, -1) for code in "XY"],
        moulds_on_hand=[t.MouldsOnHand(*row) for row in (on_hand or {}).items()],
    )
    return checked_shop(book)


def broken(shop, *pours):
    """The rules that these pours break, each given as item, day and moulds. The limits must agree."""
    days = sorted({when for _, when, _ in pours})
    heats = [Heat(day(d), "F1", 0, "GG25", tuple(Pour(code, n) for code, when, n in pours if when == d)) for d in days]
    rules = {fault.rule for fault in evaluate(shop, Plan(tuple(heats))).violations}
    workload = Workload(limits_of(shop))
    for pour in pours:
        workload.add(*pour)
    assert any(workload.overfull()) == bool(rules)
    return rules


def test_a_mould_on_hand_holds_its_flask_until_it_has_cooled():
    shop = moulding_shop(flasks=6, on_hand={"X": 4}, cooling_days=1)
    assert broken(shop, ("Y", 4, 2)) == set()
    assert broken(shop, ("Y", 4, 3)) == {Rule.FLASK}
    assert broken(shop, ("X", 1, 4), ("Y", 4, 6)) == set()
    assert broken(shop, ("X", 2, 4), ("Y", 4, 3)) == {Rule.FLASK}


def test_a_mould_on_hand_takes_no_minutes_before_its_pour():
    shop = moulding_shop(minutes=30, on_hand={"X": 4})
    assert broken(shop, ("X", 2, 7)) == set()
    assert broken(shop, ("X", 0, 1), ("X", 2, 7)) == {Rule.OPERATION}


def test_moulds_on_hand_that_overfill_the_flasks_leave_the_plan_valid_while_it_adds_nothing():
    shop = moulding_shop(flasks=3, on_hand={"X": 5})
    assert broken(shop) == broken(shop, ("X", 4, 5)) == broken(shop, ("X", 0, 4), ("Y", 2, 2)) == set()
    assert broken(shop, ("X", 0, 1), ("Y", 2, 1)) == broken(shop, ("X", 1, 5), ("Y", 2, 1)) == {Rule.FLASK}


def test_gathered_moulds_take_minutes_and_flasks_on_the_days_on_which_they_are_made():
    assert broken(moulding_shop(minutes=60, moulds_per_day=2), ("X", 3, 6), ("Y", 1, 4)) == set()
    assert broken(moulding_shop(minutes=60, moulds_per_day=2), ("X", 3, 6), ("Y", 1, 5)) == {Rule.OPERATION}
    assert broken(moulding_shop(flasks=7, moulds_per_day=2), ("X", 3, 6), ("Y", 1, 3)) == set()
    assert broken(moulding_shop(flasks=7, moulds_per_day=2), ("X", 3, 6), ("Y", 1, 4)) == {Rule.FLASK}


def test_a_days_new_moulds_fit_one_days_minutes_even_if_they_are_gathered():
    assert broken(moulding_shop(minutes=50, moulds_per_day=2), ("X", 3, 6)) == {Rule.OPERATION}


@pytest.mark.parametrize("seed", range(60))
def test_the_room_for_an_item_is_just_what_the_evaluator_allows(seed):
    rng = random.Random(seed)
    on_hand = {code: rng.randint(0, 6) for code in "XY"}
    own = {"moulds_per_day": rng.choice([None, 0.5, 1.5, 3]), "cooling_days": rng.randint(0, 2)}
    shop = moulding_shop(rng.randint(4, 16), rng.randint(20, 90), on_hand, moulding_days=rng.randint(0, 2), **own)
    workload, pours = Workload(limits_of(shop)), []
    for _ in range(6):
        code, when = rng.choice("XY"), rng.randrange(5)
        room = workload.room(code, when)[0]
        assert broken(shop, *pours, (code, when, room + 1))
        if room:
            assert not broken(shop, *pours, (code, when, room))
            pours.append((code, when, rng.randint(1, room)))
            workload.add(*pours[-1])


def test_the_moulds_of_a_day_count_for_all_items_on_the_day_on_which_they_are_made():
    def limited(**changes):
        book = moulding_shop(**changes).book
        return checked_shop(replace(book, settings=replace(book.settings, moulds_per_day=5)))

    assert broken(limited(), ("X", 1, 2), ("Y", 1, 3)) == set()
    assert broken(limited(), ("X", 1, 3), ("Y", 1, 3)) == {Rule.MOULDING}
    assert broken(limited(on_hand={"X": 3}), ("X", 1, 3), ("Y", 1, 5)) == set()
    assert broken(limited(moulds_per_day=2), ("X", 2, 4), ("Y", 1, 3)) == set()
    assert broken(limited(moulds_per_day=2), ("X", 2, 4), ("Y", 1, 4)) == {Rule.MOULDING}
