import pytest

from foundryplanner.planning.advice import scenarios
from foundryplanner.solver.job import Options
from foundryplanner.solver.methods import METHODS
from foundryplanner.ui.tables.page import TablesPage
from tests.books import day
from tests.ui.driving import (
    PATIENCE,
    answering,
    cells,
    choosing,
    click,
    go_to,
    open_project,
    press,
    press_ok,
    trigger,
    type_in,
)
from tests.ui.test_advice import crowded


def new_scenario(qtbot, window):
    open_project(qtbot, window, crowded(weeks=0))
    go_to(window, window.workspace.scenarios)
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
    assert window.document.project.book == crowded(weeks=0).book


def test_a_scenario_is_planned_by_another_method(qtbot, window):
    page = new_scenario(qtbot, window)
    with answering(choosing(METHODS["practice"].label)):
        trigger(page.change.menu(), "Another method…")
    qtbot.waitUntil(lambda: page.scenario.plan is not None, timeout=PATIENCE)
    assert page.scenario.plan.method == "practice"


def test_the_sweep_charts_each_share(qtbot, small, monkeypatch):
    monkeypatch.setattr(scenarios, "SWEEP", (0.5, 1.0))
    go_to(small, small.workspace.scenarios)

    def watch(dialog):
        qtbot.waitUntil(lambda: [point.share for point in dialog.points] == [0.5, 1.0], timeout=PATIENCE)
        dialog.reject()

    with answering(watch):
        click(small.workspace.scenarios.sweep)


def test_a_scenario_has_its_dates_and_its_gantt_and_is_adopted_in_one_step(qtbot, window):
    page = new_scenario(qtbot, window)
    page.options = lambda: Options(seconds=30)
    with answering(press_ok):
        trigger(page.change.menu(), "More heats a day…")
    qtbot.waitUntil(lambda: cells(page.table, 3) == ["1", "0"], timeout=PATIENCE)
    assert cells(page.moves, 0, 2) == [("small", "earlier")]
    assert cells(page.changes, 0) == ["Power and hours S1 (changed): Minutes a day 60 → 180"]
    assert [bar.heat.date for bar in page.gantt.timeline.bars] == [day(0), day(0)]
    before = window.document.project
    click(page.adopt)
    assert not window.document.settled().forecast.late
    press(window, "Ctrl+Z")
    assert window.document.project is before
