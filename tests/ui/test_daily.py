from contextlib import nullcontext
from dataclasses import replace
from types import SimpleNamespace

import openpyxl
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLineEdit, QMessageBox

from foundryplanner.model.rules.shop import Shop
from foundryplanner.reports.excel import write_export
from foundryplanner.ui.closing.close_form import DONE, SCRAP
from foundryplanner.ui.common.moves import MovesDialog
from foundryplanner.ui.shell.commands import routine
from tests.books import day, small_book, small_project
from tests.ui.driving import (
    answering,
    cells,
    choosing,
    click,
    click_button,
    press,
    press_ok,
    settle,
    type_count,
)


def test_a_day_is_closed_with_scrap_then_traced_then_reopened(qtbot, small, user):
    def fill_in(form):
        QTest.keyClicks(form.heats.findChildren(QLineEdit)[0], "M-17")
        type_count(form.heats, form.heats.topLevelItem(1).child(0), SCRAP, "9")
        assert "9 of CAP are scrapped" in form.problems.text()
        type_count(form.heats, form.heats.topLevelItem(1).child(0), SCRAP, "1")
        assert cells(form.shipments, 0, DONE) == [("4711", 0), ("4711", 0), ("4713", 1)]
        assert form.moulding.isHidden()
        form.keep.setValue(1)
        press_ok(form)

    small.workspace.board.mark_order(("4711", day(0)))
    with answering(fill_in):
        press(small, "F7")
    settle(qtbot, small)
    assert small.workspace.board.gantt.order is None
    project, changes = small.document.project, small.findChild(MovesDialog)
    assert project.book.settings.start_date == day(1) and small_project().plan.heats[2] in project.locks.heats
    assert cells(changes.moves, 0, 2) == [("4711", "later")] and "Tue 2 Mar: no change." in changes.text.text()
    assert changes.text.text().startswith("Now expected late: 4711.")
    press_ok(changes)
    press(small, "Ctrl+4")
    QTest.keyClicks(small.workspace.history.search, "cole")
    assert cells(small.workspace.history.trace, 3, 8) == [("BODY", "M-17")]
    assert cells(small.workspace.history.weeks, 7) == ["16.7%"]
    user.answers = [QMessageBox.StandardButton.Yes]

    def look_again(form):
        first, second = form.actuals().heats
        assert (first.melt_log, second.pours[0].scrap) == ("M-17", 1)
        form.reject()

    with answering(look_again):
        small.menus.reopen_day.trigger()
    assert replace(small.document.project, entered=None) == small_project()


def test_the_form_is_filled_from_the_sheet_and_a_heat_is_skipped(qtbot, small, user, tmp_path):
    write_export(tmp_path / "sheet.xlsx", Shop(small_book()), small_project().plan)
    workbook = openpyxl.load_workbook(tmp_path / "sheet.xlsx")
    workbook["Pours"]["N2"] = 1
    workbook.save(tmp_path / "sheet.xlsx")
    user.names = ["sheet.xlsx"]

    def fill_in(form):
        click(form.from_sheet)
        box = form.heats.visualItemRect(form.heats.topLevelItem(1))
        click(form.heats.viewport(), QPoint(box.left() + 9, box.center().y()))
        press_ok(form)

    with answering(fill_in):
        press(small, "F7")
    (only,) = small.document.project.history[0].heats
    assert (only.alloy, only.pours[0].scrap) == ("GG25", 1)


def test_an_unplanned_heat_and_its_shipment_are_booked(qtbot, small):
    def fill_in(form):
        with answering(choosing("F1", "CF8M"), choosing("RING")):
            click_button(form, "Add a heat…")
        type_count(form.heats, form.heats.topLevelItem(2).child(0), DONE, "4")
        with answering(choosing("4712")):
            click_button(form, "Add a shipment…")
        type_count(form.shipments, form.shipments.currentItem(), DONE, "4")
        press_ok(form)

    with answering(fill_in):
        press(small, "F7")
    project = small.document.project
    assert [(pour.item, pour.poured) for pour in project.history[0].heats[2].pours] == [("RING", 4)]
    assert project.book.orders == ()


@pytest.mark.parametrize(
    ("answer", "imports", "days_closed"), [("Yes", True, 1), ("No", True, 0), ("Cancel", False, 0)]
)
def test_an_import_first_offers_to_close_a_day_that_has_passed(small, user, monkeypatch, answer, imports, days_closed):
    monkeypatch.setattr(routine, "dt", SimpleNamespace(date=SimpleNamespace(today=lambda: day(1))))
    user.answers = [QMessageBox.StandardButton[answer]]
    with answering(press_ok) if days_closed else nullcontext():
        assert small.menus.routine.ready_to_import() is imports
    assert user.told == ["Monday 1 March 2027 has not been closed. Close it before importing?"]
    assert len(small.document.project.history) == days_closed
