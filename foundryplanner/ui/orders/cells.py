"""How the list's cells are painted. They keep to the first line of their row, and leave the rest to its reason."""

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QStyle, QStyledItemDelegate, QStyleOptionViewItem

from foundryplanner.i18n import percent
from foundryplanner.planning.closing.whereabouts import Stage
from foundryplanner.ui.common.rows import Index, RowsView
from foundryplanner.ui.common.theme import BLUE, SKY
from foundryplanner.ui.orders.entries import Entry, Key

PADDING = 7
_PALE = "#5556b4e9"  # a third of SKY
_BAR = {Stage.SHIPPED: BLUE, Stage.STOCK: BLUE, Stage.FINISHING: SKY, Stage.PLANNED: _PALE}


class FirstLine(QStyledItemDelegate):
    """A plain cell, on which a subclass may draw."""

    def __init__(self, view: RowsView) -> None:
        super().__init__(view)
        self._view = view

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(option.rect, option.palette.highlight())
        line = QStyleOptionViewItem(option)
        line.state &= ~(QStyle.StateFlag.State_HasFocus | QStyle.StateFlag.State_MouseOver)
        line.rect = option.rect.adjusted(
            0, 0, 0, self._view.verticalHeader().defaultSectionSize() - option.rect.height()
        )
        super().paint(painter, line, index)
        painter.save()
        self.draw(painter, line, self._view.rows.shown[index.row()].key)
        painter.restore()

    def draw(self, painter: QPainter, option: QStyleOptionViewItem, key: Key) -> None:
        """Adds to the cell of this delivery."""


class Progress(FirstLine):
    """The further on the pieces are, the darker their part of the bar."""

    def __init__(self, view: RowsView, entries: dict[Key, Entry]) -> None:
        super().__init__(view)
        self._entries = entries

    def draw(self, painter: QPainter, option: QStyleOptionViewItem, key: Key) -> None:
        width = option.rect.width() - option.fontMetrics.horizontalAdvance(percent(1)) - 3 * PADDING
        bar = QRectF(option.rect.left() + PADDING, option.rect.center().y() - 3, width, 8)
        painter.setPen(option.palette.mid().color())
        painter.setBrush(option.palette.base())
        painter.drawRect(bar.adjusted(-1, -1, 0, 0))
        for stage, colour in _BAR.items():
            bar.setWidth(width * self._entries[key].share(stage))
            painter.fillRect(bar, QColor(colour))
            bar.moveLeft(bar.right())
