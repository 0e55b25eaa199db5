"""A month in which each day shows its melting time, its holiday and its stopped furnaces."""

import datetime as dt
from typing import cast

from PySide6.QtCore import QDate, QLocale, QRect, Qt
from PySide6.QtGui import QColor, QGuiApplication, QPainter, QPen, QTextCharFormat
from PySide6.QtWidgets import QCalendarWidget

from foundryplanner.i18n import _, language, number
from foundryplanner.model.rules.shop import Shop
from foundryplanner.ui.common.theme import ERROR_TINT, NEW_TINT, WARNING_TINT
from foundryplanner.ui.tables.downtime import stop_caption


class Month(QCalendarWidget):
    """Shift extends the selection to a range of days."""

    def __init__(self) -> None:
        super().__init__(gridVisible=True)
        self.setLocale(QLocale(language()))
        self.setFirstDayOfWeek(Qt.DayOfWeek.Monday)
        self.setVerticalHeaderFormat(QCalendarWidget.VerticalHeaderFormat.NoVerticalHeader)
        for weekday in (Qt.DayOfWeek.Saturday, Qt.DayOfWeek.Sunday):
            self.setWeekdayTextFormat(weekday, QTextCharFormat())
        self._shop: Shop | None = None
        self._anchor = _date(self.selectedDate())
        self.selectionChanged.connect(self._move_anchor)
        self.clicked.connect(self._move_anchor)

    @property
    def dates(self) -> list[dt.date]:
        """The selected days, in order."""
        first, last = sorted((self._anchor, _date(self.selectedDate())))
        return [first + dt.timedelta(days) for days in range((last - first).days + 1)]

    def select(self, date: dt.date) -> None:
        """That day alone."""
        self._anchor = date
        self.setSelectedDate(QDate(date.year, date.month, date.day))

    def show_shop(self, shop: Shop | None) -> None:
        """None while the book has errors."""
        self._shop = shop
        self.updateCells()

    def _move_anchor(self) -> None:
        if not QGuiApplication.keyboardModifiers() & Qt.KeyboardModifier.ShiftModifier:
            self._anchor = _date(self.selectedDate())
        self.updateCells()

    def paintCell(self, painter: QPainter, rect: QRect, date: QDate | dt.date) -> None:
        day = _date(cast(QDate, date))
        palette = self.palette()
        shop = self._shop
        painter.save()
        painter.fillRect(rect, palette.base() if shop and shop.calendar.is_working(day) else palette.window())
        painter.setPen((palette.text() if day.month == self.monthShown() else palette.placeholderText()).color())
        height = painter.fontMetrics().height()
        for index, (text, tint) in enumerate(_notes(shop, day) if shop else ()):
            box = QRect(rect.x() + 3, rect.y() + 4 + (index + 1) * (height + 1), rect.width() - 6, height)
            if box.bottom() <= rect.bottom():
                painter.fillRect(box, tint or Qt.GlobalColor.transparent)
                text = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, box.width())
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
        painter.drawText(rect.adjusted(5, 3, 0, 0), Qt.AlignmentFlag.AlignLeft, str(day.day))
        if shop and day in shop.calendar.days:
            painter.fillRect(rect.x(), rect.bottom() - 3, rect.width(), 4, palette.highlight())
        first, last = sorted((self._anchor, _date(self.selectedDate())))
        if first <= day <= last:
            painter.setPen(QPen(palette.highlight(), 2))
            painter.drawRect(rect.adjusted(1, 1, -2, -2))
        painter.restore()


def _notes(shop: Shop, day: dt.date) -> list[tuple[str, QColor | None]]:
    """The lines of a day's cell, each with its tint."""
    if day in shop.calendar.holidays:
        return [(shop.calendar.holidays[day] or _("Holiday"), NEW_TINT)]
    if not shop.calendar.is_working(day):
        return []
    minutes = [shop.calendar.minutes_on(supply, day) for supply in shop.supplies]
    hours = f"{' + '.join(map(number, minutes))} {_('min')}" if any(minutes) else _("no melting")
    unusual = any(row.date == day for row in shop.book.calendar)
    stops = [(stop_caption(row, day), ERROR_TINT) for row in shop.calendar.stops_on(day)]
    return [(hours, WARNING_TINT if unusual else None), *stops]


def _date(date: QDate) -> dt.date:
    return cast(dt.date, date.toPython())
