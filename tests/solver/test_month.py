"""A short month, on plans whose effort is counted."""

from dataclasses import replace

from benchmarks.market import Market, Troubles
from benchmarks.rule import spreadsheet_rule
from benchmarks.simulation import Foundry, month
from foundryplanner.model.rules.shop import Shop
from foundryplanner.sample import sample_book
from foundryplanner.solver.search.bounds import prove_apart
from foundryplanner.solver.search.preview import preview
from tests.books import MONDAY
from tests.solver.helpers import run_here


def anneal(shop, previous):
    return run_here(preview, shop, seconds=600, worker=0, previous=previous)[0].plan


def test_six_rough_days_cost_less_than_under_the_rule_and_their_moulding_lists_can_be_carried_out():
    book = sample_book(MONDAY)
    book = replace(book, furnaces=book.furnaces[1:], shifts=())
    market = Market(finishing_days=4, load=0.7, seed=11, troubles=Troubles())
    rule, planned = (month(book, market, planner, days=6) for planner in (spreadsheet_rule, anneal))
    assert planned.cost < rule.cost
    assert planned.on_time > rule.on_time
    assert planned.unmade_moulds <= 0.005 * planned.listed_moulds > 1


def test_ten_days_cost_less_than_under_the_rule_with_orders_on_time_and_tomorrow_kept():
    book, market = sample_book(MONDAY), Market(seed=11)
    rule, planned = (month(book, market, planner, days=10) for planner in (spreadsheet_rule, anneal))
    assert planned.cost < 0.96 * rule.cost
    assert planned.shipped == rule.shipped > 300
    assert planned.on_time >= rule.on_time - 0.01 * rule.shipped
    assert planned.dropped_kg < 0.1 * planned.moulded_kg


def test_the_plan_of_a_rough_morning_is_proved_within_a_tenth():
    book = sample_book(MONDAY)
    book = replace(book, furnaces=book.furnaces[1:], shifts=())
    foundry = Foundry(book, Market(finishing_days=4, load=0.7, seed=3, troubles=Troubles()))
    foundry.run(spreadsheet_rule, 12)
    shop = Shop(foundry.book)
    best, _ = run_here(preview, shop, seconds=600, worker=0)
    _, bounds = run_here(lambda job: prove_apart(job, job.task(), 0), shop, iterations=1)
    assert 0.9 * best.cost < max(bounds) <= best.cost
