import random

import pytest

from foundryplanner.model.evaluator import evaluate
from foundryplanner.model.plan import Locks, MustShip
from foundryplanner.solver.counting import Counting
from foundryplanner.solver.cuts import Cuts
from foundryplanner.solver.exact import Exact
from foundryplanner.solver.matrix import Search
from foundryplanner.solver.preview import preview
from foundryplanner.solver.program import Relaxation, solve
from foundryplanner.solver.realise import realise
from foundryplanner.solver.task import Task
from tests.solver.helpers import brute_force, random_shop, run_here, tiny_shop

SEEDS = [*range(40), 88, 114]  # in the last two, parts are worth more in stock than assembled


@pytest.fixture(params=["cbc", "highs"])
def backend(request):
    return request.param


def with_cuts(model, backend="highs"):
    """The model with its cuts, and the relaxation's cost after each round of them."""
    matrix = model.program.matrix()
    relaxation = Relaxation(matrix, backend)
    costs = list(Cuts(model).tighten(relaxation))
    return matrix.with_rows(relaxation.cuts), costs


def optimum(shop, backend="highs", locks=None):
    model = Exact(Task(shop, locks or Locks()))
    answer = solve(model.program.matrix(), backend, Search(60))
    plan = model.plan(answer.values)
    evaluation = evaluate(shop, plan)
    assert answer.optimal
    assert evaluation.violations == ()
    return plan, evaluation.cost.total, answer.objective


@pytest.mark.parametrize("seed", range(8))
def test_the_exact_model_finds_the_brute_force_optimum(seed, backend):
    shop = tiny_shop(seed)
    assert optimum(shop, backend)[1] == pytest.approx(brute_force(shop))


@pytest.mark.parametrize("seed", SEEDS)
def test_any_mixture_of_rules_gives_valid_plans_and_true_bounds(seed):
    shop = random_shop(seed, size=4)
    _, least, objective = optimum(shop)
    assert least == pytest.approx(objective, abs=1e-3)
    previewed, bounds = run_here(preview, shop, "cbc")
    model = Counting(Task(shop, Locks()))
    matrix, costs = with_cuts(model)
    answer = solve(matrix, "highs", Search(60))
    packed = evaluate(shop, realise(model.task, model.outline(answer.values), 10, random.Random(0)).plan)
    assert packed.violations == ()
    assert max([*bounds, *costs, answer.bound]) <= least + 1e-3
    assert least <= min(previewed.cost, packed.cost.total) + 1e-3


@pytest.mark.parametrize("seed", SEEDS)
def test_a_valid_plan_is_a_solution_of_the_counting_model_that_costs_no_more(seed):
    shop = random_shop(seed, size=14)
    best, _ = run_here(preview, shop, "cbc")
    model = Counting(Task(shop, Locks()))
    assert solve(with_cuts(model)[0], "highs", Search(60), model.decisions(best.plan)).objective <= best.cost + 1e-3


@pytest.mark.parametrize("seed", SEEDS[:20])
def test_locked_heats_stay_and_the_rest_is_planned_around_them(seed):
    shop = random_shop(seed, size=4)
    plan, least, _ = optimum(shop)
    locks = Locks(plan.heats[seed % 2 :: 2])
    around, cost, _ = optimum(shop, locks=locks)
    assert set(locks.heats) <= set(around.heats)
    assert cost == pytest.approx(least, abs=1e-3)
    assert set(locks.heats) <= set(run_here(preview, shop, "cbc", locks=locks)[0].plan.heats)


def test_a_must_ship_date_overrides_cost():
    shop = next(s for s in map(tiny_shop, range(99)) if _late(s, optimum(s)[0]))
    key = _late(shop, optimum(shop)[0])[0]
    plan, *_ = optimum(shop, locks=Locks(must_ship=(MustShip(*key, shop.calendar.periods[0]),)))
    assert key not in _late(shop, plan)


def _late(shop, plan):
    """The one-line deliveries that could ship on the first day, and do not."""
    outcomes = evaluate(shop, plan).deliveries
    return [
        key
        for key, each in shop.deliveries.items()
        if each.due <= 0 and len(each.lines) == 1 and shop.weight(each.lines[0].item) <= 65
        if outcomes[key].completed != shop.calendar.periods[0]
    ]


def test_the_preview_is_the_same_each_time():
    shop = random_shop(3, size=30)
    assert run_here(preview, shop, "cbc")[0].plan == run_here(preview, shop, "cbc")[0].plan


def test_highs_reports_its_solutions_and_bounds_as_it_goes():
    program, heard = Counting(Task(random_shop(3, size=14), Locks())).program, []
    answer = solve(program.matrix(), "highs", Search(60, listener=lambda values, bound: heard.append((values, bound))))
    last = [values for values, _ in heard if values is not None][-1]
    assert last @ program.cost + program.constant == pytest.approx(answer.objective)
    assert max(bound for _, bound in heard) <= answer.objective + 1e-3
