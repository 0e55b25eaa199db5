from foundryplanner.model.plan import Locks, Plan, Shipment
from foundryplanner.model.shop import Shop
from foundryplanner.model.tables import Item, OrderLine
from foundryplanner.planning.editing.refitting import on_the_dates_of
from tests.books import day, heat, small_book


def first_to_ship(due):
    """One piece is in stock and one is poured tomorrow. The standing plan ships A first, and the new one B."""
    orders = [OrderLine("A", "BODY", 1, day(1)), OrderLine("B", "BODY", 1, due)]
    shop = Shop(small_book(ship_early=True, items=[Item("BODY", "GG25", 30.0, stock=1)], orders=orders))

    def plan(lines):
        shipments = tuple(Shipment(day(n), line.order, line.due_date, "BODY", 1) for n, line in enumerate(lines))
        return Plan((heat(1, 0, "GG25", BODY=1),), (), shipments)

    return on_the_dates_of(shop, plan(orders[::-1]), Locks(), plan(orders)).shipments[0].order


def test_a_shipping_date_that_was_shown_stays_unless_a_change_pays():
    assert (first_to_ship(due=day(1)), first_to_ship(due=day(0))) == ("A", "B")
