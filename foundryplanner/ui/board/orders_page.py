"""Every delivery from its first pour to its shipment, against its due date."""

import datetime as dt

from PySide6.QtCore import QLineF, QPointF, QRect, QRectF, Qt, Signal
from PySide6.QtGui import QBrush, QColor, QPainter
from PySide6.QtWidgets import QHeaderView, QStyledItemDelegate, QStyleOptionViewItem

from foundryplanner.i18n import _, day_name
from foundryplanner.model.shop import DeliveryKey
from foundryplanner.planning.views.analysis import Analysis
from foundryplanner.ui.board.deliveries import Deliveries
from foundryplanner.ui.common.rows import Index
from foundryplanner.ui.common.theme import STATUS_COLOURS
from foundryplanner.ui.common.widgets import column, label, row, search_box
from foundryplanner.ui.state.document import Document
from foundryplanner.ui.state.page import Page
from foundryplanner.ui.state.planner import Planner

_TIME_COLUMN = 5


class OrdersPage(Page):
    located = Signal(object)  # a delivery's key, to be shown on the Gantt

    def __init__(self, document: Document, planner: Planner) -> None:
        super().__init__(document)
        self.deliveries = view = Deliveries(document, planner)
        self.spans = _Spans(view)
        view.setItemDelegateForColumn(_TIME_COLUMN, self.spans)
        self._days = _Days(self.spans, view)
        view.setHorizontalHeader(self._days)
        view.setSortingEnabled(True)
        view.doubleClicked.connect(lambda: self.located.emit(view.key))
        key = label(_("Bar: first pour to shipment, hatched if it ends after the plan.  ◆ due date"), quiet=True)
        top = row(search_box(_("Search"), view.search), *view.buttons, None, key)
        self.setLayout(column(top, view, view.reason))

    def show_analysis(self, analysis: Analysis) -> None:
        self.spans.show_analysis(analysis)
        self.deliveries.show_analysis(analysis)
        self._days.viewport().update()


class _Spans(QStyledItemDelegate):
    """The column has a slot for each period, with one before them for the past and one after for the future."""

    def __init__(self, view: Deliveries) -> None:
        super().__init__(view)
        self._view, self._analysis = view, Analysis()
        self.dates: list[dt.date] = []
        self.first_pour: dict[DeliveryKey, int] = {}

    def show_analysis(self, analysis: Analysis) -> None:
        self._analysis, self.first_pour = analysis, {}
        self.dates = analysis.shop.calendar.periods if analysis.shop else []
        for facts in analysis.evaluation.heats if analysis.evaluation else ():
            for share in analysis.shares[facts.heat]:
                if share.delivery:
                    self.first_pour.setdefault(share.delivery.key, facts.period)

    def slot(self, area: QRect, period: int) -> QRectF:
        width = area.width() / (len(self.dates) + 2)
        return QRectF(
            area.left() + (min(max(period, -1), len(self.dates)) + 1) * width, area.top(), width, area.height()
        )

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        super().paint(painter, option, index)
        shop, evaluation, area = self._analysis.shop, self._analysis.evaluation, option.rect
        key = self._view.rows.shown[index.row()].key
        if not (shop and evaluation and key in shop.deliveries):
            return
        painter.save()
        painter.setPen(option.palette.mid().color())
        for period in range(0, shop.horizon + 1, 1 + shop.horizon // 30):
            painter.drawLine(QLineF(self.slot(area, period).topLeft(), self.slot(area, period).bottomLeft()))
        outcome = evaluation.deliveries[key]
        last = shop.calendar.period_of[outcome.completed] if outcome.completed else shop.horizon
        span = self.slot(area, min(last, self.first_pour.get(key, last))).united(self.slot(area, last))
        style = Qt.BrushStyle.SolidPattern if outcome.completed else Qt.BrushStyle.DiagCrossPattern
        painter.fillRect(span.adjusted(3, 5, -3, -5), QBrush(QColor(STATUS_COLOURS[outcome.status]), style))
        due = self.slot(area, shop.deliveries[key].due)
        centre = QPointF(due.right() - min(10, due.width() / 2), due.center().y())
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(option.palette.base().color())
        painter.setBrush(option.palette.text())
        painter.drawPolygon([centre + QPointF(x, y) for x, y in ((0, -7), (7, 0), (0, 7), (-7, 0))])
        painter.restore()


class _Days(QHeaderView):
    def __init__(self, spans: _Spans, view: Deliveries) -> None:
        super().__init__(Qt.Orientation.Horizontal, view, stretchLastSection=True, sectionsClickable=True)
        self._spans = spans
        self.setResizeContentsPrecision(20)
        self.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)

    def paintSection(self, painter: QPainter, rect: QRect, section: int) -> None:
        painter.save()
        super().paintSection(painter, rect, section)
        painter.restore()
        if section != _TIME_COLUMN or not self._spans.dates:
            return
        painter.setPen(self.palette().text().color())
        free_from = 0.0
        for period, text in enumerate([_("earlier"), *map(day_name, self._spans.dates), _("later")], -1):
            slot, width = self._spans.slot(rect, period), self.fontMetrics().horizontalAdvance(text)
            if slot.left() >= free_from and slot.left() + width < rect.right():
                painter.drawText(slot.adjusted(3, 0, width, 0), Qt.AlignmentFlag.AlignVCenter, text)
                free_from = slot.left() + width + 4
