"""The Gantt chart as a view: zooming, panning, selecting, and reporting drags."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from PySide6.QtCore import QEvent, QPoint, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QFontMetrics,
    QHelpEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QAbstractScrollArea, QApplication, QToolTip

from foundryplanner.i18n import _, day_name, number, percent
from foundryplanner.model.evaluation.evaluator import heat_name
from foundryplanner.model.plan import Heat
from foundryplanner.model.rules.shop import DeliveryKey
from foundryplanner.planning.dates.forecast import Expectation
from foundryplanner.planning.views.timeline import Bar, Place, Timeline
from foundryplanner.ui.board.painting import AXIS_HEIGHT, Frame, GanttPainter, load_width
from foundryplanner.ui.common.theme import GREEN, GREY, RED
from foundryplanner.ui.common.widgets import tooltip
from foundryplanner.ui.tables.downtime import describe_downtime

_LANE_HEIGHTS = 58, 320
_MOST_LABEL_WIDTH = 110  # pixels; the first zoom makes no room for an alloy's name beyond this
_MOST_HEAT_WIDTH = 600
_MOST_LATE = 5  # orders in one tooltip
_Key = Qt.Key


@dataclass(frozen=True)
class Target:
    """Where a drag is, and whether it may be dropped there; None while that is being worked out."""

    bar: Bar | None
    place: Place | None
    allowed: bool | None = None


def describe(bar: Bar) -> str:
    """A heat in one line. Its time has a date where that is not the one in its name."""
    facts = bar.facts
    start = f"{bar.start:%H:%M}"
    if bar.start.date() != bar.heat.date:
        start = f"{day_name(bar.start.date())} {start}"
    load = _("{kg} of {capacity} kg · {fill} full")
    load = load.format(kg=number(facts.kg, 0), capacity=number(facts.capacity_kg), fill=percent(facts.fill))
    state = [bar.heat.state.label] if bar.heat.is_accepted else []
    return " · ".join((heat_name(bar.heat, facts.number), *state, start, bar.heat.alloy, load))


class Gantt(QAbstractScrollArea):
    selected = Signal()
    dragged = Signal(QPoint)  # the selected heat, to this point of the screen
    dropped = Signal(QPoint)
    abandoned = Signal()
    opened = Signal()  # a double click

    def __init__(self) -> None:
        super().__init__()
        self.timeline: Timeline | None = None
        self.current: Bar | None = None
        self.place: Place | None = None  # where the last click was
        self.order: DeliveryKey | None = None  # its heats stand out
        self.target: Target | None = None
        self.expected: Mapping[DeliveryKey, Expectation] = {}  # for the tooltips
        self.placeholder = ""
        self.movable = False
        self._zoom: float | None = None  # times the scale that fits the plan; None until the planner zooms
        self._legible_scale = 0.0  # the least at which every label reads across
        self._pressed: QPoint | None = None
        self._dragging = False
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMinimumHeight(AXIS_HEIGHT + _LANE_HEIGHTS[0] + 20)

    def show_timeline(self, timeline: Timeline | None, select: Heat | None = None) -> None:
        """The selection stays on its heat, or else on that heat's place."""
        wanted = select or (self.current.heat if self.current else None)
        self.timeline = timeline
        bars = timeline.bars if timeline else []
        self._legible_scale = self._scale_for_labels(bars)
        same = (bar for bar in bars if wanted and _slot(bar.heat) == _slot(wanted))
        self._fit_scroll_bars()
        self.select(next(same, bars[0] if bars else None))

    def _scale_for_labels(self, bars: Sequence[Bar]) -> float:
        font = self.font()
        font.setBold(True)
        bold = QFontMetrics(font)
        scales = [0.0]
        for alloy, capacity, minutes in {(bar.heat.alloy, bar.facts.capacity_kg, bar.minutes) for bar in bars}:
            name = min(_MOST_LABEL_WIDTH, bold.horizontalAdvance(alloy))
            scales.append((max(name, load_width(self.fontMetrics(), capacity)) + 12) / max(1, minutes))
        return max(scales)

    def select(self, bar: Bar | None) -> None:
        self.current = bar
        if bar:
            self.place = Place(bar.heat.date, bar.heat.furnace, bar.heat.start_minute)
        self.viewport().update()
        self.selected.emit()

    def highlight(self, order: DeliveryKey | None) -> None:
        self.order = order
        if self.timeline and (bar := next((bar for bar in self.timeline.bars if order in bar.deliveries), None)):
            self.reveal(bar)
        self.viewport().update()

    def show_target(self, target: Target | None) -> None:
        self.target = target
        self.viewport().update()

    def frame(self) -> Frame:
        lanes = self.timeline.lanes if self.timeline else []
        size = self.viewport().size()
        names = (
            self.fontMetrics().horizontalAdvance(text) for f in lanes for text in (f.furnace, f"{f.capacity_kg} kg")
        )
        margin = min(150.0, max(names, default=0) * 1.15 + 12)
        fitting = max(1, size.width() - margin - 1) / (self.timeline.length if self.timeline else 1)
        scale = max(fitting, self._legible_scale) if self._zoom is None else fitting * self._zoom
        height = min(max((size.height() - AXIS_HEIGHT - 1) / max(1, len(lanes)), _LANE_HEIGHTS[0]), _LANE_HEIGHTS[1])
        return Frame(margin, scale, height, self.horizontalScrollBar().value(), self.verticalScrollBar().value())

    def target_at(self, point: QPoint) -> Target:
        """What lies at this point of the viewport."""
        frame = self.frame()
        if not self.timeline or point.x() < frame.margin or not self.viewport().rect().contains(point):
            return Target(None, None)
        position, lane = frame.locate(QPointF(point))
        return Target(self.timeline.bar_at(position, lane), self.timeline.place_at(position, max(lane, 0)))

    def zoom(self, factor: float, about: float | None = None) -> None:
        if not (self.timeline and self.timeline.lanes):
            return
        before = self.frame()
        width = self.viewport().width()
        about = (before.margin + width) / 2 if about is None else about
        scale = min(before.scale * factor, _MOST_HEAT_WIDTH / self.timeline.lanes[0].heat_minutes)
        self._zoom = max(1.0, scale * self.timeline.length / max(1, width - before.margin - 1))
        self._fit_scroll_bars()
        self._scroll_by(self.frame().x(before.locate(QPointF(about, 0))[0]) - about)

    def fit(self) -> None:
        self._zoom = 1.0
        self._fit_scroll_bars()

    def reset_zoom(self) -> None:
        self._zoom = None

    def reveal(self, bar: Bar) -> None:
        box = self.frame().bar(bar)
        area = self.viewport().rect()
        self._scroll_by(min(0, box.left() - self.frame().margin - 8) + max(0, box.right() + 8 - area.right()))
        down = min(0, box.top() - AXIS_HEIGHT - 5) + max(0, box.bottom() + 5 - area.bottom())
        self.verticalScrollBar().setValue(round(self.verticalScrollBar().value() + down))

    def _scroll_by(self, pixels: float) -> None:
        self.horizontalScrollBar().setValue(round(self.horizontalScrollBar().value() + pixels))

    def _fit_scroll_bars(self) -> None:
        frame = self.frame()
        size = self.viewport().size()
        timeline = self.timeline
        width = frame.margin + timeline.length * frame.scale if timeline and timeline.lanes else 0
        height = AXIS_HEIGHT + len(timeline.lanes) * frame.lane_height if timeline else 0
        for bar, whole, seen in (
            (self.horizontalScrollBar(), width, size.width()),
            (self.verticalScrollBar(), height, size.height()),
        ):
            bar.setRange(0, max(0, int(whole - seen)))
            bar.setPageStep(seen)
            bar.setSingleStep(30)
        self.viewport().update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_scroll_bars()

    def paintEvent(self, event: QPaintEvent) -> None:
        area = QRectF(self.viewport().rect())
        frame = self.frame()
        with QPainter(self.viewport()) as painter:
            if not (self.timeline and self.timeline.lanes):
                painter.setPen(self.palette().placeholderText().color())
                painter.drawText(area, Qt.AlignmentFlag.AlignCenter, self.placeholder)
                return
            drawing = GanttPainter(painter, self.palette(), area, frame, self.timeline)
            drawing.paint(self.current, self.order)
            if not (target := self.target):
                return
            colour = QColor({None: GREY, True: GREEN, False: RED}[target.allowed])
            if self._dragging and self.current and target.place:
                lane = list(self.timeline.shop.furnaces).index(target.place.furnace)
                minutes = self.timeline.lanes[lane].heat_minutes
                box = frame.box(self.timeline.position(target.place) - minutes / 2, minutes, lane).adjusted(0, 9, 0, -9)
                painter.setOpacity(0.85)
                drawing.bar(box, self.current)
                drawing.outline(box, colour)
            elif target.bar:
                drawing.outline(frame.bar(target.bar), colour)

    def viewportEvent(self, event: QEvent) -> bool:
        if not isinstance(event, QHelpEvent):
            return super().viewportEvent(event)
        QToolTip.showText(event.globalPos(), tooltip("\n".join(self._explain(event.pos()))), self)
        return True

    def _explain(self, point: QPoint) -> list[str]:
        """A heat with its faults and its orders that are late or at risk, or why a furnace stands still."""
        if bar := self.target_at(point).bar:
            expected = [(key[0], self.expected[key]) for key in sorted(bar.deliveries & self.expected.keys())]
            lines = [f"▲ {order}: {each.date_in_words()}. {each.why}" for order, each in expected if each.late]
            lines += [f"△ {order}: {each.date_in_words()}. {each.why}" for order, each in expected if each.at_risk]
            return [
                describe(bar),
                *bar.faults,
                *bar.overruled,
                *lines[:_MOST_LATE],
                *(["…"] if lines[_MOST_LATE:] else []),
            ]
        position, lane = self.frame().locate(QPointF(point))
        if not (self.timeline and 0 <= lane < len(self.timeline.lanes) and point.x() >= self.frame().margin):
            return []
        day = self.timeline.day_at(position)
        if day.period is None:
            calendar = self.timeline.shop.calendar
            off = sorted(date for date in calendar.holidays if day.date <= date < calendar.after(day.date))
            return [f"{day_name(date)}: {calendar.holidays[date] or _('Holiday')}" for date in off]
        return [describe_downtime(each.downtime) for each in self.timeline.closures(day, lane) if each.downtime]

    def wheelEvent(self, event: QWheelEvent) -> None:
        turn = event.angleDelta()
        if turn.x() or event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self._scroll_by(-(turn.x() or turn.y()))
        else:
            self.zoom(1.25 ** (turn.y() / 120), event.position().x())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        target = self.target_at(event.position().toPoint())
        self.place = target.place
        self.select(target.bar)
        self._pressed = event.position().toPoint() if event.button() == Qt.MouseButton.LeftButton else None

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.opened.emit()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pressed is None:
            return
        point = event.position().toPoint()
        if not (self.current and self.movable):
            self._scroll_by(self._pressed.x() - point.x())
            self._pressed = point
        elif self._dragging or (point - self._pressed).manhattanLength() >= QApplication.startDragDistance():
            self._dragging = True
            self._scroll_by(min(0, point.x() - self.frame().margin) + max(0, point.x() + 20 - self.viewport().width()))
            self.dragged.emit(self.viewport().mapToGlobal(point))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        dragging = self._dragging
        self._let_go()
        if dragging:
            self.dropped.emit(self.viewport().mapToGlobal(event.position().toPoint()))

    def _let_go(self) -> None:
        self._dragging = False
        self._pressed = None

    def keyPressEvent(self, event: QKeyEvent) -> None:
        steps = {_Key.Key_Left: (-1, 0), _Key.Key_Right: (1, 0), _Key.Key_Up: (0, -1), _Key.Key_Down: (0, 1)}
        if event.key() == _Key.Key_Escape and self._dragging:
            self._let_go()
            self.abandoned.emit()
        elif (step := steps.get(_Key(event.key()))) and self.timeline and self.timeline.bars:
            bar = self.neighbour(*step) or self.current or self.timeline.bars[0]
            self.select(bar)
            self.reveal(bar)
        else:
            super().keyPressEvent(event)

    def neighbour(self, across: int, down: int) -> Bar | None:
        if not (self.timeline and (here := self.current)):
            return None
        bars = (
            bar
            for bar in self.timeline.bars
            if (
                (bar.lane - here.lane) * down > 0
                if down
                else bar.lane == here.lane and (bar.left - here.left) * across > 0
            )
        )
        return min(bars, key=lambda bar: (abs(bar.lane - here.lane), abs(bar.left - here.left)), default=None)


def _slot(heat: Heat) -> tuple[object, ...]:
    return heat.date, heat.furnace, heat.start_minute
