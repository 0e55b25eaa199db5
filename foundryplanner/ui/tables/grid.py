"""The editing grid, with copy and paste as Excel has them."""

import csv
import io

from PySide6.QtCore import QMimeData, Qt
from PySide6.QtGui import QGuiApplication

from foundryplanner.i18n import _, language
from foundryplanner.ui.common.actions import action
from foundryplanner.ui.common.rows import EDIT, Grid
from foundryplanner.ui.tables.editors import CellDelegate
from foundryplanner.ui.tables.sheet import Sheet
from foundryplanner.ui.tables.table_sheet import TableSheet

_OUR_OWN = "application/x-foundryplanner-cells"  # holds the language in which they were copied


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
            if not self.isRowHidden(row)
            for column in range(part.left(), part.right() + 1)
            if not self.isColumnHidden(column)
        ]

    def copy(self) -> None:
        cells = self.selected_cells()
        text = io.StringIO()
        rows, columns = sorted({row for row, _column in cells}), sorted({column for _row, column in cells})
        block = ([self._copied(row, column) for column in columns] for row in rows)
        csv.writer(text, "excel-tab", lineterminator="\n").writerows(block)
        copied = QMimeData()
        copied.setText(text.getvalue())
        copied.setData(_OUR_OWN, language().encode())
        QGuiApplication.clipboard().setMimeData(copied)

    def _copied(self, row: int, column: int) -> str:
        """Excel would run pasted text that starts like a formula. A leading space stops that, and is trimmed here."""
        index = self.sheet.index(row, column)
        text = str(self.sheet.data(index, EDIT))
        is_number = text.lstrip("+-").replace(",", "").replace(".", "").isdecimal()
        return f" {text}" if text.startswith(("=", "+", "-", "@")) and not is_number else text

    def paste(self) -> None:
        """One value fills the selection. With nothing selected, a block goes below the last row."""
        from foundryplanner.exchange.importing.pasting import split_block  # the readers take a while to load
        from foundryplanner.ui.tables.pasting import paste_element_grid, paste_order_list, pasted_texts

        sheet = self.sheet
        copied = QGuiApplication.clipboard().mimeData()
        if not (block := split_block(copied.text()) if copied else []):
            return
        cells = self.selected_cells()
        top, left = min(cells) if cells else (sheet.rowCount(), 0)
        rows = [row for row in range(top, sheet.rowCount() + len(block)) if not self.isRowHidden(row)]
        columns = range(left, sheet.columnCount())
        fills = bool(cells) and len(block) == len(block[0]) == 1
        if copied.data(_OUR_OWN).data() == language().encode():
            texts = {
                (row, at): text for row, line in zip(rows, block, strict=False) for at, text in enumerate(line, left)
            }
            texts = dict.fromkeys(cells, block[0][0]) if fills else texts
        elif (
            isinstance(sheet, TableSheet) and sheet.table.name == "Orders" and paste_order_list(self, sheet, block, top)
        ) or (isinstance(sheet, TableSheet) and paste_element_grid(self, sheet.document, block, sheet.table)):
            return
        elif fills:  # it is read once for each kind of cell that it fills
            kinds = {sheet.column_for(*cell): cell for cell in cells}
            read = {
                kind: pasted_texts(self, sheet, block, [row], [at]).get((row, at)) for kind, (row, at) in kinds.items()
            }
            texts = {cell: text for cell in cells if (text := read[sheet.column_for(*cell)]) is not None}
        else:
            texts = dict(pasted_texts(self, sheet, block, rows, columns))
        sheet.set_texts(_("Paste"), texts)

    def clear_cells(self) -> None:
        self.sheet.set_texts(_("Clear cells"), dict.fromkeys(self.selected_cells(), ""))
