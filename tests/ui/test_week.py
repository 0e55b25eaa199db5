"""The main job: an order list with two weeks of finishing is imported, planned, printed and closed day after day."""

import datetime as dt
from dataclasses import replace

from pypdf import PdfReader
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMessageBox

from foundryplanner.i18n import short_date
from foundryplanner.model.book import Book
from foundryplanner.model.rules.calendar import Calendar
from foundryplanner.model.rules.shop import Shop
from foundryplanner.model.tables import Settings
from foundryplanner.planning.closing.close_day import close_day
from foundryplanner.solver import pool
from foundryplanner.solver.problem.dispatch import dispatch
from foundryplanner.ui.common.moves import MovesDialog
from foundryplanner.ui.setup.steps import LAST
from tests.ui.driving import (
    PATIENCE,
    answering,
    attention,
    click,
    click_button,
    listed,
    press,
    press_ok,
    settle,
    trigger,
)

ORDERS = 8


def order_list():
    """A heat for each order, and four orders due on the first day on which a casting can be ready."""
    calendar = Calendar(Book(Settings(dt.date.today())))
    due = [calendar.after(calendar.days[0], 10 + n // 4 * 2) for n in range(ORDERS)]
    lines = (f"A{n},Customer {n},P{n},{('WCB', 'CF8M')[n % 2]},45,10,{date}" for n, date in enumerate(due))
    return "\n".join(["Order,Customer,Part no.,Material,Gross weight (kg),Qty,Ship date", *lines])


def test_orders_ship_on_the_dates_shown(qtbot, request, window, user, tmp_path):
    def answer(wizard):
        qtbot.waitUntil(wizard.next.isEnabled, timeout=PATIENCE)
        click(wizard.next)
        for field, text in zip(wizard.setup.question.furnaces.rows[0], ("F1", "500", "60"), strict=False):
            QTest.keyClicks(field, text)
        click(wizard.next)
        wizard.setup.question.week.hours["F1"][0].setText("7-10")
        click(wizard.setup.question.week.same)
        wizard.setup.go_to(LAST)
        click(wizard.next)

    pool.warm_up()
    request.addfinalizer(pool.cool_down)
    (tmp_path / "orders.csv").write_text(order_list())
    user.names = ["orders.csv", "sheets.pdf"]
    with answering(answer):
        click_button(window.welcome, "Import your order book")
    qtbot.waitUntil(lambda: window.document.project.plan is not None, timeout=PATIENCE)
    window.menus.advanced.choose(replace(window.menus.advanced.options, seconds=30))
    press(window, "F9")
    settle(qtbot, window)
    assert "1 late delivery" in attention(window)
    shown = dict(listed(window, "Order", "Expected"))
    printed = window.document.project.plan.heats
    with answering(press_ok):
        trigger(window.menuBar(), "File", "Save as PDF…")
    window.findChild(QMessageBox).close()
    sheets = "".join(page.extract_text() for page in PdfReader(tmp_path / "sheets.pdf").pages)
    bars = window.document.analysis.timeline.bars
    today = {order for bar in bars if bar.heat.date == bars[0].heat.date for order, _due in bar.deliveries}
    assert today and all(order in sheets for order in today)

    for _day in range(5):
        with answering(press_ok):
            press(window, "F7")
        settle(qtbot, window)
        for dialog in window.findChildren(MovesDialog):
            if dialog.isVisible():
                assert dialog.text.text().startswith("No order has become late.")
                press_ok(dialog)
        assert dict(listed(window, "Order", "Expected")) == shown

    project = window.document.project
    for _day in range(8):  # all is poured by now, so these days need no solver
        project = close_day(replace(project, plan=dispatch(Shop(project.book), [])))
    assert [day.date for day in project.history for _heat in day.heats] == sorted(heat.date for heat in printed)
    assert {row.order: short_date(day.date) for day in project.history for row in day.shipments} == shown
    assert project.book.orders == ()
