from dataclasses import replace

from foundryplanner.model.plan import Locks, MustShip
from foundryplanner.model.project import Project
from foundryplanner.model.tables import Alloy, Item, OrderLine, PartDefault
from foundryplanner.planning.book.merge import merge
from foundryplanner.planning.book.three_way import Standing
from foundryplanner.planning.closing.close_day import close_day
from tests.books import day, small_book, small_project

LIST = {"Orders": {"order", "item", "quantity", "due_date"}, "Items": {"item", "alloy", "weight_kg"}}


def test_new_changed_and_gone_are_listed_and_the_planners_cells_stay():
    old = small_book().orders
    project = small_project(orders=[old[0], replace(old[2], priority=5.0), old[3]])
    project = replace(
        project,
        imported=small_book(),
        locks=Locks(must_ship=(MustShip("4712", day(1), day(1)), MustShip("4713", day(-3), day(1)))),
    )
    orders = [old[0], OrderLine("4712", "RING", 6, day(3)), OrderLine("4712", "NEW", 1, day(3))]
    merged = merge(project, small_book(orders=orders, items=[Item("NEW", "X", 5.0)], alloys=[Alloy("X")]), LIST)
    assert list(map(str, merged.changes)) == [
        "Orders 4712 · RING (changed): Quantity 4 → 6",
        "Orders 4712 · RING (changed): Due date 2027-03-02 → 2027-03-04",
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


A, B = OrderLine("1", "BODY", 5, day(3), "Acme"), OrderLine("2", "CAP", 8, day(4), "Borg")
PHONED = OrderLine("P-1", "RING", 4, day(6), "Coda Pumps", priority=3.0)


def weighing(kg, *orders):
    book = small_book(orders=list(orders))
    return replace(
        book, items=tuple(replace(each, weight_kg=kg) if each.item == "BODY" else each for each in book.items)
    )


def weight(project):
    return next(item.weight_kg for item in project.book.items if item.item == "BODY")


def rows(merged, standing):
    return [index for index, each in enumerate(merged.differences) if each.standing is standing]


def test_an_edit_stays_until_the_file_changes_too_and_then_the_planner_chooses():
    project = Project(weighing(120.0, A), imported=weighing(100.0, A))
    for _morning in range(2):
        project = merge(project, weighing(100.0, A), LIST).project
        assert weight(project) == 120
    merged = merge(project, weighing(110.0, A), LIST)
    assert weight(merged.project) == 120
    assert weight(merged.choose(rows(merged, Standing.CONFLICT), take=True).project) == 110
    assert rows(merge(merged.project, weighing(110.0, A), LIST), Standing.CONFLICT) == []


def test_an_edit_outlives_a_file_that_does_not_name_its_item():
    project = Project(weighing(120.0, A), imported=weighing(100.0, A))
    project = merge(project, weighing(120.0, B), LIST, {"CAP": {"item", "alloy", "weight_kg"}}).project
    assert weight(merge(project, weighing(100.0, A), LIST).project) == 120


def test_each_change_is_refused_by_itself_and_stays_refused():
    project = Project(small_book(orders=[A, B]), imported=small_book(orders=[A, B]))
    file = small_book(orders=[replace(A, quantity=7, due_date=day(9)), OrderLine("3", "CAP", 1, day(5))])
    merged = merge(project, file, LIST)
    project = merged.choose([1, 2, 3], take=False).project
    assert project.book.orders == (replace(A, quantity=7), B)
    assert merge(project, file, LIST).project.book is project.book


def test_a_line_and_its_new_item_go_together():
    file = small_book(orders=[OrderLine("3", "NEW", 1, day(5))], items=[Item("NEW", "X", 5.0)], alloys=[Alloy("X")])
    merged = merge(Project(small_book(orders=[])), file, LIST)
    assert merged.choose([2], take=False).taken == set()
    assert merged.choose([2], take=False).choose([0], take=True).taken == {0, 1, 2}


def test_an_order_entered_by_hand_stays_until_it_is_matched():
    lock = MustShip("P-1", day(6), day(6))
    project = Project(small_book(orders=[A, PHONED]), imported=small_book(orders=[A]), locks=Locks(must_ship=(lock,)))
    project = merge(project, small_book(orders=[A, B]), LIST).project
    assert (project.book.orders, project.locks.must_ship) == ((A, PHONED, B), (lock,))
    booked = OrderLine("3", "RING", 4, day(7), "CODA PUMPS LTD")
    file = small_book(orders=[A, B, booked])
    merged = merge(project, file, LIST)
    assert PHONED in merged.project.book.orders
    for offered in (merged, merge(merged.project, file, LIST)):
        matched = offered.choose(rows(offered, Standing.MATCH), take=True).project
        assert matched.book.orders == (A, B, replace(booked, priority=3.0))
        assert (matched.locks.must_ship, matched.taken_off) == ((MustShip("3", day(7), day(6)),), ())


def test_the_planners_hold_stays_and_the_files_comes_and_goes():
    given = LIST | {"Orders": LIST["Orders"] | {"hold"}}
    held = [replace(line, hold=True) for line in (A, B)]
    for imported in (small_book(orders=[A, B]), None):
        project = Project(small_book(orders=[held[0], B]), imported=imported)
        project = merge(project, small_book(orders=[A, held[1]]), given).project
        assert project.book.orders == tuple(held)
        assert merge(project, small_book(orders=[A, B]), given).project.book.orders == (held[0], B)


def test_a_project_with_no_import_on_record_loses_nothing():
    merged = merge(Project(weighing(120.0, A, PHONED)), weighing(100.0, replace(A, quantity=4), B), LIST)
    assert (merged.project.book.orders, weight(merged.project)) == ((replace(A, quantity=4), PHONED, B), 120)
    theirs = merged.choose(rows(merged, Standing.CONFLICT), take=True).project
    assert (theirs.book.orders, weight(theirs)) == ((replace(A, quantity=4), B), 100)


def test_a_shipment_is_no_edit_of_the_planners():
    project = small_project(orders=[OrderLine("1", "BODY", 300, day(0), delivery="partial")])
    closed = close_day(replace(project, imported=project.book))
    (left,) = closed.book.orders
    merged = merge(closed, replace(closed.book, orders=(replace(left, quantity=500),)), LIST)
    assert left.quantity < 300 and [each.standing for each in merged.differences] == [Standing.NEWS]


def test_the_answers_to_the_reading_join_the_project():
    book = small_book()
    alloys = (replace(book.alloys[0], spellings=("G.G.",)), *book.alloys[1:])
    read = replace(book, alloys=alloys, part_defaults=(PartDefault(finishing_days=9),))
    read = replace(read, settings=replace(book.settings, objective="rolling"))
    book = replace(book, settings=replace(book.settings, objective=""))
    assert merge(Project(book), read, LIST).project.book == read
