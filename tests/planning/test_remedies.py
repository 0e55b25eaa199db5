import datetime as dt

import pytest

from foundryplanner.model.book.problems import InputError
from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.plan import Locks, MustShip
from foundryplanner.model.rules.shop import Shop
from foundryplanner.model.rules.validation import checked_shop
from foundryplanner.model.tables import Item, OrderLine, Shift, Supply
from foundryplanner.planning.advice.remedies import Kind, remedies
from foundryplanner.planning.dates.forecast import forecast
from foundryplanner.planning.explain.comparing import moves
from foundryplanner.solver.problem.dispatch import dispatch
from tests.books import day, heat, small_book
from tests.planning.shops import limited_shop, plan_by_queue


def crowded(finishing=0, locks=None, **changes):
    """One heat a day. The small order waits for the big one."""
    due = day(finishing // 5 * 7)
    items = [Item("BODY", "GG25", 30.0, finishing_days=finishing), Item("CAP", "CF8M", 10.0, finishing_days=finishing)]
    orders = [OrderLine("big", "BODY", 3, due), OrderLine("small", "CAP", 1, due)]
    shop = Shop(small_book(items=items, orders=orders, supplies=[Supply("S1", 60.0)], **changes))
    plan = dispatch(shop, [heat(0, 0, "GG25", BODY=3), heat(1, 0, "CF8M", CAP=1)])
    return {each.kind: each for each in remedies(shop, plan, locks or Locks(), ("small", due), seconds=0)}, due


@pytest.mark.parametrize("finishing", [0, 10])
def test_going_first_names_who_slips_and_overtime_moves_nobody(finishing):
    found, due = crowded(finishing)
    first = found[Kind.FIRST]
    assert (first.date, round(first.extra_cost), first.locks.must_ship) == (due, 80, (MustShip("small", due, due),))
    assert [(move.key[0], move.before, move.after) for move in first.moved] == [("big", due, due + dt.timedelta(1))]
    longer = found[Kind.OVERTIME]
    assert (longer.date, longer.days, longer.minutes, longer.moved) == (due, (day(0),), 60, ())
    assert round(longer.extra_cost) == -10


def test_no_remedy_breaks_another_must_ship_date():
    found, _due = crowded(locks=Locks(must_ship=(MustShip("big", day(0), day(0)),)))
    assert set(found) == {Kind.OVERTIME}


def test_overtime_lengthens_a_day_of_shifts():
    shifts = [Shift("S1", weekday, dt.time(6), dt.time(7)) for weekday in ("Mon", "Tue")]
    longer = crowded(shifts=shifts, shift_start=dt.time(6))[0][Kind.OVERTIME]
    assert [Shop(longer.book).calendar.minutes_on("S1", day(offset)) for offset in (0, 1, 7)] == [120, 60, 60]


def test_a_saturday_and_shipping_in_part():
    book = small_book(start_date=day(4), orders=[OrderLine("1", "BODY", 9, day(7))], supplies=[Supply("S1", 60.0)])
    shop = Shop(book)
    plan = dispatch(shop, [heat(4, 0, "GG25", BODY=3), heat(7, 0, "GG25", BODY=3)])
    found = {each.kind: each for each in remedies(shop, plan, Locks(), ("1", day(7)), seconds=0)}
    assert Kind.FIRST not in found
    assert (found[Kind.SATURDAY].date, found[Kind.SATURDAY].days) == (day(7), (day(5),))
    assert (found[Kind.IN_PART].first_part, found[Kind.IN_PART].date) == ((day(7), 6), day(8))
    assert found[Kind.IN_PART].book.orders[0].delivery == "partial"


def test_an_impossible_order_is_refused_with_the_reason():
    shop = Shop(small_book(items=[Item("BODY", "GG25", 300.0)], orders=[OrderLine("1", "BODY", 1, day(0))]))
    with pytest.raises(InputError, match="takes 300 kg"):
        remedies(shop, dispatch(shop, []), Locks(), ("1", day(0)))


def test_on_random_shops_an_adopted_remedy_gives_just_the_dates_that_it_listed():
    kinds = set()
    for seed in range(12):
        shop = limited_shop(seed)
        plan = plan_by_queue(shop)
        before = forecast(shop, plan)
        late = [key for key in sorted(before.late) if before.dates[key]]
        for remedy in remedies(shop, plan, Locks(), late[-1], seconds=0) if late else ():
            kinds.add(remedy.kind)
            adopted = shop.with_book(checked_shop(remedy.book).book)
            assert evaluate(adopted, remedy.plan).violations == ()
            after = forecast(adopted, remedy.plan, remedy.locks).dates
            assert after[late[-1]] == remedy.date
            assert remedy.date < before.dates[late[-1]] or remedy.kind is Kind.IN_PART
            assert list(remedy.moved) == [move for move in moves(before.dates, after) if move.key != late[-1]]
    assert kinds >= {Kind.FIRST, Kind.SATURDAY, Kind.IN_PART}
