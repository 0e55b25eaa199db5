"""The calendar as a calendar: each day shows its melting time, and the selected day can be changed."""

import datetime as dt
from dataclasses import replace
from typing import cast

from PySide6.QtCore import QDate, QRect, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QTextCharFormat
from PySide6.QtWidgets import QCalendarWidget, QDoubleSpinBox, QFormLayout

from foundryplanner.i18n import _, long_date, number
from foundryplanner.model.book import Book
from foundryplanner.model.calendar import Calendar
from foundryplanner.planning.book.plant import with_minutes
from foundryplanner.planning.views.analysis import Analysis
from foundryplanner.ui.common.theme import WARNING_TINT
from foundryplanner.ui.common.widgets import button, label, panel, row
from foundryplanner.ui.state.document import Document
from foundryplanner.ui.state.page import Page


class MonthPage(Page):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.month, self._title, self._form = _Month(), label(bold=True, wrap=True), QFormLayout()
        self.minutes: dict[str, QDoubleSpinBox] = {}
        self.day_off = button(_("Day off"), lambda: self._set(dict.fromkeys(self.minutes, 0.0)))
        self.full_day = button(_("Full working day"), self._work)
        self.usual = button(_("As usual"), lambda: self._set(dict.fromkeys(self.minutes)))
        self._side = panel(self._title, self._form, self.day_off, self.full_day, self.usual, None)
        self._side.setFixedWidth(250)
        self.setLayout(row(self.month, self._side))
        self.month.selectionChanged.connect(self._show_day)
        self._start: dt.date | None = None

    @property
    def date(self) -> dt.date:
        return cast(dt.date, self.month.selectedDate().toPython())

    def show_analysis(self, analysis: Analysis) -> None:
        shop = analysis.shop
        self._side.setEnabled(shop is not None)
        self.month.show_book(analysis.project.book, shop.calendar if shop else None)
        if shop and list(shop.supplies) != list(self.minutes):
            self._add_fields(list(shop.supplies))
        if shop and self._start != (start := shop.calendar.days[0]):
            self._start = start
            self.month.setSelectedDate(QDate(start.year, start.month, start.day))
        self._show_day()

    def _add_fields(self, supplies: list[str]) -> None:
        while self._form.rowCount():
            self._form.removeRow(0)
        self.minutes = {}
        for name in supplies:
            field = QDoubleSpinBox(decimals=0, maximum=1e6, singleStep=30, suffix=" " + _("min"))
            field.setKeyboardTracking(False)
            field.valueChanged.connect(lambda minutes, name=name: self._set({name: minutes}))
            self._form.addRow(label(name), field)
            self.minutes[name] = field

    def _show_day(self) -> None:
        self._title.setText(long_date(self.date))
        for name, field in self.minutes.items() if self.month.workdays else ():
            field.blockSignals(True)
            field.setValue(cast(Calendar, self.month.workdays).minutes_on(name, self.date))
            field.blockSignals(False)

    def _work(self) -> None:
        self._set({supply.supply: supply.minutes_per_day for supply in self.document.project.book.supplies})

    def _set(self, minutes: dict[str, float | None]) -> None:
        project = self.document.project
        book = with_minutes(project.book, [self.date], minutes)
        if book != project.book:
            self.document.edit(_("Edit {column}").format(column=_("Calendar")), replace(project, book=book))


class _Month(QCalendarWidget):
    def __init__(self) -> None:
        super().__init__(gridVisible=True, firstDayOfWeek=Qt.DayOfWeek.Monday)
        self.setVerticalHeaderFormat(QCalendarWidget.VerticalHeaderFormat.NoVerticalHeader)
        for weekday in (Qt.DayOfWeek.Saturday, Qt.DayOfWeek.Sunday):
            self.setWeekdayTextFormat(weekday, QTextCharFormat())
        self._book = Book()
        self.workdays: Calendar | None = None

    def show_book(self, book: Book, calendar: Calendar | None) -> None:
        self._book, self.workdays = book, calendar
        self.updateCells()

    def paintCell(self, painter: QPainter, rect: QRect, date: QDate | dt.date) -> None:
        day, palette = cast(dt.date, cast(QDate, date).toPython()), self.palette()
        minutes = [self.workdays.minutes_on(s.supply, day) for s in self._book.supplies] if self.workdays else []
        painter.save()
        painter.fillRect(rect, palette.base() if any(minutes) else palette.window())
        if any(each.date == day for each in self._book.calendar):
            painter.fillRect(rect, WARNING_TINT)
        if self.workdays and day in self.workdays.days:
            painter.fillRect(rect.x(), rect.bottom() - 3, rect.width(), 4, palette.highlight())
        if date == self.selectedDate():
            painter.setPen(QPen(palette.highlight(), 2))
            painter.drawRect(rect.adjusted(1, 1, -2, -2))
        painter.setPen(
            QColor((palette.text() if day.month == self.monthShown() else palette.placeholderText()).color())
        )
        painter.drawText(rect.adjusted(5, 3, 0, 0), Qt.AlignmentFlag.AlignLeft, str(day.day))
        text = f"{' + '.join(map(number, minutes))} {_('min')}" if any(minutes) else _("off") if minutes else ""
        painter.drawText(rect, Qt.AlignmentFlag.AlignCenter, text)
        painter.restore()
