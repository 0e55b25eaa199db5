"""Every delivery from its first pour to its shipment, against its due date."""

import datetime as dt

from PySide6.QtCore import QLineF, QPointF, QRect, QRectF, Qt
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QHeaderView, QStyleOptionViewItem

from foundryplanner.i18n import day_name
from foundryplanner.model.rules.shop import DeliveryKey
from foundryplanner.planning.views.analysis import Analysis
from foundryplanner.ui.common.rows import RowsView
from foundryplanner.ui.common.theme import TIMELINESS_COLOURS
from foundryplanner.ui.orders.cells import FirstLine
from foundryplanner.ui.orders.entries import Key

_FEW_PERIODS = 10
_MOST_DAYS = 60  # that the bars span after the plan's own


def _ticks(dates: list[dt.date]) -> list[int]:
    """The periods that get a line and a date: all of a few, or else the first of each week."""
    weeks = [date.isocalendar().week for date in dates]
    return [n for n, week in enumerate(weeks) if len(dates) <= _FEW_PERIODS or not n or week != weeks[n - 1]]


class Spans(FirstLine):
    """The column has a slot for each period, with one before them for the past and one after for the future."""

    def __init__(self, view: RowsView) -> None:
        super().__init__(view)
        self._analysis = Analysis()
        self.dates: list[dt.date] = []
        self.first_pour: dict[DeliveryKey, int] = {}

    def show_analysis(self, analysis: Analysis) -> None:
        self._analysis = analysis
        self.first_pour = {}
        self.dates = []
        if not (analysis.shop and analysis.forecast):
            return
        ahead = analysis.forecast.outlook
        calendar = ahead.shop.calendar
        self.dates = calendar.periods[: analysis.shop.horizon + calendar.periods_for(_MOST_DAYS)]
        for heat, shares in ahead.pegging.shares.items():
            for share in shares:
                if share.delivery:
                    self.first_pour.setdefault(share.delivery.key, calendar.period_of[heat.date])

    def slot(self, area: QRect, period: int) -> QRectF:
        width = area.width() / (len(self.dates) + 2)
        return QRectF(
            area.left() + (min(max(period, -1), len(self.dates)) + 1) * width, area.top(), width, area.height()
        )

    def draw(self, painter: QPainter, option: QStyleOptionViewItem, key: Key) -> None:
        shop = self._analysis.shop
        ahead = self._analysis.forecast
        area = option.rect
        order, due_date = key
        if not (shop and ahead and due_date):
            return
        painter.setPen(option.palette.mid().color())
        for period in _ticks(self.dates):
            painter.drawLine(QLineF(self.slot(area, period).topLeft(), self.slot(area, period).bottomLeft()))
        expected = ahead.deliveries.get((order, due_date))
        if expected and expected.date:
            last = shop.calendar.due_period(expected.date)
            first = min(last, self.first_pour.get((order, due_date), last))
            span = self.slot(area, first).united(self.slot(area, last)).adjusted(1, 5, -1, -5)
            colour = QColor(TIMELINESS_COLOURS[expected.timeliness])
            painter.fillRect(span, QColor(colour.red(), colour.green(), colour.blue(), 110))
            span.setRight(min(span.right(), self.slot(area, shop.horizon).left()))
            if first < shop.horizon:
                painter.fillRect(span, colour)
        due = self.slot(area, shop.calendar.due_period(due_date))
        centre = QPointF(due.right() - min(10, due.width() / 2), due.center().y())
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(option.palette.base().color())
        painter.setBrush(option.palette.text())
        painter.drawPolygon([centre + QPointF(x, y) for x, y in ((0, -7), (7, 0), (0, 7), (-7, 0))])


class Days(QHeaderView):
    """A header that writes the dates over the column of the spans."""

    def __init__(self, spans: Spans, view: RowsView) -> None:
        super().__init__(Qt.Orientation.Horizontal, view, stretchLastSection=True, sectionsClickable=True)
        self._spans = spans
        self.column = -1
        self.setHighlightSections(False)
        self.setResizeContentsPrecision(20)
        self.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)

    def paintSection(self, painter: QPainter, rect: QRect, section: int) -> None:
        if section != self.column or not self._spans.dates:
            super().paintSection(painter, rect, section)
            return
        painter.fillRect(rect, self.palette().mid())
        painter.fillRect(rect.adjusted(0, 0, 0, -1), self.palette().base())
        painter.setPen(self.palette().placeholderText().color())
        free_from = 0.0
        for period in _ticks(self._spans.dates):
            text = day_name(self._spans.dates[period])
            slot = self._spans.slot(rect, period)
            width = self.fontMetrics().horizontalAdvance(text)
            if slot.left() >= free_from and slot.left() + width < rect.right():
                painter.drawText(slot.adjusted(3, 0, width, 0), Qt.AlignmentFlag.AlignVCenter, text)
                free_from = slot.left() + width + 4
