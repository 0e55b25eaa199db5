"""The top line, the Orders page and the list of tables, as a planner finds their way by them."""

from dataclasses import replace

from PySide6.QtGui import QColor
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLineEdit

from foundryplanner.model.book import TABLES
from foundryplanner.model.project import Project
from foundryplanner.ui.board.painting import load_width
from foundryplanner.ui.common.theme import load_colour
from foundryplanner.ui.orders.entries import Show
from foundryplanner.ui.shell.bars.attention import Lead
from tests.books import small_book, small_project
from tests.ui.driving import (
    LEFT,
    answering,
    attention,
    click,
    click_cell,
    go_to,
    listed,
    open_project,
    press_ok,
    settle,
    trigger,
)
from tests.ui.test_advice import crowded


def test_a_late_order_is_followed_from_the_top_line_to_its_whole_reason_and_its_heats(qtbot, window):
    open_project(qtbot, window, crowded())
    workspace = window.workspace
    view = workspace.orders.deliveries
    assert "1 late delivery" in attention(window)
    click(workspace.headline.chips[Lead.LATE])
    assert workspace.orders.isVisible()
    assert listed(window, "Order", "Item", "Pieces", "Progress") == [("small", "CAP", "1", "0%")]
    assert "These orders come first: big" in listed(window, "Reason")[0]
    reason = view.reason_box(0)
    assert reason.height() > view.fontMetrics().height() and view.viewport().rect().contains(reason)
    assert view.rowAt(reason.top()) == view.rowAt(reason.bottom()) == 0
    QTest.keyClicks(workspace.orders.search, "big")
    assert listed(window, "Order") == ["big"] and workspace.orders.choices[Show.ALL].isChecked()
    workspace.orders.locate.trigger()
    assert workspace.board.isVisible() and workspace.board.gantt.current.heat.alloy == "GG25"
    pours = workspace.board.pours
    click_cell(pours, 0)
    QTest.mouseDClick(pours.viewport(), LEFT, pos=pours.visualRect(pours.model().index(0, 0)).center())
    assert workspace.orders.isVisible() and view.key[0] == "big"


def test_own_columns_prices_and_notes_are_shown_searched_and_summed(qtbot, window):
    project = crowded()
    big, small = project.book.orders
    orders = (replace(big, unit_price=1000.0), replace(small, unit_price=250.0, own_columns="Rep: Ann"))
    open_project(qtbot, window, replace(project, book=replace(project.book, orders=orders)))
    page = window.workspace.orders
    assert listed(window, "Order", "Value", "Rep") == [("small", "250", "Ann"), ("big", "3,000", "")]
    assert window.workspace.headline.value_late.text() == "250"
    QTest.keyClicks(page.search, "ann")
    assert listed(window, "Order") == ["small"] and "Rep: Ann" in page.pieces.remark.text()

    def write(form):
        for field, text in zip(form.findChildren(QLineEdit), ("Ring first", "Chill the boss"), strict=True):
            field.setText(text)
        press_ok(form)

    with answering(write):
        page.pieces.note.trigger()
    settle(qtbot, window)
    assert listed(window, "Note") == ["Ring first"] and "Chill the boss" in page.pieces.remark.text()
    assert not window.document.project.out_of_date


def test_an_error_in_the_tables_is_followed_to_its_cell(qtbot, window):
    book = small_book()
    open_project(qtbot, window, Project(replace(book, orders=(*book.orders, replace(book.orders[0], item="NONE")))))
    assert listed(window, "Order") == []
    assert window.workspace.orders.deliveries.placeholder == "Correct the problems in the tables first."
    click(window.workspace.headline.chips[Lead.PROBLEMS])
    assert window.workspace.tables.isVisible() and window.workspace.tables.grid.currentIndex().data() == "NONE"


def test_a_chosen_column_is_shown_and_remembered(small):
    view = go_to(small, small.workspace.orders).deliveries
    shown = view.horizontalHeader().hiddenSectionCount()
    trigger(view.columns_menu, "Timeline")
    again = type(view)()
    again.show_entries(small.document.analysis, view.entries.values())
    assert again.horizontalHeader().hiddenSectionCount() == view.horizontalHeader().hiddenSectionCount() == shown - 1
    assert not view.grab().isNull()


def test_every_table_has_a_subject_and_keeps_its_code_in_view(small):
    page = go_to(small, small.workspace.tables)
    assert page.names.tables.keys() == TABLES.keys()
    assert not page.names.tables["Routings"].parent().isExpanded()
    click(page.more)
    page.show_table("Items")
    grid = page.grid
    assert page.pinned.isHidden()
    click_cell(grid, 1, grid.model().columnCount() - 1)
    assert page.pinned.isVisible() and page.pinned.rowViewportPosition(1) == grid.rowViewportPosition(1)
    click_cell(grid, 1, 1)
    assert grid.columnViewportPosition(1) >= page.pinned.width()


def test_the_first_zoom_leaves_room_for_every_label(qtbot, window):
    open_project(qtbot, window, small_project(horizon_days=30))
    gantt = window.workspace.board.gantt
    assert gantt.horizontalScrollBar().maximum() > 0
    for bar in gantt.timeline.bars:
        assert gantt.frame().bar(bar).width() > load_width(gantt.fontMetrics(), bar.facts.capacity_kg) + 2


def test_a_load_is_darker_the_higher_it_is_within_blue_orange_and_red():
    for shares, hues in (
        ((0.2, 0.5, 0.79), range(190, 220)),
        ((0.8, 0.9, 1), range(35, 50)),
        ((1.01, 1.2, 2), range(20)),
    ):
        colours = [QColor(load_colour(share)) for share in shares]
        assert all(colour.hue() in hues for colour in colours)
        assert colours[0].lightness() > colours[1].lightness() > colours[2].lightness()
