"""The wizard's frame: its pages, its buttons, and the reading that follows each correction."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QAbstractSpinBox,
    QDialog,
    QHBoxLayout,
    QPushButton,
    QStackedWidget,
    QVBoxLayout,
    QWidget,
)

from foundryplanner.exchange.importing.book.totals import doubts, totals_of
from foundryplanner.exchange.importing.options import ImportOptions
from foundryplanner.i18n import _, ngettext, number
from foundryplanner.model.book import Book
from foundryplanner.model.book.problems import InputError
from foundryplanner.model.project import Project
from foundryplanner.ui.common.background import Background
from foundryplanner.ui.common.widgets import label
from foundryplanner.ui.importing.attempt import Attempt
from foundryplanner.ui.importing.changes import ChangesPage
from foundryplanner.ui.importing.review import ReviewPage
from foundryplanner.ui.importing.totals import TotalsPanel
from foundryplanner.ui.setup.steps import LAST, Steps


class ImportWizard(QDialog):
    def __init__(self, parent: QWidget | None, attempt: Attempt) -> None:
        super().__init__(parent)
        self.attempt = attempt
        self.review = ReviewPage(attempt)
        self.setup = Steps()
        self.changes = ChangesPage()
        self.totals = TotalsPanel()
        self.back = QPushButton(_("Back"))
        self.next = QPushButton()
        self.cancel = QPushButton(_("Cancel"))
        self.title = label(bold=True)
        self.status = label(wrap=True)
        self.pages = QStackedWidget()
        self._background = Background(self)
        self._failure = ""  # why the last reading gave nothing
        self.setWindowTitle(_("Import {name}").format(name=attempt.path.name))
        self._arrange()
        self.review.changed.connect(self._read_again)
        self.setup.turned.connect(self._update)
        self.totals.changed.connect(self._update)
        self._background.finished.connect(self._show_attempt)
        self._background.failed.connect(self._show_failure)
        self.back.clicked.connect(lambda: self._turn(-1))
        self.next.clicked.connect(lambda: self._turn(1))
        self.cancel.clicked.connect(self.reject)
        self._update()

    def _arrange(self) -> None:
        for page in (self.review, self.changes, self.setup):
            self.pages.addWidget(page)
        buttons = QHBoxLayout()
        buttons.addWidget(self.status, 1)
        for button in (self.back, self.setup.skip, self.next, self.cancel):
            button.setAutoDefault(False)
            buttons.addWidget(button)
        self.next.setDefault(True)
        layout = QVBoxLayout(self)
        layout.addWidget(self.title)
        layout.addWidget(self.pages, 1)
        layout.addWidget(self.totals)
        layout.addLayout(buttons)
        room = self.screen().availableGeometry()
        self.resize(min(1180, room.width() - 40), min(660, room.height() - 70))

    def project(self) -> Project | None:
        """With the planner's choices, and the answers about a new shop."""
        return self.setup.project if self.pages.currentWidget() is self.setup else self._as_chosen()

    def _as_chosen(self) -> Project | None:
        model = self.changes.model
        merge = self.attempt.merge
        if model and merge and model.merge.differences is merge.differences:
            return model.merge.project
        return self.attempt.project

    def book_as_read(self) -> Book | None:
        """The file's own orders and weights, on the plant that they will be planned for."""
        book = self.attempt.reading.book
        if book is None or self.pages.currentWidget() is not self.setup:
            return book
        plant = self.setup.project.book
        return replace(plant, orders=book.orders, items=book.items, products=book.products, parts=book.parts)

    def done(self, result: int) -> None:
        self._background.shut_down()
        super().done(result)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """On the first page, Enter after typing a number only confirms the number."""
        typing = self.pages.currentWidget() is self.review and isinstance(self.focusWidget(), QAbstractSpinBox)
        if not (typing and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)):
            super().keyPressEvent(event)

    def _route(self) -> list[QWidget]:
        wanted = (True, self.attempt.into is not None, self.attempt.needs_furnace)
        return [page for page, shown in zip((self.review, self.changes, self.setup), wanted, strict=True) if shown]

    def _turn(self, step: int) -> None:
        page = self.pages.currentWidget() or self.review
        if page is self.setup and 0 <= self.setup.at + step <= LAST:
            self.setup.go_to(self.setup.at + step)
            return
        if page is self.setup and not self.setup.take_answer():
            return
        route = self._route()
        at = route.index(page) + step
        if at == len(route):
            self.accept()
            return
        self.pages.setCurrentWidget(route[at])
        if route[at] is self.setup and (project := self._as_chosen()):
            self.setup.start(project)
        elif route[at] is self.changes and self.attempt.merge and step > 0:
            self.changes.show_merge(self.attempt.merge)
        self._update()

    def _read_again(self, options: ImportOptions) -> None:
        attempt = self.attempt
        self._background.start(lambda stop, _report: attempt.again(options, stop))
        self._update()

    def _show_attempt(self, attempt: Attempt) -> None:
        self.attempt = attempt
        self._failure = ""
        self.review.show_attempt(attempt)
        self._update()

    def _show_failure(self, error: Exception) -> None:
        self._failure = str(error) or type(error).__name__
        self._update()
        if not isinstance(error, InputError):
            raise error

    def _update(self) -> None:
        page = self.pages.currentWidget()
        ready = self.attempt.project is not None and not self._background.busy and not self._failure
        titles = (_("Check how the file is read"), _("Check what changes in the project"), _("Set up the shop"))
        self.title.setText(titles[self.pages.currentIndex()])
        self.back.setVisible(page is not self.review)
        is_asking = page is self.setup and self.setup.at < LAST
        self.setup.skip.setVisible(is_asking)
        last_page = page is self._route()[-1] and not is_asking and self.attempt.project is not None
        if last_page and (book := self.book_as_read()):
            last = self.attempt.last
            self.totals.show_totals(totals_of(book), last, doubts(self.attempt.reading, book, last))
        self.totals.setVisible(last_page)
        self.next.setText(_("Import") if last_page else _("Next"))
        self.next.setEnabled(ready and (not last_page or self.totals.accepted))
        self.status.setText(_("Reading…") if self._background.busy else self._failure or self._summary())

    def _summary(self) -> str:
        reading = self.attempt.reading
        if count := len(reading.open_questions):
            return ngettext("Answer the question to go on.", "Answer the questions to go on.", count)
        if not reading.book:
            count = len(reading.faults)
            text = ngettext("{count} fault stands in the way.", "{count} faults stand in the way.", count)
            return text.format(count=number(count))
        book = reading.book
        text = _("Order lines: {lines}. Items: {items}. Alloys: {alloys}.").format(
            lines=number(len(book.orders)),
            items=number(len(book.items)),
            alloys=number(sum(not each.wash for each in book.alloys)),
        )
        remembered = any(layout.remembered for layout in reading.layouts)
        return f"{text} {_('The columns are as last time.')}" if remembered else text
