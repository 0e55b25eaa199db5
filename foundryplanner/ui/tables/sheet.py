"""What the editing grid needs from a model."""

from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import QAbstractTableModel, Qt

from foundryplanner.model.columns import Column
from foundryplanner.ui.common.rows import EDIT, Index
from foundryplanner.ui.state.document import Document

Texts = Mapping[tuple[int, int], str]  # by row and column, as they are shown


class Sheet(QAbstractTableModel):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.document = document

    def column_at(self, index: Index) -> Column:
        raise NotImplementedError

    def column_for(self, row: int, column: int) -> Column | None:
        """What a value pasted here would be for. None beyond the sheet's edge."""
        index = self.index(row, column)
        return self.column_at(index) if index.isValid() else None

    def fault(self, index: Index, text: str) -> str | None:
        """Why this text cannot stand in the cell."""
        raise NotImplementedError

    def set_texts(self, label: str, texts: Texts) -> None:
        """One undo step."""
        raise NotImplementedError

    def edit_label(self, index: Index) -> str:
        raise NotImplementedError

    def flags(self, index: Index) -> Qt.ItemFlag:
        return _FLAGS if index.isValid() else Qt.ItemFlag.NoItemFlags

    def setData(self, index: Index, value: Any, role: int = EDIT) -> bool:
        if role != EDIT or not index.isValid():
            return False
        if value != self.data(index, EDIT):
            self.set_texts(self.edit_label(index), {(index.row(), index.column()): value})
        return True

    def repaint(self) -> None:
        if self.rowCount():
            self.dataChanged.emit(self.index(0, 0), self.index(self.rowCount() - 1, self.columnCount() - 1))


_FLAGS = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable | Qt.ItemFlag.ItemIsEditable
