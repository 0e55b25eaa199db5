"""Small parts that the wizard's pages share."""

import html

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QWheelEvent
from PySide6.QtWidgets import QComboBox, QLabel

# Translucent, so that they suit a light and a dark theme.
FAULT_TINT, DOUBT_TINT = QColor(230, 50, 50, 110), QColor(240, 170, 0, 90)
HEADER_TINT, NEW_TINT = QColor(60, 130, 220, 70), QColor(40, 170, 80, 80)


def plain_label(text: str = "", *, bold: bool = False) -> QLabel:
    label = QLabel()
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(True)
    label.setText(text)
    if bold:
        font = label.font()
        font.setBold(True)
        label.setFont(font)
    return label


def plain_tip(text: str) -> str:
    """A tooltip shows markup, so the text goes in as escaped markup."""
    return f"<p style='white-space: pre-wrap'>{html.escape(text)}</p>"


class NarrowCombo(QComboBox):
    """A long entry does not widen it, and scrolling past it does not change it."""

    def __init__(self, characters: int) -> None:
        super().__init__()
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(characters)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()
