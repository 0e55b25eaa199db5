"""The main window: its commands, and what they are allowed to do now."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QCloseEvent, QKeySequence
from PySide6.QtWidgets import (
    QFileDialog,
    QLabel,
    QMainWindow,
    QMenu,
    QMessageBox,
    QProgressBar,
    QStyle,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from foundryplanner.exchange.importing import Imported, read_book
from foundryplanner.i18n import _
from foundryplanner.model.book import Book
from foundryplanner.model.project import Project
from foundryplanner.sample import sample_book
from foundryplanner.solver.run import Progress
from foundryplanner.ui import output
from foundryplanner.ui.advanced import AdvancedMenu
from foundryplanner.ui.background import Background
from foundryplanner.ui.board import PlanBoard
from foundryplanner.ui.document import Document
from foundryplanner.ui.headline import Headline
from foundryplanner.ui.planner import Planner
from foundryplanner.ui.tables_page import TablesPage

_Icon = QStyle.StandardPixmap
_Button = QMessageBox.StandardButton


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.document = Document(Project(), self)
        self.planner, self._reading = Planner(self.document, self), Background(self)
        self.headline, self.notice, self.tabs, self.progress = Headline(), QLabel(), QTabWidget(), QProgressBar()
        self.board, self.tables = PlanBoard(self.document), TablesPage(self.document)
        self.advanced = AdvancedMenu(self.document, self)
        self.tabs.addTab(self.board, _("Plan"))
        self.tabs.addTab(self.tables, _("Orders and plant"))
        self.notice.setStyleSheet("background: #fff3cd; color: #4d3b00; padding: 6px")
        body = QWidget()
        self.setCentralWidget(body)
        layout = QVBoxLayout(body)
        for widget in (self.headline, self.notice, self.tabs):
            layout.addWidget(widget)
        self.progress.setTextVisible(False)
        self.progress.setMaximumWidth(260)
        self.statusBar().addPermanentWidget(self.progress)
        self._add_commands()
        self.document.evaluated.connect(self._refresh)
        self.planner.state_changed.connect(self._refresh)
        self.planner.reported.connect(self.tell)
        self.planner.background.progressed.connect(self._show_progress)
        self._reading.finished.connect(self._show_imported)
        self._reading.failed.connect(lambda error: self.tell(str(error)))
        self.setWindowTitle("FoundryPlanner")
        self.resize(1340, 720)
        self._refresh()

    def _add_commands(self) -> None:
        bar = self.addToolBar("FoundryPlanner")
        bar.setMovable(False)
        bar.toggleViewAction().setVisible(False)
        bar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        file, edit, plan = (self.menuBar().addMenu(title) for title in (_("File"), _("Edit"), _("Plan")))

        def command(menu: QMenu, text: str, icon: _Icon, keys: str, run: Callable[[], object]) -> QAction:
            action = menu.addAction(self.style().standardIcon(icon), text)
            action.setShortcut(QKeySequence(keys))
            action.triggered.connect(lambda: run())
            bar.addAction(action)
            return action

        def to_paper(text: str, icon: _Icon, keys: str, write: Callable[[QWidget, Document], None]) -> QAction:
            return command(file, text, icon, keys, lambda: write(self, self.document))

        command(file, _("Open…"), _Icon.SP_DialogOpenButton, "Ctrl+O", self._choose_file)
        command(file, _("Sample foundry"), _Icon.SP_DirHomeIcon, "", self.open_sample)
        bar.addSeparator()
        self.preview = command(plan, _("Preview"), _Icon.SP_BrowserReload, "F5", self.planner.run)
        self.optimise = command(
            plan, _("Optimise"), _Icon.SP_MediaPlay, "F9", lambda: self.planner.run(self.advanced.options)
        )
        self.stop = command(plan, _("Stop"), _Icon.SP_MediaStop, "Shift+F9", self.planner.background.stop)
        bar.addSeparator()
        self._outputs = (
            to_paper(_("Export to Excel…"), _Icon.SP_DialogSaveButton, "Ctrl+E", output.export_excel),
            to_paper(_("Save as PDF…"), _Icon.SP_FileIcon, "", output.export_pdf),
            to_paper(_("Print…"), _Icon.SP_FileDialogDetailedView, "Ctrl+P", output.print_preview),
        )
        plan.addMenu(self.advanced)
        undo = self.document.undo_stack.createUndoAction(self, _("Undo"))
        redo = self.document.undo_stack.createRedoAction(self, _("Redo"))
        undo.setShortcut(QKeySequence.StandardKey.Undo)
        redo.setShortcut(QKeySequence.StandardKey.Redo)
        edit.addActions([undo, redo])

    def _choose_file(self) -> None:
        name, _filter = QFileDialog.getOpenFileName(
            self, _("Open…"), "", _("Order books") + " (*.xlsx *.xlsm *.csv *.tsv)"
        )
        if name:
            self.open_file(Path(name))

    def open_file(self, path: Path) -> None:
        if self._may_discard():
            self._reading.start(lambda stop, report: (path.name, read_book(path, need_plant=False)))

    def open_sample(self) -> None:
        if self._may_discard():
            self._show_book(_("Sample foundry"), sample_book())

    def _show_imported(self, found: tuple[str, Imported]) -> None:
        self._show_book(found[0], found[1].book)
        if found[1].warnings:
            self.tell("\n".join(map(str, found[1].warnings)))

    def _show_book(self, name: str, book: Book) -> None:
        self.setWindowTitle(f"{name} – FoundryPlanner")
        self.document.open(Project(book))
        self.tabs.setCurrentWidget(self.board if self.document.shop else self.tables)

    def _may_discard(self) -> bool:
        if self.document.undo_stack.isClean():
            return True
        text = _("Your changes are kept only in an Excel export. Discard them?")
        return QMessageBox.question(self, "FoundryPlanner", text, _Button.Discard | _Button.Cancel) == _Button.Discard

    def tell(self, text: str) -> None:
        lines = text.splitlines()
        box = QMessageBox(QMessageBox.Icon.Warning, "FoundryPlanner", "\n".join(lines[:10]), _Button.Ok, self)
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.setDetailedText(text if len(lines) > 10 else "")
        box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        box.open()

    def _refresh(self) -> None:
        document, busy = self.document, self.planner.background.busy
        project, bound = document.project, document.plan.lower_bound if document.plan else None
        self.headline.show_plan(document.evaluation, None if project.out_of_date else bound)
        for action in (self.preview, self.optimise):
            action.setEnabled(document.shop is not None and bool(project.book.orders) and not busy)
        for action in self._outputs:
            action.setEnabled(document.evaluation is not None)
        self.stop.setEnabled(busy)
        self.progress.setVisible(busy)
        self.progress.setRange(0, 0)
        self.statusBar().showMessage(_("Planning…") if busy else "")
        notice = ""
        if document.shop is None:
            notice = _("The tables have errors. They are listed under Orders and plant.")
        elif not project.book.orders:
            notice = _("Open an order book, or try the sample foundry.")
        elif project.out_of_date and not busy:
            notice = _("The tables have changed since this plan was made. Press Preview or Optimise.")
        self.notice.setText(notice)
        self.notice.setVisible(bool(notice))

    def _show_progress(self, news: Progress) -> None:
        self.headline.show_plan(news.evaluation, news.lower_bound)
        self.progress.setRange(0, 100)
        self.progress.setValue(min(100, round(100 * news.seconds / self.planner.options.seconds)))

    def closeEvent(self, event: QCloseEvent) -> None:
        event.setAccepted(self._may_discard())
        if event.isAccepted():
            self.planner.background.shut_down()
            self._reading.shut_down()
