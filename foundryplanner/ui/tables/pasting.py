"""Pastes a block from Excel through the same reading as a file, and asks what that leaves open."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtWidgets import QComboBox, QDoubleSpinBox, QLineEdit, QWidget

from foundryplanner.exchange.importing.element_pasting import with_grid
from foundryplanner.exchange.importing.findings import Question, grouped
from foundryplanner.exchange.importing.options import (
    MOST_FINISHING_DAYS,
    MOST_IN_A_PACK,
    USUAL_FINISHING_DAYS,
    ImportOptions,
)
from foundryplanner.exchange.importing.pasting import Block, headed_columns, read_cells, read_order_list
from foundryplanner.i18n import _
from foundryplanner.model.book import CHARGE_TABLES
from foundryplanner.model.book.problems import InputError
from foundryplanner.model.columns import Column, Table
from foundryplanner.ui.common.dialogs import ask_form, tell
from foundryplanner.ui.common.widgets import label, panel
from foundryplanner.ui.state.document import Document
from foundryplanner.ui.tables.cell_texts import shown
from foundryplanner.ui.tables.sheet import Sheet, Texts
from foundryplanner.ui.tables.table_sheet import TableSheet


def pasted_texts(parent: QWidget, sheet: Sheet, block: Block, rows: Sequence[int], columns: Sequence[int]) -> Texts:
    """For the sheet's cells, as it shows them. The block goes to `rows` and `columns`, or under its own headers."""
    headers: list[str] = []
    targets = dict(enumerate(columns[: max(map(len, block))]))
    if isinstance(sheet, TableSheet) and sheet.columnCount() > 1 and (named := headed_columns(block, sheet.table)):
        headers, *block = block
        headed = {at: list(sheet.table.columns).index(name) for at, name in named.items()}
        in_place = headed.items() <= targets.items()
        targets = {
            at: column for at, column in targets.items() if in_place and not "".join(headers[at : at + 1]).strip()
        } | headed
    places = {
        (r, c): (row, column)
        for r, row in enumerate(rows[: len(block)])
        for c, column in targets.items()
        if c < len(block[r])
    }
    meant: dict[tuple[int, int], Column] = {
        source: column for source, target in places.items() if (column := sheet.column_for(*target))
    }
    options: ImportOptions | None = ImportOptions()
    while options:
        pasted = read_cells(block, meant, headers, options, sheet.document.project.book.settings.start_date)
        if not pasted.questions:
            return {
                places[at]: value if isinstance(value, str) else shown(meant[at], value)
                for at, value in pasted.values.items()
            }
        options = _answered(parent, pasted.questions, options)
    return {}


def paste_order_list(parent: QWidget, sheet: TableSheet, block: Block, top: int) -> bool:
    """Whether the block is a whole order list. If so its open lines go in from row `top`, with their new parts."""
    options: ImportOptions | None = ImportOptions()
    while options:
        book = sheet.document.project.book
        if not (reading := read_order_list(block, book, options)):
            return False
        asked = [
            each
            for each in reading.questions
            if not each.answered and (not each.optional or each.option == "finishing_days")
        ]
        if (asked and not reading.faults) or reading.open_questions:
            options = _answered(parent, asked, options)
        elif not reading.book:
            tell(
                parent,
                "\n".join([_("Nothing was pasted."), *(str(each.problem()) for each in grouped(reading.faults))]),
            )
            break
        else:
            lines = list(book.orders)
            for row, line in enumerate(reading.book.orders, top):
                if row < len(sheet.order):
                    at = sheet.order[row]
                    lines[at] = replace(lines[at], **{name: getattr(line, name) for name in reading.given["Orders"]})
                else:
                    lines.append(line)
            read = {item.item: item for item in reading.book.items}
            items = (*(read.pop(item.item, item) for item in book.items), *read.values())
            sheet.store(_("Paste"), replace(reading.book, orders=tuple(lines), items=items, settings=book.settings))
            break
    return True


def paste_element_grid(parent: QWidget, document: Document, block: Block, table: Table) -> bool:
    """Whether the block is a grid of analyses or limits. If so it goes in whole, with its prices and stocks."""
    if table.name not in (*CHARGE_TABLES, "Alloys"):
        return False
    project = document.project
    try:
        book = with_grid(project.book, block, table)
    except InputError as error:
        tell(parent, "\n".join([_("Nothing was pasted."), str(error)]))
        return True
    if book and book != project.book:
        document.edit(_("Paste"), replace(project, book=book))
    return book is not None


def _answered(parent: QWidget, questions: list[Question], options: ImportOptions) -> ImportOptions | None:
    """None if the planner gives up."""
    editors = [_editor(question) for question in questions]
    rows = (
        part for each, editor in zip(questions, editors, strict=True) for part in (label(each.text, wrap=True), editor)
    )
    if not ask_form(parent, _("Paste"), {"": panel(*rows)}):
        return None
    for question, editor in zip(questions, editors, strict=True):
        if isinstance(editor, QComboBox):
            options = options.with_answer(question.option, editor.currentData())
        else:
            typed = editor.text() if isinstance(editor, QLineEdit) else round(editor.value())
            options = options.with_answer(question.option, question.typed(typed))
    return options


def _editor(question: Question) -> QComboBox | QDoubleSpinBox | QLineEdit:
    if question.option == "one_alloy":
        return QLineEdit()
    if question.option == "units":
        return QDoubleSpinBox(decimals=0, minimum=1, maximum=MOST_IN_A_PACK)
    if question.option == "finishing_days":
        return QDoubleSpinBox(decimals=0, maximum=MOST_FINISHING_DAYS, value=USUAL_FINISHING_DAYS)
    if question.option == "yield_percent":
        return QDoubleSpinBox(decimals=0, minimum=2, maximum=100, value=60, suffix=" %")
    editor = QComboBox()
    others = [(way.value, way.meaning) for way in question.others if way.option == question.option]
    for value, meaning in (*question.choices, *others):
        editor.addItem(meaning, value)
    return editor
