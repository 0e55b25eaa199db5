"""Overruling, a breakdown and the close, as they are worked in the window."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtPrintSupport import QPrintPreviewDialog, QPrintPreviewWidget
from PySide6.QtWidgets import QMessageBox

from foundryplanner.model.numbering import changed_sheets, with_numbers
from foundryplanner.model.plan import State
from foundryplanner.model.tables import Furnace, Supply
from foundryplanner.reports.pdf import Section
from foundryplanner.reports.report import Days
from foundryplanner.ui.closing.close_form import DONE, NAME
from foundryplanner.ui.common.dialogs import confirm
from foundryplanner.ui.common.moves import MovesDialog
from tests.books import day, small_project
from tests.ui.driving import (
    answering,
    click,
    click_button,
    heat_point,
    open_project,
    press,
    press_ok,
    settle,
    type_count,
)

RINGS = small_project().plan.heats[2]


def test_a_drop_after_the_shift_is_done_anyway_and_marked(qtbot, small):
    board = small.workspace.board
    board.steering.attempt(lambda editor: editor.move(RINGS, day(0), "F1", 130), "Move")
    settle(qtbot, small)
    question = small.findChild(QMessageBox)
    assert "it ends 60 min after the shift" in question.text()
    click_button(question, "Do it anyway")
    settle(qtbot, small)
    assert [heat.state for heat in small.document.project.locks.heats] == [State.OVERRULED]
    assert "overruled" in board.heat_title.text() and small.document.analysis.forecast


def test_a_breakdown_is_planned_round_and_only_the_changed_sheets_are_printed(qtbot, window, monkeypatch):
    furnaces = [Furnace("F1", 100.0, 60.0, "S1"), Furnace("F2", 100.0, 60.0, "S2")]
    project = small_project(furnaces=furnaces, supplies=[Supply("S1", 120.0), Supply("S2", 180.0)])
    open_project(qtbot, window, replace(project, plan=replace(project.plan, method="preview")))
    pages = []

    def report(form):
        form.now.setText("half past")
        assert "is not a time" in form.fault.text()
        form.now.setText("8:30")
        form.furnace.setCurrentText("F1")
        assert [each.currentText() for each in form.states] == ["already poured", "lost"]
        press_ok(form)

    def look(dialog):
        preview = dialog.findChild(QPrintPreviewWidget)
        preview.updatePreview()
        pages.append(preview.pageCount())
        return dialog.DialogCode.Accepted

    monkeypatch.setattr(QPrintPreviewDialog, "exec", look)
    with answering(report):
        press(window, "F6")
    settle(qtbot, window)
    changes = window.findChild(MovesDialog)
    assert "F1, heat 2: lost.\nF2, heat 1: new, CF8M at 08:30." in changes.text.text()
    press_ok(changes)
    qtbot.waitUntil(lambda: pages == [2])
    assert changed_sheets(window.document.project.plan, window.document.project.printed) == []


def test_a_moulding_list_that_a_breakdown_changes_is_printed_again(qtbot, window, monkeypatch):
    items = [replace(item, moulding_days=1) for item in small_project().book.items]
    furnaces = [Furnace("F1", 100.0, 60.0, "S1"), Furnace("F2", 100.0, 60.0, "S1")]
    project = small_project(items=items, furnaces=furnaces)
    printed = tuple(heat for heat in with_numbers(project.plan.heats) if heat.date == day(0))
    open_project(qtbot, window, replace(project, plan=replace(project.plan, method="preview"), printed=printed))
    printouts = []
    monkeypatch.setattr(
        "foundryplanner.ui.output.commands._preview", lambda *arguments: printouts.append(arguments[-1])
    )

    def report(form):
        form.now.setText("9:30")
        form.furnace.setCurrentText("F1")
        press_ok(form)

    with answering(report):
        press(window, "F6")
    settle(qtbot, window)
    press_ok(window.findChild(MovesDialog))
    qtbot.waitUntil(lambda: bool(printouts))
    assert (printouts[0].sections, printouts[0].days) == ((Section.MOULDING,), Days(day(0), day(0)))


def test_the_close_starts_from_the_ticks_and_questions_too_much_metal(qtbot, small, user):
    gantt = small.workspace.board.gantt
    click(gantt.viewport(), heat_point(gantt, 0))
    press(gantt, "P")
    settle(qtbot, small)
    assert small.document.project.revision == 1

    def fill_in(form):
        ticks = [form.heats.topLevelItem(line).checkState(NAME) for line in range(2)]
        assert ticks == [Qt.CheckState.Checked, Qt.CheckState.Unchecked]
        assert form.doubts.text() == "F1, heat 2 is not ticked, and will be booked as not run."
        click(form.tick_all)
        assert not form.doubts.isVisible()
        assert all(heat.run for heat in form.actuals().heats)
        type_count(form.heats, form.heats.topLevelItem(0).child(0), DONE, "30")
        press_ok(form)
        assert form.isVisible()
        form.reject()

    user.answers = [QMessageBox.StandardButton.Cancel]
    with answering(fill_in):
        press(small, "F7")
    assert "900 kg are entered, and the furnace holds 100 kg" in user.told[0]
    assert not small.document.project.history


def test_enter_does_not_agree_to_what_is_questioned(small, monkeypatch):
    monkeypatch.setattr(QMessageBox, "exec", lambda box: box.standardButton(box.defaultButton()))
    assert confirm(small, "Is that what happened?", "Book it as entered") is False
