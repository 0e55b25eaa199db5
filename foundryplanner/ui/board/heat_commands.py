"""What can be done to the selected heat, from a menu or the keyboard."""

from functools import partial

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QMenu

from foundryplanner.i18n import _
from foundryplanner.model.plan import Locks, State
from foundryplanner.planning.editing.locking import toggled_day, toggled_heat
from foundryplanner.planning.views.timeline import Place
from foundryplanner.ui.board.gantt import Gantt
from foundryplanner.ui.board.heat_dialog import HeatDialog
from foundryplanner.ui.board.steering import Steering
from foundryplanner.ui.common.actions import action
from foundryplanner.ui.common.dialogs import run_dialog
from foundryplanner.ui.state.document import Document


class HeatCommands(QObject):
    def __init__(self, document: Document, gantt: Gantt, steering: Steering) -> None:
        super().__init__(gantt)
        self._document = document
        self._gantt = gantt
        self._steering = steering
        command = partial(action, gantt)
        self.add = command(_("Add a heat…"), partial(self._edit, new=True), "Ins")
        self.change = command(_("Change the heat…"), partial(self._edit, new=False), "Return; Enter")
        self.remove = command(_("Remove the heat"), self._remove, "Del")
        self._moves = [
            command(_("Move earlier"), partial(self._pass, -1), "Ctrl+Left"),
            command(_("Move later"), partial(self._pass, 1), "Ctrl+Right"),
            command(_("Move to the day before"), partial(self._shift, -1, 0), "Ctrl+Shift+Left"),
            command(_("Move to the day after"), partial(self._shift, 1, 0), "Ctrl+Shift+Right"),
            command(_("Move to the furnace above"), partial(self._shift, 0, -1), "Ctrl+Up"),
            command(_("Move to the furnace below"), partial(self._shift, 0, 1), "Ctrl+Down"),
        ]
        self.poured = command(_("It has been poured"), self._tick, "P")
        self.lock = command(_("Lock the heat"), self._lock_heat, "L")
        self.lock_day = command(_("Lock the day"), self._lock_day, "Shift+L")
        self.unlock = command(_("Remove all locks"), lambda: steering.lock(_("Remove all locks"), Locks()))
        self.menu = QMenu(_("He&at"), gantt)
        for group in (
            [self.poured],
            [self.add, self.change, self.remove],
            self._moves,
            [self.lock, self.lock_day, self.unlock],
        ):
            self.menu.addActions(group)
            self.menu.addSeparator()
        for toggle in (self.poured, self.lock, self.lock_day):
            toggle.setCheckable(True)
        gantt.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        gantt.customContextMenuRequested.connect(lambda point: self.menu.popup(gantt.viewport().mapToGlobal(point)))
        gantt.opened.connect(lambda: (self.change if gantt.current else self.add).trigger())
        gantt.selected.connect(self.refresh)
        gantt.selected.connect(steering.withdraw_refusal)
        self.menu.aboutToShow.connect(self.refresh)

    def refresh(self) -> None:
        gantt = self._gantt
        locks = self._document.project.locks
        editable = gantt.movable and gantt.isVisible() and bool(gantt.timeline and gantt.timeline.lanes)
        for command in (self.change, self.remove, self.lock, *self._moves):
            command.setEnabled(editable and gantt.current is not None)
        bar = gantt.current
        if bar and bar.heat.is_fact:
            for command in (self.change, self.remove, self.lock, *self._moves):
                command.setEnabled(False)
        self.poured.setEnabled(
            editable and bar is not None and not bar.facts.period and bar.heat.state is not State.LOST
        )
        self.poured.setChecked(bar is not None and bar.heat.state is State.POURED)
        self.add.setEnabled(editable)
        self.lock_day.setEnabled(editable and gantt.place is not None)
        self.unlock.setEnabled(bool(locks))
        self.lock.setChecked(gantt.current is not None and gantt.current.heat in locks.heats)
        self.lock_day.setChecked(gantt.place is not None and gantt.place.date in locks.days)

    def _edit(self, new: bool) -> None:
        analysis = self._document.settled()
        gantt = self._gantt
        if not (analysis.editor and analysis.shop and analysis.shop.alloys):
            return
        shop = analysis.shop
        place = gantt.place
        if not (place and place.date in shop.calendar.period_of and place.furnace in shop.furnaces):
            place = Place(shop.calendar.periods[0], next(iter(shop.furnaces)), 0)
        dialog = HeatDialog(
            gantt, analysis, self._steering, None if new or not gantt.current else gantt.current.heat, place
        )
        if run_dialog(dialog):
            self._steering.attempt(dialog.change(), dialog.windowTitle())
        else:
            self._steering.forget()

    def _remove(self) -> None:
        if bar := self._gantt.current:
            self._steering.attempt(lambda editor: editor.change(bar.heat, None), _("Remove the heat"))

    def _pass(self, direction: int) -> None:
        """Moves the heat past its neighbour on the furnace."""
        if other := self._gantt.neighbour(direction, 0):
            self._move(
                Place(other.heat.date, other.heat.furnace, other.heat.start_minute + other.minutes / 2 + direction / 4)
            )

    def _shift(self, days: int, lanes: int) -> None:
        bar = self._gantt.current
        timeline = self._gantt.timeline
        if bar and timeline:
            dates = timeline.shop.calendar.periods
            period = bar.facts.period + days
            lane = bar.lane + lanes
            if 0 <= period < len(dates) and 0 <= lane < len(timeline.lanes):
                self._move(Place(dates[period], timeline.lanes[lane].furnace, bar.heat.start_minute + bar.minutes / 2))

    def _move(self, place: Place) -> None:
        if bar := self._gantt.current:
            self._steering.attempt(
                lambda editor: editor.move(bar.heat, place.date, place.furnace, place.minute), _("Move a heat")
            )

    def _tick(self) -> None:
        bar = self._gantt.current
        plan = self._document.project.plan
        if bar and plan and bar.heat in plan.heats:
            self._steering.tick(bar.heat, bar.heat.state is not State.POURED)

    def _lock_heat(self) -> None:
        if bar := self._gantt.current:
            locks = self._document.project.locks
            label = _("Unlock the heat") if bar.heat in locks.heats else _("Lock the heat")
            self._steering.lock(label, toggled_heat(locks, bar.heat))

    def _lock_day(self) -> None:
        project = self._document.project
        place = self._gantt.place
        if place and project.plan:
            label = _("Unlock the day") if place.date in project.locks.days else _("Lock the day")
            self._steering.lock(label, toggled_day(project.locks, project.plan, place.date))
