"""Reads OpenDocument spreadsheets. They are streamed here as calamine shows no error cells, hidden rows or merges."""

import datetime as dt
import re
from collections.abc import Iterable

from foundryplanner.exchange.importing.formats.package import Attributes, WorkbookReader, unprefixed
from foundryplanner.exchange.importing.formats.styles import displayed, percentage
from foundryplanner.exchange.importing.grid import Budget, ErrorCell, Sheet

_CELLS = ("table-cell", "covered-table-cell")
_ASIDES = ("annotation", "frame", "custom-shape", "shapes")  # their paragraphs are not the cell's
_ERROR = re.compile(r"#[A-Z/0]+[!?]?|Err:\d+")


def read(chunks: Iterable[bytes] | Iterable[str], budget: Budget) -> list[Sheet]:
    return _Tables(budget).read(chunks)


class _Tables(WorkbookReader):
    def __init__(self, budget: Budget) -> None:
        super().__init__(budget)
        self._hidden_styles: set[str] = set()
        self._repeats = 1
        self._aside = 0
        self._hidden = False
        self._pieces: list[str] = []

    def start(self, tag: str, attributes: Attributes) -> None:
        if self._aside or tag in _ASIDES:
            self._aside += 1
            return
        facts = unprefixed(attributes)
        if tag in _CELLS:
            self.cell = facts
            self._pieces = []
        elif tag == "p":
            self.text = self._pieces
            self.characters("\n" if self._pieces else "")
        elif tag in ("s", "tab", "line-break"):
            self.characters({"s": " " * min(int(facts.get("c", 1)), 100), "tab": "\t"}.get(tag, "\n"))
        elif tag == "table-row":
            self.column = 1
            self._repeats = int(facts.get("number-rows-repeated", 1))
            self._hidden = facts.get("visibility", "visible") != "visible"
        elif tag == "table":
            self.start_sheet(facts.get("name", ""), hidden=facts.get("style-name") in self._hidden_styles)
            self.row = 1
        elif tag == "style":
            self.style = facts.get("name", "")
        elif tag == "table-properties" and facts.get("display") == "false":
            self._hidden_styles.add(self.style)
        elif tag == "null-date":
            self.epoch_1904 = facts.get("date-value", "").startswith("1904")

    def end(self, tag: str) -> None:
        if self._aside:
            self._aside -= 1
        elif tag == "p":
            self.text = None
        elif tag in _CELLS:
            self._put(_value(self.cell, "".join(self._pieces)))
        elif tag == "table-row":
            self.row += self._repeats
        elif tag == "table":
            self.end_sheet()

    def _put(self, value: object) -> None:
        top, left = self.row, self.column
        self.column += int(self.cell.get("number-columns-repeated", 1))
        if value is None:
            return
        rows, columns = (int(self.cell.get(f"number-{each}-spanned", 1)) for each in ("rows", "columns"))
        if rows > 1 or columns > 1:
            self.sheet.merged.append((top, left, top + rows - 1, left + columns - 1))
        self.sheet.expect(self._repeats)
        for row in range(top, top + self._repeats):
            if self._hidden:
                self.sheet.hidden_rows.add(row)
            for column in range(left, self.column):
                self.sheet.put(row, column, value)
                if "formula" in self.cell:
                    self.sheet.note_formula(row, column)


def _value(cell: Attributes, text: str) -> object:
    kind = cell.get("value-type")
    if kind == "error" or ("formula" in cell and _ERROR.fullmatch(text)):
        return ErrorCell(text or "#N/A")
    if kind in ("float", "currency") and "value" in cell:
        return displayed(float(cell["value"]), text)
    if kind == "percentage" and "value" in cell:
        return percentage(float(cell["value"]))
    if kind == "date" and re.match(r"\d{4}-\d\d-\d\d", cell.get("date-value", "")):
        return dt.date.fromisoformat(cell["date-value"][:10])
    if kind == "time" and (found := re.match(r"PT(\d+)H(\d+)M", cell.get("time-value", ""))):
        return dt.timedelta(hours=int(found[1]), minutes=int(found[2]))
    if kind == "boolean":
        return cell.get("boolean-value") == "true"
    if kind is None and "formula" in cell and not text:
        return ErrorCell()
    return (cell.get("string-value") or text).strip() or None
