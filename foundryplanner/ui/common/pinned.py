"""Keeps a table's first column in view while the others scroll."""

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QMouseEvent, QWheelEvent
from PySide6.QtWidgets import QApplication, QTableView

from foundryplanner.ui.common.rows import Grid


class PinnedColumn(Grid):
    """A copy of the first column, laid over the table once that has scrolled. A click on it scrolls the table back."""

    def __init__(self, table: Grid) -> None:
        self._table = table  # first, as Qt lays the view out while it is being built
        super().__init__()
        self.setParent(table)
        self.setObjectName("pinned")
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setFrameShape(QTableView.Shape.NoFrame)
        self.setShowGrid(table.showGrid())
        self.verticalHeader().hide()
        self.horizontalHeader().setDefaultAlignment(table.horizontalHeader().defaultAlignment())
        self.hide()
        table.viewport().installEventFilter(self)
        table.horizontalScrollBar().valueChanged.connect(self._follow)
        table.verticalScrollBar().valueChanged.connect(self._follow)
        table.horizontalHeader().sectionResized.connect(self._follow)
        table.verticalHeader().sectionResized.connect(lambda row, _old, new: self.setRowHeight(row, new))
        table.pinned_width = self.covered

    def covered(self) -> int:
        """How many pixels of the table it hides once that has scrolled. A column of half the view is not pinned."""
        width = self._table.columnWidth(0)
        return width if 2 * width < self._table.viewport().width() else 0

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._follow()
        return False

    def _follow(self) -> None:
        table = self._table
        self.setVisible(bool(table.horizontalScrollBar().value() and self.covered()))
        if self.isHidden():
            return
        if self.selectionModel() is not table.selectionModel():
            self.setModel(table.model())
            self.setSelectionModel(table.selectionModel())
        self.setAutoScroll(False)
        self.setVerticalScrollMode(table.verticalScrollMode())
        view = table.viewport().geometry()
        heading = table.horizontalHeader().height()
        self.horizontalHeader().setFixedHeight(heading)
        self.setColumnWidth(0, self.covered())
        self.setGeometry(view.left(), view.top() - heading, self.covered(), view.height() + heading)
        for row in range(max(0, table.rowAt(0)), table.model().rowCount()):
            if table.rowViewportPosition(row) > view.height():
                break
            self.setRowHeight(row, table.rowHeight(row))
        self.verticalHeader().setOffset(table.verticalHeader().offset())

    def updateGeometries(self) -> None:
        """Its own scroll bar never moves, and must not put the rows back."""
        super().updateGeometries()
        self.verticalHeader().setOffset(self._table.verticalHeader().offset())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        row = self.rowAt(round(event.position().y()))
        self._table.horizontalScrollBar().setValue(0)
        self._table.setCurrentIndex(self._table.model().index(row, 0))
        self._table.setFocus()

    def wheelEvent(self, event: QWheelEvent) -> None:
        QApplication.sendEvent(self._table.viewport(), event)
