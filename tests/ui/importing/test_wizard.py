import datetime as dt
import threading
from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint, QSettings, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QComboBox, QMessageBox, QProgressDialog, QPushButton, QWidget

from foundryplanner.exchange.importing.findings import Spot
from foundryplanner.exchange.importing.grid import Cancelled
from foundryplanner.model.plan import Locks, MustShip
from foundryplanner.model.project import Project
from foundryplanner.model.tables import OrderLine, PartDefault
from foundryplanner.reports.excel import write_book
from foundryplanner.ui.importing import import_file, opening
from foundryplanner.ui.importing.wizard import ImportWizard
from foundryplanner.ui.setup.steps import LAST
from tests.books import small_book
from tests.exchange.importing.files import HEADER, ROWS, line, save, text, workbook
from tests.exchange.importing.reports import LINES, sheet
from tests.ui.driving import cells, click


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(opening, "QSettings", lambda: QSettings(str(tmp_path / "ini"), QSettings.Format.IniFormat))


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


def give_furnace(wizard, kg):
    wizard.setup.question.furnaces.append({"furnace": "F1", "capacity_kg": kg, "heat_minutes": 60})
    wizard.setup.go_to(LAST)


def finish(wizard):
    assert wizard.next.isEnabled(), wizard.status.text()
    click(wizard.next)
    if wizard.attempt.needs_furnace:
        give_furnace(wizard, 2000)
    if wizard.totals.confirmed.isVisible():  # these dates will one day be overdue
        click(wizard.totals.confirmed)
    click(wizard.next)


def test_a_clean_workbook_opens_with_no_page(run, tmp_path):
    write_book(tmp_path / "book.xlsx", small_book())
    assert run(tmp_path / "book.xlsx", lambda wizard: pytest.fail("a page was shown")).book == small_book()


def test_a_first_list_asks_for_the_furnace(run):
    def act(wizard):
        assert "Order lines: 3" in wizard.status.text()
        assert wizard.minimumSizeHint().width() <= 1366 and wizard.height() <= 700
        click(wizard.next)
        question = wizard.setup.question
        give_furnace(wizard, 500)
        assert "1 item is too heavy" in question.remark(wizard.project().book)
        click(wizard.next)

    book = run([HEADER, *ROWS], act).book
    assert (len(book.orders), book.furnaces[0].capacity_kg, book.supplies[0].minutes_per_day) == (3, 500, 480)


def test_cancel_gives_nothing_and_remembers_nothing(run):
    assert run([HEADER, *ROWS], lambda wizard: click(wizard.cancel)) is None
    assert opening.stored_memory().mappings() == {}


def test_bad_cells_are_marked_and_can_be_left_out(run, qtbot):
    def act(wizard):
        review = wizard.review
        review.findings.setCurrentRow(0)
        model, index = review.preview.model(), review.preview.currentIndex()
        assert index == model.index_of(Spot("S", 3, 6))
        assert index.data(Qt.ItemDataRole.BackgroundRole) and "&lt;b&gt;" in index.data(Qt.ItemDataRole.ToolTipRole)
        assert not wizard.next.isEnabled()
        click(review.skip_bad)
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
    book = replace(
        book, orders=(first, replace(first, order="old")), settings=replace(book.settings, objective="horizon")
    )
    project = Project(book, imported=book)

    def act(wizard):
        click(wizard.next)
        assert wizard.changes.summary.text().startswith("New: 1. Changed: 1. Gone: 1.")
        assert wizard.changes.table.model().index(0, 0).data() == "new"
        click(wizard.next)

    rows = [[first.order, first.item, 9, first.due_date], ["new", "CAP", 1, first.due_date + dt.timedelta(9)]]
    orders = run([["Order", "Item", "Qty", "Due"], *rows], act, project).book.orders
    assert [(each.quantity, each.priority) for each in orders] == [(9, 3), (1, 1)]


def test_a_file_that_cannot_be_read_can_be_tried_again(run, tmp_path):
    def act(box):
        assert "no such file" in box.text() and box.textFormat() == Qt.TextFormat.PlainText
        write_book(tmp_path / "book.xlsx", small_book())
        click(box.button(QMessageBox.StandardButton.Retry))

    assert run(tmp_path / "book.xlsx", act, kind=QMessageBox) == Project(small_book(), imported=small_book())


def test_a_long_reading_can_be_cancelled(run, monkeypatch):
    def endless(path, into, remembered, stop):
        stop.wait()
        raise Cancelled

    monkeypatch.setattr(opening, "first_attempt", endless)
    threads = set(threading.enumerate())
    assert run([HEADER], lambda dialog: click(dialog.findChild(QPushButton)), kind=QProgressDialog) is None
    assert set(threading.enumerate()) <= threads


def test_damaged_settings_are_forgotten():
    opening.QSettings().setValue("import/layouts", '{"a": 1}')
    assert opening.stored_memory().mappings() == {}


@pytest.fixture
def morning(run):
    """The project after a first import of the four lines into a plant."""

    def act(wizard):
        click(wizard.next)
        click(wizard.next)

    return run(sheet(), act, Project(replace(small_book(), orders=())))


def test_new_parts_get_the_usual_finishing_days_and_are_not_asked_about_again(run, qtbot):
    def first(wizard):
        editors = wizard.review.questions.editors
        assert list(editors) == ["yield_percent"]
        editors["yield_percent"].setValue(55)
        qtbot.waitUntil(wizard.next.isEnabled)
        click(wizard.next)
        wizard.setup.go_to(3)
        wizard.setup.question.days.setText("12")
        wizard.setup.go_to(LAST)
        click(wizard.next)

    def second(wizard):
        assert not wizard.review.questions.isVisible()
        finish(wizard)

    project = run(sheet(), first)
    assert project.book.part_defaults == (PartDefault(finishing_days=12, yield_percent=55),)
    assert project.book.settings.objective == "rolling"
    project = run(sheet(Item=["A", "B", "C", "A"], Weight=None, **{"Net weight": [55, 110, 11, 55]}), second, project)
    assert {item.finishing_days for item in project.book.items} == {12}
    assert [item.weight_kg for item in project.book.items[3:]] == [100, 200, 20]


def test_statuses_and_spellings_are_asked_about_once(run, choose):
    rows = sheet(Status=["O", "O", "O", "C"], Alloy=["CF8M", "WCB", "W.C.B.", "CF8M"])

    def act(wizard):
        for answer in ("O=open", "C=closed", "W.C.B.=WCB"):
            boxes = (each for each in wizard.review.questions.findChildren(QComboBox) if not each.isHidden())
            choose(wizard, next(each for each in boxes if each.findData(answer) >= 0), answer)
        finish(wizard)

    book = run(rows, act).book
    assert (len(book.orders), [each.spellings for each in book.alloys]) == (3, [(), ("W.C.B.",)])
    assert run(rows, finish).book == book


def test_the_wizard_ends_on_totals_and_stops_where_they_are_far_from_the_last(run, morning):
    def act(wizard):
        assert not wizard.totals.isVisible()
        click(wizard.next)
        assert [each.text() for each in wizard.totals.last][:2] == ["3", "1.7"]
        assert wizard.totals.now[4].text() == "242.5 kg (BODY-50)"
        assert "unit of the weights" in wizard.totals.doubts.text() and not wizard.next.isEnabled()
        click(wizard.totals.confirmed, QPoint(8, wizard.totals.confirmed.height() // 2))
        click(wizard.next)

    assert run(sheet(Weight=[29.8, 5.5, 242.5, 29.8]), act, morning).book.items[-1].weight_kg == 242.5


def test_a_file_with_no_orders_stops_the_wizard(run, morning):
    def act(wizard):
        click(wizard.next)
        assert "The lines count as closed" in wizard.totals.doubts.text() and not wizard.next.isEnabled()
        click(wizard.cancel)

    assert run(sheet(Status=["Closed"] * 4), act, morning) is None


def test_the_planner_matches_a_promise_and_refuses_a_change(run, morning, qtmodeltester):
    due = LINES[3][5]
    book = replace(morning.book, orders=(*morning.book.orders, OrderLine("P-1", "LID-8", 30, due)))
    project = replace(morning, book=book, locks=Locks(must_ship=(MustShip("P-1", due, due),)))

    def act(wizard):
        qtmodeltester.check(wizard.review.preview.model())
        click(wizard.next)
        table = wizard.changes.table
        qtmodeltester.check(table.model())
        assert cells(table, 0) == ["match", "new", "changed"]
        for row in (0, 2):
            box = table.visualRect(table.model().index(row, 0))
            click(table.viewport(), QPoint(box.left() + 10, box.center().y()))
        click(wizard.back)
        click(wizard.next)
        click(wizard.next)

    after = run([*sheet(Quantity=[41, 120, 6, 12]), [4720, "LID-8", "WCB", 2.5, 30, due]], act, project)
    assert after.book.orders == (*morning.book.orders, OrderLine("4720", "LID-8", 30, due))
    assert after.locks.must_ship == (MustShip("4720", due, due),)


def test_a_list_with_no_alloy_and_a_doubtful_weight_is_settled_in_three_answers(run, choose, qtbot):
    def act(wizard):
        questions = wizard.review.questions
        weight = questions.editors["columns"]
        assert weight.itemText(weight.findData("weight_kg=B")) == "Poured weight = B, Item: IMP-200; LID-8; BODY-50"
        choose(wizard, weight, "net_weight=E")
        name = questions.editors["one_alloy"]
        QTest.keyClicks(name, "GG")
        qtbot.waitUntil(lambda: wizard.attempt.options.one_alloy == "GG")
        assert name.isVisible()
        QTest.keyClicks(name, "25")
        questions.editors["yield_percent"].setValue(60)
        qtbot.waitUntil(wizard.next.isEnabled)
        assert any("BODY-50, of 66 kg net, takes 110 kg" in each.text() for each in questions.texts)
        finish(wizard)

    book = run(sheet(Alloy=None, Weight=None, **{"Unit weight": [8.1, 1.5, 66, 8.1]}), act).book
    assert [(item.alloy, item.weight_kg) for item in book.items] == [("GG25", 13.5), ("GG25", 2.5), ("GG25", 110)]


def test_a_morning_brings_the_stock_of_known_parts_and_asks_about_boxes(run, morning, qtbot):
    def act(wizard):
        assert not wizard.next.isEnabled()
        wizard.review.questions.editors["units"].setValue(4)
        qtbot.waitUntil(wizard.next.isEnabled)
        click(wizard.next)
        click(wizard.next)

    rows = sheet(Alloy=None, Weight=None, Quantity=["10 boxes", 120, 6, 12], **{"On hand": [5, 0, 2, 5]})
    book = run(rows, act, morning).book
    assert book.orders == morning.book.orders
    assert [item.stock for item in book.items[-3:]] == [5, 0, 2]


def test_a_ticked_column_is_kept_and_is_ticked_again_the_next_morning(run, qtbot):
    def tick(wizard):
        ticks = wizard.review.own_columns.ticks
        assert [ticks.item(row).text() for row in range(ticks.count())] == ["Rep", "Bay"]
        ticks.item(0).setCheckState(Qt.CheckState.Checked)
        qtbot.waitUntil(lambda: wizard.status.text() != "Reading…")
        finish(wizard)

    first = run([[*HEADER, "Rep", "Bay"], [*line(), "Ann", "North"]], tick)
    assert first.book.orders[0].own_columns == "Rep: Ann"
    second = run([[*HEADER, "Rep", "Bay"], [*line(), "Bob", "North"]], finish)
    assert second.book.orders[0].own_columns == "Rep: Bob"
