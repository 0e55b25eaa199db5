"""What can be done to a delivery: a remedy, a date, a hold and its spares."""

import datetime as dt
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QSpinBox, QWidget

from foundryplanner.i18n import _, number
from foundryplanner.model.plan import MustShip
from foundryplanner.model.rules.shop import DeliveryKey
from foundryplanner.planning.editing.holding import with_lines_changed, with_spares
from foundryplanner.planning.editing.locking import with_must_ship, without_must_ship
from foundryplanner.ui.advice.expediting import ask_what_it_takes
from foundryplanner.ui.common.actions import action
from foundryplanner.ui.common.dialogs import ask_form
from foundryplanner.ui.common.widgets import DateField, menu_button, tool_button
from foundryplanner.ui.orders.entries import Entry
from foundryplanner.ui.state.document import Document
from foundryplanner.ui.state.planner import Planner

_AS_MANY_AS_PAY = -1


class OrderCommands(QObject):
    """They act on the delivery that was last offered, and stand in the menu of `view` and on `buttons`."""

    def __init__(self, document: Document, planner: Planner, view: QWidget) -> None:
        super().__init__(view)
        self._document = document
        self._planner = planner
        self._view = view
        self._entry = Entry(("", None))
        self._of_order: list[Entry] = []  # all the open deliveries of its order
        command = partial(action, view)
        self.what_if = command(_("What would it take?"), lambda: ask_what_it_takes(view, document, self.key))
        earlier = len(view.actions())
        self.must_ship = command(_("Must ship by…"), self._ask_must_ship)
        self.free_date = command(_("Remove the must-ship date"), self._remove_must_ship)
        self.hold = self._setter(_("Put on hold"), hold=True)
        self.hold_order = self._setter(_("Put the whole order on hold"), whole_order=True, hold=True)
        self.release = self._setter(_("Release from hold"), hold=False)
        self.release_order = self._setter(_("Release the whole order"), whole_order=True, hold=False)
        self.release_date = command(_("Pour nothing before…"), self._ask_release_date)
        self.no_release_date = self._setter(_("Remove the release date"), release_date=None)
        self.set_spares = command(_("Set the spares…"), self._ask_spares)
        self.menu = QMenu(view)
        self.menu.addActions(view.actions()[earlier:])
        self.buttons = [tool_button(self.what_if), menu_button(_("This order"), self.menu)]
        planner.state_changed.connect(self._refresh)

    @property
    def key(self) -> DeliveryKey:
        """The delivery's order and due date."""
        return _key(self._entry)

    def offer(self, entry: Entry | None, entries: Iterable[Entry]) -> None:
        """Offers what applies to this one of the entries."""
        self._entry = entry or Entry(("", None))
        self._of_order = [each for each in entries if each.lines and each.key[0] == self._entry.key[0]]
        self._refresh()

    def _refresh(self) -> None:
        entry = self._entry
        lines = entry.lines
        others = [line for each in self._of_order if each is not entry for line in each.lines]
        free = bool(lines) and not self._planner.searching
        expected = entry.expected if free else None
        self.what_if.setEnabled(expected is not None and (expected.late or expected.stranded))
        self.buttons[1].setEnabled(free)
        for command, applies in (
            (self.must_ship, not all(line.hold for line in lines)),
            (self.free_date, entry.must_ship is not None),
            (self.hold, not all(line.hold for line in lines)),
            (self.hold_order, not all(line.hold for line in others)),
            (self.release, any(line.hold for line in lines)),
            (self.release_order, any(line.hold for line in others)),
            (self.release_date, bool(lines)),
            (self.set_spares, bool(lines and self._castings(self.key))),
            (self.no_release_date, entry.release_date is not None),
        ):
            command.setVisible(applies)
            command.setEnabled(free and applies)

    def _ask_date(self, caption: str, usual: dt.date) -> dt.date | None:
        shop = self._document.settled().shop
        if shop is None:
            return None
        field = DateField(max(usual, shop.calendar.days[0]), earliest=shop.calendar.days[0])
        title = _("Order {order}").format(order=self.key[0])
        return field.day if ask_form(self._view, title, {caption: field}) else None

    def _ask_must_ship(self) -> None:
        key = self.key
        if date := self._ask_date(_("Must ship by"), self._entry.must_ship or key[1]):
            project = self._document.project
            locks = with_must_ship(project.locks, MustShip(*key, date))
            self._document.edit(_("Must ship by"), replace(project, locks=locks))

    def _remove_must_ship(self) -> None:
        project = self._document.project
        self._document.edit(self.free_date.text(), replace(project, locks=without_must_ship(project.locks, self.key)))

    def _ask_release_date(self) -> None:
        if date := self._ask_date(_("Release date"), self._entry.release_date or dt.date.min):
            self._change(_("Release date"), [self.key], release_date=date)

    def _castings(self, key: DeliveryKey) -> list[str]:
        """The delivery's lines that can have spares."""
        shop = self._document.analysis.shop
        if not (shop and shop.rolling and key in shop.deliveries):
            return []
        return [line.item for line in shop.deliveries[key].lines if line.item in shop.items]

    def _spares(self, key: DeliveryKey) -> Counter[str]:
        ahead = self._document.analysis.outlook
        return ahead.pegging.spares(key) if ahead else Counter()

    def _ask_spares(self) -> None:
        key = self.key
        if (shop := self._document.settled().shop) is None or key not in shop.deliveries:
            return
        planned = self._spares(key)
        fields = {}
        captions = {}
        for line in (line for line in shop.deliveries[key].lines if line.item in shop.items):
            field = fields[line.item] = QSpinBox(minimum=_AS_MANY_AS_PAY, maximum=10**6)
            field.setSpecialValueText(_("as many as pay"))
            field.setValue(_AS_MANY_AS_PAY if line.spares is None else line.spares)
            text = _("{item} (ordered: {ordered}, spares now: {spares})")
            captions[text.format(item=line.item, ordered=number(line.quantity), spares=planned[line.item])] = field
        if ask_form(self._view, _("Spares for order {order}").format(order=key[0]), captions):
            spares = {item: None if each.value() == _AS_MANY_AS_PAY else each.value() for item, each in fields.items()}
            project = with_spares(self._document.project, key, spares)
            self._document.edit(_("Spares"), project, out_of_date=project.plan is not None)

    def _setter(self, text: str, whole_order: bool = False, **cells: Any) -> QAction:
        """A command that sets these cells on the selected lines."""

        def run() -> None:
            entries = self._of_order if whole_order else [self._entry]
            self._change(text, [_key(entry) for entry in entries], **cells)

        return action(self._view, text, run)

    def _change(self, undo_label: str, keys: list[DeliveryKey], **cells: Any) -> None:
        if self._document.settled().shop:
            project = with_lines_changed(self._document.project, keys, **cells)
            self._document.edit(undo_label, project, out_of_date=project.plan is not None)


def _key(entry: Entry) -> DeliveryKey:
    return entry.lines[0].order, entry.lines[0].due_date
