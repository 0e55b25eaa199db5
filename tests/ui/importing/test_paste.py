import datetime as dt

import pytest
from PySide6.QtTest import QAbstractItemModelTester
from PySide6.QtWidgets import QApplication

from foundryplanner.model.book import TABLES
from foundryplanner.model.project import Project
from foundryplanner.ui.state.document import Document
from foundryplanner.ui.tables.grid import SheetGrid
from foundryplanner.ui.tables.table_sheet import TableSheet
from tests.books import small_book
from tests.exchange.importing.files import text
from tests.exchange.importing.reports import sheet
from tests.ui.driving import PATIENCE, answering, choosing, click_cell, press, press_ok


@pytest.fixture
def document(qtbot):
    document = Document(Project(small_book()))
    yield document
    qtbot.waitUntil(lambda: document.up_to_date, timeout=PATIENCE)


@pytest.fixture
def grid_of(qtbot, document):
    def make(table):
        grid = SheetGrid()
        qtbot.addWidget(grid)
        grid.setModel(TableSheet(document, TABLES[table]))
        grid.show()
        return grid

    return make


def paste(grid, block, row=None, column=0):
    """Gives the book afterwards."""
    QApplication.clipboard().setText(block)
    if row is not None:
        click_cell(grid, row, column)
    press(grid, "Ctrl+V")
    return grid.sheet.document.project.book


def test_one_order_of_day_and_month_holds_for_the_block(grid_of):
    book = paste(grid_of("Orders"), "11/03/2027\r\n25/03/2027\r\n2027-W14\r\n", 0, 3)
    assert [line.due_date for line in book.orders[:3]] == [
        dt.date(2027, 3, 11),
        dt.date(2027, 3, 25),
        dt.date(2027, 4, 9),
    ]


def test_a_number_goes_by_its_column_or_is_asked_about(grid_of):
    grid = grid_of("Items")
    assert [item.weight_kg for item in paste(grid, "2,125\n13,5\n500 g\n", 0, 2).items] == [2.125, 13.5, 0.5]
    with answering(choosing("3.125")):
        assert paste(grid, "3,125\r\n", 0, 2).items[0].weight_kg == 3.125
    with answering(lambda dialog: dialog.reject()):
        assert paste(grid, "4,125\r\n", 0, 2).items[0].weight_kg == 3.125


def test_a_blank_cell_clears_and_a_quote_is_text(grid_of):
    grid = grid_of("Orders")
    assert [line.customer for line in paste(grid, 'X\r\n\r\n"A" Ltd\r\n', 0, 4).orders[:3]] == ["X", "", '"A" Ltd']
    assert paste(grid, "\r\n", 0, 4).orders[0].customer == ""


def test_headers_place_their_columns_and_give_their_units(grid_of):
    book = paste(grid_of("Items"), "Peso (g)\tLiga\tCódigo\n2500\tGG25\tNEW\n")
    assert (book.items[-1].item, book.items[-1].alloy, book.items[-1].weight_kg) == ("NEW", "GG25", 2.5)


def test_a_whole_order_list_brings_its_parts_and_leaves_closed_lines_out(grid_of):
    with answering(press_ok):
        book = paste(grid_of("Orders"), text(sheet(Status=["Open", "Closed", "On hold", "Open"]), "\t"))
    assert [(line.item, line.hold) for line in book.orders[4:]] == [
        ("IMP-200", False),
        ("BODY-50", True),
        ("IMP-200", False),
    ]
    assert [(item.item, item.finishing_days) for item in book.items[3:]] == [("IMP-200", 10), ("BODY-50", 10)]


@pytest.mark.parametrize("table", ["Settings", "Orders", "Flasks"])
def test_the_models_keep_qts_rules(qtlog, qtmodeltester, document, table):
    model = TableSheet(document, TABLES[table])
    watcher = QAbstractItemModelTester(model, QAbstractItemModelTester.FailureReportingMode.Warning)
    if table != "Settings":
        model.add_row()
        model.set_texts("", {(model.rowCount() + 1, 0): "X"})
        model.sort(0)
        model.delete_rows([0])
        document.undo_stack.undo()
    qtmodeltester.check(watcher.model())
    assert not [each.message for each in qtlog.records if "FAIL" in each.message]
