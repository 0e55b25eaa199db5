"""Every engine, on random mixtures of all the rules."""

import random
from dataclasses import replace
from functools import partial
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from foundryplanner.model import tables as t
from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.plan import Locks, pieces_poured
from foundryplanner.model.rules.limits import Limit
from foundryplanner.model.rules.shop import Shop
from foundryplanner.solver.backends.program import Relaxation
from foundryplanner.solver.formulation.counting import Counting
from foundryplanner.solver.formulation.cuts import Cuts
from foundryplanner.solver.job import Options
from foundryplanner.solver.methods import METHODS
from foundryplanner.solver.packing.construction import construct
from foundryplanner.solver.parameters import Parameters
from foundryplanner.solver.search import bounds, optimise
from foundryplanner.solver.search.exact import offer_any, solve_exactly
from foundryplanner.solver.search.improve import Improver
from foundryplanner.solver.search.local_search import LocalSearch
from foundryplanner.solver.search.preview import preview
from foundryplanner.solver.search.rounding import relax_and_fix
from foundryplanner.solver.search.tree import Tree
from foundryplanner.solver.solve import solve
from tests.books import day, small_book
from tests.solver.helpers import mixed_shop, month_shop, optimum, run_here

seeds = st.integers(0, 10**6)


def dispatching_rule(job):
    job.offer(construct(job.task()), "")


def annealing(job):
    LocalSearch.of(job, job.task()).restart()


def on_the_model(turn, job):
    """From the plan that melts only the locked heats, so that what it finds is its own."""
    model = Counting(job.task())
    tree = Tree(model, Relaxation(model.program.matrix(), "highs"), Cuts(model), random.Random(0))
    job.offer(construct(replace(job, locks=Locks(days=tuple(job.shop.calendar.periods))).task()), "")
    turn(Improver(job, model, model.program.matrix(), 0.3, None), tree)


def large_book_search(job):
    parameters = Parameters(large=0, without=frozenset({"annealing"}))
    optimise.optimise(replace(job, options=replace(job.options, parameters=parameters)))


ENGINES = {
    "dispatching rule": dispatching_rule,
    "residual heuristic": lambda job: relax_and_fix(job, job.task()),
    "annealing": annealing,
    "any plan": lambda job: offer_any(job, job.task()),
    "exact": lambda job: solve_exactly(job, job.task(), offering=True),
    "fix-and-optimise": partial(on_the_model, lambda improver, tree: improver.improve("highs")),
    "dive": partial(on_the_model, Improver.dive),
    "tree": partial(on_the_model, Improver.branch),
    "large books": large_book_search,
}


@pytest.mark.parametrize("engine", ENGINES)
@settings(max_examples=12)
@given(seeds)
def test_an_engine_gives_a_valid_plan_and_no_bound_above_the_optimum(engine, seed):
    shop = mixed_shop(seed, size=3)
    best, proved = run_here(ENGINES[engine], shop, iterations=2)
    least = optimum(shop)[1]
    assert best.evaluation.valid
    assert max(proved, default=least) - 1e-3 <= least <= best.cost + 1e-3


@settings(max_examples=15)
@given(seeds)
def test_the_model_without_pairs_of_alloys_bounds_the_optimum(seed):
    shop = mixed_shop(seed, size=4)
    with patch.object(bounds, "pairs_matter_little", return_value=True):
        proved = run_here(lambda job: bounds.prove_apart(job, job.task(), 20), shop)[1]
    assert max(proved) <= optimum(shop)[1] + 1e-3


@settings(max_examples=60)
@given(seeds)
def test_the_exact_model_prices_its_plan_as_the_evaluator_does(seed):
    _, cost, objective = optimum(mixed_shop(seed, size=4))
    assert cost == pytest.approx(objective, abs=1e-3)


@settings(max_examples=25)
@given(seeds)
def test_the_preview_plans_around_locked_heats(seed):
    shop = mixed_shop(seed, size=10)
    locks = Locks(run_here(preview, shop)[0].plan.heats[seed % 2 :: 2])
    assert set(locks.heats) <= set(run_here(preview, shop, locks=locks)[0].plan.heats)


@settings(max_examples=15)
@given(seeds)
def test_a_previous_plan_for_another_book_does_no_harm(seed):
    previous = run_here(preview, mixed_shop(seed + 1, size=10))[0].plan
    assert run_here(preview, mixed_shop(seed, size=10), previous=previous)[0].evaluation.valid


def with_crane(objective):
    """A crane that no module knows: it lifts a BODY on the day after its pour, a RING on the day, and two a day."""
    crane = Limit("crane", "{name}", "{name}", {"BODY": {1: 1.0}, "RING": {0: 1.0}}, ((0, 2.0),))
    orders = [t.OrderLine(code, code, 4, day(0), delivery=t.PARTIAL) for code in ("BODY", "RING")]
    return Shop(small_book(orders=orders, objective=objective), (crane,))


def lifts(plan):
    by_day = [pieces_poured(heat for heat in plan.heats if heat.date == day(n)) for n in (-1, 0, 1, 2)]
    return [by_day[n]["BODY"] + by_day[n + 1]["RING"] for n in range(3)]


@pytest.mark.parametrize("objective", [t.HORIZON, t.ROLLING])
@pytest.mark.parametrize("engine", ENGINES)
def test_an_engine_honours_a_limit_that_no_module_knows(engine, objective):
    shop = with_crane(objective)
    plan = run_here(ENGINES[engine], shop, iterations=2)[0].plan
    assert max(lifts(plan)) <= 2
    assert plan.heats or engine == "any plan"
    free = run_here(preview, Shop(shop.book))[0].plan
    assert max(lifts(free)) > 2
    assert not evaluate(shop, free).valid


def test_a_made_up_limit_reaches_the_workers_and_a_method_that_does_not_declare_it_is_refused():
    shop = with_crane(t.HORIZON)
    assert lifts(solve(shop, Options(seconds=60)).plan) == [2, 2, 2]
    assert "limits over several days" in METHODS["lagrangian"].refusal(shop, Locks())


def test_annealing_finds_the_best_order_of_a_few_heats():
    def restarts(job):
        search = LocalSearch.of(job, job.task())
        for _ in range(8):
            search.restart()

    shop = month_shop()
    assert run_here(restarts, shop, seconds=600)[0].cost == pytest.approx(optimum(shop)[1])
