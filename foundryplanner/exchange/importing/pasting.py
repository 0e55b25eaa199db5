"""A block of cells from the clipboard, read as a file's would be."""

import csv
import datetime as dt
import io
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from foundryplanner.exchange.importing.book.reading import Reading, interpret
from foundryplanner.exchange.importing.columns.matching import find_layout
from foundryplanner.exchange.importing.findings import Question, Spot
from foundryplanner.exchange.importing.formats import Source
from foundryplanner.exchange.importing.formats.delimited import text_cell
from foundryplanner.exchange.importing.grid import Budget, Sheet, SheetBuilder, cell_text
from foundryplanner.exchange.importing.notation.codes import Known
from foundryplanner.exchange.importing.notation.fields import ORDERS
from foundryplanner.exchange.importing.options import ImportOptions, SheetChoice
from foundryplanner.exchange.importing.values.conversion import Placed, Unreadable, Values, header_scale
from foundryplanner.i18n import _
from foundryplanner.model.book import Book
from foundryplanner.model.columns import Column, Table

Block = list[list[str]]
Place = tuple[int, int]  # row and column


@dataclass
class Pasted:
    values: dict[Place, Any] = field(default_factory=dict)  # None for a blank, and its text for what does not read
    questions: list[Question] = field(default_factory=list)  # those still open


def split_block(text: str) -> Block:
    """An empty line is an empty cell."""
    try:
        rows = list(csv.reader(io.StringIO(text, newline=""), "excel-tab", strict=True))
    except csv.Error:  # a quote that belongs to the text, as in `"A" flange`
        rows = [line.split("\t") for line in text.splitlines()]
    return [row or [""] for row in rows]


def pasted_sheet(block: Block) -> Sheet:
    """The block as a sheet of a file."""
    sheet = SheetBuilder(_("Pasted"), Budget())
    for row, cells in enumerate(block, 1):
        for column, cell in enumerate(cells, 1):
            sheet.put(row, column, text_cell(cell))
    return sheet.build()


def read_order_list(block: Block, book: Book, options: ImportOptions) -> Reading | None:
    """None unless the block is a whole order list, with its headers."""
    sheet = pasted_sheet(block)
    if len(block) < 2 or sheet.grid.empty or find_layout(sheet, ORDERS, ImportOptions(), Known.of(book)).missing:
        return None
    options = replace(options, choices={sheet.name: SheetChoice(ORDERS.name)})
    return interpret(Source((sheet,), None), options, book, need_plant=False)


def headed_columns(block: Block, table: Table) -> dict[int, str]:
    """The table's column for each of the block's, where its first row is of headers."""
    sheet = pasted_sheet(block[:20])
    if len(block) < 2 or not sheet.row(1):
        return {}
    layout = find_layout(sheet, table, ImportOptions(choices={sheet.name: SheetChoice(table.name, 1)}))
    named = {
        at - 1: name for name, at in layout.columns.items() if name in table.columns and name not in layout.guessed
    }
    return named if 2 * len(named) > len(sheet.row(1)) else {}


def read_cells(
    block: Block, columns: Mapping[Place, Column], headers: Sequence[str], options: ImportOptions, today: dt.date
) -> Pasted:
    """`columns` says what each cell is for. One decimal separator and one order of day and month hold for all."""
    sheet = pasted_sheet(block)
    cells = {(row, at): sheet.row(row + 1).get(at + 1) for row, at in columns}
    groups: dict[tuple[int, Column], Placed] = defaultdict(list)
    for (row, at), column in columns.items():
        if (cell := cells[row, at]) is not None:
            groups[at, column].append((cell, Spot(sheet.name, row + 1 + bool(headers), at + 1)))
    values = Values([], [(column, *each) for (_at, column), own in groups.items() for each in own], options, today)
    pasted = Pasted(dict.fromkeys(columns))
    for (at, column), own in groups.items():
        found = values.column(column, own, False, header_scale(column, "".join(headers[at : at + 1])))
        for cell, spot in own:
            value = cell_text(cell) if isinstance(found[cell], Unreadable) else found[cell]
            pasted.values[spot.row - 1 - bool(headers), at] = value
    pasted.questions = [each for each in values.questions if not each.answered]
    return pasted
