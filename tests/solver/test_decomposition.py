import random
from dataclasses import replace
from itertools import islice

import pytest

from foundryplanner.model import tables as t
from foundryplanner.model.plan import Locks
from foundryplanner.model.rules.validation import checked_shop
from foundryplanner.solver.backends.program import Relaxation
from foundryplanner.solver.formulation.counting import Counting
from foundryplanner.solver.formulation.cuts import Cuts
from foundryplanner.solver.problem.task import Task
from foundryplanner.solver.search.branch_and_price import branch_and_price
from tests.books import day, small_book
from tests.solver.helpers import mixed_shop, optimum, provers, without_savings


def bounds_of(shop, best, locks=None):
    return list(islice(branch_and_price(Task(shop, locks or Locks()), lambda: best), 30))


@pytest.mark.parametrize("seed", range(40))
def test_its_bounds_are_true_for_any_mixture_of_rules_and_locks(seed):
    shop = without_savings(mixed_shop(seed, 4, t.HORIZON))
    plan, least, _ = optimum(shop)
    locks = Locks(plan.heats[:: 2 + seed % 3] if seed % 2 else ())
    assert max(bounds_of(shop, least + 100 + abs(least), locks)) <= least + 1e-3


def jobbing_shop(seed):
    """Small lines in four alloys, each of which is dear to change to."""
    rng = random.Random(seed)
    items = [t.Item(f"I{n}", "ABCD"[n % 4], 10, holding_cost=0.5, carry_value=0) for n in range(4)]
    book = small_book(
        horizon_days=3,
        orders=[
            t.OrderLine(f"O{n}", items[n % 4].item, rng.randint(2, 9), day(rng.randint(0, 2)), delivery=t.PARTIAL)
            for n in range(10)
        ],
        items=items,
        alloys=[t.Alloy(name, setup_cost=rng.randint(30, 80)) for name in "ABCD"],
        furnaces=[t.Furnace("F1", 100, 60, "S1", 20, last_alloy="A")],
        supplies=[t.Supply("S1", 180)],
        changeovers=[t.Changeover("A", "B", 5), t.Changeover("C", "A", 150)],
    )
    return checked_shop(book)


@pytest.mark.parametrize("seed", range(3))
def test_it_closes_most_of_the_gap_that_the_cuts_leave_where_changes_are_dear(seed):
    shop = jobbing_shop(seed)
    least, model = optimum(shop)[1], Counting(Task(shop, Locks()))
    by_cuts = max(Cuts(model).tighten(Relaxation(model.program.matrix(), "highs")))
    assert least - (least - by_cuts) / 2 < max(bounds_of(shop, 1.1 * least)) <= least + 1e-3


def test_a_second_wash_in_a_day_does_not_make_the_bound_false():
    items = [t.Item(name, name, 100, carry_value=0) for name in "ABC"]
    book = small_book(
        horizon_days=1,
        orders=[t.OrderLine(name, name, 1, day(0), late_cost=900) for name in "ABC"],
        items=items,
        alloys=[*(t.Alloy(name, setup_cost=200) for name in "ABC"), t.Alloy("W", setup_cost=10, wash=True)],
        furnaces=[t.Furnace("F1", 100, 60, "S1", last_alloy="A")],
        supplies=[t.Supply("S1", 300)],
        changeovers=[t.Changeover("W", name, 0) for name in "ABC"],
    )
    assert max(bounds_of(checked_shop(book), 500)) == pytest.approx(20, abs=1e-3)


def test_too_long_a_horizon_gives_no_bound():
    book = jobbing_shop(0).book
    orders = tuple(replace(line, quantity=900) for line in book.orders)
    assert (
        bounds_of(checked_shop(replace(book, orders=orders, settings=replace(book.settings, horizon_days=20))), 1e9)
        == []
    )


def test_optimise_turns_to_it_where_changes_are_dear(monkeypatch):
    monkeypatch.setattr(Task, "is_small", False)
    assert "branch and price" in provers(jobbing_shop(0), 1)
