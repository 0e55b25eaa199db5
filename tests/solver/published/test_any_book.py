"""The published methods that take any book, on random mixtures of all the rules."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from foundryplanner.model import tables as t
from foundryplanner.model.plan import Locks, MustShip, Plan
from foundryplanner.model.rules.shop import Shop
from foundryplanner.solver.backends.matrix import Search
from foundryplanner.solver.backends.program import solve as solve_program
from foundryplanner.solver.job import Options
from foundryplanner.solver.problem.task import Task
from foundryplanner.solver.published import PUBLISHED, turns
from foundryplanner.solver.published.heat_by_heat import HeatByHeat
from foundryplanner.solver.solve import solve
from foundryplanner.solver.support import GENERAL
from tests.books import day, small_book
from tests.solver.helpers import mixed_shop, optimum, run_here
from tests.solver.published.helpers import run, seeded_book
from tests.solver.test_engines import lifts, with_crane

NAMES = list({method.target: method.name for method in PUBLISHED if method.supports >= GENERAL}.values())
seeds = st.integers(0, 10**6)


def some_locks(shop, seed):
    """Every other heat of the shop's rule of thumb, or none."""
    return Locks(run("practice", shop)[0].heats[seed % 2 :: 2] if seed % 3 else ())


@settings(max_examples=15)
@given(seeds)
def test_the_heat_by_heat_model_is_exact(seed):
    shop = mixed_shop(seed, size=4, most_moulds=False)
    locks = some_locks(shop, seed)
    _, cost, bound = run("m4p", shop, "highs", locks=locks, cold=True)
    assert cost == pytest.approx(optimum(shop, locks=locks)[1], abs=1e-3)
    assert bound == pytest.approx(cost, abs=1e-3)


@settings(max_examples=20)
@given(seeds)
def test_any_plan_is_a_start_for_the_heat_by_heat_model(seed):
    shop = mixed_shop(seed, size=8, most_moulds=False)
    plan, cost, _ = run("practice", shop)
    model = HeatByHeat(Task(shop, some_locks(shop, seed)))
    answer = solve_program(model.program.matrix(), "highs", Search(20), model.decisions(plan))
    assert answer.objective <= cost + 1e-3


@pytest.mark.parametrize("name", NAMES)
@settings(max_examples=6)
@given(seeds)
def test_a_method_keeps_every_rule_and_lock_and_proves_nothing_false(name, seed):
    shop = mixed_shop(seed, size=3, most_moulds=False)
    locks = some_locks(shop, seed)
    plan, cost, bound = run(name, shop, "highs" if seed % 2 else "cbc", locks=locks)
    least = optimum(shop, locks=locks)[1]
    assert set(locks.heats) <= set(plan.heats)
    assert (least if bound is None else bound) - 1e-3 <= least <= cost + 1e-3


@pytest.mark.parametrize("objective", [t.HORIZON, t.ROLLING])
@pytest.mark.parametrize("name", NAMES)
def test_a_method_honours_a_limit_that_no_module_knows(name, objective):
    plan = run(name, with_crane(objective))[0]
    assert plan.heats
    assert max(lifts(plan)) <= 2


@pytest.mark.parametrize("name", ["m4p", "residual", "relax-and-fix"])
def test_a_method_keeps_a_must_ship_date(name):
    orders = [t.OrderLine("dear", "BODY", 4, day(0), late_cost=999), t.OrderLine("promised", "CAP", 1, day(0))]
    book = small_book(orders=orders, supplies=[t.Supply("S1", 60)])
    plan = run(name, book, locks=Locks(must_ship=(MustShip("promised", day(0), day(0)),)))[0]
    assert [row.order for row in plan.shipments if row.date == day(0)] == ["promised"]


def test_turns_on_parts_of_the_model_hand_over_plans_and_grow_until_they_prove_the_optimum(monkeypatch):
    monkeypatch.setattr(turns, "_FIRST_POURS", 1)
    shop = Shop(seeded_book(1, "complete", lines=5))
    better = []

    def in_turns(job):
        offer = job.offer
        offer(Plan(), "")
        job.options = Options("m4p")
        turns.solve_model(replace(job, offer=lambda plan, engine: better.append(offer(plan, engine))))

    best, bounds = run_here(in_turns, shop, "cbc")
    assert sum(better) > 1
    assert best.cost == pytest.approx(optimum(shop)[1]) == pytest.approx(max(bounds), abs=1e-3)


def test_m4p_never_ends_worse_than_the_standing_plan():
    shop = mixed_shop(1, size=6, most_moulds=False)
    plan, cost, _ = optimum(shop)
    assert solve(shop, Options("m4p", seconds=0.01), previous=plan).evaluation.cost.total <= cost + 1e-6
