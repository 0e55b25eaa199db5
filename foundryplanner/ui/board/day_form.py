"""Asks what has happened so far today."""

import datetime as dt
from dataclasses import replace

from PySide6.QtWidgets import QComboBox, QHeaderView, QLineEdit, QSpinBox, QTableWidget, QTableWidgetItem, QWidget

from foundryplanner.i18n import _, long_date
from foundryplanner.model.book.problems import InputError
from foundryplanner.model.plan import State
from foundryplanner.model.project import Project
from foundryplanner.model.rules.calendar import DAY_MINUTES
from foundryplanner.model.rules.heats import now_of
from foundryplanner.model.rules.shop import Shop
from foundryplanner.model.tables import Downtime
from foundryplanner.planning.editing.today import News, as_of, clock_of, likely_states, todays_heats
from foundryplanner.ui.common.dialogs import LongForm, allow_ok, button_box
from foundryplanner.ui.common.theme import RED
from foundryplanner.ui.common.widgets import column, combo, label, row
from foundryplanner.ui.tables.downtime import typed_time

_STATES = State.PLANNED, State.BEGUN, State.POURED, State.LOST
_STATE_COLUMN = 3
_LATE_COLUMN = 4


class DayForm(LongForm):
    """Each heat's state follows the time and the stop, until the planner chooses one."""

    def __init__(self, parent: QWidget, project: Project, shop: Shop) -> None:
        super().__init__(parent)
        assert project.plan
        self._project = project
        self._shop = shop
        self._heats = todays_heats(shop, project.plan)
        self._chosen: set[QComboBox] = set()
        self.setWindowTitle(_("Plan the rest of the day"))
        self.now = self._time_field(f"{self._likely_now():%H:%M}")
        self.furnace = combo([_("none"), *shop.furnaces])
        self.stops = self._time_field(placeholder=_("now"))
        self.restarts = self._time_field(placeholder=_("further notice"))
        self.reason = QLineEdit(_("Breakdown"))
        self.states: list[QComboBox] = []
        self.delays: list[QSpinBox] = []
        self.fault = label(wrap=True)
        self.fault.setStyleSheet(f"color: {RED}")
        self.buttons = button_box(self, _("Plan the rest of the day"))
        stop = label(_("Furnace that has stopped")), self.furnace, label(_("from")), self.stops, label(_("until"))
        note = _("A lost heat poured nothing, so its moulds wait for another. Scrap is booked when the day is closed.")
        self.setLayout(
            column(
                row(
                    label(long_date(shop.calendar.days[0]), bold=True, scale=1.4), None, label(_("It is now")), self.now
                ),
                row(*stop, self.restarts, self.reason),
                self._table(),
                label(note, quiet=True, wrap=True),
                self.fault,
                self.buttons,
            )
        )
        self.furnace.currentIndexChanged.connect(self._follow)
        self.resize(780, 540)
        self.now.selectAll()
        self._follow()

    def _likely_now(self) -> dt.datetime:
        """The clock, if the plan's first day is the real one. Otherwise the latest time that the project knows."""
        calendar = self._shop.calendar
        clock = dt.datetime.now()
        if clock.date() in calendar.days_in(0) or calendar.moment_on(calendar.days[0], clock.time()) == clock:
            return clock
        known = [clock_of(self._shop, heat)[1] for heat in self._heats if heat.state is State.POURED]
        if now := now_of(self._shop, self._project.locks):
            known.append(now.moment)
        return max(known, default=dt.datetime.combine(calendar.days[0], self._shop.settings.shift_start))

    def _time_field(self, text: str = "", placeholder: str = "") -> QLineEdit:
        field = QLineEdit(text, placeholderText=placeholder)
        field.setFixedWidth(max(70, field.fontMetrics().horizontalAdvance(placeholder) + 20))
        field.textChanged.connect(self._follow)
        return field

    def _table(self) -> QTableWidget:
        headers = [_("Heat"), _("Planned"), _("Alloy"), _("So far"), _("Minutes late")]
        table = QTableWidget(len(self._heats), len(headers))
        table.setHorizontalHeaderLabels(headers)
        table.verticalHeader().hide()
        table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        table.setSelectionMode(QTableWidget.SelectionMode.NoSelection)
        for line, heat in enumerate(self._heats):
            start, end = clock_of(self._shop, heat)
            name = _("{furnace}, heat {number}").format(furnace=heat.furnace, number=heat.number)
            for position, text in enumerate((name, f"{start:%H:%M}–{end:%H:%M}", heat.alloy)):
                table.setItem(line, position, QTableWidgetItem(text))
            state = combo(state.label for state in _STATES)
            state.setEnabled(heat.state is not State.LOST)  # its pours have gone to other heats
            state.activated.connect(lambda _index, state=state: self._chosen.add(state))
            self.states.append(state)
            self.delays.append(QSpinBox(maximum=DAY_MINUTES, singleStep=5))
            self.delays[-1].valueChanged.connect(self._follow)
            table.setCellWidget(line, _STATE_COLUMN, state)
            table.setCellWidget(line, _LATE_COLUMN, self.delays[-1])
        return table

    def _moment(self) -> dt.datetime:
        time = typed_time(self.now)
        if time is None:
            raise InputError(_("“{text}” is not a time such as 9:30.").format(text=""))
        calendar = self._shop.calendar
        today = dt.date.today()
        return calendar.moment_on(today if today in calendar.days_in(0) else calendar.days[0], time)

    def _stopped_shop(self) -> Shop:
        """With the stop that was typed, if any. A time that has passed on the clock is the next day's."""
        if not self.furnace.currentIndex():
            return self._shop
        now = self._moment()
        stops = now
        if time := typed_time(self.stops):
            around = (dt.datetime.combine(now.date() + dt.timedelta(days), time) for days in (-1, 0, 1))
            stops = min(around, key=lambda moment: abs(moment - now))
        stop = Downtime(self.furnace.currentText(), stops.date(), None, self.reason.text().strip(), stops.time())
        if time := typed_time(self.restarts):
            date = stops.date() if time > stops.time() else stops.date() + dt.timedelta(1)
            stop = replace(stop, to_date=date, to_time=time)
        book = self._shop.book
        return self._shop.with_book(replace(book, downtime=(*book.downtime, stop)))

    def _follow(self) -> None:
        for field in (self.stops, self.restarts, self.reason):
            field.setEnabled(bool(self.furnace.currentIndex()))
        try:
            moment = self._moment()
            shop = self._stopped_shop()
        except InputError as error:
            self.fault.setText(str(error))
        else:
            self.fault.clear()
            delays = {heat: late.value() for heat, late in zip(self._heats, self.delays, strict=True)}
            for choice, state in zip(self.states, likely_states(shop, delays, moment), strict=True):
                if choice not in self._chosen:
                    choice.setCurrentIndex(_STATES.index(state))
        self.fault.setVisible(bool(self.fault.text()))
        allow_ok(self.buttons, not self.fault.text())

    def project(self) -> Project:
        """As the form has it."""
        shop = self._stopped_shop()
        fields = zip(self._heats, self.states, self.delays, strict=True)
        news = {heat: News(_STATES[state.currentIndex()], late.value()) for heat, state, late in fields}
        return as_of(replace(self._project, book=shop.book), shop, self._moment(), news)
