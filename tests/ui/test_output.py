from dataclasses import replace
from pathlib import Path

import pytest
from pypdf import PdfReader
from PySide6.QtGui import QDesktopServices
from PySide6.QtPrintSupport import QPrintPreviewDialog, QPrintPreviewWidget
from PySide6.QtWidgets import QMessageBox

from foundryplanner.model.project import Project
from foundryplanner.model.rules.shop import Shop
from foundryplanner.model.tables import Item
from foundryplanner.reports.pdf import Section
from foundryplanner.ui.output import commands as output
from foundryplanner.ui.output import print_options
from tests.books import small_book, small_project
from tests.ui.driving import answering, click_button, press, press_ok

Button = QMessageBox.StandardButton


@pytest.fixture
def document(window):
    window.document.open(small_project())
    return window.document


@pytest.mark.parametrize(
    ("answer", "written"), [(Button.Retry, ["open.xlsx"]), (Button.Save, ["other.xlsx"]), (Button.Cancel, [])]
)
def test_a_file_open_in_excel(window, document, user, monkeypatch, tmp_path, answer, written):
    move = Path.replace

    def locked_at_first(source, target):
        if not user.told:
            raise PermissionError
        return move(source, target)

    monkeypatch.setattr(Path, "replace", locked_at_first)
    user.names, user.answers = ["open.xlsx", "other"], [answer]
    output.export_excel(window, document)
    assert "such as Excel" in user.told[0]
    assert [file.name for file in tmp_path.glob("*.xlsx")] == written
    assert (document.project.standing is not None) == bool(written)


def test_a_pdf_of_the_chosen_sheets_and_days_which_are_remembered(window, document, user, monkeypatch, tmp_path):
    def choose(dialog):
        dialog.sections[Section.METAL].setChecked(True)
        dialog.first.setCurrentIndex(1)
        dialog.accept()
        return True

    monkeypatch.setattr(print_options.PrintOptions, "exec", choose)
    user.names = ["plan.pdf"]
    output.export_pdf(window, document)
    assert ["Tuesday" in page.extract_text() for page in PdfReader(tmp_path / "plan.pdf").pages] == [True, True]
    assert print_options.PrintOptions(window, document.settled().shop.calendar.days).sections[Section.METAL].isChecked()


def test_a_shop_that_moulds_ahead_prints_its_moulding_list_unasked(window):
    with answering(press_ok):
        printout = print_options.ask_printout(
            window, Shop(small_book(items=[Item("BODY", "GG25", 30.0, moulding_days=1)], orders=[]))
        )
    assert printout.sections == (Section.HEAT_SHEETS, Section.MOULDING)


@pytest.mark.parametrize("printed", [False, True])
def test_the_preview_has_todays_page_and_printing_makes_the_plan_stand(window, document, monkeypatch, printed):
    counts = []

    def look(dialog):
        preview = dialog.findChild(QPrintPreviewWidget)
        preview.updatePreview()
        counts.append(preview.pageCount())
        return dialog.DialogCode.Accepted if printed else dialog.DialogCode.Rejected

    monkeypatch.setattr(print_options.PrintOptions, "exec", lambda _: True)
    monkeypatch.setattr(QPrintPreviewDialog, "exec", look)
    output.print_preview(window, document)
    assert counts == [1]
    assert document.project.standing is (document.project.plan if printed else None)


def test_an_export_says_where_it_went_and_opens_it(small, user, monkeypatch, tmp_path):
    window = small
    document = small.document
    opened = []
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda url: opened.append(Path(url.toLocalFile())) or True)
    user.names = ["plan.xlsx"]
    press(window, "Ctrl+E")
    box = window.findChild(QMessageBox)
    assert str(tmp_path / "plan.xlsx") in box.text()
    click_button(box, "Open it")
    assert opened == [tmp_path / "plan.xlsx"]
    assert document.project.standing is document.project.plan
    assert document.undo_stack.count() == 0


def test_a_second_export_takes_the_place_of_the_first_message(small, user):
    user.names = ["first.xlsx", "second.xlsx"]
    for _export in range(2):
        output.export_excel(small, small.document)
    (shown,) = (box for box in small.findChildren(QMessageBox) if box.isVisible())
    assert "second.xlsx" in shown.text()


def test_nothing_is_exported_without_a_current_plan(window, user):
    user.answers = [Button.Ok, Button.No]
    for project in (Project(), replace(small_project(), out_of_date=True)):
        window.document.open(project)
        output.export_excel(window, window.document)
    assert "no plan yet" in user.told[0] and "tables changed" in user.told[1]
