"""Reads what programs write and call `.xls`: HTML tables, web archives and Excel 2003 XML."""

import datetime as dt
import email
import re
from collections.abc import Iterator
from contextlib import suppress
from html.parser import HTMLParser

from foundryplanner.exchange.importing.formats import ods
from foundryplanner.exchange.importing.formats.delimited import text_cell
from foundryplanner.exchange.importing.formats.package import Attributes, WorkbookReader, unprefixed
from foundryplanner.exchange.importing.formats.styles import displayed, formatter, serial_date
from foundryplanner.exchange.importing.grid import Budget, ErrorCell, Sheet, SheetBuilder, Shown
from foundryplanner.exchange.importing.notation.dates import names_a_day
from foundryplanner.i18n import _
from foundryplanner.model.book.problems import InputError

_WIDEST_SPAN = 1000
_NAMED_FORMATS = {"Percent": "0%", "Short Time": "h:mm", "Medium Time": "h:mm", "Long Time": "h:mm"}
_NAMED_FORMATS |= dict.fromkeys(("General Date", "Short Date", "Medium Date", "Long Date"), "d/m/y")
_DAY_ZERO = dt.datetime(1899, 12, 31)


def unwrapped(data: bytes) -> tuple[bytes, str | None]:
    """The page inside a web archive, or else the data as it is; and the encoding that it declares."""
    if data[:100].lstrip().lower().startswith(b"mime-version:"):
        parts = [part for part in email.message_from_bytes(data).walk() if part.get_content_type() == "text/html"]
        data = b"".join(page for part in parts if isinstance(page := part.get_payload(decode=True), bytes))
    declared = re.search(rb"""<(?:meta[^>]*charset|\?xml[^>]*encoding)\s*=\s*["']?([\w-]+)""", data[:4096], re.I)
    return data, declared[1].decode() if declared else None


def read(name: str, text: str, budget: Budget) -> list[Sheet]:
    """No sheets for a text that is not markup."""
    text = text.lstrip()
    if not re.match(r"<[!?]|<[\w:]+[\s>/]", text):
        return []
    body = re.sub(r"^<\?xml[^>]*>", "", text)
    if re.search(r"<(\w+:)?Workbook\s[^>]*office:spreadsheet", text[:4096]):
        return _Workbook2003(budget).read(_chunks(body, budget))
    if "<office:document" in text[:4096]:
        return ods.read(_chunks(body, budget), budget)
    if not re.search(r"<t[rd][\s>]", text, re.I):
        if re.search("<html", text[:4096], re.I):
            raise InputError(_("This web page holds no table. Open it in Excel and save it as xlsx."))
        return []
    page = _Page(SheetBuilder(name, budget))
    page.sheet.expect(len(re.findall("</tr>", text, re.I)))
    for chunk in _chunks(text, budget):
        page.feed(chunk)
    page.close()
    if page.open_tables > 0:
        raise ValueError(_("its table does not end"))
    return [page.sheet.build()]


def _chunks(text: str, budget: Budget) -> Iterator[str]:
    for start in range(0, len(text), 2**18):
        budget.spend()
        yield text[start : start + 2**18]


class _Page(HTMLParser):
    """All tables of a page, one below the other: a report has one for each printed page."""

    def __init__(self, sheet: SheetBuilder) -> None:
        super().__init__()
        self.sheet = sheet
        self.open_tables = 0
        self._row = self._column = self._next_column = 0
        self._spanned: dict[int, int] = {}  # for each column, the last row that a cell from above covers
        self._pieces: list[str] | None = None
        self._number: str | None = None

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        facts = {name: value or "" for name, value in attrs}
        if tag in ("table", "tr", "td", "th"):
            self._end_cell()
        if tag == "table":
            self.open_tables += 1
            self._spanned.clear()
        elif tag == "tr":
            self._row += 1
            self._next_column = 1
            if "hidden" in facts or re.search(r"display\s*:\s*none", facts.get("style", "")):
                self.sheet.hidden_rows.add(self._row)
        elif tag in ("td", "th"):
            self._start_cell(facts)
        elif tag in ("br", "p", "div"):
            self.handle_data(" ")

    def _start_cell(self, facts: Attributes) -> None:
        self._row, self._column = self._row or 1, self._next_column or 1
        while self._spanned.get(self._column, 0) >= self._row:
            self._column += 1
        spans = (facts.get(name, "").strip() for name in ("rowspan", "colspan"))
        rows, columns = (max(int(span), 1) if span.isdecimal() else 1 for span in spans)
        self._next_column = self._column + min(columns, _WIDEST_SPAN)
        if rows > 1 or columns > 1:
            self.sheet.merged.append((self._row, self._column, self._row + rows - 1, self._next_column - 1))
            self._spanned |= dict.fromkeys(range(self._column, self._next_column), self._row + rows - 1)
        self._pieces = []
        self._number = facts.get("x:num", facts.get("sdval"))

    def handle_endtag(self, tag: str) -> None:
        if tag in ("table", "tr", "td", "th"):
            self._end_cell()
        if tag == "table":
            self.open_tables -= 1
        elif tag in ("body", "html"):
            self._end_cell()
            self.open_tables = 0

    def handle_data(self, data: str) -> None:
        if self._pieces is not None and self.cdata_elem is None:
            self._pieces.append(data)

    def _end_cell(self) -> None:
        if self._pieces is None:
            return
        text = " ".join("".join(self._pieces).split())
        value = text_cell(text)
        if self._number is not None and text:
            with suppress(ValueError):  # a bare `x:num` says that the text is the value
                value = _stored_number(float(self._number or text), text)
        self.sheet.put(self._row, self._column, value)
        self._pieces = None


def _stored_number(value: float, text: str) -> object:
    """The spreadsheet's own value needs no guess at separators, rounded digits or the order of day and month."""
    if re.fullmatch(r"\d+:\d\d(:\d\d)?", text) and 0 <= value < 1000:
        return dt.timedelta(days=value)
    if value > 10_000 and names_a_day(text) and not re.fullmatch(r"\d+([.,]\d+)?", text):
        return serial_date(value, epoch_1904=False)
    return Shown(value, text) if re.fullmatch(r"\d+([-/]\d+)+", text) else displayed(value, text)


class _Workbook2003(WorkbookReader):
    def __init__(self, budget: Budget) -> None:
        super().__init__(budget)
        self._formats: dict[str, str] = {}  # by style
        self._kind = ""
        self._more_rows = 0
        self._comment = False

    def start(self, tag: str, attributes: Attributes) -> None:
        facts = unprefixed(attributes)
        if tag == "Worksheet":
            self.start_sheet(facts.get("Name", ""))
            self.row = self._more_rows = 0
        elif tag == "Row":
            self.row = int(facts.get("Index", self.row + self._more_rows + 1))
            self.column = 0
            self._more_rows = int(facts.get("Span", 0))
            if facts.get("Hidden") == "1":
                self.sheet.hidden_rows.add(self.row)
        elif tag == "Cell":
            self.cell = facts
            self.column = int(facts.get("Index", self.column + 1))
            if "Formula" in facts:
                self.sheet.put(self.row, self.column, ErrorCell())  # until its result follows
        elif tag == "Comment":
            self._comment = True
        elif tag in ("Data", "Visible") and not self._comment:
            self.text = []
            self._kind = facts.get("Type", "")
        elif tag == "Date1904":
            self.epoch_1904 = True
        elif tag == "Style":
            self.style = facts.get("ID", "")
            self._formats[self.style] = self._formats.get(facts.get("Parent", ""), "")
        elif tag == "NumberFormat":
            code = facts.get("Format", "")
            self._formats[self.style] = _NAMED_FORMATS.get(code, code if re.search(r"[0#:/]|yy", code) else "")

    def end(self, tag: str) -> None:
        if tag == "Data" and self.text is not None:
            self.sheet.clear(self.row, self.column)
            self.sheet.put(self.row, self.column, self._value("".join(self.text)))
            if "Formula" in self.cell:
                self.sheet.note_formula(self.row, self.column)
            self.text = None
        elif tag == "Cell":
            down, across = (int(self.cell.get(name, 0)) for name in ("MergeDown", "MergeAcross"))
            if down or across:
                self.sheet.merged.append((self.row, self.column, self.row + down, self.column + across))
            self.column += across
        elif tag == "Comment":
            self._comment = False
        elif tag == "Visible":
            self.sheet.hidden = "Hidden" in "".join(self.text or ())
            self.text = None
        elif tag == "Worksheet":
            self.end_sheet()

    def _value(self, text: str) -> object:
        with suppress(ValueError):
            if self._kind == "Number":
                return formatter(self._formats.get(self.cell.get("StyleID", ""), ""), self.epoch_1904)(float(text))
            if self._kind == "DateTime":
                moment = dt.datetime.fromisoformat(text)
                return moment.replace(tzinfo=None) - _DAY_ZERO if moment.year <= 1900 else moment
        return ErrorCell(text) if self._kind == "Error" else text
