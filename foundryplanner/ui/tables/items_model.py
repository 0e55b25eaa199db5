"""The Items table, in which a newly typed item gets its Part defaults."""

from collections import defaultdict
from typing import Any

from foundryplanner.model.book.cells import parse_cell
from foundryplanner.planning.book.usual_parts import usual_cells
from foundryplanner.ui.tables.cell_texts import shown
from foundryplanner.ui.tables.sheet import Texts
from foundryplanner.ui.tables.table_sheet import TableSheet


class ItemsModel(TableSheet):
    def set_texts(self, label: str, texts: Texts) -> None:
        """An item is new until it has an alloy and a weight. The defaults then fill the cells that were left blank."""
        typed: dict[int, dict[str, Any]] = defaultdict(dict)
        for (row, position), text in texts.items():
            if position < len(self.columns) and text.strip():
                typed[row][self.columns[position].name] = parse_cell(self.columns[position], text)
        book = self.document.project.book
        completed = dict(texts)
        for row, cells in typed.items():
            item = book.items[self.order[row]] if row < len(self.order) else None
            before = {column.name: getattr(item, column.name, column.default) for column in self.columns}
            if before["alloy"] and isinstance(before["weight_kg"], int | float):
                continue
            after = before | cells
            usual = usual_cells(book, after["alloy"], after["weight_kg"])
            for position, column in enumerate(self.columns):
                if column.name in usual and column.name not in cells and before[column.name] == column.default:
                    completed[row, position] = shown(column, usual[column.name])
        super().set_texts(label, completed)
