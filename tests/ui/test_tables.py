from dataclasses import replace

import pytest
from PySide6.QtCore import QDate, QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QCalendarWidget, QMessageBox

from foundryplanner.model.book import TABLES
from foundryplanner.model.cells import parse_cell
from foundryplanner.model.tables import CalendarDay, Changeover, OrderLine
from foundryplanner.ui.tables.cell_texts import shown
from tests.books import day, small_book
from tests.solver.helpers import random_shop
from tests.ui.driving import LEFT, cells, click, click_cell, press, settle, type_in


@pytest.fixture
def page(small):
    press(small, "Ctrl+4")
    return small.workspace.tables


def book(page):
    return page.document.project.book


@pytest.mark.parametrize("text", ["13,75", "13.75"])
def test_either_decimal_separator(page, text):
    page.show_table("Items")
    type_in(page.grid, 0, 2, text)
    assert (book(page).items[0].weight_kg, page.document.undo_stack.undoText()) == (13.75, "Edit Poured weight")


def test_a_bad_cell_is_marked_as_it_is_typed_and_the_list_leads_back_to_it(qtbot, small, page):
    editor = type_in(page.grid, 2, 2, "many", enter=False)
    assert "“many” is not a number" in editor.fault
    QTest.keyClick(editor, Qt.Key.Key_Return)
    qtbot.waitUntil(page.problems.isVisible)
    assert not small.menus.optimise.isEnabled()
    page.show_table("Alloys")
    click(page.problems.viewport(), page.problems.visualItemRect(page.problems.item(0)).center())
    index = page.grid.currentIndex()
    assert index.data() == "many" and index.data(Qt.ItemDataRole.BackgroundRole)


def test_edits_reach_the_right_row_when_sorted_searched_and_filtered(page):
    header = page.grid.horizontalHeader()
    click(header.viewport(), QPoint(header.sectionViewportPosition(2) + 20, 8))
    assert cells(page.grid, 2) == ["1", "2", "3", "4"]
    QTest.keyClicks(page.search, "body")
    assert cells(page.grid, 0) == ["4713", "4711"]
    type_in(page.grid, 0, 2, "8")
    assert book(page).orders[3].quantity == 8
    page.search.clear()
    click_cell(page.grid, 0, 4)
    press(page.grid, "Ctrl+L")
    assert cells(page.grid, 4) == ["Acme", "Acme"]


def test_add_duplicate_and_delete(page):
    click_cell(page.grid, 2)
    for keys in ("Ctrl+D", "Ins"):
        press(page.grid, keys)
    assert cells(page.grid, 0) == ["4711", "4711", "4712", "4713", "4712", ""]
    press(page.grid, "Ctrl+Del")
    assert book(page).orders == (*small_book().orders, small_book().orders[2])


def test_a_block_from_excel_is_one_undo_step_and_grows_the_table(small, page):
    QApplication.clipboard().setText(
        'Order\tItem\r\n1\tCAP\t1,200\t2027-03-05\r\n00417\tCAP\t2\t2027-03-05\t"A\tB"\r\n'
    )
    click_cell(page.grid, 3)
    press(page.grid, "Ctrl+V")
    assert book(page).orders[3:] == (
        OrderLine("1", "CAP", 1200, day(4), "Cole"),
        OrderLine("00417", "CAP", 2, day(4), "A\tB"),
    )
    press(small, "Ctrl+Z")
    assert book(page) == small_book()


def test_a_copied_block_pastes_back_and_is_no_formula(page):
    type_in(page.grid, 0, 4, "=1+1")
    before = book(page)
    press(page.grid, "Ctrl+A")
    press(page.grid, "Ctrl+C")
    assert QApplication.clipboard().text().startswith("4711\tBODY\t2\t1 Mar 2027\t =1+1\t")
    for keys in ("Del", "Ctrl+V"):
        press(page.grid, keys)
    assert book(page) == before


@pytest.mark.parametrize("language", ["english", "portuguese"])
def test_whatever_a_cell_shows_reads_back(request, language):
    request.getfixturevalue(language)
    for each in (random_shop(seed).book for seed in range(10)):
        each = replace(each, settings=replace(each.settings, working_days=tuple(range(7))))
        for table in TABLES.values():
            for row in each.rows(table):
                for name, column in table.columns.items():
                    assert parse_cell(column, shown(column, getattr(row, name))) == getattr(row, name)


def test_the_pickers(page):
    editor = type_in(page.grid, 0, 3, "", enter=False)
    editor.picker.trigger()
    QTest.keyClick(editor.findChild(QCalendarWidget).focusProxy(), Qt.Key.Key_Right)
    QTest.keyClick(editor.findChild(QCalendarWidget).focusProxy(), Qt.Key.Key_Return)
    assert editor.text() == "2 Mar 2027"
    QTest.keyClick(editor, Qt.Key.Key_Escape)
    editor = type_in(page.grid, 0, 1, "", enter=False)
    editor.picker.trigger()
    click_cell(editor.completer().popup(), 2)
    assert editor.text() == "RING"


def test_renaming_a_code_carries_through_and_the_plan_holds(qtbot, small, page):
    page.show_table("Items")
    type_in(page.grid, 0, 0, "HOUSING")
    settle(qtbot, small)
    assert book(page).orders[0].item == "HOUSING"
    assert small.document.analysis.evaluation.valid and not small.document.project.out_of_date


@pytest.mark.parametrize(
    ("answer", "left"), [(QMessageBox.StandardButton.Yes, 2), (QMessageBox.StandardButton.Cancel, 4)]
)
def test_deleting_a_code_in_use_says_what_depends_on_it(page, user, answer, left):
    page.show_table("Items")
    user.answers = [answer]
    click_cell(page.grid, 0)
    press(page.grid, "Ctrl+Del")
    assert "Orders: 2" in user.told[0] and len(book(page).orders) == left


def test_changeovers_are_a_matrix(page):
    page.show_table("Changeovers")
    type_in(page.matrix, 0, 1, "x")
    type_in(page.matrix, 1, 0, "-12,5")
    assert book(page).changeovers == (Changeover("GG25", "CF8M", forbidden=True), Changeover("CF8M", "GG25", -12.5))


def test_the_calendar_is_a_calendar(page):
    page.show_table("Calendar")
    page.month.month.setSelectedDate(QDate(2027, 3, 6))
    QTest.mouseClick(page.month.full_day, LEFT)
    assert book(page).calendar == (CalendarDay(day(5), "S1", 120),)
    click(page.month.usual)
    assert book(page).calendar == ()
