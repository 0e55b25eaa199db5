import datetime as dt
from dataclasses import replace

import pytest
from PySide6.QtCore import QEvent, QPoint, Qt
from PySide6.QtGui import QHelpEvent, QTextDocumentFragment
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDateEdit, QDialogButtonBox, QTableView, QToolTip

from foundryplanner.model.tables import CalendarDay, Downtime, Holiday, Shift
from foundryplanner.ui.board.gantt import describe
from tests.books import day, small_book, small_project
from tests.ui.driving import LEFT, answering, click, heat_point, listed, open_project, press, press_ok, settle


@pytest.fixture
def page(small):
    press(small, "Ctrl+5")
    small.workspace.tables.show_table("Calendar")
    return small.workspace.tables.calendar


def book(page):
    return page.document.project.book


def click_day(page, number, modifier=Qt.KeyboardModifier.NoModifier):
    """In March 2027, whose first is the Monday of the grid's second week."""
    grid = page.month.findChild(QTableView)
    week, weekday = divmod(number - 1, 7)
    QTest.mouseClick(grid.viewport(), LEFT, modifier, grid.visualRect(grid.model().index(week + 2, weekday)).center())


def retype(field, text):
    field.selectAll()
    QTest.keyClicks(field, text)


def test_a_saturday_is_worked_for_at_most_a_day(qtbot, small, page):
    click_day(page, 6)
    click(page.full_day)
    assert book(page).calendar == (CalendarDay(day(5), "S1", 120),)
    settle(qtbot, small)
    retype(page.minutes["S1"], "14400\r")
    assert book(page).calendar == (CalendarDay(day(5), "S1", 1440),)
    click(page.usual)
    assert book(page).calendar == ()


def test_a_range_of_days_becomes_a_named_holiday(qtbot, small, page):
    click_day(page, 5)
    click_day(page, 8, Qt.KeyboardModifier.ShiftModifier)
    click(page.holiday)
    settle(qtbot, small)
    retype(page.holiday_name, "Carnival\r")
    assert book(page).holidays == (Holiday(day(4), "Carnival"), Holiday(day(7), "Carnival"))
    click_day(page, 8)
    click(page.full_day)
    assert book(page) == small_book(holidays=[Holiday(day(4), "Carnival")])


def test_weekly_hours_with_a_break_a_night_and_a_short_friday(page):
    def fill_in(dialog):
        fields = dialog.form.hours["S1"]
        assert fields[0].text() == "07:00–09:00"
        retype(fields[0], "7-12, 13-16:30")
        click(dialog.form.same)
        retype(fields[3], "22-6")
        retype(fields[4], "7-11")
        press_ok(dialog)

    with answering(fill_in):
        click(page.weekly)
    shifts = book(page).shifts
    assert shifts[1] == Shift("S1", "Mon", dt.time(13), dt.time(16, 30))
    assert shifts[6:] == (Shift("S1", "Thu", dt.time(22), dt.time(6)), Shift("S1", "Fri", dt.time(7), dt.time(11)))


def test_plain_hours_need_no_shifts_table(page):
    def lengthen(dialog):
        retype(dialog.form.hours["S1"][0], "7-15")
        click(dialog.form.working[5], QPoint(8, 8))
        click(dialog.form.same)
        press_ok(dialog)

    with answering(lengthen):
        click(page.weekly)
    assert (book(page).shifts, book(page).supplies[0].minutes_per_day) == ((), 480)
    assert book(page).settings.working_days == (0, 1, 2, 3, 4, 5)


@pytest.mark.parametrize(
    ("text", "fault"), [("7-12, 11-15", "overlaps"), ("22-8", "Tue 07:00–09:00 overlaps"), ("7-25", "Mon: “7-25”")]
)
def test_impossible_hours_are_refused_with_the_cause(page, text, fault):
    def mistype(dialog):
        retype(dialog.form.hours["S1"][0], text)
        assert fault in dialog.fault.text()
        assert not dialog.findChild(QDialogButtonBox).button(QDialogButtonBox.StandardButton.Ok).isEnabled()
        dialog.reject()

    with answering(mistype):
        click(page.weekly)
    assert book(page) == small_book()


def test_a_countrys_public_holidays_are_offered_once(portuguese, page):
    def choose(dialog):
        dialog.country.setCurrentText("Brasil")
        dialog.region.setCurrentText("São Paulo")
        for name in ("Sexta-feira Santa", "Carnaval"):
            dialog.days.setCurrentItem(dialog.days.findItems(name, Qt.MatchFlag.MatchContains)[0])
            QTest.keyClick(dialog.days, Qt.Key.Key_Space)
        press_ok(dialog)

    def look_again(dialog):
        assert (dialog.country.currentData(), dialog.region.currentData()) == ("BR", "SP")
        assert list(dialog.chosen()) == [dt.date(2027, 3, 26)]
        assert len(dialog.days.findItems("Corpus Christi", Qt.MatchFlag.MatchContains)) == 2
        dialog.reject()

    for work in (choose, look_again):
        with answering(work):
            click(page.public)
    holidays = {row.date: row.name for row in book(page).holidays}
    assert holidays[dt.date(2028, 12, 25)] == "Natal"
    assert dt.date(2027, 7, 9) in holidays  # the state's own
    assert holidays[dt.date(2028, 2, 28)] == "Carnaval" and dt.date(2027, 5, 27) not in holidays  # optional ones
    assert holidays.keys().isdisjoint({dt.date(2027, 3, 26), dt.date(2027, 12, 25)})  # unticked, and a Saturday


def test_a_furnace_is_stopped_and_started_again_on_the_calendar(qtbot, small, page):
    click_day(page, 2)
    click_day(page, 4, Qt.KeyboardModifier.ShiftModifier)
    with answering(press_ok):
        click(page.stop)
    assert book(page).downtime == (Downtime("F1", day(1), day(3), "Relining"),)
    settle(qtbot, small)
    click_day(page, 3)
    click(page.restart)
    assert book(page).downtime == ()


def tooltip_at(gantt, point):
    QApplication.sendEvent(gantt.viewport(), QHelpEvent(QEvent.Type.ToolTip, point, gantt.mapToGlobal(point)))
    return QTextDocumentFragment.fromHtml(QToolTip.text()).toPlainText()


def test_a_furnace_is_stopped_from_the_gantt(qtbot, small):
    board = small.workspace.board
    point = heat_point(board.gantt, 2)
    click(board.gantt.viewport(), point)

    def not_backwards(dialog):
        first, last = dialog.findChildren(QDateEdit)
        last.setDate(first.date().addDays(-1))
        press_ok(dialog)

    board.gantt.customContextMenuRequested.emit(point)
    with answering(not_backwards):
        click(board.heats.menu, board.heats.menu.actionGeometry(board.stop_furnace).center())
    assert small.document.project.book.downtime == (Downtime("F1", day(1), day(1), "Relining"),)
    settle(qtbot, small)
    edge = QPoint(board.gantt.viewport().width() - 5, point.y())
    assert tooltip_at(board.gantt, edge) == "F1 is stopped: Tue 2 Mar (Relining)"


def test_a_furnace_stops_at_a_time_until_further_notice_and_later_gets_its_end(qtbot, small, page):
    def breaks_down(form):
        retype(form.from_time, "soon")
        assert "not a time" in form.fault.text()
        retype(form.from_time, "8:30")
        form.open_ended.setChecked(True)
        press_ok(form)

    def is_mended(form):
        form.open_ended.setChecked(False)
        retype(form.to_time, "8")
        assert "cannot run again" in form.fault.text()
        retype(form.to_time, "8:45")
        press_ok(form)

    click_day(page, 2)
    with answering(breaks_down):
        click(page.stop)
    assert book(page).downtime == (Downtime("F1", day(1), None, "Relining", dt.time(8, 30)),)
    settle(qtbot, small)
    with answering(is_mended):
        click(page.change)
    assert book(page).downtime == (Downtime("F1", day(1), day(1), "Relining", dt.time(8, 30), dt.time(8, 45)),)
    settle(qtbot, small)
    timeline = small.document.analysis.timeline
    (closure,) = timeline.closures(timeline.days[1], 0)
    assert (closure.left - timeline.days[1].left, closure.minutes) == (90, 15)


def test_a_heat_after_midnight_gives_its_date(qtbot, window):
    open_project(qtbot, window, small_project(shift_start=dt.time(23)))
    first, second, _ = window.workspace.board.gantt.timeline.bars
    assert " · 23:00 · " in describe(first)
    assert " · Tue 2 Mar 00:00 · " in describe(second)


def test_an_order_due_after_the_plan_shows_as_late_on_the_gantt_and_on_the_orders_page(qtbot, window):
    plain = small_book()
    orders = [*plain.orders[:2], replace(plain.orders[2], due_date=day(4)), plain.orders[3]]
    items = [*plain.items[:2], replace(plain.items[2], finishing_days=6)]
    open_project(qtbot, window, small_project(orders=orders, items=items))
    gantt = window.workspace.board.gantt
    reason = window.document.analysis.forecast.deliveries["4712", day(4)].reason
    assert [bar.late for bar in gantt.timeline.bars] == [True, False, True]
    assert f"4712: 10 Mar 2027, 3 days late. {reason}" in tooltip_at(gantt, heat_point(gantt, 2))
    press(window, "Ctrl+3")
    overview = window.workspace.overview
    assert "F1, melting time" in overview.titles[0]
    assert ("4712", "3", "0%", reason) in listed(window, "Order", "Days late", "Chance", "Reason")
