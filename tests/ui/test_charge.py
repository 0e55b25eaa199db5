from dataclasses import replace

from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QAbstractItemModelTester, QTest
from PySide6.QtWidgets import QLineEdit, QMessageBox

from foundryplanner.model.book.chemistry import Content, Portion
from foundryplanner.model.tables import Composition, Specification
from foundryplanner.planning.closing.close_day import close_day
from tests.charge.books import charged_project, with_material
from tests.ui.driving import (
    PATIENCE,
    answering,
    cells,
    click,
    click_cell,
    go_to,
    open_project,
    press,
    press_ok,
    settle,
    type_in,
)


def show(tabs, page):
    click(tabs.tabBar(), tabs.tabBar().tabRect(tabs.indexOf(page)).center())


def test_a_shop_without_materials_sees_none_of_it(small):
    workspace = small.workspace
    go_to(small, workspace.tables)
    workspace.tables.show_table("Changeovers")
    assert not workspace.tabs.offers(workspace.charge)
    assert not workspace.charge.isVisible() and not workspace.tables.suggest.isVisible()


def test_a_printed_charge_outlasts_undo_and_is_marked_when_it_would_now_differ(qtbot, window, user):
    open_project(qtbot, window, project := charged_project())
    window.document.edit(
        "", replace(project, book=with_material(project.book, "CF8M returns", price=0.0, stock_kg=30.0))
    )
    settle(qtbot, window)
    user.names, user.answers = ["sheets.pdf"], [QMessageBox.StandardButton.Yes]
    with answering(press_ok):
        window.menus.pdf.trigger()
    window.findChild(QMessageBox).close()
    press(window, "Ctrl+Z")
    settle(qtbot, window)
    page = window.workspace.charge
    go_to(window, page)
    qtbot.waitUntil(page.correct.isEnabled, timeout=PATIENCE)
    notes = cells(page.heats, 6)
    assert notes[0] == "" and any("The printed sheet has another charge" in note for note in notes[1:])


def test_a_reading_is_corrected_and_its_analysis_follows_the_shipment(qtbot, window):
    open_project(qtbot, window, charged_project())
    workspace = window.workspace
    page = workspace.charge
    go_to(window, page)
    qtbot.waitUntil(page.correct.isEnabled, timeout=PATIENCE)
    click_cell(page.heats, 1)
    assert cells(page.materials, 0, 1) == [("steel", "20.7"), ("FeCr", "9.32")]
    assert ("FeCr", "9.3", "24.9") in cells(page.purchases, 1, 8, 9)

    def correct(dialog):
        QTest.keyClicks(dialog.reading.fields["Cr"], "16.6")
        qtbot.waitUntil(dialog.made.isEnabled, timeout=PATIENCE)
        assert cells(dialog.additions, 0, 1) == [("FeCr", "1.42")]
        click(dialog.made)
        QTest.keyClicks(dialog.reading.fields["Cr"], "18,2")
        qtbot.waitUntil(lambda: "within its specification" in dialog.verdict.text(), timeout=PATIENCE)
        press_ok(dialog)

    with answering(correct):
        click(page.correct)
    project = window.document.project
    assert project.melt_notes[0].additions == (Portion("FeCr", 1.42),) and not project.out_of_date
    open_project(qtbot, window, close_day(project))
    go_to(window, workspace.history)
    assert ("CAP", "Cr 18.2") in cells(workspace.history.trace, 3, 9)

    def late_result(dialog):
        QTest.keyClicks(dialog.findChild(QLineEdit), "3.5")
        press_ok(dialog)

    go_to(window, page)
    show(page.tabs, page.closed)
    click_cell(page.closed.heats, 0)
    with answering(late_result):
        click(page.closed.enter)
    settle(qtbot, window)
    assert window.document.project.history[0].heats[0].analysis == (Content("C", 3.5),)
    assert cells(page.closed.heats, 6) == ["C", ""]


def test_the_grids_are_typed_and_pasted_and_suggest_changeovers(qtbot, window):
    open_project(qtbot, window, charged_project())
    tables = window.workspace.tables
    go_to(window, tables)
    testers = [QAbstractItemModelTester(grid.model()) for grid in (tables.specifications, tables.compositions)]
    tables.show_table("Specifications")
    assert cells(tables.specifications, 0, 1) == [("≤ 0.2", "3–3.4"), ("18–21", "≤ 0.08")]
    assert type_in(tables.specifications, 1, 0, "21-19", enter=False).fault.startswith("The minimum of Cr")
    press(tables.specifications.focusWidget(), "Esc")
    type_in(tables.specifications, 1, 0, "18.5-20 (95)")
    assert window.document.project.book.specifications[0] == Specification("CF8M", "Cr", 18.5, 20, 95)

    tables.show_table("Changeovers")
    with answering(press_ok):
        click(tables.suggest)
    book = window.document.project.book
    assert [row.forbidden for row in book.changeovers] == [True, True] and book.alloys[-1].wash

    tables.show_table("Compositions")
    QGuiApplication.clipboard().setText("Material\tNI\tCr\nfecr\t\t65\nnickel\t99,9\t\n")
    press(tables.compositions, "Ctrl+V")
    book = window.document.project.book
    assert {Composition("FeCr", "Cr", 65), Composition("nickel", "Ni", 99.9)} <= set(book.compositions)
    settle(qtbot, window)
    assert [each.message for each in window.document.analysis.problems] == ["Price is missing."]

    tables.show_table("Materials")
    QGuiApplication.clipboard().setText("Material\tPrice per tonne\tNickel\tFe\nnickel\t15000\t99\tbal\n")
    press(window.focusWidget(), "Ctrl+V")
    book = window.document.project.book
    assert book.materials[-1].price == 15 and Composition("nickel", "Fe", 1) in book.compositions
    del testers
