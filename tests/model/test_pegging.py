from foundryplanner.model.pegging import Pegging
from foundryplanner.model.plan import Heat, Plan, Pour, Shipment
from foundryplanner.model.rules.validation import checked_shop
from foundryplanner.model.tables import Item, OrderLine, Part, Product
from tests.books import day, small_book

ORDERS = [OrderLine("later", "A", 4, day(1)), OrderLine("sooner", "A", 3, day(0))]


def shares(*poured, shipments=(), item=None, **changes):
    """For a heat of each quantity of A: the orders served, with their pieces."""
    heats = tuple(Heat(day(index), "F1", 0, "GG25", (Pour("A", count),)) for index, count in enumerate(poured))
    shop = checked_shop(small_book(**{"orders": ORDERS, "items": [Item("A", "GG25", 1.0, **item or {})]} | changes))
    found = Pegging(shop, Plan(heats[::-1], shipments=tuple(shipments))).shares
    return [[(share.delivery and share.delivery.order, share.quantity) for share in found[heat]] for heat in heats]


def test_unshipped_orders_are_served_by_due_date():
    assert shares(5, 2) == [[("sooner", 3), ("later", 2)], [("later", 2)]]


def test_the_first_made_go_to_the_first_shipped():
    assert shares(5, shipments=[Shipment(day(1), "later", day(1), "A", 4)]) == [[("later", 4), ("sooner", 1)]]


def test_stock_is_used_before_new_pieces():
    assert shares(3, item={"stock": 4}) == [[("later", 3)]]


def test_pieces_that_no_order_needs_have_no_delivery():
    assert shares(9) == [[("sooner", 3), ("later", 4), (None, 2)]]


def test_the_scrap_allowance_goes_with_its_order():
    assert shares(14, item={"scrap_percent": 50.0}) == [[("sooner", 6), ("later", 8)]]


def test_whole_moulds_are_all_accounted_for():
    (found,) = shares(8, item={"cavities": 4})
    assert found == [("sooner", 3), ("later", 5)]


def test_orders_that_share_a_mould_each_get_their_pieces():
    orders = [OrderLine(name, "A", 1, day(index)) for index, name in enumerate("abc")]
    (found,) = shares(4, item={"cavities": 4}, orders=orders)
    assert found == [("a", 1), ("b", 1), ("c", 2)]


def test_a_waiting_order_claims_nothing():
    assert shares(4, horizon_days=1, lookahead_days=0) == [[("sooner", 3), (None, 1)]]


def test_parts_are_for_the_orders_of_their_product():
    tables = {"products": [Product("P", stock=1)], "parts": [Part("P", "A", 2)]}
    assert shares(4, orders=[OrderLine("pump", "P", 3, day(0))], **tables) == [[("pump", 4)]]


def test_spares_guard_the_last_line_and_its_pieces_stand_in_for_the_one_before():
    item = Item("A", "GG25", 1.0, scrap_percent=1.0)
    shop = checked_shop(small_book(orders=ORDERS, items=[item], objective="rolling", late_scrap_percent=50.0))
    pegging = Pegging(shop, Plan((Heat(day(0), "F1", 0, "GG25", (Pour("A", 9),)),)))
    keys = [("sooner", day(0)), ("later", day(1))]
    assert [(pegging.spares(key)["A"], pegging.stand_ins(key)["A"]) for key in keys] == [(0, 6), (2, 0)]
