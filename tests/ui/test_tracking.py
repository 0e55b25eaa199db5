"""Finding an order, and booking between closes, through the window."""

from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from foundryplanner.model.tables import FinishingLot, MouldsOnHand
from foundryplanner.planning.closing.close_day import close_day
from foundryplanner.ui.closing.close_form import DONE
from foundryplanner.ui.common.moves import MovesDialog
from tests.books import day
from tests.planning.test_booking import planned, under_way
from tests.planning.test_closing_moulds import moulding_shop
from tests.ui.driving import (
    answering,
    cells,
    click,
    click_cell,
    open_project,
    press,
    press_ok,
    settle,
    type_count,
)


def find(qtbot, window, project, text):
    open_project(qtbot, window, project)
    press(window, "Ctrl+2")
    QTest.keyClicks(window.focusWidget(), text)
    qtbot.wait(1)
    return window.workspace.orders.pieces


def type_over(field, text):
    field.setFocus()
    field.selectAll()
    QTest.keyClicks(field, text)


def read_moves(qtbot, window):
    dialog = window.findChild(MovesDialog)
    found = dialog.text.text(), cells(dialog.moves, 0)
    press_ok(dialog)
    settle(qtbot, window)
    return found


@pytest.mark.parametrize(("text", "orders"), [("borg", ["B"]), ("valve", ["A", "B"]), ("nobody", [])])
def test_one_box_finds_a_customer_or_a_part(qtbot, window, text, orders):
    find(qtbot, window, under_way(), text)
    assert sorted(cells(window.workspace.orders.deliveries, 0)) == orders


def test_scrap_is_booked_against_a_heat_and_the_order_that_slips_is_named(qtbot, window):
    page = find(qtbot, window, under_way(), "acme")
    assert cells(page.lots, 0, 1, 3) == [("In stock", "4", "1 Mar 2027")]

    def fill_in(form):
        assert form.reason.currentText() == "at inspection" and not form.due.isVisible()
        QTest.keyClicks(form.note, "porous")
        press_ok(form)

    with answering(fill_in):
        click(page.buttons[0])
    text, orders = read_moves(qtbot, window)
    assert "1 delivery slips" in text and orders == ["A"]
    assert cells(page.lots, 0, 1, 8)[-1] == ("Scrapped", "1", "at inspection: porous")
    press(window, "Ctrl+4")
    history = window.workspace.history
    assert cells(history.bookings, 1, 4, 5) == [("scrap", "A", "1 Mar 2027")]
    click(history.tabs.tabBar(), history.tabs.tabBar().tabRect(1).center())
    assert cells(history.parts.parts, 3, 4, 5) == [("14.3%", "0.0%", "2.0")] and not history.parts.adopt_all.isEnabled()
    click_cell(history.parts.parts, 0)
    click(history.parts.adopt)
    assert window.document.project.book.items[0].scrap_percent == 14.3
    for _ in range(2):
        press(window, "Ctrl+Z")
    assert window.document.project == under_way()


def test_a_customers_scrap_gets_a_date_for_its_replacement(qtbot, window):
    page = find(qtbot, window, planned(close_day(under_way())), "acme")

    def fill_in(form):
        assert form.reason.currentText() == "by the customer" and form.due.day == day(7)
        type_over(form.pieces, "2")
        press_ok(form)

    with answering(fill_in):
        click(page.buttons[0])
    assert "The replacement for order A is expected on" in read_moves(qtbot, window)[0]
    assert window.document.project.book.orders[-1].quantity == 2


def test_a_lot_is_late_and_a_count_is_corrected(qtbot, window):
    page = find(qtbot, window, under_way(), "borg")

    def a_day_later(form):
        form.ready.setCurrentSection(form.ready.Section.DaySection)
        QTest.keyClick(form.ready, Qt.Key.Key_Up)
        press_ok(form)

    with answering(a_day_later):
        page.ready.trigger()
    read_moves(qtbot, window)
    assert window.document.project.book.finishing == (FinishingLot("BODY", 3, day(4)),)

    def count(form):
        assert form.on_the_books.text() == "4"
        type_over(form.pieces, "5")
        press_ok(form)

    with answering(count):
        window.menus.routine.actions[2].trigger()
    assert read_moves(qtbot, window) == ("It is booked.", ["B"])
    assert window.document.project.book.items[0].stock == 5


def test_the_moulds_made_are_corrected_in_the_close_form(qtbot, window):
    project = moulding_shop(count_moulds=True, moulds_on_hand=[MouldsOnHand("BODY", 2)])
    open_project(qtbot, window, replace(project, plan=replace(project.plan, method="preview")))

    def fill_in(form):
        assert cells(form.moulds, 0, DONE) == [("BODY", 3)]
        type_count(form.moulds, form.moulds.topLevelItem(0), DONE, "1")
        press_ok(form)

    with answering(fill_in):
        press(window, "F7")
    assert window.document.project.book.moulds_on_hand == (MouldsOnHand("BODY", 1),)
