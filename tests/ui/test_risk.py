from dataclasses import replace

from PySide6.QtTest import QTest
from PySide6.QtWidgets import QSpinBox

from foundryplanner.model.tables import MouldsOnHand
from foundryplanner.planning.closing.close_day import close_day
from tests.books import day, small_project
from tests.planning.test_looking_back import closed, two_orders
from tests.planning.test_promise import risky_project
from tests.ui.driving import answering, cells, click, click_cell, listed, open_project, press, press_ok, settle


def test_an_order_at_risk_says_what_threatens_it_and_can_be_given_spares(qtbot, window):
    open_project(qtbot, window, two_orders())
    page = window.workspace.orders
    deliveries = page.deliveries
    assert listed(window, "Order", "Status", "Chance") == [("B", "at risk", "73%"), ("A", "on time", "99%")]
    assert [bar.at_risk for bar in window.workspace.board.gantt.timeline.bars] == [True]
    click_cell(deliveries, 1)
    assert cells(page.pieces.lines, 0, 7) == [("PIN", "2")]
    click_cell(deliveries, 0)
    assert listed(window, "Reason")[0] == "Scrap may leave PEG short, with no time to make it again."

    def set_three(form):
        form.findChild(QSpinBox).setValue(3)
        press_ok(form)

    with answering(set_three):
        page.commands.set_spares.trigger()
    assert [line.spares for line in window.document.project.book.orders] == [None, 3]


def test_history_compares_the_chances_and_remelts_the_spares(qtbot, window):
    open_project(qtbot, window, closed(close_day(two_orders()), 3))
    history = window.workspace.history
    window.workspace.tabs.setCurrentWidget(history)
    history.tabs.setCurrentWidget(history.chances)
    assert cells(history.chances.bands, 0, 1, 2, 3)[0] == ("all", "2", "87%", "100%")
    history.tabs.setCurrentWidget(history.spares)
    assert cells(history.spares.spares, 1, 2, 3, 5) == [("A", "PIN", "2", "")]
    click(history.spares.remelt_all)
    settle(qtbot, window)
    assert cells(history.spares.spares, 1, 2, 3, 5) == [("A", "PIN", "", "2")]


def test_the_safe_date_is_recommended_where_the_customers_is_not(qtbot, window, monkeypatch):
    monkeypatch.setattr("foundryplanner.planning.dates.promise._LEAST_SOLVE_SECONDS", 100)
    open_project(qtbot, window, risky_project())

    def enquire(form):
        QTest.keyClicks(form.lines[0].item, "CAP")
        form.wanted.show_day(day(8))
        click(form.look)
        assert form.answer.text() == "You can promise Thursday 11 March 2027."
        assert cells(form.dates, 0, 2) == [
            ("11 Mar 2027", "safe"),
            ("9 Mar 2027", "wanted"),
            ("8 Mar 2027", "earliest"),
        ]
        assert f"9 Mar 2027, has a chance of {cells(form.dates, 1)[1]}." in form.advice.text()
        press_ok(form)

    with answering(enquire):
        press(window, "F8")
    assert window.document.project.book.orders[-1].due_date == day(10)


def test_cancelling_a_line_whose_moulds_are_made_says_so(qtbot, window):
    project = small_project(moulds_on_hand=[MouldsOnHand("RING", 2)])
    open_project(qtbot, window, project)
    assert "RING" not in window.workspace.notice.text()
    orders = tuple(line for line in project.book.orders if line.item != "RING")
    window.document.edit("Delete", replace(window.document.project, book=replace(project.book, orders=orders)))
    settle(qtbot, window)
    assert "no order needs now: 2 × RING." in window.workspace.notice.text()
