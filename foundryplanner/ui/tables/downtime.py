"""Asks when a furnace stands still."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import replace

from PySide6.QtWidgets import QCheckBox, QDialog, QFormLayout, QLineEdit, QWidget

from foundryplanner.i18n import _, day_name
from foundryplanner.model.book import TABLES, Book
from foundryplanner.model.book.cells import format_cell, parse_cell
from foundryplanner.model.book.problems import InputError
from foundryplanner.model.rules.calendar_checks import calendar_errors
from foundryplanner.model.tables import Downtime
from foundryplanner.ui.common.dialogs import allow_ok, button_box, run_dialog
from foundryplanner.ui.common.theme import RED
from foundryplanner.ui.common.widgets import DateField, combo, label, row
from foundryplanner.ui.state.document import Document

_TIME = TABLES["Downtime"].columns["from_time"]
_TIME_WIDTH = 110


class DowntimeForm(QDialog):
    """It says what is wrong as it is typed, and accepts nothing wrong."""

    def __init__(self, parent: QWidget, book: Book, stop: Downtime) -> None:
        super().__init__(parent)
        self.setWindowTitle(_("Stop a furnace"))
        names = [each.furnace for each in book.furnaces]
        self.furnace = combo(names, names.index(stop.furnace) if stop.furnace in names else 0)
        self.first_day = DateField(stop.from_date)
        self.last_day = DateField(stop.to_date or stop.from_date, earliest=stop.from_date)
        self.from_time = self._time_field(stop.from_time)
        self.to_time = self._time_field(stop.to_time)
        self.open_ended = QCheckBox(_("Until further notice"))
        self.open_ended.setChecked(stop.to_date is None)
        self.reason = QLineEdit(stop.reason)
        self.fault = label(wrap=True)
        self.fault.setStyleSheet(f"color: {RED}")
        self._buttons = button_box(self, _("OK"))
        form = QFormLayout(self)
        form.addRow(_("Furnace"), self.furnace)
        form.addRow(_("First day"), row(self.first_day, label(_("Stops at")), self.from_time))
        form.addRow(_("Last day"), row(self.last_day, label(_("Runs again at")), self.to_time))
        form.addRow("", self.open_ended)
        form.addRow(_("Reason"), self.reason)
        form.addRow(self.fault)
        form.addRow(self._buttons)
        self.first_day.dateChanged.connect(self.last_day.setMinimumDate)
        for changed in (self.first_day.dateChanged, self.last_day.dateChanged, self.open_ended.toggled):
            changed.connect(self._check)
        self._check()

    def _time_field(self, time: dt.time | None) -> QLineEdit:
        field = QLineEdit(format_cell(_TIME, time), placeholderText=_("the whole day"))
        field.setFixedWidth(_TIME_WIDTH)
        field.textChanged.connect(self._check)
        return field

    def downtime(self) -> Downtime:
        """The row as typed. Raises InputError if it cannot be."""
        stop = Downtime(self.furnace.currentText(), self.first_day.day, None, self.reason.text().strip())
        stop = replace(stop, from_time=typed_time(self.from_time))
        if not self.open_ended.isChecked():
            stop = replace(stop, to_date=self.last_day.day, to_time=typed_time(self.to_time))
        if problem := next(calendar_errors(Book(downtime=(stop,)), ()), None):
            raise InputError(problem.message)
        return stop

    def _check(self) -> None:
        for field in (self.last_day, self.to_time):
            field.setEnabled(not self.open_ended.isChecked())
        try:
            self.downtime()
        except InputError as error:
            self.fault.setText(str(error))
        else:
            self.fault.clear()
        allow_ok(self._buttons, not self.fault.text())


def typed_time(field: QLineEdit) -> dt.time | None:
    """None if it is blank. Raises InputError if it is no time."""
    time = parse_cell(_TIME, field.text())
    if time is None or isinstance(time, dt.time):
        return time
    raise InputError(_("“{text}” is not a time such as 9:30.").format(text=field.text()))


def ask_downtime(parent: QWidget, document: Document, first: dt.date, last: dt.date, furnace: str = "") -> None:
    """Adds a Downtime row in one undo step. The dates and the furnace are what the form starts with."""
    book = document.project.book
    if run_dialog(form := DowntimeForm(parent, book, Downtime(furnace, first, last, _("Relining")))):
        _store(document, _("Stop a furnace"), (*book.downtime, form.downtime()))


def change_downtime(parent: QWidget, document: Document, stop: Downtime) -> None:
    """Opens the form on a row, as when it becomes known when the furnace will run again."""
    book = document.project.book
    if run_dialog(form := DowntimeForm(parent, book, stop)):
        _store(document, _("Stop a furnace"), (form.downtime() if each == stop else each for each in book.downtime))


def remove_downtime(document: Document, stop: Downtime) -> None:
    """One undo step."""
    _store(document, _("Remove the downtime"), (each for each in document.project.book.downtime if each != stop))


def _store(document: Document, step: str, rows: Iterable[Downtime]) -> None:
    project = document.project
    document.edit(step, replace(project, book=replace(project.book, downtime=tuple(rows))))


def describe_downtime(stop: Downtime) -> str:
    """The furnace, the dates and times and the reason, in one line."""
    first = _moment(stop.from_date, stop.from_time)
    last = _moment(stop.to_date, stop.to_time) if stop.to_date else _("until further notice")
    if stop.to_date == stop.from_date and stop.from_time and stop.to_time:
        last = format_cell(_TIME, stop.to_time)
    text = _("{furnace} is stopped: {dates}")
    text = text.format(furnace=stop.furnace, dates=first if first == last else f"{first} – {last}")
    return f"{text} ({stop.reason})" if stop.reason else text


def _moment(date: dt.date, time: dt.time | None) -> str:
    return f"{day_name(date)} {format_cell(_TIME, time)}".strip()


def stop_caption(stop: Downtime, date: dt.date) -> str:
    """For a day of the month: the furnace, the times that fall on that date, and the reason."""
    first = format_cell(_TIME, stop.from_time if stop.from_date == date else None)
    last = format_cell(_TIME, stop.to_time if stop.to_date == date else None)
    reason = stop.reason or _("stopped")
    if first or last:
        return f"{stop.furnace} {first or '…'}–{last or '…'} {reason}"
    return f"{stop.furnace}: {reason}"
