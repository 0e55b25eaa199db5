"""The window while the search is still being compiled."""

from dataclasses import replace

import pytest

from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.project import Project
from foundryplanner.solver.job import Options
from foundryplanner.solver.search import kernels
from foundryplanner.solver.solve import Result
from foundryplanner.ui.shell.bars import compile_bar
from tests.books import small_project


@pytest.fixture(autouse=True)
def share(monkeypatch):
    """Its one item is how far the compiler is."""
    found = [0.4]
    monkeypatch.setattr(kernels, "progress", lambda: found[0])
    monkeypatch.setattr(compile_bar, "_POLL_MS", 10)
    return found


@pytest.fixture
def solves(monkeypatch, share):
    """The method of each solve, and how far the compiler was."""
    found = []

    def solve(shop, options, **_others):
        found.append((options.method, share[0]))
        plan = replace(small_project().plan, method=options.method)
        return Result(plan, evaluate(shop, plan))

    monkeypatch.setattr("foundryplanner.ui.state.planner.solve", solve)
    return found


def test_the_quick_plan_is_made_again_when_the_search_is_ready(qtbot, window, share, solves):
    bar = window.workspace.compile_bar
    with qtbot.waitSignal(window.planner.landed):
        window.files.show_project(Project(small_project().book), "first")
    assert bar.isVisible() and bar.progress.value() == 40 and "being prepared" in bar.text.text()
    with qtbot.waitSignal(window.planner.landed):
        share[0] = None
    assert solves == [("preview", 0.4), ("preview", None)] and bar.isHidden()


def test_the_empty_board_does_not_ask_for_orders_while_they_are_being_planned(qtbot, window, solves):
    gantt = window.workspace.board.gantt
    with qtbot.waitSignal(window.planner.state_changed, check_params_cb=lambda: window.planner.background.busy):
        window.files.show_project(Project(small_project().book), "first")
    assert gantt.placeholder == "Planning…"
    qtbot.waitUntil(lambda: not window.planner.background.busy)
    window.files.show_project(Project(), "empty")
    assert "Import your orders" in gantt.placeholder


def test_a_plan_that_is_in_use_is_left_alone(qtbot, small, share, solves):
    qtbot.waitUntil(small.workspace.compile_bar.isVisible)
    share[0] = None
    qtbot.waitUntil(small.workspace.compile_bar.isHidden)
    assert not small.planner.background.busy and solves == []


def test_optimise_starts_when_the_search_is_ready(qtbot, small, share, solves):
    small.planner.run(Options())
    qtbot.waitUntil(lambda: "starts as soon as" in small.workspace.compile_bar.text.text())
    with qtbot.waitSignal(small.planner.landed):
        share[0] = None
    assert solves == [("optimise", None)]
