"""The list of deliveries, and what can be done to one."""

import datetime as dt
from collections import Counter, defaultdict
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QResizeEvent
from PySide6.QtWidgets import QMenu, QSpinBox, QToolButton

from foundryplanner.i18n import _, ngettext, number, short_date
from foundryplanner.model.plan import MustShip
from foundryplanner.model.rules.shop import DeliveryKey
from foundryplanner.model.tables import OrderLine
from foundryplanner.planning.dates.forecast import Expectation
from foundryplanner.planning.dates.outlook import Outlook
from foundryplanner.planning.editing.holding import with_lines_changed, with_spares
from foundryplanner.planning.editing.locking import with_must_ship, without_must_ship
from foundryplanner.planning.views.analysis import Analysis
from foundryplanner.ui.advice.expediting import ask_what_it_takes
from foundryplanner.ui.common.actions import action
from foundryplanner.ui.common.dialogs import ask_form
from foundryplanner.ui.common.rows import Row, RowsView
from foundryplanner.ui.common.rows_model import chance_cell
from foundryplanner.ui.common.widgets import DateField, label
from foundryplanner.ui.state.document import Document
from foundryplanner.ui.state.planner import Planner

LAST_COLUMN = 9
_READY_AND_SLACK = (7, 8)  # columns
_NO_STATE = (None,) * 6
_AS_MANY_AS_PAY = -1


class Deliveries(RowsView):
    """Late ones come first, then those at risk and on hold. The last column is the reason, or the owner's."""

    def __init__(self, document: Document, planner: Planner, last_column: str = "") -> None:
        headers = [_("Order"), _("Customer"), _("Due date"), _("Status"), _("Expected"), _("Days late")]
        super().__init__([*headers, _("Chance"), _("Ready on"), _("Slack"), last_column], _("No deliveries."))
        self._document = document
        self._planner = planner
        self._with_reasons = bool(last_column)
        for index in _READY_AND_SLACK:  # beside the Gantt there is room for these or for the reason
            self.setColumnHidden(index, self._with_reasons)
        self._lines: dict[DeliveryKey, list[OrderLine]] = {}
        command = partial(action, self)
        self.what_if = command(_("What would it take?"), lambda: ask_what_it_takes(self, document, self.key))
        self.must_ship = command(_("Must ship by…"), self._ask_must_ship)
        self.free_date = command(_("Remove the must-ship date"), self._remove_must_ship)
        self.hold = self._setter(_("Put on hold"), hold=True)
        self.hold_order = self._setter(_("Put the whole order on hold"), whole_order=True, hold=True)
        self.release = self._setter(_("Release from hold"), hold=False)
        self.release_order = self._setter(_("Release the whole order"), whole_order=True, hold=False)
        self.release_date = command(_("Pour nothing before…"), self._ask_release_date)
        self.no_release_date = self._setter(_("Remove the release date"), release_date=None)
        self.set_spares = command(_("Set the spares…"), self._ask_spares)
        self.menu = QMenu(self)
        self.menu.addActions(self.actions()[1:])
        more = QToolButton(popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
        more.setText(_("This order") + " ")
        more.setMenu(self.menu)
        self.buttons = [QToolButton(), more]
        self.buttons[0].setDefaultAction(self.what_if)
        self.reason = label(wrap=True)
        self.reason.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        command(_("Clear the selection"), self.clearSelection, "Esc")
        self.picked.connect(self._refresh)
        planner.state_changed.connect(self._refresh)

    def show_analysis(self, analysis: Analysis) -> None:
        self._lines = defaultdict(list)
        for line in analysis.project.book.orders if analysis.shop else ():
            self._lines[line.order, line.due_date].append(line)
        expected = analysis.forecast.deliveries if analysis.forecast else {}
        late = analysis.forecast.late if analysis.forecast else frozenset()
        at_risk = analysis.forecast.at_risk if analysis.forecast else frozenset()
        held = {key for key, lines in self._lines.items() if all(line.hold for line in lines)}
        marked = {(lock.order, lock.due_date) for lock in analysis.project.locks.must_ship}
        rows = []
        for key in sorted(
            self._lines, key=lambda key: (key not in late, key not in at_risk, key not in held, key[1], key[0])
        ):
            order = f"{key[0]} ★" if key in marked else key[0]
            customer = next((line.customer for line in self._lines[key] if line.customer), "")
            state = (_("on hold"), *_NO_STATE[1:]) if key in held else _state(expected.get(key))
            note = self._note(key, expected.get(key)) if self._with_reasons else None
            rows.append(Row(key, (order, customer, key[1], *state, note)))
        self.setColumnHidden(1, bool(rows) and not any(row.cells[1] for row in rows))
        self.show_rows(rows)
        self._refresh()

    def resizeEvent(self, event: QResizeEvent) -> None:
        """The reason appears below the list, and must not cover the row that it is for."""
        super().resizeEvent(event)
        if event.size().height() < event.oldSize().height() and self.key is not None:
            self.scrollTo(self.currentIndex())

    def _note(self, key: DeliveryKey, expected: Expectation | None) -> str:
        """Why it is late or at risk, and what the planner has laid down for it."""
        lines = self._lines.get(key, [])
        texts = [expected.why] if expected and expected.why else []
        if 0 < (held := sum(line.hold for line in lines)) < len(lines):
            text = ngettext("{count} of its lines is on hold.", "{count} of its lines are on hold.", held)
            texts.append(text.format(count=held))
        if release := _release_date(lines):
            texts.append(_("Nothing is poured for it before {day}.").format(day=short_date(release)))
        return " ".join(texts)

    def _lock(self) -> MustShip | None:
        key = self.key
        return next((m for m in self._document.project.locks.must_ship if (m.order, m.due_date) == key), None)

    def _refresh(self) -> None:
        ahead = self._document.analysis.forecast
        key = self.key
        lock = self._lock()
        expected = ahead.deliveries.get(key) if ahead else None
        lines = self._lines.get(key, [])
        others = [line for each in self._of_order() if each != key for line in self._lines[each]]
        free = key is not None and not self._planner.searching
        self.what_if.setEnabled(free and expected is not None and expected.late)
        self.buttons[1].setEnabled(free)
        for command, applies in (
            (self.must_ship, not all(line.hold for line in lines)),
            (self.free_date, lock is not None),
            (self.hold, not all(line.hold for line in lines)),
            (self.hold_order, not all(line.hold for line in others)),
            (self.release, any(line.hold for line in lines)),
            (self.release_order, any(line.hold for line in others)),
            (self.release_date, bool(lines)),
            (self.set_spares, bool(self._castings(key))),
            (self.no_release_date, _release_date(lines) is not None),
        ):
            command.setVisible(applies)
            command.setEnabled(free and applies)
        spares = _spares_in_words(ahead.outlook, key) if ahead and expected else ""
        must_ship = "★ " + _("It must ship by {day}.").format(day=short_date(lock.by)) if lock else ""
        self.reason.setText(" ".join(filter(None, (must_ship, self._note(key, expected), spares))))
        self.reason.setVisible(bool(self.reason.text()))

    def _of_order(self) -> list[DeliveryKey]:
        """All the deliveries of the selected order."""
        key = self.key
        return [each for each in self._lines if key and each[0] == key[0]]

    def _ask_date(self, caption: str, usual: dt.date) -> dt.date | None:
        shop = self._document.settled().shop
        if shop is None:
            return None
        field = DateField(max(usual, shop.calendar.days[0]), earliest=shop.calendar.days[0])
        return field.day if ask_form(self, _("Order {order}").format(order=self.key[0]), {caption: field}) else None

    def _ask_must_ship(self) -> None:
        key: DeliveryKey = self.key
        lock = self._lock()
        if date := self._ask_date(_("Must ship by"), lock.by if lock else key[1]):
            project = self._document.project
            locks = with_must_ship(project.locks, MustShip(*key, date))
            self._document.edit(_("Must ship by"), replace(project, locks=locks))

    def _remove_must_ship(self) -> None:
        project = self._document.project
        self._document.edit(self.free_date.text(), replace(project, locks=without_must_ship(project.locks, self.key)))

    def _ask_release_date(self) -> None:
        if date := self._ask_date(_("Release date"), _release_date(self._lines[self.key]) or dt.date.min):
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
        key: DeliveryKey = self.key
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
        if ask_form(self, _("Spares for order {order}").format(order=key[0]), captions):
            spares = {item: None if each.value() == _AS_MANY_AS_PAY else each.value() for item, each in fields.items()}
            project = with_spares(self._document.project, key, spares)
            self._document.edit(_("Spares"), project, out_of_date=project.plan is not None)

    def _setter(self, text: str, whole_order: bool = False, **cells: Any) -> QAction:
        """A command that sets these cells on the selected lines."""
        return action(self, text, lambda: self._change(text, self._of_order() if whole_order else [self.key], **cells))

    def _change(self, undo_label: str, keys: list[DeliveryKey], **cells: Any) -> None:
        if self._document.settled().shop:
            project = with_lines_changed(self._document.project, keys, **cells)
            self._document.edit(undo_label, project, out_of_date=project.plan is not None)


def _state(expected: Expectation | None) -> tuple[object, ...]:
    """Its status, its expected date and days late, and how sure that is."""
    if expected is None or expected.sureness is None:
        return _NO_STATE
    sureness = expected.sureness
    dates = _(expected.timeliness), expected.date, expected.days_late or None
    return *dates, chance_cell(sureness.chance), sureness.ready, sureness.slack


def _spares_in_words(ahead: Outlook, key: DeliveryKey) -> str:
    """What the delivery can fall back on if scrap is found late."""
    sentences = []
    for text, counts in (
        (_("Spares: {pieces}."), ahead.pegging.spares(key)),
        (_("Ready in time for later orders, to stand in for scrap: {pieces}."), ahead.pegging.stand_ins(key)),
    ):
        if pieces := ", ".join(f"{number(count)} × {item}" for item, count in counts.items()):
            sentences.append(text.format(pieces=pieces))
    return " ".join(sentences)


def _release_date(lines: list[OrderLine]) -> dt.date | None:
    return max((line.release_date for line in lines if line.release_date), default=None)
