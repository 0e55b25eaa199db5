"""Dragging heats and pieces, with the verdict beside the pointer."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from PySide6.QtCore import QObject, QPoint, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QApplication, QWidget

from foundryplanner.i18n import _
from foundryplanner.model.pegging import Share
from foundryplanner.model.plan import Heat
from foundryplanner.planning.editing.edits import Trial
from foundryplanner.ui.board.gantt import Gantt, Target
from foundryplanner.ui.board.painting import OVERRULED
from foundryplanner.ui.board.steering import Change, Steering
from foundryplanner.ui.common.rows import RowsView
from foundryplanner.ui.common.theme import GREEN, RED
from foundryplanner.ui.common.widgets import label


class PiecesView(RowsView):
    """Rows whose keys are Shares, and which can be dragged."""

    dragged = Signal(QPoint)
    dropped = Signal(QPoint)
    abandoned = Signal()

    def __init__(self, headers: Sequence[str], placeholder: str) -> None:
        super().__init__(headers, placeholder)
        self._pressed: QPoint | None = None
        self._dragging = False

    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(event)
        on_row = self.indexAt(event.position().toPoint()).isValid() and event.button() == Qt.MouseButton.LeftButton
        self._pressed = event.position().toPoint() if on_row else None

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        point = event.position().toPoint()
        if self._pressed is None:
            return
        if self._dragging or (point - self._pressed).manhattanLength() >= QApplication.startDragDistance():
            self._dragging = True
            self.viewport().setCursor(Qt.CursorShape.ClosedHandCursor)
            self.dragged.emit(self.viewport().mapToGlobal(point))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._end_drag():
            self.dropped.emit(self.viewport().mapToGlobal(event.position().toPoint()))
        super().mouseReleaseEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self._end_drag():
            self.abandoned.emit()
        super().keyPressEvent(event)

    def _end_drag(self) -> bool:
        dragging = self._dragging
        self._dragging = False
        self._pressed = None
        self.viewport().unsetCursor()
        return dragging


class Dragging(QObject):
    def __init__(self, board: QWidget, gantt: Gantt, steering: Steering, pours: PiecesView, pool: PiecesView) -> None:
        """`pours` lists the selected heat's pieces, and `pool` the unplanned ones."""
        super().__init__(board)
        self._board = board
        self._gantt = gantt
        self._steering = steering
        self._pours = pours
        self._pool = pool
        self.bubble = label(wrap=True)
        self.bubble.setParent(board)
        self.bubble.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.bubble.setFixedWidth(320)
        self.bubble.hide()
        self._asked: object = None
        self._active = False
        sources: list[tuple[Gantt | PiecesView, Callable[[QPoint], Change | None], str]] = [
            (gantt, self._heat_change, _("Move a heat")),
            (pours, lambda point: self._pieces_change(point, pours), _("Move pieces")),
            (pool, lambda point: self._pieces_change(point, pool), _("Plan pieces")),
        ]
        for source, change_at, undo_label in sources:
            source.dragged.connect(lambda point, at=change_at: self._drag(point, at))
            source.dropped.connect(lambda point, at=change_at, text=undo_label: self._drop(at(point), text))
            source.abandoned.connect(lambda: self._drop(None, ""))
        steering.judged.connect(self._show_verdict)

    def _target(self, point: QPoint) -> Target:
        return self._gantt.target_at(self._gantt.viewport().mapFromGlobal(point))

    def _heat_change(self, point: QPoint) -> Change | None:
        bar = self._gantt.current
        place = self._target(point).place
        if not (bar and place):
            return None
        return lambda editor: editor.move(bar.heat, place.date, place.furnace, place.minute)

    def _pieces_change(self, point: QPoint, view: PiecesView) -> Change | None:
        share: Share | None = view.key
        source: Heat | None = self._gantt.current.heat if view is self._pours and self._gantt.current else None
        bar = self._target(point).bar
        side = self._pool.parentWidget()
        to_pool = source is not None and side is not None and side.rect().contains(side.mapFromGlobal(point))
        if share is None or not (to_pool or (bar and bar.heat != source)):
            return None
        return lambda editor: editor.pour(share.item, share.quantity, source, bar.heat if bar else None)

    def _drag(self, point: QPoint, change_at: Callable[[QPoint], Change | None]) -> None:
        change = change_at(point)
        target = self._target(point)
        shown = self._gantt.target
        place = target.place
        question = change is not None, target.bar, place and (place.date, place.furnace, place.minute // 10)
        self._active = True
        self._gantt.show_target(replace(target, allowed=shown.allowed if shown else None) if change else None)
        corner = self._board.mapFromGlobal(point) + QPoint(22, 22)
        self.bubble.move(min(corner.x(), self._board.width() - self.bubble.width()), corner.y())
        if change is None:
            self._steering.forget()
            self.bubble.hide()
        elif question != self._asked:
            self._steering.attempt(change)
        self._asked = question

    def _drop(self, change: Change | None, undo_label: str) -> None:
        self._active = False
        self._asked = None
        self._steering.forget()
        self._gantt.show_target(None)
        self.bubble.hide()
        if change:
            self._steering.attempt(change, undo_label)

    def _show_verdict(self, trial: Trial) -> None:
        if not self._active:
            return
        if self._gantt.target:
            self._gantt.show_target(replace(self._gantt.target, allowed=trial.is_possible))
        colour = GREEN if trial.plan else OVERRULED if trial.is_possible else RED
        border = f"border: 2px solid {colour}; border-radius: 4px"
        self.bubble.setStyleSheet(f"background: palette(base); padding: 6px; {border}")
        self.bubble.setText(str(trial))
        self.bubble.adjustSize()
        self.bubble.show()
        self.bubble.raise_()
