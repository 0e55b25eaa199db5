"""The file's other columns, each with a tick that keeps it on the order lines."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHBoxLayout, QLabel, QListView, QListWidget, QListWidgetItem, QWidget

from foundryplanner.exchange.importing.options import DROPPED, KEPT
from foundryplanner.exchange.importing.table.layout import Layout
from foundryplanner.i18n import _
from foundryplanner.ui.common.widgets import tooltip

_LINES = 2.6  # of ticks that are in view


class OwnColumnsPanel(QWidget):
    """Out of sight where there are none."""

    ticked = Signal(str)  # an answer for the option `kept`

    def __init__(self) -> None:
        super().__init__()
        self.ticks = QListWidget()
        self.ticks.setFlow(QListView.Flow.LeftToRight)
        self.ticks.setWrapping(True)
        self.ticks.setResizeMode(QListView.ResizeMode.Adjust)
        self.ticks.setSpacing(2)
        self.ticks.setFixedHeight(round(_LINES * self.fontMetrics().height()) + 8)
        self.ticks.itemChanged.connect(self._changed)
        label = QLabel(_("Also keep these columns"))
        label.setBuddy(self.ticks)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(label)
        row.addWidget(self.ticks, 1)

    def show_layout(self, layout: Layout | None) -> None:
        """Offers the columns of an order list that would otherwise be lost."""
        self.ticks.clear()
        if layout:
            for column in layout.keepable:
                item = QListWidgetItem(layout.own_header(column))
                item.setToolTip(tooltip(layout.samples(column)))
                item.setCheckState(Qt.CheckState.Checked if column in (layout.kept or ()) else Qt.CheckState.Unchecked)
                self.ticks.addItem(item)
        self.setVisible(bool(self.ticks.count()))

    def _changed(self, item: QListWidgetItem) -> None:
        self.ticked.emit(f"{item.text()}={KEPT if item.checkState() is Qt.CheckState.Checked else DROPPED}")
