import gc
import multiprocessing
import threading

import pytest
from PySide6.QtWidgets import QFileDialog, QMessageBox

from foundryplanner.ui.shell.window import MainWindow
from tests.books import small_project
from tests.ui.driving import open_project


class User:
    """Answers the file dialogs and message boxes in turn."""

    def __init__(self):
        self.names, self.answers, self.told = [], [], []

    def answer(self, box):
        self.told.append(box.text())
        return self.answers.pop(0)


@pytest.fixture(autouse=True)
def no_collection_on_threads():
    """As in the program, where garbage that holds Qt objects is left to the window's thread."""
    gc.disable()
    yield
    gc.enable()


@pytest.fixture
def user(monkeypatch, tmp_path):
    user = User()
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / user.names.pop(0)), ""))
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(tmp_path / user.names.pop(0)), ""))
    monkeypatch.setattr(QMessageBox, "exec", lambda box: user.answer(box))
    return user


@pytest.fixture
def window(qtbot):
    threads = set(threading.enumerate())
    window = MainWindow()
    qtbot.addWidget(window, before_close_func=lambda w: w.isVisible() and w.document.mark_saved(w.document.project))
    window.showNormal()
    window.resize(1366, 730)
    window.activateWindow()
    qtbot.waitUntil(window.isActiveWindow)
    yield window
    assert multiprocessing.active_children() == []
    assert set(threading.enumerate()) <= threads


@pytest.fixture
def small(qtbot, window):
    """The window with the small book and an optimised plan."""
    open_project(qtbot, window, small_project())
    return window
