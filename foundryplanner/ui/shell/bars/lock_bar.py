"""Locks that wait for the planner's decision: kept heats that must change, and must-ship dates that have passed."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QFrame

from foundryplanner.i18n import _, day_name
from foundryplanner.model.plan import Locks, MustShip
from foundryplanner.model.project import standing_plan
from foundryplanner.planning.editing.amending import amendment
from foundryplanner.planning.editing.locking import lapsed, with_must_ship, without_must_ship
from foundryplanner.planning.views.analysis import Analysis
from foundryplanner.ui.common.widgets import button, label, row
from foundryplanner.ui.state.document import Document
from foundryplanner.ui.state.planner import Planner

Choices = dict[str, Callable[[], object]]


class LockBar(QFrame):
    """Shows one question at a time, and hides itself when there is none."""

    def __init__(self, document: Document, planner: Planner) -> None:
        super().__init__()
        self._document = document
        self._planner = planner
        self._choices: Choices = {}
        self.text = label(wrap=True)
        self.buttons = [button("", partial(self._choose, index)) for index in range(2)]
        layout = row(self.text, *self.buttons)
        layout.setStretch(0, 1)
        layout.setContentsMargins(6, 3, 6, 3)
        self.setLayout(layout)
        self.setProperty("tone", "bad")
        self.hide()
        document.analysed.connect(self._refresh)

    def _refresh(self) -> None:
        text, self._choices = self._question(self._document.analysis)
        self.text.setText(text)
        for each, caption in zip(self.buttons, [*self._choices, "", ""], strict=False):
            each.setText(caption)
            each.setVisible(bool(caption))
        self.setVisible(bool(text))

    def _question(self, analysis: Analysis) -> tuple[str, Choices]:
        shop = analysis.shop
        locks = analysis.project.locks
        if shop and (needed := amendment(shop, locks, standing_plan(analysis.project))):
            text = _("What you kept can no longer be poured as printed.") + " " + needed.reasons[0]
            return text, {_("Review the change…"): self._planner.run}
        if shop and (passed := lapsed(shop, locks)):
            return self._new_date(analysis, passed[0])
        return "", {}

    def _new_date(self, analysis: Analysis, lock: MustShip) -> tuple[str, Choices]:
        locks = analysis.project.locks
        key = lock.order, lock.due_date
        text = _("Order {order} had to ship by {day}, and is still open.")
        choices: Choices = {}
        if date := analysis.forecast and analysis.forecast.deliveries[key].date:
            caption = _("It must ship by {day}").format(day=day_name(date))
            choices[caption] = partial(self._lock, caption, with_must_ship(locks, replace(lock, by=date)))
        choices[_("Let the date go")] = partial(self._lock, _("Let the date go"), without_must_ship(locks, key))
        return text.format(order=lock.order, day=day_name(lock.by)), choices

    def _lock(self, caption: str, locks: Locks) -> None:
        self._document.edit(caption, replace(self._document.project, locks=locks))

    def _choose(self, index: int) -> None:
        if self._document.up_to_date:
            [*self._choices.values()][index]()
