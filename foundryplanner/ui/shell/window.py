"""The main window: the welcome page or the workspace, dropped files, and the remembered layout."""

from pathlib import Path

from PySide6.QtCore import (
    QByteArray,
    QCoreApplication,
    QEvent,
    QLocale,
    QMetaMethod,
    QMimeData,
    QObject,
    QSettings,
    QSize,
    Qt,
    QTimer,
)
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QDialog, QMainWindow, QMenu, QSplitter, QStackedWidget

from foundryplanner.exchange.project_file import is_project
from foundryplanner.i18n import _, language
from foundryplanner.model.project import Project
from foundryplanner.planning.views.analysis import Analysis
from foundryplanner.ui.common.background import Background
from foundryplanner.ui.common.dialogs import tell
from foundryplanner.ui.shell.commands.files import Files
from foundryplanner.ui.shell.commands.language import apply_language
from foundryplanner.ui.shell.menus import Menus
from foundryplanner.ui.shell.welcome import Welcome
from foundryplanner.ui.shell.workspace import Workspace
from foundryplanner.ui.state.document import Document
from foundryplanner.ui.state.planner import Planner

_SIZE = QSize(1440, 900)


class MainWindow(QMainWindow):
    """The document and its file last as long as the window. All else is built again when the language changes."""

    def __init__(self) -> None:
        super().__init__()
        self.document = Document(Project(), self)
        self.files = Files(self.document, self)
        self.setAcceptDrops(True)
        self.menuBar()
        self._build()
        self._restore_geometry()

    def _build(self) -> None:
        lasting = set(self.children())
        self.files.follow()
        self.planner = Planner(self.document, self)
        self.welcome = Welcome(self.files)
        self.workspace = Workspace(self.document, self.planner)
        self.menus = Menus(self, self.workspace, self.files, self._change_language)
        self._pages = QStackedWidget()
        self._pages.addWidget(self.welcome)
        self._pages.addWidget(self.workspace)
        self.setCentralWidget(self._pages)
        for signal in (self.document.changed, self.document.analysed, self.planner.state_changed, self.files.renamed):
            signal.connect(self._refresh)
        self.planner.reported.connect(lambda text: tell(self, text))
        self._built = [child for child in self.children() if child not in lasting]
        self._restore_splitters()
        self._refresh()

    def _change_language(self, code: str) -> None:
        if code != language():
            QTimer.singleShot(0, self, lambda: self._rebuild(code))  # the menu that asked is among what goes

    def _rebuild(self, code: str) -> None:
        if self.isHidden():  # closed meanwhile
            return
        page = self.workspace.tabs.currentIndex()
        options = self.menus.advanced.options
        self._tear_down()
        apply_language(code)
        self.setLocale(QLocale())
        self.document.analysis = Analysis()  # it holds messages in the old language
        self._build()
        self.menus.advanced.choose(options)
        self.document.opened.emit()
        self.document.settled()
        self.workspace.tabs.setCurrentIndex(page)

    def _tear_down(self) -> None:
        self._save_layout()
        doomed = [*self._built, *self.menuBar().findChildren(QMenu), *self.findChildren(QDialog)]
        for background in (each for part in doomed for each in part.findChildren(Background)):
            background.shut_down()
        for source in (self.document, self.document.undo_stack, self.files):
            _disconnect(source)
        self.menuBar().clear()
        for part in doomed:
            part.deleteLater()
        QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)

    def _refresh(self) -> None:
        name = self.files.name
        note = f" ({_('read-only')})" if self.files.read_only else ""
        self.setWindowTitle(f"{name}[*]{note} – FoundryPlanner" if name else "FoundryPlanner[*]")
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

    def _restore_geometry(self) -> None:
        self.resize(self.screen().availableSize().boundedTo(_SIZE) * 0.96)
        if isinstance(geometry := QSettings().value("layout/window"), QByteArray):
            self.restoreGeometry(geometry)
        elif self.screen().availableSize().width() <= _SIZE.width():
            self.setWindowState(Qt.WindowState.WindowMaximized)

    def _restore_splitters(self) -> None:
        for splitter in self.workspace.findChildren(QSplitter):
            if isinstance(state := QSettings().value(f"layout/{splitter.objectName()}"), QByteArray):
                splitter.restoreState(state)

    def _save_layout(self) -> None:
        settings = QSettings()
        settings.setValue("layout/window", self.saveGeometry())
        for splitter in self.workspace.findChildren(QSplitter):
            settings.setValue(f"layout/{splitter.objectName()}", splitter.saveState())

    def closeEvent(self, event: QCloseEvent) -> None:
        event.setAccepted(self.files.may_close())
        if not event.isAccepted():
            return
        self._save_layout()
        self.files.close()
        for background in self.findChildren(Background):
            background.shut_down()


def _disconnect(source: QObject) -> None:
    """Cuts every connection to the signals of its own class, as a lambda's would outlive the page that made it."""
    kind = source.metaObject()
    for method in map(kind.method, range(QObject().metaObject().methodCount(), kind.methodCount())):
        if method.methodType() == QMetaMethod.MethodType.Signal and source.isSignalConnected(method):
            getattr(source, method.name().toStdString()).disconnect()


def _dropped_file(data: QMimeData) -> Path | None:
    return next((Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()), None)
