from dataclasses import replace

from PySide6.QtTest import QTest

from foundryplanner import i18n
from foundryplanner.model.plan import Heat, Plan, Pour
from foundryplanner.model.project import Project
from foundryplanner.model.tables import Item, Material, OrderLine
from foundryplanner.ui.shell.help.guide import Guide
from tests.books import day, small_book
from tests.ui.driving import PATIENCE, cells, go_to, open_project, press


def moulding_project():
    items = [Item("BODY", "GG25", 10.0, cavities=2, moulding_days=1)]
    orders = [OrderLine(order, "BODY", pieces, day(n)) for order, pieces, n in (("A", 2, 0), ("B", 4, 1), ("C", 6, 2))]
    heats = tuple(Heat(line.due_date, "F1", 0, "GG25", (Pour("BODY", line.quantity),)) for line in orders)
    return Project(small_book(items=items, orders=orders, horizon_days=3), Plan(heats, method="optimise"))


def test_the_moulds_of_every_day_are_listed_with_their_heats(qtbot, window):
    open_project(qtbot, window, moulding_project())
    page = window.workspace.moulding
    go_to(window, window.workspace.moulding)
    qtbot.waitUntil(lambda: page.moulds.rows.total == 3, timeout=PATIENCE)
    friday, monday, tuesday, wednesday = (i18n.short_date(day(n)) for n in (-3, 0, 1, 2))
    assert cells(page.moulds, 0, 3, 5, 6, 8, 11) == [
        (monday, "B", "2", "4", tuesday, ""),
        (tuesday, "C", "3", "6", wednesday, ""),
        (friday, "A", "1", "2", monday, "Should be ready"),
    ]
    assert page.summary.text() == "Moulds to make. Mon 1 Mar: 2 · Tue 2 Mar: 3"
    QTest.keyClicks(page.search, "c")
    assert cells(page.moulds, 3) == ["C"]
    press(window, "F1")
    assert window.findChild(Guide).text.textCursor().block().text() == "Moulding"


def test_pages_come_and_go_with_their_tables_and_keep_their_order(qtbot, small):
    def last_pages(book):
        small.document.edit("", replace(small.document.project, book=book))
        tabs = small.workspace.tabs
        return [button.text() for button in tabs.buttons.values() if button.isVisible()][1:]

    moulded = moulding_project().book
    assert last_pages(moulded) == ["Moulding"]
    assert last_pages(replace(moulded, materials=(Material("steel", 1.0),))) == ["Moulding", "Charge"]
    assert last_pages(small_book()) == []
    assert not small.workspace.moulding.isVisible()
