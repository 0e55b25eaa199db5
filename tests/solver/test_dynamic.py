import math
import random
from dataclasses import replace

import numpy as np
import pytest

from foundryplanner.model import tables as t
from foundryplanner.model.evaluator import evaluate
from foundryplanner.model.plan import Heat, Locks, MustShip, Pour
from foundryplanner.model.validation import checked_shop
from foundryplanner.solver.dynamic import search
from foundryplanner.solver.dynamic.arrays import RangeMinima
from foundryplanner.solver.job import Options
from foundryplanner.solver.run import solve
from foundryplanner.solver.task import Task
from tests.books import day, small_book
from tests.solver.helpers import daily_shop, optimum, run_here


def by_days(job):
    search.solve_by_days(job, Task(job.shop, job.locks), job.deadline)


def least_cost(shop, locks=None):
    return optimum(shop, locks=locks)[2]


def entangled(book, rng):
    """Joins deliveries, makes them share items that have stock or scrap, and limits the moulding."""
    orders = [replace(line, item=rng.choice((line.item, "I0", "I1"))) for line in book.orders]
    orders[1] = replace(orders[0], item=orders[-1].item)
    items = [
        replace(item, stock=rng.randint(0, 3), cavities=1 + (item.weight_kg < 30), scrap_percent=rng.choice((0, 20)))
        for item in book.items[:2]
    ]
    routings = tuple(t.Routing(item.item, "mould", 10) for item in book.items)
    operations = (t.Operation("mould", "moulding", rng.choice((30, 500))),)
    book = replace(book, orders=tuple(orders), items=(*items, *book.items[2:]))
    return checked_shop(replace(book, routings=routings, operations=operations))


def one_a_day(days, items, orders, changeovers=(), **rest):
    alloys = [t.Alloy(name) for name in dict.fromkeys(item.alloy for item in items)]
    plant = {"furnaces": [t.Furnace("F1", 100, 60, "S1")], "supplies": [t.Supply("S1", 60)]} | rest
    book = small_book(horizon_days=days, items=items, orders=orders, alloys=alloys, changeovers=changeovers, **plant)
    return checked_shop(book)


@pytest.mark.parametrize("seed", range(40))
def test_it_proves_the_optimum_of_the_exact_model_under_any_mixture_of_its_rules(seed):
    shop = daily_shop(seed, lots=5)
    best, bounds = run_here(by_days, shop, seconds=60)
    assert best.cost == pytest.approx(least_cost(shop), abs=1e-3)
    assert best.cost - 1e-3 <= max(bounds) <= best.cost


@pytest.mark.parametrize("seed", range(6))
def test_bounds_stay_true_with_poor_prices_rounded_weights_and_a_narrow_beam(seed, monkeypatch):
    monkeypatch.setattr(search, "_LEVEL_STEPS", 20)
    monkeypatch.setattr(search, "_WIDTHS", (1, 2, 3))
    monkeypatch.setattr("foundryplanner.solver.dynamic.levels._MOST_LEVELS", 4)
    shop = daily_shop(seed, lots=5)
    best, bounds = run_here(by_days, shop, seconds=60)
    assert max(bounds) <= least_cost(shop) <= best.cost + 1e-3


@pytest.mark.parametrize("seed", range(20))
def test_bounds_stay_true_for_deliveries_of_several_alloys_shared_stock_and_operations(seed):
    shop = entangled(daily_shop(seed, lots=5).book, random.Random(seed))
    best, bounds = run_here(by_days, shop, seconds=60)
    assert max(bounds) <= least_cost(shop) <= best.cost + 1e-3


def test_deliveries_of_two_alloys_and_shared_stock_that_ship_on_time_are_priced_exactly():
    items = [t.Item("A", "A", 40), t.Item("B", "B", 20, stock=2, cavities=2)]
    orders = [t.OrderLine(f"O{due}", name, 3, day(due), priority=50) for name in "AB" for due in (3, 8)]
    shop = one_a_day(7, items, orders)
    best, bounds = run_here(by_days, shop)
    assert best.cost == pytest.approx(least_cost(shop)) == max(bounds)


def test_one_piece_is_poured_early_where_its_heat_makes_two_changes_cheaper_than_one():
    items = [t.Item(name, name, 10, holding_cost=7.0, carry_value=0.0) for name in "ABC"]
    orders = [t.OrderLine(name, name, 2, day(due), late_cost=999) for name, due in zip("ACB", (0, 2, 3), strict=True)]
    costs = {"AB": 5, "BC": 5, "CB": 5}
    changeovers = [t.Changeover(a, b, costs.get(a + b, 100)) for a in "ABC" for b in "ABC" if a != b]
    best, _ = run_here(by_days, one_a_day(4, items, orders, changeovers))
    assert [f"{heat.alloy}{heat.pours[0].quantity}" for heat in best.plan.heats] == ["A2", "B1", "C2", "B1"]


def test_of_equal_plans_that_with_the_fewest_heats_is_given():
    items = [t.Item(f"I{n}", "A", 30, holding_cost=0.0, carry_value=0.0) for n in range(3)]
    orders = [t.OrderLine(f"O{n}", f"I{n}", 1, day(2 * n)) for n in range(3)]
    best, _ = run_here(by_days, one_a_day(6, items, orders))
    assert (best.cost, len(best.plan.heats)) == (0, 1)


def test_locked_days_and_must_ship_dates_are_kept():
    items = [t.Item(name, name, 80) for name in "AB"]
    shop = one_a_day(3, items, [t.OrderLine("A", "A", 1, day(0), priority=9), t.OrderLine("B", "B", 1, day(0))])
    locks = Locks(days=frozenset({day(1)}), must_ship=(MustShip("B", day(0), day(0)),))
    best, bounds = run_here(by_days, shop, locks=locks)
    assert [(heat.date, heat.alloy) for heat in best.plan.heats] == [(day(0), "B"), (day(2), "A")]
    assert max(bounds) == pytest.approx(least_cost(shop, locks))


@pytest.mark.parametrize("case", ["two heats", "locked heat"])
def test_it_leaves_alone_a_book_that_it_cannot_price(case):
    items = [t.Item("A", "A", 30)]
    orders = [t.OrderLine("1", "A", 2, day(0)), t.OrderLine("2", "A", 1, day(1))]
    shop = one_a_day(3, items, orders, supplies=[t.Supply("S1", 120 if case == "two heats" else 60)])
    locks = Locks(heats=(Heat(day(0), "F1", 0, "A", (Pour("A", 1),)),) if case == "locked heat" else ())
    best, bounds = run_here(by_days, shop, locks=locks)
    assert (best.plan, bounds) == (None, [])


def test_it_gives_up_with_a_true_bound_when_the_states_are_too_many(monkeypatch):
    monkeypatch.setattr("foundryplanner.solver.dynamic.arrays._MOST_CELLS", 1)
    shop = daily_shop(1)
    best, bounds = run_here(by_days, shop)
    assert best.plan is None
    assert -math.inf < max(bounds) <= least_cost(shop)


@pytest.mark.parametrize("solver", ["both", "cbc"])
def test_optimise_closes_the_gap_on_a_month_of_ten_alloys(solver):
    rng = np.random.default_rng(0)
    items = [t.Item(f"I{n}", f"A{n % 10}", int(rng.choice((20, 25, 50))), carry_value=0.0) for n in range(40)]
    orders = [t.OrderLine(i.item, i.item, int(rng.integers(1, 3)), day(int(rng.integers(4, 40)))) for i in items]
    pairs = [
        t.Changeover(f"A{a}", f"A{b}", int(rng.integers(100, 200))) for a in range(10) for b in range(10) if a != b
    ]
    plan = solve(shop := one_a_day(30, items, orders, pairs), Options(seconds=120, solver=solver)).plan
    assert plan.lower_bound == pytest.approx(evaluate(shop, plan).cost.total, abs=1e-3)


def test_range_minima_match_slices():
    rng = np.random.default_rng(0)
    values, (first, end) = rng.random(50), rng.integers(0, 51, (2, 50))
    least = [values[a:b].min(initial=np.inf) for a, b in zip(first, end, strict=True)]
    assert RangeMinima(first, end).of(values).tolist() == least
