from contextlib import nullcontext
from types import SimpleNamespace

import openpyxl
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLineEdit, QMessageBox

from foundryplanner.model.project import Project
from foundryplanner.model.shop import Shop
from foundryplanner.model.tables import OrderLine, Supply
from foundryplanner.planning.advice import scenarios
from foundryplanner.reports.excel import write_export
from foundryplanner.solver.methods import METHODS
from foundryplanner.solver.problem.dispatch import dispatch
from foundryplanner.ui.closing.close_form import DONE, SCRAP
from foundryplanner.ui.common.moves import MovesDialog
from foundryplanner.ui.shell import routine
from foundryplanner.ui.tables.page import TablesPage
from tests.books import day, heat, small_book, small_project
from tests.ui.driving import (
    PATIENCE,
    answering,
    cells,
    choosing,
    click,
    click_button,
    open_project,
    press,
    press_ok,
    settle,
    trigger,
    type_count,
    type_in,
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

    with answering(fill_in):
        press(small, "F7")
    settle(qtbot, small)
    project, changes = small.document.project, small.findChild(MovesDialog)
    assert project.book.settings.start_date == day(1) and small_project().plan.heats[2] in project.locks.heats
    assert cells(changes.moves, 0, 2) == [("4711", "later")] and "unchanged 1, new or changed 0" in changes.text.text()
    assert changes.text.text().startswith("Now expected late: 4711.")
    press_ok(changes)
    press(small, "Ctrl+6")
    QTest.keyClicks(small.workspace.history.search, "cole")
    assert cells(small.workspace.history.trace, 3, 8) == [("BODY", "M-17")]
    assert cells(small.workspace.history.weeks, 7) == ["16.7%"]
    user.answers = [QMessageBox.StandardButton.Yes]
    small.menus.reopen_day.trigger()
    assert small.document.project == small_project()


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


def test_a_new_item_is_promised_and_accepted(small):
    def enquire(form):
        QTest.keyClicks(form.lines[0].item, "LID")
        click(form.look)
        assert "Alloy is missing" in form.answer.text()
        form.lines[0].alloy.setCurrentText("CF8M")
        QTest.keyClicks(form.lines[0].weight, "4,5")
        QTest.keyClick(form.lines[0].weight, Qt.Key.Key_Return)
        assert form.answer.text() == "You can promise Monday 1 March 2027."
        assert [form.gantt.order in bar.deliveries for bar in form.gantt.timeline.bars] == [False, True, False]
        press_ok(form)

    with answering(enquire):
        press(small, "F8")
    book = small.document.project.book
    assert (book.orders[-1], book.items[-1].weight_kg) == (OrderLine("NEW-1", "LID", 1, day(0)), 4.5)


def crowded():
    orders = [OrderLine("big", "BODY", 3, day(0)), OrderLine("small", "CAP", 1, day(0))]
    book = small_book(orders=orders, supplies=[Supply("S1", 60.0)])
    return Project(book, dispatch(Shop(book), [heat(0, 0, "GG25", BODY=3), heat(1, 0, "CF8M", CAP=1)]))


def new_scenario(qtbot, window):
    open_project(qtbot, window, crowded())
    press(window, "Ctrl+5")
    page = window.workspace.scenarios
    with answering(press_ok):
        click(page.new)
    qtbot.waitUntil(page.change.isEnabled)
    return page


def longer_shift(dialog):
    tables = dialog.findChild(TablesPage)
    tables.show_table("Supplies")
    type_in(tables.grid, 0, 1, "120")
    press_ok(dialog)


@pytest.mark.parametrize(
    ("command", "work", "change"),
    [
        ("Another furnace…", press_ok, "Furnaces F1 (2)"),
        ("Work a Saturday…", press_ok, "Calendar"),
        ("A breakdown…", press_ok, "Downtime"),
        ("Priorities, or anything in the tables…", longer_shift, "Minutes a day 60 → 120"),
    ],
)
def test_each_kind_of_change_goes_into_the_scenario_and_not_into_the_plan(qtbot, window, command, work, change):
    page = new_scenario(qtbot, window)
    with answering(work):
        trigger(page.change.menu(), command)
    qtbot.waitUntil(lambda: any(change in text for text in cells(page.changes, 0)))
    assert window.document.project.book == crowded().book


def test_a_scenario_is_planned_by_another_method(qtbot, window):
    page = new_scenario(qtbot, window)
    with answering(choosing(METHODS["practice"].label)):
        trigger(page.change.menu(), "Another method…")
    qtbot.waitUntil(lambda: page.scenario.plan is not None, timeout=PATIENCE)
    assert page.scenario.plan.method == "practice"


def test_the_sweep_charts_each_share(qtbot, small, monkeypatch):
    monkeypatch.setattr(scenarios, "SWEEP", (0.5, 1.0))
    press(small, "Ctrl+5")

    def watch(dialog):
        qtbot.waitUntil(lambda: [point.share for point in dialog.points] == [0.5, 1.0], timeout=PATIENCE)
        dialog.reject()

    with answering(watch):
        click(small.workspace.scenarios.sweep)
