"""The list of deliveries, and what can be done to one."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QToolButton

from foundryplanner.i18n import _, short_date
from foundryplanner.model.evaluation import Status
from foundryplanner.model.plan import MustShip
from foundryplanner.model.shop import DeliveryKey
from foundryplanner.planning.editing.locking import with_must_ship, without_must_ship
from foundryplanner.planning.views.analysis import Analysis
from foundryplanner.ui.advice.expediting import ask_what_it_takes
from foundryplanner.ui.common.actions import action
from foundryplanner.ui.common.dialogs import ask_form
from foundryplanner.ui.common.rows import Row, RowsView
from foundryplanner.ui.common.widgets import DateField, label
from foundryplanner.ui.state.document import Document
from foundryplanner.ui.state.planner import Planner

_BEHIND = (Status.LATE, Status.UNMET)


class Deliveries(RowsView):
    """Late and unmet ones come first. The last column is the reason, or is left for the owner to draw in."""

    def __init__(self, document: Document, planner: Planner, last_column: str = "") -> None:
        headers = [_("Order"), _("Customer"), _("Due date"), _("Status"), _("Expected"), last_column]
        super().__init__(headers, _("No deliveries."))
        self._document, self._planner, self._with_reasons = document, planner, bool(last_column)
        self.what_if = action(self, _("What would it take?"), lambda: ask_what_it_takes(self, document, self.key))
        self.must_ship = action(self, _("Must ship by…"), self._ask_date)
        self.release = action(self, _("Remove the must-ship date"), self._release)
        self.reason = label(wrap=True)
        self.reason.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.buttons = [QToolButton(), QToolButton()]
        for each, command in zip(self.buttons, (self.what_if, self.must_ship), strict=True):
            each.setDefaultAction(command)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        action(self, _("Clear the selection"), self.clearSelection, "Esc")
        self.picked.connect(self._refresh)
        planner.state_changed.connect(self._refresh)

    def show_analysis(self, analysis: Analysis) -> None:
        rows = []
        if (shop := analysis.shop) and analysis.evaluation:
            outcomes, words = analysis.evaluation.deliveries, {status: _(status) for status in Status}
            undated = _("no date") if analysis.expected else ""
            for key in sorted(outcomes, key=lambda key: (outcomes[key].status not in _BEHIND, key[1], key[0])):
                status, expected = (
                    words[outcomes[key].status],
                    analysis.expected.get(key, outcomes[key].completed) or undated,
                )
                reason = analysis.reasons.get(key) if self._with_reasons else None
                rows.append(Row(key, (key[0], shop.deliveries[key].customer, key[1], status, expected, reason)))
        self.setColumnHidden(1, bool(rows) and not any(row.cells[1] for row in rows))
        marked = {(lock.order, lock.due_date) for lock in analysis.project.locks.must_ship}
        self.show_rows([Row(r.key, (f"{r.cells[0]} ★", *r.cells[1:])) if r.key in marked else r for r in rows])
        self._refresh()

    def _lock(self) -> MustShip | None:
        key = self.key
        return next((m for m in self._document.project.locks.must_ship if (m.order, m.due_date) == key), None)

    def _refresh(self) -> None:
        analysis, key, lock = self._document.analysis, self.key, self._lock()
        free = key is not None and not self._planner.searching
        self.what_if.setEnabled(free and key in analysis.reasons)
        self.must_ship.setEnabled(free)
        self.release.setEnabled(free and lock is not None)
        texts = [
            "★ " + _("It must ship by {day}.").format(day=short_date(lock.by)) if lock else None,
            analysis.reasons.get(key),
        ]
        self.reason.setText(" ".join(filter(None, texts)))
        self.reason.setVisible(any(texts))

    def _ask_date(self) -> None:
        key: DeliveryKey = self.key
        shop, lock = self._document.settled().shop, self._lock()
        if shop is None:
            return
        first = shop.calendar.days[0]
        usual = lock.by if lock else max(first, key[1])
        field = DateField(usual, earliest=first)
        if ask_form(self, _("Order {order}").format(order=key[0]), {_("Must ship by"): field}):
            project = self._document.project
            locks = with_must_ship(project.locks, MustShip(*key, field.day))
            self._document.edit(_("Must ship by"), replace(project, locks=locks))

    def _release(self) -> None:
        project = self._document.project
        self._document.edit(self.release.text(), replace(project, locks=without_must_ship(project.locks, self.key)))
