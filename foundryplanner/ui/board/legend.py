"""What the Gantt's marks mean."""

from collections.abc import Callable, Collection
from functools import partial

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from foundryplanner.i18n import _
from foundryplanner.model.plan import State
from foundryplanner.ui.board.painting import draw_change, draw_downtime, draw_late, draw_lock, draw_risk, draw_state


def _draw_state(state: State, painter: QPainter, box: QRectF, _ink: QColor) -> None:
    draw_state(painter, box.center(), state)


class Legend(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._marks: dict[str, Callable[[QPainter, QRectF, QColor], None]] = {
            _("change of alloy"): lambda painter, box, ink: draw_change(painter, box.adjusted(8, 3, 8, -3), ink),
            _("feeds a late order"): lambda painter, box, ink: draw_late(painter, box.center()),
            _("at risk"): lambda painter, box, ink: draw_risk(painter, box.center()),
            _("locked"): lambda painter, box, ink: draw_lock(painter, box.center(), ink),
            _("no shift"): lambda painter, box, ink: painter.fillRect(box, QBrush(ink, Qt.BrushStyle.BDiagPattern)),
        }

    def show_downtime(self, shown: bool) -> None:
        """Its mark is explained only to a shop that has any."""
        self._marks.pop(_("downtime"), None)
        if shown:
            self._marks[_("downtime")] = lambda painter, box, ink: draw_downtime(painter, box)
        self.updateGeometry()
        self.update()

    def show_states(self, states: Collection[State]) -> None:
        """Likewise, only those that some heat has."""
        for state in State:
            self._marks.pop(state.label, None)
            if state in states:
                self._marks[state.label] = partial(_draw_state, state)
        self.updateGeometry()
        self.update()

    def sizeHint(self) -> QSize:
        return QSize(sum(self.fontMetrics().horizontalAdvance(text) + 34 for text in self._marks), 20)

    def paintEvent(self, event: QPaintEvent) -> None:
        x = 0.0
        ink = self.palette().placeholderText().color()
        with QPainter(self) as painter:
            for text, draw in self._marks.items():
                draw(painter, QRectF(x, self.height() / 2 - 7, 14, 14), ink)
                painter.setPen(ink)
                painter.drawText(QRectF(x + 18, 0, 400, self.height()), Qt.AlignmentFlag.AlignVCenter, text)
                x += self.fontMetrics().horizontalAdvance(text) + 34
