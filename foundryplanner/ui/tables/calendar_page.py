"""The shop's working time: the weekly hours, holidays, downtime, and days that differ from the usual."""

import datetime as dt
from dataclasses import replace

from PySide6.QtWidgets import QDoubleSpinBox, QFormLayout, QLineEdit

from foundryplanner.i18n import _, day_name, long_date
from foundryplanner.model.book import Book
from foundryplanner.model.rules.calendar import DAY_MINUTES, holiday_names
from foundryplanner.model.rules.shop import Shop
from foundryplanner.model.tables import Downtime
from foundryplanner.planning.book.plant import with_minutes
from foundryplanner.planning.book.working_time import with_full_days, with_holidays, with_usual_days
from foundryplanner.planning.views.analysis import Analysis
from foundryplanner.ui.common.dialogs import run_dialog
from foundryplanner.ui.common.widgets import button, label, panel, row
from foundryplanner.ui.state.document import Document
from foundryplanner.ui.state.page import Page
from foundryplanner.ui.tables.downtime import ask_downtime, change_downtime, describe_downtime, remove_downtime
from foundryplanner.ui.tables.month import Month
from foundryplanner.ui.tables.public_holidays import PublicHolidays
from foundryplanner.ui.tables.weekly_hours import WeeklyHours, furnaces_on


class CalendarPage(Page):
    """The buttons beside the month act on its selected days. They wait while the book has errors."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._shop: Shop | None = None
        self._start: dt.date | None = None
        self.month = Month()
        self.minutes: dict[str, QDoubleSpinBox] = {}
        self._names: dict[str, str] = {}  # by supply, the caption of its field
        self._title = label(bold=True, wrap=True)
        self._form = QFormLayout()
        self._melting = panel(self._form)
        self._stopped = label(wrap=True)
        self.holiday_name = QLineEdit(placeholderText=_("The holiday's name"))
        self.weekly = button(_("Weekly hours…"), self._ask_hours)
        self.public = button(_("Public holidays…"), self._ask_holidays)
        self.holiday = button(_("Holiday"), self._close_shop)
        self.full_day = button(_("Full working day"), lambda: self._store(with_full_days(self._book, self._worked())))
        self.usual = button(_("As usual"), lambda: self._store(with_usual_days(self._book, self.month.dates)))
        self.stop = button(_("Stop a furnace…"), self._ask_downtime)
        self.restart = button(_("Remove the downtime"), self._remove_downtime)
        self.change = button(_("Change the downtime…"), lambda: change_downtime(self, document, self._stops()[0]))
        self.holiday.setToolTip(_("Nothing is moulded, melted, finished or shipped."))
        self._side = panel(
            *(self._title, self._melting, self.holiday_name, self.holiday, self.full_day, self.usual, self.stop),
            *(self._stopped, self.change, self.restart),
            label(_("Shift and a click select several days."), quiet=True, wrap=True),
            *(None, self.weekly, self.public),
        )
        self._side.setFixedWidth(250)
        self.setLayout(row(self.month, self._side))
        self.month.selectionChanged.connect(self._show_days)
        self.month.clicked.connect(self._show_days)
        self.holiday_name.editingFinished.connect(self._rename_holiday)

    @property
    def _book(self) -> Book:
        return self.document.project.book

    def show_analysis(self, analysis: Analysis) -> None:
        shop = self._shop = analysis.shop
        self._side.setEnabled(shop is not None)
        self.month.show_shop(shop)
        if shop and (names := {supply: furnaces_on(shop.book, supply) for supply in shop.supplies}) != self._names:
            self._add_fields(names)
        if shop and self._start != shop.settings.start_date:
            self._start = shop.settings.start_date
            self.month.select(shop.calendar.days[0])
        self._show_days()

    def _add_fields(self, names: dict[str, str]) -> None:
        self._names = names
        while self._form.rowCount():
            self._form.removeRow(0)
        self.minutes = {}
        for name, furnaces in names.items():
            field = QDoubleSpinBox(decimals=0, maximum=DAY_MINUTES, singleStep=30, suffix=" " + _("min"))
            field.setKeyboardTracking(False)
            field.valueChanged.connect(lambda minutes, name=name: self._set_minutes(name, minutes))
            self._form.addRow(label(furnaces if len(names) > 1 else _("Melting time"), wrap=True), field)
            self.minutes[name] = field

    def _show_days(self) -> None:
        dates = self.month.dates
        self._title.setText(f"{day_name(dates[0])} – {day_name(dates[-1])}" if dates[1:] else long_date(dates[0]))
        if not (shop := self._shop):
            return
        for name, field in self.minutes.items():
            field.blockSignals(True)
            field.setValue(shop.calendar.minutes_on(name, dates[0]))
            field.blockSignals(False)
        holiday = next((shop.calendar.holidays[date] for date in dates if date in shop.calendar.holidays), None)
        self._melting.setVisible(holiday is None)
        self.holiday_name.setVisible(holiday is not None)
        if not self.holiday_name.isModified():
            self.holiday_name.setText(holiday or "")
        self.stop.setEnabled(bool(shop.furnaces))
        stops = self._stops()
        self._stopped.setText("\n".join(map(describe_downtime, stops[:1])))
        self._stopped.setVisible(bool(stops))
        self.change.setVisible(bool(stops))
        self.restart.setVisible(bool(stops))

    def _stops(self) -> list[Downtime]:
        return [stop for date in self.month.dates for stop in self._shop.calendar.stops_on(date)] if self._shop else []

    def _worked(self) -> list[dt.date]:
        """The selected days. A range that holds working weekdays leaves its weekends alone."""
        dates = self.month.dates
        return [date for date in dates if date.weekday() in self._book.settings.working_days] or dates

    def _set_minutes(self, supply: str, minutes: float) -> None:
        self._store(with_minutes(self._book, self._worked(), {supply: minutes}))

    def _close_shop(self) -> None:
        names = holiday_names(self._book.holidays)
        self._store(with_holidays(self._book, {date: names.get(date, "") for date in self._worked()}))

    def _rename_holiday(self) -> None:
        if self.holiday_name.isModified():
            self.holiday_name.setModified(False)
            dates = holiday_names(self._book.holidays).keys() & self.month.dates
            self._store(with_holidays(self._book, dict.fromkeys(dates, self.holiday_name.text().strip())))

    def _ask_downtime(self) -> None:
        ask_downtime(self, self.document, self.month.dates[0], self.month.dates[-1])

    def _remove_downtime(self) -> None:
        remove_downtime(self.document, self._stops()[0])

    def _ask_hours(self) -> None:
        if run_dialog(dialog := WeeklyHours(self, self._book)):
            self._store(dialog.book())

    def _ask_holidays(self) -> None:
        if run_dialog(dialog := PublicHolidays(self, self._book)):
            self._store(with_holidays(self._book, dialog.chosen()))

    def _store(self, book: Book) -> None:
        if book != self._book:
            label = _("Edit {column}").format(column=_("Calendar"))
            self.document.edit(label, replace(self.document.project, book=book))
