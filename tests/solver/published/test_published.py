"""The published methods on small seeded books: valid plans, true bounds and the right refusals."""

import importlib
import random
import subprocess
import sys
import time
from dataclasses import replace

import pytest

from foundryplanner.model import tables as t
from foundryplanner.model.evaluator import evaluate
from foundryplanner.model.plan import Locks, Plan
from foundryplanner.model.shop import Shop
from foundryplanner.solver.job import Job, Options
from foundryplanner.solver.methods import METHODS
from foundryplanner.solver.published import PUBLISHED
from tests.books import day, small_book

SEEDS = range(4)


def run(name, book, backend="cbc", seconds=20, **options):
    """The best plan, its cost and the best bound. Every plan that is offered has to be valid."""
    shop, plans, bounds = Shop(book), [], []
    assert METHODS[name].refusal(shop, Locks()) is None
    module, function = METHODS[name].target.split(":")
    job = Job(
        shop,
        Options(name, **options),
        backend,
        time.monotonic() + seconds,
        lambda found, _engine: plans.append(found),
        lambda found, _engine: bounds.append(found),
    )
    getattr(importlib.import_module(module), function)(job)
    evaluations = [evaluate(shop, plan) for plan in plans]
    assert [fault.message for each in evaluations for fault in each.violations] == []
    plan, evaluation = min(zip(plans, evaluations, strict=True), key=lambda pair: pair[1].cost.total)
    return plan, evaluation.cost.total, max(bounds, default=None)


def seeded_book(seed, delivery="partial", most=4, lines=6, latest=2, **changes):
    chance = random.Random(seed)
    items = [t.Item(f"I{n}", "ABC"[n % 3], float(chance.randint(10, 55))) for n in range(lines - 1)]
    orders = [
        t.OrderLine(
            f"O{n}",
            items[n % len(items)].item,
            chance.randint(1, most),
            day(chance.randint(-2, latest)),
            delivery=delivery,
        )
        for n in range(lines)
    ]
    alloys = [t.Alloy(name, setup_cost=chance.randint(0, 9), setup_loss_kg=chance.choice([0, 15])) for name in "ABC"]
    return small_book(**{"items": items, "orders": orders, "alloys": alloys} | changes)


def cycle_book(seed):
    book = seeded_book(
        seed,
        most=1,
        lines=10,
        latest=0,
        horizon_days=1,
        furnaces=[
            t.Furnace("F1", 100.0, 60.0, "S1", heat_cost=20, min_charge_kg=30, last_alloy="A"),
            t.Furnace("F2", 60.0, 30.0, "S1", heat_cost=10),
        ],
        supplies=[t.Supply("S1", 180.0, max_heats=3)],
        changeovers=[t.Changeover("A", "B", forbidden=True), t.Changeover("C", "C", cost=-5)],
        operations=[t.Operation("mould", "moulding", 30, 10), t.Operation("core", "moulding", 30, 10)],
        routings=[t.Routing(f"I{n}", ("mould", "core")[n % 2], 8 + n) for n in range(9)],
    )
    return replace(book, alloys=(*book.alloys[:2], replace(book.alloys[2], wash=True)))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("delivery", ["complete", "partial"])
def test_m4p_reaches_the_optimum_of_optimise(seed, delivery):
    book = seeded_book(seed, delivery)
    _, cost, bound = run("m4p", book, "highs" if seed % 2 else "cbc")
    assert bound == pytest.approx(cost, abs=1e-3)
    _, other_cost, other_bound = run("optimise", book, "highs", seconds=0.5)
    assert other_bound - 1e-3 <= cost <= other_cost + 1e-3


@pytest.mark.parametrize("seed", SEEDS)
def test_multi_furnace_is_exact_with_stock_moulds_and_finishing(seed):
    furnaces = [t.Furnace("F1", 100.0, 60.0, "S1", min_charge_kg=40), t.Furnace("F2", 50.0, 40.0, "S1", alloys=("A",))]
    book = seeded_book(seed, furnaces=furnaces)
    a, b, c, *rest = book.items
    book = replace(book, items=(replace(a, stock=1), replace(b, cavities=2), replace(c, finishing_days=1), *rest))
    _, cost, bound = run("multi-furnace", book, "highs")
    assert bound == pytest.approx(cost, abs=1e-3)
    assert cost <= run("practice", book)[1] + 1e-6


@pytest.mark.parametrize("seed", SEEDS)
def test_the_piece_heuristics_come_near_the_optimum(seed):
    book = seeded_book(seed)
    best, idle = run("m4p", book, "highs")[1], evaluate(Shop(book), Plan()).cost.total
    for name, start in [("residual", "relaxation"), ("residual", "lagrangian"), ("lagrangian", "relaxation")]:
        _, cost, bound = run(name, book, residual_start=start)
        assert best - 1e-6 <= cost <= best + 0.35 * (idle - best)
        assert bound is None


@pytest.mark.parametrize("seed", SEEDS)
def test_the_cycle_methods_come_near_pli(seed):
    book = cycle_book(seed)
    _, best, bound = run("pli", book, "highs" if seed % 2 else "cbc")
    assert bound == pytest.approx(best, abs=1e-3)
    idle = evaluate(Shop(book), Plan()).cost.total
    for name in ("plia", "beam", "genetic"):
        _, cost, bound = run(name, book)
        assert best - 1e-6 <= cost <= best + 0.35 * (idle - best)
        assert bound is None or bound <= best + 1e-3
    assert run("practice", book)[1] >= best - 1e-6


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
def test_every_method_takes_an_empty_book_and_refuses_locks(method):
    book = small_book(orders=[], horizon_days=1)
    assert run(method.name, book)[1] == 0
    assert "locks" in method.refusal(Shop(book), Locks(days=(day(0),)))


@pytest.mark.parametrize(
    ("name", "book", "rule"),
    [
        ("m4p", cycle_book(0), "several furnaces"),
        ("multi-furnace", cycle_book(0), "pairs of alloys"),
        ("residual", small_book(), "ship whole"),
        ("beam", small_book(), "several periods"),
    ],
)
def test_a_refusal_names_the_rule(name, book, rule):
    assert rule in METHODS[name].refusal(Shop(book), Locks())


def test_the_registry_loads_no_solver():
    code = "import sys, foundryplanner.solver.published; print('mip' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
