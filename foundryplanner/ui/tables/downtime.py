"""Asks when a furnace stands still."""

import datetime as dt
from dataclasses import replace

from PySide6.QtWidgets import QLineEdit, QWidget

from foundryplanner.i18n import _, day_name
from foundryplanner.model.tables import Downtime
from foundryplanner.ui.common.dialogs import ask_form
from foundryplanner.ui.common.widgets import DateField, combo
from foundryplanner.ui.state.document import Document


def ask_downtime(parent: QWidget, document: Document, first: dt.date, last: dt.date, furnace: str = "") -> None:
    """Adds a Downtime row in one undo step. The dates and the furnace are what the form starts with."""
    names = [row.furnace for row in document.project.book.furnaces]
    which = combo(names, names.index(furnace) if furnace in names else 0)
    first_day = DateField(first)
    last_day = DateField(last, earliest=first)
    first_day.dateChanged.connect(last_day.setMinimumDate)
    reason = QLineEdit(_("Relining"))
    fields = {_("Furnace"): which, _("First day"): first_day, _("Last day"): last_day, _("Reason"): reason}
    if ask_form(parent, _("Stop a furnace"), fields):
        row = Downtime(which.currentText(), first_day.day, last_day.day, reason.text().strip())
        project = document.project
        book = replace(project.book, downtime=(*project.book.downtime, row))
        document.edit(_("Stop a furnace"), replace(project, book=book))


def remove_downtime(document: Document, row: Downtime) -> None:
    """One undo step."""
    project = document.project
    book = replace(project.book, downtime=tuple(each for each in project.book.downtime if each != row))
    document.edit(_("Remove the downtime"), replace(project, book=book))


def describe_downtime(row: Downtime) -> str:
    """The furnace, the dates and the reason, in one line."""
    dates = " – ".join(map(day_name, dict.fromkeys((row.from_date, row.to_date))))
    text = _("{furnace} is stopped: {dates}").format(furnace=row.furnace, dates=dates)
    return f"{text} ({row.reason})" if row.reason else text
