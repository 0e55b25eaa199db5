import logging
import multiprocessing
import re
import sys
import threading
from dataclasses import replace

import pytest
from PySide6.QtCore import QLocale, QMimeData, QPointF, QSettings, Qt, QUrl
from PySide6.QtGui import QAction, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QAbstractButton, QApplication, QLabel, QMessageBox, QSplitter

from foundryplanner import __version__, i18n
from foundryplanner.exchange.project_file import save_project
from foundryplanner.model.project import Project
from foundryplanner.model.tables import Operation, Routing
from foundryplanner.planning.views.analysis import analyse
from foundryplanner.solver.job import Options
from foundryplanner.solver.methods import METHODS
from foundryplanner.ui.common.background import Latest
from foundryplanner.ui.shell.bars.attention import notice
from foundryplanner.ui.shell.commands.language import LANGUAGE_SETTING
from foundryplanner.ui.shell.help import faults
from foundryplanner.ui.shell.help.about import About
from foundryplanner.ui.shell.window import MainWindow
from foundryplanner.ui.state.autosave import abandoned_copies
from tests.books import day, small_book, small_project
from tests.ui.driving import LEFT, PATIENCE, cells, click, open_project, press, settle, trigger, type_in


@pytest.fixture
def solving(qtbot, window):
    click(window.welcome.sample)
    settle(qtbot, window)
    window.menus.advanced.options = replace(window.menus.advanced.options, seconds=60)
    with qtbot.waitSignal(window.planner.background.progressed, timeout=PATIENCE):
        press(window, "F9")
    return window


def type_quantity(window, text):
    press(window, "Ctrl+5")
    type_in(window.workspace.tables.grid, 0, 2, text)


def bodies(window):
    return sum(p.quantity for heat in window.document.project.plan.heats for p in heat.pours if p.item == "BODY")


def test_the_preview_follows_the_last_of_several_edits(qtbot, window):
    open_project(qtbot, window, Project(small_book()))
    assert (bodies(window), window.isWindowModified()) == (3, False)
    for text in ("4", "5", "1"):
        type_quantity(window, text)
    settle(qtbot, window)
    assert (bodies(window), window.document.undo_stack.count()) == (2, 3)
    press(window, "Ctrl+Z")
    settle(qtbot, window)
    assert bodies(window) == 6


def test_an_optimised_plan_is_kept_after_an_edit_and_shows_what_it_breaks(qtbot, small):
    type_quantity(small, "1")
    settle(qtbot, small)
    assert bodies(small) == 3 and "out of date and breaks 2 rules" in small.workspace.notice.text()
    press(small, "Ctrl+1")
    assert "BODY: 3 are made, and the orders need only 2" in cells(small.workspace.board.broken, 0)
    press(small, "F5")
    settle(qtbot, small)
    assert bodies(small) == 2 and "out of date" not in small.workspace.notice.text()


def test_a_plan_that_starts_in_the_past_is_pointed_out():
    analysis = analyse(small_project())
    assert notice(analysis, False, day(0)) == "" and "Mon 1 Mar, which is past" in notice(analysis, False, day(1))


def test_no_two_plans_share_a_revision(qtbot, small):
    for keys in ("F5", "Ctrl+Z", "F5"):
        press(small, keys)
        settle(qtbot, small)
    assert small.document.project.revision == 3


def test_stop_keeps_a_plan_no_worse_than_the_preview(qtbot, solving):
    previewed = solving.document.analysis.evaluation.cost.total
    assert not solving.menus.preview.isEnabled()  # a new run would discard the best plan so far
    assert solving.workspace.search_chart.isVisible() and solving.workspace.search_chart.costs
    press(solving, "Shift+F9")
    settle(qtbot, solving)
    assert solving.document.project.plan.method == "optimise"
    assert solving.document.analysis.evaluation.cost.total <= previewed


def test_a_search_outlives_an_edit_and_arrives_out_of_date(qtbot, solving):
    type_quantity(solving, "1")
    press(solving, "Shift+F9")
    settle(qtbot, solving)
    assert (solving.document.project.plan.method, solving.document.project.out_of_date) == ("optimise", True)


def test_a_search_that_ends_before_an_edit_is_analysed_arrives_out_of_date(qtbot, solving, monkeypatch):
    monkeypatch.setattr(Latest, "submit", lambda *_: None)
    type_quantity(solving, "1")
    with qtbot.waitSignal(solving.planner.landed, timeout=PATIENCE):
        press(solving, "Shift+F9")
    project = solving.document.project
    assert (project.plan.method, project.out_of_date, solving.document.undo_stack.count()) == ("optimise", True, 2)


def test_killed_solvers_leave_a_plan_and_a_message(qtbot, solving):
    def given_up():
        for child in multiprocessing.active_children():  # and those that take their place
            child.kill()
        return not solving.planner.background.busy

    qtbot.waitUntil(given_up, timeout=PATIENCE)
    settle(qtbot, solving)
    assert solving.document.analysis.evaluation.valid
    assert "stopped unexpectedly" in solving.findChild(QMessageBox).text()


def test_closing_in_mid_solve_ends_the_solvers(qtbot, solving):
    qtbot.waitUntil(lambda: bool(multiprocessing.active_children()), timeout=PATIENCE)
    assert solving.close()
    assert multiprocessing.active_children() == []


def test_a_dropped_file_opens(qtbot, window, tmp_path):
    save_project(tmp_path / "shop.fplan", small_project())
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(tmp_path / "shop.fplan")])
    for kind in (QDragEnterEvent, QDropEvent):
        event = kind(QPointF(9, 9), Qt.DropAction.CopyAction, data, LEFT, Qt.KeyboardModifier.NoModifier)
        QApplication.sendEvent(window, event)
    qtbot.waitUntil(lambda: window.document.project == small_project())


def test_the_overview_has_a_chart_for_each_operation_and_for_cycles(qtbot, window):
    tables = {"operations": [Operation("<b>Mould", "M", 90, 10)], "routings": [Routing("BODY", "<b>Mould", 10)]}
    open_project(qtbot, window, Project(small_book(horizon_days=4, period_days=2, **tables)))
    press(window, "Ctrl+3")
    qtbot.waitUntil(lambda: len(window.workspace.overview.titles) == 9)
    assert window.workspace.overview.titles[-2:] == [
        "Cycles: moulding, pouring and finishing",
        "<b>Mould: load and capacity (min)",
    ]


@pytest.mark.parametrize("language", ["english", "portuguese"])
def test_every_page_fits_a_small_screen(qtbot, request, language):
    request.getfixturevalue(language)
    window = request.getfixturevalue("window")
    click(window.welcome.sample)
    settle(qtbot, window)
    for page in [*range(1, 8), 0]:
        press(window, "Ctrl+PgDown")
        assert window.workspace.tabs.currentIndex() == page
        window.grab()
    assert window.minimumSizeHint().width() <= 1366 and window.minimumSizeHint().height() <= 700


def test_no_text_of_the_window_stays_english(qtbot):
    def texts(language):
        i18n.set_language(language)
        QLocale.setDefault(QLocale(language))
        qtbot.addWidget(window := MainWindow())
        parts = (part for kind in (QLabel, QAbstractButton, QAction) for part in window.findChildren(kind))
        return {part.text() for part in parts if re.search("[a-z]{2}", part.text())}

    assert texts("pt_BR") & texts("en") == {"FoundryPlanner", "Chance", "English", "Português (Brasil)"}


def test_a_method_that_cannot_keep_a_lock_is_greyed_out_with_the_reason(qtbot, small):
    press(small.workspace.board.gantt, "L")
    small.menus.advanced.aboutToShow.emit()
    methods = {each.data(): each for each in small.menus.advanced.methods}
    assert methods["optimise"].isEnabled() and not methods["beam"].isEnabled()
    assert "lock" in methods["beam"].toolTip()


def test_the_settings_of_the_published_methods_reach_the_options(small):
    trigger(small.menuBar(), "Plan", "Advanced", "Beam width", "20")
    trigger(small.menuBar(), "Plan", "Advanced", "Start of the residual method", METHODS["lagrangian"].label)
    assert small.menus.advanced.options == Options(beam_width=20, residual_start="lagrangian", yielding=True)


def test_a_language_is_stored_for_the_next_start(small):
    trigger(small.menuBar(), "View", "Language", i18n.LANGUAGES["pt_BR"])
    assert QSettings().value(LANGUAGE_SETTING) == "pt_BR"


def test_the_theme_and_the_layout_are_remembered(qtbot, small):
    small.menus.themes["dark"].trigger()
    assert QApplication.palette().base().color().lightness() < 60
    small.menus.themes["light"].trigger()
    QApplication.instance().setStyleSheet("")
    qtbot.wait(1)
    splitter = small.workspace.findChild(QSplitter, "board")
    splitter.setSizes([150, 400])
    state = splitter.saveState()
    small.close()
    qtbot.addWidget(again := MainWindow())
    assert (
        again.workspace.findChild(QSplitter, "board").saveState() == state and again.menus.themes["light"].isChecked()
    )


def test_an_unexpected_error_is_shown_and_logged_and_the_work_is_kept(qtbot, small, monkeypatch):
    for module in (sys, threading):
        monkeypatch.setattr(module, "excepthook", module.excepthook)
    handler = faults.start_log()
    faults.Faults(small, small.files.autosave.write_now).install()
    type_quantity(small, "7")
    small.menus.save.triggered.disconnect()
    small.menus.save.triggered.connect(lambda: 1 / 0)
    press(small, "Ctrl+S")
    qtbot.waitUntil(lambda: small.findChild(QMessageBox) is not None)
    logging.getLogger("foundryplanner").removeHandler(handler)
    handler.close()
    assert "ZeroDivisionError" in small.findChild(QMessageBox).detailedText()
    assert "ZeroDivisionError" in faults.log_path().read_text()
    assert len(list(faults.log_path().parent.glob("autosave/*.fplan"))) == 1 and abandoned_copies() == []


def test_about_shows_the_version(window):
    assert __version__ in About(window).title.text()
