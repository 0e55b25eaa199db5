"""The published methods on small seeded books: valid plans, true bounds and the right refusals."""

import subprocess
import sys
from dataclasses import replace

import pytest

from foundryplanner.model import tables as t
from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.plan import Locks, Plan
from foundryplanner.model.rules.shop import Shop
from foundryplanner.solver.methods import METHODS
from foundryplanner.solver.published import PUBLISHED
from foundryplanner.solver.published.genetic import crossed_lines
from tests.books import day, small_book
from tests.solver.helpers import optimum
from tests.solver.published.helpers import cycle_book, run, seeded_book

SEEDS = range(4)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_piece_heuristics_come_near_the_optimum(seed):
    book = seeded_book(seed)
    best = optimum(Shop(book))[1]
    idle = evaluate(Shop(book), Plan()).cost.total
    for name, start in [("residual", "relaxation"), ("residual", "lagrangian"), ("lagrangian", "relaxation")]:
        _, cost, bound = run(name, book, residual_start=start)
        assert best - 1e-6 <= cost <= best + 0.35 * (idle - best)
        assert bound is None


@pytest.mark.parametrize("seed", [0, 1, 3])
def test_the_cycle_methods_come_near_pli(seed):
    book = cycle_book(seed)
    _, best, bound = run("pli", book, "highs")
    assert bound == pytest.approx(best, abs=1e-3)
    idle = evaluate(Shop(book), Plan()).cost.total
    for name in ("plirx", "plia", "beam", "genetic"):
        _, cost, bound = run(name, book, "highs" if seed else "cbc", iterations=3)
        assert best - 1e-6 <= cost <= best + 0.35 * (idle - best)
        assert bound is None or bound <= best + 1e-3
    assert run("practice", book)[1] >= best - 1e-6


@pytest.mark.parametrize("name", ["pli", "plirx", "plia"])
def test_a_cycle_model_has_a_useful_plan_however_short_the_time(name):
    book = cycle_book(0)
    assert run(name, book, seconds=0)[1] < evaluate(Shop(book), Plan()).cost.total


def test_the_crossover_of_lines_gives_figure_6_of_the_pbc_paper():
    repository = crossed_lines([1, 3, 2, 0, 4, 5], [2, 4, 8, 3, 7, 1], 2, 5)
    assert list(dict.fromkeys([*repository, *range(9)])) == [1, 2, 8, 3, 7, 0, 4, 5, 6]


@pytest.mark.parametrize("name", ["pli", "beam"])
@pytest.mark.parametrize(("last_alloy", "savings"), [("A", 2), ("A, last cycle", 1)])
def test_a_stand_in_for_the_last_alloy_gives_equation_14_of_the_pbc_paper(name, last_alloy, savings):
    book = small_book(
        horizon_days=1,
        alloys=[t.Alloy("A"), t.Alloy("A, last cycle")],
        items=[t.Item("I", "A", 100.0)],
        orders=[t.OrderLine(order, "I", 1, day(0)) for order in "12"],
        furnaces=[t.Furnace("F1", 100.0, 60.0, "S1", heat_cost=20, last_alloy=last_alloy)],
        changeovers=[t.Changeover("A", "A", cost=-5)],
    )
    assert run(name, book)[1] == 2 * 20 - 5 * savings


@pytest.mark.parametrize("seed", SEEDS)
def test_the_lagrangian_pours_for_orders_that_finishing_keeps_beyond_the_horizon(seed):
    book = seeded_book(seed, latest=9, objective="")
    shop = Shop(replace(book, items=tuple(replace(item, finishing_days=6) for item in book.items)))
    best = optimum(shop)[1]
    idle = evaluate(shop, Plan()).cost.total
    _, cost, bound = run("lagrangian", shop)
    assert shop.rolling
    assert best - 1e-6 <= cost <= best + 0.35 * (idle - best)
    assert bound is None


def test_practice_takes_the_earliest_order_on_the_largest_furnace_after_a_wash():
    book = small_book(
        alloys=[t.Alloy("GG25"), t.Alloy("CF8M"), t.Alloy("IRON", wash=True)],
        furnaces=[t.Furnace("SMALL", 40.0, 60.0, "S1"), t.Furnace("BIG", 100.0, 60.0, "S1", last_alloy="CF8M")],
        changeovers=[t.Changeover("CF8M", "GG25", forbidden=True)],
    )
    heats = run("practice", book)[0].heats
    assert [(heat.furnace, heat.alloy) for heat in heats[:2]] == [("BIG", "IRON"), ("BIG", "GG25")]


def test_practice_pours_the_parts_of_products_with_their_scrap():
    book = small_book(
        items=[t.Item("BODY", "GG25", 10.0, stock=1, cavities=2, scrap_percent=20)],
        products=[t.Product("PUMP")],
        parts=[t.Part("PUMP", "BODY", 2)],
        orders=[t.OrderLine("1", "PUMP", 3, day(0), late_cost=1000)],
    )
    plan = run("practice", book)[0]
    assert sum(pour.quantity for heat in plan.heats for pour in heat.pours) == 8
    assert [row.quantity for row in plan.shipments] == [3]


@pytest.mark.parametrize("method", PUBLISHED, ids=lambda method: method.name)
def test_every_method_takes_an_empty_book(method):
    assert run(method.name, small_book(orders=[], horizon_days=1))[1] == 0


@pytest.mark.parametrize(
    ("name", "book", "rule"),
    [
        ("lagrangian", cycle_book(0), "several furnaces"),
        ("lagrangian", small_book(), "ship whole"),
        ("beam", small_book(), "several periods"),
    ],
)
def test_a_refusal_names_the_rule(name, book, rule):
    assert rule in METHODS[name].refusal(Shop(book), Locks())


def test_the_registry_loads_no_solver():
    code = "import sys, foundryplanner.solver.published; print('mip' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
