import subprocess
import sys
from dataclasses import replace

import pytest
from PySide6.QtWidgets import QMessageBox

from foundryplanner.exchange.project_file import load_project, save_project
from foundryplanner.exchange.project_format import encode
from foundryplanner.ui.common.dialogs import last_folder
from foundryplanner.ui.state.autosave import abandoned_copies
from tests.books import small_project
from tests.ui.driving import answering, click, press, settle

Button = QMessageBox.StandardButton


@pytest.fixture
def path(tmp_path):
    return tmp_path / "shop.fplan"


@pytest.fixture
def edited(qtbot, window, path):
    save_project(path, small_project())
    window.files.open(path)
    window.document.edit("", replace(window.document.project, book=small_project(horizon_days=3).book))
    settle(qtbot, window)
    return window


def test_file_dialogs_start_beside_the_project_wherever_the_orders_came_from(edited, user, path):
    user.names = ["erp/orders.csv"]
    user.answers = [Button.Cancel]
    edited.files.choose_and_import()
    assert last_folder() == path.parent


def test_save_then_open_from_the_recent_files(qtbot, small, user, path):
    user.names = ["shop"]
    press(small, "Ctrl+S")
    assert load_project(path).project == small_project() and small.windowTitle().startswith("shop")
    press(small, "Ctrl+N")
    recent = small.welcome.recent
    click(recent.viewport(), recent.visualItemRect(recent.item(0)).center())
    assert small.document.project == small_project()


@pytest.mark.parametrize(
    ("answer", "closes", "days"), [(Button.Save, True, 3), (Button.Discard, True, 2), (Button.Cancel, False, 2)]
)
def test_closing_asks_about_unsaved_work(edited, user, path, answer, closes, days):
    user.answers = [answer]
    assert edited.close() == closes
    assert load_project(path).project.book.settings.horizon_days == days


def test_someone_elses_change_is_not_overwritten_unasked(edited, user, path):
    path.write_bytes(encode(theirs := small_project(horizon_days=9)))  # by a program that takes no lock
    user.answers, user.names = [Button.Save], ["mine"]
    press(edited, "Ctrl+S")
    assert "changed by someone else" in user.told[0] and load_project(path).project == theirs
    assert load_project(path.with_stem("mine")).project == edited.document.project


def test_a_failed_save_keeps_the_work_open(edited, user):
    user.answers, user.names = [Button.Cancel], ["no such folder/shop"]
    press(edited, "Ctrl+Shift+S")
    assert "could not be written" in user.told[0] and edited.isWindowModified()


def test_a_damaged_file_is_named_and_the_project_stays(small, path):
    path.write_text("{")
    small.files.open(path)
    assert "shop.fplan is damaged" in small.findChild(QMessageBox).text()
    assert small.document.project == small_project()


KILLED = """
import os
from PySide6.QtCore import QTimer
from foundryplanner.ui.shell import app
from foundryplanner.ui.common import storage
from tests.books import small_project
running, window = app.application(), app.MainWindow()
window.document.edit("", small_project(horizon_days=7))
timer = QTimer(interval=50)
timer.timeout.connect(lambda: any(storage.data_folder().glob("autosave/[!.]*.fplan")) and os._exit(9))
timer.start()
running.exec()
"""


def test_work_is_recovered_after_a_kill(window, user):
    assert subprocess.run([sys.executable, "-c", KILLED], timeout=90).returncode == 9
    user.answers = [Button.Open]
    assert window.files.recover()
    assert window.document.project.book.settings.horizon_days == 7 and window.isWindowModified()
    assert abandoned_copies() == []


def test_an_import_into_the_project_is_one_undo_step(qtbot, small, user, tmp_path):
    (tmp_path / "orders.csv").write_text("Order,Item,Quantity,Due date\n4711,BODY,9,2027-03-01\n")
    user.names, user.answers = ["orders.csv"], [Button.No]  # the answer is for when the test's dates have passed

    def go_through(wizard):
        while wizard.isVisible():
            qtbot.waitUntil(wizard.next.isEnabled)
            click(wizard.next)

    with answering(go_through):
        press(small, "Ctrl+I")
    first = small.document.project.book.orders[0]
    assert (first.quantity, first.customer) == (9, "Acme") and len(small.document.project.imported.orders) == 1
    press(small, "Ctrl+Z")
    assert small.document.project == small_project()
