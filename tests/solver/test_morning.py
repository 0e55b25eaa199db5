"""What makes a rolling morning quick: a light start, moves of whole runs, and an end once nothing is gained."""

import random
import subprocess
import sys
from unittest.mock import patch

import pytest

from foundryplanner.model import tables as t
from foundryplanner.model.plan import Locks, Plan, pieces_poured
from foundryplanner.model.rules.shop import Shop
from foundryplanner.solver.parameters import AnnealingParameters
from foundryplanner.solver.problem.task import Task
from foundryplanner.solver.search.annealing.annealer import Annealer, Budget
from foundryplanner.solver.search.annealing.pour_moves import MOVE_RUN
from foundryplanner.solver.search.optimise import optimise
from tests.books import day, heat, small_book
from tests.solver.helpers import run_here


def test_workers_can_be_started_before_anything_slow_is_loaded():
    code = "import sys, foundryplanner.solver.pool; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"numpy", "foundryplanner.model"} & set(loaded)


def test_one_move_gathers_a_run_into_two_heats_of_a_day():
    items = [t.Item("LONG", "GG25", 10.0), t.Item("SHORT", "GG25", 10.0)]
    orders = [t.OrderLine("1", "LONG", 15, day(0)), t.OrderLine("2", "SHORT", 10, day(1))]
    shop = Shop(small_book(items=items, orders=orders, objective=t.ROLLING, pattern_cost=20))
    broken = (heat(0, 0, "GG25", LONG=10), heat(0, 60, "GG25", SHORT=10), heat(1, 0, "GG25", LONG=5))
    shares = [1e-9] * len(AnnealingParameters().shares)
    shares[MOVE_RUN] = 1
    annealer = Annealer(Task(shop, Locks()), AnnealingParameters(shares=tuple(shares)), random.Random(0))
    plan = annealer.run(annealer.start_from(Plan(broken)), 1e-9, Budget(300, 60))
    by_day = [pieces_poured(each for each in plan.heats if each.date == day(n)) for n in (0, 1)]
    assert by_day == [{"LONG": 15}, {"SHORT": 10}]


@pytest.mark.parametrize("standing", [False, True])
def test_a_rolling_search_ends_after_a_turn_that_gains_nothing(standing):
    items = [t.Item(f"I{n}", "GG25", 1.0) for n in range(120)]
    orders = [t.OrderLine(item.item, item.item, 1, day(1)) for item in items]
    shop = Shop(small_book(items=items, orders=orders, objective=t.ROLLING))
    previous = Plan((heat(0, 0, "GG25", I0=1),)) if standing else None
    with patch.object(Annealer, "run", autospec=True, side_effect=Annealer.run) as runs:
        best, _bounds = run_here(optimise, shop, seconds=20, previous=previous, stalled_share=0)
    assert runs.call_count == 2  # the first finds the best plan
    assert sum(pieces_poured(best.plan.heats).values()) == 120
