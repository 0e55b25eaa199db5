from dataclasses import replace

import pytest
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLabel

from foundryplanner.model.plan import Locks, MustShip
from foundryplanner.model.project import Project
from foundryplanner.model.rules.shop import Shop
from foundryplanner.model.tables import Item, OrderLine, PartDefault, Supply
from foundryplanner.solver.problem.dispatch import dispatch
from foundryplanner.ui.common.widgets import DateField
from tests.books import day, heat, small_book
from tests.ui.driving import (
    answering,
    attention,
    cells,
    click,
    click_cell,
    go_to,
    listed,
    open_project,
    press,
    press_ok,
    settle,
    trigger,
)


def crowded(weeks=2):
    """One heat a day and two weeks of finishing: the small order will be a day late, long after the plan ends."""
    items = [Item("BODY", "GG25", 30.0, finishing_days=5 * weeks), Item("CAP", "CF8M", 10.0, finishing_days=5 * weeks)]
    orders = [OrderLine("big", "BODY", 3, day(7 * weeks)), OrderLine("small", "CAP", 1, day(7 * weeks))]
    book = small_book(
        items=items, orders=orders, supplies=[Supply("S1", 60.0)], objective="rolling" if weeks else "horizon"
    )
    plan = dispatch(Shop(book), [heat(0, 0, "GG25", BODY=3), heat(1, 0, "CF8M", CAP=1)])
    return Project(book, replace(plan, method="optimise"))


@pytest.fixture
def deliveries(qtbot, window):
    open_project(qtbot, window, crowded())
    return go_to(window, window.workspace.orders).deliveries


def figures(window):
    headline = window.workspace.headline
    late = next((text.split()[0] for text in attention(window) if "late" in text), "0")
    return [headline.on_time.text(), late, headline.days_late.text(), headline.fill.text()]


def test_an_order_that_will_be_late_is_late_in_the_headline_and_the_list(window, deliveries):
    assert figures(window) == ["1 / 2", "1", "1", "50%"]
    assert listed(window, "Order", "Status", "Expected", "Days late") == [
        ("small", "late", "16 Mar 2027", "1"),
        ("big", "on time", "15 Mar 2027", ""),
    ]
    click_cell(deliveries, 0)
    assert "These orders come first: big" in listed(window, "Reason")[0]


def test_the_cost_is_a_detail_that_explains_itself(window, deliveries):
    def read(dialog):
        texts = [each.text() for each in dialog.findChildren(QLabel)]
        assert "score" in texts[0] and {"Lateness", "Total cost"} <= set(texts)
        assert any(text.startswith("Revision") and "Optimise" in text for text in texts)
        dialog.reject()

    with answering(read):
        click(window.workspace.headline.cost)


def test_a_promise_that_the_plan_does_not_keep_is_told(qtbot, window):
    open_project(qtbot, window, replace(crowded(), locks=Locks(must_ship=(MustShip("small", day(14), day(14)),))))
    assert "small must ship by Mon 15 Mar, and is expected on Tue 16 Mar" in window.workspace.notice.text()


def test_the_remedies_are_compared_and_one_is_adopted_in_one_step(qtbot, window, deliveries):
    def choose_overtime(dialog):
        assert cells(dialog.choices, 0, 1, 2, 3) == [
            ("Pour it first", "15 Mar 2027", "1", ""),
            ("Overtime on 1 day", "15 Mar 2027", "0", "1.0"),
            ("Work 1 Saturday", "15 Mar 2027", "0", "1.0"),
        ]
        assert "Order small can ship on Mon 15 Mar. It makes big late. It costs 80 more." in dialog.text.text()
        assert cells(dialog.moves, 0, 2) == [("big", "later")]
        click_cell(dialog.choices, 1)
        assert cells(dialog.moves, 0) == []
        press_ok(dialog)

    before = window.document.project
    click_cell(deliveries, 0)
    with answering(choose_overtime):
        click(window.workspace.orders.commands.buttons[0])
    settle(qtbot, window)
    assert figures(window)[:3] == ["2 / 2", "0", "0"]
    press(window, "Ctrl+Z")
    assert window.document.project is before


def test_a_held_order_stays_listed_and_out_of_the_late_count(qtbot, window, deliveries):
    click_cell(deliveries, 0)
    trigger(window.workspace.orders.commands.menu, "Put on hold")
    settle(qtbot, window)
    assert listed(window, "Order", "Status") == [("small", "on hold"), ("big", "on time")]
    assert figures(window)[:3] == ["1 / 1", "0", "0"]
    assert not window.workspace.orders.commands.hold.isVisible()
    trigger(window.workspace.orders.commands.menu, "Release from hold")
    settle(qtbot, window)
    assert listed(window, "Order", "Status")[0] == ("small", "late")


def test_a_release_date_is_set_from_the_orders_menu(qtbot, window, deliveries):
    def two_days_on(dialog):
        field = dialog.findChild(DateField)
        field.setDate(field.date().addDays(2))
        press_ok(dialog)

    click_cell(deliveries, 0)
    with answering(two_days_on):
        trigger(window.workspace.orders.commands.menu, "Pour nothing before…")
    settle(qtbot, window)
    assert listed(window, "Order", "Expected")[0] == ("small", "17 Mar 2027")
    assert "not released yet, so it can be poured from Wed 3 Mar" in listed(window, "Reason")[0]


def test_a_new_part_is_promised_with_the_usual_finishing_and_bound_to_its_date(qtbot, window):
    project = crowded()
    defaults = (PartDefault(finishing_days=15, cooling_days=1),)
    open_project(qtbot, window, replace(project, book=replace(project.book, part_defaults=defaults)))

    def enquire(form):
        QTest.keyClicks(form.lines[0].item, "LID")
        click(form.look)
        assert "Alloy is missing" in form.answer.text()
        QTest.keyClicks(form.lines[0].alloy, "CF")
        QTest.keyClicks(form.lines[0].weight, "4,5")
        assert form.lines[0].finishing.value() == 15
        click(form.look)
        assert form.answer.text() == "You can promise Tuesday 23 March 2027."
        assert sum(form.gantt.order in bar.deliveries for bar in form.gantt.timeline.bars) == 1
        press_ok(form)

    with answering(enquire):
        press(window, "F8")
    settle(qtbot, window)
    assert window.document.project.book.items[-1] == Item("LID", "CF8M", 4.5, finishing_days=15, cooling_days=1)
    assert listed(window, "Order", "Status", "Expected")[-1] == ("NEW-1 ★", "on time", "23 Mar 2027")


def test_a_refusal_clears_when_it_no_longer_applies(qtbot, window, deliveries):
    board = go_to(window, window.workspace.board)
    for keys in ("L", "Del"):
        press(board.gantt, keys)
        settle(qtbot, window)
    assert board.verdict.text().startswith("Not allowed")
    press(board.gantt, "L")
    assert board.verdict.text() == ""
