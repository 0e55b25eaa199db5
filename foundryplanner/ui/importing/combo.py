"""A combo box for the wizard's crowded pages."""

from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QComboBox


class NarrowCombo(QComboBox):
    """A long entry does not widen it, and scrolling past it does not change it."""

    def __init__(self, characters: int) -> None:
        super().__init__()
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(characters)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def showPopup(self) -> None:
        """The open list is as wide as its entries."""
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 30)
        super().showPopup()
