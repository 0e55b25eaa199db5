from dataclasses import replace

from foundryplanner.planning.book.merge import merge
from foundryplanner.ui.importing.changes import ChangesPage
from foundryplanner.ui.importing.changes_model import ChangesModel
from tests.books import small_book, small_project


def test_new_line_numbers_and_prices_come_after_the_real_changes(qapp):
    orders = [replace(line, line=str(number), unit_price=9.5) for number, line in enumerate(small_book().orders, 1)]
    orders[-1] = replace(orders[-1], quantity=7)
    given = {"Orders": {"order", "item", "quantity", "due_date", "line", "unit_price"}}
    model = ChangesModel(merge(small_project(), small_book(orders=orders), given))
    details = [model.index(row, 3).data() for row in range(model.rowCount())]
    assert details[0] == "Quantity 1 → 7" and len(details) == 1 + 2 * len(orders)


def test_a_list_of_extra_orders_can_leave_the_others_in_the_book(qapp):
    book = small_book()
    extra = replace(book.orders[0], order="EXTRA", quantity=77)
    given = {"Orders": {"order", "item", "quantity", "due_date"}}
    page = ChangesPage()
    page.show_merge(merge(replace(small_project(), imported=book), small_book(orders=[extra]), given))
    assert page.model.merge.project.book.orders == (extra,) and not page.keep_missing.isHidden()
    page.keep_missing.click()
    assert set(page.model.merge.project.book.orders) == {*book.orders, extra} and page.keep_missing.isHidden()
