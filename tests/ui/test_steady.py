"""The standing plan, kept days and must-ship dates, through the window."""

from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMessageBox

from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.plan import Locks, MustShip
from foundryplanner.model.project import Project
from foundryplanner.model.tables import OrderLine
from foundryplanner.solver.problem.dispatch import dispatch
from foundryplanner.solver.solve import Result
from foundryplanner.ui.state import planner
from tests.books import day, heat, small_book, small_project
from tests.ui.driving import answering, click, click_button, open_project, press, press_ok, settle, type_in


@pytest.fixture
def solves(monkeypatch):
    """Records what each run is given. It answers with the locked heats and no others."""
    calls = []

    def solve(shop, options, *, locks, previous, **_others):
        calls.append((options.method, previous, locks))
        plan = replace(dispatch(shop, locks.heats), method=options.method, seconds=len(calls), engine="Annealing")
        return Result(plan, evaluate(shop, plan))

    monkeypatch.setattr(planner, "solve", solve)
    return calls


def question(window):
    return next(box for box in window.findChildren(QMessageBox) if box.isVisible())


def run(qtbot, window, keys):
    press(window, keys)
    settle(qtbot, window)


def test_runs_start_from_the_optimised_plan_and_not_from_an_unused_quick_one(qtbot, window, solves):
    open_project(qtbot, window, Project(small_book()))
    run(qtbot, window, "F9")
    optimised = window.document.project.plan
    assert window.workspace.headline.origin == "Revision 2 · Optimise (Annealing)"
    run(qtbot, window, "F5")
    run(qtbot, window, "F9")
    assert [previous for _method, previous, _locks in solves] == [None, None, optimised, optimised]


def test_a_printed_quick_plan_stands_through_edits_and_undo(qtbot, window, solves):
    open_project(qtbot, window, Project(small_book()))
    press(window, "Ctrl+5")
    type_in(window.workspace.tables.grid, 0, 2, "5")
    settle(qtbot, window)
    printed = window.document.project.plan
    window.document.mark_saved(window.document.project)
    window.document.mark_issued(window.document.project.plan)
    assert window.isWindowModified()
    type_in(window.workspace.tables.grid, 0, 2, "6")
    settle(qtbot, window)
    assert window.document.project.plan is printed
    for _ in range(2):
        run(qtbot, window, "Ctrl+Z")
    assert window.document.project.standing is printed


def test_the_morning_starts_from_the_plan_that_was_closed(qtbot, window, solves):
    quick = replace(small_project().plan, method="preview")
    open_project(qtbot, window, replace(small_project(), plan=quick))
    with answering(press_ok):
        run(qtbot, window, "F7")
    assert solves == [("preview", quick, Locks())]


def test_the_firmness_is_chosen_on_the_workspace_and_leaves_the_plan_as_it_is(qtbot, small):
    box = small.workspace.firmness
    assert box.isVisible() and box.currentText() == "change only where it pays"
    QTest.keyClick(box, Qt.Key.Key_Down)
    assert (small.document.project.book.settings.firmness, small.document.project.out_of_date) == ("firm", False)
    press(small, "Ctrl+Z")
    assert box.currentText() == "change only where it pays"


@pytest.mark.parametrize(("answer", "method"), [("Keep mine", "optimise"), ("Replace it", "preview")])
def test_a_dearer_plan_replaces_a_better_one_only_if_the_planner_says_so(qtbot, small, solves, answer, method):
    run(qtbot, small, "F5")
    assert "more than the one that you have" in question(small).text()
    assert small.document.project.plan.method == "optimise"
    click_button(question(small), answer)
    assert small.document.project.plan.method == method


def test_a_kept_day_changes_only_when_the_planner_agrees(qtbot, window, solves):
    kept = Locks((heat(0, 0, "GG25", BODY=3),), (day(0),))
    open_project(qtbot, window, Project(small_book(orders=[OrderLine("1", "BODY", 2, day(0))]), locks=kept))
    bar = window.workspace.lock_bar
    assert bar.isVisible() and "2 of BODY instead of 3, as the orders need no more" in bar.text.text()
    press(window, "F9")
    click_button(question(window), "Leave it, and do not plan")
    assert (solves, window.document.project.locks) == ([], kept)
    click(bar.buttons[0])
    click_button(question(window), "Agree, and plan")
    settle(qtbot, window)
    assert window.document.project.plan.heats == (heat(0, 0, "GG25", BODY=2),)
    assert window.document.project.locks.days == (day(0),) and bar.isHidden()


@pytest.mark.parametrize(("choice", "dates"), [("It must ship by Tue 2 Mar", [day(1)]), ("Let the date go", [])])
def test_a_must_ship_date_that_has_passed_waits_for_a_decision(qtbot, window, choice, dates):
    open_project(qtbot, window, replace(small_project(), locks=Locks(must_ship=(MustShip("4712", day(1), day(-3)),))))
    bar = window.workspace.lock_bar
    assert bar.text.text() == "Order 4712 had to ship by Fri 26 Feb, and is still open."
    click_button(bar, choice)
    settle(qtbot, window)
    assert [lock.by for lock in window.document.project.locks.must_ship] == dates and bar.isHidden()
