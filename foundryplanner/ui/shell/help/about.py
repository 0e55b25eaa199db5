"""The version, the licence and the third-party notices."""

from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QPlainTextEdit, QTabWidget, QWidget

from foundryplanner import __version__
from foundryplanner.i18n import _
from foundryplanner.paths import resource
from foundryplanner.ui.common.widgets import column, label


class About(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(_("About FoundryPlanner"))
        self.title = label(f"FoundryPlanner {__version__}", bold=True, scale=1.6)
        tabs = QTabWidget()
        for caption, name in ((_("Licence"), "LICENSE.txt"), (_("Third-party notices"), "NOTICES.txt")):
            text = QPlainTextEdit(resource("legal", name).read_text("utf-8"), readOnly=True)
            text.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
            text.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
            tabs.addTab(text, caption)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        words = label(_("Heat planning for small make-to-order foundries. It makes no network connection."))
        self.setLayout(column(self.title, words, tabs, buttons))
        self.resize(900, 560)
