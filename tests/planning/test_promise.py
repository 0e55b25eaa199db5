import datetime as dt
import itertools
from collections import Counter
from dataclasses import replace
from types import SimpleNamespace

import pytest

from foundryplanner.model.book.problems import InputError
from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.plan import Locks, MustShip, Plan
from foundryplanner.model.project import Project
from foundryplanner.model.rules.shop import Shop
from foundryplanner.model.tables import Alloy, Changeover, Furnace, Item, OrderLine
from foundryplanner.planning.dates.chance import SAFE
from foundryplanner.planning.dates.forecast import forecast
from foundryplanner.planning.dates.outlook import outlook
from foundryplanner.planning.dates.promise import Enquiry, _Search, accepted, heats_for, promise
from foundryplanner.solver.problem.dispatch import dispatch
from tests.books import day, heat, small_book, small_project
from tests.planning.shops import limited_shop, made_up_limit, plan_by_queue


@pytest.fixture(autouse=True)
def queue_only(monkeypatch):
    monkeypatch.setattr("foundryplanner.planning.dates.promise._LEAST_SOLVE_SECONDS", 100)


def offers(project, seconds=60, **lines):
    """The optimiser is only called with more than 100 seconds."""
    return promise(project, Enquiry(lines, "NEW"), seconds).offers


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
        (day(0), 2),
    ]


def test_the_search_goes_far_beyond_the_horizon():
    assert offers(backlog(), CAP=2000)[0].date == Shop(small_book()).calendar.after(day(0), 102)


@pytest.mark.parametrize("ship_early", [False, True])
def test_an_order_that_is_not_due_gives_way(ship_early):
    project = backlog(ship_early=ship_early)
    book = replace(project.book, orders=tuple(replace(line, due_date=day(11)) for line in project.book.orders))
    assert offers(Project(book, dispatch(Shop(book), project.plan.heats)), CAP=10)[0].date == day(0)


@pytest.mark.parametrize(
    ("moulding", "firmness", "first"),
    [({"BODY": 1}, "steady", 1), ({"CAP": 1}, "steady", 1), ({}, "firm", 2), ({}, "steady", 0)],
)
def test_no_date_rests_on_a_day_that_is_already_moulded_or_firm(moulding, firmness, first):
    project = backlog(firmness=firmness)
    book = replace(
        project.book,
        orders=tuple(replace(line, due_date=day(11)) for line in project.book.orders),
        items=tuple(replace(item, moulding_days=moulding.get(item.item, 0)) for item in project.book.items),
    )
    earliest = offers(Project(book, dispatch(Shop(book), project.plan.heats)), CAP=10)[-1]
    assert earliest.date == day(first)
    assert {each for each in project.plan.heats if each.date < day(first)} <= set(earliest.plan.heats)


def test_an_order_that_must_ship_before_it_is_due_does_not_give_way():
    book = small_book(orders=[OrderLine("1", "BODY", 6, day(11))], ship_early=True)
    locks = Locks(must_ship=(MustShip("1", day(11), day(0)),))
    project = Project(book, dispatch(Shop(book), backlog().plan.heats[:2], locks), locks=locks)
    assert [(offer.date, len(offer.displaced)) for offer in offers(project, CAP=10)] == [(day(1), 0), (day(0), 1)]


def test_a_new_item_has_its_finishing_days():
    enquiry = Enquiry({"LID": 1}, "NEW", new_items=(Item("LID", "CF8M", 5.0, finishing_days=6),))
    assert promise(small_project(), enquiry, 60).offers[0].date == day(8)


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
    after = accepted(project, enquiry, promise(project, enquiry, 60).offers[0])
    assert after.book.orders[-1] == OrderLine("NEW", "CAP", 7, day(0), "Dale")
    assert after.locks.must_ship == (MustShip("NEW", day(0), day(0)),)
    assert evaluate(Shop(after.book), after.plan).deliveries["NEW", day(0)].status == "on time"


def test_every_open_order_has_an_expected_date():
    project = backlog()
    book = replace(project.book, orders=(*project.book.orders, OrderLine("far", "CAP", 1, day(69))))
    dates = outlook(Shop(book), project.plan, Locks()).dates
    assert sorted(dates.values()) == [day(0), day(0), day(1), day(1), day(2), day(2), day(67)]


def test_idle_time_that_late_orders_could_use_is_not_sold():
    book = backlog().book
    found = offers(Project(book, Plan()), CAP=1)
    assert found[0].date >= day(3)
    assert all(offer.displaced for offer in found[1:])


def test_a_made_up_limit_spreads_the_order():
    limit = made_up_limit({"CAP": {0: 1.0}}, 3)
    offer = promise(small_project(), Enquiry({"CAP": 7}, "NEW"), 60, extra_limits=(limit,)).offers[0]
    poured = Counter()
    for each, _item, pieces in heats_for(offer):
        poured[each.date] += pieces
    assert (offer.date, poured) == (day(3), {day(1): 3, day(2): 3, day(3): 1})


def test_a_billion_pieces_are_refused_with_the_reason():
    with pytest.raises(InputError, match="more than the furnaces can melt in five years"):
        offers(small_project(), CAP=10**9)


@pytest.mark.parametrize(("seconds", "cut_short"), [(1, False), (0.01, True)])
def test_a_slow_computer_quotes_the_same_date_or_says_that_it_could_not(monkeypatch, seconds, cut_short):
    """Each date that is tried takes 0.6 s."""
    orders = [OrderLine(str(n), "BODY", 3, day(60)) for n in range(40)]
    project = Project(small_book(orders=orders), Plan())
    enquiry = Enquiry({"CAP": 10}, "NEW", wanted=day(9))
    clock = SimpleNamespace(now=0.0, monotonic=lambda: clock.now)
    offer = _Search._offer

    def slowly(*arguments):
        found = offer(*arguments)
        clock.now += 0.6
        return found

    unhurried = promise(project, enquiry, 60)
    monkeypatch.setattr("foundryplanner.planning.dates.promise.time", clock)
    monkeypatch.setattr(_Search, "_offer", slowly)
    quote = promise(project, enquiry, seconds)
    assert quote.cut_short == cut_short
    assert (quote.offers[0].date == unhurried.offers[0].date and quote.wanted.date == day(9)) != cut_short


def test_a_search_that_runs_out_of_time_refuses(monkeypatch):
    ticks = itertools.count()
    monkeypatch.setattr("foundryplanner.planning.dates.promise.time", SimpleNamespace(monotonic=lambda: next(ticks)))
    with pytest.raises(InputError, match="No date was found in 50 s"):
        offers(small_project(), 50, CAP=20_000)
    assert next(ticks) < 60


@pytest.mark.parametrize("seed", range(30))
def test_an_accepted_promise_is_kept_and_delays_just_the_orders_that_it_names(seed):
    """The new item fits every furnace and makes a minimum charge by itself, so a date must be found."""
    shop = limited_shop(seed)
    shop = shop.with_book(replace(shop.book, changeovers=(), furnaces=_melting_anything(shop.book.furnaces)))
    project = Project(shop.book, plan_by_queue(shop))
    enquiry = Enquiry({"LID": 3}, "NEW", new_items=(Item("LID", "A", 19.0, finishing_days=seed % 4),))
    if shop.alloys["A"].setup_loss_kg:
        enquiry = replace(enquiry, new_items=(replace(enquiry.new_items[0], weight_kg=5.0),))
    before = forecast(shop, project.plan).dates
    found = promise(project, enquiry, 60, extra_limits=shop.extra_limits).offers
    assert found[0].displaced == ()
    for offer in found:
        after = accepted(project, enquiry, offer)
        later = shop.with_book(after.book)
        assert evaluate(later, after.plan).violations == ()
        dates = forecast(later, after.plan, after.locks).dates
        assert dates[offer.key] <= offer.date
        slipping = {key for key, date in before.items() if date and (dates[key] or dt.date.max) > max(date, key[1])}
        assert slipping == {move.key for move in offer.displaced} or (offer.displaced and not slipping)


def risky_project():
    items = [Item("BODY", "GG25", 30.0), Item("CAP", "CF8M", 10.0, finishing_days=5)]
    book = small_book(items=items, orders=[], objective="rolling", finishing_spread_days=2.0)
    return Project(book, Plan())


def test_a_safe_date_leaves_the_slack_that_the_shop_needs_and_is_kept_when_accepted():
    project, enquiry = risky_project(), Enquiry({"CAP": 5}, "NEW")
    quote = promise(project, enquiry, 60)
    assert (quote.offers[0].date, quote.safe.date, quote.wanted) == (day(7), day(10), None)
    assert quote.offers[0].chance < 0.7 < SAFE <= quote.safe.chance
    after = accepted(project, enquiry, quote.safe)
    told = forecast(Shop(after.book), after.plan, after.locks).deliveries["NEW", day(10)]
    assert told.sureness.chance == pytest.approx(quote.safe.chance)


def test_the_wanted_date_is_the_likelier_the_later_it_is():
    quotes = [promise(risky_project(), Enquiry({"CAP": 5}, "NEW", wanted=day(n)), 60) for n in (4, 7, 8, 12, 3000)]
    assert quotes[0].wanted is None
    assert [quote.wanted.date for quote in quotes[1:]] == [day(7), day(8), day(12), day(3000)]
    chances = [quote.wanted.chance for quote in quotes[1:]]
    assert chances == sorted(set(chances)) and chances[-1] == pytest.approx(1)


def test_a_wanted_date_ahead_of_the_backlog_names_who_slips():
    quote = promise(backlog(), Enquiry({"CAP": 10}, "NEW", wanted=day(0)), 60)
    assert quote.wanted.date == day(0) < quote.offers[0].date and quote.wanted.displaced


def test_a_refusal_gives_its_true_reason():
    book = small_book(orders=[], furnaces=[Furnace("F1", 100.0, 60.0, "S1", last_alloy="GG25")])
    book = replace(book, changeovers=(Changeover("GG25", "CF8M", forbidden=True),))
    with pytest.raises(InputError, match="CF8M may not follow GG25"):
        offers(Project(book, Plan()), CAP=1)


def _melting_anything(furnaces):
    return tuple(replace(furnace, alloys=(), min_charge_kg=min(furnace.min_charge_kg, 15)) for furnace in furnaces)
