from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QCalendarWidget, QMessageBox

from foundryplanner.model.book import TABLES
from foundryplanner.model.book.cells import parse_cell
from foundryplanner.model.project import Project
from foundryplanner.model.tables import Changeover, Flask, OrderLine, PartDefault
from foundryplanner.planning.book.codes import without
from foundryplanner.ui.tables.cell_texts import shown
from tests.books import day, small_book
from tests.solver.helpers import random_shop
from tests.ui.driving import cells, click, click_cell, open_project, press, settle, type_in


@pytest.fixture
def page(small):
    press(small, "Ctrl+5")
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
    for keys in ("Ctrl+Shift+D", "Ins"):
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


def test_a_furnace_gets_changeovers_of_its_own_which_go_with_it(qtbot, window, user):
    plain = small_book(changeovers=[Changeover("GG25", "CF8M", 40.0)])
    open_project(
        qtbot, window, Project(replace(plain, furnaces=(*plain.furnaces, replace(plain.furnaces[0], furnace="F2"))))
    )
    page = window.workspace.tables
    window.workspace.tabs.setCurrentWidget(page)
    page.show_table("Changeovers")
    assert not page.furnace.isVisible()
    click(page.more, QPoint(8, page.more.height() // 2))
    QTest.keyClicks(page.furnace, "F2")
    assert page.furnace.isVisible() and page.matrix.model().index(0, 1).data() == "40"
    type_in(page.matrix, 0, 1, "-7")
    assert book(page).changeovers == (*plain.changeovers, Changeover("GG25", "CF8M", -7.0, furnace="F2"))
    assert without(book(page), TABLES["Furnaces"], {1}).changeovers == plain.changeovers


def test_the_models_keep_qts_rules(qtmodeltester, page):
    page.show_table("Items")
    for model in (page.matrix.model(), page.grid.model()):
        qtmodeltester.check(model)
    type_in(page.grid, 0, 0, "HOUSING")
    page.show_table("Alloys")
    type_in(page.grid, 0, 0, "GG30")
    assert page.matrix.model().headerData(0, Qt.Orientation.Horizontal) == "→ GG30"


def test_ctrl_d_fills_down_in_one_step(small, page):
    click_cell(page.grid, 0, 4)
    for _ in range(2):
        press(page.grid, "Shift+Down")
    press(page.grid, "Ctrl+D")
    assert cells(page.grid, 4) == ["Acme", "Acme", "Acme", "Cole"]
    click_cell(page.grid, 3, 3)
    press(page.grid, "Ctrl+D")
    assert book(page).orders[3].due_date == day(1)
    for _ in range(2):
        press(small, "Ctrl+Z")
    assert book(page) == small_book()


def in_sight(page):
    """The tables in the list, and the columns of the one on show."""
    hidden = page.grid.isRowHidden if page.sheet.table.name == "Settings" else page.grid.isColumnHidden
    tables = {name for name, item in page.names.tables.items() if not item.isHidden()}
    return tables | {column.name for index, column in enumerate(page.sheet.columns) if not hidden(index)}


def test_specialist_tables_and_columns_are_one_click_away(page):
    for name in ("Orders", "Settings", "Items", "Routings", "Furnaces"):
        page.show_table(name)
        everything = {**TABLES, **TABLES[name].columns}
        everyday = {key for key, each in everything.items() if not each.specialist}
        columns = list(TABLES[name].columns)
        last = max(index for index, key in enumerate(columns) if key in everyday)
        assert in_sight(page) == everyday | set([] if name == "Settings" else columns[:last])
        click(page.more, QPoint(8, 8))
        assert in_sight(page) == set(everything)
        click(page.more, QPoint(8, 8))


def test_specialist_settings_and_tables_take_what_is_typed(page):
    click(page.more)
    page.show_table("Settings")
    type_in(page.grid, list(TABLES["Settings"].columns).index("part_shipment_cost"), 0, "12,5")
    page.show_table("Assembly days")
    press(page.grid, "Insert")
    type_in(page.grid, 0, 1, "7")
    assert (book(page).settings.part_shipment_cost, book(page).assembly_days[0].capacity) == (12.5, 7)


def test_what_a_book_uses_is_in_sight(qtbot, small, page):
    orders = [replace(line, hold=line.order == "4712") for line in small_book().orders]
    open_project(qtbot, small, Project(small_book(orders=orders, flasks=[Flask("large", 2)])))
    press(small, "Ctrl+5")
    assert in_sight(page) & {"hold", "release_date", "Flasks", "Shifts"} == {"hold", "Flasks"}
    page.show_table("Items")
    assert "flask" in in_sight(page)


@pytest.fixture
def with_defaults(qtbot, small, page):
    items = [replace(item, finishing_days=3 * (item.item == "RING")) for item in small_book().items]
    defaults = [PartDefault(finishing_days=5), PartDefault("GG25", 50.0, 10, moulding_days=1)]
    small.document.edit(
        "Defaults", replace(small.document.project, book=small_book(items=items, part_defaults=defaults))
    )
    settle(qtbot, small)
    return page


@pytest.mark.parametrize(("answer", "ring"), [(QMessageBox.StandardButton.No, 3), (QMessageBox.StandardButton.Yes, 5)])
def test_part_defaults_reach_the_items_in_one_step(small, with_defaults, user, answer, ring):
    page = with_defaults
    before = book(page)
    page.show_table("Part defaults")
    user.answers = [answer]
    click(page.apply_defaults)
    assert user.told == ["1 item has values of its own."]
    assert [(item.finishing_days, item.moulding_days) for item in book(page).items] == [(10, 1), (5, 0), (ring, 0)]
    press(small, "Ctrl+Z")
    assert book(page) == before


def test_a_new_item_gets_the_defaults_where_nothing_was_typed(with_defaults):
    page = with_defaults
    page.show_table("Items")
    press(page.grid, "Ins")
    for column, text in enumerate(("LID", "GG25", "12")):
        type_in(page.grid, 3, column, text)
    type_in(page.grid, 0, 2, "31")
    page.grid.clearSelection()
    QApplication.clipboard().setText("HUB\tGG25\t80\nPIN\tGG25\t1\t\t\t\t\t0\n")
    press(page.grid, "Ctrl+V")
    days = {item.item: (item.finishing_days, item.moulding_days) for item in book(page).items}
    assert [days[code] for code in ("BODY", "LID", "HUB", "PIN")] == [(0, 0), (10, 1), (5, 0), (0, 1)]
