"""Colours and icons, for the light and the dark theme."""

from functools import cache
from itertools import pairwise

from PySide6.QtCore import QSettings, Qt
from PySide6.QtGui import QColor, QGuiApplication, QIcon, QPalette
from PySide6.QtWidgets import QApplication

from foundryplanner.i18n import N_
from foundryplanner.paths import resource
from foundryplanner.planning.dates.forecast import Timeliness

THEMES = {"system": N_("As the system"), "light": N_("Light"), "dark": N_("Dark")}
THEME_SETTING = "view/theme"

# Okabe and Ito's colours with Paul Tol's red, which readers with any common colour blindness can tell apart.
# Red is late or too full, orange at risk or nearly full, and green on time. Work and metal are blue, and grey is idle.
BLUE = "#0072b2"
SKY = "#56b4e9"
GREEN = "#009e73"
ORANGE = "#e69f00"
RED = "#cc3311"
PURPLE = "#cc79a7"
GREY = "#8c939b"
TIMELINESS_COLOURS = {
    Timeliness.ON_TIME: GREEN,
    Timeliness.AT_RISK: ORANGE,
    Timeliness.LATE: RED,
    Timeliness.IMPOSSIBLE: PURPLE,
    Timeliness.UNKNOWN: GREY,
}
TIMELINESS_MARKS = {  # icons, in those colours and each of its own shape
    Timeliness.ON_TIME: "on-time",
    Timeliness.AT_RISK: "at-risk",
    Timeliness.LATE: "late",
    Timeliness.IMPOSSIBLE: "impossible",
    Timeliness.UNKNOWN: "on-hold",
}
ERROR_TINT = QColor(220, 50, 50, 80)
WARNING_TINT = QColor(230, 160, 0, 80)
HEADER_TINT = QColor(60, 130, 220, 70)
NEW_TINT = QColor(40, 170, 80, 80)

# Paul Tol's light scheme, which is colour-blind safe and made for black text.
_ALLOYS = ("#77aadd", "#ee8866", "#eedd88", "#ffaabb", "#99ddff", "#44bb99", "#bbcc33", "#aaaa00", "#cccccc")
_Style = Qt.BrushStyle
_PATTERNS = (_Style.NoBrush, _Style.BDiagPattern, _Style.Dense7Pattern, _Style.FDiagPattern, _Style.HorPattern)

# From each share of the capacity to the next, the colour runs evenly. All are light enough for black text.
_LOADS = (
    (0.0, "#eef3f8"),
    (0.795, "#7fbde8"),
    (0.8, "#f7dc8f"),
    (1.0, "#f0b23e"),
    (1.005, "#f29b80"),
    (1.5, "#e8603f"),
)

_Role = QPalette.ColorRole
_PALETTES = {  # light, dark
    (_Role.Window,): ("#f3f5f8", "#262a31"),
    (_Role.Base, _Role.ToolTipBase): ("#ffffff", "#1b1e22"),
    (_Role.AlternateBase,): ("#f6f8fa", "#22262b"),
    (_Role.Button,): ("#fbfcfd", "#383e47"),
    (_Role.WindowText, _Role.Text, _Role.ButtonText, _Role.ToolTipText): ("#1c2530", "#e6e9ed"),
    (_Role.PlaceholderText,): ("#626c78", "#9aa3ad"),
    (_Role.Highlight, _Role.Accent): ("#1f6fb5", "#2f76b8"),
    (_Role.HighlightedText,): ("#ffffff", "#ffffff"),
    (_Role.Link,): ("#1f6fb5", "#7db8ee"),
    (_Role.Mid,): ("#cfd6de", "#4a525c"),
}


@cache
def icon(name: str) -> QIcon:
    return QIcon(str(resource("icons", f"{name}.svg")))


def alloy_look(position: int) -> tuple[QColor, Qt.BrushStyle]:
    """By the alloy's place in its table. When the colours run out they come again with a pattern."""
    round_, index = divmod(position, len(_ALLOYS))
    return QColor(_ALLOYS[index]), _PATTERNS[round_ % len(_PATTERNS)]


def load_colour(share: float) -> str:
    """Blue deepens up to 80% of the capacity, orange up to all of it, and red beyond."""
    for (low, below), (high, above) in pairwise(_LOADS):
        if share <= high:
            return blend(QColor(below), QColor(above), max(0.0, share - low) / (high - low)).name()
    return _LOADS[-1][1]


def blend(one: QColor, other: QColor, share: float) -> QColor:
    """`one`, with this share of `other` mixed in."""
    channels = ((one.red(), other.red()), (one.green(), other.green()), (one.blue(), other.blue()))
    return QColor(*(round(start + (end - start) * share) for start, end in channels))


def chosen_theme() -> str:
    return str(QSettings().value(THEME_SETTING, "system"))


def apply_theme(name: str) -> None:
    system_dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    dark = name == "dark" or (name == "system" and system_dark)
    palette = QPalette(QColor(_PALETTES[_Role.Button,][dark]), QColor(_PALETTES[_Role.Window,][dark]))
    for roles, colours in _PALETTES.items():
        for role in roles:
            palette.setColor(role, QColor(colours[dark]))
    for role in (_Role.WindowText, _Role.Text, _Role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, role, QColor("#737b85" if dark else "#9aa3ad"))
    running = QApplication.instance()
    assert isinstance(running, QApplication)
    running.setStyleSheet("")  # or the widgets would keep the old palette
    running.setPalette(palette)
    running.setStyleSheet(_style_sheet(palette))


def _style_sheet(palette: QPalette) -> str:
    base = palette.base().color()
    tones = {"bad": QColor(RED), "warning": QColor(ORANGE), "news": palette.highlight().color()}
    sheet = resource("icons", "window.qss").read_text("utf-8")
    for name, colour in tones.items():
        sheet = sheet.replace(f"@{name}-tint", blend(base, colour, 0.18).name()).replace(f"@{name}", colour.name())
    return sheet.replace("@quiet", palette.placeholderText().color().name())
