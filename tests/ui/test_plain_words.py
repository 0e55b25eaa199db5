"""The program's own words for things stay in the code and the files, and off the screen and the paper."""

import re

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QAbstractButton, QLabel, QListWidget, QTabBar, QTableView, QWidget

from foundryplanner import i18n
from foundryplanner.model.book import TABLES
from foundryplanner.model.project import Project
from foundryplanner.model.tables import Item, OrderLine
from foundryplanner.planning.dates.forecast import Expectation
from tests.books import day, small_book
from tests.test_translations import source_texts  # noqa: F401 (a fixture)
from tests.ui.driving import listed, open_project

JARGON = re.compile(r"\b(carry|supplies|unmet|preview|prévia|pré-visualiza\w+|não atendid[ao]s?|suprimentos)\b", re.I)
STORED_NAMES = {
    "Supplies",  # a sheet's name
    "Fill in Orders, Items, Alloys, Furnaces and Supplies. The other sheets may stay empty.",
    "unmet",  # a status in the JSON
    "supplies the tables that an order list lacks",  # a verb, on the command line
}


def test_no_text_has_jargon_in_either_language(source_texts):  # noqa: F811
    portuguese = i18n.translations("pt_BR")
    texts = (each for text in source_texts.keys() - STORED_NAMES for each in (text, portuguese.get(text, "")))
    assert [text for text in texts if JARGON.search(re.sub(r"\{\w+\}", "", text))] == []


def texts_of(model):
    for column in range(model.columnCount()):
        for role in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.ToolTipRole):
            yield model.headerData(column, Qt.Orientation.Horizontal, role)
            for row in range(model.rowCount()):
                yield model.headerData(row, Qt.Orientation.Vertical, role)
                yield model.index(row, column).data(role)


def on_screen(window):
    yield from (part.text() for kind in (QLabel, QAbstractButton, QAction) for part in window.findChildren(kind))
    yield from (part.toolTip() for part in window.findChildren(QWidget))
    yield from (bar.tabText(n) for bar in window.findChildren(QTabBar) for n in range(bar.count()))
    for view in window.findChildren(QTableView):
        if view.isVisible():
            yield from texts_of(view.model())
    yield from (item.text(0) for item in window.workspace.tables.names.tables.values())
    for names in window.findChildren(QListWidget):
        yield from (names.item(n).text() for n in range(names.count()))


@pytest.mark.parametrize("language", ["english", "portuguese"])
def test_no_page_shows_a_stored_name_and_an_order_without_a_date_has_one_word(qtbot, request, language):
    request.getfixturevalue(language)
    window = request.getfixturevalue("window")
    book = small_book()
    orders = [*book.orders, OrderLine("heavy", "ANVIL", 1, day(0))]
    open_project(qtbot, window, Project(small_book(orders=orders, items=[*book.items, Item("ANVIL", "GG25", 900.0)])))
    workspace = window.workspace
    seen = set()
    for page in range(workspace.tabs.count()):
        workspace.tabs.setCurrentIndex(page)
        seen.update(on_screen(window))
    workspace.tabs.setCurrentWidget(workspace.tables)
    workspace.tables.more.setChecked(True)
    for name in TABLES:
        workspace.tables.show_table(name)
        seen.update(on_screen(window))
    assert [text for text in seen if JARGON.search(str(text))] == []
    never = Expectation(None, late=True)
    assert {
        dict(listed(window, "Order", "Status"))["heavy"],
        i18n._(never.timeliness),
        never.date_in_words(),
    } == {i18n._("cannot be made")}
