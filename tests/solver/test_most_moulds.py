"""The most moulds that one heat pours, in everything that builds or checks a heat."""

from dataclasses import replace

import pytest

from foundryplanner.model import tables as t
from foundryplanner.model.evaluation import Rule
from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.plan import Locks, Plan, Pour, pieces_poured
from foundryplanner.model.rules.shop import Shop
from foundryplanner.planning.dates.filling import QueueEntry, fill
from foundryplanner.planning.editing.edits import Editor
from foundryplanner.solver.methods import METHODS
from foundryplanner.solver.problem.dispatch import dispatch
from foundryplanner.solver.search.optimise import optimise
from foundryplanner.solver.search.preview import preview
from tests.books import day, heat, small_book
from tests.solver.helpers import run_here

FURNACE = t.Furnace("F1", 100, 60, "S1", most_moulds=3)


def light_moulds(**changes):
    """Ten moulds of two cavities, whose metal one heat could melt."""
    items = [t.Item("CAP", "GG25", 1.0, cavities=2)]
    orders = [t.OrderLine("1", "CAP", 20, day(1), late_cost=5000)]
    return Shop(small_book(**{"items": items, "orders": orders, "furnaces": [FURNACE]} | changes))


def test_the_evaluator_counts_moulds_and_not_pieces():
    assert evaluate(light_moulds(), Plan((heat(0, 0, "GG25", CAP=6),))).valid
    (fault,) = evaluate(light_moulds(), Plan((heat(0, 0, "GG25", CAP=8),))).violations
    assert fault.rule is Rule.MOST_MOULDS
    assert "4 moulds, and one heat can pour only 3" in fault.message


@pytest.mark.parametrize("objective", [t.HORIZON, t.ROLLING])
@pytest.mark.parametrize("method", [preview, optimise])
def test_a_plan_melts_as_many_heats_as_the_moulds_need(method, objective):
    best, bounds = run_here(method, light_moulds(objective=objective), iterations=2)
    assert (len(best.plan.heats), pieces_poured(best.plan.heats)) == (4, {"CAP": 20})
    assert max(bounds, default=best.cost) <= best.cost + 1e-3


def test_the_outlook_keeps_to_it():
    heats = fill(light_moulds(), [heat(0, 0, "GG25", CAP=4)], [QueueEntry("CAP", 8)], Locks())
    assert [each.pours for each in heats] == [(Pour("CAP", pieces),) for pieces in (6, 6, 6, 2)]


def test_the_outlook_leaves_a_place_for_the_heavy_mould_that_makes_the_minimum_charge():
    items = [t.Item("CAP", "GG25", 1.0), t.Item("BODY", "GG25", 60.0)]
    shop = light_moulds(items=items, furnaces=[replace(FURNACE, min_charge_kg=50)])
    heats = fill(shop, [], [QueueEntry("CAP", 4), QueueEntry("BODY", 2)], Locks())
    assert [pieces_poured([each]) for each in heats] == [{"CAP": 2, "BODY": 1}] * 2


def test_hand_edits_keep_to_it():
    shop = light_moulds()
    plan = dispatch(shop, [heat(0, 0, "GG25", CAP=2)])
    editor = Editor(shop, plan, evaluate(shop, plan), Locks())
    assert editor.pour("CAP", 18, None, plan.heats[0]).heat.pours == (Pour("CAP", 6),)
    assert editor.suggested_pours("GG25", "F1", 1) == (Pour("CAP", 6),)
    assert "can pour only 3" in editor.change(None, heat(1, 0, "GG25", CAP=8)).refusal


def test_the_methods_that_do_not_know_it_are_refused_by_its_name():
    refusals = {name: method.refusal(light_moulds(), Locks()) for name, method in METHODS.items()}
    assert {name for name, text in refusals.items() if not text} == {"optimise", "preview", "practice"}
    assert all("the moulds of one heat" in text for text in refusals.values() if text)
