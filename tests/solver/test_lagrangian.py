import itertools
import random
from dataclasses import replace

import numpy as np
import pytest

from foundryplanner.model import tables as t
from foundryplanner.model.plan import Locks
from foundryplanner.model.rules.validation import checked_shop
from foundryplanner.solver.backends.program import Relaxation
from foundryplanner.solver.formulation.counting import Counting, Detail
from foundryplanner.solver.problem.task import Task
from foundryplanner.solver.search.lagrangian.heats import cheapest_heats
from foundryplanner.solver.search.lagrangian.volume import bound_and_round
from tests.books import day, small_book
from tests.solver.helpers import optimum, provers, random_shop, run_here, without_savings


def lagrangian(job):
    bound_and_round(job, job.task(), 60)


@pytest.mark.parametrize("seed", range(20))
def test_an_alloys_heats_are_those_that_trying_every_choice_finds(seed):
    rng = np.random.default_rng(seed)
    kg = np.tile(rng.uniform(5, 70, 7), (2, 1))
    worth = kg * -np.sort(-rng.uniform(1, 3, (2, 7)))
    prices, taken, path = rng.uniform(20, 200, 2), np.zeros((2, 7)), np.zeros(2, np.int64)
    cost = cheapest_heats(worth, kg, prices, np.array([100, 3, 15, 0.0]), np.zeros(0, np.int64), taken, path)
    choices = np.array([*itertools.product((0, 1), repeat=7)])

    def price(first, second):
        packed = ((choices @ worth[n])[choices @ kg[n] <= 100 * units].max() for n, units in enumerate((first, second)))
        return prices @ (first, second - first) + 15 * ((first > 0) + (second > first)) - sum(packed)

    assert cost == pytest.approx(min(price(*each) for each in itertools.combinations_with_replacement(range(4), 2)))
    assert cost == pytest.approx(price(*path)) and ((taken * kg).sum(axis=1) <= 100 * path).all()


@pytest.mark.parametrize("seed", range(30))
def test_its_bound_is_true_and_its_plan_valid_for_any_mixture_without_products(seed):
    book = without_savings(random_shop(seed, size=5)).book
    orders = tuple(line for line in book.orders if line.item != "P")
    free = tuple(replace(item, holding_cost=0, carry_value=0) for item in book.items)  # which leaves the bound no slack
    shop = checked_shop(replace(book, orders=orders, products=(), parts=(), items=free if seed % 2 else book.items))
    plan, least, _ = optimum(shop)
    best, bounds = run_here(lagrangian, shop, locks=Locks(plan.heats[:1] if seed % 3 == 0 else ()))
    assert max(bounds) <= least + 1e-3 <= best.cost + 2e-3


def test_it_proves_more_than_the_linear_relaxation_where_alloys_are_many():
    rng, names = random.Random(0), "ABCDEFGH"
    items = [t.Item(f"I{n}", rng.choice(names), rng.randint(5, 60)) for n in range(70)]
    book = small_book(
        horizon_days=4,
        orders=[t.OrderLine(f"O{n % 50}", item.item, 1, day(n % 50 % 4 - 1)) for n, item in enumerate(items)],
        items=items,
        alloys=[t.Alloy(name, setup_cost=5) for name in names],
        furnaces=[t.Furnace("F1", 100, 60, "S1")],
        supplies=[t.Supply("S1", 240)],
    )
    shop = checked_shop(book)
    linear = Relaxation(Counting(Task(shop, Locks()), Detail.ROUGH).program.matrix(), "highs").solve()
    best, bounds = run_here(lagrangian, shop)
    assert 1.02 * linear < max(bounds) <= best.cost


@pytest.mark.parametrize(("objective", "used"), [(t.HORIZON, True), (t.ROLLING, False)])
def test_optimise_turns_to_it_for_a_large_book_under_the_horizon_objective(monkeypatch, objective, used):
    monkeypatch.setattr(Task, "is_small", False)
    assert ("Lagrangian relaxation" in provers(checked_shop(small_book(objective=objective)), 1, large=0)) == used
