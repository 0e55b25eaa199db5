import math
import random

import pytest

from foundryplanner.model import tables as t
from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.plan import Heat, Locks, MustShip, Pour
from foundryplanner.model.rules.validation import checked_shop
from foundryplanner.solver.backends.matrix import Search
from foundryplanner.solver.backends.program import Relaxation, solve
from foundryplanner.solver.formulation.counting import Counting
from foundryplanner.solver.formulation.cuts import Cuts
from foundryplanner.solver.packing.loading import pack
from foundryplanner.solver.problem.task import Task
from foundryplanner.solver.search.preview import preview
from foundryplanner.solver.search.tree import Tree
from tests.books import day, small_book
from tests.solver.helpers import brute_force, month_shop, optimum, random_shop, run_here, tiny_shop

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
    packed = evaluate(shop, pack(model.task, model.outline(answer.values), 10, random.Random(0)).plan)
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


def test_a_locked_heat_too_full_for_a_change_of_alloy_gets_its_own_alloy_before_it():
    book = small_book(
        horizon_days=1,
        orders=[t.OrderLine("O1", "A1", 11, day(0), late_cost=1), t.OrderLine("O2", "B1", 40, day(0), "", "partial")],
        items=[t.Item("A1", "A", 10, carry_value=0), t.Item("B1", "B", 10)],
        alloys=[t.Alloy("A", setup_loss_kg=10), t.Alloy("B")],
        furnaces=[t.Furnace("F1", 100, 60, "S1", last_alloy="B")],
        supplies=[t.Supply("S1", 180)],
    )
    shop, locks = checked_shop(book), Locks((Heat(day(0), "F1", 120, "A", (Pour("A1", 10),)),))
    plan = run_here(preview, shop, locks=locks)[0].plan
    assert [heat.alloy for heat in plan.heats] == ["B", "A", "A"]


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


@pytest.mark.parametrize("seed", SEEDS[:20])
def test_the_tree_bounds_every_plan_and_its_leaves_pack_into_valid_ones(seed):
    shop, rng = random_shop(seed, size=5), random.Random(seed)
    model = Counting(Task(shop, Locks()))
    tree, least = Tree(model, Relaxation(model.program.matrix(), "highs"), Cuts(model), rng), optimum(shop)[1]
    for _ in range(5):
        if (leaf := tree.next_leaf(least + 50, math.inf)) is not None:
            assert evaluate(shop, pack(model.task, model.reordered(leaf), 4, rng).plan).violations == ()
        assert tree.bound <= least + 1e-3


def test_cuts_count_a_part_of_a_heat_as_a_whole_one(backend):
    """Three orders of 40 kg need two heats of 100 kg, which the plain relaxation prices as 1.2."""
    book = small_book(
        horizon_days=1,
        orders=[t.OrderLine(f"O{n}", "I", 4, day(0), late_cost=1000) for n in range(3)],
        items=[t.Item("I", "A", 10, carry_value=0)],
        alloys=[t.Alloy("A")],
        furnaces=[t.Furnace("F1", 100, 60, "S1", heat_cost=100)],
    )
    costs = with_cuts(Counting(Task(checked_shop(book), Locks())), backend)[1]
    assert (costs[0], costs[-1]) == pytest.approx((120, 200), abs=1e-3)


def test_cuts_price_the_changeovers_that_the_plain_relaxation_avoids():
    shop = month_shop()
    least, costs = optimum(shop)[1], with_cuts(Counting(Task(shop, Locks())))[1]
    assert costs[0] < 0.8 * least
    assert 0.95 * least < costs[-1] <= least + 1e-3


def test_the_preview_is_the_same_each_time():
    shop = random_shop(3, size=30)
    assert run_here(preview, shop, "cbc")[0].plan == run_here(preview, shop, "cbc")[0].plan


def test_highs_reports_its_solutions_and_bounds_as_it_goes():
    program, heard = Counting(Task(random_shop(3, size=14), Locks())).program, []
    answer = solve(program.matrix(), "highs", Search(60, listener=lambda values, bound: heard.append((values, bound))))
    last = [values for values, _ in heard if values is not None][-1]
    assert last @ program.cost + program.constant == pytest.approx(answer.objective)
    assert max(bound for _, bound in heard) <= answer.objective + 1e-3
