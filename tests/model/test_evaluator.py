"""Each rule at its limit and just beyond it, and each cost worked out from the rules."""

import pytest

from foundryplanner.model.evaluation import Rule, Status
from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.plan import Assembly, Heat, Plan, Pour, Shipment, gap
from foundryplanner.model.rules.validation import checked_shop
from foundryplanner.model.tables import (
    Alloy,
    CalendarDay,
    Changeover,
    FinishingLot,
    Furnace,
    Item,
    Operation,
    OrderLine,
    Part,
    Product,
    Routing,
    Supply,
)
from tests.books import day, small_book


def heat(offset=0, start=0, alloy="X", furnace="F1", **pours):
    return Heat(day(offset), furnace, start, alloy, tuple(Pour(*pour) for pour in pours.items()))


def ship(offset, quantity, due=0, item="A"):
    return Shipment(day(offset), "1", day(due), item, quantity)


def line(quantity=100, due=0, item="A", **more):
    return OrderLine("1", item, quantity, day(due), **{"delivery": "partial"} | more)


def items(**more):
    return [Item("A", "X", 10.0, **more), Item("B", "Y", 10.0)]


def furnaces(**more):
    return [Furnace("F1", 100.0, 60.0, "S1", **more), Furnace("F2", 100.0, 60.0, "S1")]


def judge(*rows, **changes):
    """Evaluates these heats, assemblies and shipments: three days, 10 kg pieces, 100 kg furnaces, 180 min a day."""
    tables = {
        "horizon_days": 3,
        "orders": [line(), line(item="B")],
        "items": items(),
        "alloys": [Alloy("X"), Alloy("Y")],
        "furnaces": furnaces(),
        "supplies": [Supply("S1", 180.0)],
    }
    plan = Plan(*(tuple(row for row in rows if isinstance(row, kind)) for kind in (Heat, Assembly, Shipment)))
    return evaluate(checked_shop(small_book(**tables | changes)), plan)


def broken(*rows, **changes):
    return [violation.rule for violation in judge(*rows, **changes).violations]


PUMP = {
    "orders": [line(4, item="P")],
    "products": [Product("P", setup_cost=7.0, unit_cost=2.0, holding_cost=3.0, carry_value=5.0)],
    "parts": [Part("P", "A", 2)],
}
SWITCH = {"supplies": [Supply("S1", 180.0, switch_minutes=15.0)]}
LOSS = {"alloys": [Alloy("X", setup_loss_kg=10.0), Alloy("Y")]}
NO_Y_AFTER_X = {"changeovers": [Changeover("X", "Y", forbidden=True)]}
MOULDING = {"operations": [Operation("mould", "M", 10.0)], "routings": [Routing("A", "mould", 2.0)]}
LENDING = {
    "operations": [Operation("hand", "M", 10.0, 4.0), Operation("jolt", "M", 10.0, 4.0), Operation("own", "M", 99.0)],
    "routings": [Routing("A", "hand", 2.0), Routing("B", "jolt", 2.0)],
}
STOCKED = {"items": items(stock=5)}
CYCLE = {"horizon_days": 4, "period_days": 2}

# The rule, rows that just keep it, rows that just break it, and the book.
LIMITS = {
    "capacity": (Rule.CAPACITY, [heat(A=10)], [heat(A=11)], {}),
    "minimum charge": (Rule.MIN_CHARGE, [heat(A=4)], [heat(A=3)], {"furnaces": furnaces(min_charge_kg=40.0)}),
    "only a wash is empty": (
        Rule.MIN_CHARGE,
        [heat(alloy="Y")],
        [heat()],
        {"alloys": [Alloy("X"), Alloy("Y", wash=True)], "furnaces": furnaces(min_charge_kg=40.0)},
    ),
    "one alloy a heat": (Rule.ALLOY, [heat(A=1)], [heat(A=1, B=1)], {}),
    "allowed alloys": (Rule.ALLOY, [heat(A=1)], [heat(alloy="Y", B=1)], {"furnaces": furnaces(alloys=("X",))}),
    "setup loss": (Rule.SETUP_LOSS, [heat(A=9), heat(1, A=10)], [heat(A=10)], LOSS),
    "no loss after the last alloy": (
        Rule.SETUP_LOSS,
        [heat(A=10)],
        [heat(furnace="F2", A=10)],
        LOSS | {"furnaces": furnaces(last_alloy="X")},
    ),
    "end of shift": (Rule.TIME, [heat(0, 120, A=1)], [heat(0, 121, A=1)], {}),
    "start of shift": (Rule.TIME, [heat(A=1)], [heat(0, -1, A=1)], {}),
    "overlap": (Rule.TIME, [heat(0, 60, A=1), heat(A=1)], [heat(0, 59, A=1), heat(A=1)], SWITCH),
    "switch": (Rule.TIME, [heat(A=1), heat(0, 75, "X", "F2", A=1)], [heat(A=1), heat(0, 74, "X", "F2", A=1)], SWITCH),
    "no switch overnight": (
        Rule.TIME,
        [heat(A=1), heat(1, 0, "X", "F2", A=1)],
        [heat(A=1), heat(0, 0, "X", "F2", A=1)],
        SWITCH,
    ),
    "heats a day": (
        Rule.TIME,
        [heat(A=1), heat(1, A=1)],
        [heat(A=1), heat(0, 60, A=1)],
        {"supplies": [Supply("S1", 180.0, max_heats=1)]},
    ),
    "holiday": (Rule.TIME, [heat(A=1)], [heat(1, A=1)], {"calendar": [CalendarDay(day(1), "S1", 0.0)]}),
    "added Saturday": (
        Rule.UNKNOWN,
        [heat(5, A=1)],
        [heat(6, A=1)],
        {"horizon_days": 7, "calendar": [CalendarDay(day(5), "S1", 60.0)]},
    ),
    "working days": (Rule.UNKNOWN, [heat(2, A=1)], [heat(1, A=1)], {"working_days": (0, 2, 4)}),
    "horizon": (Rule.UNKNOWN, [heat(2, A=1)], [heat(3, A=1)], {}),
    "a cycle adds up minutes": (Rule.TIME, [heat(0, 300, A=1)], [heat(0, 301, A=1)], CYCLE),
    "a cycle is dated by its first day": (Rule.UNKNOWN, [heat(2, A=1)], [heat(1, A=1)], CYCLE),
    "a cycle adds up operations": (Rule.OPERATION, [heat(A=10)], [heat(A=10), heat(0, 60, A=1)], CYCLE | MOULDING),
    "forbidden across days": (
        Rule.SEQUENCE,
        [heat(A=1), heat(1, 0, "Y", "F2", B=1)],
        [heat(A=1), heat(1, 0, "Y", B=1)],
        NO_Y_AFTER_X,
    ),
    "a wash lifts a forbidden pair": (
        Rule.SEQUENCE,
        [heat(alloy="W"), heat(0, 60, "Y", B=1)],
        [heat(alloy="Y", B=1)],
        NO_Y_AFTER_X | {"furnaces": furnaces(last_alloy="X"), "alloys": [*map(Alloy, "XY"), Alloy("W", wash=True)]},
    ),
    "whole pieces": (Rule.QUANTITY, [heat(A=1)], [heat(A=1.5)], {}),
    "no empty pour": (Rule.QUANTITY, [heat(A=1)], [heat(A=0)], {}),
    "whole moulds": (Rule.QUANTITY, [heat(A=8)], [heat(A=6)], {"items": items(cavities=4)}),
    "operation": (Rule.OPERATION, [heat(A=5), heat(1, A=5)], [heat(A=6)], MOULDING),
    "borrowing": (Rule.OPERATION, [heat(A=7)], [heat(A=8)], LENDING),
    "lending": (Rule.OPERATION, [heat(A=7), heat(0, 60, "Y", B=3)], [heat(A=7), heat(0, 60, "Y", B=4)], LENDING),
    "stock": (Rule.STOCK, [ship(0, 5)], [ship(0, 6)], STOCKED),
    "finishing": (Rule.STOCK, [heat(A=1), ship(2, 1)], [heat(A=1), ship(1, 1)], {"items": items(finishing_days=2)}),
    "lots in finishing": (Rule.STOCK, [ship(1, 3)], [ship(0, 3)], {"finishing": [FinishingLot("A", 3, day(1))]}),
    "scrap": (Rule.STOCK, [heat(A=10), ship(0, 8)], [heat(A=10), ship(0, 9)], {"items": items(scrap_percent=20.0)}),
    "need after stock": (Rule.SURPLUS, [heat(A=2)], [heat(A=3)], STOCKED | {"orders": [line(7)]}),
    "only rounding overshoots": (
        Rule.SURPLUS,
        [heat(A=8)],
        [heat(A=10)],
        {"orders": [line(5)], "items": items(cavities=2, scrap_percent=20.0)},
    ),
    "look-ahead": (
        Rule.SURPLUS,
        [heat(A=2)],
        [heat(A=3)],
        {"orders": [line(2, due=3), line(9, due=4)], "lookahead_days": 1},
    ),
    "a waiting line does not ship": (
        Rule.SHIPMENT,
        [ship(0, 1, due=3)],
        [ship(0, 1, due=4)],
        STOCKED | {"orders": [line(2, due=3), line(9, due=4)], "lookahead_days": 1, "ship_early": True},
    ),
    "parts": (Rule.STOCK, [heat(A=4), Assembly(day(0), "P", 2)], [heat(A=3), Assembly(day(0), "P", 2)], PUMP),
    "parts needed": (Rule.SURPLUS, [heat(A=8)], [heat(A=9)], PUMP),
    "products needed": (
        Rule.SURPLUS,
        [Assembly(day(0), "P", 4)],
        [Assembly(day(0), "P", 5)],
        PUMP | {"items": items(stock=20)},
    ),
    "assembly capacity": (
        Rule.ASSEMBLY,
        [Assembly(day(0), "P", 1), Assembly(day(1), "P", 1)],
        [Assembly(day(0), "P", 1), Assembly(day(0), "P", 1)],
        PUMP | STOCKED | {"assembly_capacity": 1},
    ),
    "no more than ordered": (Rule.SHIPMENT, [ship(0, 2)], [ship(0, 2), ship(1, 1)], STOCKED | {"orders": [line(2)]}),
    "not before it is due": (Rule.SHIPMENT, [ship(1, 1, 1)], [ship(0, 1, 1)], STOCKED | {"orders": [line(due=1)]}),
    "complete on one day": (
        Rule.SHIPMENT,
        [ship(1, 2)],
        [ship(0, 1), ship(1, 1)],
        STOCKED | {"orders": [line(2, delivery="complete")]},
    ),
    "complete in every line": (
        Rule.SHIPMENT,
        [heat(alloy="Y", B=1), ship(0, 2), ship(0, 1, item="B")],
        [ship(0, 2)],
        STOCKED | {"orders": [line(2, delivery="complete"), line(1, item="B", delivery="complete")]},
    ),
}


@pytest.mark.parametrize(("rule", "kept", "breaking", "book"), LIMITS.values(), ids=LIMITS)
def test_a_rule_holds_exactly_to_its_limit(rule, kept, breaking, book):
    assert broken(*kept, **book) == []
    assert broken(*breaking, **book) == [rule]


def test_supplies_run_side_by_side():
    plant = {
        "furnaces": [Furnace("F1", 100.0, 60.0, "S1"), Furnace("F2", 100.0, 60.0, "S2")],
        "supplies": [Supply("S1", 60.0), Supply("S2", 60.0)],
    }
    assert broken(heat(A=1), heat(furnace="F2", A=1), **plant) == []


@pytest.mark.parametrize(
    ("row", "rule"),
    [
        (heat(furnace="F9", A=1), Rule.UNKNOWN),
        (heat(alloy="Z", A=1), Rule.UNKNOWN),
        (heat(Z=1), Rule.UNKNOWN),
        (ship(0, 1, due=9), Rule.UNKNOWN),
        (ship(9, 1), Rule.SHIPMENT),
        (ship(0, -1), Rule.SHIPMENT),
        (Assembly(day(0), "Z", 1), Rule.ASSEMBLY),
    ],
)
def test_a_plan_for_another_book_is_named_and_never_raises(row, rule):
    assert broken(row) == [rule]


def test_a_violation_names_its_heat():
    second = heat(0, 60, A=11)
    (violation,) = judge(heat(A=1), second).violations
    assert violation.message == "Mon 1 Mar, F1, heat 2: 110 kg is over the capacity of 100 kg"
    assert violation.heat == second


@pytest.mark.parametrize(
    ("order", "shipments", "settings", "expected"),
    [
        (line(4), [], {}, 40 * (1 + 2 + 3)),
        (line(4), [], {"late_growth": 0.0}, 40 * 3),
        (line(4, due=-3), [], {"late_growth": 0.5}, 40 * (1.5 + 2 + 2.5)),
        (line(4, due=2, late_cost=7.0, priority=3.0), [], {}, 21),
        (line(4, due=3), [], {}, 0),
        (line(4), [ship(0, 4)], {}, 0),
        (line(4), [ship(0, 1), ship(2, 2)], {}, 30 * 1 + 30 * 2 + 10 * 3),
        (line(4, due=1), [], CYCLE, 40 * (1 + 2)),
    ],
)
def test_lateness(order, shipments, settings, expected):
    found = judge(*shipments, orders=[order], **STOCKED, **settings)
    assert found.cost.lateness == pytest.approx(expected)
    assert [outcome.lateness for outcome in found.deliveries.values()] == [pytest.approx(expected)]


@pytest.mark.parametrize(
    ("item", "holding", "carry"),
    [
        ({}, 5 + 3 + 3, -30),
        ({"holding_cost": 2.0, "carry_value": 0.0}, 22, 0),
        ({"finishing_days": 1}, 3 + 3, -30),
    ],
)
def test_holding_and_carry(item, holding, carry):
    cost = judge(heat(A=5), ship(1, 2), items=items(**item)).cost
    assert (cost.holding, cost.carry) == (holding, carry)


def test_pieces_still_in_finishing_at_the_end_are_neither_held_nor_carried():
    cost = judge(heat(2, A=5), items=items(finishing_days=1)).cost
    assert (cost.holding, cost.carry) == (0, 0)


@pytest.mark.parametrize(
    ("last", "pairs", "expected"),
    [
        ("", [], 5 + 8),
        ("X", [], 8),
        ("X", [Changeover("X", "Y", 20.0)], 20),
        ("X", [Changeover("X", "Y", 0.0), Changeover("X", "X", -3.0)], -6),
        ("X", [Changeover("X", "Y"), Changeover("Y", "X", 99.0)], 8),
    ],
)
def test_changeovers_and_heats(last, pairs, expected):
    plant = {
        "alloys": [Alloy("X", setup_cost=5.0), Alloy("Y", setup_cost=8.0)],
        "furnaces": furnaces(last_alloy=last, heat_cost=11.0),
    }
    cost = judge(heat(A=1), heat(1, A=1), heat(2, alloy="Y", B=1), changeovers=pairs, **plant).cost
    assert (cost.changeover, cost.heats) == (expected, 33)


def test_every_cost_of_an_assembled_product():
    units = [Assembly(day(0), "P", 1), Assembly(day(0), "P", 1), Assembly(day(1), "P", 1)]
    found = judge(heat(A=6), *units, ship(1, 2, item="P"), **PUMP)
    assert found.valid
    assert found.cost.parts() == {
        "lateness": 4 * 1 + 2 * 2 + 2 * 3,
        "holding": 2 * 1 + (2 + 1 + 1) * 3,
        "changeover": 0,
        "heats": 0,
        "assembly": 2 * 7 + 3 * 2,
        "carry": -5,
    }
    assert found.cost.total == 43


@pytest.mark.parametrize(
    ("due", "shipments", "status", "completed"),
    [
        (1, [ship(0, 2, 1)], Status.EARLY, day(0)),
        (1, [ship(0, 1, 1), ship(1, 1, 1)], Status.ON_TIME, day(1)),
        (1, [ship(2, 2, 1)], Status.LATE, day(2)),
        (2, [ship(2, 1, 2)], Status.UNMET, None),
        (3, [], Status.NOT_YET_DUE, None),
    ],
)
def test_delivery_status(due, shipments, status, completed):
    found = judge(*shipments, orders=[line(2, due)], ship_early=True, **STOCKED)
    outcome = found.deliveries["1", day(due)]
    assert (found.valid, outcome.status, outcome.completed, found.count(status)) == (True, status, completed, 1)


def test_lines_that_repeat_an_item_are_added_up():
    found = judge(ship(0, 5), orders=[line(2), line(3)], **STOCKED)
    assert (found.valid, found.count(Status.ON_TIME)) == (True, 1)


def test_heat_facts_and_fill():
    found = judge(heat(0, 60, A=5), heat(A=9), heat(1, A=10), **LOSS)
    facts = [(each.number, each.changed, each.fill) for each in found.heats]
    assert facts == [(1, True, 1.0), (2, False, 0.5), (1, False, 1.0)]
    assert (found.unused_kg, found.fill) == (50, 240 / 290)


@pytest.mark.parametrize(
    ("cost", "bound", "share"), [(200, 150, 0.25), (-200, -250, 0.25), (0, -2, 2), (5, None, None)]
)
def test_gap(cost, bound, share):
    assert gap(cost, bound) == share
