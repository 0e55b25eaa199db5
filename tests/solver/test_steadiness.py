import threading
from dataclasses import replace

import pytest

from foundryplanner.model import tables as t
from foundryplanner.model.plan import Locks, Plan, Shipment, pieces_poured
from foundryplanner.model.rules.shop import Shop
from foundryplanner.sample import sample_book
from foundryplanner.solver.job import Options
from foundryplanner.solver.problem.steadiness import digest, steadiness
from foundryplanner.solver.search.preview import preview
from foundryplanner.solver.solve import solve
from tests.books import MONDAY, day, heat, small_book
from tests.solver.helpers import run_here

# One heat a day, and two orders that could go either way round.
STANDING = Plan((heat(0, 0, "CF8M", RING=5), heat(1, 0, "GG25", BODY=3)))


def shop_with(body_late_cost, **changes):
    orders = [
        t.OrderLine("R", "RING", 5, day(0), late_cost=100),
        t.OrderLine("B", "BODY", 3, day(0), late_cost=body_late_cost),
    ]
    return Shop(small_book(orders=orders, supplies=[t.Supply("S1", 60.0)], **changes))


def first_alloy(shop, previous):
    return run_here(preview, shop, previous=previous)[0].plan.heats[0].alloy


@pytest.mark.parametrize("objective", [t.HORIZON, t.ROLLING])
def test_a_change_is_made_only_where_it_pays(objective):
    slightly, much = shop_with(110, objective=objective), shop_with(3000, objective=objective)
    assert [first_alloy(slightly, None), first_alloy(slightly, STANDING)] == ["GG25", "CF8M"]
    assert first_alloy(much, STANDING) == "GG25"


@pytest.mark.parametrize(("firmness", "late_cost", "alloy"), [(t.FREE, 110, "GG25"), (t.FIRM, 3000, "CF8M")])
def test_the_planner_says_how_firm_the_next_days_are(firmness, late_cost, alloy):
    assert first_alloy(shop_with(late_cost, firmness=firmness), STANDING) == alloy


def test_the_nearer_a_day_the_more_a_change_costs():
    shop = Shop(small_book(horizon_days=3))
    previous = Plan(tuple(heat(n, 0, "CF8M", RING=1) for n in range(3)))
    steady = steadiness(shop, Locks(), previous)
    costs = [steady.cost(shop, Plan(previous.heats[:n] + previous.heats[n + 1 :])) for n in range(3)]
    assert costs[0] > costs[1] > costs[2] > steady.cost(shop, previous) == 0


def test_a_firm_day_gives_up_only_the_heat_that_has_become_invalid():
    previous = Plan((heat(0, 0, "CF8M", RING=4), heat(0, 60, "GG25", GONE=1), heat(1, 0, "GG25", BODY=1)))
    locks = steadiness(Shop(small_book(firmness=t.FIRM)), Locks(), previous).locks
    assert (locks.heats, locks.days) == (previous.heats[::2], (day(1),))


def test_yesterdays_plan_serves_as_the_previous_one():
    yesterday = Plan((heat(-3, 0, "GG25", BODY=3), *STANDING.heats))
    assert first_alloy(shop_with(110), yesterday) == "CF8M"


def test_with_nothing_new_the_first_two_days_stay_as_they_are():
    shop = Shop(sample_book(MONDAY))
    first = solve(shop, Options(seconds=120, iterations=1)).plan
    second = solve(shop, Options(seconds=120, iterations=2, seed=5), previous=first).plan
    near = [[each for each in plan.heats if each.date <= day(1)] for plan in (first, second)]
    assert near[0] == near[1]
    assert len(near[0]) > 10
    assert second.lower_bound is not None


def test_a_new_order_is_fitted_in_without_dropping_the_first_days_moulds():
    book = sample_book(MONDAY)
    first = run_here(preview, Shop(book))[0].plan
    more = replace(book, orders=(*book.orders, t.OrderLine("NEW", book.items[0].item, 20, day(11))))
    second = run_here(preview, Shop(more), previous=first)[0].plan
    before, after = (pieces_poured(each for each in plan.heats if each.date == MONDAY) for plan in (first, second))
    assert (before - after).total() <= 0.03 * before.total()


def test_the_digest_tells_books_apart_but_not_five_from_five_point_nought():
    books = [small_book(supplies=[t.Supply("S1", minutes)]) for minutes in (120, 120.0, 120.05)]
    assert digest(books[0]) == digest(books[1]) != digest(books[2])


@pytest.mark.parametrize(
    ("late_costs", "told", "ships"), [((10, 10), "1", "1"), ((10, 10), "2", "2"), ((10, 99), "1", "2")]
)
def test_an_order_keeps_the_shipping_date_that_it_was_given_where_that_costs_nothing(late_costs, told, ships):
    orders = [t.OrderLine(name, "BODY", 1, day(0), late_cost=cost) for name, cost in zip("12", late_costs, strict=True)]
    shop = Shop(
        small_book(orders=orders, items=[t.Item("BODY", "GG25", 90.0, carry_value=0)], supplies=[t.Supply("S1", 60.0)])
    )

    previous = Plan((heat(0, 0, "GG25", BODY=1),), (), (Shipment(day(0), told, day(0), "BODY", 1),))
    assert solve(shop, Options("preview", 60), previous=previous).plan.shipments[0].order == ships


def test_a_solve_that_is_stopped_at_once_keeps_the_standing_heats():
    yesterday = heat(-3, 0, "GG25", BODY=1)
    stop = threading.Event()
    stop.set()
    previous = Plan((yesterday, *STANDING.heats))
    assert solve(shop_with(110), Options(), previous=previous, stop=stop).plan.heats == STANDING.heats
