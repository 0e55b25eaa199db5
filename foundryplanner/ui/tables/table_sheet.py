"""One table of the open book, sorted and filtered as the planner likes."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtGui import QGuiApplication

from foundryplanner.i18n import _
from foundryplanner.model.book import SETTINGS, TABLES, Book
from foundryplanner.model.book.cells import parse_cell
from foundryplanner.model.book.problems import Problem
from foundryplanner.model.columns import Column, Kind, Table
from foundryplanner.model.rules.validation import cell_fault
from foundryplanner.planning.book.codes import codes_for, defines_code, renamed, without
from foundryplanner.ui.common.rows import ALIGNMENT, BACKGROUND, DISPLAY, EDIT, FOREGROUND, RIGHT, TOOLTIP, TOP, Index
from foundryplanner.ui.common.theme import ERROR_TINT, WARNING_TINT
from foundryplanner.ui.common.widgets import tooltip
from foundryplanner.ui.state.document import Document
from foundryplanner.ui.tables.cell_texts import heading, shown
from foundryplanner.ui.tables.sheet import Sheet, Texts

_ROLES = frozenset((DISPLAY, EDIT, TOOLTIP, ALIGNMENT, BACKGROUND, FOREGROUND))


class TableSheet(Sheet):
    """Settings, which has one row, is shown turned on its side. Rows keep their place while they are being edited."""

    def __init__(self, document: Document, table: Table) -> None:
        super().__init__(document)
        self.table = table
        self.columns = list(table.columns.values())
        self._turned = table is SETTINGS
        self._rows: tuple[Any, ...] = ()
        self.order: list[int] = []  # the rows in view, as indexes into the table
        self._problems: dict[tuple[int | None, str], Problem] = {}
        self._search = ""
        self._sorted_by = -1
        self._descending = False
        self.filters: dict[str, Any] = {}  # column → the value that a row must have
        self._adding = False
        document.changed.connect(self._follow_rows)
        document.analysed.connect(self._follow_problems)
        document.opened.connect(self.arrange)
        self._follow_rows()
        self._follow_problems()

    def _follow_rows(self) -> None:
        rows = self.document.project.book.rows(self.table)
        before = self._rows
        if rows is before:
            return
        if self._adding and len(rows) > len(before):  # new rows stay in view, whatever the filter
            self.beginInsertRows(TOP, len(self.order), len(self.order) + len(rows) - len(before) - 1)
            self._rows = (*before, *rows[len(before) :])
            self.order = [*self.order, *range(len(before), len(rows))]
            self.endInsertRows()
        if len(rows) == len(self._rows):
            self._rows = rows
            self.repaint()
        else:
            self._problems = {}
            self.arrange()

    def _follow_problems(self) -> None:
        problems = {(p.row, p.column): p for p in self.document.analysis.problems if p.table == self.table.name}
        if problems != self._problems:
            self._problems = problems
            self.repaint()

    def arrange(self) -> None:
        self.beginResetModel()
        rows = self._rows = self.document.project.book.rows(self.table)
        self.order = list(range(len(rows)))
        for name, value in self.filters.items():
            self.order = [n for n in self.order if getattr(rows[n], name) == value]
        if self._search and not self._turned:
            hits = set[int]()
            for column in self.columns:
                values = [getattr(row, column.name) for row in rows]
                found = {value for value in set(values) if self._search in shown(column, value).casefold()}
                hits.update(n for n, value in enumerate(values) if value in found)
            self.order = [n for n in self.order if n in hits]
        if self._sorted_by >= 0 and not self._turned:
            name = self.columns[self._sorted_by].name
            self.order.sort(key=lambda n: _rank(getattr(rows[n], name)), reverse=self._descending)
        self.endResetModel()

    def search(self, text: str) -> None:
        if self._search != (wanted := text.strip().casefold()):
            self._search = wanted
            self.arrange()

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._sorted_by = column
        self._descending = order == Qt.SortOrder.DescendingOrder
        self.arrange()

    def filter_by(self, index: Index | None) -> None:
        """Keeps only the rows that have this cell's value. None shows all again."""
        if index is None:
            self.filters = {}
        else:
            row, column = self._cell(index.row(), index.column())
            self.filters[column.name] = getattr(self._rows[row], column.name)
        self.arrange()

    def rowCount(self, parent: Index = TOP) -> int:
        return 0 if parent.isValid() else len(self.columns if self._turned else self.order)

    def columnCount(self, parent: Index = TOP) -> int:
        return 0 if parent.isValid() else 1 if self._turned else len(self.columns)

    def _cell(self, row: int, column: int) -> tuple[int, Column]:
        return (0, self.columns[row]) if self._turned else (self.order[row], self.columns[column])

    def column_at(self, index: Index) -> Column:
        return self._cell(index.row(), index.column())[1]

    def column_for(self, row: int, column: int) -> Column | None:
        return super().column_for(row, column) if self._turned or column >= len(self.columns) else self.columns[column]

    def index_of(self, problem: Problem) -> QModelIndex:
        column = next((n for n, each in enumerate(self.columns) if each.name == problem.column), 0)
        if self._turned:
            return self.index(column, 0)
        return self.index(self.order.index(problem.row), column) if problem.row in self.order else TOP

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = DISPLAY) -> object:
        count = self.columnCount() if orientation == Qt.Orientation.Horizontal else self.rowCount()
        if role not in (DISPLAY, TOOLTIP) or not 0 <= section < count:
            return None
        if (orientation == Qt.Orientation.Horizontal) == self._turned:
            return _("Value") if self._turned else str(self.order[section] + 1)
        column = self.columns[section]
        return heading(column) + " ▼" * (column.name in self.filters) if role == DISPLAY else tooltip(_(column.help))

    def data(self, index: Index, role: int = DISPLAY) -> object:
        if role not in _ROLES or not index.isValid():
            return None
        row, column = self._cell(index.row(), index.column())
        value = getattr(self._rows[row], column.name)
        if role in (DISPLAY, EDIT):
            text = shown(column, value)
            return _(column.blank) if role == DISPLAY and not text and self._explains_blank(column) else text
        if role == FOREGROUND:
            return QGuiApplication.palette().placeholderText().color() if value in (None, ()) else None
        if role == ALIGNMENT:
            return RIGHT if column.kind in (Kind.INTEGER, Kind.NUMBER) and not self._turned else None
        problem = self._problems.get((row, column.name))
        if role == BACKGROUND:
            return problem and (WARNING_TINT if problem.warning else ERROR_TINT)
        blank = _("Blank means: {value}.").format(value=_(column.blank)) if column.blank else ""
        return tooltip(problem.message if problem else f"{_(column.help)} {blank}" if self._turned else blank)

    def _explains_blank(self, column: Column) -> bool:
        """A word such as "unlimited" fits in the cell; a longer meaning is left to the tooltip."""
        return column.blank.isalpha() and column.kind is not Kind.DATE

    def fault(self, index: Index, text: str) -> str | None:
        row, column = self._cell(index.row(), index.column())
        value = parse_cell(column, text)
        if fault := cell_fault(column, value):
            return fault
        if defines_code(self.table, column) and self._others_have(row, column, value):
            return _("“{code}” is listed twice.").format(code=value)
        known = codes_for(self.document.project.book, column)
        codes = (value if isinstance(value, tuple) else (value,)) if column.refers_to else ()
        unknown = next((code for code in codes if code and code not in known), None)
        return unknown and _("“{code}” is not in {table}.").format(
            code=unknown, table=_(TABLES[column.refers_to[0]].label)
        )

    def _others_have(self, row: int, column: Column, value: Any) -> bool:
        return any(getattr(other, column.name) == value for n, other in enumerate(self._rows) if n != row)

    def edit_label(self, index: Index) -> str:
        return _("Edit {column}").format(column=_(self.column_at(index).label))

    def setData(self, index: Index, value: Any, role: int = EDIT) -> bool:
        if role != EDIT or not index.isValid():
            return False
        row, column = self._cell(index.row(), index.column())
        old, new = getattr(self._rows[row], column.name), parse_cell(column, value)
        renames = defines_code(self.table, column) and old and new and old != new
        if not renames or self._others_have(row, column, old) or self._others_have(row, column, new):
            return super().setData(index, value, role)
        label = _("Rename {old} to {new}").format(old=old, new=new)
        self.document.edit_as_is(label, renamed(self.document.project, self.table, old, new))
        return True

    def set_texts(self, label: str, texts: Texts) -> None:
        """Cells below the last row make new rows."""
        rows = list(self._rows)
        changes: dict[int, dict[str, Any]] = {}
        for (row, position), text in texts.items():
            if position >= self.columnCount() or (self._turned and row >= self.rowCount()):
                continue
            beyond = row - self.rowCount()
            at, column = self._cell(row, position) if beyond < 0 else (len(self._rows) + beyond, self.columns[position])
            changes.setdefault(at, {})[column.name] = parse_cell(column, text)
        rows += [self._blank_row()] * (max(changes, default=0) + 1 - len(rows))
        for at, cells in changes.items():
            rows[at] = replace(rows[at], **cells)
        if changes and tuple(rows) != self._rows:
            self._store(label, rows)

    def add_row(self) -> None:
        self._store(_("Add row"), [*self._rows, replace(self._blank_row(), **self.filters)])

    def duplicate_rows(self, shown_rows: Iterable[int]) -> None:
        self._store(_("Duplicate rows"), [*self._rows, *(self._rows[self.order[row]] for row in sorted(shown_rows))])

    def delete_rows(self, rows: Collection[int]) -> None:
        """With all that depends on them. These are indexes into the table."""
        project = self.document.project
        self.document.edit(_("Delete rows"), replace(project, book=without(project.book, self.table, rows)))

    def _blank_row(self) -> Any:
        return self.table.row_type(**{column.name: column.default for column in self.columns})

    def _store(self, label: str, rows: list[Any]) -> None:
        self.store(label, self.document.project.book.with_rows(self.table, tuple(rows)))

    def store(self, label: str, book: Book) -> None:
        """One undo step, which changes this table's rows in place or adds to them."""
        self._adding = True
        try:
            self.document.edit(label, replace(self.document.project, book=book))
        finally:
            self._adding = False


def _rank(value: Any) -> tuple[Any, ...]:
    """Values first, then text with shorter numbers before longer ones, and blanks last."""
    if value is None or value == "":
        return (2,)
    return (1, len(value) if value.isdecimal() else 1000, value.casefold()) if isinstance(value, str) else (0, value)
