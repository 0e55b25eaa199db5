"""The questions behind the usual changes to a scenario. Each gives the changed book, or None if cancelled."""

import datetime as dt

from PySide6.QtWidgets import QCheckBox, QSpinBox, QWidget

from foundryplanner.i18n import _
from foundryplanner.model.book import Book
from foundryplanner.model.project import Project
from foundryplanner.planning.book import plant
from foundryplanner.ui.common.actions import action
from foundryplanner.ui.common.background import Background
from foundryplanner.ui.common.dialogs import LongForm, ask_form, button_box, run_dialog
from foundryplanner.ui.common.widgets import DateField, column, combo
from foundryplanner.ui.state.document import Document
from foundryplanner.ui.tables.page import TablesPage


def second_furnace(parent: QWidget, book: Book) -> Book | None:
    like = combo([each.furnace for each in book.furnaces])
    own = QCheckBox(_("On a power supply of its own"))
    own.setChecked(True)
    if ask_form(parent, _("Another furnace"), {_("The same as"): like, "": own}):
        return plant.with_second_furnace(book, like.currentText(), own.isChecked())
    return None


def more_heats(parent: QWidget, book: Book) -> Book | None:
    furnace = combo([each.furnace for each in book.furnaces])
    heats = QSpinBox(minimum=-50, maximum=50, value=2)
    if ask_form(parent, _("More heats a day"), {_("Furnace"): furnace, _("More heats a day"): heats}):
        return plant.with_more_heats(book, furnace.currentText(), heats.value())
    return None


def extra_day(parent: QWidget, book: Book) -> Book | None:
    start = book.settings.start_date
    day = DateField(start + dt.timedelta((5 - start.weekday()) % 7))
    if ask_form(parent, _("Work a Saturday"), {_("Date"): day}):
        return plant.with_extra_day(book, day.day)
    return None


def breakdown(parent: QWidget, book: Book) -> Book | None:
    furnace = combo([each.furnace for each in book.furnaces])
    first = DateField(book.settings.start_date)
    days = QSpinBox(minimum=1, maximum=260)
    if ask_form(parent, _("A breakdown"), {_("Furnace"): furnace, _("From"): first, _("Working days lost"): days}):
        return plant.with_breakdown(book, furnace.currentText(), first.day, days.value())
    return None


def any_table(parent: QWidget, book: Book) -> Book | None:
    dialog = LongForm(parent)
    dialog.setWindowTitle(_("The scenario's tables"))
    document = Document(Project(book), dialog)
    action(dialog, _("Undo"), document.undo_stack.undo, "Ctrl+Z")
    action(dialog, _("Redo"), document.undo_stack.redo, "Ctrl+Y; Ctrl+Shift+Z")
    buttons = button_box(dialog, _("OK"))
    dialog.setLayout(column(TablesPage(document), buttons))
    dialog.resize(parent.window().size() * 0.92)
    accepted = run_dialog(dialog)
    for background in dialog.findChildren(Background):
        background.shut_down()
    return document.project.book if accepted else None
