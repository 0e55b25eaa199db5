"""The language, the guide and the problem report."""

import re
import zipfile
from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint, QUrl
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QAbstractButton, QCheckBox, QLabel

from foundryplanner import __version__, i18n
from foundryplanner.exchange.anonymous import Anonymous
from foundryplanner.exchange.project_file import load_project, save_project
from foundryplanner.exchange.project_format import decode
from foundryplanner.model.evaluation.evaluator import evaluate
from foundryplanner.model.rules.validation import checked_shop
from foundryplanner.model.tables import OrderLine
from foundryplanner.planning.closing.close_day import close_day
from foundryplanner.ui.shell.app import switch_interval
from foundryplanner.ui.shell.commands.language import apply_language
from foundryplanner.ui.shell.help.faults import log_path
from foundryplanner.ui.shell.help.guide import Guide, guide_path
from foundryplanner.ui.shell.window import MainWindow
from tests.books import day, small_project
from tests.ui.driving import answering, click, open_project, press, press_ok, settle, trigger


@pytest.fixture(autouse=True)
def english_afterwards():
    yield
    apply_language("en")


def switch(qtbot, window, code):
    trigger(window.menuBar(), *(i18n._(text).replace("&", "") for text in ("&View", "Language")), i18n.LANGUAGES[code])
    qtbot.waitUntil(lambda: i18n.language() == code)
    settle(qtbot, window)


def texts(window):
    parts = (part for kind in (QLabel, QAbstractButton, QAction) for part in window.findChildren(kind))
    return sorted(part.text() for part in parts if part.text())


def test_the_language_changes_at_once_and_the_work_goes_on(qtbot, window, tmp_path):
    save_project(path := tmp_path / "shop.fplan", small_project())
    window.files.open(path)
    window.document.edit_as_is("", edited := small_project(foundry_name="Edited"))
    press(window, "Ctrl+2")
    switch(qtbot, window, "pt_BR")
    assert window.workspace.tabs.title == "Pedidos"
    assert window.document.project is edited and window.isWindowModified()
    press(window, "Ctrl+Z")
    assert window.document.project == small_project() and not window.isWindowModified()
    press(window, "Ctrl+Y")
    press(window, "Ctrl+S")
    assert load_project(path).project == edited


def test_nothing_of_the_old_language_is_left(qtbot, small):
    switch(qtbot, small, "pt_BR")
    qtbot.addWidget(fresh := MainWindow())
    fresh.show()
    open_project(qtbot, fresh, small_project())
    assert texts(small) == texts(fresh)


def test_every_page_works_after_the_language_has_changed_twice(qtbot, small):
    def visit_pages():
        for index in range(5):
            press(small, f"Ctrl+{index + 1}")
            assert small.workspace.tabs.tabs.currentIndex() == index

    for code in ("pt_BR", "en"):
        visit_pages()
        switch(qtbot, small, code)
    small.document.edit("", replace(small.document.project, plan=None))
    settle(qtbot, small)
    visit_pages()
    assert small.document.project.plan.heats


@pytest.mark.parametrize("code", i18n.LANGUAGES)
def test_f1_opens_the_guide_at_each_pages_own_heading(qtbot, small, code):
    switch(qtbot, small, code)
    tabs = small.workspace.tabs
    for index in range(tabs.count()):
        tabs.setCurrentIndex(index)
        press(small, "F1")
        text = small.findChild(Guide).text
        block = text.textCursor().block()
        assert block.blockFormat().headingLevel() > 1, f"{guide_path().name} lacks “## {tabs.title}”"
        assert block.text().startswith(tabs.title)
        assert text.viewport().rect().contains(text.cursorRect().center())


@pytest.mark.parametrize("code", i18n.LANGUAGES)
def test_the_guides_pictures_and_links_need_no_network(qtbot, window, code):
    i18n.set_language(code)
    press(window, "F1")
    text = window.findChild(Guide).text
    links = re.findall(r"\]\(([^)#]+)", guide_path().read_text("utf-8"))
    assert links and text.verticalScrollBar().value() == 0 and not text.horizontalScrollBar().maximum()
    blocks = map(text.document().findBlockByNumber, range(text.document().blockCount()))
    assert all(text.document().documentLayout().blockBoundingRect(block).height() for block in blocks)
    for link in links:
        if link.endswith(".md"):
            text.anchorClicked.emit(QUrl(link))
            assert text.path == guide_path().parent / link
        else:
            assert not text.loadResource(2, QUrl(link)).isNull()


@pytest.mark.parametrize("agrees", [False, True])
def test_a_problem_report_names_no_customer(small, user, tmp_path, agrees):
    def answer(dialog):
        if agrees:
            click(dialog.findChild(QCheckBox), QPoint(6, 8))
        press_ok(dialog)

    log_path().write_text("KeyError: 'ACME'\n")
    user.names = ["report"]
    with answering(answer):
        trigger(small.menuBar(), "Help", "Save a problem report…")
    with zipfile.ZipFile(tmp_path / "report.zip") as report:
        parts = {name: report.read(name).decode() for name in report.namelist()}
    assert ("project.fplan" in parts) == agrees and parts["log.txt"].strip() == "KeyError: 'Customer 1'"
    assert all(word in parts["versions.txt"] for word in (__version__, "Python 3", "highsbox"))
    assert not re.search("acme|borg|cole", " ".join(parts.values()), re.IGNORECASE)


def test_names_go_from_every_part_of_a_project_and_it_still_plans():
    customers = {"ACME-1": "Acme", "2": "São João", "3": "2027", "4": "partial"}
    orders = [OrderLine(order, "BODY", 1, day(0), name, "partial") for order, name in customers.items()]
    project = small_project(orders=orders, foundry_name="For SÃO JOÃO")
    project = replace(project, plan=replace(project.plan, heats=project.plan.heats[:1]))
    gone = OrderLine("5", "BODY", 1, day(0), "Zeta")
    data = Anonymous(replace(close_day(project), taken_off=(gone,), imported=project.book)).project_file()
    assert not re.search('acme|joão|zeta|"2027"', data.decode(), re.IGNORECASE)
    before = decode(data).before_close
    assert len({line.customer for line in before.book.orders}) == 4
    costs = [evaluate(checked_shop(each.book), each.plan).cost for each in (before, project)]
    assert costs[0] == costs[1]


def test_threads_never_ask_windows_for_less_than_a_millisecond(monkeypatch):
    monkeypatch.setattr("sys.platform", "win32")
    assert switch_interval() >= 1e-3
