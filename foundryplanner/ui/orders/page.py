"""The deliveries that the search and the choice find, above the selected one's pieces."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QButtonGroup

from foundryplanner.i18n import _, number
from foundryplanner.planning.views.analysis import Analysis
from foundryplanner.ui.common.actions import action
from foundryplanner.ui.common.widgets import (
    chip,
    column,
    label,
    menu_button,
    panel,
    row,
    search_box,
    shrinkable,
    splitter,
    tool_button,
)
from foundryplanner.ui.orders.commands import OrderCommands
from foundryplanner.ui.orders.entries import Entry, Key, Show, entries_of
from foundryplanner.ui.orders.listing import DeliveryList
from foundryplanner.ui.orders.pieces import PiecesPanel
from foundryplanner.ui.state.document import Document
from foundryplanner.ui.state.page import Page
from foundryplanner.ui.state.planner import Planner


class OrdersPage(Page):
    located = Signal(object)  # a delivery's key, to be shown on the Gantt

    def __init__(self, document: Document, planner: Planner) -> None:
        super().__init__(document)
        self._analysis = Analysis()
        self._entries: dict[Key, Entry] = {}
        self._show = Show.ALL
        self.deliveries = DeliveryList()
        self.search = search_box(_("Order, customer or item"), self._search)
        self.search.setMinimumWidth(120)
        self.choices = {show: chip("", partial(self.narrow, show), checkable=True) for show in Show}
        group = QButtonGroup(self)
        for choice in self.choices.values():
            group.addButton(choice)
        self.locate = action(self.deliveries, _("Show on the plan"), self._locate)
        self.commands = OrderCommands(document, planner, self.deliveries)
        self.title = shrinkable(label(bold=True, scale=1.1))
        self.pieces = PiecesPanel(document)
        buttons = tool_button(self.locate), *self.commands.buttons
        heading = row(self.title, *buttons, *self.pieces.buttons)
        heading.setStretch(0, 1)
        self._details = panel(heading, self.pieces)
        self._hint = shrinkable(label(quiet=True))
        top = row(self.search, *self.choices.values(), None, menu_button(_("Columns"), self.deliveries.columns_menu))
        parts = splitter("orders", {self.deliveries: 3, self._details: 2}, vertical=True)
        self.setLayout(column(top, parts, self._hint))
        action(self, _("Search"), self.search.setFocus, "Ctrl+F")
        action(self.deliveries, _("Clear the selection"), self.deliveries.clearSelection, "Esc")
        self.deliveries.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.deliveries.picked.connect(self._show_entry)
        self.deliveries.columns_menu.triggered.connect(self._show_entry)
        self.deliveries.doubleClicked.connect(self.locate.trigger)
        document.opened.connect(partial(self.narrow, Show.ALL))

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.search.setFocus()

    def show_analysis(self, analysis: Analysis) -> None:
        self._analysis = analysis
        self._entries = entries_of(analysis)
        self._list()

    def narrow(self, show: Show) -> None:
        """Lists all the deliveries of one kind, whatever was searched for."""
        self._show = show
        self.search.clear()
        self._list()

    def pick(self, key: Key) -> None:
        """Selects a delivery, whatever hid it."""
        self.narrow(Show.ALL)
        self.deliveries.pick(key)

    def _list(self) -> None:
        entries = self._entries.values()
        for show, choice in self.choices.items():
            count = sum(show in entry.shown_by for entry in entries)
            choice.setText(f"{_(show)}  {number(count)}")
            choice.setVisible(bool(count) or show is self._show)
        self.choices[self._show].setChecked(True)
        self.deliveries.placeholder = self._advice()
        self.deliveries.show_entries(self._analysis, (entry for entry in entries if self._show in entry.shown_by))
        self._show_entry()

    def _advice(self) -> str:
        """What to do about an empty list."""
        if not self._analysis.project.book.orders and not self._entries:
            return _("There are no open orders. Import an order book, or type orders under Tables.")
        if self._analysis.shop is None:
            return _("Correct the problems in the tables first.")
        return _("No order found. Press All to see every order.")

    def _search(self, text: str) -> None:
        """A customer who calls may ask about any order, so a search looks through them all."""
        if text.strip() and self._show is not Show.ALL:
            self._show = Show.ALL
            self._list()
        self.deliveries.search(text)
        if text.strip():
            self.deliveries.selectRow(0)
        self._show_entry()

    def _show_entry(self) -> None:
        entry = self._entries.get(self.deliveries.key)
        self._details.setVisible(entry is not None)
        hint = _("Select an order to see where its pieces are, and what can be done about it.")
        self._hint.setText(self.deliveries.legend or hint)
        self._hint.setVisible(entry is None and bool(self.deliveries.rows.shown))
        self.locate.setEnabled(bool(entry and entry.expected))
        self.commands.offer(entry, self._entries.values())
        if entry:
            self.title.setText(" · ".join(filter(None, (entry.key[0] or _("no order"), entry.customer))))
            self.pieces.show_entry(self._analysis, entry, self.search.text())

    def _locate(self) -> None:
        self.located.emit(self.deliveries.key)
