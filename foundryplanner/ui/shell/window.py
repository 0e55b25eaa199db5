"""The main window: the welcome page or the workspace, dropped files, and the remembered layout."""

from pathlib import Path

from PySide6.QtCore import QByteArray, QMimeData, QSettings, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QSplitter, QStackedWidget

from foundryplanner.exchange.project_file import is_project
from foundryplanner.model.project import Project
from foundryplanner.ui.common.background import Background
from foundryplanner.ui.common.dialogs import tell
from foundryplanner.ui.shell.files import Files
from foundryplanner.ui.shell.menus import Menus
from foundryplanner.ui.shell.welcome import Welcome
from foundryplanner.ui.shell.workspace import Workspace
from foundryplanner.ui.state.document import Document
from foundryplanner.ui.state.planner import Planner

_SIZE = QSize(1440, 900)


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.document = Document(Project(), self)
        self.planner, self.files = Planner(self.document, self), Files(self.document, self)
        self.welcome, self.workspace = Welcome(self.files), Workspace(self.document, self.planner)
        self.menus = Menus(self, self.workspace, self.files)
        self._pages = QStackedWidget()
        self._pages.addWidget(self.welcome)
        self._pages.addWidget(self.workspace)
        self.setCentralWidget(self._pages)
        self.setAcceptDrops(True)
        for signal in (self.document.changed, self.document.analysed, self.planner.state_changed, self.files.renamed):
            signal.connect(self._refresh)
        self.planner.reported.connect(lambda text: tell(self, text))
        self._restore_layout()
        self._refresh()

    def _refresh(self) -> None:
        name = self.files.name
        self.setWindowTitle(f"{name}[*] – FoundryPlanner" if name else "FoundryPlanner[*]")
        self.setWindowModified(self.document.modified)
        self._pages.setCurrentWidget(self.workspace if name else self.welcome)
        self.menus.refresh()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if _dropped_file(event.mimeData()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        if path := _dropped_file(event.mimeData()):
            event.acceptProposedAction()
            QTimer.singleShot(0, self, lambda: self._take(path))  # the file manager waits until this returns

    def _take(self, path: Path) -> None:
        if is_project(path) or self.menus.routine.ready_to_import():
            self.files.take(path)

    def _restore_layout(self) -> None:
        settings = QSettings()
        self.resize(self.screen().availableSize().boundedTo(_SIZE) * 0.96)
        if isinstance(geometry := settings.value("layout/window"), QByteArray):
            self.restoreGeometry(geometry)
        elif self.screen().availableSize().width() <= _SIZE.width():
            self.setWindowState(Qt.WindowState.WindowMaximized)
        for splitter in self.workspace.findChildren(QSplitter):
            if isinstance(state := settings.value(f"layout/{splitter.objectName()}"), QByteArray):
                splitter.restoreState(state)

    def closeEvent(self, event: QCloseEvent) -> None:
        event.setAccepted(self.files.may_close())
        if not event.isAccepted():
            return
        settings = QSettings()
        settings.setValue("layout/window", self.saveGeometry())
        for splitter in self.workspace.findChildren(QSplitter):
            settings.setValue(f"layout/{splitter.objectName()}", splitter.saveState())
        self.files.autosave.close()
        for background in self.findChildren(Background):
            background.shut_down()


def _dropped_file(data: QMimeData) -> Path | None:
    return next((Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()), None)
