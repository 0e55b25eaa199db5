"""Compositions and Specifications as grids: a row for each material or alloy, and a column for each element."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from PySide6.QtCore import Qt

from foundryplanner.i18n import _
from foundryplanner.model.book import TABLES
from foundryplanner.model.book.chemistry import (
    balance_of,
    blank_row,
    figure_text,
    is_balance,
    parse_content,
    parse_range,
    range_text,
)
from foundryplanner.model.book.elements import element_key, symbol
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

    def typed(self, row: Any, text: str) -> Any:
        """The row after this was typed. Text that does not parse is kept, for the list of problems to name."""
        raise NotImplementedError

    def balance(self, row: Any, others: list[Any]) -> Any:
        """The row after `bal` was typed. The base metal needs no limits, so by default there is none."""
        return None

    def _start_afresh(self) -> None:
        self._arrange([], [])
        self._follow()

    def _follow(self) -> None:
        """A column stays when its last cell is cleared, so that nothing moves under the pointer."""
        book = self.document.project.book
        codes = list(dict.fromkeys(code for row in book.rows(self.master) if (code := self._code(row))))
        named = [row.element for name in ("Specifications", "Compositions") for row in book.rows(TABLES[name])]
        self._arrange(codes, _distinct([*self.elements, *named]) or (list(_USUAL) if book.materials else []))
        rows = {(self._code(row), element_key(row.element)): row for row in book.rows(self.table)}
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
        return list(map(element_key, self.elements)).index(element_key(element))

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
        row = self._rows.get((self.codes[index.row()], element_key(self.elements[index.column()])))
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
        blank = blank_row(self.table, self.codes[index.row()], self.elements[index.column()])
        return self._fault_of(self.typed(blank, text)) if text.strip() and not is_balance(text) else None

    def edit_label(self, index: Index) -> str:
        return _("Edit {column}").format(column=_(self.table.label))

    def set_texts(self, label: str, texts: Texts) -> None:
        """One undo step. `bal` is worked out last, from the rest of its row."""
        project = self.document.project
        rows: list[Any] = list(project.book.rows(self.table))
        places = {(self._code(row), element_key(row.element)): at for at, row in enumerate(rows)}
        for (line, column), text in sorted(texts.items(), key=lambda each: is_balance(each[1])):
            if line >= len(self.codes) or column >= len(self.elements):
                continue
            code = self.codes[line]
            element = self.elements[column]
            if (at := places.setdefault((code, element_key(element)), len(rows))) == len(rows):
                rows.append(None)
            old = rows[at] or blank_row(self.table, code, element)
            rows[at] = None
            if is_balance(text):
                rows[at] = self.balance(old, [row for row in rows if row and self._code(row) == code])
            elif any(map(str.isalnum, text)):
                rows[at] = self.typed(old, text.strip())
        if (book := project.book.with_rows(self.table, tuple(filter(None, rows)))) != project.book:
            self.document.edit(label, replace(project, book=book))


class CompositionsModel(ElementsModel):
    table = TABLES["Compositions"]
    master = TABLES["Materials"]

    def text_of(self, row: Composition) -> str:
        return figure_text(row.percent)

    def typed(self, row: Any, text: str) -> Any:
        percent = parse_content(text)
        return replace(row, percent=text if percent is None else percent)

    def balance(self, row: Any, others: list[Any]) -> Any:
        return replace(row, percent=balance_of(each.percent for each in others if not isinstance(each.percent, str)))


class SpecificationsModel(ElementsModel):
    table = TABLES["Specifications"]
    master = TABLES["Alloys"]

    def text_of(self, row: Specification) -> str:
        if isinstance(row.max_percent, str):
            return row.max_percent
        aim = "" if row.aim_percent is None else " " + _("aim {percent}").format(percent=figure_text(row.aim_percent))
        recovery = "" if row.recovery_percent == 100 else f" ({figure_text(row.recovery_percent)}%)"
        return range_text(row) + aim + recovery

    def typed(self, row: Any, text: str) -> Any:
        """New limits leave the recovery as it was, unless they give one."""
        cells: Mapping[str, object] = parse_range(text) or {"max_percent": text}
        return replace(row, **{"min_percent": 0.0, "max_percent": 100.0, "aim_percent": None, **cells})

    def _fault_of(self, row: Any) -> str | None:
        if isinstance(row.max_percent, str):
            return _("“{value}” is neither a percentage nor a range such as 18-21.").format(value=row.max_percent)
        return super()._fault_of(row) or reversed_limits(row)


def _distinct(elements: Iterable[str]) -> list[str]:
    found: dict[str, str] = {}
    for element in filter(None, elements):
        found.setdefault(element_key(element), symbol(element))
    return list(found.values())
