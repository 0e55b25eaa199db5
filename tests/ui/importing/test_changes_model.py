from dataclasses import replace

from foundryplanner.planning.book.merge import merge
from foundryplanner.ui.importing.changes_model import ChangesModel
from tests.books import small_book, small_project


def test_new_line_numbers_come_after_the_real_changes(qapp):
    orders = [replace(line, line=str(number)) for number, line in enumerate(small_book().orders, 1)]
    orders[-1] = replace(orders[-1], quantity=7)
    given = {"Orders": {"order", "item", "quantity", "due_date", "line"}}
    model = ChangesModel(merge(small_project(), small_book(orders=orders), given))
    details = [model.index(row, 3).data() for row in range(model.rowCount())]
    assert details[0] == "Quantity 1 → 7" and len(details) == 1 + len(orders)
