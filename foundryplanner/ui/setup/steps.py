"""The set-up's questions in their order, and a last page with what is still assumed."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QSize, Qt, QTimer, Signal
from PySide6.QtWidgets import QGridLayout, QListWidget, QListWidgetItem, QWidget

from foundryplanner.i18n import N_, _
from foundryplanner.model.book import Book
from foundryplanner.model.book.problems import InputError
from foundryplanner.model.project import Project
from foundryplanner.model.rules.shop import Shop
from foundryplanner.model.rules.validation import checked_shop
from foundryplanner.planning.advice.assumptions import Assumption, Topic, assumptions
from foundryplanner.planning.book.plant import with_guessed_furnace
from foundryplanner.planning.dates.outlook import Outlook
from foundryplanner.ui.common.widgets import button, column, label, panel, row, scrolling
from foundryplanner.ui.setup.castings import Finishing, InProgress, Moulds
from foundryplanner.ui.setup.melting import Alloys, Furnaces, Hours
from foundryplanner.ui.setup.question import Answer, Question, hint, with_settings

_QUESTIONS: dict[Topic, tuple[str, str, Callable[[Book], Question]]] = {  # the name in the list, and the title
    Topic.FURNACES: (N_("Furnaces"), N_("Which furnaces do you have?"), Furnaces),
    Topic.HOURS: (N_("Hours and holidays"), N_("When do you melt?"), Hours),
    Topic.MOULDS: (N_("Moulds and flasks"), N_("How much can you mould?"), Moulds),
    Topic.FINISHING: (N_("Finishing and scrap"), N_("What happens after the pour?"), Finishing),
    Topic.ALLOYS: (N_("Changes of alloy"), N_("Which alloys may not follow which?"), Alloys),
    Topic.IN_PROGRESS: (N_("Work under way"), N_("What is already moulded or in finishing?"), InProgress),
}
_TOPICS = list(_QUESTIONS)
LAST = len(_TOPICS)  # the page with what is still assumed
_USUAL_RISKS = {"late_scrap_percent": 75.0, "finishing_spread_days": 1.0}  # most defects show only in fettling
_PAUSE_MS = 300  # after typing, before the page says what follows from it
_MOST_FAULTS = 3


class Steps(QWidget):
    """A page is answered when it is left, unless it is skipped. One that is wrong says why, and stays."""

    turned = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.project = Project(Book())
        self.question: Question | None = None
        self.at = 0
        self.contents = QListWidget()
        self.skip = button(_("Skip"), lambda: self._show(self.at + 1))
        self.title = label(bold=True, scale=1.3)
        self.remark = label(wrap=True)
        self.fault = label(wrap=True)
        self._page = scrolling(QWidget())
        self._start = self.project
        self._ahead: Outlook | None = None
        self._answers: list[Answer] = []
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(self._comment)
        self._arrange()
        self.contents.itemClicked.connect(lambda item: self.go_to(self.contents.row(item)))

    def _arrange(self) -> None:
        for name in (*(name for name, _title, _page in _QUESTIONS.values()), N_("Still assumed")):
            item = QListWidgetItem(_(name), self.contents)
            item.setSizeHint(QSize(0, 2 * self.fontMetrics().height()))
        self.contents.setFixedWidth(190)
        self.contents.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.remark.setProperty("tone", "news")
        self.fault.setProperty("tone", "bad")
        page = column(self.title)
        page.addWidget(self._page, 1)
        page.addWidget(self.remark)
        page.addWidget(self.fault)
        page.setSpacing(10)
        layout = row(self.contents, page)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(20)
        self.setLayout(layout)

    def start(self, project: Project, page: int = 0, ahead: Outlook | None = None) -> None:
        """Opens at the page. If the project has been read anew, earlier answers are given again where they fit."""
        self._start = project
        self._ahead = ahead
        self.project = _with_first_guesses(project)
        for answer in self._answers:
            with suppress(InputError):
                self.project = _answered(self.project, answer)
        self._show(page)

    def go_to(self, page: int) -> None:
        """Turns to the page, if this one can be answered."""
        if self.take_answer():
            self._show(page)
        self.contents.setCurrentRow(self.at)

    def take_answer(self) -> bool:
        """Whether the page could be answered. If so, `project` has the answer."""
        if self.question:
            try:
                answer = self.question.answer()
                self.project = _answered(self.project, answer)
            except InputError as error:
                self.fault.setText("\n".join(str(error).splitlines()[:_MOST_FAULTS]))
                self.fault.show()
                return False
            self._answers.append(answer)
        return True

    def _show(self, page: int) -> None:
        self.at = page
        self.contents.setCurrentRow(page)
        self.skip.setVisible(page < LAST)
        self.fault.hide()
        self.remark.hide()
        if old := self._page.takeWidget():
            old.deleteLater()  # one of its own buttons may have turned the page
        if page == LAST:
            self.question = None
            self.title.setText(_("What the plan still assumes"))
            self._page.setWidget(self._summary())
        else:
            _name, title, kind = _QUESTIONS[_TOPICS[page]]
            self.question = kind(self.project.book)
            if isinstance(self.question, Alloys) and self._start.book.furnaces:
                self.question.leave_proposals_open()
            self.question.changed.connect(self._pause.start)
            self.title.setText(_(title))
            self._page.setWidget(self.question)
            self.question.setFocus(Qt.FocusReason.TabFocusReason)  # which selects the first field's text
            self._comment()
        self.turned.emit()

    def _assumed(self, book: Book) -> list[Assumption]:
        """The plan has a say only for as long as the book is the one that it was made for."""
        return assumptions(Shop(book), self._ahead if book == self._start.book else None)

    def _comment(self) -> None:
        """Says what would still be assumed. Faults wait until the page is left, as the typing may not be over."""
        if self.question is None:
            return
        with suppress(InputError):
            book = _answered(self.project, self.question.answer()).book
            texts = [each.text for each in self._assumed(book) if each.topic is _TOPICS[self.at]]
            assumed = _("Still assumed: {assumptions}").format(assumptions=" ".join(texts)) if texts else ""
            self.remark.setText("\n".join(filter(None, (self.question.remark(book), assumed))))
            self.remark.setVisible(bool(self.remark.text()))
            self.fault.hide()

    def _summary(self) -> QWidget:
        assumed = self._assumed(self.project.book)
        grid = QGridLayout()
        grid.setSpacing(14)
        grid.setContentsMargins(0, 10, 0, 0)
        grid.setColumnStretch(1, 1)
        for page, (topic, (name, _title, _kind)) in enumerate(_QUESTIONS.items()):
            texts = [each.text for each in assumed if each.topic is topic]
            grid.addWidget(label(_(name), bold=True), page, 0)
            grid.addWidget(label("\n".join(texts) or _("Nothing is assumed."), quiet=not texts, wrap=True), page, 1)
            if texts:
                grid.addWidget(button(_("Answer…"), partial(self.go_to, page)), page, 2)
        text = _("You can plan with these, and come back at any time with Set up the shop, in the File menu.")
        return panel(hint(text), grid, None)


def _with_first_guesses(project: Project) -> Project:
    """A shop without a furnace is new. It gets one, so that it can be planned whatever is skipped."""
    book = project.book
    if book.furnaces or book.products:
        return project
    if not (book.settings.late_scrap_percent or book.settings.finishing_spread_days):
        book = with_settings(book, _USUAL_RISKS)
    return replace(project, book=with_guessed_furnace(book))


def _answered(project: Project, answer: Answer) -> Project:
    """Raises InputError if the answer leaves the book with errors."""
    project = answer(project)
    checked_shop(project.book)
    return project
