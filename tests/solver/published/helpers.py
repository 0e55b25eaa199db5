"""Seeded books of the papers' kinds, and a way to run a published method in this process."""

import importlib
import random
from dataclasses import replace

from foundryplanner.model import tables as t
from foundryplanner.model.plan import Locks
from foundryplanner.model.rules.shop import Shop
from foundryplanner.solver.methods import METHODS
from tests.books import day, small_book
from tests.solver.helpers import run_here


def run(name, book, backend="cbc", seconds=20, locks=None, **options):
    """The best plan, its cost and the best bound. A plan that is offered and breaks a rule or a lock raises."""
    shop = book if isinstance(book, Shop) else Shop(book)
    assert METHODS[name].refusal(shop, locks or Locks()) is None
    module, function = METHODS[name].target.split(":")

    def method(job):
        job.options = replace(job.options, method=name, **options)
        getattr(importlib.import_module(module), function)(job)

    best, bounds = run_here(method, shop, backend, seconds, locks)
    return best.plan, best.cost, max(bounds, default=None)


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
