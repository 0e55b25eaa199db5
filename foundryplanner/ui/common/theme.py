"""Colours and icons, for the light and the dark theme."""

from PySide6.QtCore import QSettings, Qt
from PySide6.QtGui import QColor, QGuiApplication, QIcon, QPalette
from PySide6.QtWidgets import QApplication

from foundryplanner.i18n import N_
from foundryplanner.paths import resource
from foundryplanner.planning.dates.forecast import Timeliness

THEMES = {"system": N_("As the system"), "light": N_("Light"), "dark": N_("Dark")}
THEME_SETTING = "view/theme"

# Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
BLUE = "#0072b2"
SKY = "#56b4e9"
GREEN = "#009e73"
ORANGE = "#e69f00"
RED = "#d55e00"
PURPLE = "#cc79a7"
GREY = "#8c939b"
TIMELINESS_COLOURS = {
    Timeliness.ON_TIME: GREEN,
    Timeliness.AT_RISK: ORANGE,
    Timeliness.LATE: RED,
    Timeliness.IMPOSSIBLE: PURPLE,
    Timeliness.UNKNOWN: GREY,
}
ERROR_TINT = QColor(220, 50, 50, 80)
WARNING_TINT = QColor(230, 160, 0, 80)
HEADER_TINT = QColor(60, 130, 220, 70)
NEW_TINT = QColor(40, 170, 80, 80)

# Paul Tol's light scheme, which is colour-blind safe and made for black text.
_ALLOYS = ("#77aadd", "#ee8866", "#eedd88", "#ffaabb", "#99ddff", "#44bb99", "#bbcc33", "#aaaa00", "#cccccc")
_Style = Qt.BrushStyle
_PATTERNS = (_Style.NoBrush, _Style.BDiagPattern, _Style.Dense7Pattern, _Style.FDiagPattern, _Style.HorPattern)

_Role = QPalette.ColorRole
_PALETTES = {  # light, dark
    (_Role.Window,): ("#f2f4f6", "#30353c"),
    (_Role.Base, _Role.ToolTipBase): ("#ffffff", "#1b1e22"),
    (_Role.AlternateBase,): ("#f6f8fa", "#22262b"),
    (_Role.Button,): ("#f7f8fa", "#41474f"),
    (_Role.WindowText, _Role.Text, _Role.ButtonText, _Role.ToolTipText): ("#1c2530", "#e6e9ed"),
    (_Role.PlaceholderText,): ("#626c78", "#9aa3ad"),
    (_Role.Highlight, _Role.Accent): ("#1f6fb5", "#3b86c9"),
    (_Role.HighlightedText,): ("#ffffff", "#ffffff"),
    (_Role.Link,): ("#1f6fb5", "#7db8ee"),
    (_Role.Mid,): ("#c5ccd3", "#565e68"),
}


def icon(name: str) -> QIcon:
    return QIcon(str(resource("icons", f"{name}.svg")))


def alloy_look(position: int) -> tuple[QColor, Qt.BrushStyle]:
    """By the alloy's place in its table. When the colours run out they come again with a pattern."""
    round_, index = divmod(position, len(_ALLOYS))
    return QColor(_ALLOYS[index]), _PATTERNS[round_ % len(_PATTERNS)]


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
    QApplication.setPalette(palette)
