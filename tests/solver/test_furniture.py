"""Example 1 of Rocha Junior, Cherri and Araujo. Table 4 follows from a unit cost of 251.42, not the printed one."""

import pytest

from foundryplanner.model.evaluation import Status
from foundryplanner.model.rules.validation import checked_shop
from foundryplanner.model.tables import OrderLine, Product
from foundryplanner.solver.job import Options
from foundryplanner.solver.solve import solve
from tests.books import day, small_book

ORDERS = {  # due period, and units of the three products
    1: (1, 100, 80, 120),
    2: (4, 30, 100, 0),
    3: (5, 50, 0, 70),
    4: (4, 0, 190, 30),
    5: (2, 20, 0, 0),
    6: (4, 0, 30, 90),
    7: (4, 0, 130, 0),
    8: (3, 50, 0, 60),
    9: (2, 0, 0, 60),
    10: (1, 40, 20, 0),
    11: (3, 120, 0, 0),
}


def furniture_shop(capacity):
    lines = [
        OrderLine(str(order), f"P{n}", count, day(due - 1), late_cost=1e6 / sum(map(bool, units)))
        for order, (due, *units) in ORDERS.items()
        for n, count in enumerate(units)
        if count
    ]
    products = [Product(f"P{n}", 11445.01, 251.42, 4) for n in range(3)]
    no_foundry = {"items": [], "alloys": [], "furnaces": [], "supplies": []}
    settings = {"horizon_days": 5, "late_growth": 0, "ship_early": True, "assembly_capacity": capacity}
    return checked_shop(small_book(orders=lines, products=products, **no_foundry, **settings))


@pytest.mark.parametrize(
    ("capacity", "cost", "late", "unmet"),
    [(100, 14206425.07, [11], [1, 3, 4, 6, 7]), (278, 2454638.89, [1, 4], []), (500, 418383.86, [], [])],
)
def test_the_papers_table_4(capacity, cost, late, unmet):
    evaluation = solve(furniture_shop(capacity), Options(seconds=120)).evaluation
    assert evaluation.cost.total == pytest.approx(cost, abs=0.005)
    for status, orders in ((Status.LATE, late), (Status.UNMET, unmet)):
        assert [int(key[0]) for key, outcome in evaluation.deliveries.items() if outcome.status is status] == orders
