from dataclasses import replace

from foundryplanner.model.plan import Locks, MustShip
from foundryplanner.model.tables import Alloy, Item, OrderLine
from foundryplanner.planning.book.merge import merge
from foundryplanner.planning.closing.close_day import close_day
from tests.books import day, small_book, small_project

LIST = {"Orders": {"order", "item", "quantity", "due_date"}, "Items": {"item", "alloy", "weight_kg"}}


def test_new_changed_and_gone_are_listed_and_the_planners_cells_stay():
    old = small_book().orders
    project = small_project(orders=[old[0], replace(old[2], priority=5.0), old[3]])
    project = replace(
        project, locks=Locks(must_ship=(MustShip("4712", day(1), day(1)), MustShip("4713", day(-3), day(1))))
    )
    orders = [old[0], OrderLine("4712", "RING", 6, day(3)), OrderLine("4712", "NEW", 1, day(3))]
    merged = merge(project, small_book(orders=orders, items=[Item("NEW", "X", 5.0)], alloys=[Alloy("X")]), LIST)
    assert list(map(str, merged.changes)) == [
        "Orders 4712 · RING (changed): Quantity 4 → 6; Due date 2027-03-02 → 2027-03-04",
        "Orders 4712 · NEW (new): Quantity 1; Due date 2027-03-04",
        "Orders 4713 · BODY (gone): Quantity 1; Due date 2027-02-26",
        "Items NEW (new): Alloy X; Poured weight 5",
        "Alloys X (new)",
    ]
    assert [(line.priority, line.customer) for line in merged.project.book.orders[1:]] == [(5, "Borg")] * 2
    assert merged.project.locks.must_ship == (MustShip("4712", day(3), day(1)),)


def test_the_same_file_changes_nothing():
    project = small_project()
    merged = merge(project, small_book(), LIST)
    assert merged.changes == () and merged.project.book is project.book


def test_yesterdays_workbook_does_not_undo_a_closed_day():
    closed = close_day(small_project(orders=[OrderLine("1", "BODY", 3, day(0)), OrderLine("2", "CAP", 3, day(3))]))
    given = LIST | {"Items": {"item", "stock"}, "Settings": {"start_date"}, "Furnaces": {"furnace", "last_alloy"}}
    merged = merge(closed, closed.before_close.book, given)
    assert merged.project.book == closed.book
    assert "still lists 3 that have shipped" in merged.changes[0].detail
