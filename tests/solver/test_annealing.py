import itertools
import math
import random
from types import SimpleNamespace

import numpy as np
import pytest

from foundryplanner.model import tables as t
from foundryplanner.model.plan import Locks
from foundryplanner.model.validation import checked_shop
from foundryplanner.solver.backends.matrix import Search
from foundryplanner.solver.backends.program import solve
from foundryplanner.solver.formulation.counting import Counting
from foundryplanner.solver.problem.task import Task
from foundryplanner.solver.search import annealing
from foundryplanner.solver.search.estimate import Estimate
from foundryplanner.solver.search.improve import Improver
from foundryplanner.solver.search.preview import preview
from tests.books import day, small_book
from tests.solver.helpers import month_shop, optimum, random_shop, run_here


@pytest.fixture(autouse=True)
def counted_time(monkeypatch):
    monkeypatch.setattr(annealing, "time", SimpleNamespace(monotonic=itertools.count().__next__))


def estimate(shop, alloy, backend="highs"):
    search = annealing.Annealing(Task(shop, Locks()), backend)
    return Estimate(search.model, search.matrix, list(search.model.melting.heats), alloy, backend)


def test_annealing_finds_the_best_order_of_a_few_heats():
    shop, rng = month_shop(), random.Random(0)
    model = Counting(Task(shop, Locks()))
    heats = model.melting.values_of(annealing.Annealing(model.task, "highs").run({}, rng, 200))
    fixed = np.array([heats.get(variable, np.nan) for variable in range(len(model.program.cost))])
    assert solve(model.program.matrix(), "highs", Search(60), fixed).objective == pytest.approx(optimum(shop)[1])


@pytest.mark.parametrize("seed", range(30))
def test_annealing_gives_valid_plans_under_any_mixture_of_rules(seed):
    def anneal(job):
        model = Counting(Task(job.shop, job.locks))
        Improver(job, model, model.program.matrix()).anneal()

    shop = random_shop(seed, size=8)
    assert run_here(anneal, shop, seconds=100)[0].evaluation.valid
    locks = Locks(run_here(preview, shop)[0].plan.heats[::2])
    best, _ = run_here(anneal, shop, seconds=100, locks=locks)
    assert best.plan is None or set(locks.heats) <= set(best.plan.heats)


@pytest.mark.parametrize("backend", ["cbc", "highs"])
def test_the_planes_lie_under_the_cost_of_other_heats(backend):
    shop, rng = month_shop(), random.Random(0)
    own, floors = estimate(shop, next(iter(shop.alloys)), backend), []
    for _ in range(30):
        heats = tuple(sorted(2 * run for run in rng.sample(range(shop.horizon), rng.randint(0, 2))))
        floors.append(own.floor(heats))
        assert floors[-1] <= own.cost(heats) + 1e-6
    assert min(floors[1:]) > -math.inf


def test_a_heavy_delivery_is_worth_nothing_until_its_heats_hold_all_of_it():
    book = small_book(
        horizon_days=1,
        orders=[t.OrderLine("O1", "A1", 20, day(0), late_cost=500)],
        items=[t.Item("A1", "A", 10, holding_cost=0.0, carry_value=0.0)],
        alloys=[t.Alloy("A", setup_loss_kg=5)],
        furnaces=[t.Furnace("F1", 100, 60, "S1")],
    )
    own, repeat, change = estimate(checked_shop(book), "A"), 0, 1
    costs = [own.cost(heats) for heats in [(), (repeat,), (change, repeat), (repeat, repeat)]]
    assert costs == pytest.approx([0, 0, 0, -500])
