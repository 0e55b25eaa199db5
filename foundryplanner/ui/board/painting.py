"""Draws the Gantt. Every colour has a second cue: a label, a pattern or a shape."""

import datetime as dt
from dataclasses import dataclass

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QFontMetrics, QPainter, QPalette, QPen

from foundryplanner.i18n import _, day_name, number, percent
from foundryplanner.model.plan import State
from foundryplanner.model.rules.shop import DeliveryKey
from foundryplanner.planning.views.timeline import Bar, Day, Timeline
from foundryplanner.ui.common.theme import ERROR_TINT, ORANGE, RED, alloy_look, blend

AXIS_HEIGHT = 40
OVERRULED = "#c25e00"
_Align = Qt.AlignmentFlag
_INK = QColor("#14181d")
_CLOCK_STEPS = (15, 30, 60, 120, 180, 240, 360, 720, 1440, 10080)
_STATE_SIGNS: dict[State, tuple[str, list[tuple[float, float, float, float]]]] = {
    State.OVERRULED: (OVERRULED, [(0, -4, 0, 0.5), (0, 3.5, 0, 3.8)]),
    State.BEGUN: ("#1f5fa8", [(-1.5, -3.5, 2, 0), (2, 0, -1.5, 3.5)]),
    State.POURED: ("#1e7a3c", [(-3.5, 0, -1, 3), (-1, 3, 3.5, -3)]),
    State.LOST: (RED, [(-3, -3, 3, 3), (-3, 3, 3, -3)]),
}


@dataclass(frozen=True, slots=True)
class Frame:
    """From minutes and lanes to pixels."""

    margin: float  # the width of the furnaces' names
    scale: float  # pixels a minute
    lane_height: float
    scrolled_x: float
    scrolled_y: float

    def x(self, position: float) -> float:
        return self.margin + position * self.scale - self.scrolled_x

    def box(self, left: float, minutes: float, lane: int) -> QRectF:
        top = AXIS_HEIGHT + lane * self.lane_height - self.scrolled_y
        return QRectF(self.x(left), top, minutes * self.scale, self.lane_height)

    def bar(self, bar: Bar) -> QRectF:
        return self.box(bar.left, bar.minutes, bar.lane).adjusted(1, 6, -1, -6)

    def locate(self, point: QPointF) -> tuple[float, int]:
        """The position and the lane; the lane is negative on the axis."""
        lane = -1 if point.y() < AXIS_HEIGHT else int((point.y() - AXIS_HEIGHT + self.scrolled_y) // self.lane_height)
        return (point.x() - self.margin + self.scrolled_x) / self.scale, lane


class GanttPainter:
    def __init__(self, painter: QPainter, palette: QPalette, area: QRectF, frame: Frame, timeline: Timeline) -> None:
        self._painter = painter
        self._palette = palette
        self._area = area
        self._frame = frame
        self._timeline = timeline
        self._line_height = painter.fontMetrics().height()
        font = painter.font()
        font.setBold(True)
        self._bold = QFontMetrics(font)

    def paint(self, selected: Bar | None, order: DeliveryKey | None) -> None:
        painter = self._painter
        frame = self._frame
        area = self._area
        days = [d for d in self._timeline.days if frame.x(d.left) < area.right() and frame.x(d.left + d.minutes) > 0]
        painter.fillRect(area, self._palette.base())
        for day in days:
            self._shifts(day)
        for bar in self._timeline.bars:
            if (box := frame.bar(bar)).intersects(area):
                painter.setOpacity(0.25 if order and order not in bar.deliveries else 1)
                self.bar(box, bar)
        painter.setOpacity(1)
        if selected:
            self.outline(frame.bar(selected), self._palette.highlight().color())
        painter.fillRect(QRectF(0, 0, area.width(), AXIS_HEIGHT), self._palette.base())
        for day in days:
            self._axis(day)
        self._now()
        self._names()

    def _now(self) -> None:
        if not (now := self._timeline.now()):
            return
        painter = self._painter
        position, moment = now
        x = self._frame.x(position)
        text = _("now {time}").format(time=f"{moment:%H:%M}")
        width = painter.fontMetrics().horizontalAdvance(text) + 8
        flag = QRectF(x, AXIS_HEIGHT - self._line_height - 1, width, self._line_height + 1)
        painter.setPen(QPen(self._palette.text().color(), 2, Qt.PenStyle.DashLine))
        painter.drawLine(QLineF(x, flag.top(), x, self._area.bottom()))
        painter.fillRect(flag, self._palette.text())
        painter.setPen(self._palette.base().color())
        self._text(flag, text)

    def outline(self, box: QRectF, colour: QColor) -> None:
        for pen in (QPen(QColor("white"), 6), QPen(colour, 3)):
            self._painter.setPen(pen)
            self._painter.drawRect(box.adjusted(-1, -1, 1, 1))

    def _shifts(self, day: Day) -> None:
        """Idle time is blank, breaks and days off are hatched, and downtime is cross-hatched with its reason."""
        painter = self._painter
        for lane in range(len(self._timeline.lanes)):
            for closure in self._timeline.closures(day, lane):
                closed = self._frame.box(closure.left, closure.minutes, lane).intersected(self._area)
                if closure.downtime:
                    draw_downtime(painter, closed)
                    painter.setPen(self._palette.text().color())
                    self._text(closed, closure.downtime.reason or _("stopped"), bold=True)
                else:
                    painter.fillRect(closed, self._palette.window())
                    painter.fillRect(closed, QBrush(self._palette.mid().color(), Qt.BrushStyle.BDiagPattern))
            box = self._frame.box(day.left, day.minutes, lane)
            painter.setPen(self._palette.mid().color())
            painter.drawLine(QLineF(box.bottomLeft(), box.bottomRight()))
            painter.setPen(self._palette.placeholderText().color())
            painter.drawLine(QLineF(box.topLeft(), box.bottomLeft()))

    def _axis(self, day: Day) -> None:
        painter = self._painter
        frame = self._frame
        left, right = frame.x(day.left), frame.x(day.left + day.minutes)
        painter.setPen(self._palette.placeholderText().color())
        painter.drawLine(QLineF(left, 2, left, AXIS_HEIGHT))
        if day.period is None:
            return
        room = painter.fontMetrics().horizontalAdvance("00:00") * 1.5
        step = next((each for each in _CLOCK_STEPS if each * frame.scale >= room), _CLOCK_STEPS[-1])
        for minute in range(0, int(day.minutes), step):
            if (x := frame.x(day.left + minute)) + room * 0.7 < right and -room < x < self._area.right():
                painter.drawLine(QLineF(x, AXIS_HEIGHT - 5, x, AXIS_HEIGHT))
                painter.drawText(QPointF(x + 3, AXIS_HEIGHT - 5), f"{day.moment(day.left + minute):%H:%M}")
        title = QRectF(QPointF(max(left, frame.margin) + 4, 2), QPointF(min(right, self._area.right()), 22))
        if self._timeline.shop.calendar.periods[day.period] in self._timeline.locks.days:
            draw_lock(painter, QPointF(title.left() + 5, 12), self._palette.text().color())
            title.adjust(15, 0, 0, 0)
        self._midnight(day, title)
        painter.setPen(self._palette.text().color())
        self._text(title, day_name(day.date), _Align.AlignLeft | _Align.AlignVCenter, bold=True)

    def _midnight(self, day: Day, title: QRectF) -> None:
        """Where a night shift passes into the next date, that date is written after the day's own."""
        painter = self._painter
        tomorrow = day.date + dt.timedelta(1)
        x = self._frame.x(day.position(dt.datetime.combine(tomorrow, dt.time())))
        if x < title.right() - 1:
            clear = title.left() + painter.fontMetrics().horizontalAdvance(day_name(day.date)) * 1.2
            if x >= clear:
                painter.drawLine(QLineF(x, 6, x, 20))
            box = QRectF(QPointF(max(x, clear) + 3, title.top()), title.bottomRight())
            self._text(box, f"→ {day_name(tomorrow)}", _Align.AlignLeft | _Align.AlignVCenter)

    def _names(self) -> None:
        painter = self._painter
        frame = self._frame
        painter.fillRect(QRectF(0, 0, frame.margin, self._area.height()), self._palette.base())
        painter.setClipRect(QRectF(0, AXIS_HEIGHT, frame.margin, self._area.height()))
        for lane, furnace in enumerate(self._timeline.lanes):
            middle = frame.box(0, 0, lane).center().y()
            box = QRectF(7, middle - self._line_height, frame.margin - 8, self._line_height)
            painter.setPen(self._palette.text().color())
            self._text(box, furnace.furnace, _Align.AlignLeft, bold=True)
            painter.setPen(self._palette.placeholderText().color())
            self._text(box.translated(0, box.height()), f"{number(furnace.capacity_kg)} {_('kg')}", _Align.AlignLeft)
        painter.setClipping(False)

    def bar(self, box: QRectF, bar: Bar) -> None:
        painter = self._painter
        facts = bar.facts
        colour, pattern = alloy_look(bar.alloy_position)
        filled = box.adjusted(0, box.height() * (1 - min(1, facts.fill)), 0, 0)
        painter.fillRect(box, QColor("#fbfbfb"))
        painter.fillRect(filled, blend(colour, QColor("white"), 0.35))  # pale, so that the marks stand out
        painter.fillRect(filled, QBrush(QColor(255, 255, 255, 130), pattern))
        if box.width() < 4:
            return
        painter.setPen(QPen(QColor(RED), 3, Qt.PenStyle.DotLine) if bar.faults else QPen(colour.darker(125), 1))
        painter.drawRect(box)
        if facts.changed and facts.previous_alloy:
            draw_change(painter, box, _INK)  # sets the next one off in the dark theme
            draw_change(painter, box.translated(-1, 0), self._palette.text().color())
        if box.width() < 10:
            return
        if bar.late:
            draw_late(painter, QPointF(box.center().x(), box.top() + 9))
        elif bar.at_risk:
            draw_risk(painter, QPointF(box.center().x(), box.top() + 9))
        if bar.heat.is_accepted:
            draw_state(painter, QPointF(box.center().x(), box.bottom() - 9), bar.heat.state)
        elif bar.locked:
            draw_lock(painter, QPointF(box.center().x(), box.bottom() - 9), _INK)
        roomy = box.height() >= 3 * self._line_height + 38  # then the labels of a row stay level
        top = 16 if roomy or bar.late or bar.at_risk else 0
        bottom = 16 if roomy or bar.locked else 0
        self._label(box.adjusted(0, top, 0, -bottom), bar)

    def _label(self, box: QRectF, bar: Bar) -> None:
        painter = self._painter
        facts = bar.facts
        height = self._line_height
        load = [f"{number(facts.kg, 0)} {_('kg')}", percent(facts.fill)] if facts.heat.pours else [_("wash")]
        lines = [facts.heat.alloy, *([State.LOST.label] if facts.heat.state is State.LOST else load)]
        if lines[0].casefold() == lines[-1]:  # a wash heat whose alloy is named Wash
            lines.pop()
        metrics = painter.fontMetrics()
        painter.save()
        painter.setPen(_INK)
        if box.width() < min(box.height(), load_width(metrics, facts.capacity_kg) + 2):
            painter.translate(box.bottomLeft())
            painter.rotate(-90)
            box = QRectF(0, 0, box.height(), box.width())
        count = max(int(box.height() >= height - 3), int((box.height() - 6) // height))
        if 0 < count < len(lines):
            last = lines[count - 1 :]
            while len(last) > 1 and metrics.horizontalAdvance(" · ".join(last)) > box.width() - 4:
                last.pop()
            lines[count - 1 :] = [" · ".join(last)]
        top = box.center().y() - height * len(lines) / 2
        for index, line in enumerate(lines if count else ()):
            bold = index == 0 and len(lines) > 1 and self._bold.horizontalAdvance(line) < box.width()
            self._text(QRectF(box.left(), top + index * height, box.width(), height), line, bold=bold)
        painter.restore()

    def _text(self, box: QRectF, text: str, align: Qt.AlignmentFlag = _Align.AlignCenter, bold: bool = False) -> None:
        painter = self._painter
        font = painter.font()
        font.setBold(bold)
        painter.setFont(font)
        painter.drawText(
            box, align, painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, int(box.width()))
        )
        font.setBold(False)
        painter.setFont(font)


def load_width(metrics: QFontMetrics, capacity_kg: float) -> int:
    """Of the widest load that a bar's label can give."""
    return metrics.horizontalAdvance(f"{number(capacity_kg, 0)} {_('kg')}")


def draw_downtime(painter: QPainter, box: QRectF) -> None:
    painter.fillRect(box, QBrush(ERROR_TINT, Qt.BrushStyle.Dense4Pattern))
    painter.fillRect(box, QBrush(ERROR_TINT, Qt.BrushStyle.DiagCrossPattern))


def draw_change(painter: QPainter, box: QRectF, colour: QColor) -> None:
    painter.fillRect(QRectF(box.left() - 1, box.top() - 3, min(3, box.width() / 4), box.height() + 6), colour)


def draw_late(painter: QPainter, centre: QPointF) -> None:
    """A filled triangle."""
    _draw_triangle(painter, centre, QPen(QColor("white"), 1), QColor(RED))


def draw_risk(painter: QPainter, centre: QPointF) -> None:
    """A hollow triangle."""
    _draw_triangle(painter, centre, QPen(QColor(ORANGE).darker(115), 2), QColor("white"))


def _draw_triangle(painter: QPainter, centre: QPointF, edge: QPen, inside: QColor) -> None:
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(edge)
    painter.setBrush(inside)
    painter.drawPolygon([centre + QPointF(0, -6), centre + QPointF(6, 5), centre + QPointF(-6, 5)])
    painter.restore()


def draw_state(painter: QPainter, centre: QPointF, state: State) -> None:
    """A disc with a sign: an exclamation mark, an arrow, a tick or a cross."""
    colour, strokes = _STATE_SIGNS[state]
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QPen(QColor("white"), 1))
    painter.setBrush(QColor(colour))
    painter.drawEllipse(centre, 7, 7)
    painter.setPen(QPen(QColor("white"), 1.8, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap))
    painter.drawLines([QLineF(*stroke).translated(centre) for stroke in strokes])
    painter.restore()


def draw_lock(painter: QPainter, centre: QPointF, colour: QColor) -> None:
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QPen(colour, 1.5))
    painter.drawRoundedRect(QRectF(centre.x() - 3, centre.y() - 6, 6, 9), 3, 3)
    painter.fillRect(QRectF(centre.x() - 5, centre.y() - 1.5, 10, 7.5), colour)
    painter.restore()
