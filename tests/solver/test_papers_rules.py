"""The rules that only the papers ask for: savings by furnace, a cold start, assembly by date, and shipping in part."""

from dataclasses import replace

import pytest

from foundryplanner.model import tables as t
from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.plan import Heat, Plan, Pour, Shipment
from foundryplanner.model.rules.validation import checked_shop
from foundryplanner.solver.search.preview import preview
from tests.books import day, small_book
from tests.solver.helpers import optimum, run_here
from tests.solver.published.helpers import run


def cycle(*changeovers, **settings):
    """One piece each of A and B, and two furnaces that last melted A."""
    book = small_book(
        horizon_days=1,
        orders=[t.OrderLine(name, name, 1, day(0), late_cost=500) for name in "AB"],
        items=[t.Item(name, name, 100) for name in "AB"],
        alloys=[t.Alloy("A"), t.Alloy("B")],
        furnaces=[t.Furnace(name, 100, 60, "S1", 50, last_alloy="A") for name in ("F1", "F2")],
        supplies=[t.Supply("S1", 120)],
        changeovers=changeovers,
        **settings,
    )
    return checked_shop(book)


def melted(plan):
    return [(heat.furnace, heat.alloy) for heat in plan.heats]


@pytest.mark.parametrize("method", ["optimise", "multi-furnace", "pli", "plirx", "beam", "genetic"])
def test_a_saving_is_the_furnaces_own_and_a_cold_first_heat_earns_none(method):
    rules = t.Changeover("A", "B", -5), t.Changeover("A", "B", -30, furnace="F2")
    plan, cost, _ = run(method, cycle(*rules), seconds=5, iterations=3)
    assert (cost, ("F2", "B") in melted(plan)) == (70, True)
    plan, cost, _ = run(method, cycle(*rules, cold_start=True), seconds=5, iterations=3)
    assert (cost, melted(plan)) == (70, [("F2", "A"), ("F2", "B")])


@pytest.mark.parametrize(("cold_start", "cost"), [(False, -30), (True, 0)])
def test_equation_14_takes_the_saving_from_the_first_heat(cold_start, cost):
    shop = cycle(t.Changeover("A", "B", -30), cold_start=cold_start)
    assert evaluate(shop, Plan((Heat(day(0), "F1", 0, "B", (Pour("B", 1),)),))).cost.changeover == cost


def test_a_cold_furnace_keeps_its_forbidden_pairs_and_a_furnace_may_lift_one():
    shop = cycle(t.Changeover("A", "B", forbidden=True), t.Changeover("A", "B", 7, furnace="F2"), cold_start=True)
    barred, allowed = (evaluate(shop, Plan((Heat(day(0), f, 0, "B", (Pour("B", 1),)),))) for f in ("F1", "F2"))
    assert "B may not follow A" in barred.violations[0].message
    assert (allowed.violations, allowed.cost.changeover) == ((), 7)


def test_assembly_follows_each_dates_capacity():
    book = small_book(
        horizon_days=3,
        assembly_capacity=2,
        assembly_days=[t.AssemblyDay(day(0), 5), t.AssemblyDay(day(1), 0)],
        orders=[t.OrderLine("O1", "P", 7, day(2), late_cost=900)],
        items=[t.Item("BODY", "GG25", 1, stock=7)],
        products=[t.Product("P", holding_cost=1)],
        parts=[t.Part("P", "BODY", 1)],
    )
    shop = checked_shop(book)
    for plan in (optimum(shop)[0], run_here(preview, shop)[0].plan):
        assert [(row.date, row.quantity) for row in plan.assemblies] == [(day(0), 5), (day(2), 2)]
    assert [shop.assembly_periods(units) for units in (5, 6, 11)] == [1, 3, 5]
    usual = checked_shop(replace(book, assembly_days=()))
    assert "over the assembly capacity of 2" in evaluate(usual, plan).violations[0].message


def in_three_heats(cost):
    """A line that takes one heat on each of three days, and is due on the first."""
    book = small_book(
        horizon_days=3,
        late_growth=0,
        part_shipment_cost=cost,
        orders=[t.OrderLine("O1", "BODY", 3, day(0), delivery=t.PARTIAL, late_cost=30)],
        items=[t.Item("BODY", "GG25", 100, holding_cost=0, carry_value=0)],
        furnaces=[t.Furnace("F1", 100, 60, "S1")],
        supplies=[t.Supply("S1", 60)],
    )
    return checked_shop(book)


@pytest.mark.parametrize(("cost", "shipments", "total"), [(5, 3, 40), (15, 2, 55), (25, 1, 60)])
def test_pieces_wait_for_the_rest_where_a_shipment_of_their_own_does_not_pay(cost, shipments, total):
    shop = in_three_heats(cost)
    plan, least, objective = optimum(shop)
    assert (len(plan.shipments), least, objective) == (shipments, pytest.approx(total), pytest.approx(total))
    assert run_here(preview, shop)[0].cost == pytest.approx(total)


def test_a_part_shipment_is_paid_for_even_if_the_rest_never_leaves():
    heat, shipment = Heat(day(0), "F1", 0, "GG25", (Pour("BODY", 1),)), Shipment(day(0), "O1", day(0), "BODY", 1)
    assert evaluate(in_three_heats(25), Plan((heat,), (), (shipment,))).cost.shipping == 25
