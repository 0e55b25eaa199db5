"""The Gantt chart: a row for each furnace, and the days side by side, divided into heats."""

from itertools import accumulate
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QLineF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QPainter, QPen

from foundryplanner.i18n import day_name, percent
from foundryplanner.model.evaluation import Evaluation, HeatFacts
from foundryplanner.model.shop import Shop

# Paul Tol's light scheme, which is colour-blind safe and made for black text. The label is the second cue.
_COLOURS = ("#77aadd", "#ee8866", "#eedd88", "#ffaabb", "#99ddff", "#44bb99", "#bbcc33", "#aaaa00", "#bbbbbb")


class Gantt(pg.PlotWidget):  # type: ignore[misc]
    selected = Signal(object)  # HeatFacts or None

    def __init__(self) -> None:
        super().__init__(background=None, enableMenu=False)
        self.bars = _Bars()
        self.addItem(self.bars)
        self.invertY()
        self.setMouseEnabled(y=False)
        self.hideButtons()
        self.showAxis("top")
        self.hideAxis("bottom")
        for side in ("top", "left"):
            self.getAxis(side).setTextPen(self.palette().text().color())
        self.scene().sigMouseClicked.connect(self._clicked)

    def show_plan(self, shop: Shop | None, evaluation: Evaluation | None) -> None:
        names = list(shop.furnaces) if shop else []
        boxes, edges = [], [0.0]
        if shop and evaluation:
            lengths = [max([60.0, *(shop.calendar.minutes(s, t) for s in shop.supplies)]) for t in range(shop.horizon)]
            edges += accumulate(lengths)
            alloys = list(shop.alloys)
            for facts in evaluation.heats:
                heat = facts.heat
                left, minutes = edges[facts.period] + heat.start_minute, shop.furnaces[heat.furnace].heat_minutes
                colour = QColor(_COLOURS[alloys.index(heat.alloy) % len(_COLOURS)])
                boxes.append((QRectF(left, names.index(heat.furnace) + 0.08, minutes, 0.84), colour, facts))
            days = [((edges[t] + edges[t + 1]) / 2, day_name(date)) for t, date in enumerate(shop.calendar.periods)]
            self.getAxis("top").setTicks([days])
        self.getAxis("left").setTicks([[(row + 0.5, name) for row, name in enumerate(names)]])
        area = QRectF(0, 0, max(edges[-1], 1), max(len(names), 1))
        refit = area != self.bars.boundingRect()
        self.bars.replace(boxes, edges, area)
        if refit:
            self.setLimits(xMin=0, xMax=area.right())
            self.setRange(QRectF(0, 0, edges[min(5, len(edges) - 1)] or 1, area.height()), padding=0)
        self.select(boxes[0][2] if boxes else None)

    def select(self, facts: HeatFacts | None) -> None:
        self.bars.current = facts
        self.bars.update()
        self.selected.emit(facts)

    def _clicked(self, event: Any) -> None:
        point = self.getViewBox().mapSceneToView(event.scenePos())
        self.select(next((facts for box, _, facts in self.bars.boxes if box.contains(point)), None))


class _Bars(pg.GraphicsObject):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__()
        self.current: HeatFacts | None = None
        self.replace([], [], QRectF())

    def replace(self, boxes: list[tuple[QRectF, QColor, HeatFacts]], edges: list[float], area: QRectF) -> None:
        self.prepareGeometryChange()
        self.boxes, self._edges, self._area = boxes, edges, area

    def boundingRect(self) -> QRectF:
        return self._area

    def paint(self, painter: QPainter, *_: object) -> None:
        """Draws in pixels, so that text and lines keep their size at any zoom."""
        to_pixels, visible = painter.transform(), self.viewRect()
        painter.resetTransform()
        for box, colour, facts in self.boxes:
            if box.intersects(visible):
                self._paint_heat(painter, to_pixels.mapRect(box).adjusted(1, 0, -1, 0), colour, facts)
        painter.setPen(QPen(QColor("#666666"), 1.5))
        for edge in self._edges:
            painter.drawLine(to_pixels.map(QLineF(edge, 0, edge, self._area.height())))

    def _paint_heat(self, painter: QPainter, box: QRectF, colour: QColor, facts: HeatFacts) -> None:
        painter.fillRect(box, QColor("white"))
        painter.fillRect(box.adjusted(0, box.height() * (1 - min(1, facts.fill)), 0, 0), colour)
        painter.setPen(QPen(QColor("black"), 3) if facts is self.current else QPen(colour.darker(150), 1))
        painter.drawRect(box)
        if box.width() >= painter.fontMetrics().height() - 3:
            painter.save()
            painter.setPen(QColor("black"))
            painter.translate(box.bottomLeft())
            painter.rotate(-90)
            label = QRectF(0, 0, box.height(), box.width())
            painter.drawText(label, Qt.AlignmentFlag.AlignCenter, f"{facts.heat.alloy} · {percent(facts.fill)}")
            painter.restore()
