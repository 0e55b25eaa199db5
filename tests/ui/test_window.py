import multiprocessing
from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox

from foundryplanner.reports.excel import write_book
from foundryplanner.ui.window import MainWindow
from tests.books import small_book

PATIENCE = 90_000


@pytest.fixture
def window(qtbot, monkeypatch):
    monkeypatch.setattr(QMessageBox, "question", lambda *_: QMessageBox.StandardButton.Discard)
    window = MainWindow()
    qtbot.addWidget(window)
    window.show()
    yield window
    window.close()
    assert multiprocessing.active_children() == []


def settle(qtbot, window):
    qtbot.waitUntil(lambda: window.document.plan is not None and not window.planner.background.busy, timeout=PATIENCE)


@pytest.fixture
def small(qtbot, window, tmp_path):
    write_book(tmp_path / "book.xlsx", small_book())
    window.open_file(tmp_path / "book.xlsx")
    settle(qtbot, window)
    return window


@pytest.fixture
def solving(qtbot, window):
    window.open_sample()
    settle(qtbot, window)
    window.advanced.options = replace(window.advanced.options, seconds=600)
    with qtbot.waitSignal(window.planner.background.progressed, timeout=PATIENCE):
        window.optimise.trigger()
    return window


def type_quantity(qtbot, window, text):
    window.tabs.setCurrentWidget(window.tables)
    view, index = window.tables.view, window.tables.model.index(0, 2)
    view.edit(index)
    qtbot.keyClicks(view.indexWidget(index), text)
    with qtbot.waitSignal(window.document.evaluated):
        qtbot.keyClick(view.indexWidget(index), Qt.Key.Key_Return)


def test_a_click_on_a_heat_shows_its_pours(qtbot, small):
    gantt = small.board.gantt
    box, _, facts = gantt.bars.boxes[-1]
    point = gantt.mapFromScene(gantt.getViewBox().mapViewToScene(box.center()))
    qtbot.mouseClick(gantt.viewport(), Qt.MouseButton.LeftButton, pos=point)
    assert gantt.bars.current is facts
    assert small.board.pours.model().index(0, 2).data() == facts.heat.pours[0].item


def test_an_edit_refreshes_the_preview_and_can_be_undone(qtbot, small):
    type_quantity(qtbot, small, "1")
    settle(qtbot, small)
    assert sum(p.quantity for heat in small.document.plan.heats for p in heat.pours if p.item == "BODY") == 2
    small.document.undo_stack.undo()
    assert small.document.project.book == small_book()


def test_a_bad_cell_is_listed_and_stops_planning(qtbot, small):
    type_quantity(qtbot, small, "many")
    assert "“many” is not a number" in small.tables.problems.item(0).text()
    assert not small.optimise.isEnabled()


def test_an_optimised_plan_is_kept_after_an_edit(qtbot, small):
    small.optimise.trigger()
    settle(qtbot, small)
    type_quantity(qtbot, small, "1")
    assert (small.document.plan.method, small.planner.background.busy) == ("optimise", False)
    assert "have changed" in small.notice.text()


def test_a_missing_file_is_named_and_the_book_stays(qtbot, small, tmp_path):
    small.open_file(tmp_path / "gone.xlsx")
    qtbot.waitUntil(lambda: small.findChild(QMessageBox) is not None)
    assert "gone.xlsx" in small.findChild(QMessageBox).text()
    assert small.document.project.book == small_book()


def test_stop_keeps_a_plan_no_worse_than_the_preview(qtbot, solving):
    previewed = solving.document.evaluation.cost.total
    assert not solving.preview.isEnabled()  # a new run would discard the best plan so far
    solving.stop.trigger()
    settle(qtbot, solving)
    assert solving.document.plan.method == "optimise"
    assert solving.document.evaluation.cost.total <= previewed


def test_killed_solvers_leave_a_plan_and_a_message(qtbot, solving):
    for child in multiprocessing.active_children():
        child.kill()
    settle(qtbot, solving)
    assert solving.document.evaluation.valid
    assert "stopped unexpectedly" in solving.findChild(QMessageBox).text()


def test_closing_in_mid_solve_ends_the_solvers(solving):
    assert multiprocessing.active_children()
    assert solving.close()
    assert multiprocessing.active_children() == []
