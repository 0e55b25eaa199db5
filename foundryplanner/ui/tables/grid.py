"""The editing grid, with copy and paste as Excel has them."""

import csv
import io

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication

from foundryplanner.i18n import _
from foundryplanner.ui.common.actions import action
from foundryplanner.ui.common.rows import EDIT, Grid
from foundryplanner.ui.tables.editors import CellDelegate
from foundryplanner.ui.tables.sheet import Sheet


class SheetGrid(Grid):
    def __init__(self) -> None:
        super().__init__()
        self.setItemDelegate(CellDelegate(self))
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.horizontalHeader().setMinimumSectionSize(70)
        action(self, _("Copy"), self.copy, "Ctrl+C")
        action(self, _("Paste"), self.paste, "Ctrl+V")
        action(self, _("Clear cells"), self.clear_cells, "Del")

    @property
    def sheet(self) -> Sheet:
        model = self.model()
        assert isinstance(model, Sheet)
        return model

    def selected_cells(self) -> list[tuple[int, int]]:
        return [
            (row, column)
            for part in self.selectionModel().selection().toList()
            for row in range(part.top(), part.bottom() + 1)
            for column in range(part.left(), part.right() + 1)
        ]

    def copy(self) -> None:
        cells, text = self.selected_cells(), io.StringIO()
        rows, columns = sorted({row for row, _column in cells}), sorted({column for _row, column in cells})
        block = ([self._copied(row, column) for column in columns] for row in rows)
        csv.writer(text, "excel-tab", lineterminator="\n").writerows(block)
        QGuiApplication.clipboard().setText(text.getvalue())

    def _copied(self, row: int, column: int) -> str:
        """Excel would run pasted text that starts like a formula. A leading space stops that, and is trimmed here."""
        index = self.sheet.index(row, column)
        text = str(self.sheet.data(index, EDIT))
        is_number = text.lstrip("+-").replace(",", "").replace(".", "").isdecimal()
        return f" {text}" if text.startswith(("=", "+", "-", "@")) and not is_number else text

    def paste(self) -> None:
        """One value fills the selection. With nothing selected, a block goes below the last row."""
        block = list(csv.reader(io.StringIO(QGuiApplication.clipboard().text(), newline=""), "excel-tab"))
        cells = self.selected_cells()
        top, left = min(cells) if cells else (self.sheet.rowCount(), 0)
        if len(block) > 1 and self._is_heading(block[0], left):
            del block[0]
        if cells and [len(line) for line in block] == [1]:
            texts = dict.fromkeys(cells, block[0][0])
        else:
            texts = {(top + r, left + c): text for r, line in enumerate(block) for c, text in enumerate(line)}
        self.sheet.set_texts(_("Paste"), texts)

    def _is_heading(self, line: list[str], left: int) -> bool:
        columns = getattr(self.sheet, "columns", [])[left:]
        names = ((column.name, _(column.label).casefold()) for column in columns)
        return bool(columns and line) and all(text.casefold() in own for text, own in zip(line, names, strict=False))

    def clear_cells(self) -> None:
        self.sheet.set_texts(_("Clear cells"), dict.fromkeys(self.selected_cells(), ""))
