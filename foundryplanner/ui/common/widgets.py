"""Small pieces that pages are put together from. Users' text is never taken for markup."""

import datetime as dt
import html
from collections.abc import Callable, Iterable
from typing import cast

from PySide6.QtCore import QDate, Qt
from PySide6.QtGui import QAction, QPalette
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QDateEdit,
    QHBoxLayout,
    QLabel,
    QLayout,
    QLineEdit,
    QMenu,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QSplitter,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

Part = QWidget | QLayout | None  # None is stretch


def label(text: str = "", *, bold: bool = False, scale: float = 1, quiet: bool = False, wrap: bool = False) -> QLabel:
    found = QLabel()
    found.setTextFormat(Qt.TextFormat.PlainText)
    found.setText(text)
    found.setWordWrap(wrap)
    font = found.font()
    font.setBold(bold)
    font.setPointSizeF(font.pointSizeF() * scale)
    found.setFont(font)
    if quiet:
        found.setForegroundRole(QPalette.ColorRole.PlaceholderText)
    return found


def shrinkable(text: QLabel) -> QLabel:
    """However long its text, it never widens the window."""
    text.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
    return text


def tooltip(text: str) -> str:
    """Plain text as a tooltip that wraps."""
    return f"<p style='white-space: pre-wrap'>{html.escape(text)}</p>" if text else ""


def button(text: str, run: Callable[[], object]) -> QPushButton:
    found = QPushButton(text)
    found.setAutoDefault(False)
    found.clicked.connect(lambda: run())
    return found


def tool_button(command: QAction) -> QToolButton:
    """A button that follows a command."""
    found = QToolButton()
    found.setDefaultAction(command)
    return found


def menu_button(text: str, menu: QMenu) -> QToolButton:
    """A button that opens a menu."""
    found = QToolButton(popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
    found.setText(f"{text} ▾")
    found.setMenu(menu)
    return found


def chip(text: str, run: Callable[[], object], checkable: bool = False) -> QPushButton:
    """A small rounded button, which chooses a view or leads to one."""
    found = button(text, run)
    found.setProperty("chip", True)
    found.setCheckable(checkable)
    found.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    found.setCursor(Qt.CursorShape.PointingHandCursor)
    return found


def search_box(hint: str, run: Callable[[str], object]) -> QLineEdit:
    found = QLineEdit(placeholderText=hint, clearButtonEnabled=True)
    found.setObjectName("search")
    found.setMaximumWidth(300)
    found.textChanged.connect(run)
    return found


def combo(texts: Iterable[str], current: int = 0) -> QComboBox:
    found = QComboBox()
    found.addItems(list(texts))
    found.setCurrentIndex(current)
    return found


class DateField(QDateEdit):
    """A date with a calendar to pick it from."""

    def __init__(self, day: dt.date, earliest: dt.date | None = None) -> None:
        super().__init__(QDate(day.year, day.month, day.day))
        self.setCalendarPopup(True)
        self.setDisplayFormat("ddd d MMM yyyy")
        if earliest:
            self.setMinimumDate(QDate(earliest.year, earliest.month, earliest.day))

    def show_day(self, day: dt.date) -> None:
        self.setDate(QDate(day.year, day.month, day.day))

    @property
    def day(self) -> dt.date:
        return cast(dt.date, self.date().toPython())


def row(*parts: Part) -> QBoxLayout:
    return _filled(QHBoxLayout(), parts)


def column(*parts: Part) -> QBoxLayout:
    return _filled(QVBoxLayout(), parts)


def panel(*parts: Part, margin: int = 0) -> QWidget:
    """A column as a widget."""
    found = QWidget()
    layout = column(*parts)
    layout.setContentsMargins(margin, margin, margin, margin)
    found.setLayout(layout)
    return found


def empty_page(title: str, advice: str) -> QWidget:
    """Stands in for a page that has nothing to show, and says what to do."""
    lines = label(title, bold=True, scale=1.3), label(advice, quiet=True, wrap=True)
    for line in lines:
        line.setAlignment(Qt.AlignmentFlag.AlignCenter)
    return panel(None, *lines, None)


def scrolling(content: QWidget) -> QScrollArea:
    found = QScrollArea(widgetResizable=True)
    found.setFrameShape(QScrollArea.Shape.NoFrame)
    found.setWidget(content)
    return found


def splitter(name: str, parts: dict[QWidget, int], vertical: bool = False) -> QSplitter:
    """The window remembers the sizes under `name`."""
    found = QSplitter(Qt.Orientation.Vertical if vertical else Qt.Orientation.Horizontal, childrenCollapsible=False)
    found.setObjectName(name)
    for index, (part, size) in enumerate(parts.items()):
        found.addWidget(part)
        found.setStretchFactor(index, size)
    found.setSizes([1000 * size for size in parts.values()])
    return found


def _filled(layout: QBoxLayout, parts: tuple[Part, ...]) -> QBoxLayout:
    for part in parts:
        if part is None:
            layout.addStretch()
        elif isinstance(part, QWidget):
            layout.addWidget(part, int(isinstance(part, QSplitter)))
        else:
            layout.addLayout(part)
    return layout
