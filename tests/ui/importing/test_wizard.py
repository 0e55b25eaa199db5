import datetime as dt
import threading
from dataclasses import replace

import pytest
from PySide6.QtCore import QSettings, Qt, QTimer
from PySide6.QtWidgets import QApplication, QMessageBox, QProgressDialog, QPushButton, QWidget

from foundryplanner.exchange.importing.findings import Spot
from foundryplanner.exchange.importing.grid import Cancelled
from foundryplanner.model.project import Project
from foundryplanner.reports.excel import write_book
from foundryplanner.ui.importing import import_file, memory, opening
from foundryplanner.ui.importing.wizard import ImportWizard
from tests.books import small_book
from tests.exchange.importing.files import HEADER, ROWS, line, save, text, workbook


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(memory, "QSettings", lambda: QSettings(str(tmp_path / "ini"), QSettings.Format.IniFormat))


@pytest.fixture
def run(qtbot):
    """Imports a file, and hands each dialog of a kind to `act`, which must close it."""
    parent = QWidget()
    qtbot.addWidget(parent)

    def call(content, act, into=None, kind=ImportWizard):
        errors = []

        def look():
            if isinstance(dialog := QApplication.activeModalWidget(), kind):
                try:
                    act(dialog)
                    assert not dialog.isVisible()
                except BaseException as error:
                    errors.append(error)
                    dialog.reject()

        timer = QTimer(interval=10, timeout=look)
        timer.start()
        project = import_file(parent, save(content), into)
        timer.stop()
        if errors:
            raise errors[0]
        return project

    return call


@pytest.fixture
def choose(qtbot):
    def call(wizard, combo, value):
        assert combo.findData(value) >= 0
        combo.setCurrentIndex(combo.findData(value))
        combo.activated.emit(combo.currentIndex())
        qtbot.waitUntil(lambda: wizard.status.text() != "Reading…")

    return call


def finish(wizard):
    assert wizard.next.isEnabled(), wizard.status.text()
    wizard.next.click()
    wizard.furnace.capacity.setValue(2000)
    wizard.next.click()


def test_a_clean_workbook_opens_with_no_page(run, tmp_path):
    write_book(tmp_path / "book.xlsx", small_book())
    assert run(tmp_path / "book.xlsx", lambda wizard: pytest.fail("a page was shown")) == Project(small_book())


def test_a_first_list_asks_for_the_furnace(run):
    def act(wizard):
        assert "Order lines: 3" in wizard.status.text()
        assert wizard.minimumSizeHint().width() <= 1366 and wizard.height() <= 700
        wizard.next.click()
        assert not wizard.next.isEnabled()
        wizard.furnace.capacity.setValue(500)
        assert all(each in wizard.furnace.outcome.text() for each in ("8 heats a day", "1 item is too heavy"))
        wizard.next.click()

    book = run([HEADER, *ROWS], act).book
    assert (len(book.orders), book.furnaces[0].capacity_kg, book.supplies[0].minutes_per_day) == (3, 500, 480)


def test_cancel_gives_nothing_and_remembers_nothing(run):
    assert run([HEADER, *ROWS], lambda wizard: wizard.cancel.click()) is None
    assert memory.Memory().mappings() == {}


def test_bad_cells_are_marked_and_can_be_left_out(run, qtbot):
    def act(wizard):
        review = wizard.review
        review.findings.setCurrentRow(0)
        model, index = review.preview.model(), review.preview.currentIndex()
        assert index == model.index_of(Spot("S", 3, 6))
        assert index.data(Qt.ItemDataRole.BackgroundRole) and "&lt;b&gt;" in index.data(Qt.ItemDataRole.ToolTipRole)
        assert not wizard.next.isEnabled()
        review.skip_bad.click()
        qtbot.waitUntil(wizard.next.isEnabled)
        finish(wizard)

    assert len(run([HEADER, line(), line(quantity="<b>")], act).book.orders) == 1


def test_answers_and_corrections_are_remembered_for_the_same_headers(run, choose, qtbot):
    header = [*HEADER[:4], "Net weight", "C6_XYZ", "Due date"]

    def act(wizard):
        review = wizard.review
        assert review.mapping.combos["quantity"].currentText() == "Choose…"
        choose(wizard, review.mapping.combos["quantity"], 6)
        choose(wizard, review.unit, "g")
        choose(wizard, review.questions.editors["date_order"], "mdy")
        assert not wizard.next.isEnabled()
        review.questions.editors["yield_percent"].setValue(50)
        qtbot.waitUntil(wizard.next.isEnabled)
        finish(wizard)

    rows = [header, line(weight=3000, due="03/02/2027")]
    book = run(rows, act).book
    assert (book.orders[0].quantity, book.orders[0].due_date, book.items[0].weight_kg) == (12, dt.date(2027, 3, 2), 6)
    assert run([["A title today"], [], *rows], finish).book == book
    assert run([header, line(due="15/03/2027")], finish).book.orders[0].due_date == dt.date(2027, 3, 15)


def test_the_sheet_and_the_header_row_can_be_corrected(run, choose, qtbot):
    def act(wizard):
        review = wizard.review
        choose(wizard, review.questions.editors["sheets"], "B")
        assert "Order lines: 3" in wizard.status.text()
        choose(wizard, review.sheet, "A")
        choose(wizard, review.role, "Orders")
        assert "Order lines: 5" in wizard.status.text()
        review.header_row.setValue(3)
        qtbot.waitUntil(lambda: "Order lines: 4" in wizard.status.text())
        finish(wizard)

    run(workbook(A=[HEADER, line(), HEADER, line()], B=[HEADER, *ROWS]), act)


def test_questions_of_encoding_and_of_rival_columns(run, choose):
    def act(wizard):
        choose(wizard, wizard.review.questions.editors["encoding"], "cp850")
        choose(wizard, wizard.review.questions.editors["columns"], "quantity=H")
        finish(wizard)

    (order,) = run(text([[*HEADER, "Qty"], [*line(), 5]]).encode("cp850"), act).book.orders
    assert (order.customer, order.quantity) == ("São João", 5)


def test_into_a_project_the_changes_are_shown_and_priorities_stay(run):
    book = small_book()
    first = replace(book.orders[0], priority=3.0)
    project = Project(replace(book, orders=(first, replace(first, order="old"))))

    def act(wizard):
        wizard.next.click()
        assert wizard.changes.summary.text().startswith("New: 1. Changed: 1. Gone: 1.")
        assert wizard.changes.table.model().index(0, 0).data() == "new"
        wizard.next.click()

    rows = [[first.order, first.item, 9, first.due_date], ["new", "CAP", 1, first.due_date + dt.timedelta(9)]]
    orders = run([["Order", "Item", "Qty", "Due"], *rows], act, project).book.orders
    assert [(each.quantity, each.priority) for each in orders] == [(9, 3), (1, 1)]


def test_a_file_that_cannot_be_read_can_be_tried_again(run, tmp_path):
    def act(box):
        assert "no such file" in box.text() and box.textFormat() == Qt.TextFormat.PlainText
        write_book(tmp_path / "book.xlsx", small_book())
        box.button(QMessageBox.StandardButton.Retry).click()

    assert run(tmp_path / "book.xlsx", act, kind=QMessageBox) == Project(small_book())


def test_a_long_reading_can_be_cancelled(run, monkeypatch):
    def endless(path, into, remembered, stop):
        stop.wait()
        raise Cancelled

    monkeypatch.setattr(opening, "first_attempt", endless)
    threads = threading.active_count()
    assert run([HEADER], lambda dialog: dialog.findChild(QPushButton).click(), kind=QProgressDialog) is None
    assert threading.active_count() == threads


def test_damaged_settings_are_forgotten():
    memory.QSettings().setValue("import/layouts", '{"a": 1}')
    assert memory.Memory().mappings() == {}
