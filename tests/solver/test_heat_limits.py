"""The limits on one heat, in everything that builds or checks a heat: `most_moulds`, and one that no code names."""

import random
from dataclasses import replace

import pytest

from foundryplanner.model import tables as t
from foundryplanner.model.evaluation import Rule
from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.plan import Locks, Plan, Pour, pieces_poured
from foundryplanner.model.rules.limits import HeatLimit
from foundryplanner.model.rules.shop import Shop
from foundryplanner.planning.dates.filling import QueueEntry, fill
from foundryplanner.planning.dates.forecast import forecast
from foundryplanner.planning.editing.edits import Editor
from foundryplanner.solver.job import Options
from foundryplanner.solver.methods import METHODS
from foundryplanner.solver.packing.construction import construct
from foundryplanner.solver.parameters import AnnealingParameters
from foundryplanner.solver.problem.dispatch import dispatch
from foundryplanner.solver.problem.task import Task
from foundryplanner.solver.search.annealing.annealer import Annealer, Budget
from foundryplanner.solver.search.optimise import optimise
from foundryplanner.solver.search.preview import preview
from foundryplanner.solver.solve import solve
from tests.books import day, heat, small_book
from tests.solver.helpers import mixed_shop, optimum, run_here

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


def test_the_first_stage_of_the_annealing_chooses_enough_heats():
    annealer = Annealer(Task(light_moulds(), Locks()), AnnealingParameters(), random.Random(0))
    state = annealer.choose_heats(None, 0.25, Budget(5000, 60))
    assert (state.places["alloy"] >= 0).sum() == 4


def with_cores(shop, seed):
    """A rule that no table has: the moulds of some items hold cores, and a heat of some furnaces pours only so many."""
    rng = random.Random(seed)
    usage = {code: rng.choice((0.5, 1, 2, 3.5)) for code in shop.items if rng.random() < 0.8}
    ceilings = {name: rng.uniform(2, 5) for name in shop.furnaces if name == "F0" or rng.random() < 0.5}
    return Shop(shop.book, (HeatLimit("cores", "Each is full of cores.", usage, ceilings),))


@pytest.mark.parametrize("seed", range(5))
def test_every_engine_keeps_to_a_rule_that_it_does_not_know_by_name(seed):
    shop = with_cores(mixed_shop(seed, size=4), seed)
    _plan, least, objective = optimum(shop)
    assert least == pytest.approx(objective, abs=1e-3)
    assert evaluate(shop, construct(Task(shop, Locks()))).valid
    for method, worker in ((preview, None), (optimise, 0), (optimise, 1)):
        best, bounds = run_here(method, shop, worker=worker, iterations=2)  # which raises for a plan that breaks a rule
        assert max(bounds, default=least) - 1e-3 <= least <= best.cost + 1e-3
    assert forecast(shop, best.plan).outlook.evaluation.valid


def test_such_a_rule_reaches_the_workers_the_reasons_the_edits_and_the_refusals():
    cores = HeatLimit("cores", "Each is full of cores.", {"CAP": 2.5}, {"F1": 5})
    shop = Shop(light_moulds().book, (cores,))
    plan = solve(shop, Options("preview")).plan
    assert [each.pours for each in plan.heats] == [(Pour("CAP", 4),)] * 4
    ahead = forecast(shop, plan)
    assert len(ahead.outlook.plan.heats) == 5
    assert "Each is full of cores." in ahead.deliveries["1", day(1)].reason
    editor = Editor(shop, plan, evaluate(shop, plan), Locks())
    assert "over the limit on cores" in editor.change(plan.heats[0], heat(0, 0, "GG25", CAP=6)).refusal
    plain = replace(FURNACE, most_moulds=None)
    assert METHODS["m4p"].refusal(Shop(light_moulds(furnaces=[plain]).book, (cores,)), Locks())
