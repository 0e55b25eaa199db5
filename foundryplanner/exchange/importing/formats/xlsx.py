"""Reads xlsx and xlsm, Strict or not.

The sheets are streamed here because neither library sees enough in one pass: calamine turns error cells into blanks
and allocates every cell up to the farthest, and openpyxl shows a formula or its result but never both.
"""

import datetime as dt
import re
from collections.abc import Callable, Iterator

from openpyxl.utils.cell import range_boundaries
from openpyxl.utils.escape import unescape

from foundryplanner.exchange.importing.formats.package import Attributes, Package, XmlReader
from foundryplanner.exchange.importing.formats.styles import format_code, formatter
from foundryplanner.exchange.importing.grid import Budget, ErrorCell, Sheet, SheetBuilder, column_number

_TRUE = ("1", "true")
_EMPTY_CELL = re.compile(rb'<c r="[^>]*+(?:(?<=/)>|></c>)')
_EMPTY_ROW = re.compile(rb'<row r="[^>]*+(?:(?<=/)>|></row>)')
_Formats = dict[str, Callable[[float], object]]


def read(package: Package, main: str, budget: Budget) -> list[Sheet]:
    links = package.links(main)
    parts = {kind: part for kind, part in links.values() if part in package}
    epoch_1904 = any(each.get("date1904") in _TRUE for each in package.elements(main, "workbookPr"))
    uncalculated = any(each.get("fullCalcOnLoad") in _TRUE for each in package.elements(main, "calcPr"))
    formats = _formats(package, parts["styles"], epoch_1904) if "styles" in parts else {}
    strings = _Strings(budget)
    if "sharedStrings" in parts:
        strings.parse(package.chunks(parts["sharedStrings"]))
    sheets = []
    for entry in package.elements(main, "sheet", inside="sheets"):
        kind, part = links.get(entry.get("id", ""), ("", ""))
        if kind == "worksheet":
            hidden = entry.get("state", "visible") != "visible"
            sheet = SheetBuilder(unescape(entry["name"]), budget, hidden=hidden, epoch_1904=epoch_1904)
            cells = _Cells(sheet, strings.found, formats)
            cells.parse(_filled(package.chunks(part), sheet, Budget(budget.stop)))
            for row, column in sheet.zero_results if uncalculated and not sheet.calculated else ():
                sheet.put(row, column, ErrorCell())
            sheets.append(sheet.build())
    return sheets


def _formats(package: Package, part: str, epoch_1904: bool) -> _Formats:
    custom = {int(each["numFmtId"]): each.get("formatCode", "") for each in package.elements(part, "numFmt", "numFmts")}
    return {
        str(index): formatter(format_code(int(style.get("numFmtId", 0)), custom), epoch_1904)
        for index, style in enumerate(package.elements(part, "xf", inside="cellXfs"))
    }


def _filled(chunks: Iterator[bytes], sheet: SheetBuilder, budget: Budget) -> list[bytes]:
    """The XML without the cells that are only formatted, perhaps millions. Too many others are refused at once."""
    kept = []
    rows = 0
    for chunk in chunks:
        numbered = b"<c>" not in chunk and b"<c s=" not in chunk and b"<c t=" not in chunk
        kept.append(_EMPTY_ROW.sub(b"", _EMPTY_CELL.sub(b"", chunk)) if numbered else chunk)
        rows += kept[-1].count(b"</v></c></row>") + kept[-1].count(b"</is></c></row>")
        sheet.expect(rows)
        budget.spend(kept[-1].count(b"</c>"))
    return kept


class _Text(XmlReader):
    """Gathers the `t` elements of a string into `pieces`, but not those of its phonetic reading."""

    def __init__(self) -> None:
        super().__init__()
        self.pieces: list[str] = []
        self._phonetic = False

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "t" and not self._phonetic:
            self.text = self.pieces
        elif tag == "rPh":
            self._phonetic = True

    def end(self, tag: str) -> None:
        self.text = None
        self._phonetic &= tag != "rPh"

    def take(self) -> str:
        text = "".join(self.pieces)
        self.pieces.clear()
        return text


class _Strings(_Text):
    def __init__(self, budget: Budget) -> None:
        super().__init__()
        self.found: list[str] = []
        self._budget = Budget(budget.stop)  # its own count, as the cells that use the strings are counted too

    def end(self, tag: str) -> None:
        super().end(tag)
        if tag == "si":
            self._budget.spend(1)
            self.found.append(_unescaped(self.take()))


def _unescaped(text: str) -> str:
    return unescape(text).encode("utf-16", "surrogatepass").decode("utf-16", "replace") if "_x" in text else text


class _Cells(_Text):
    def __init__(self, sheet: SheetBuilder, strings: list[str], formats: _Formats) -> None:
        super().__init__()
        self._sheet = sheet
        self._strings = strings
        self._formats = formats
        self._row = self._column = 0
        self._cell: Attributes = {}
        self._formula = self._stored = False
        self._inline = False

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "c":
            self._cell = attributes
            self._formula = self._stored = self._inline = False
            name = attributes.get("r", "").rstrip("0123456789")
            self._column = column_number(name) if name else self._column + 1
        elif tag == "v":
            self.text = None if self._inline else self.pieces
            self._stored = True
        elif tag == "is":  # some exporters write the same text in a `v` as well
            self.pieces.clear()
            self._inline = True
        elif tag == "f":
            self._formula = True
        elif tag == "row":
            self._row = int(attributes.get("r") or self._row + 1)
            self._column = 0
            if attributes.get("hidden") in _TRUE or attributes.get("ht") == "0":
                self._sheet.hidden_rows.add(self._row)
        elif tag == "mergeCell":
            left, top, right, bottom = (each or 0 for each in range_boundaries(attributes["ref"]))
            self._sheet.merged.append((top, left, bottom, right))
        else:
            super().start(tag, attributes)

    def end(self, tag: str) -> None:
        super().end(tag)
        if tag == "c":
            text = self.take()
            self._sheet.put(self._row, self._column, self._value(text, self._cell.get("t", "n")))
            if self._formula:
                self._sheet.note_formula(self._row, self._column)

    def _value(self, text: str, kind: str) -> object:
        if not text:
            return ErrorCell() if self._formula and not (kind == "str" and self._stored) else None
        try:
            match kind:
                case "n":
                    if len(text) > 15 and text.isdecimal():
                        return int(text)
                    return self._formats.get(self._cell.get("s", "0"), float)(float(text))
                case "s":
                    return self._strings[int(text)]
                case "e":
                    return ErrorCell(text)
                case "b":
                    return text in _TRUE
                case "d":
                    return dt.time.fromisoformat(text) if text[2:3] == ":" else dt.date.fromisoformat(text[:10])
        except ValueError:
            pass  # some exporters write text, or a decimal comma, in a cell marked as a number
        return _unescaped(text)
