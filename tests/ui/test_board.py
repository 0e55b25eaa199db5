from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QApplication, QMessageBox

from foundryplanner.model.plan import Locks, MustShip
from foundryplanner.model.tables import Furnace, Supply
from tests.books import day, small_project
from tests.ui.driving import (
    answering,
    cells,
    click,
    click_button,
    click_cell,
    dragging,
    heat_point,
    listed,
    open_project,
    press,
    press_ok,
    settle,
    trigger,
)


@pytest.fixture
def board(small):
    return small.workspace.board


def layout(window):
    heats = window.document.project.plan.heats
    return [((heat.date - day(0)).days, *(f"{p.quantity} {p.item}" for p in heat.pours)) for heat in heats]


def first_row(view):
    return view.visualRect(view.model().index(0, 0)).center()


def test_a_heat_lists_its_orders_and_an_order_picks_out_its_heats(small, board):
    click(board.gantt.viewport(), heat_point(board.gantt, 2))
    assert cells(board.pours, 0, 1) == [("4712", "RING")]
    orders = small.workspace.orders
    click_cell(orders.deliveries, listed(small, "Order").index("4711"))
    click_button(orders, "Show on the plan")
    assert board.isVisible() and board.marked.text().startswith("The heats of order 4711")
    assert [board.gantt.order in bar.deliveries for bar in board.gantt.timeline.bars] == [True, True, False]
    click(board.marked)
    assert board.gantt.order is None


def test_dragging_a_heat_tells_the_cost_and_the_drop_can_be_undone(qtbot, small, board):
    view = board.gantt.viewport()
    with dragging(view, heat_point(board.gantt, 1), view, heat_point(board.gantt, 2, 1.5)):
        qtbot.waitUntil(lambda: board.dragging.bubble.text() == "Allowed. It makes 4711 late. It costs 96 more.")
    settle(qtbot, small)
    assert layout(small) == [(0, "3 BODY"), (1, "4 RING"), (1, "3 CAP")]
    assert board.gantt.current.heat.pours[0].item == "CAP"
    press(small, "Ctrl+Z")
    assert small.document.project == small_project()


def test_a_heat_goes_to_another_furnace(qtbot, window):
    furnaces = [Furnace("F1", 100.0, 60.0, "S1"), Furnace("F2", 100.0, 60.0, "S2")]
    open_project(qtbot, window, small_project(furnaces=furnaces, supplies=[Supply("S1", 120.0), Supply("S2", 120.0)]))
    gantt = window.workspace.board.gantt
    start = heat_point(gantt, 1)
    with dragging(gantt.viewport(), start, gantt.viewport(), start + QPoint(0, round(gantt.frame().lane_height))):
        pass
    settle(qtbot, window)
    assert [(heat.furnace, heat.start_minute) for heat in window.document.project.plan.heats][1] == ("F2", 0)


def test_a_refused_drop_says_why_and_changes_nothing(qtbot, small, board):
    with dragging(board.pours.viewport(), first_row(board.pours), board.gantt.viewport(), heat_point(board.gantt, 1)):
        qtbot.waitUntil(lambda: "BODY is poured from GG25" in board.dragging.bubble.text())
        assert board.gantt.target.allowed is False
    settle(qtbot, small)
    assert small.document.project == small_project() and board.verdict.text().startswith("Not allowed")


def test_pieces_go_to_the_unplanned_list_and_from_it_to_another_heat(qtbot, small, board):
    click(board.gantt.viewport(), heat_point(board.gantt, 2))
    with dragging(board.pours.viewport(), first_row(board.pours), board.side, board.side.rect().center()):
        pass
    settle(qtbot, small)
    board.side.setCurrentWidget(board.pool)
    assert cells(board.pool, 1, 2) == [("RING", "4")]
    with dragging(board.pool.viewport(), first_row(board.pool), board.gantt.viewport(), heat_point(board.gantt, 1)):
        pass
    settle(qtbot, small)
    assert layout(small) == [(0, "3 BODY"), (0, "3 CAP", "3 RING")]


def test_heats_are_moved_removed_and_added_from_the_keyboard(qtbot, small, board):
    for keys in ("Ctrl+Right", "Right", "Del"):
        press(board.gantt, keys)
        settle(qtbot, small)
    assert layout(small) == [(0, "3 CAP"), (0, "3 BODY")]

    def add(dialog):
        dialog.day.setCurrentIndex(1)
        press(dialog.pieces["RING"], "Down")
        qtbot.waitUntil(lambda: not board.steering.busy)
        press_ok(dialog)

    with answering(add):
        press(board.gantt, "Ins")
    settle(qtbot, small)
    assert layout(small)[2] == (1, "3 RING")


def test_the_preview_plans_around_a_locked_day(qtbot, small, board):
    for keys in ("Right", "Del", "Left", "Shift+L"):
        press(board.gantt, keys)
        settle(qtbot, small)
    press(small, "F5")
    settle(qtbot, small)
    assert [row for row in layout(small) if row[0] == 0] == [(0, "3 BODY")]
    assert [bar.locked for bar in board.gantt.timeline.bars] == [True, False, False]


def test_a_must_ship_date_is_set_from_the_list(small, board):
    click_cell(small.workspace.orders.deliveries, listed(small, "Order").index("4712"))
    with answering(press_ok):
        trigger(small.workspace.orders.commands.menu, "Must ship by…")
    assert small.document.project.locks.must_ship == (MustShip("4712", day(1), day(1)),)


def test_conflicting_locks_are_named(qtbot, window):
    locks = Locks(days=(day(0),), must_ship=(MustShip("4711", day(0), day(0)),))
    open_project(qtbot, window, replace(small_project(), locks=locks))
    press(window, "F5")
    settle(qtbot, window)
    text = window.findChild(QMessageBox).text()
    assert "4711 could not be made to ship by Mon 1 Mar" in text and "Mon 1 Mar is locked" in text


def test_zoom_pan_and_fit(board):
    gantt, point = board.gantt, QPointF(heat_point(board.gantt, 1))
    fitted, none = gantt.frame(), Qt.KeyboardModifier.NoModifier
    turn = QWheelEvent(
        point, point, QPoint(), QPoint(0, 360), Qt.MouseButton.NoButton, none, Qt.ScrollPhase.NoScrollPhase, False
    )
    QApplication.sendEvent(gantt.viewport(), turn)
    zoomed = gantt.frame()
    assert zoomed.scale > 1.5 * fitted.scale and abs(heat_point(gantt, 1).x() - point.x()) < 3
    with dragging(gantt.viewport(), QPoint(400, 10), gantt.viewport(), QPoint(300, 10)):
        pass
    assert gantt.frame().scrolled_x == zoomed.scrolled_x + 100
    press(gantt, "0")
    assert gantt.frame().scale == fitted.scale


def test_the_timeline_runs_from_the_first_pour(small):
    press(small, "Ctrl+2")
    page = small.workspace.orders
    assert listed(small, "Order", "Status", "Expected")[0] == ("4713", "late", "1 Mar 2027")
    assert page.deliveries.spans.first_pour["4712", day(1)] == 1
