"""Asks for the notes of an order line and of its part."""

from dataclasses import replace

from PySide6.QtWidgets import QLineEdit, QWidget

from foundryplanner.i18n import _
from foundryplanner.planning.closing.whereabouts import TrackedLine
from foundryplanner.ui.common.dialogs import ask_form
from foundryplanner.ui.state.document import Document


def ask_notes(parent: QWidget, document: Document, tracked: TrackedLine) -> None:
    """A note changes no plan. A line that has shipped can no longer take one, but its part can."""
    book = document.project.book
    keys = {(tracked.order, tracked.due_date, code) for code in (tracked.item, *tracked.products)}
    lines = [line for line in book.orders if (line.order, line.due_date, line.item) in keys]
    part = next((item for item in book.items if item.item == tracked.item), None)
    note = QLineEdit(lines[0].note if lines else "")
    note.setEnabled(bool(lines))
    part_note = QLineEdit(part.part_note if part else "", placeholderText=_("Printed for the moulders and the melter."))
    part_note.setEnabled(part is not None)
    part_note.setMinimumWidth(380)
    if not ask_form(parent, tracked.item, {_("This line's note"): note, _("Part's note"): part_note}):
        return
    project = document.project
    orders = tuple(replace(line, note=note.text()) if line in lines[:1] else line for line in project.book.orders)
    items = tuple(replace(item, part_note=part_note.text()) if item == part else item for item in project.book.items)
    if (orders, items) != (project.book.orders, project.book.items):
        document.edit_as_is(_("Note"), replace(project, book=replace(project.book, orders=orders, items=items)))
