"""Compositions and Specifications as grids: a row for each material or alloy, and a column for each element."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from PySide6.QtCore import Qt

from foundryplanner.i18n import _
from foundryplanner.model.book import TABLES, Book
from foundryplanner.model.book.chemistry import figure_text, parse_content, parse_percent, parse_range, range_text
from foundryplanner.model.columns import Column, Kind, Table
from foundryplanner.model.rules.validation import cell_fault, reversed_limits
from foundryplanner.model.tables import Composition, Specification
from foundryplanner.ui.common.rows import ALIGNMENT, BACKGROUND, DISPLAY, EDIT, TOOLTIP, TOP, Index
from foundryplanner.ui.common.theme import ERROR_TINT
from foundryplanner.ui.common.widgets import tooltip
from foundryplanner.ui.state.document import Document
from foundryplanner.ui.tables.sheet import Sheet, Texts

_ANY_TEXT = Column("cell", Kind.TEXT, "", "")
_USUAL = ("C", "Si", "Mn", "P", "S", "Cr", "Ni", "Mo", "Cu")  # offered while the book names none
Cell = tuple[str, str, str, str]  # the code, the element, the one column that the text is for if any, and the text


class ElementsModel(Sheet):
    """Both grids have every element that either table names."""

    table: Table
    master: Table

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.codes: list[str] = []
        self.elements: list[str] = []
        self._rows: dict[tuple[str, str], Any] = {}
        document.changed.connect(self._follow)
        document.opened.connect(self._start_afresh)
        self._follow()

    def text_of(self, row: Any) -> str:
        """What the cell shows, such that `typed` reads it back."""
        raise NotImplementedError

    def typed(self, row: Any, field: str, text: str) -> Any:
        """The row after this was typed. Text that does not parse is kept, for the list of problems to name."""
        raise NotImplementedError

    def _start_afresh(self) -> None:
        self._arrange([], [])
        self._follow()

    def _follow(self) -> None:
        """A column stays when its last cell is cleared, so that nothing moves under the pointer."""
        book = self.document.project.book
        codes = list(dict.fromkeys(code for row in book.rows(self.master) if (code := self._code(row))))
        named = [row.element for name in ("Specifications", "Compositions") for row in book.rows(TABLES[name])]
        self._arrange(codes, _distinct([*self.elements, *named]) or (list(_USUAL) if book.materials else []))
        rows = {(self._code(row), str(row.element).casefold()): row for row in book.rows(self.table)}
        if rows != self._rows:
            self._rows = rows
            self.repaint()

    def _arrange(self, codes: list[str], elements: list[str]) -> None:
        if (codes, elements) != (self.codes, self.elements):
            self.beginResetModel()
            self.codes = codes
            self.elements = elements
            self.endResetModel()

    def _code(self, row: Any) -> str:
        code: str = getattr(row, self.master.key[0])
        return code

    def add_element(self, element: str) -> int:
        """The position of its column."""
        self._arrange(self.codes, _distinct([*self.elements, element]))
        return [each.casefold() for each in self.elements].index(element.casefold())

    def rowCount(self, parent: Index = TOP) -> int:
        return 0 if parent.isValid() else len(self.codes)

    def columnCount(self, parent: Index = TOP) -> int:
        return 0 if parent.isValid() else len(self.elements)

    def column_at(self, index: Index) -> Column:
        return _ANY_TEXT

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = DISPLAY) -> object:
        names = self.elements if orientation == Qt.Orientation.Horizontal else self.codes
        return names[section] if role == DISPLAY and 0 <= section < len(names) else None

    def data(self, index: Index, role: int = DISPLAY) -> object:
        if not index.isValid():
            return None
        row = self._rows.get((self.codes[index.row()], self.elements[index.column()].casefold()))
        if role in (DISPLAY, EDIT):
            return self.text_of(row) if row else ""
        if role == ALIGNMENT:
            return Qt.AlignmentFlag.AlignCenter
        if row and role == BACKGROUND:
            return ERROR_TINT if self._fault_of(row) else None
        return tooltip(self._fault_of(row) or str(getattr(row, "note", ""))) if row and role == TOOLTIP else None

    def _fault_of(self, row: Any) -> str | None:
        faults = (cell_fault(column, getattr(row, name)) for name, column in self.table.columns.items())
        return next(filter(None, faults), None)

    def fault(self, index: Index, text: str) -> str | None:
        blank = _blank(self.table, self.codes[index.row()], self.elements[index.column()])
        return self._fault_of(self.typed(blank, "", text)) if text.strip() else None

    def edit_label(self, index: Index) -> str:
        return _("Edit {column}").format(column=_(self.table.label))

    def set_texts(self, label: str, texts: Texts) -> None:
        within = ((at, text) for at, text in texts.items() if at[0] < len(self.codes) and at[1] < len(self.elements))
        self.set_cells(label, ((self.codes[row], self.elements[column], "", text) for (row, column), text in within))

    def set_cells(self, label: str, cells: Iterable[Cell]) -> None:
        """One undo step. A code that is new gets its row in Materials or Alloys."""
        project = self.document.project
        book: Book = project.book
        rows: list[Any] = list(book.rows(self.table))
        places = {(self._code(row), str(row.element).casefold()): at for at, row in enumerate(rows)}
        known = {code.casefold(): code for code in self.codes}
        for code, element, field, text in cells:
            if code not in self.codes and code.casefold() not in known:
                book = book.with_rows(self.master, (*book.rows(self.master), _blank(self.master, code)))
            code = code if code in self.codes else known.setdefault(code.casefold(), code)
            if (at := places.setdefault((code, element.casefold()), len(rows))) == len(rows):
                rows.append(None)
            if any(map(str.isalnum, text)):
                rows[at] = self.typed(rows[at] or _blank(self.table, code, element), field, text.strip())
            elif not field:
                rows[at] = None
        if (book := book.with_rows(self.table, tuple(filter(None, rows)))) != project.book:
            self.document.edit(label, replace(project, book=book))


class CompositionsModel(ElementsModel):
    table = TABLES["Compositions"]
    master = TABLES["Materials"]

    def text_of(self, row: Composition) -> str:
        return figure_text(row.percent)

    def typed(self, row: Any, field: str, text: str) -> Any:
        percent = parse_content(text)
        return replace(row, percent=text if percent is None else percent)


class SpecificationsModel(ElementsModel):
    table = TABLES["Specifications"]
    master = TABLES["Alloys"]

    def text_of(self, row: Specification) -> str:
        if isinstance(row.max_percent, str):
            return row.max_percent
        return range_text(row) + ("" if row.recovery_percent == 100 else f" ({figure_text(row.recovery_percent)}%)")

    def typed(self, row: Any, field: str, text: str) -> Any:
        """New limits leave the recovery as it was, unless they give one."""
        if field:
            percent = parse_percent(text)
            return replace(row, **{field: text if percent is None else percent})
        cells: Mapping[str, object] = parse_range(text) or {"max_percent": text}
        return replace(row, **{"min_percent": 0.0, "max_percent": 100.0, **cells})

    def _fault_of(self, row: Any) -> str | None:
        if isinstance(row.max_percent, str):
            return _("“{value}” is neither a percentage nor a range such as 18-21.").format(value=row.max_percent)
        return super()._fault_of(row) or reversed_limits(row)


def _blank(table: Table, *key: str) -> Any:
    cells = {name: column.default for name, column in table.columns.items()}
    return table.row_type(**cells | dict(zip(table.key, key, strict=True)))


def _distinct(elements: Iterable[str]) -> list[str]:
    found: dict[str, str] = {}
    for element in filter(None, elements):
        found.setdefault(element.casefold(), element)
    return list(found.values())
