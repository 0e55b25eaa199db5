"""Marks on a page, measured in points, so that they come out the same size on any device."""

from dataclasses import dataclass, replace
from functools import cache

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPen

UNITS_PER_POINT = 10  # the painter's units; font sizes are whole numbers of them
_LONGEST = 1000  # characters of one text that are looked at


@dataclass(frozen=True, slots=True)
class Style:
    size: float = 8.0
    bold: bool = False

    @property
    def leading(self) -> float:
        return self.size * 1.25

    def width(self, text: str) -> float:
        return QFontMetricsF(_font(self)).horizontalAdvance(text) / UNITS_PER_POINT

    def wrap(self, text: str, width: float, most: int = 1) -> list[str]:
        """At most that many lines, the last cut short with an ellipsis if need be."""
        rest = " ".join("".join(char if char.isprintable() else " " for char in text[:_LONGEST]).split())
        lines: list[str] = []
        while self.width(rest) > width and len(rest) > 1:
            last = len(lines) == most - 1
            tail = "…" if last else ""
            fits = 1
            while self.width(rest[: fits + 1] + tail) <= width:
                fits += 1
            if last:
                return [*lines, rest[:fits] + tail]
            space = rest.rfind(" ", 0, fits + 1)
            cut = space if space > 0 else fits
            lines.append(rest[:cut])
            rest = rest[cut:].lstrip()
        return [*lines, rest]


@cache
def _font(style: Style) -> QFont:
    font = QFont(["Arial", "Liberation Sans", "Helvetica", "DejaVu Sans"])
    font.setStyleHint(QFont.StyleHint.SansSerif)
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    font.setFeature(QFont.Tag("liga"), 0)  # a ligature would hide its letters from a search of the PDF
    font.setPixelSize(round(style.size * UNITS_PER_POINT))
    font.setBold(style.bold)
    return font


@dataclass(frozen=True, slots=True)
class Text:
    """One line of plain text. It is never read as markup."""

    x: float
    top: float
    text: str
    style: Style
    right: bool = False  # `x` is where it ends

    def paint(self, painter: QPainter) -> None:
        left = self.x - self.style.width(self.text) if self.right else self.x
        painter.setPen(QColor("black"))
        painter.setFont(_font(self.style))
        painter.drawText(QPointF(left, self.top + self.style.size * 0.95) * UNITS_PER_POINT, self.text)


@dataclass(frozen=True, slots=True)
class Box:
    """A rectangle, or a rule when it has no height or no width."""

    x: float
    top: float
    width: float
    height: float
    line: float = 0.4
    shade: float = 0.0  # from 0, clear, to 1, black

    def paint(self, painter: QPainter) -> None:
        area = QRectF(*(value * UNITS_PER_POINT for value in (self.x, self.top, self.width, self.height)))
        if self.shade:
            painter.fillRect(area, QColor.fromHslF(0, 0, 1 - self.shade))
        if self.line:
            painter.setPen(QPen(Qt.GlobalColor.black, self.line * UNITS_PER_POINT))
            painter.drawRect(area)


Mark = Text | Box


@dataclass(frozen=True, slots=True)
class Band:
    """A strip across the page that is never split. Its marks are placed from its own top."""

    height: float
    marks: list[Mark]

    def above(self, other: "Band") -> "Band":
        """Both as one, so that no page break parts them."""
        lowered = (replace(mark, top=mark.top + self.height) for mark in other.marks)
        return Band(self.height + other.height, [*self.marks, *lowered])
