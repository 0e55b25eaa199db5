"""The weekly pattern: which days the shop works, and the melting hours of each."""

from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QDialog, QGridLayout, QLineEdit, QWidget

from foundryplanner.i18n import _
from foundryplanner.model.book import Book
from foundryplanner.model.book.problems import InputError
from foundryplanner.model.rules.calendar_checks import calendar_errors
from foundryplanner.model.tables import WEEKDAYS
from foundryplanner.planning.book.working_time import (
    Hours,
    format_hours,
    parse_hours,
    shift_start_for,
    weekly_hours,
    with_weekly_hours,
)
from foundryplanner.ui.common.dialogs import allow_ok, button_box
from foundryplanner.ui.common.theme import RED
from foundryplanner.ui.common.widgets import button, column, label, panel, row, scrolling

_FIELD_WIDTH = 230


class WeeklyHours(QDialog):
    """For a book without errors. It says what is wrong as it is typed, and accepts nothing wrong."""

    def __init__(self, parent: QWidget, book: Book) -> None:
        super().__init__(parent)
        self.setWindowTitle(_("Weekly hours"))
        self.form = HoursForm(book)
        self.fault = label(wrap=True)
        self.fault.setStyleSheet(f"color: {RED}")
        self._buttons = button_box(self, _("OK"))
        self.setLayout(column(self.form, self.fault, row(self.form.same, self._buttons)))
        self.resize(200 + (_FIELD_WIDTH + 10) * min(4, max(1, len(book.supplies))), 340)
        self.form.changed.connect(self._check)
        self._check()

    def book(self) -> Book:
        """The book with these hours."""
        return self.form.book()

    def _check(self) -> None:
        try:
            self.book()
        except InputError as error:
            self.fault.setText(str(error))
        else:
            self.fault.clear()
        allow_ok(self._buttons, not self.fault.text())


class HoursForm(QWidget):
    """A tick for each working day, and its hours for each supply. Whoever shows it also places the button `same`."""

    changed = Signal()

    def __init__(self, book: Book) -> None:
        super().__init__()
        self._book = book
        self.working = [QCheckBox(_(name)) for name in WEEKDAYS]
        self.hours: dict[str, list[QLineEdit]] = {}
        grid = QGridLayout()
        for weekday, box in enumerate(self.working):
            box.setChecked(weekday in book.settings.working_days)
            box.toggled.connect(self._follow)
            grid.addWidget(box, weekday + 1, 0)
        for position, supply in enumerate(book.supplies, 1):
            grid.addWidget(label(furnaces_on(book, supply.supply), bold=True, wrap=True), 0, position)
            self.hours[supply.supply] = [self._field(hours) for hours in weekly_hours(book, supply.supply)]
            for weekday, field in enumerate(self.hours[supply.supply]):
                grid.addWidget(field, weekday + 1, position)
        hint = _("Type the melting hours, such as 7-12, 13-16:30 for a day with a lunch break, or 22-6 for a night.")
        self.same = button(_("Every day like the first"), self._copy_first_day)
        days = scrolling(panel(grid, None))
        layout = column(label(hint, quiet=True, wrap=True), days)
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)
        self._follow()

    def _field(self, hours: Hours) -> QLineEdit:
        field = QLineEdit(format_hours(hours), placeholderText=_("no melting"))
        field.setMinimumWidth(_FIELD_WIDTH)
        field.textChanged.connect(self._follow)
        return field

    def _weekdays(self) -> tuple[int, ...]:
        return tuple(weekday for weekday, box in enumerate(self.working) if box.isChecked())

    def book(self) -> Book:
        """The book with these hours. Raises InputError if they cannot be."""
        weekdays = self._weekdays()
        if not weekdays:
            raise InputError(_("Tick at least one working day."))
        weeks = {supply: {weekday: self._typed(supply, weekday) for weekday in weekdays} for supply in self.hours}
        changed = [supply for supply, week in weeks.items() if self._differs(supply, week)]
        settings = replace(self._book.settings, working_days=weekdays)
        days = [hours for week in weeks.values() for hours in week.values()]
        if changed and (shift_start := shift_start_for(days, settings.shift_start)) != settings.shift_start:
            settings = replace(settings, shift_start=shift_start)
            changed = list(weeks)
        book = replace(self._book, settings=settings)
        for supply in changed:
            book = with_weekly_hours(book, supply, weeks[supply])
        if problem := next(calendar_errors(book, ()), None):
            raise InputError(problem.message)
        return book

    def _differs(self, supply: str, week: dict[int, Hours]) -> bool:
        before = weekly_hours(self._book, supply)
        dropped = any(row.supply == supply and WEEKDAYS.index(row.weekday) not in week for row in self._book.shifts)
        return dropped or any(hours != before[weekday] for weekday, hours in week.items())

    def _typed(self, supply: str, weekday: int) -> Hours:
        text = self.hours[supply][weekday].text()
        if (hours := parse_hours(text)) is None:
            fault = _("{weekday}: “{text}” is not hours such as 7-12, 13-16:30.")
            raise InputError(fault.format(weekday=_(WEEKDAYS[weekday]), text=text))
        return hours

    def _copy_first_day(self) -> None:
        weekdays = self._weekdays()
        for fields in self.hours.values():
            for weekday in weekdays[1:]:
                fields[weekday].setText(fields[weekdays[0]].text())

    def _follow(self) -> None:
        for fields in self.hours.values():
            for box, field in zip(self.working, fields, strict=True):
                field.setEnabled(box.isChecked())
        self.changed.emit()


def furnaces_on(book: Book, supply: str) -> str:
    """Names a supply as a planner does, by its furnaces."""
    return ", ".join(each.furnace for each in book.furnaces if each.supply == supply) or supply
