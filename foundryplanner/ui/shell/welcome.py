"""The first page: the sample, an import, and the recent files."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QCommandLinkButton, QListWidget, QListWidgetItem, QWidget

from foundryplanner.i18n import _
from foundryplanner.ui.common.theme import icon
from foundryplanner.ui.common.widgets import column, label, panel, row, tooltip
from foundryplanner.ui.shell.commands.files import Files, recent_files


class Welcome(QWidget):
    def __init__(self, files: Files) -> None:
        super().__init__()
        self.sample = _choice(
            "sample", _("Try the sample foundry"), _("A week of orders, planned at once."), files.open_sample
        )
        choices = (
            _choice("import", _("Import your order book"), _("From Excel or an ERP export."), files.choose_and_import),
            _choice("open", _("Open a project"), _("Go on from where you saved."), files.choose_and_open),
        )
        self.recent = QListWidget()
        self._recent_title = label(_("Recent files"), bold=True)
        self.recent.setMaximumHeight(200)
        self.recent.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.recent.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.recent.itemClicked.connect(lambda item: files.open(Path(item.data(Qt.ItemDataRole.UserRole))))
        logo = label()
        logo.setPixmap(icon("foundryplanner").pixmap(64))
        title = column(
            label("FoundryPlanner", bold=True, scale=2.4), label(_("Full furnaces, and whole orders on time."))
        )
        hint = label(_("You can also drop a file on this window."), quiet=True)
        body = panel(
            row(logo, title, None), label(), self.sample, *choices, label(), self._recent_title, self.recent, hint
        )
        body.setFixedWidth(520)
        self.setLayout(column(None, row(None, body, None), None))
        files.renamed.connect(self._list_recent)
        self._list_recent()

    def _list_recent(self) -> None:
        self.recent.clear()
        for path in recent_files():
            item = QListWidgetItem(f"{path.name}   ({path.parent})", self.recent)
            item.setData(Qt.ItemDataRole.UserRole, str(path))
            item.setToolTip(tooltip(str(path)))
        for widget in (self.recent, self._recent_title):
            widget.setHidden(not self.recent.count())


def _choice(picture: str, title: str, description: str, run: Callable[[], object]) -> QCommandLinkButton:
    found = QCommandLinkButton(title, description)
    found.setIcon(icon(picture))
    found.setIconSize(QSize(28, 28))
    found.setFixedHeight(62)
    found.clicked.connect(lambda: run())
    return found
