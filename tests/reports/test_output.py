from pathlib import Path

import pytest
from pypdf import PdfReader
from PySide6.QtCore import QSettings
from PySide6.QtPrintSupport import QPrintPreviewDialog, QPrintPreviewWidget
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from foundryplanner.model.project import Project
from foundryplanner.reports.pdf import Section
from foundryplanner.ui import output, print_options
from foundryplanner.ui.document import Document
from tests.books import small_book

Button = QMessageBox.StandardButton


class User:
    """Answers the file dialogs and message boxes in turn."""

    def __init__(self):
        self.names, self.answers, self.told = [], [], []

    def answer(self, box):
        self.told.append(box.text())
        return self.answers.pop(0)


@pytest.fixture
def user(monkeypatch, tmp_path):
    user = User()
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / user.names.pop(0)), ""))
    monkeypatch.setattr(QMessageBox, "exec", lambda box: user.answer(box))
    for module in (output, print_options):
        monkeypatch.setattr(module, "QSettings", lambda: QSettings(str(tmp_path / "ini"), QSettings.Format.IniFormat))
    return user


@pytest.fixture
def window(qtbot):
    widget = QWidget()
    qtbot.addWidget(widget)
    return widget


@pytest.fixture
def document(plan):
    return Document(Project(small_book(), plan))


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
    assert print_options.PrintOptions(window, document.shop.calendar.days).sections[Section.METAL].isChecked()


def test_the_preview_has_a_page_for_each_day(window, document, user, monkeypatch):
    counts = []

    def look(dialog):
        preview = dialog.findChild(QPrintPreviewWidget)
        preview.updatePreview()
        counts.append(preview.pageCount())

    monkeypatch.setattr(print_options.PrintOptions, "exec", lambda _: True)
    monkeypatch.setattr(QPrintPreviewDialog, "exec", look)
    output.print_preview(window, document)
    assert counts == [2]


def test_nothing_is_exported_without_a_current_plan(window, user, plan):
    user.answers = [Button.Ok, Button.No]
    output.export_excel(window, Document(Project(small_book())))
    output.export_excel(window, Document(Project(small_book(), plan, out_of_date=True)))
    assert "no plan yet" in user.told[0] and "tables changed" in user.told[1]
