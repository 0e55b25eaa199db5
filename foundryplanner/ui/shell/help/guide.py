"""The guide, read from the installation. A page's section is the heading that begins with the page's name."""

import re
from collections.abc import Iterator
from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QImage, QTextBlock, QTextCursor, QTextDocument
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QTextBrowser, QWidget

from foundryplanner.i18n import _, language
from foundryplanner.paths import resource
from foundryplanner.ui.common.desktop import open_outside
from foundryplanner.ui.common.widgets import column

_FILES = {"en": "guide.md", "pt_BR": "guia.md"}
_PICTURE_WIDTH = 820
_MARGIN = 18


def guide_path() -> Path:
    """The guide in the present language: among the resources once installed, and beside them in a checkout."""
    installed = resource("docs")
    return (installed if installed.is_dir() else resource().parent / "docs") / _FILES[language()]


class Guide(QDialog):
    """It stays open beside the window."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(_("Guide"))
        self.text = _Browser(openLinks=False)
        self.text.anchorClicked.connect(self._follow)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        home = buttons.addButton(_("Start of the guide"), QDialogButtonBox.ButtonRole.ResetRole)
        home.clicked.connect(lambda: self.show_page(""))
        self.setLayout(column(self.text, buttons))
        self.resize(_PICTURE_WIDTH + 90, min(800, self.screen().availableSize().height() - 80))

    def show_page(self, name: str) -> None:
        """At the section for the window's page of that name, or else at the start."""
        self.show()
        self.activateWindow()
        self.text.open(guide_path(), name)

    def _follow(self, url: QUrl) -> None:
        if not url.isRelative():
            open_outside(url)
        elif (path := self.text.path.parent / (url.path() or self.text.path.name)).suffix == ".md" and path.is_file():
            self.text.open(path, url.fragment())


class _Browser(QTextBrowser):
    path: Path

    def open(self, path: Path, heading: str) -> None:
        self.path = path
        document = QTextDocument(self)
        document.setDefaultFont(self.font())
        document.setMarkdown(path.read_text("utf-8"))
        document.setDocumentMargin(_MARGIN)
        for block in _headings(document):  # before it is shown, as Qt skips blocks if a layout is under way
            look = block.blockFormat()
            look.setTopMargin(_MARGIN)
            look.setBottomMargin(_MARGIN / 3)
            QTextCursor(block).setBlockFormat(look)
        self.setDocument(document)
        for old in self.findChildren(QTextDocument):
            if old is not document:
                old.deleteLater()
        wanted = _words(heading)
        found = next((each for each in _headings(document) if _words(each.text())[: len(wanted)] == wanted), None)
        cursor = QTextCursor(found or document.begin())
        if found and wanted:  # marked, as a heading near the end cannot come to the top
            cursor.movePosition(QTextCursor.MoveOperation.EndOfBlock, QTextCursor.MoveMode.KeepAnchor)
        self.setTextCursor(cursor)
        document.size()  # lays all of it out
        top = document.documentLayout().blockBoundingRect(cursor.block()).top()
        self.verticalScrollBar().setValue(round(top) - _MARGIN if found and wanted else 0)

    def loadResource(self, kind: int, name: QUrl | str) -> object:
        if kind != QTextDocument.ResourceType.ImageResource.value:
            return None
        picture = QImage(self.path.parent / QUrl(name).path())
        ratio = max(1.0, min(self.devicePixelRatio(), picture.width() / _PICTURE_WIDTH))
        if picture.width() > _PICTURE_WIDTH:
            picture = picture.scaledToWidth(round(_PICTURE_WIDTH * ratio), Qt.TransformationMode.SmoothTransformation)
            picture.setDevicePixelRatio(ratio)
        return picture


def _headings(document: QTextDocument) -> Iterator[QTextBlock]:
    blocks = map(document.findBlockByNumber, range(document.blockCount()))
    return (block for block in blocks if block.blockFormat().headingLevel())


def _words(text: str) -> list[str]:
    return re.findall(r"\w+", text.replace("&", "").casefold())
