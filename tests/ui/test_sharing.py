"""A project on a shared drive: its lock and its backups."""

from dataclasses import replace

import pytest
from PySide6.QtWidgets import QMessageBox

from foundryplanner.exchange.backups import backups_of
from foundryplanner.exchange.project_file import load_project, save_project
from foundryplanner.exchange.project_format import encode
from foundryplanner.exchange.project_lock import InUseError, ProjectLock
from foundryplanner.planning.closing.close_day import close_day
from tests.books import day, small_project
from tests.ui.driving import answering, cells, click_cell, press, press_ok, settle, trigger

Button = QMessageBox.StandardButton
MINE = small_project(foundry_name="Mine")


@pytest.fixture
def path(tmp_path):
    save_project(tmp_path / "shop.fplan", small_project())
    return tmp_path / "shop.fplan"


def is_free(path):
    try:
        ProjectLock(path).acquire().release()
    except InUseError:
        return False
    return True


def test_the_lock_follows_the_open_file(window, user, path):
    copy = path.with_stem("copy")
    user.names = ["shop.fplan", "shop.fplan", "copy"]
    press(window, "Ctrl+O")
    press(window, "Ctrl+O")
    assert not is_free(path) and not window.files.read_only
    press(window, "Ctrl+Shift+S")
    assert is_free(path) and not is_free(copy)
    window.close()
    assert sorted(path.parent.iterdir()) == [copy, path]


def test_a_project_in_use_opens_read_only_and_is_saved_once_it_is_free(window, user, path):
    with ProjectLock(path):
        user.answers = [Button.Retry, Button.Open, Button.Cancel]
        window.files.open(path)
        assert "is in use by" in user.told[0] and "(read-only)" in window.windowTitle()
        window.document.edit_as_is("", MINE)
        press(window, "Ctrl+S")
        assert "is in use by" in user.told[2] and load_project(path).project == small_project()
    press(window, "Ctrl+S")
    assert load_project(path).project == MINE and "read-only" not in window.windowTitle() and not is_free(path)


def test_replacing_someone_elses_version_sets_it_aside(window, user, path):
    window.files.open(path)
    path.write_bytes(encode(theirs := small_project(foundry_name="Theirs")))
    window.document.edit_as_is("", MINE)
    user.answers = [Button.Retry]
    press(window, "Ctrl+S")
    assert load_project(path).project == MINE
    assert [load_project(aside).project for aside in path.parent.glob("shop.replaced-*")] == [theirs]


def picking(text):
    def pick(dialog):
        click_cell(dialog.list, cells(dialog.list, 0).index(text))
        press_ok(dialog)

    return pick


def test_each_closed_day_can_be_restored_although_it_was_never_saved_by_itself(qtbot, window, path):
    window.files.open(path)
    monday = replace(close_day(small_project()), plan=replace(MINE.plan, heats=(), shipments=()))
    tuesday = replace(close_day(monday), plan=monday.plan)
    for project in (monday, tuesday):
        window.document.edit_as_is("", project)
    press(window, "Ctrl+S")
    assert [backup.closed_day for backup in backups_of(path)] == [None, day(1), day(0)]
    with answering(picking("After closing Monday 1 March 2027")):
        trigger(window.menuBar(), "File", "Restore a backup…")
    settle(qtbot, window)
    assert window.document.project == replace(monday, revision=tuesday.revision + 1) and window.isWindowModified()
    assert load_project(path).project == tuesday
    press(window, "Ctrl+Z")
    assert window.document.project == tuesday


def test_a_damaged_file_offers_its_backups(window, user, path):
    save_project(path, MINE)
    path.write_text("{")
    user.answers = [Button.Yes]
    with answering(picking("The save before the last")):
        window.files.open(path)
    assert "is damaged" in user.told[0] and window.isWindowModified()
    press(window, "Ctrl+S")
    assert load_project(path).project == small_project()


def test_a_backup_that_is_opened_is_not_saved_over(window, path):
    save_project(path, replace(close_day(MINE), plan=MINE.plan))
    window.files.open(backups_of(path)[1].path)
    assert (window.files.name, window.files.autosave.origin) == ("shop", None)
