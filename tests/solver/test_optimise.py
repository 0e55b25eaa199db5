"""What shops run: Optimise on a rolling book. The runs are counted, so they give the same plans on any computer."""

import itertools
import random
from dataclasses import replace
from types import SimpleNamespace

import pytest

from foundryplanner.model import tables as t
from foundryplanner.model.plan import Locks
from foundryplanner.model.rules.calendar import Calendar
from foundryplanner.model.rules.validation import checked_shop
from foundryplanner.solver.problem.steadiness import steadiness
from foundryplanner.solver.search import engines
from foundryplanner.solver.search import optimise as loop
from foundryplanner.solver.search.preview import preview
from tests.books import MONDAY, small_book
from tests.solver.helpers import run_here


def busy_shop(orders):
    """More work than a week's heats, in five alloys. A longer book begins with the orders of a shorter one."""
    rng = random.Random(0)
    calendar = Calendar(small_book())
    items = [t.Item(f"I{n}", rng.choice("ABCDE"), rng.randint(4, 45), finishing_days=3) for n in range(40)]
    lines = []
    for number in range(orders):
        due = calendar.after(MONDAY, rng.randint(2, 10))
        lines += [t.OrderLine(f"O{number}", item.item, rng.randint(1, 4), due) for item in rng.sample(items, 2)]
    book = small_book(
        objective=t.ROLLING,
        horizon_days=5,
        orders=lines,
        items=items,
        alloys=[t.Alloy(name, setup_cost=40) for name in "ABCDE"],
        furnaces=[t.Furnace("F1", 150, 60, "S1", heat_cost=30)],
        supplies=[t.Supply("S1", 240)],
    )
    return checked_shop(book)


@pytest.mark.parametrize("standing", [False, True])
def test_optimise_beats_the_quick_plan_on_a_rolling_book(standing):
    previous = run_here(preview, busy_shop(28), worker=0)[0].plan if standing else None
    shop = busy_shop(36)
    quick = run_here(preview, shop, previous=previous)[0]

    def from_the_quick_plan(job):
        job.offer(quick.plan, "")
        loop.optimise(job)

    best = run_here(from_the_quick_plan, shop, seconds=60, previous=previous, iterations=5)[0]
    steady = steadiness(shop, Locks(), previous)
    assert (steady is not None) == standing
    costs = [each.cost + (steady.cost(shop, each.plan) if steady else 0) for each in (best, quick)]
    assert costs[0] < 0.998 * costs[1]


def engines_run(monkeypatch, seconds_a_look, **tuning):
    """The rows that a counted search takes, on a clock that moves on by so much at each look."""
    rows = []
    table = tuple(replace(row, run=lambda _bench, row=row: rows.append(row)) for row in engines.TURNS)
    ticks = itertools.accumulate(seconds_a_look * n for n in itertools.count())
    clock = SimpleNamespace(monotonic=lambda: next(ticks), sleep=lambda _seconds: None)
    monkeypatch.setattr(loop, "TURNS", table)
    monkeypatch.setattr(loop, "time", clock)
    monkeypatch.setattr(engines, "time", clock)
    run_here(loop.optimise, checked_shop(small_book()), iterations=25, **tuning)
    return rows


def test_a_counted_search_takes_the_same_engines_on_a_slow_computer(monkeypatch):
    rows = engines_run(monkeypatch, 1e-9)
    assert {"tree", "fix-and-optimise"} <= {row.name for row in rows}
    assert engines_run(monkeypatch, 100) == rows


def test_an_engine_can_be_left_out(monkeypatch):
    assert "tree" not in {row.name for row in engines_run(monkeypatch, 1e-9, without=frozenset({"tree"}))}
